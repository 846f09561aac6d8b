import { setTimeout as sleep } from 'node:timers/promises';

/** The one limit on the wall clock, as in .mocharc.json. It only ends what hangs, so no machine may be that slow. */
export const PATIENCE_MS = 900_000;

const POLL_MS = 20;

export async function eventually(condition: () => unknown): Promise<void> {
  for (let waited = 0; !(await condition()); waited += POLL_MS) {
    if (waited >= PATIENCE_MS / 2) throw new Error(`never came true: ${condition}`);
    await sleep(POLL_MS);
  }
}
