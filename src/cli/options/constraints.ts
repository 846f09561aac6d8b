/** The options of `constraints`. */
import { portList, portName } from '../../report/constraints/ports.js';
import type { Range } from '../../report/constraints/render.js';
import { UserError } from '../../support/errors.js';
import { choice, text, type OptionTable } from '../../support/option.js';
import { parseTime } from '../../support/units.js';

function period(value: string): number {
  const ps = parseTime(value);
  if (ps > 0) return ps;
  throw new UserError('a period is longer than 0');
}

function range(value: string): Range {
  const times = value.split('..').map(parseTime);
  const [least, most = least] = times;
  if (times.length <= 2 && least <= most) return [least, most];
  throw new UserError(`"${value}" is not MIN..MAX with the shorter time first, such as 0.3ns..0.6ns`);
}

export const CONSTRAINTS_OPTIONS = {
  clock: { value: 'PORT', help: "the controller's clock; a name with a / is a pin", parse: portName },
  period: { value: 'TIME', help: 'its period, as it was in the run', parse: period },
  cs: { value: 'PORT', help: 'the port that is CS#', parse: portName },
  sclk: { value: 'PORT', help: 'the port that is SCLK', parse: portName },
  io: { value: 'PORTS', help: 'the data pads: one vector, or bits with IO0 (MOSI) first', parse: portList },
  ioOut: { value: 'PORTS', help: 'for split lanes: the outputs', parse: portList },
  ioOe: { value: 'PORTS', help: 'for split lanes: the output enables', parse: portList },
  ioIn: { value: 'PORTS', help: 'for split lanes: the inputs', parse: portList },
  sclkEdge: {
    value: 'rising|falling',
    help: 'the edge of the clock on which SCLK rises: falling for an inverted clock (default: a note says)',
    parse: choice('rising', 'falling'),
  },
  traceDelay: {
    value: 'MIN..MAX',
    help: "the delay of each wire, one way (default: half of the run's --board-delay)",
    parse: range,
  },
  sclkDelay: {
    value: 'MIN..MAX',
    help: 'a further delay of SCLK alone, such as that of STARTUPE2 (default: 0)',
    parse: range,
  },
  flash: { value: 'NAME', help: 'the instance to constrain, where the run had several', parse: text },
  format: { value: 'sdc|xdc', help: 'xdc is for Vivado (default: sdc)', parse: choice('sdc', 'xdc') },
} as const satisfies OptionTable;
