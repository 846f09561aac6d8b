/** APB2 to APB5: a setup cycle, then access cycles until PREADY. */
import type { Roles } from './binding.js';
import { present, respond, type Protocol } from './protocol.js';

const ROLES = {
  psel: { direction: 'input', required: true, also: ['pselx'] },
  penable: { direction: 'input', required: true },
  paddr: { direction: 'input', required: true },
  pwrite: { direction: 'input' },
  pwdata: { direction: 'input' },
  pstrb: { direction: 'input', also: ['pwstrb', 'pstrobe'], matters: 'writes', strobes: true },
  pwakeup: { direction: 'input', tie: 1 },
  prdata: { direction: 'output' },
  pready: { direction: 'output', matters: 'always' },
  pslverr: { direction: 'output', matters: 'always' },
} as const satisfies Roles;

export const APB: Protocol<typeof ROLES> = {
  name: 'APB',
  roles: ROLES,
  lettered: true,
  master({ nets: { psel, penable, paddr, pwrite, pwdata, pstrb, prdata, pready, pslverr }, edge, pause }) {
    const [setup, access, errors] = [edge(), edge(pready), present(pslverr)];
    return {
      read: { address: paddr, data: prdata },
      write: { address: pwrite && paddr, data: pwdata, strobes: pstrb },
      requests: [psel, penable],
      rest: edge(),
      givesUp: 'later',
      errorName: () => 'PSLVERR',
      compile: (job, transfers, pace) =>
        transfers.map(({ select, strobes, data }, index) => {
          const write = data !== undefined;
          job.transfer = index;
          pause(job, pace.idle());
          job.set(psel, 1);
          job.set(paddr, select);
          job.set(pwrite, Number(write));
          job.set(pstrb, write ? strobes : 0);
          if (write) job.set(pwdata, data);
          job.wait(setup);
          job.set(penable, 1);
          const response = respond(job, access, write ? undefined : prdata, errors);
          job.set(psel, 0);
          job.set(penable, 0);
          response.errors.forEach((slot) => job.stopIf(slot));
          job.stopIfLate();
          return response;
        }),
    };
  },
};
