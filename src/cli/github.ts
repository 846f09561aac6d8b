/** Tells GitHub Actions of a run or a sweep. */
import { appendFileSync, statSync } from 'node:fs';
import { causeOf } from '../support/errors.js';
import { parseOptions, type Written } from '../support/option.js';
import { REPORT_OPTIONS } from './options/report.js';

export function isOnGitHub(written: Written): boolean {
  const { github } = parseOptions({ github: REPORT_OPTIONS.github }, written);
  return github ? github === 'on' : process.env.GITHUB_ACTIONS === 'true';
}

/** `summary` gives Markdown of at most so many bytes. Earlier commands of the step may have used some of its room. */
export async function tellGitHub(
  terminal: NodeJS.WriteStream,
  annotations: string,
  summary: (roomBytes: number) => string,
): Promise<void> {
  const { SUMMARY_BYTES } = await import('../report/markdown.js');
  // A workflow command must start its line, and the simulator's last line may be unfinished.
  terminal.write(`\n${annotations}`);
  const file = process.env.GITHUB_STEP_SUMMARY;
  if (!file) return;
  try {
    const text = summary(SUMMARY_BYTES - (statSync(file, { throwIfNoEntry: false })?.size ?? 0) - 1);
    if (text === '') throw new Error('it is full');
    appendFileSync(file, `${text}\n`);
  } catch (error) {
    console.error(`warning: cannot add to the job summary ${file}: ${causeOf(error)}`);
  }
}
