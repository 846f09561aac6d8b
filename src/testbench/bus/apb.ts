/** APB2 to APB5: a setup cycle, then access cycles until PREADY. */
import { APB_ROLES } from '../../checkers/bus/roles.js';
import { present, respond, type Protocol } from './protocol.js';

export const APB: Protocol<typeof APB_ROLES> = {
  name: 'APB',
  roles: APB_ROLES,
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
