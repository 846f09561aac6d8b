/** `contention`, as output enables show it and as a trace of pads does. */
import type { Frame } from '../../model/frame.js';
import { formatTime, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { Interval } from '../result.js';
import { commandText, inFrame, lanePins, lanesText } from './phrases.js';

export interface Overlap extends Interval {
  readonly lanes: number;
  /** The host never released the lanes, as opposed to driving them again too early. */
  readonly atTurnaround: boolean;
}

const STAY_OFF = 'keep the output enables off until CS# has risen';

export const contentionKey = (what: 'turnaround' | 'early return', { command }: Frame): string =>
  `${command?.dataLanes}-lane ${what}`;

function turnaroundHelp(frame: Frame): string {
  const { dataClock, dummyClock, command } = frame;
  if (command?.dataLanes === 1) return "never drive IO1 in a one-lane command: it is the flash's output, SO";
  const dummy = plural(dataClock - dummyClock, 'dummy clock');
  return `release the lanes by the falling edge of clock ${dataClock}: ${commandText(frame)} has ${dummy} here`;
}

/** `misread`: the frame has a `lost-opcode` too, so the host did not mean this read. */
function inRead(message: string, help: string, lanes: number, frame: Frame, misread: boolean): Wording {
  return {
    message,
    notes: [inFrame(frame), misread && 'the host meant another command, which the flash took for a read'],
    help: misread ? 'mend the lost-opcode in this frame, and this goes with it' : help,
    pins: lanePins(lanes),
    section: frame.command?.section,
  };
}

export function wordOverlap({ lanes, fromPs, toPs, atTurnaround }: Overlap, frame: Frame, misread: boolean): Wording {
  const what = `${lanesText(lanes)} for ${formatTime(toPs - fromPs)}`;
  const message = atTurnaround
    ? `the host was still driving ${what} after the flash began to send data`
    : `the host drove ${what} while the flash was sending data`;
  return inRead(message, atTurnaround ? turnaroundHelp(frame) : STAY_OFF, lanes, frame, misread);
}

export function wordResetOverlap({ lanes, fromPs, toPs }: Overlap, frame: Frame): Wording {
  return {
    message: `a frame of ones ran into the flash's read data, and both drove ${lanesText(lanes)} for ${formatTime(toPs - fromPs)}`,
    notes: [inFrame(frame)],
    pins: lanePins(lanes),
  };
}

export function wordPartlyX(lanes: number, frame: Frame, misread: boolean): Wording {
  const message = `${lanesText(lanes)} showed X in part of a byte of read data, as two drivers on one lane do`;
  return inRead(message, turnaroundHelp(frame), lanes, frame, misread);
}

export function wordLateX(lanes: number, frame: Frame, forPs: number): Wording {
  const message = `${lanesText(lanes)} stayed X for ${formatTime(forPs)} of the first bits of read data, as when the host lets go late`;
  const wording = inRead(message, turnaroundHelp(frame), lanes, frame, false);
  const doubt = "it may also be a slow flash model; the host's output enables would settle which";
  return { ...wording, notes: [...(wording.notes ?? []), doubt] };
}

export function wordCollision(lanes: number): Wording {
  return {
    message: `${lanesText(lanes)} turned X after the last clock of a read, as when the host drives while the flash still does`,
    help: STAY_OFF,
    pins: lanePins(lanes),
  };
}
