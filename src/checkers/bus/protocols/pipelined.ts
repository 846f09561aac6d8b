/** The protocols in which requests run ahead of their answers, which come in order. */
import type { Decoder, Protocol } from '../protocol.js';
import { WISHBONE_ROLES, type Roles } from '../roles.js';
import { enqueue, type Request, type Transfers } from '../transfers.js';
import { heldDecoder, type HeldPort } from './held.js';

interface PipelinedPort extends HeldPort {
  accepted(): boolean;
  /** The manager has abandoned all its outstanding requests. */
  aborted?(): boolean;
  /** A response is valid, but the manager has not yet accepted it. */
  heldBack?(): boolean;
}

function pipelinedDecoder(port: PipelinedPort, transfers: Transfers): Decoder {
  const accepted: Request[] = [];
  let offered: Request | undefined;
  /** This Wishbone cycle has had a transfer on the port. In any other, an ACK may answer the strobe of a second port. */
  let inUse = false;
  return {
    cycle(timePs) {
      offered = transfers.follow(offered, port.request(offered?.requestPs ?? timePs), timePs);
      if (offered && port.accepted()) {
        enqueue(accepted, offered);
        offered = undefined;
      }
      const [answered, aborted] = [port.answered(), port.aborted?.()];
      const request = answered ? accepted.shift() : undefined;
      if (request) transfers.answer(request, timePs, port.failed?.() ?? false, port.readData);
      else if (answered && (!port.aborted || (inUse && !aborted))) transfers.unrequested(timePs, !!port.aborted);
      inUse = !aborted && (inUse || request !== undefined);
      if (aborted) for (const dropped of accepted.splice(0)) transfers.unanswered(dropped, timePs);
      if (answered || aborted) transfers.unsure &&= accepted.length > 0;
    },
    waiting: () => (port.heldBack?.() ? [] : [...accepted, offered]),
  };
}

/** Wishbone B4. A port with STALL is pipelined, and any other is classic. */
export const WISHBONE: Protocol<keyof typeof WISHBONE_ROLES> = {
  roles: WISHBONE_ROLES,
  needs: ['adr', 'dat_r', 'stb', 'ack'],
  mayCountWords: true,
  holdsAddress: true,
  name: (has) => (has('stall') ? 'pipelined Wishbone' : 'Wishbone'),
  handshakes(has) {
    const answers = ['ack', 'err', 'rty'] as const;
    if (has('stall')) return [['stb', 'cyc', '!stall'], ...answers.map((answer) => [answer])];
    return answers.map((answer) => [answer, 'stb', 'cyc']);
  },
  decoder({ cyc, stb, adr, we, sel, dat_w, dat_r, ack, err, rty, stall }, transfers) {
    const failed = (): boolean => err.isHigh || rty.isHigh;
    const port: PipelinedPort = {
      request: (requestPs) =>
        stb.isHigh && !cyc.isLow ? transfers.word(adr, requestPs, we.isHigh, sel, dat_w) : undefined,
      accepted: () => stall.isLow,
      aborted: () => cyc.isLow,
      answered: () => ack.isHigh || failed(),
      answersLate: true,
      failed,
      readData: dat_r,
    };
    return (stall.width > 0 ? pipelinedDecoder : heldDecoder)(port, transfers);
  },
};

const OBI_ROLES = {
  req: { direction: 'input' },
  addr: { direction: 'input' },
  we: { direction: 'input' },
  be: { direction: 'input' },
  wdata: { direction: 'input' },
  rready: { direction: 'input' },
  gnt: { direction: 'output' },
  rvalid: { direction: 'output' },
  rdata: { direction: 'output' },
  err: { direction: 'output' },
} as const satisfies Roles;

/** The Open Bus Interface, which is also the memory port of Ibex and the PULP cores. */
export const OBI: Protocol<keyof typeof OBI_ROLES> = {
  roles: OBI_ROLES,
  needs: ['addr', 'rdata', 'req', 'gnt', 'rvalid'],
  holdsAddress: true,
  name: () => 'OBI',
  handshakes: () => [
    ['req', 'gnt'],
    ['rvalid', 'rready'],
  ],
  decoder({ req, addr, we, be, wdata, rready, gnt, rvalid, rdata, err }, transfers) {
    const port: PipelinedPort = {
      request: (requestPs) => (req.isHigh ? transfers.word(addr, requestPs, we.isHigh, be, wdata) : undefined),
      accepted: () => gnt.isHigh,
      answered: () => rvalid.isHigh && !rready.isLow,
      heldBack: () => rvalid.isHigh && rready.isLow,
      failed: () => err.isHigh,
      readData: rdata,
    };
    return pipelinedDecoder(port, transfers);
  },
};
