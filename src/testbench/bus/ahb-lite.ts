/** AHB-Lite and AHB5: each address phase overlaps the previous data phase. */
import { AHB_ROLES } from '../../checkers/bus/roles.js';
import type { DriverJob, Slot } from '../job.js';
import { present, respond, type Burst, type Protocol, type Response, type Transfer } from './protocol.js';

const [IDLE, BUSY, NONSEQ, SEQ] = [0, 1, 2, 3];
const [SINGLE, INCR] = [0, 1];
const FIXED_LENGTHS = [4, 8, 16];
const BURSTS = { mostBeats: 1024, boundary: 1024, wraps: FIXED_LENGTHS };
const RESPONSES = ['OKAY', 'ERROR', 'RETRY', 'SPLIT'];

/** From WRAP4 on, the codes alternate between wrapping and incrementing. */
function burstCode({ beats, wrap }: Burst): number {
  const fixed = FIXED_LENGTHS.indexOf(beats);
  return fixed >= 0 ? 2 + 2 * fixed + Number(!wrap) : beats === 1 ? SINGLE : INCR;
}

export const AHB_LITE: Protocol<typeof AHB_ROLES> = {
  name: 'AHB-Lite',
  roles: AHB_ROLES,
  lettered: true,
  master({ nets, scheduler, edge }) {
    const { haddr, htrans, hsel, hwrite, hsize, hburst, hwdata, hwstrb, hready, hreadyout, hrdata, hresp } = nets;
    const [ready, errors] = [edge(hreadyout), present(hresp)];
    if (hready) scheduler.follow(hready, hreadyout);

    const control = (job: DriverJob, selected: boolean, kind: number): void => {
      job.set(hsel, Number(selected));
      job.set(htrans, kind);
    };
    const describe = (job: DriverJob, { select, data, sizeCode, burst }: Transfer): void => {
      job.set(haddr, select);
      job.set(hwrite, Number(data !== undefined));
      job.set(hsize, sizeCode);
      job.set(hburst, burstCode(burst));
    };

    return {
      read: { address: haddr, data: hrdata, size: hsize, bursts: BURSTS },
      write: { address: hwrite && haddr, data: hwdata, size: hsize, strobes: hwstrb, bursts: BURSTS },
      requests: [hsel, htrans],
      givesUp: 'never',
      errorName: (_, value) => RESPONSES[value],
      compile(job, transfers, pace) {
        const responses: Response[] = [];
        let inDataPhase: { transfer: Transfer; stray?: Slot } | undefined;
        /**
         * Ends the present address phase, and with it any data phase. Returns HRESP if no data phase of ours was under
         * way.
         */
        const advance = (): Slot | undefined => {
          job.transfer = responses.length;
          if (inDataPhase === undefined) return job.wait(ready, errors).at(0);
          const { transfer, stray } = inDataPhase;
          if (transfer.data !== undefined) {
            job.set(hwdata, transfer.data);
            job.set(hwstrb, transfer.strobes);
          }
          responses.push({ ...respond(job, ready, transfer.data === undefined ? hrdata : undefined, errors), stray });
          inDataPhase = undefined;
          return undefined;
        };
        for (const transfer of transfers) {
          const idle = pace.idle();
          if (idle > 0) {
            // Between bursts the manager is idle, or writes to another subordinate.
            const elsewhere = transfer.beat === 0 && hsel !== undefined && pace.below(2) === 0;
            describe(job, elsewhere ? { ...transfer, data: 0, burst: { beats: 1, wrap: false } } : transfer);
            control(job, !elsewhere, elsewhere ? NONSEQ : transfer.beat > 0 ? BUSY : IDLE);
            advance();
            job.transfer = responses.length;
            if (idle > 1) job.wait({ ...ready, count: idle - 1 });
          }
          describe(job, transfer);
          control(job, true, transfer.beat > 0 ? SEQ : NONSEQ);
          const stray = advance();
          inDataPhase = { transfer, stray: idle > 0 ? stray : undefined };
        }
        control(job, false, IDLE);
        advance();
        return responses;
      },
    };
  },
};
