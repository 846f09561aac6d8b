/** From the SST26VF032B/032BA datasheet, revision G. The ordering code of SST26VF032BA starts with IOC=1. */
import type { Part } from '../part.js';
import { withRegisters } from '../registers.js';
import { KiB, MiB, ns, upTo, us } from '../units.js';
import { fixed, flag, NO_PROTECTION, notModelled, otp, stored, USUAL_ROWS, volatile } from '../usual.js';
import * as sst26 from './common.js';

const LOW_SUPPLY = { vccBelow: 2.7 };

export const SST26VF032B = (): Part => ({
  name: 'SST26VF032B',
  sizeBytes: 4 * MiB,
  pageBytes: 256,
  jedecId: [0xbf, 0x26, 0x42],
  deviceId: 0,
  uniqueIdBytes: 8,
  vcc: { min: 2.3, nominal: 3.3, max: 3.6 },
  temps: [85, 105],
  loads: [30, 10],
  pins: { hold: true, wp: true, reset: false },
  ...withRegisters([
    {
      name: 'SR',
      bits: {
        BUSY: flag(0, 'WIP'),
        WEL: flag(1),
        WSE: flag(2, 'SUS1'),
        WSP: flag(3, 'SUS2'),
        WPLD: { ...flag(4), survives: 'any-reset' },
        SEC: otp(5, 'LB0'),
        BUSY7: flag(7, 'busy'),
      },
    },
    { name: 'CR', delivered: 0x08, bits: { IOC: volatile(1, 'QE'), BPNV: fixed(3), WPEN: stored(7, 'SRP0') } },
  ]),
  blocks: [
    { count: 4, bytes: 8 * KiB, lockBit: 64, readLocks: true },
    { count: 1, bytes: 32 * KiB, lockBit: 62 },
    { count: 62, bytes: 64 * KiB, lockBit: 0 },
    { count: 1, bytes: 32 * KiB, lockBit: 63 },
    { count: 4, bytes: 8 * KiB, lockBit: 72, readLocks: true },
  ],
  protection: NO_PROTECTION,
  locks: {
    blockBytes: 64 * KiB,
    lockedAtReset: true,
    survives: 'software-reset',
    lockedWhen: [{ bits: { WPLD: 1 } }, { wpLow: true }],
  },
  security: sst26.SECURITY,
  features: sst26.FEATURES,
  sfdp: {
    '00': '53 46 44 50 06 01 02 FF 00 06 01 10 30 00 00 FF 81 00 01 06 00 01 00 FF BF 00 01 18 00 02 00 01',
    '30': `FD 20 F1 FF FF FF FF 01 ${sst26.SFDP_READS} 0C 20 0D D8 0F D8 10 D8`,
    '54': `${sst26.SFDP_TIMES} F7 FF FF FF 29 C2 5C FF F0 30 C0 80`,
    '100': 'FF 00 04 FF F3 7F 00 00 F5 7F 00 00 F9 FF 3D 00 F5 7F 00 00 F3 7F 00 00',
    '200': 'BF 26 42 FF B9 5F FD FF 30 F2 60 F3 32 FF 0A 12 23 46 FF 0F 19 32 0F 19 19 FF FF FF FF FF FF FF',
    '220': '00 66 99 38 FF 05 01 35 06 04 02 32 B0 30 72 42 8D E8 98 88 A5 85 C0 9F AF 5A FF FF 06 EC 06 0C',
    '240': '00 03 08 0B FF FF FF FF FF 07 FF FF 02 02 FF 06 03 00 FD FD 04 06 00 FC 03 00 FE FE 02 02 07 0E',
  },
  commands: sst26.sst26Commands('5.33 72, 5.34 42, 5.35 8D, 5.36 E8, 5.37 98', {
    '01': { ...sst26.WRITE_STATUS, minBytes: 2 },
    // The register has 10 bytes, though table 5-1 allows 18.
    '42': { name: 'write block protection', action: 'write-all-locks', maxBytes: 18 },
    '72': { name: 'read block protection', action: 'read-all-locks', maxBytes: 18, afterEnd: 'zeros' },
    '8D': { name: 'lock down block protection', action: 'set-bits', sets: { WPLD: 1 }, needsWel: true },
    '98': { name: 'unlock all blocks', action: 'unlock' },
    D8: { ...USUAL_ROWS.D8, name: 'block erase' },
    E8: notModelled('lock blocks for good'),
  }),
  clocks: sst26.sst26Clocks(LOW_SUPPLY),
  timing: { ...sst26.sst26Timing(18, 35), tBE1: upTo(0) },
  timingColumns: [
    { when: { load: 10 }, timing: { tCLQV: ns(5) } },
    { when: LOW_SUPPLY, timing: sst26.COLUMN_80_MHZ },
    { when: { during: ['tPP', 'tPOTP', 'tW'] }, timing: { tRST: us(100) } },
  ],
  assumptions: ['instant-status-write', 'lock-bytes', 'locks-outlast-reset'],
  sections: { ...sst26.SECTIONS, protection: '4.1 and table 5-6', status: '4.5' },
  symbols: { ...sst26.SYMBOLS, tW: 'TWPEN', tRST: 'TR(o), TR(p)', tRST_E: 'TR(e)' },
});
