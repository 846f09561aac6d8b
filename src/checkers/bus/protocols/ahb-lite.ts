/** AHB-Lite and AHB5. Each address phase overlaps the previous data phase, and every beat has its own address. */
import type { Protocol } from '../protocol.js';
import { AHB_ROLES } from '../roles.js';
import type { Request } from '../transfers.js';

const NONSEQ = 2;

export const AHB_LITE: Protocol<keyof typeof AHB_ROLES> = {
  roles: AHB_ROLES,
  needs: ['haddr', 'hrdata', 'htrans', 'hreadyout'],
  letter: 'h',
  name: () => 'AHB-Lite',
  handshakes: () => [['htrans', 'hsel', 'hready', 'hreadyout']],
  decoder({ haddr, htrans, hsel, hwrite, hsize, hwdata, hwstrb, hready, hreadyout, hrdata, hresp }, transfers) {
    let inDataPhase: Request | undefined;
    return {
      cycle(timePs) {
        transfers.unsure = false;
        if (inDataPhase) {
          if (!hreadyout.isHigh) return;
          const { write } = inDataPhase;
          const request = write ? { ...inDataPhase, lanes: transfers.lanesOf(hwstrb) } : inDataPhase;
          transfers.answer(request, timePs, hresp.isHigh, write ? hwdata : hrdata);
          inDataPhase = undefined;
        }
        if (hsel.isLow || hready.isLow || hreadyout.isLow || htrans.or(0) < NONSEQ) return;
        const address = transfers.addressOn(haddr);
        const size = Math.min(2 ** hsize.or(Infinity), transfers.wordBytes);
        inDataPhase = { address: address - (address % size), size, requestPs: timePs, write: hwrite.isHigh };
      },
      waiting: () => [inDataPhase],
    };
  },
};
