/** From the MX25R1635F datasheet, revision 1.5: option L0, which starts in low-power mode and has RESET# on IO3. */
import type { Expectation } from '../command.js';
import type { Part } from '../part.js';
import { withRegisters } from '../registers.js';
import { busy, MiB, ms, ns, s, upTo, us } from '../units.js';
import { otp, picker, protectionByBlock, volatile } from '../usual.js';
import * as macronix from './common.js';

const LOW_POWER = { bits: { LH: 0 } };
const HIGH_PERFORMANCE = { bits: { LH: 1 } };

/** For the options that have HOLD# on IO3. */
export const MX25R_HOLD_TIMES = {
  tHLCH: ns(8),
  tHHCH: ns(8),
  tCHHL: ns(8),
  tCHHH: ns(8),
  tHLQZ: ns(10),
  tHHQX: ns(10),
};

const noEnhanceMode = (): Expectation => ({
  ...LOW_POWER,
  of: 'mode',
  mask: 0xff,
  values: [...Array(256).keys()].filter((mode) => ((mode >> 4) ^ (mode & 0xf)) !== 0xf),
  says: 'mode bits that do not toggle, as performance enhance mode works only in high-performance mode (LH=1)',
  section: '10-17',
});

export const MX25R1635F = (): Part => ({
  name: 'MX25R1635F',
  sizeBytes: 2 * MiB,
  pageBytes: 256,
  jedecId: [0xc2, 0x28, 0x15],
  deviceId: 0x15,
  vcc: { min: 1.65, nominal: 1.8, max: 3.6 },
  temps: [85],
  loads: [30, 15],
  pins: { hold: false, wp: true, reset: false, io3Reset: true },
  ...withRegisters([
    macronix.STATUS,
    { name: 'CR1', bits: { TB: otp(3, 'bottom'), DC: volatile(6) } },
    { name: 'CR2', bits: { LH: volatile(1) } },
    { name: 'SCUR', bits: { FACTORY_LOCK: otp(0, 'LB1'), ...macronix.SECURITY_BITS } },
  ]),
  protection: protectionByBlock(2 * MiB),
  security: macronix.TWO_OTP_ROWS,
  features: { ...macronix.FEATURES, programInEraseSuspend: true, resetInPowerDown: false, wpTiming: 'through-write' },
  commands: {
    spi: picker(macronix.spiOnlyRows('CR1', 'CR2'))(
      `10-1 06, 10-2 04, 10-3 9F, 10-4 AB, 10-5 90, 10-7 05, 10-8 15, 10-9 01, 10-10 03, 10-11 0B, 10-12 3B, 10-13 BB,
       10-14 6B, 10-15 EB, 10-16 C0, 10-18 20, 10-19 52, 10-20 D8, 10-21 60 C7, 10-22 02, 10-23 38, 10-24 B9, 10-25 B1,
       10-26 C1, 10-27 2B, 10-28 2F, 10-29 75 B0, 10-30 7A 30, 10-31 00, 10-32 66 99, 10-34 5A`,
      { '01': { quickFor: ['LH'] }, AB: { name: 'read electronic signature' }, EB: { expects: noEnhanceMode() } },
    ),
  },
  clocks: [
    { symbol: 'fR', mhz: 33, opcodes: [0x03], tPulse: ns(13) },
    { symbol: 'fC', mhz: 8, opcodes: [0x3b, 0x6b, 0xbb, 0xeb], when: LOW_POWER },
    { symbol: 'fC', mhz: 33, when: LOW_POWER },
    { symbol: 'fC', mhz: 80 },
  ],
  timing: {
    clockDuty: 0.45,
    tSLCH: ns(5),
    tCHSH: ns(5),
    tSHCH: ns(5),
    tCHSL: ns(5),
    tSHSL: ns(5),
    tSHSL2: ns(30),
    tDVCH: ns(2),
    tCHDX: ns(3),
    tCLQV: ns(12),
    tCLQX: 0,
    tSHQZ: ns(8),
    tWHSL: ns(10),
    tSHWL: ns(10),
    tRLRH: us(10),
    tRHSL: us(10),
    tRB: us(30),
    tVSL: us(800),
    // The 10 µs of tDP, and then the 30 µs of tDPDD.
    tDP: us(40),
    tCRDP: ns(20),
    tRES1: us(35),
    tRES2: us(35),
    tSUS: us(60),
    tRS: us(0.3),
    tRS2: us(280),
    tRST: us(30),
    tRST_E: ms(12),
    tW: busy(ms, 10, 30),
    tWV: upTo(us(20)),
    tBP1: busy(us, 40, 100),
    tBP2: busy(us, 40, 100),
    tPP: busy(ms, 3.2, 10),
    tSE: busy(ms, 58, 240),
    tBE1: busy(s, 1, 3),
    tBE2: busy(s, 0.8, 3.5),
    tCE: busy(s, 30, 60),
  },
  timingColumns: [
    { when: { load: 15 }, timing: { tCLQV: ns(10) } },
    {
      when: HIGH_PERFORMANCE,
      timing: {
        tCLQV: ns(8),
        tRES1: us(45),
        tRES2: us(45),
        tSUS: us(40),
        tW: busy(ms, 9.5, 20),
        tBP1: busy(us, 32, 100),
        tBP2: busy(us, 32, 100),
        tPP: busy(ms, 0.85, 4),
        tSE: busy(ms, 40, 240),
        tBE1: busy(s, 0.24, 1.5),
        tBE2: busy(s, 0.48, 3),
        tCE: busy(s, 13, 38),
      },
    },
    { when: { ...HIGH_PERFORMANCE, load: 15 }, timing: { tCLQV: ns(6) } },
    { when: { during: ['tPP'] }, timing: { tRS2: us(100), tRST: us(80), tRB: us(80) } },
    macronix.recovery(['tSE', 'tBE1', 'tBE2', 'tCE'], ms(12)),
    macronix.recovery(['tW'], ms(0.1)),
  ],
  assumptions: ['otp-lock-time', 'dual-dummy-unread', 'mode-switch-clock'],
  sections: {
    pins: '4',
    array: '7',
    protection: 'table 2',
    status: '10-7, 10-8 and table 8',
    commands: '10',
    powerOn: 'table 18',
    ac: 'table 17',
    ...macronix.resetSections('table 13'),
  },
  symbols: {
    ...macronix.SYMBOLS,
    ...macronix.RECOVERY_SYMBOLS,
    tDP: 'tDP + tDPDD',
    tRES1: 'tRDP',
    tRES2: 'tRDP',
    tWV: 'tWMS',
  },
});
