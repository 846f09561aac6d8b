/** What the IM and JM versions of the JV parts add: DTR reads and QPI. */
import type { CommandSpec } from '../command.js';
import type { ClockRow } from '../part.js';
import { DUAL_IO, qpiChanges, QUAD_IO, READ } from '../usual.js';
import { ALIGNED } from './common.js';

const DTR_READ = { ...READ, dtr: true } as const;

export const ROWS = {
  '0D': { name: 'DTR fast read', ...DTR_READ, dummy: 6 },
  '0E': { name: 'DTR burst read with wrap', ...DTR_READ, dummy: 8, wrap: 'always', ...ALIGNED },
  BD: { name: 'DTR dual I/O read', ...DTR_READ, ...DUAL_IO, dummy: 4 },
  ED: { name: 'DTR quad I/O read', ...DTR_READ, ...QUAD_IO, dummy: 7, wrap: 'burst', ...ALIGNED },
} as const satisfies Record<string, CommandSpec>;

const QPI_READS = qpiChanges([2, 4, 6, 8]);

/** What differs from SPI. */
export const IN_QPI = {
  ...QPI_READS,
  '0B': { ...QPI_READS['0B'], ...ALIGNED },
  '0C': { ...QPI_READS['0C'], ...ALIGNED },
  '01': { keeps: ['QE'] },
  '31': { keeps: ['QE'] },
  '0D': { dummy: 8, ...ALIGNED },
  ED: { wrap: undefined, needsQe: false },
};

/** The limit below 3 V, and that from there on. */
export function bySupply(row: Pick<ClockRow, 'opcodes' | 'when'>, low: number, high: number): ClockRow[] {
  const upper = { symbol: 'fC', mhz: high, ...row } as const;
  return low === high ? [upper] : [{ ...upper, mhz: low, when: { ...row.when, vccBelow: 3.0 } }, upper];
}

/** The QPI reads, for each value of P5-4 but the last, which has the limits of all other commands. */
export const qpiClocks = (...limits: [low: number, high: number][]): ClockRow[] =>
  limits.flatMap(([low, high], value) =>
    bySupply({ opcodes: [0x0b, 0x0c, 0xeb], when: { bus: 'qpi', readParameters: [value] } }, low, high),
  );
