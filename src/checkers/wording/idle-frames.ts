/** The messages for frames that achieve nothing, or that hide a command. */
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { bitMask, type Part } from '../../model/parts/part.js';
import { IO } from '../../model/pins.js';
import { plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { EventOf } from './hazards.js';
import { commandText, inFrame, lanePins } from './phrases.js';

const NONE_DELIVERED = 'no read of the whole run delivered a byte of known data';

/** `split`: the next frame had no command, and so is probably the data. `none`: no read of the run delivered. */
export function wordEmptyRead(frame: Frame, split: boolean, none: boolean): Wording {
  const { clocks, dataClock } = frame;
  const where = clocks === dataClock ? 'just as its data was due' : `and its data begins after ${dataClock}`;
  return {
    message: `${commandText(frame)} delivered no byte: ${frame.endPs === undefined ? 'the run ended' : 'CS# rose'} after ${plural(clocks, 'clock')}, ${where}`,
    notes: [
      inFrame(frame),
      split && 'the next frame had clocks but no command, as if it were the rest of this one',
      none && NONE_DELIVERED,
    ],
    help: frame.endPs === undefined ? 'let the run go on until the data has come, or see why SCLK stopped' : undefined,
    section: frame.command?.section,
  };
}

export function wordUndefinedData(frame: Frame, undriven: boolean, none: boolean): Wording {
  return {
    message: `every byte that ${commandText(frame)} returned was ${undriven ? 'Z' : 'X'}, which no real flash sends`,
    notes: [inFrame(frame), none && NONE_DELIVERED],
    help: undriven
      ? 'nothing answered: the flash may be in deep power-down, QPI or continuous read, or its data lanes not connected'
      : 'either the host still drives the lanes, or the flash model has no image; a dump of the output enables tells which',
    pins: lanePins(frame.command?.dataLanes === 4 ? IO : 3),
    section: frame.command?.section,
  };
}

export function wordLateData({ frame, bytes }: EventOf<'late-data'>): Wording {
  return {
    message: `${commandText(frame)} returned X for ${plural(bytes, 'byte')}, and then known data`,
    help: 'either the host lets go of the lanes too late, or the flash model has no data there; a dump of the output enables tells which',
    pins: lanePins(frame.command?.dataLanes === 4 ? IO : 3),
  };
}

/** `measured`: on a board, where a 0 is a real level. */
export function wordLowHold(frame: Frame, measured: boolean, part: Part): Wording {
  const qe = bitMask(part, 'QE');
  const fitted = qe ? `; if the flash is fitted with QE set, say --status 0x${qe.toString(16)}` : '';
  return {
    message: measured
      ? `HOLD# (IO3) was low all through ${commandText(frame)}, so the flash takes none of it`
      : `HOLD# (IO3) read 0 all through ${commandText(frame)}: it is low, or undriven, which two states show as 0`,
    notes: [inFrame(frame), !measured && "a four-state run, or the host's output enables, would settle which"],
    help: `drive IO3 high in one- and two-lane commands, or give it a pull-up${fitted}`,
  };
}

export const wordNeverHigh = (): Wording => ({
  message: 'CS# was low from the start of the run to its end, so all its clocks were one frame',
  notes: ['a real flash may take no command until it has seen CS# fall (W25Q128JV datasheet 4.1)'],
  help: 'drive CS# high at power-up and between commands',
  pins: ['CS#', 'SCLK'],
});

export function wordTimingDependentHold(frame: Frame, write: Frame | undefined): Wording {
  return {
    message: `IO3 was not high in ${commandText(frame)}, before the host had read that its status write was over; on a slower chip IO3 is still HOLD#`,
    notes: [inFrame(frame)],
    help: 'keep IO3 high until a status read shows WIP=0',
    cause: write,
  };
}

export function wordSwallowed(frame: Frame, command: Command, clock: number): Wording {
  return {
    message: `IO0 spelled ${commandText(command)} from clock ${clock + 1} of ${commandText(frame)}, where the flash does not listen`,
    notes: [
      inFrame(frame),
      "CS# did not rise before it, so if that was a command it is lost; it may also be don't-care bits",
    ],
  };
}

export function wordUnaccounted(frame: Frame): Wording {
  const { clocks, heldClocks, ignored } = frame;
  const held = heldClocks > 0 ? `, ${heldClocks} of them under HOLD#` : '';
  return {
    message: `${commandText(frame)} took ${plural(clocks, 'clock')}${held}, and achieved nothing${ignored ? ` (${ignored})` : ''}`,
    notes: [inFrame(frame)],
  };
}
