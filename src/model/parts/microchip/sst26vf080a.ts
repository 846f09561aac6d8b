/** From the SST26VF080A datasheet, revision B. */
import type { Part, StatusBit } from '../part.js';
import { withRegisters } from '../registers.js';
import { KiB, MiB, ms, ns, us } from '../units.js';
import { flag, otp, stored, volatile } from '../usual.js';
import * as sst26 from './common.js';

/** The 80 MHz column holds below 2.7 V, and for the 125 °C grade. */
const SLOW = [{ vccBelow: 2.7 }, { temp: [125] }];
const PROTECTED_BYTES = [0, 64, 128, 256, 512, 1024, 1024, 1024].map((size) => size * KiB);

/** Table 4-2. */
const kept = (field: StatusBit): StatusBit => ({ ...field, survives: 'software-reset' });

export const SST26VF080A = (): Part => ({
  name: 'SST26VF080A',
  sizeBytes: MiB,
  pageBytes: 256,
  jedecId: [0xbf, 0x26, 0x18],
  deviceId: 0x18,
  vcc: { min: 2.3, nominal: 3.3, max: 3.6 },
  temps: [85, 125],
  loads: [30, 10],
  pins: { hold: true, wp: true, reset: false },
  // Table 4-1 gives the states that lock each register.
  ...withRegisters([
    {
      name: 'SR',
      delivered: 0x1c,
      bits: {
        BUSY: flag(0, 'WIP'),
        WEL: flag(1),
        BP0: kept(volatile(2)),
        BP1: kept(volatile(3)),
        BP2: kept(volatile(4)),
        BP3: kept(volatile(5)),
        BPL: kept(volatile(7)),
      },
      lockedWhen: [{ bits: { VLP: 1 } }, { wpLow: true, bits: { BPL: 1 } }],
    },
    {
      name: 'CR',
      bits: {
        IOC: volatile(1, 'QE'),
        VLP: kept(flag(2)),
        SEC: otp(3, 'LB0'),
        WSE: flag(4, 'SUS1'),
        WSP: flag(5, 'SUS2'),
        RSTHLD: stored(6, 'HOLD/RST'),
        WPEN: stored(7, 'SRP0'),
      },
      lockedWhen: [{ wpLow: true }],
    },
  ]),
  // BP3 changes no range.
  protection: { blocks: [...PROTECTED_BYTES, ...PROTECTED_BYTES], sectors: [] },
  security: sst26.SECURITY,
  features: sst26.FEATURES,
  sfdp: {
    '00': '53 46 44 50 06 01 02 FF 00 06 01 10 30 00 00 FF 81 00 01 02 00 01 00 FF BF 00 01 13 00 02 00 01',
    '30': `FD 20 F1 FF FF FF 7F 00 ${sst26.SFDP_READS} 0C 20 0F D8 10 D8 00 00`,
    '54': `${sst26.SFDP_TIMES} F7 A9 D5 5C 29 C2 5C FF F0 30 C0 80`,
    '100': 'FF 00 00 FF F7 FF 0F 00',
    '200': 'BF 26 18 FF B9 DF F3 FF 30 F2 60 F3 32 FF 0A 12 23 46 FF 0F 19 32 0F 19 19 03 0A FF FF FF FF FF',
    '220': '00 66 99 38 FF 05 01 35 06 04 02 32 B0 30 FF FF FF FF FF 88 A5 85 C0 9F AF 5A B9 AB 06 EC 06 0C',
    '240': '00 03 08 0B FF FF FF FF FF 07 FF FF',
  },
  commands: sst26.sst26Commands('5.18 52, 5.19 60, 5.33 8D, 5.34 B9, 5.35 AB', {
    '8D': { name: 'lock down protection', action: 'set-bits', sets: { VLP: 1 }, needsWel: true },
  }),
  clocks: sst26.sst26Clocks(...SLOW),
  timing: {
    ...sst26.sst26Timing(20, 40),
    tDP: us(3),
    tRES1: us(10),
    tRES2: us(10),
    tRLRH: ns(100),
    tRHSL: ns(20),
    tRB: ns(20),
  },
  timingColumns: [
    { when: { load: 10 }, timing: { tCLQV: ns(5) } },
    ...SLOW.map((when) => ({ when, timing: sst26.COLUMN_80_MHZ })),
    { when: { during: ['tPP', 'tPOTP', 'tW'] }, timing: { tRST: us(100), tRB: us(100) } },
    { when: { during: ['tSE', 'tBE1', 'tBE2', 'tCE'] }, timing: { tRB: ms(1) } },
  ],
  assumptions: ['instant-status-write'],
  sections: {
    ...sst26.SECTIONS,
    protection: 'table 4-4',
    status: '4.6 and 4.7',
    ...Object.fromEntries(['tDP', 'tRES1', 'tRES2'].map((symbol) => [symbol, 'table 5-6'])),
    ...Object.fromEntries(['tRLRH', 'tRHSL', 'tRB'].map((symbol) => [symbol, 'table 8-2'])),
  },
  symbols: {
    ...sst26.SYMBOLS,
    tW: 'TCONFIG',
    tDP: 'TDPD',
    tRES1: 'TSBR',
    tRES2: 'TSBR',
    tRLRH: 'TRST',
    tRHSL: 'TRECR',
    tRB: 'TRECR, TRECP, TRECE',
    tRST: 'TRECR, TRECP',
    tRST_E: 'TRECE',
  },
});
