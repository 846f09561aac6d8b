/** What `run`, `exec` and `check` share: one session, its reports, and the exit code. */
import { explain } from '../harness/explain.js';
import type { Outcome, RunResult, Source } from '../harness/results/result.js';
import { Session } from '../harness/session.js';
import { checkPossible, resolveSettings } from '../harness/inputs/settings.js';
import { interruptible } from './interrupt.js';
import { EXIT, type Invocation } from './invocation.js';
import { openReports } from './reporting.js';

/** Feeds pin changes to the session's flashes until they end or `signal` aborts, whose reason is a UserError. */
export type Feed = (session: Session, signal: AbortSignal) => Promise<Outcome & { source?: Partial<Source> }>;

/** Whatever `feed` throws ends in reports too, with the findings so far. */
export async function judge(call: Invocation, source: Source, feed: Feed): Promise<number> {
  const { measurements, shmoo, error: unmeasured } = call.measured ?? {};
  const settings = { ...resolveSettings(call.written, call.config, call.flags), measurements };
  const reports = await openReports(call);
  try {
    return await interruptible(async (signal) => {
      const session = new Session(settings, reports.taps);
      const checked: Feed = async (...args) => {
        checkPossible(settings);
        return feed(...args);
      };
      const fed = await checked(session, signal).catch((error: unknown) => ({ error: explain(error), source: {} }));
      const { source: learnt, ...outcome } = fed;
      const interrupted = signal.aborted && { error: explain(signal.reason) };
      const ending = { ...outcome, error: outcome.error ?? unmeasured, ...interrupted };
      return exitCode(await reports.write({ ...session.finish({ ...source, ...learnt }, ending), shmoo }));
    });
  } finally {
    reports.discard();
  }
}

export function exitCode({ error, verdict }: Pick<RunResult, 'error' | 'verdict'>): number {
  if (error !== undefined) return EXIT.unchecked;
  return verdict === 'pass' ? EXIT.clean : EXIT.failed;
}
