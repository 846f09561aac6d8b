import { UserError } from '../../support/errors.js';
import { type OptionTable, text } from '../../support/option.js';
import { parseTime } from '../../support/units.js';
import { parseTimescale } from '../../trace/formats/trace-clock.js';

function timescale(value: string): number {
  const fs = parseTimescale(value);
  if (fs === undefined) throw new UserError(`"${value}" is not a time scale, such as 1ns or 100fs`);
  return fs;
}

export const TRACE_OPTIONS = {
  cs: { value: 'NAME', help: 'the signal that is CS#; ~NAME inverts, and a list checks several flashes', parse: text },
  sclk: { value: 'NAME', help: 'the signal that is SCLK', parse: text },
  io: { value: 'NAME[,NAME...]', help: 'the data pads: one vector, or bits with IO0 (MOSI) first', parse: text },
  ioOut: { value: 'NAME[,NAME...]', help: "with no pads in the trace: the host's outputs", parse: text },
  ioOe: { value: 'NAME[,NAME...]', help: "the host's output enables; ~NAME if active low", parse: text },
  ioIn: { value: 'NAME[,NAME...]', help: "with no pads in the trace: the host's inputs", parse: text },
  reset: { value: 'NAME', help: "the signal that is the flash's RESET#", parse: text },
  resolution: { value: 'TIME', help: "a logic analyser's time between samples; smaller misses pass", parse: parseTime },
  deglitch: { value: 'TIME', help: 'ignore high pulses of CS# that last no longer than this', parse: parseTime },
  tick: { value: 'TIME', help: "the length of one tick, in place of the file's $timescale", parse: timescale },
  from: { value: 'TIME', help: 'judge only the frames that begin at this time or later', parse: parseTime },
  to: { value: 'TIME', help: 'stop at this time', parse: parseTime },
} as const satisfies OptionTable;
