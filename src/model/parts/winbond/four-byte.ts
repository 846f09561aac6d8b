/** What the JV parts above 16 MiB share. */
import type { CommandSpec } from '../command.js';
import { busy, ms, ns } from '../units.js';
import { flag, fourByte, writable } from '../usual.js';
import * as winbond from './common.js';

const { ROWS: SMALL } = winbond;
const byMode = (row: CommandSpec): CommandSpec => ({ ...row, address: 'mode' });

export const ROWS = {
  ...SMALL,
  '0C': fourByte(SMALL['0B']),
  '12': fourByte(SMALL['02']),
  '13': fourByte(SMALL['03']),
  '21': fourByte(SMALL['20']),
  '34': fourByte(SMALL['32']),
  '3C': fourByte(SMALL['3B']),
  '42': byMode(SMALL['42']),
  '44': byMode(SMALL['44']),
  '48': byMode(SMALL['48']),
  '4B': { ...SMALL['4B'], dummy: { by: 'EN4B', clocks: [32, 40] } },
  '50': { ...SMALL['50'], keeps: ['ADP'] },
  '6C': fourByte(SMALL['6B']),
  '77': { ...SMALL['77'], dummy: { by: 'EN4B', clocks: [6, 8] } },
  '92': byMode(SMALL['92']),
  '94': byMode(SMALL['94']),
  BC: fourByte(SMALL.BB),
  C5: { name: 'write extended address', action: 'write-config', ...winbond.KEEPS_WEL },
  C8: { name: 'read extended address', action: 'read-config' },
  DC: fourByte(SMALL.D8),
  EC: fourByte(SMALL.EB),
} as const satisfies Record<string, CommandSpec>;

/** All but QE. */
export const STATUS_BITS = {
  ...winbond.STATUS_BITS,
  BP3: writable(5),
  TB: writable(6, 'bottom'),
  ADS: { ...flag(16, 'EN4B'), from: 'ADP' },
  ADP: writable(17),
};

export const TIMING = {
  ...winbond.TIMING,
  tSLCH: ns(5),
  tCHSL: ns(5),
  tDVCH: ns(2),
  tCHDX: ns(3),
  tPP: busy(ms, 0.7, 3),
  tSE: busy(ms, 50, 400),
};
