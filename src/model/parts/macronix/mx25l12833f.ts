/** From the MX25L12833F datasheet, revision 1.0: the 16-pin package, which has a RESET# pin of its own. */
import type { ClockRow, Part } from '../part.js';
import { withRegisters } from '../registers.js';
import { busy, KiB, MiB, ms, ns, s, upTo, us } from '../units.js';
import { clocksBy, otp, picker, protectionByBlock, volatile, wide } from '../usual.js';
import * as macronix from './common.js';
import { byDc, MACRONIX_ROWS, pulseAt, recovery } from './common.js';

function commands(): Part['commands'] {
  // Table 10 counts the two clocks of mode bits among the dummy cycles of EBh.
  const dummy = byDc(8, 6, 8, 10);
  const pick = picker({
    ...MACRONIX_ROWS,
    ...macronix.registerRows('CR'),
    '0B': { ...MACRONIX_ROWS['0B'], dummy },
    '3B': { ...MACRONIX_ROWS['3B'], dummy },
    '6B': { ...MACRONIX_ROWS['6B'], dummy },
    BB: { ...MACRONIX_ROWS.BB, dummy: byDc(4, 6, 8, 10) },
    EB: { ...MACRONIX_ROWS.EB, dummy: byDc(4, 2, 6, 8) },
  });
  const onBothBuses = `9-1 06, 9-2 04, 9-3 41, 9-5 AB, 9-8 05, 9-9 15, 9-10 01, 9-16 EB, 9-17 C0, 9-19 20, 9-20 52, 9-21 D8,
    9-22 60 C7, 9-23 02, 9-25 B9, 9-26 B1, 9-27 C1, 9-28 2B, 9-29 2F, 9-30 68, 9-31-4 7E 98, 9-32 75 B0, 9-35 7A 30,
    9-36 00, 9-37 66 99`;
  return {
    spi: pick(
      `${onBothBuses}, 8-1 35, 9-4 9F, 9-6 90, 9-11 03, 9-12 0B, 9-13 3B, 9-14 BB, 9-15 6B, 9-24 38, 9-31-1 2C 2D,
       9-31-2 E2 E3 E4, 9-31-3 E0 E1, 9-38 5A`,
    ),
    qpi: pick(`${onBothBuses}, 8-1 F5, 9-7 AF`, { AB: { dummy: 6 }, EB: { needsQe: false } }),
  };
}

/** A column of table 10, for as long as it is below 133 MHz. */
const byDummy = (opcodes: number[], limits: number[]): ClockRow[] =>
  clocksBy('DC', limits, { symbol: 'fC', opcodes }).map((row) => ({ ...row, tPulse: pulseAt(row.mhz) }));

export const MX25L12833F = (): Part => ({
  name: 'MX25L12833F',
  sizeBytes: 16 * MiB,
  pageBytes: 256,
  jedecId: [0xc2, 0x20, 0x18],
  deviceId: 0x17,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85],
  loads: [30, 15],
  pins: { hold: false, wp: true, reset: true },
  ...withRegisters([
    macronix.STATUS,
    {
      name: 'CR',
      delivered: 0x07,
      bits: { ODS: wide(volatile(0), 3), TB: otp(3, 'bottom'), DC: wide(volatile(6), 2) },
    },
    {
      name: 'SCUR',
      bits: {
        FACTORY_LOCK: otp(0, 'LB1'),
        ...macronix.SECURITY_BITS,
        WPSEL: { ...otp(7), notModelled: 'advanced sector protection' },
      },
    },
  ]),
  protection: protectionByBlock(16 * MiB),
  security: macronix.TWO_OTP_ROWS,
  features: {
    ...macronix.FEATURES,
    programInEraseSuspend: false,
    suspendSpoilsBytes: 4 * KiB,
    resetInPowerDown: true,
    wpTiming: 'through-write',
  },
  commands: commands(),
  clocks: [
    { symbol: 'fR', mhz: 50, opcodes: [0x03], tPulse: ns(7) },
    ...byDummy([0x0b, 0x3b], [104, 104, 104]),
    ...byDummy([0x6b], [104, 84, 104]),
    ...byDummy([0xbb], [84, 104, 104]),
    ...byDummy([0xeb], [84, 66, 104]),
    { symbol: 'fC', mhz: 120, opcodes: [0xeb], tPulse: pulseAt(120), when: { vccBelow: 3.0 } },
    { symbol: 'fC', mhz: 133 },
  ],
  slowClock: { mhz: 66, tPulse: ns(7) },
  timing: {
    clockDuty: 0.45,
    tSLCH: ns(3),
    tCHSH: ns(3),
    tSHCH: ns(3),
    tCHSL: ns(3),
    tSHSL: ns(7),
    tSHSL2: ns(30),
    tDVCH: ns(2),
    tCHDX: ns(2),
    tCLQV: ns(8),
    tCLQX: ns(1),
    tSHQZ: ns(8),
    tWHSL: ns(20),
    tSHWL: ns(100),
    tRLRH: us(10),
    tRHSL: us(10),
    tRB: us(35),
    tVSL: us(800),
    tDP: us(10),
    tRES1: us(30),
    tRES2: us(30),
    tSUS: us(25),
    tRS: us(0.3),
    tRS2: us(400),
    tRST: us(40),
    tRST_E: ms(12),
    tW: upTo(ms(40)),
    tBP1: busy(us, 16, 40),
    tBP2: busy(us, 16, 40),
    tPP: busy(ms, 0.33, 1.2),
    tSE: busy(ms, 25, 120),
    tBE1: busy(ms, 140, 650),
    tBE2: busy(ms, 250, 650),
    tCE: busy(s, 26, 60),
  },
  timingColumns: [
    { when: { load: 15 }, timing: { tCLQV: ns(6) } },
    { when: { during: ['tPP'] }, timing: { tRS2: us(100), tRST: us(310), tRB: us(310) } },
    recovery(['tSE'], ms(12)),
    recovery(['tBE1', 'tBE2'], ms(25)),
    recovery(['tCE'], ms(100)),
    recovery(['tW'], ms(40)),
  ],
  assumptions: ['otp-lock-time', 'quick-suspend', 'second-resume'],
  sections: {
    pins: '4',
    array: '7',
    protection: 'table 2',
    status: 'tables 7, 8 and 12',
    commands: '9',
    powerOn: 'table 19',
    ac: 'tables 10 and 18',
    ...macronix.resetSections('table 14'),
  },
  symbols: { ...macronix.SYMBOLS, ...macronix.RECOVERY_SYMBOLS, tBE1: 'tBE32' },
});
