/** After a run: whether each `--replace` and `--watch` took effect, and what to add where no flash connected. */
import { noFlash } from '../../harness/no-flash.js';
import type { Session } from '../../harness/session.js';
import type { Outcome } from '../../harness/results/result.js';
import { listed } from '../../support/lists.js';
import type { Aftermath } from '../serve.js';
import { flagOf, type ModelChoice } from './choice.js';
import type { Adaptation } from './hook.js';

export interface Bench {
  readonly choices: readonly ModelChoice[];
  /** The flash model that the sources may hold, in words. */
  readonly suggest: () => Promise<string | undefined>;
  /** For a build of the user's own: what its compilers said, and whether any ran. */
  readonly build?: Adaptation & { readonly compiled: boolean; readonly compilers: readonly string[] };
}

export async function judgeModels(
  outcome: Outcome,
  after: Aftermath,
  session: Session,
  bench: Bench,
): Promise<Outcome> {
  const { choices, build } = bench;
  const connected = session.harnesses.length + after.adapted.size > 0;
  if (build?.problem !== undefined) return { ...outcome, error: build.problem };
  for (const text of build?.reaches ?? []) session.notice(text);
  for (const harness of session.harnesses) {
    const choice = choices.find((each) => flagOf(each) === after.adapted.get(harness.name));
    if (choice && !choice.pullups && harness.findings().some(isFloatingSidePin))
      session.notice(
        `if the board has pull-ups that the bench lacks, state them, IO3 first, as in ${flagOf(choice)}:PULLUP=1100`,
      );
  }
  const ended = outcome.error === undefined && !after.cutShort;
  const idle = choices.find((choice) => ![...after.adapted.values()].includes(flagOf(choice)));
  if (idle) return ended ? { ...outcome, error: `${flagOf(idle)}: ${await whyIdle(idle, bench)}` } : outcome;
  const suggestion = connected ? undefined : await bench.suggest();
  // With no model to suggest, the session judges: a TypeScript test may simulate a design that has no flash.
  if (suggestion === undefined) return outcome;
  if (ended) return { ...outcome, error: noFlash(suggestion) };
  session.notice(suggestion);
  return outcome;
}

const isFloatingSidePin = ({ rule, key }: { rule: string; key?: string }): boolean =>
  rule === 'floating-pin' && (key === 'WP#' || key === 'HOLD#');

async function whyIdle({ module }: ModelChoice, { build, suggest }: Bench): Promise<string> {
  if (build && !build.compiled && build.met.length === 0) {
    return (
      `the command did not call ${listed(build.compilers, 'or')}. If its build was up to date, have it build afresh, as \`make -B\` ` +
      'does; if it names a compiler by its path, give that the flags of `qspi-cosim flags`. For a VHDL model, see docs/vhdl.md'
    );
  }
  if (build && !build.met.includes(module)) return noSuchModule(await suggest());
  return 'no simulation with an instance of it ran';
}

export const noSuchModule = (suggestion: string | undefined): string =>
  `the build has no module of that name${suggestion === undefined ? '' : `; ${suggestion}`}`;
