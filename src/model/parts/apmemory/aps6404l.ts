/** From the APS6404L-3SQR datasheet, revision 2.3: a pseudo-static RAM. */
import type { CommandSpec } from '../command.js';
import type { Part } from '../part.js';
import { withRegisters } from '../registers.js';
import { KiB, MiB, ns, us } from '../units.js';
import { NO_FLASH_TABLES, NO_FLASH_TIMES, picker, USUAL_ROWS, volatile } from '../usual.js';

/** A23 is no address bit (8.1), and hosts with two RAMs often leave their choice of chip in it. */
const READ = { action: 'read', address: 3, wrap: 'burst' } as const;
const WRITE = { ...READ, action: 'write' } as const;
const QUAD = { addressLanes: 4, dataLanes: 4 } as const;

const ROWS = {
  '02': { name: 'write', ...WRITE },
  '03': { name: 'read', ...READ },
  '0B': { name: 'fast read', ...READ, dummy: 8 },
  '35': { name: 'enter quad mode', action: 'enter-qpi' },
  '38': { name: 'quad write', ...WRITE, ...QUAD },
  '66': USUAL_ROWS['66'],
  '99': USUAL_ROWS['99'],
  // The 24 clocks of its address are don't-care (figure 12).
  '9F': { name: 'read ID', action: 'read-jedec-id', dummy: 24, longId: true, afterEnd: 'undefined' },
  C0: { name: 'toggle wrap boundary', action: 'set-bits', toggles: 'WRAP32' },
  EB: { name: 'fast read quad', ...READ, ...QUAD, dummy: 6 },
  F5: { name: 'exit quad mode', action: 'exit-qpi' },
} as const satisfies Record<string, CommandSpec>;

export const APS6404L = (): Part => ({
  name: 'APS6404L',
  kind: 'ram',
  sizeBytes: 8 * MiB,
  pageBytes: 1 * KiB,
  // The maker and "known good die". Of the six bytes of EID, the first three bits give the density.
  jedecId: [0x0d, 0x5d],
  deviceId: 0,
  extendedId: [0x40],
  uniqueIdBytes: 5,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 105],
  loads: [15],
  pins: { hold: false, wp: false, reset: false },
  ...NO_FLASH_TABLES,
  // No command reads it, and the datasheet gives the bit no name.
  ...withRegisters([{ name: 'MODE', bits: { WRAP32: { ...volatile(0, 'wrap'), selects: [0, 32] } } }]),
  pageCrossing: { most: 1, mhz: 84.03 },
  features: { ...NO_FLASH_TABLES.features, resetAfterPowerUp: true },
  commands: {
    spi: picker(ROWS)('9 C0, 10.1 03 0B EB, 10.2 02 38, 10.3 35, 10.4 9F, 12 66 99'),
    qpi: picker(ROWS)('9 C0, 11.1 0B EB, 11.2 02 38, 11.3 F5, 12 66 99', { '0B': { dummy: 4 } }),
  },
  // Table 10 gives least periods: 30.3, 15.1, 7.5 and 9.17 ns, and 11.9 ns across a page. Its frequencies are rounded down.
  clocks: [
    { symbol: 'fR', mhz: 33.003, opcodes: [0x03, 0x9f], tPulse: ns(0.45 * 30.3) },
    { symbol: 'fC', mhz: 66.225, opcodes: [0x0b], tPulse: ns(0.45 * 15.1), when: { bus: 'qpi' } },
    // 133 MHz is for a supply of 3.0 V ± 10%, and 109 MHz for one of 3.3 V ± 10%.
    { symbol: 'fC', mhz: 133.33, when: { vccBelow: 3.3 } },
    { symbol: 'fC', mhz: 109.05 },
  ],
  timing: {
    ...NO_FLASH_TIMES,
    clockDuty: 0.45,
    tSLCH: ns(2.5),
    tCHSH: ns(3),
    tSHCH: 0,
    tCHSL: 0,
    tSHSL: ns(18),
    tCEM: us(8),
    tDVCH: ns(2),
    tCHDX: ns(2),
    tCLQV: ns(5.5),
    tCLQX: ns(1.5),
    tSHQZ: ns(5.5),
    tVSL: us(150),
    tRST: ns(50),
  },
  timingColumns: [{ when: { temp: [105] }, timing: { tCEM: us(4) } }],
  assumptions: ['linear-clock', 'ram-reset', 'ram-id'],
  sections: { pins: '6', array: '8.2', commands: '8.5', powerOn: '7', ac: '14.6' },
  symbols: {
    tCLH: 'tCH',
    tCLL: 'tCL',
    tSLCH: 'tCSP',
    tCHSH: 'tCHD',
    tSHSL: 'tCPH',
    tDVCH: 'tSP',
    tCHDX: 'tHD',
    tCLQV: 'tACLK',
    tCLQX: 'tKOH',
    tSHQZ: 'tHZ',
    tVSL: 'tPU',
  },
});
