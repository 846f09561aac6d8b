/** Ends a simulation: judges the test, and writes its reports. */
import type { Session } from '../harness/session.js';
import type { RunResult, Source } from '../harness/results/result.js';
import { coverageShortfall, withVerdict } from '../harness/results/verdict.js';
import { causeOf } from '../support/errors.js';
import { plural } from '../support/units.js';
import { amend, textOf, type Evidence } from './evidence.js';
import type { TestReports } from './reports.js';
import type { Simulator } from './simulator.js';
import { identity, type WatchedFlash } from './watched-flash.js';

/** What the tests of one suite share. */
export interface Suite {
  /** Takes the result of a test as its reports have it. */
  readonly onResult: (result: RunResult) => void;
  /** The warnings that have been shown. */
  readonly warned: Set<string>;
}

interface Run extends Pick<Suite, 'warned'> {
  readonly simulator: Simulator;
  readonly session: Session;
  readonly source: Source;
  readonly watched: readonly WatchedFlash[];
  readonly evidence: Evidence;
  readonly reports: TestReports;
}

export class Ending {
  backgroundFailure: Error | undefined;
  private finishing: Promise<RunResult> | undefined;
  /** Why the simulator failed, if it did. */
  private crash: string | undefined;

  constructor(private readonly run: Run) {}

  /** Only the first call judges the run. */
  async close(check: boolean): Promise<RunResult> {
    if (this.finishing) return this.finishing;
    const result = await this.finish(this.backgroundFailure);
    const failure = check ? (this.backgroundFailure ?? this.complaint(result)) : undefined;
    if (failure) throw this.explained(failure);
    if (check) this.showWarnings();
    return result;
  }

  /** For a test that has thrown. Gives what to throw in its place. */
  async fail(thrown: unknown): Promise<unknown> {
    const trouble = await this.finish({ thrown }).then(
      () => '',
      (error: unknown) => `\n\n${causeOf(error)}`,
    );
    return this.explained(trouble ? amend(thrown, (message) => message + trouble) : thrown);
  }

  private finish(failure: Error | { thrown: unknown } | undefined): Promise<RunResult> {
    const { simulator, session, source, reports } = this.run;
    return (this.finishing ??= simulator.stop().then((outcome) => {
      this.crash = outcome.error ?? outcome.benchFailure;
      const result = session.finish(source, outcome);
      const benchFailure =
        outcome.benchFailure ?? (failure && headlineOf('thrown' in failure ? failure.thrown : failure));
      const findings = result.findings.map((finding) =>
        this.run.watched.some((flash) => flash.expects(finding))
          ? { ...finding, waived: true, waiverReason: 'the test expects it' }
          : finding,
      );
      reports.write(withVerdict({ ...result, findings, benchFailure }));
      return result;
    }));
  }

  /** Adds the findings and the waveform to an error, since they often show its cause. */
  private explained(error: unknown): unknown {
    const { evidence, session } = this.run;
    return amend(error, (message) => evidence.explain(message, session.harnesses));
  }

  private showWarnings(): void {
    const { watched, evidence, warned } = this.run;
    const warnings = watched
      .flatMap((flash) => flash.unexpected('warning'))
      .filter((each) => !warned.has(identity(each)));
    for (const warning of warnings) warned.add(identity(warning));
    if (warnings.length > 0) console.warn(`${evidence.render(warnings).join('\n\n')}\n`);
  }

  private complaint({ error, coverageGate }: RunResult): Error | undefined {
    const { watched } = this.run;
    const unexpected = watched.flatMap((flash) => flash.unexpected());
    if (this.crash !== undefined) return new Error(`the simulation failed: ${this.crash}`);
    if (unexpected.length > 0) return new Error(`the simulation ended with ${plural(unexpected.length, 'violation')}`);
    const reason = (watched.length > 0 ? error : undefined) ?? coverageShortfall(coverageGate);
    if (reason === undefined) return undefined;
    const idle = watched.every(({ harness }) => harness.commands === 0);
    return new Error(idle ? `${reason}; close({ check: false }) ends a test that is not about the flash` : reason);
  }
}

/** The first paragraph of the message, without the findings after it, which a report has anyway. */
const headlineOf = (thrown: unknown): string => textOf(thrown).split('\n\n')[0] || 'the test threw';
