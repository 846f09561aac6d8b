/** Wishbone B4: classic cycles, or pipelined ones in which requests run ahead of their acknowledgements. */
import { WISHBONE_ROLES } from '../../checkers/bus/roles.js';
import type { DriverJob } from '../job.js';
import { isLast, present, respond, type BusOptions, type Protocol, type Response, type Transfer } from './protocol.js';
import type { Pace } from './traffic.js';

const [CLASSIC, INCREMENTING, END_OF_BURST] = [0, 2, 7];
/** In the order of their codes in BTE, after linear. */
const WRAPS = [4, 8, 16];

export interface WishboneOptions extends BusOptions<keyof typeof WISHBONE_ROLES> {
  /** Default: whether the design has STALL. */
  readonly pipelined?: boolean;
}

export const wishbone = (pipelined?: boolean): Protocol<typeof WISHBONE_ROLES> => ({
  name: 'Wishbone',
  roles: WISHBONE_ROLES,
  master({ nets: { cyc, stb, adr, we, sel, cti, bte, dat_w, dat_r, ack, err, rty, stall }, edge, edgeWhere, pause }) {
    const [answered, errors] = [edge(ack, err, rty), present(err, rty)];
    const accepted = stall ? edgeWhere({ net: stall, pattern: 0 }) : edge();
    const bursts = cti && { mostBeats: Infinity, boundary: Infinity, wraps: bte ? WRAPS : [] };

    const request = (job: DriverJob, transfer: Transfer): void => {
      const { select, strobes, data, burst } = transfer;
      job.set(cyc, 1);
      job.set(stb, 1);
      job.set(adr, select);
      job.set(we, Number(data !== undefined));
      job.set(sel, strobes);
      job.set(cti, burst.beats === 1 ? CLASSIC : isLast(transfer) ? END_OF_BURST : INCREMENTING);
      job.set(bte, burst.wrap ? 1 + WRAPS.indexOf(burst.beats) : 0);
      if (data !== undefined) job.set(dat_w, data);
    };
    const answer = (job: DriverJob, { data }: Transfer): Response => {
      const response = respond(job, answered, data === undefined ? dat_r : undefined, errors);
      response.errors.forEach((slot) => job.stopIf(slot));
      return response;
    };
    const classic = (job: DriverJob, transfers: readonly Transfer[], pace: Pace): Response[] => {
      const responses = transfers.map((transfer, index) => {
        job.transfer = index;
        pause(job, pace.idle(), stb, transfer.beat === 0 ? cyc : undefined);
        request(job, transfer);
        return answer(job, transfer);
      });
      job.set(stb, 0);
      return responses;
    };
    const overlapped = (job: DriverJob, transfers: readonly Transfer[], pace: Pace): Response[] => {
      for (const [index, transfer] of transfers.entries()) {
        job.transfer = index;
        pause(job, pace.idle(), stb);
        request(job, transfer);
        job.wait(accepted);
      }
      job.set(stb, 0);
      job.beginThread();
      return transfers.map((transfer, index) => {
        job.transfer = index;
        return answer(job, transfer);
      });
    };

    return {
      read: { address: adr, data: dat_r, strobes: sel, bursts },
      write: { address: we && adr, data: dat_w, strobes: sel, bursts },
      requests: [cyc, stb],
      rest: edge(),
      givesUp: 'at once',
      errorName: (sample) => (sample === err ? 'ERR' : 'RTY'),
      compile(job, transfers, pace) {
        const responses = ((pipelined ?? stall) ? overlapped : classic)(job, transfers, pace);
        job.set(cyc, 0);
        return responses;
      },
    };
  },
});
