/** `other-part`: the host uses another chip's commands, or another chip gave its ID. */
import type { Frame } from '../../../model/frame.js';
import { allParts, commonParts } from '../../../model/parts/index.js';
import { writableQe, type Part } from '../../../model/parts/part.js';
import { listed } from '../../../support/lists.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';
import type { Reading } from '../replay.js';

export function otherParts(run: FailedRun): Hypothesis[] {
  const id = run.baseline.misread.find(({ command }) => command?.action === 'read-jedec-id');
  const gaveId = ({ jedecId }: Part): boolean => jedecId.every((byte, at) => byte === id?.data[at]);
  const parts = id ? allParts().filter(gaveId) : run.baseline.garbled.length > 0 ? commonParts() : [];
  return parts.filter(({ name }) => name !== run.part.name).map((part) => asPart(run, part, id !== undefined));
}

function asPart(run: FailedRun, part: Part, byId: boolean): Hypothesis {
  const { baseline, options } = run;
  const setsItsQe = (reading: Reading): boolean =>
    run.visibility.live && setsQe(reading, part) && !setsQe(baseline, run.part);
  const unlikeness = +(part.vcc.nominal !== run.part.vcc.nominal) / 8 + +(part.sizeBytes !== run.part.sizeBytes) / 16;
  return {
    kind: 'other-part',
    message(equals) {
      const alike = equals.flatMap((other) => other.part?.name ?? []);
      const also = alike.length > 0 ? ` (or ${listed(alike, 'or')})` : '';
      return byId
        ? `the recorded flash answers as ${part.name}${also} does, not as ${run.part.name}`
        : `this host is written for ${part.name}${also}, not for ${run.part.name}; ` +
            `if ${run.part.name} is the flash on the board, the findings say what to change`;
    },
    flags: ['--part', part.name],
    part,
    // The user's status, supply and saved state do not apply to another part.
    options: { ...options, status: undefined, vcc: undefined, temp: undefined, load: undefined, loadState: undefined },
    // A status write that sets QE on this part only is strong evidence, so it ranks above "QE was set from the start".
    cost: (reading) => (setsItsQe(reading) ? 0 : 2) + unlikeness,
    explains: ['misread'],
    // Almost any one opcode or dummy count fits some part, so one command is not enough evidence.
    witness: (reading) => byId || setsItsQe(reading) || foreignOpcodes(reading, baseline) > 1,
  };
}

/** The host turns QE on, and then uses it. */
function setsQe({ firstStatus, lastStatus, done }: Reading, part: Part): boolean {
  const qe = writableQe(part);
  return (lastStatus & ~firstStatus & qe) !== 0 && done.some(({ command }) => command?.needsQe);
}

/** How many opcodes run on the other part, and mean something else or nothing on the user's. */
function foreignOpcodes({ done }: Reading, { frames }: Reading): number {
  const isForeign = ({ index, opcode, command }: Frame): boolean => {
    const ours = frames[index - frames[0].index];
    return ours?.opcode === opcode && (ours.command?.action !== command?.action || ours.ignored === 'status-length');
  };
  return new Set(done.filter(isForeign).map(({ opcode }) => opcode)).size;
}
