/** The flash options of the command line, in the types that a program would give them. */
import type { WrittenFlashOptions } from '../harness/inputs/options.js';
import type { StartState } from '../model/config.js';
import type { PartName } from '../model/parts/index.js';
import type { Suggested, Written } from '../support/option.js';
import { pathOf, type Path } from './design/compile.js';

interface NaturalOptions {
  /** A built-in part, or a part file. */
  readonly part?: Suggested<PartName> | URL | number;
  readonly temp?: 85 | 105 | 125 | (number & {}) | string;
  /** Files to preload. A string may end in `@ADDRESS`. */
  readonly image?: Path | readonly Path[];
  /** S23 to S0 at the start: 0x200 is QE on most parts. */
  readonly status?: number | string;
  /** A state, or several at once. */
  readonly start?: Suggested<StartState> | readonly StartState[] | number;
  readonly busy?: Suggested<'typ' | 'max' | 'random'> | number;
  /** Where the host samples read data: an edge, or a time after the launching edge. */
  readonly sample?: Suggested<'rising' | 'falling'> | number;
  readonly loadState?: Path | number;
  readonly saveState?: Path | number;
}

export type FlashOptions = NaturalOptions & Omit<WrittenFlashOptions, keyof NaturalOptions>;

/** As the command line would have them. */
export function written(options: FlashOptions): Written {
  const { status, start } = options;
  const plain = (value: unknown): unknown =>
    Array.isArray(value) ? value.map(plain) : value instanceof URL ? pathOf(value) : value;
  return {
    ...Object.fromEntries(Object.entries(options).map(([key, value]) => [key, plain(value)])),
    ...(typeof status === 'number' && { status: `0x${status.toString(16)}` }),
    ...(Array.isArray(start) && { start: start.join('+') }),
  };
}
