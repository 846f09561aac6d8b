/** Gives the search for a likely cause new flashes to replay on. */
import type { Finding } from '../checkers/result.js';
import { findLikelyCause } from '../checkers/cause/likely-cause.js';
import type { LikelyCause, Source } from './results/result.js';
import { FlashHarness } from './harness.js';

/** `failing`: those of the flash's findings that are to be explained. `pins`: the signals of a waveform. */
export function diagnose(
  harness: FlashHarness,
  failing: readonly Finding[],
  pins?: Source['pins'],
): LikelyCause | undefined {
  const { name, flash, options, visibility, waivers, buffer, contents } = harness;
  return findLikelyCause({
    part: flash.part,
    options,
    visibility,
    buffer,
    failing,
    signalOf: (pin) => pins?.[pin],
    open(assumed, tap) {
      const state = assumed.options.loadState === undefined ? undefined : contents.state;
      const replay = new FlashHarness({
        ...assumed,
        name,
        waivers,
        contents: { ...contents, state },
        taps: [() => tap],
      });
      replay.buffer.stop();
      return replay;
    },
  });
}
