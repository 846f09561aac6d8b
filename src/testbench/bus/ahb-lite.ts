/** AHB-Lite: single transfers back to back, each address phase beside the data phase before it. */
import type { Job } from '../job.js';
import type { Roles } from './binding.js';
import { present, respond, type Protocol, type Transfer } from './protocol.js';

const ROLES = {
  haddr: { direction: 'input', required: true },
  htrans: { direction: 'input', required: true },
  hsel: { direction: 'input' },
  hwrite: { direction: 'input' },
  hsize: { direction: 'input' },
  hprot: { direction: 'input' },
  hwdata: { direction: 'input' },
  hready: { direction: 'input', also: ['hreadyin'] },
  hreadyout: { direction: 'output', required: true, also: ['hready', 'hreadyresp'] },
  hrdata: { direction: 'output' },
  hresp: { direction: 'output' },
} as const satisfies Roles;

const [IDLE, NONSEQ] = [0, 2];
/** A privileged data access, which is what the specification asks of a manager that cannot tell. */
const PROTECTION = 0b0011;

export const AHB_LITE: Protocol<typeof ROLES> = {
  name: 'AHB-Lite',
  roles: ROLES,
  master({ nets, scheduler, edge }) {
    const { haddr, htrans, hsel, hwrite, hsize, hprot, hwdata, hready, hreadyout, hrdata, hresp } = nets;
    const [ready, errors] = [edge(hreadyout), present(hresp)];
    if (hready) scheduler.follow(hready, hreadyout);
    if (hprot) scheduler.write(hprot, PROTECTION);

    const addressPhase = (job: Job, transfer: Transfer | undefined): void => {
      job.set(hsel, Number(transfer !== undefined));
      job.set(htrans, transfer ? NONSEQ : IDLE);
      if (transfer === undefined) return;
      job.set(haddr, transfer.select);
      job.set(hwrite, Number(transfer.data !== undefined));
      job.set(hsize, Math.log2(transfer.size));
    };
    return {
      readAddress: haddr,
      writeAddress: hwrite && haddr,
      readData: hrdata,
      writeData: hwdata,
      partialWrites: hsize !== undefined,
      addresses: hsize && 'byte',
      requests: [hsel, htrans],
      errorName: () => 'ERROR',
      compile(job, transfers) {
        addressPhase(job, transfers[0]);
        job.wait(ready);
        return transfers.map(({ data }, index) => {
          addressPhase(job, transfers.at(index + 1));
          if (data !== undefined) job.set(hwdata, data);
          return respond(job, ready, data === undefined ? hrdata : undefined, errors);
        });
      },
    };
  },
};
