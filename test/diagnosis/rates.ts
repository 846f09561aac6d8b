/** How often the likely cause of a mutant is the one that it was made with. */
import type { RunResult } from '../../src/results/result.js';
import { legalProgram } from '../mutants/legal.js';
import { FAMILY, mutantOf, type Mutant } from '../mutants/mutant.js';

/** The harmful mutants of these legal programs. */
export function harmfulMutants(firstSeed: number, seeds: number): Mutant[] {
  return Array.from({ length: seeds }, (_, at) => firstSeed + at).flatMap((seed) => {
    const legal = legalProgram(seed);
    return Array.from({ length: FAMILY }, (_, at) => mutantOf(seed * FAMILY + at, legal)).filter(({ harm }) => harm);
  });
}

export class Rates {
  /** Failed runs with a fault of the whole run, and how many of those were given its kind, or another. */
  caused = 0;
  right = 0;
  misnamed = 0;
  /** Failed runs with any other fault, and how many of those were given a cause. */
  plain = 0;
  invented = 0;
  /** The mutants that were given another kind than their own, by mutation and kind. */
  readonly misses = new Map<string, number[]>();

  /** A run that passes is not replayed, and counts for neither rate. */
  add({ id, mutation, cause }: Mutant, { verdict, flashes }: RunResult): void {
    if (verdict === 'pass') return;
    const kind = flashes[0]?.likelyCause?.kind;
    this[cause ? 'caused' : 'plain']++;
    if (kind) this[kind === cause ? 'right' : cause ? 'misnamed' : 'invented']++;
    const miss = `${mutation}: ${kind ?? 'none'}`;
    if (kind !== cause) this.misses.set(miss, [...(this.misses.get(miss) ?? []), id]);
  }

  toString(): string {
    const share = (count: number, of: number): string => `${count} of ${of} (${((100 * count) / of).toFixed(2)}%)`;
    return [
      `named rightly ${share(this.right, this.caused)}, wrongly ${this.misnamed}; invented ${share(this.invented, this.plain)}`,
      ...[...this.misses].sort().map(([miss, ids]) => `  ${miss}: ${ids.length}, such as ${ids.slice(0, 6).join(' ')}`),
    ].join('\n');
  }
}
