/** The faults that the scoreboard knows: what each does to read data, and how it is put in words. */
import type { Lanes } from '../../model/parts/command.js';
import { hex, plural } from '../../support/units.js';

export interface MismatchCause {
  readonly kind:
    | 'dummy-clocks'
    | 'sample-point'
    | 'swapped-lanes'
    | 'bit-order'
    | 'byte-order'
    | 'address-bytes'
    | 'wrong-address'
    | 'as-sent'
    | 'no-read';
  /** For `dummy-clocks`: how many too many (or, below 0, too few). For `sample-point`: how many late (or early). */
  readonly clocks?: number;
  readonly message: string;
}

/** A read of the array that the flash took, as far as it has got. */
export interface ReadFrame {
  readonly index: number;
  /** Such as "EBh on GD25Q127C". */
  readonly command: string;
  /** As the flash understood it. */
  readonly address: number;
  readonly addressBytes: number;
  readonly addressLanes: Lanes;
  readonly dataLanes: Lanes;
  /** Both edges carry bits, so data can be half a clock off. */
  readonly dtr?: boolean;
  readonly hasMode: boolean;
  readonly dummyClocks: number;
  /** Clocks since the flash's dummy clocks ended; below 0 if the frame did not get that far. */
  readonly dataClocks: number;
  /** The first bytes that the flash sent. */
  readonly sent: Uint8Array;
}

/** The bits that one clock of a frame carries on so many lanes. */
export const clockBits = ({ dtr }: ReadFrame, lanes: Lanes): number => (dtr ? 2 * lanes : lanes);

/** A fault that moves bits about without losing any. */
export interface Reordering {
  readonly cause?: MismatchCause;
  /** For each bit of a returned byte, the bit of the flash's byte that it holds. */
  readonly bits?: readonly number[];
  /** Bytes are reversed in groups of this many. */
  readonly group?: number;
}

const BITS = [0, 1, 2, 3, 4, 5, 6, 7];

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

function describeLanes(from: readonly number[]): string {
  const moved = from.flatMap((source, lane) => (source === lane ? [] : [{ source, lane }]));
  if (moved.length === 2) return `IO${moved[0].lane} and IO${moved[1].lane} are swapped in the read data`;
  const routes = moved.map(({ source, lane }) => `IO${source} arrives as IO${lane}`);
  return `the lanes are swapped in the read data: ${routes.join(', ')}`;
}

/** The first is no fault at all. */
export function bitReorderings(lanes: Lanes): Reordering[] {
  const swaps = permutations(BITS.slice(0, lanes)).slice(1);
  const order = (message: string, flip: number): Reordering => ({
    cause: { kind: 'bit-order', message },
    bits: BITS.map((bit) => bit ^ flip),
  });
  const pieces = lanes === 4 ? 'the two nibbles of each byte are swapped' : 'the bit pairs of each byte are reversed';
  return [
    {},
    ...swaps.map((from): Reordering => ({
      cause: { kind: 'swapped-lanes', message: describeLanes(from) },
      bits: BITS.map((bit) => bit - (bit % lanes) + from[bit % lanes]),
    })),
    order('the bits of each byte are reversed: the flash sends bit 7 first', 7),
    ...(lanes > 1 ? [order(`${pieces}: the flash sends the high bits first`, 8 - lanes)] : []),
  ];
}

export const BYTE_REORDERINGS: readonly Reordering[] = [
  {},
  ...[2, 4, 8].map((group): Reordering => ({
    cause: {
      kind: 'byte-order',
      message: `the byte order is reversed in each ${8 * group}-bit word: the flash sends the lowest address first`,
    },
    group,
  })),
];

export function dummyClocks(clocks: number, { command, dummyClocks: wanted, hasMode }: ReadFrame): MismatchCause {
  const fault = `the controller gives ${plural(Math.abs(clocks), 'dummy clock')} too ${clocks > 0 ? 'many' : 'few'}`;
  const given = wanted + clocks >= 0 ? `it gave ${wanted + clocks}` : 'it began to take data before those';
  return {
    kind: 'dummy-clocks',
    clocks,
    message: `${fault}: ${command} takes ${wanted}${hasMode ? ' after the mode bits' : ''}, and ${given}`,
  };
}

export function samplePoint(clocks: number): MismatchCause {
  const by = Number.isInteger(clocks)
    ? plural(Math.abs(clocks), 'whole clock')
    : `${plural(Math.abs(2 * clocks), 'edge')} of SCLK`;
  const message = `the controller captures read data ${by} too ${clocks > 0 ? 'late' : 'early'}`;
  return { kind: 'sample-point', clocks, message: `${message}: look at its sample delay and the board delay` };
}

export function addressBytes(sent: number, frame: ReadFrame, meant: number): MismatchCause {
  const outcome = `so frame ${frame.index} read ${hex(frame.address, 6)}, not ${hex(meant, 6)}`;
  const why = sent === frame.addressBytes ? 'which reach only 16 MiB' : `and the flash takes ${frame.addressBytes}`;
  const remedy =
    sent === 4 || sent === frame.addressBytes
      ? '; B7h enters 4-byte mode, where the part has one'
      : '; E9h leaves 4-byte mode';
  const effect = frame.address === meant ? '' : `, ${outcome}`;
  return { kind: 'address-bytes', message: `the controller sends ${sent} address bytes, ${why}${effect}${remedy}` };
}

export function wrongAddress(frame: ReadFrame, meant: number): MismatchCause {
  return {
    kind: 'wrong-address',
    message: `frame ${frame.index} asked the flash for ${hex(frame.address, 6)}, not ${hex(meant, 6)}`,
  };
}

export function asSent({ index }: ReadFrame): MismatchCause {
  const why = 'the array has changed since (a stale buffer), the read wrapped, or a fault is injected';
  return { kind: 'as-sent', message: `these are the bytes that the flash sent in frame ${index}: ${why}` };
}

export const NO_READ: MismatchCause = {
  kind: 'no-read',
  message: 'the flash answered no read of its array for these bytes',
};
