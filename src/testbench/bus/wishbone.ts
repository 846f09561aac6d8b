/** Wishbone B4: classic cycles, or pipelined ones in which requests run ahead of their acknowledgements. */
import type { Job } from '../job.js';
import type { Roles } from './binding.js';
import { present, respond, type BusOptions, type Protocol, type Response, type Transfer } from './protocol.js';

const ROLES = {
  cyc: { direction: 'input', required: true },
  stb: { direction: 'input', required: true },
  adr: { direction: 'input', required: true, also: ['addr'] },
  we: { direction: 'input' },
  sel: { direction: 'input' },
  dat_w: { direction: 'input', also: ['dat', 'data', 'wdata', 'dat_mosi'] },
  dat_r: { direction: 'output', also: ['dat', 'data', 'rdata', 'dat_miso'] },
  ack: { direction: 'output', required: true },
  err: { direction: 'output' },
  rty: { direction: 'output' },
  stall: { direction: 'output' },
} as const satisfies Roles;

export interface WishboneOptions extends BusOptions<keyof typeof ROLES> {
  /** Default: whether the design has STALL. */
  readonly pipelined?: boolean;
  /** The address port counts words. The driver's own addresses always count bytes. */
  readonly wordAddresses?: boolean;
}

export const wishbone = (pipelined?: boolean, wordAddresses?: boolean): Protocol<typeof ROLES> => ({
  name: 'Wishbone',
  roles: ROLES,
  master({ nets: { cyc, stb, adr, we, sel, dat_w, dat_r, ack, err, rty, stall }, edge, edgeWhere }) {
    const [answered, errors] = [edge(ack, err, rty), present(err, rty)];
    const accepted = stall ? edgeWhere({ net: stall, pattern: 0 }) : edge();

    const request = (job: Job, { select, strobes, data }: Transfer): void => {
      job.set(stb, 1);
      job.set(adr, select);
      job.set(we, Number(data !== undefined));
      job.set(sel, strobes);
      if (data !== undefined) job.set(dat_w, data);
    };
    const answer = (job: Job, { data }: Transfer): Response => {
      const response = respond(job, answered, data === undefined ? dat_r : undefined, errors);
      response.errors.forEach((slot) => job.stopIf(slot));
      return response;
    };
    const classic = (job: Job, transfers: readonly Transfer[]): Response[] => {
      const responses = transfers.map((transfer) => {
        request(job, transfer);
        return answer(job, transfer);
      });
      job.set(stb, 0);
      return responses;
    };
    const overlapped = (job: Job, transfers: readonly Transfer[]): Response[] => {
      for (const transfer of transfers) {
        request(job, transfer);
        job.wait(accepted);
      }
      job.set(stb, 0);
      job.beginThread();
      return transfers.map((transfer) => answer(job, transfer));
    };

    return {
      readAddress: adr,
      writeAddress: we && adr,
      readData: dat_r,
      writeData: dat_w,
      partialWrites: sel !== undefined,
      addresses: wordAddresses ? 'word-index' : undefined,
      requests: [cyc, stb],
      rest: edge(),
      errorName: (sample) => (sample === err ? 'ERR' : 'RTY'),
      compile(job, transfers) {
        job.set(cyc, 1);
        const responses = ((pipelined ?? stall) ? overlapped : classic)(job, transfers);
        job.set(cyc, 0);
        return responses;
      },
    };
  },
});
