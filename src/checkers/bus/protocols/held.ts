/** The protocols in which one request at a time stays on the port until it is answered. */
import type { Decoder, Protocol } from '../protocol.js';
import { APB_ROLES, type Roles } from '../roles.js';
import type { Signal } from '../sample.js';
import type { Request, Transfers } from '../transfers.js';

export interface HeldPort {
  /** The request that is on the port now, if any. */
  request(requestPs: number): Request | undefined;
  answered(): boolean;
  /** An answer counts in the cycle after the request too, since a bench may take the request away as soon as it sees one. */
  readonly answersLate?: true;
  failed?(): boolean;
  readonly readData: Signal;
}

export function heldDecoder(port: HeldPort, transfers: Transfers): Decoder {
  let request: Request | undefined;
  return {
    cycle(timePs) {
      transfers.unsure = false;
      const earlier = request;
      request = port.request(earlier?.requestPs ?? timePs);
      const asked = request ?? (port.answersLate && earlier);
      if (asked && port.answered()) {
        transfers.answer(asked, timePs, port.failed?.() ?? false, port.readData);
        request = undefined;
      } else request = transfers.follow(earlier, request, timePs);
    },
    waiting: () => [request],
  };
}

/** APB2 to APB5. APB2 has no PREADY. */
export const APB: Protocol<keyof typeof APB_ROLES> = {
  roles: APB_ROLES,
  needs: ['paddr', 'prdata', 'psel', 'penable'],
  letter: 'p',
  holdsAddress: true,
  name: () => 'APB',
  handshakes: () => [['psel', 'penable', 'pready']],
  decoder({ psel, penable, paddr, pwrite, pwdata, pstrb, prdata, pready, pslverr }, transfers) {
    const request = (requestPs: number): Request => {
      const word = transfers.word(paddr, requestPs, pwrite.isHigh, pstrb, pwdata);
      return word.write ? word : { ...word, lanes: undefined };
    };
    const port: HeldPort = {
      request: (requestPs) => (psel.isHigh ? request(requestPs) : undefined),
      answered: () => penable.isHigh && (pready.isHigh || pready.width === 0),
      failed: () => pslverr.isHigh,
      readData: prdata,
    };
    return heldDecoder(port, transfers);
  },
};

const NATIVE_ROLES = {
  valid: { direction: 'input' },
  addr: { direction: 'input' },
  wstrb: { direction: 'input' },
  wdata: { direction: 'input' },
  ready: { direction: 'output' },
  rdata: { direction: 'output' },
} as const satisfies Roles;

/** The native port of PicoRV32, on which any write strobe makes a write. */
export const VALID_READY: Protocol<keyof typeof NATIVE_ROLES> = {
  roles: NATIVE_ROLES,
  needs: ['addr', 'rdata', 'valid', 'ready'],
  holdsAddress: true,
  name: () => 'valid/ready',
  handshakes: () => [['valid', 'ready']],
  decoder({ valid, addr, wstrb, wdata, ready, rdata }, transfers) {
    const port: HeldPort = {
      request: (requestPs) => (valid.isHigh ? transfers.word(addr, requestPs, wstrb.isHigh, wstrb, wdata) : undefined),
      answered: () => ready.isHigh,
      readData: rdata,
    };
    return heldDecoder(port, transfers);
  },
};

const EXPRESSION_ROLES = {
  address: { direction: 'input' },
  valid: { direction: 'output' },
  data: { direction: 'output' },
} as const satisfies Roles;

/**
 * Any other port, given as expressions. Only its responses are visible, so a read has no latency and is never left
 * waiting.
 */
export const EXPRESSIONS: Protocol<keyof typeof EXPRESSION_ROLES> = {
  roles: EXPRESSION_ROLES,
  needs: ['address', 'data', 'valid'],
  name: () => 'expressions',
  handshakes: () => [['valid']],
  decoder({ address, valid, data }, transfers) {
    const size = transfers.wordBytes;
    const port: HeldPort = {
      request: (requestPs) =>
        valid.isHigh ? { address: transfers.addressOn(address), size, requestPs, write: false } : undefined,
      answered: () => true,
      readData: data,
    };
    return heldDecoder(port, transfers);
  },
};
