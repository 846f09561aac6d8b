import { UserError } from '../../support/errors.js';
import { type OptionTable, text } from '../../support/option.js';
import { parseRate, parseTime } from '../../support/units.js';
import type { TimeBase } from '../../trace/formats/format.js';
import { parseTimescale } from '../../trace/formats/trace-clock.js';

function timescale(value: string): TimeBase {
  const hz = parseRate(value);
  const fs = hz ? Math.round(1e15 / hz) : parseTimescale(value);
  if (fs === undefined)
    throw new UserError(`"${value}" is not a time scale, such as 1ns or 100fs, or a rate, such as 100MHz`);
  return { tickFs: fs, tickIsRate: hz !== undefined };
}

function samplePeriod(value: string): number {
  const hz = parseRate(value);
  return hz ? Math.ceil(1e12 / hz) : parseTime(value);
}

export const TRACE_OPTIONS = {
  cs: { value: 'NAME', help: 'the signal that is CS#; ~NAME inverts, and a list checks several flashes', parse: text },
  sclk: {
    value: 'NAME',
    help: "the signal that is SCLK; any pin may be an expression, such as 'en & ~clk'",
    parse: text,
  },
  io: { value: 'NAME[,NAME...]', help: 'the data pads: one vector, or bits with IO0 (MOSI) first', parse: text },
  ioOut: { value: 'NAME[,NAME...]', help: "with no pads in the trace: the host's outputs", parse: text },
  ioOe: { value: 'NAME[,NAME...]', help: "the host's output enables; ~NAME if active low", parse: text },
  ioIn: { value: 'NAME[,NAME...]', help: "with no pads in the trace: the host's inputs", parse: text },
  wp: { value: 'NAME', help: 'the signal that is WP#, beside two lanes', parse: text },
  hold: { value: 'NAME', help: 'the signal that is HOLD#, beside two lanes', parse: text },
  reset: { value: 'NAME', help: "the signal that is the flash's RESET#", parse: text },
  resolution: {
    value: 'TIME|RATE',
    help: "a logic analyser's sampling; misses of one sample pass (default: as the file says)",
    parse: samplePeriod,
  },
  deglitch: { value: 'TIME', help: 'ignore high pulses of CS# that last no longer than this', parse: parseTime },
  tick: {
    value: 'TIME|RATE',
    help: "one tick or sample, in place of a waveform's own time scale, or for a harness that counts ticks",
    parse: timescale,
  },
  from: { value: 'TIME', help: 'judge only the frames that begin at this time or later', parse: parseTime },
  to: { value: 'TIME', help: 'stop at this time', parse: parseTime },
} as const satisfies OptionTable;
