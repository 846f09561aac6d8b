import { causeOf, UserError } from '../support/errors.js';
import { EXIT } from './invocation.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** npm and make forward a signal that the terminal has also sent, so a second one this soon is the same request. */
const SAME_REQUEST_MS = 1000;

/** Runs `work` with a signal that aborts on an interrupt or when standard output is lost. A second interrupt exits. */
export async function interruptible<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let firstAt: number | undefined;
  const onSignal = (name: string): void => {
    firstAt ??= Date.now();
    if (Date.now() - firstAt > SAME_REQUEST_MS) process.exit(EXIT.unchecked);
    controller.abort(new UserError(`interrupted by ${name}`));
  };
  const onOutputLost = (error: Error): void =>
    controller.abort(new UserError(`cannot write to standard output: ${causeOf(error)}`));
  // A sweep holds a channel to each of its jobs, which closes even if the sweep is killed outright.
  const onOrphaned = (): void => controller.abort(new UserError('the process that started this run is gone'));
  process.on('disconnect', onOrphaned);
  for (const name of SIGNALS) process.on(name, onSignal);
  process.stdout.on('error', onOutputLost);
  try {
    return await work(controller.signal);
  } finally {
    process.off('disconnect', onOrphaned);
    for (const name of SIGNALS) process.off(name, onSignal);
    process.stdout.off('error', onOutputLost);
  }
}
