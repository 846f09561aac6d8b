/** The tests of the conformance suite, as data: each is a list of operations on one new simulation. */
import { spread, type Traffic } from '../bus/traffic.js';
import type { FlashOptions } from '../flash-options.js';
import { erase, PAGE, program, read, SECTOR, type Operation, type Pause } from './operation.js';

const BLOCK = 0x10000;
/** The least that a controller must reach for every case to fit. */
export const LEAST_BYTES = 0x80000;
const SIXTEEN_MIB = 2 ** 24;
/** Away from 0, where a wrong address would look right, and from the last sector, which some start states erase. */
const HOME = 0x30000;
/** The most clocks before an operation whose case does not say. */
const USUAL_PAUSE = 200;
/** Just past where counters of 6 to 12 bits overflow. */
const LONG_PAUSES = [70, 140, 300, 600, 1100, 2200, 4400];

export interface Terrain {
  /** How much of the array the controller can reach. */
  readonly sizeBytes: number;
  /** Every address and length must be a multiple of it. */
  readonly alignment: number;
  readonly canProgram: boolean;
  readonly canErase: boolean;
  readonly canReset: boolean;
  /** A whole number below `limit`, from the seed. */
  below(limit: number): number;
}

export interface Case {
  readonly title: string;
  readonly flash?: FlashOptions;
  readonly traffic?: Traffic;
  /** None, where the case does not apply. */
  operations(terrain: Terrain): Operation[];
}

const range = (count: number): number[] => Array.from({ length: count }, (_, index) => index);
const after = (pause: Pause, operation: Operation): Operation => ({ ...operation, pause });
const pauseUpTo = (most: number, { below }: Terrain): number => (below(3) === 0 ? 0 : spread(most, below(1024) / 1024));
const wordOf = ({ alignment }: Terrain): number => Math.max(4, alignment);

/** After each pause in turn, a read of the next word, of the same word again, and of one far away. */
function afterPauses(terrain: Terrain, pauses: readonly Pause[]): Operation[] {
  const word = wordOf(terrain);
  const far = (): number => HOME + 2 * word * terrain.below((4 * SECTOR) / (2 * word));
  let address = far();
  return [
    read(address, word),
    ...pauses.flatMap((pause) => {
      const next = address + word;
      return [next, next, (address = far())].map((each) => after(pause, read(each, word)));
    }),
  ];
}

/**
 * Reads of addresses that differ in one bit, which a prefetch buffer or a cache confuses if it compares one bit too
 * few.
 */
function lookAlikes(terrain: Terrain): Operation[] {
  const word = wordOf(terrain);
  const first = HOME + 0x1540;
  return range(Math.floor(Math.log2(terrain.sizeBytes / word))).flatMap((bit) => {
    const other = (first ^ (word << bit)) >>> 0;
    return [read(first, word), read(other, word), read(((other + word) ^ (word << bit)) >>> 0, word)];
  });
}

/** Runs of instructions, loops, branches near and far, and lines of a cache. */
function cpuReads(terrain: Terrain): Operation[] {
  const { below, sizeBytes } = terrain;
  const word = wordOf(terrain);
  let [address, length] = [HOME + SECTOR - PAGE, word];
  return range(60).map(() => {
    const near = address + word * (below(17) - 8);
    const places = [address + length, address + length, address, near, near, word * below((sizeBytes - SECTOR) / word)];
    address = Math.max(0, places[below(places.length)]);
    length = [word, word, 16, 32, 64][below(5)];
    if (length > word && below(4) > 0) address -= address % length;
    return after(pauseUpTo(1000, terrain), read(address, length));
  });
}

/** Writes to data that was just read or prefetched, or that shares its cache line. Each write is read back at once. */
function staleReads(terrain: Terrain, write: (address: number) => Operation): Operation[] {
  const word = wordOf(terrain);
  const sectorOf = (index: number): number => HOME + 2 * SECTOR * (index + 1);
  return [
    [0, 0],
    [0, 150],
    [-word, 0],
    [-word, 150],
    [0x840, 600],
  ].flatMap(([offset, pause], index) => {
    // Not at the start of a page, where a prefetch may have stopped.
    const address = sectorOf(index) + 0x20 + Math.max(0, offset);
    return [read(address + Math.min(0, offset), word), { ...after(pause, write(address)), readBack: address }];
  });
}

/** Programs only what is erased, since a program over data is a fault of its own. */
function randomTraffic(terrain: Terrain): Operation[] {
  const { sizeBytes, alignment, below, canProgram, canErase } = terrain;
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
  { title: 'reads no word for one whose address differs by a bit', operations: lookAlikes },
  {
    title: 'reads on, again and far away after every short pause',
    operations: (terrain) => afterPauses(terrain, range(36)),
  },
  {
    title: 'reads on, again and far away after long pauses, and just as CS# rises',
    operations: (terrain) => afterPauses(terrain, [...LONG_PAUSES, ...range(8).map((at) => ({ fromClose: at - 6 }))]),
  },
  {
    title: 'reads as a CPU does: in bursts, with idle cycles and back-pressure',
    traffic: 'cpu',
    operations: (terrain) => [
      ...cpuReads(terrain),
      ...range(8).map((page) => read(HOME + PAGE * (page + 1) - 8, 24)),
      read(HOME + SECTOR - 320, 640),
    ],
  },
  {
    title: 'reads nothing stale after a program',
    operations: (terrain) => staleReads(terrain, (address) => program(address, 8)),
  },
  {
    title: 'reads nothing stale after an erase',
    operations: (terrain) => staleReads(terrain, (address) => erase(address - (address % SECTOR))),
  },
  {
    title: 'programs from a bus that pauses',
    traffic: { idle: 1000 },
    operations: () => [program(HOME + PAGE, PAGE), program(HOME + SECTOR + 3, 70)],
  },
  { title: 'takes random traffic', flash: { busy: 'random' }, traffic: 'cpu', operations: randomTraffic },
  {
    title: 'reads again after a reset in mid-frame',
    operations: () =>
      [3, 7, 15, 37].flatMap((clocks, index) => [
        read(HOME + SECTOR * index, 8),
        { ...read(HOME + BLOCK + SECTOR * index, 32), reset: { in: 'read', clocks } },
      ]),
  },
  {
    title: 'reads again after a reset in mid-program',
    flash: { busy: 'max' },
    operations: ({ canErase }) => [
      { ...program(HOME, 32), reset: { in: 'program', clocks: 11 } },
      { ...program(HOME + SECTOR, 32), reset: { in: 'busy' } },
      ...(canErase ? [{ ...erase(HOME + 2 * SECTOR), reset: { in: 'busy' } } as const] : []),
      program(HOME + 3 * SECTOR, 8),
    ],
  },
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

/** A case's operations, each with a pause and widened to the alignment. None if it would need what the controller lacks. */
export function plan({ operations }: Case, terrain: Terrain): Operation[] {
  const { alignment, sizeBytes, canProgram, canErase, canReset } = terrain;
  const able = { read: true, program: canProgram, erase: canErase };
  const wanted = operations(terrain);
  if (wanted.some(({ kind, reset }) => !able[kind] || (reset && !canReset))) return [];
  return wanted
    .map((operation): Operation => {
      const address = operation.address - (operation.address % alignment);
      const length = Math.ceil((operation.address + operation.length - address) / alignment) * alignment;
      return { pause: pauseUpTo(USUAL_PAUSE, terrain), ...operation, address, length };
    })
    .filter(({ address, length }) => address + length <= sizeBytes);
}
