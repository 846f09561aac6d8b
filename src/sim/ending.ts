/** Tells a bench that failed, which is exit 1, from a run that could not be checked to its end, which is exit 2. */
import { constants } from 'node:os';
import type { Bridge } from '../bridge/server.js';
import type { Outcome } from '../results/result.js';
import { plural } from '../support/units.js';
import type { OutputWatch } from './output-watch.js';
import type { Ending } from './process.js';

interface Evidence {
  readonly name: string;
  /** The process was a command of the user's own, with any number of simulators under it. */
  readonly foreign?: boolean;
  readonly ending: Ending;
  readonly watch: OutputWatch;
  readonly stats: Bridge['stats'];
  readonly timeoutMs: number;
}

export function judgeEnding(evidence: Evidence): Outcome {
  const { endedFor } = evidence.ending;
  const error = endedFor === 'stop' ? undefined : whyUnchecked(evidence);
  const complete = error === undefined && endedFor === undefined;
  return { error, benchFailure: evidence.watch.failure ?? (complete ? whyFailed(evidence) : undefined) };
}

function whyFailed({ name, foreign, ending: { exitCode }, watch }: Evidence): string | undefined {
  if (foreign && watch.failedTests > 0) return `${plural(watch.failedTests, 'cocotb test')} failed`;
  if (exitCode === 0) return undefined;
  // vvp does not say why it exits with 1.
  return `${name} exited with code ${exitCode}${!foreign && exitCode === 1 ? ', as it does on $stop' : ''}`;
}

function whyUnchecked({ name, foreign, ending, watch, stats, timeoutMs }: Evidence): string | undefined {
  if (ending.endedFor === 'time-out') {
    const advice = 'if it needs longer, raise --timeout; if not, look for a missing $finish or a loop with no delay';
    return `${name} was still running after ${timeoutMs / 1000} s; ${advice}`;
  }
  const signal = signalOf(ending);
  // Older Verilators abort on $stop and $fatal.
  if (signal !== undefined && !(signal === 'SIGABRT' && watch.failure)) return `${name} was ended by ${signal}`;
  if (watch.fault !== undefined && ending.exitCode !== 0 && (!foreign || stats.connections > 0))
    return `Verilator gave up: ${watch.fault}`;
  const lost = stats.crashes + stats.unfinished;
  if (lost > 0 && !foreign) return `${name} crashed, with exit code ${ending.exitCode}`;
  if (lost > 0) return `${plural(lost, 'simulation')} under ${name} crashed, or had not finished when it ended`;
  if (foreign && ending.exitCode !== 0 && stats.connections === 0) {
    return `${name} exited with code ${ending.exitCode} before any flash connected; its output says why`;
  }
  return undefined;
}

/** A shell reports a signal as 128 and its number. */
function signalOf({ signal, exitCode }: Ending): string | undefined {
  return signal ?? Object.entries(constants.signals).find(([, number]) => number + 128 === exitCode)?.[0];
}
