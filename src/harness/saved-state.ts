/** `--save-state` at the end of a run. */
import { operationText } from '../checkers/wording/phrases.js';
import { saveState } from './inputs/state-file.js';
import type { FlashHarness } from './harness.js';

/**
 * Saves only from a run that was checked to its end, so that a crash spoils no earlier file. Gives what the user should know
 * about the file.
 */
export function saveStateOf({ name, flash, options }: FlashHarness, checked: boolean): string[] {
  const file = options.saveState;
  if (file === undefined) return [];
  if (!checked) return [`${file} was not written, as the run could not be checked; an earlier file of that name stays`];
  saveState(file, flash.snapshot());
  const { running, suspended } = flash.state.operations;
  return Object.entries({ 'still running': running, suspended }).flatMap(([how, active]) =>
    active
      ? `${file} leaves out the ${operationText(active.operation)} that was ${how} on ${name} as the run ended`
      : [],
  );
}
