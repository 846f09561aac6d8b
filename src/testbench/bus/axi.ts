/** AXI3, AXI4 and AXI4-Lite: each channel has a thread of its own, so none waits for another. */
import { AXI_ROLES } from '../../checkers/bus/roles.js';
import type { DriverJob, Net } from '../job.js';
import { isLast, present, respond, type BurstRules, type Protocol, type Response, type Transfer } from './protocol.js';
import type { Pace } from './traffic.js';

const RESPONSES = ['OKAY', 'EXOKAY', 'SLVERR', 'DECERR'];
const [INCR, WRAP] = [1, 2];

type Optional = Net | undefined;

function burstRules(length: Optional, kind: Optional): BurstRules | undefined {
  const mostBeats = Math.min(256, 2 ** (length?.width ?? 0));
  const wraps = kind ? [2, 4, 8, 16].filter((beats) => beats <= mostBeats) : [];
  return length && { mostBeats, boundary: 4096, wraps, usual: true };
}

/**
 * On a full AXI4 port, Lite drives its equivalent from the specification: INCR bursts of one beat, as wide as the bus.
 */
const axi = (lite: boolean): Protocol<typeof AXI_ROLES> => ({
  name: lite ? 'AXI4-Lite' : 'AXI4',
  roles: AXI_ROLES,
  master({ nets, edge, pause }) {
    const { araddr, arlen, arsize, arburst, arvalid, arready, rdata, rresp, rlast, rvalid, rready } = nets;
    const { awaddr, awlen, awsize, awburst, awvalid, awready } = nets;
    const { wdata, wstrb, wlast, wvalid, wready, bresp, bvalid, bready } = nets;

    function compile(job: DriverJob, transfers: readonly Transfer[], pace: Pace): Response[] {
      const beats = [...transfers.entries()];
      const bursts = beats.filter(([, { beat }]) => beat === 0);
      const send = (which: typeof beats, valid: Optional, ready: Optional, payload: (each: Transfer) => void): void => {
        for (const [index, transfer] of which) {
          job.transfer = index;
          pause(job, pace.idle(), valid);
          job.set(valid, 1);
          payload(transfer);
          job.wait(edge(ready));
        }
        job.set(valid, 0);
        job.beginThread();
      };
      const addresses =
        (address: Optional, length: Optional, size: Optional, kind: Optional) =>
        ({ select, sizeCode, burst }: Transfer): void => {
          job.set(address, select);
          job.set(length, burst.beats - 1);
          job.set(size, sizeCode);
          job.set(kind, burst.wrap ? WRAP : INCR);
        };
      /** Back-pressure counts from VALID, so that it holds a response back however late that comes. */
      const receive = (which: typeof beats, valid: Optional, ready: Optional, take: () => Response): Response[] => {
        const responses = transfers.map((): Response => ({ errors: [] }));
        for (const [index] of which) {
          job.transfer = index;
          const held = ready ? pace.backPressure() : 0;
          job.set(ready, Number(held === 0));
          if (held > 0) job.wait({ ...edge(valid), count: held });
          if (held > 0) job.set(ready, 1);
          responses[index] = take();
        }
        job.set(ready, 0);
        return responses;
      };

      if (transfers[0].data === undefined) {
        send(bursts, arvalid, arready, addresses(araddr, arlen, arsize, arburst));
        const last = lite ? undefined : rlast;
        return receive(beats, rvalid, rready, () => respond(job, edge(rvalid), rdata, present(rresp), last));
      }
      send(bursts, awvalid, awready, addresses(awaddr, awlen, awsize, awburst));
      send(beats, wvalid, wready, (transfer) => {
        job.set(wdata, transfer.data ?? 0);
        job.set(wstrb, transfer.strobes);
        job.set(wlast, Number(isLast(transfer)));
      });
      return receive(bursts, bvalid, bready, () => respond(job, edge(bvalid), undefined, present(bresp)));
    }

    const writable = awvalid && awready && wvalid && wready && bvalid;
    return {
      read: { address: araddr, data: rdata, ...(!lite && { size: arsize, bursts: burstRules(arlen, arburst) }) },
      write: {
        address: writable && awaddr,
        data: wdata,
        strobes: wstrb,
        ...(!lite && { size: awsize, bursts: burstRules(awlen, awburst) }),
      },
      requests: [arvalid, rready, awvalid, wvalid, bready],
      givesUp: 'never',
      errorName: (_, value) => RESPONSES[value],
      compile,
    };
  },
});

export const [AXI_LITE, AXI4] = [axi(true), axi(false)];
