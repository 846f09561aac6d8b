/** The tests of the conformance suite, as data: each is a list of operations on one new simulation. */
import type { WrittenFlashOptions } from '../../inputs/options.js';

const PAGE = 256;
export const SECTOR = 4096;
const BLOCK = 0x10000;
/** The least that a controller must reach for every case to fit. */
export const LEAST_BYTES = 0x80000;
const SIXTEEN_MIB = 2 ** 24;
/** Away from 0, where a wrong address would look right, and from the last sector, which some start states erase. */
const HOME = 0x30000;

export type Operation =
  | { readonly kind: 'read' | 'program'; readonly address: number; readonly length: number }
  | { readonly kind: 'erase'; readonly address: number; readonly length: typeof SECTOR };

export interface Terrain {
  /** How much of the array the controller can reach. */
  readonly sizeBytes: number;
  /** Every address and length must be a multiple of it. */
  readonly alignment: number;
  readonly canProgram: boolean;
  readonly canErase: boolean;
  /** A whole number below `limit`, from the seed. */
  below(limit: number): number;
}

export interface Case {
  readonly title: string;
  readonly flash?: WrittenFlashOptions;
  /** None, where the case does not apply. */
  operations(terrain: Terrain): Operation[];
}

const read = (address: number, length: number): Operation => ({ kind: 'read', address, length });
const program = (address: number, length: number): Operation => ({ kind: 'program', address, length });
const erase = (address: number): Operation => ({ kind: 'erase', address, length: SECTOR });

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);

/** Programs only what is erased, since a program over data is a fault of its own. */
function randomTraffic({ sizeBytes, alignment, below, canProgram, canErase }: Terrain): Operation[] {
  const aligned = (limit: number): number => alignment * below(Math.ceil(limit / alignment));
  const sectors = range(3).map((index) => ({
    address: SECTOR * (3 * below(Math.floor(sizeBytes / SECTOR / 3)) + index),
    used: 0,
  }));
  return range(24).map(() => {
    const [sector, choice, length] = [sectors[below(sectors.length)], below(8), alignment + aligned(48)];
    if (choice === 0 && canErase) {
      sector.used = 0;
      return erase(sector.address);
    }
    const offset = sector.used + aligned(PAGE);
    if (choice <= 2 && canProgram && offset + length <= SECTOR) {
      sector.used = offset + length;
      return program(sector.address + offset, length);
    }
    return read(
      choice <= 4 ? sector.address + aligned(Math.min(sector.used + 1, SECTOR - length)) : aligned(sizeBytes - length),
      length,
    );
  });
}

export const CASES: readonly Case[] = [
  {
    title: 'reads the first and the last bytes, and with each address bit set',
    operations: ({ sizeBytes }) => [
      read(HOME + 0x1240, 16),
      read(0, 16),
      read(sizeBytes - 16, 16),
      ...range(Math.ceil(Math.log2(sizeBytes)) - 3).map((bit) => read(8 << bit, 8)),
    ],
  },
  {
    title: 'reads across the boundaries of pages, sectors and blocks',
    operations: ({ sizeBytes }) =>
      [HOME + PAGE, HOME + SECTOR, HOME + BLOCK / 2, HOME + BLOCK, sizeBytes / 2, SIXTEEN_MIB]
        .filter((boundary) => boundary < sizeBytes)
        .map((boundary) => read(boundary - 8, 16)),
  },
  {
    title: 'reads at every alignment, in short lengths',
    operations: () =>
      range(4).flatMap((offset) =>
        [9, 1, 2, 3, 4].map((length, index) => read(HOME + 0x45 * 4 * index + offset, length)),
      ),
  },
  {
    title: 'reads long runs, and what follows and precedes them',
    operations: () => [read(HOME + SECTOR - 601, 1100), read(HOME + SECTOR + 499, 16), read(HOME + SECTOR - 617, 16)],
  },
  {
    title: 'programs a whole page, single bytes and unaligned runs',
    operations: ({ sizeBytes }) => [
      program(HOME + PAGE, PAGE),
      ...range(4).map((offset) => program(HOME + SECTOR + 0x40 * offset + offset, 1 + 2 * offset)),
      program(sizeBytes - 8, 8),
    ],
  },
  {
    title: 'programs across the boundaries of pages and sectors',
    operations: () => [program(HOME + PAGE - 5, 12), program(HOME + SECTOR - 9, PAGE + 20)],
  },
  {
    title: 'erases a sector and nothing beside it, and reads nothing stale',
    operations: ({ sizeBytes }) => [read(HOME + SECTOR, 16), erase(HOME + SECTOR), erase(sizeBytes - SECTOR)],
  },
  {
    title: 'waits for the slowest program and erase',
    flash: { busy: 'max' },
    operations: ({ canProgram, canErase }) => [
      ...(canErase ? [erase(HOME)] : []),
      ...(canProgram ? [program(HOME, PAGE + 8)] : []),
    ],
  },
  { title: 'takes random traffic', flash: { busy: 'random' }, operations: randomTraffic },
];

export const startCase = (start: string): Case => ({
  title: `starts with the flash in ${start}`,
  flash: { start, powerOn: undefined },
  operations: ({ canProgram }) => [
    read(HOME + 0x1240, 16),
    read(HOME + 0x40, 8),
    ...(canProgram ? [program(HOME + 2 * SECTOR, 8)] : []),
  ],
});

/** A case's operations, widened to the controller's alignment. None if it would have to do what it cannot. */
export function plan({ operations }: Case, terrain: Terrain): Operation[] {
  const { alignment, sizeBytes, canProgram, canErase } = terrain;
  const wanted = operations(terrain);
  if (wanted.some(({ kind }) => (kind === 'program' && !canProgram) || (kind === 'erase' && !canErase))) return [];
  return wanted
    .map((operation): Operation => {
      if (operation.kind === 'erase') return operation;
      const address = operation.address - (operation.address % alignment);
      const length = Math.ceil((operation.address + operation.length - address) / alignment) * alignment;
      return { kind: operation.kind, address, length };
    })
    .filter(({ address, length }) => address + length <= sizeBytes);
}
