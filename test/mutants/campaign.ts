/** Plays legal programs and their harmful mutants in every view, and holds the verdicts against the oracle. */
import type { RunResult } from '../../src/harness/results/result.js';
import { legalProgram } from './legal.js';
import { FAMILY, mutantOf, type Mutant } from './mutant.js';
import { excuseOf, harmOf, type Plea } from './oracle.js';
import type { Program } from './program.js';
import { sightOf, VIEWS, type Player, type View } from './views.js';

/** A harmful mutant that passed in silence with no excuse, or a legal program that failed. */
export interface Miss {
  /** Misses of one kind probably have one cause. */
  readonly kind: string;
  readonly views: readonly View[];
  /** The arguments of main.ts that show it. */
  readonly repeat: string;
}

/** How many families are made at once, so that the seats of a simulator's process are full. */
const AT_ONCE = 50;

const rulesOf = ({ findings }: RunResult, severity: string): string[] => [
  ...new Set(findings.filter((finding) => finding.severity === severity).map(({ rule }) => rule)),
];

export class Campaign {
  /** By outcome, then by view. */
  readonly counts: Record<string, Partial<Record<View, number>>> = {};
  readonly misses: Miss[] = [];
  mutants = 0;

  constructor(private readonly player: Player) {}

  /** The legal programs of these seeds, each with FAMILY mutants. */
  async run(firstSeed: number, seeds: number): Promise<this> {
    for (let from = firstSeed; from < firstSeed + seeds; from += AT_ONCE) {
      await this.runSome(Array.from({ length: Math.min(AT_ONCE, firstSeed + seeds - from) }, (_, at) => from + at));
    }
    return this;
  }

  private async runSome(seeds: readonly number[]): Promise<void> {
    const legals = seeds.map(legalProgram);
    const mutants = seeds.flatMap((seed, at) =>
      Array.from({ length: FAMILY }, (_, member) => mutantOf(seed * FAMILY + member, legals[at])),
    );
    const harmful = mutants.filter(({ harm }) => harm);
    this.mutants += mutants.length;
    const results = await this.player.play([...legals, ...harmful.map(({ program }) => program)]);
    const resultOf = (program: Program, view: View): RunResult => results.get(program)![view];

    legals.forEach((legal, at) => {
      const harm = harmOf(legal) ?? excuseOf(legal, legal).flaw;
      if (harm) throw new Error(`legal program ${seeds[at]} is not legal: ${harm}`);
      this.tally(`legal ${seeds[at]}`, (view) => judgeLegal(resultOf(legal, view)));
    });
    for (const mutant of harmful) {
      const { id, program, legal } = mutant;
      this.tally(`mutant ${id}`, (view) => judgeMutant(mutant, view, resultOf(program, view), resultOf(legal, view)));
    }
  }

  private tally(repeat: string, judge: (view: View) => Judgement): void {
    const kinds = new Map<string, View[]>();
    for (const view of VIEWS) {
      const { outcome, miss } = judge(view);
      const row = (this.counts[outcome] ??= {});
      row[view] = (row[view] ?? 0) + 1;
      if (miss) kinds.set(miss, [...(kinds.get(miss) ?? []), view]);
    }
    for (const [kind, views] of kinds) this.misses.push({ kind, views, repeat });
  }
}

interface Judgement {
  readonly outcome: string;
  readonly miss?: string;
}

function judgeLegal(result: RunResult): Judgement {
  if (result.verdict === 'fail') {
    return { outcome: 'legal: FAILED', miss: `false alarm: ${result.error ?? rulesOf(result, 'error').join(', ')}` };
  }
  const warnings = rulesOf(result, 'warning');
  return { outcome: warnings.length > 0 ? `legal: warned of ${warnings.join(', ')}` : 'legal: clean' };
}

function judgeMutant(
  { program, legal, mutation, shows }: Mutant,
  view: View,
  result: RunResult,
  ofLegal: RunResult,
): Judgement {
  if (result.verdict === 'fail') return { outcome: 'harmful: failed' };
  // A warning that the legal program gets too tells the user nothing.
  const usual = rulesOf(ofLegal, 'warning');
  if (rulesOf(result, 'warning').some((rule) => !usual.includes(rule))) return { outcome: 'harmful: warned' };
  const { excuse, flaw = 'hidden state' }: Plea = shows ? {} : excuseOf(program, legal, sightOf(view, program));
  return excuse
    ? { outcome: `excused: ${excuse}` }
    : { outcome: 'harmful: SILENT', miss: `silent: ${flaw} (${mutation})` };
}
