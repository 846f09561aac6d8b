/** Carries out a program on a board, polls and all, and notes the first read that is not what the host meant. */
import { CS_N, hostBits, IO, SCLK } from '../../src/model/pins.js';
import { hex } from '../../src/support/units.js';
import { NS } from '../helpers/host.js';
import { Board, type Chip } from './board.js';
import type { Clock, Lanes, Program, Transfer } from './program.js';

/** Past tSHQZ, so that the host may drive again. */
const REST_AFTER_PS = 20 * NS;

interface Event {
  readonly timePs: number;
  readonly mask: number;
  readonly pins: number;
  /** Looks at the board as it stands before this time step. */
  readonly look?: () => void;
}

export class Host {
  readonly board: Board;
  nowPs = 200 * NS;
  /** The first wrong read, in words. */
  wrong: string | undefined;
  /** It gave up on a poll, and sent no more. */
  hung = false;
  /** For each transfer: when it began and, if it reads the status, the last answer. */
  readonly history: { startPs: number; status?: number }[] = [];
  private pins = 0;
  private events: Event[] = [];
  private selected = false;
  /** What the present frame has read, one entry a bit; -1 where it could be either. */
  private bits: number[] = [];

  constructor(
    private readonly program: Omit<Program, 'transfers'>,
    chip: Chip,
  ) {
    this.board = new Board(program, chip);
    this.move(0, CS_N | SCLK, CS_N | (program.manners.spiMode === 3 ? SCLK : 0));
    this.rest(0);
  }

  /** False if the host hangs. */
  play(transfer: Transfer): boolean {
    const { poll, means, waitPs = 0, gapPs = this.program.manners.gapPs, command } = transfer;
    const entry = this.history[this.history.push({ startPs: this.nowPs }) - 1];
    for (let tries = 1; ; tries++) {
      this.frame(transfer);
      if (command?.action === 'read-status') entry.status = this.byte(0, 0xff) || 0;
      if (!poll || this.byte(0, poll.mask) === poll.ready) break;
      if (tries === poll.tries) {
        this.wrong ??= 'a poll never ends';
        return false;
      }
      this.pause(this.program.manners.gapPs + poll.everyPs);
    }
    const at = means?.bytes.findIndex((byte, index) => this.byte(index, means.mask) !== (byte & means.mask)) ?? -1;
    if (means && at >= 0) this.wrong ??= `byte ${at} of a ${command?.name} is not ${hex(means.bytes[at], 2)}`;
    if (transfer.keepsSelect) this.selected = true;
    this.pause(gapPs + waitPs);
    return true;
  }

  finish(): void {
    this.flush(Infinity);
    this.board.flash.port.finish((this.nowPs += 2 * REST_AFTER_PS));
  }

  /** Plays the clocks of a frame, and leaves CS# low. */
  private frame({ clocks, late, command }: Transfer): void {
    const { halfPs, spiMode, gapPs } = this.program.manners;
    this.bits = [];
    let before: Clock | undefined;
    this.move(this.nowPs, CS_N, 0);
    this.selected = false;
    this.nowPs += halfPs;
    for (const clock of clocks) {
      if (clock.reselects) {
        this.park();
        this.move(this.nowPs, CS_N, CS_N);
        this.move((this.nowPs += gapPs), CS_N, 0);
        this.nowPs += halfPs;
      }
      const [fallPs, risePs, quarterPs] = [this.nowPs, this.nowPs + halfPs, Math.floor(halfPs / 2)];
      this.move(fallPs, SCLK, 0);
      this.put(before?.second === undefined ? fallPs : fallPs + quarterPs, clock, late);
      if (!before && command && clock.phase === 'opcode') this.look(risePs, () => this.board.expectOpcode(clock.lanes));
      if (clock.phase === 'read') this.sample(risePs, clock.lanes);
      this.move(risePs, SCLK, SCLK);
      this.nowPs = risePs + halfPs;
      if (clock.second !== undefined) {
        this.put(risePs + quarterPs, { drive: clock.drive, value: clock.second }, late);
        if (clock.phase === 'read') this.sample(this.nowPs, clock.lanes);
      }
      before = clock;
    }
    // Blind ones may run up to the flash's answer, so the host lets go on the last falling edge.
    if (before?.phase === 'idle' && spiMode === 0)
      this.put(this.nowPs, { ...before, drive: before.drive & ~before.lanes });
    this.park();
    this.flush(this.nowPs);
  }

  private park(): void {
    const { halfPs, spiMode } = this.program.manners;
    if (spiMode === 0) this.move(this.nowPs, SCLK, 0);
    this.nowPs += halfPs;
  }

  /** Ends the frame, unless the host keeps CS# low or the chip misses so short a pulse. */
  private pause(ps: number): void {
    const { chip, flash } = this.board;
    if (!this.selected && !(chip.sluggish && ps < flash.state.limits.tSHSL)) this.move(this.nowPs, CS_N, CS_N);
    if (!this.selected && ps > REST_AFTER_PS) this.rest(this.nowPs + REST_AFTER_PS);
    this.nowPs += ps;
    this.flush(this.nowPs);
  }

  private rest(timePs: number): void {
    const { spare, dontCare } = this.program.manners;
    this.put(timePs, { drive: spare | (dontCare === undefined ? 0 : 1), value: spare | (dontCare ?? 0) });
  }

  private put(timePs: number, { drive, value }: Lanes, late?: Transfer['late']): void {
    const { chip, flash } = this.board;
    const pins = (value & drive) | hostBits(drive);
    const withEnables = (lanes: number): number => lanes | hostBits(lanes);
    this.move(timePs, withEnables(IO & ~(late?.lanes ?? 0)), pins);
    if (late)
      this.move(timePs + late.ps + (chip.sluggish ? flash.state.limits.tDVCH - 1 : 0), withEnables(late.lanes), pins);
  }

  private sample(timePs: number, lanes: number): void {
    this.look(timePs, () => {
      const seen = this.board.sample(timePs);
      for (let lane = 3; lane >= 0; lane--) {
        if ((lanes >> lane) & 1) this.bits.push((seen >> (lane + 4)) & 1 ? -1 : (seen >> lane) & 1);
      }
    });
  }

  /** NaN if a bit that the host looks at is missing or unsure. */
  private byte(index: number, mask: number): number {
    let byte = 0;
    for (let bit = 0; bit < 8; bit++) {
      const level = this.bits[index * 8 + 7 - bit] ?? -1;
      if ((mask >> bit) & 1) byte += level < 0 ? NaN : level << bit;
    }
    return byte;
  }

  private move(timePs: number, mask: number, pins: number): void {
    this.events.push({ timePs, mask, pins });
  }

  private look(timePs: number, look: () => void): void {
    this.events.push({ timePs, mask: 0, pins: 0, look });
  }

  private flush(beforePs: number): void {
    const events = this.events.sort((a, b) => a.timePs - b.timePs);
    let next = 0;
    while (next < events.length && events[next].timePs < beforePs) {
      const { timePs, mask, pins, look } = events[next++];
      look?.();
      this.pins = (this.pins & ~mask) | (pins & mask);
      if (events[next]?.timePs !== timePs) this.board.step(timePs, this.pins);
    }
    this.events = events.slice(next);
  }
}

export function run(program: Program, chip: Chip = { speed: program.speed }): Host {
  const host = new Host(program, chip);
  host.hung = !program.transfers.every((transfer) => host.play(transfer));
  host.finish();
  return host;
}
