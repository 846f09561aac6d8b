/** The worker pool. */
import { availableParallelism } from 'node:os';

/**
 * Runs jobs in order, `width` at a time. After a failure it starts no more, aborts the signal that it gave to the
 * running ones, and lets them end before it throws.
 */
export async function inParallel<T>(
  jobs: readonly ((failed: AbortSignal) => Promise<T>)[],
  width = availableParallelism(),
): Promise<T[]> {
  const failure = new AbortController();
  const results: T[] = [];
  const queue = jobs.entries();
  const worker = async (): Promise<void> => {
    for (const [index, job] of queue) {
      if (failure.signal.aborted) return;
      results[index] = await job(failure.signal);
    }
  };
  const workers = Array.from({ length: Math.min(width, jobs.length) }, worker);
  await Promise.all(workers.map((each) => each.catch((error: unknown) => failure.abort(error))));
  failure.signal.throwIfAborted();
  return results;
}
