/** What a build asks of a simulator. */
import type { Design } from './design.js';
import type { Workshop } from './workshop.js';

export interface Compiled {
  /** Every file that the compilers read, as they spelt it. */
  readonly read: readonly string[];
  /** The files to keep, in the workshop's folder. */
  readonly products: readonly string[];
}

export interface Backend {
  /** The tools and settings that shape a build, beside the design. */
  readonly identity: unknown;
  /** Reads the Verilog and no more, which is enough to learn the top module's ports. */
  elaborate(design: Design, shop: Workshop): Promise<Compiled>;
  compile(design: Design, shop: Workshop): Promise<Compiled>;
  /** The command that runs the products, once they are in `folder`. */
  command(design: Design, folder: string): string[];
}

/** Each value with the flag before it. */
export const flagged = (flag: string, values: readonly string[]): string[] => values.flatMap((value) => [flag, value]);
