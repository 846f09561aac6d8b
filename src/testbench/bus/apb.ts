/** APB2 to APB4: a setup cycle, then access cycles until PREADY. */
import type { Roles } from './binding.js';
import { present, respond, type Protocol } from './protocol.js';

const ROLES = {
  psel: { direction: 'input', required: true, also: ['pselx'] },
  penable: { direction: 'input', required: true },
  paddr: { direction: 'input', required: true },
  pwrite: { direction: 'input' },
  pwdata: { direction: 'input' },
  pstrb: { direction: 'input' },
  prdata: { direction: 'output' },
  pready: { direction: 'output' },
  pslverr: { direction: 'output' },
} as const satisfies Roles;

export const APB: Protocol<typeof ROLES> = {
  name: 'APB',
  roles: ROLES,
  master({ nets: { psel, penable, paddr, pwrite, pwdata, pstrb, prdata, pready, pslverr }, edge }) {
    const [setup, access, errors] = [edge(), edge(pready), present(pslverr)];
    return {
      readAddress: paddr,
      writeAddress: pwrite && paddr,
      readData: prdata,
      writeData: pwdata,
      partialWrites: pstrb !== undefined,
      requests: [psel, penable],
      errorName: () => 'PSLVERR',
      compile: (job, transfers) =>
        transfers.map(({ select, strobes, data }) => {
          const write = data !== undefined;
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
          return response;
        }),
    };
  },
};
