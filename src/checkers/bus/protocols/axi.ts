/** AXI3, AXI4 and AXI4-Lite. Answers of one ID come in order; those of different IDs may overtake and interleave. */
import type { FourStateByte } from '../../../model/four-state.js';
import type { Decoder, Protocol } from '../protocol.js';
import { AXI_ROLES, type Roles } from '../roles.js';
import type { Signal } from '../sample.js';
import { enqueue, type Request, type Transfers } from '../transfers.js';

const ROLES = {
  ...AXI_ROLES,
  arid: { direction: 'input' },
  rid: { direction: 'output' },
  awid: { direction: 'input' },
  bid: { direction: 'output' },
} as const satisfies Roles;

type Signals = Readonly<Record<keyof typeof ROLES, Signal>>;

const [FIXED, INCR, WRAP] = [0, 1, 2];
const SLVERR = 2;

interface Burst {
  readonly id: number;
  readonly start: number;
  readonly beats: number;
  readonly beatBytes: number;
  readonly kind: number;
  /** The index of the next beat, and the time since which it has been due. */
  beat: number;
  requestPs: number;
}

/** The first beat of a burst may start in the middle of its bytes, and so may every beat of a FIXED one. */
function nextBeat({ start, beats, beatBytes, kind, beat, requestPs }: Burst, write: boolean): Request {
  let address = start;
  if (beat > 0 && kind !== FIXED) {
    const line = beats * beatBytes;
    address += beat * beatBytes - (start % beatBytes);
    if (kind === WRAP) address = start - (start % line) + (address % line);
  }
  return { address, size: beatBytes - (address % beatBytes), requestPs, write };
}

/** AR or AW. */
class AddressChannel {
  /** The burst with VALID high that READY has not yet accepted. */
  offered: Burst | undefined;
  /** Accepted, oldest first. */
  readonly bursts: Burst[] = [];
  private readonly signals: readonly Signal[];

  constructor(
    port: Signals,
    private readonly channel: 'ar' | 'aw',
    private readonly answerId: Signal,
    private readonly transfers: Transfers,
  ) {
    const names = ['valid', 'ready', 'id', 'addr', 'len', 'size', 'burst'] as const;
    this.signals = names.map((name) => port[`${channel}${name}`]);
  }

  cycle(timePs: number): void {
    const [valid, ready, id, address, length, size, kind] = this.signals;
    const { offered, transfers } = this;
    const start = transfers.addressOn(address);
    const kept = valid.isHigh && Object.is(offered?.start, start);
    if (offered && !kept) transfers.unanswered(nextBeat(offered, this.channel === 'aw'), timePs);
    if (!valid.isHigh) return void (this.offered = undefined);
    const burst = {
      id: this.answerId.width > 0 ? id.or(0) : 0,
      start,
      beats: length.or(0) + 1,
      beatBytes: Math.min(2 ** size.or(Infinity), this.transfers.wordBytes),
      kind: kind.or(INCR),
      beat: 0,
      requestPs: offered && kept ? offered.requestPs : timePs,
    };
    this.offered = ready.isHigh ? undefined : burst;
    if (ready.isHigh) enqueue(this.bursts, burst);
  }

  /** The index of the burst that the present response belongs to, or -1. */
  get answered(): number {
    const id = this.signals[2].width > 0 ? this.answerId.or(0) : 0;
    return this.bursts.findIndex((burst) => burst.id === id);
  }
}

class AxiDecoder implements Decoder {
  private readonly ar: AddressChannel;
  private readonly aw: AddressChannel;
  /** Write data, in the order of `aw.bursts`. It may come before its address. */
  private readonly written: { readonly data: FourStateByte[]; readonly lanes?: number }[] = [];

  constructor(
    private readonly port: Signals,
    private readonly transfers: Transfers,
  ) {
    this.ar = new AddressChannel(port, 'ar', port.rid, transfers);
    this.aw = new AddressChannel(port, 'aw', port.bid, transfers);
  }

  cycle(timePs: number): void {
    const { port, transfers } = this;
    this.ar.cycle(timePs);
    if (port.rvalid.isHigh && !port.rready.isLow) this.readBeat(timePs);
    this.aw.cycle(timePs);
    if (port.wvalid.isHigh && port.wready.isHigh)
      enqueue(this.written, { data: transfers.bytesOn(port.wdata), lanes: transfers.lanesOf(port.wstrb) });
    if (port.bvalid.isHigh && !port.bready.isLow) this.writeResponse(timePs);
  }

  waiting(): (Request | undefined)[] {
    // RVALID is high, so the controller has answered. It is the manager that stalls.
    if (this.port.rvalid.isHigh && this.port.rready.isLow) return [];
    return [...this.ar.bursts, this.ar.offered].map((burst) => burst && nextBeat(burst, false));
  }

  private readBeat(timePs: number): void {
    const { port, transfers } = this;
    const { bursts, answered } = this.ar;
    if (answered >= 0) {
      const burst = bursts[answered];
      transfers.answer(nextBeat(burst, false), timePs, port.rresp.value >= SLVERR, port.rdata);
      burst.requestPs = timePs;
      if (++burst.beat === burst.beats) bursts.splice(answered, 1);
    } else transfers.unrequested(timePs, false);
    transfers.unsure &&= bursts.length > 0 || port.rlast.isLow;
  }

  private writeResponse(timePs: number): void {
    const { port, transfers } = this;
    const { bursts, answered } = this.aw;
    if (answered < 0) return;
    const earlier = bursts.slice(0, answered).reduce((sum, { beats }) => sum + beats, 0);
    const [burst] = bursts.splice(answered, 1);
    for (const beat of this.written.splice(earlier, burst.beats)) {
      transfers.answer({ ...nextBeat(burst, true), ...beat }, timePs, port.bresp.value >= SLVERR, port.wdata);
      burst.beat++;
    }
  }
}

export const AXI: Protocol<keyof typeof ROLES> = {
  roles: ROLES,
  needs: ['araddr', 'rdata', 'arvalid', 'arready', 'rvalid'],
  letter: 'a',
  holdsAddress: true,
  name: (has) => (has('arlen') ? 'AXI4' : 'AXI4-Lite'),
  handshakes: () => [
    ['arvalid', 'arready'],
    ['rvalid', 'rready'],
    ['awvalid', 'awready'],
    ['wvalid', 'wready'],
    ['bvalid', 'bready'],
  ],
  decoder: (signals, transfers) => new AxiDecoder(signals, transfers),
};
