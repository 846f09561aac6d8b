/** How often the likely cause of a mutant is the one that it was made with. */
import { FLASH_OPTIONS } from '../../../src/harness/inputs/options.js';
import type { LikelyCause, RunResult } from '../../../src/harness/results/result.js';
import { parseOptions } from '../../../src/support/option.js';
import { legalProgram } from '../../mutants/legal.js';
import { FAMILY, mutantOf, type Mutant } from '../../mutants/mutant.js';
import { harmOf } from '../../mutants/oracle.js';

/** The harmful mutants of these legal programs. */
export function harmfulMutants(firstSeed: number, seeds: number): Mutant[] {
  return Array.from({ length: seeds }, (_, at) => firstSeed + at).flatMap((seed) => {
    const legal = legalProgram(seed);
    return Array.from({ length: FAMILY }, (_, at) => mutantOf(seed * FAMILY + at, legal)).filter(({ harm }) => harm);
  });
}

/** What a fault of one frame is, where the program has no other command: a fault of the whole run. */
const IF_ALONE: Readonly<Record<string, readonly string[]>> = {
  'lane late': ['bit-shift', 'spi-mode'],
  'lane stuck': ['stuck-pin'],
  'lane not driven': ['stuck-pin'],
  'lane never released': ['stuck-pin'],
  'HOLD# low': ['stuck-pin'],
};

/**
 * The cause is true of the mutant, though its label says otherwise: a host whose write of QE is dropped does expect QE
 * to be set. For options the oracle decides: with them, the host must read what it means to.
 */
function isTrueOf({ mutation, program }: Mutant, { kind, options = [] }: LikelyCause): boolean {
  if (mutation === 'frame split' && kind === 'split-frames') return true;
  if (kind !== 'start-state' && kind !== 'other-part') {
    return program.transfers.filter(({ command }) => command).length === 1 && IF_ALONE[mutation]?.includes(kind);
  }
  const written = Object.fromEntries(options.flatMap((flag, at) => (at % 2 ? [] : [[flag.slice(2), options[at + 1]]])));
  const fitted = { ...program.fitted, ...parseOptions(FLASH_OPTIONS, written) };
  try {
    return options.length > 0 && harmOf({ ...program, fitted }) === undefined;
  } catch {
    return false;
  }
}

/** Failed runs by what they were told: their label's kind, another true cause, nothing, or a wrong cause. */
class Tally {
  labelled = 0;
  alsoTrue = 0;
  none = 0;
  wrong = 0;

  get runs(): number {
    return this.labelled + this.alsoTrue + this.none + this.wrong;
  }

  toString(): string {
    const shares = Object.entries(this).map(([name, n]) => `${name} ${n} (${((100 * n) / this.runs).toFixed(2)}%)`);
    return `${this.runs} runs: ${shares.join(', ')}`;
  }
}

export class Rates {
  /** Faults of the whole run, which have a kind, and all others. */
  readonly caused = new Tally();
  readonly plain = new Tally();
  /** For each kind, the runs that were told it. */
  readonly kinds = new Map<string, Tally>();
  /** The mutants that were told wrongly, or not told what they should have been. */
  readonly misses = new Map<string, number[]>();

  /** A run that passes is not replayed, and counts for neither. */
  add(mutant: Mutant, { verdict, flashes }: RunResult): void {
    if (verdict === 'pass') return;
    const { id, mutation, cause } = mutant;
    const told = flashes[0]?.likelyCause;
    const outcome = !told ? 'none' : told.kind === cause ? 'labelled' : isTrueOf(mutant, told) ? 'alsoTrue' : 'wrong';
    (cause ? this.caused : this.plain)[outcome]++;
    if (told) this.kinds.set(told.kind, this.kinds.get(told.kind) ?? new Tally()).get(told.kind)![outcome]++;
    const miss = `${mutation}: ${told?.kind ?? 'none'}`;
    if (outcome === 'wrong' || (cause && !told)) this.misses.set(miss, [...(this.misses.get(miss) ?? []), id]);
  }

  toString(): string {
    return [
      `  faults of these kinds, ${this.caused}`,
      `  other faults, ${this.plain}`,
      ...[...this.kinds].sort().map(([kind, { runs, wrong }]) => `  ${kind}: named ${runs} times, ${wrong} wrongly`),
      ...[...this.misses]
        .sort()
        .map(([miss, ids]) => `    ${miss}: ${ids.length}, such as ${ids.slice(0, 4).join(' ')}`),
    ].join('\n');
  }
}
