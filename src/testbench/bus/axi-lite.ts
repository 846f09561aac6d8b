/** AXI4-Lite: each channel has a thread of its own, so none waits for another. */
import type { Job, Net } from '../job.js';
import type { Roles } from './binding.js';
import { present, respond, type Protocol, type Response, type Transfer } from './protocol.js';

const ROLES = {
  araddr: { direction: 'input', required: true },
  arvalid: { direction: 'input', required: true },
  arready: { direction: 'output', required: true },
  rdata: { direction: 'output', required: true },
  rresp: { direction: 'output' },
  rvalid: { direction: 'output', required: true },
  rready: { direction: 'input' },
  awaddr: { direction: 'input' },
  awvalid: { direction: 'input' },
  awready: { direction: 'output' },
  wdata: { direction: 'input' },
  wstrb: { direction: 'input' },
  wvalid: { direction: 'input' },
  wready: { direction: 'output' },
  bresp: { direction: 'output' },
  bvalid: { direction: 'output' },
  bready: { direction: 'input' },
} as const satisfies Roles;

const RESPONSES = ['OKAY', 'EXOKAY', 'SLVERR', 'DECERR'];

type Optional = Net | undefined;

export const AXI_LITE: Protocol<typeof ROLES> = {
  name: 'AXI4-Lite',
  roles: ROLES,
  master({ nets, edge }) {
    const { araddr, arvalid, arready, rdata, rresp, rvalid, rready } = nets;
    const { awaddr, awvalid, awready, wdata, wstrb, wvalid, wready, bresp, bvalid, bready } = nets;

    function compile(job: Job, transfers: readonly Transfer[]): Response[] {
      const send = (valid: Optional, ready: Optional, payload: (transfer: Transfer) => void): void => {
        job.set(valid, 1);
        for (const transfer of transfers) {
          payload(transfer);
          job.wait(edge(ready));
        }
        job.set(valid, 0);
        job.beginThread();
      };
      const receive = (valid: Optional, ready: Optional, data: Optional, code: Optional): Response[] => {
        job.set(ready, 1);
        const responses = transfers.map(() => respond(job, edge(valid), data, present(code)));
        job.set(ready, 0);
        return responses;
      };
      if (transfers[0].data === undefined) {
        send(arvalid, arready, ({ select }) => job.set(araddr, select));
        return receive(rvalid, rready, rdata, rresp);
      }
      send(awvalid, awready, ({ select }) => job.set(awaddr, select));
      send(wvalid, wready, ({ data = 0, strobes }) => {
        job.set(wdata, data);
        job.set(wstrb, strobes);
      });
      return receive(bvalid, bready, undefined, bresp);
    }

    return {
      readAddress: araddr,
      writeAddress: awvalid && awready && wvalid && wready && bvalid && awaddr,
      readData: rdata,
      writeData: wdata,
      partialWrites: wstrb !== undefined,
      requests: [arvalid, rready, awvalid, wvalid, bready],
      errorName: (_, value) => RESPONSES[value],
      compile,
    };
  },
};
