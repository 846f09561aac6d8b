/** `other-part`: the host speaks another chip's language, or another chip answered it. */
import { commonParts } from '../../../model/parts/index.js';
import { bitMask, kindMask, type Part } from '../../../model/parts/part.js';
import { listed } from '../../../support/lists.js';
import { hexDigits } from '../../../support/units.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';

const writableQe = (part: Part): number => bitMask(part, 'QE') & kindMask(part, 'writable');

export function otherParts(run: FailedRun): Hypothesis[] {
  const { garbled } = run.baseline;
  // Some part or other has most opcodes, so one of them with nothing after it shows no more than its finding does.
  const lone = garbled.length === 1 && garbled[0].clocks <= 8;
  if (lone) return [];
  return commonParts()
    .filter(({ name }) => name !== run.part.name)
    .flatMap((part) => {
      const qe = writableQe(part) & ~part.deliveredStatus;
      const preset = qe !== 0 && run.visibility.live;
      return [asPart(run, part), ...(preset ? [asPart(run, part, part.deliveredStatus | qe)] : [])];
    });
}

function asPart(run: FailedRun, part: Part, status?: number): Hypothesis {
  const { baseline, options } = run;
  // A status write that sets QE only on this part is better evidence than anything that QE set from the start would be.
  const setsQe = (reading: Reading, owner: Part): boolean =>
    run.visibility.live && (reading.lastStatus & ~reading.firstStatus & writableQe(owner)) !== 0;
  const unlikeness = +(part.vcc.nominal !== run.part.vcc.nominal) / 8 + +(part.sizeBytes !== run.part.sizeBytes) / 16;
  return {
    kind: 'other-part',
    message(equals) {
      const names = new Set(equals.flatMap((other) => other.part?.name ?? []));
      const alike = [...names].filter((name) => name !== part.name);
      const also = alike.length > 0 ? ` (or ${listed(alike, 'or')})` : '';
      return baseline.garbled.length === 0
        ? `the recorded flash answers as ${part.name}${also} does, not as ${run.part.name}`
        : `this host is written for ${part.name}${also}${status === undefined ? '' : ' with QE set'}, not for ${run.part.name}; ` +
            `if ${run.part.name} is the flash on the board, the findings say what to change`;
    },
    flags: ['--part', part.name, ...(status === undefined ? [] : ['--status', `0x${hexDigits(status, 1)}`])],
    part,
    // The user's status, supply and saved state describe the user's part.
    options: { ...options, status, vcc: undefined, temp: undefined, load: undefined, loadState: undefined },
    cost: (reading) =>
      (setsQe(reading, part) && !setsQe(baseline, run.part) ? 0 : status === undefined ? 2 : 3) + unlikeness,
    explains: ['misread'],
    witness: (reading) => setsQe(reading, part) || readsOtherwise(reading, baseline),
  };
}

/**
 * Some frame is another command on that part, or has another answer. A part that merely has no HOLD# or a fixed QE fits
 * too, and so does one whose longer dummy phase covers up a single late release.
 */
function readsOtherwise({ done }: Reading, { frames, garbled, misread }: Reading): boolean {
  const troubled = new Set([...garbled, ...misread]);
  const weights = done.map(({ index, command, dataClock }): number => {
    const ours = frames[index - frames[0].index];
    if (ours?.opcode !== command?.opcode) return 0;
    if (ours.command?.action !== command?.action) return 1;
    if (!troubled.has(ours)) return 0;
    if (ours.ignored === 'status-length') return 1;
    if (misread.includes(ours) && (command?.action !== 'read' || ours.dataClock !== dataClock)) return 1;
    return ours.dataClock === dataClock ? 0 : 0.5;
  });
  return weights.reduce((sum, weight) => sum + weight, 0) >= 1;
}
