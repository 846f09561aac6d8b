/** The options of `run` and `exec`. */
import { modelChoice } from '../../sim/adapt/choice.js';
import { SIMULATORS } from '../../sim/simulators.js';
import { DEFAULT_TIMEOUT_MS, DEFAULT_TIMESCALE } from '../../sim/spec.js';
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { choice, integer, text, toggle, vcdFile, type OptionTable } from '../../support/option.js';
import { TRACE_OPTIONS } from './trace.js';

const MS_PER_UNIT: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, min: 60_000, h: 3_600_000 };

function wallTime(value: string): number {
  const [, number, unit] = /^(\d+\.?\d*)\s*(ms|s|min|m|h|)$/.exec(value.trim().toLowerCase()) ?? [];
  const ms = Math.round(Number(number) * MS_PER_UNIT[unit || 's']);
  if (!(ms > 0)) throw new UserError(`"${value}" is not a time on the wall clock, such as 90s, 10m or 2h`);
  return ms;
}

function timescale(value: string): string {
  const plain = value.replace(/\s/g, '').toLowerCase();
  const sizes = plain.split('/').map((time) => {
    const [, digits, unit] = /^(10{0,2})([fpnum]?)s$/.exec(time) ?? [];
    return digits === undefined ? NaN : digits.length + 3 * ['f', 'p', 'n', 'u', 'm', ''].indexOf(unit);
  });
  if (sizes.length === 2 && sizes[0] >= sizes[1]) return plain;
  throw new UserError(`"${value}" is not a unit and a precision at least as fine, such as ${DEFAULT_TIMESCALE}`);
}

function define(value: string): string {
  if (/^[A-Za-z_][\w$]*(=.*)?$/.test(value)) return value;
  throw new UserError(`write "${value}" as NAME or NAME=VALUE`);
}

const LIST = { repeat: true, adds: true, parse: text } as const;

const SHARED_OPTIONS = {
  replace: {
    value: 'MODULE',
    help: "put our flash in place of every instance of the bench's own model; MODULE:PORT=PIN,... states its pins, PORT=cs@PART each of several chips, and PULLUP=1100 the board's pull-ups",
    repeat: true,
    parse: modelChoice('replace'),
  },
  watch: {
    value: 'MODULE',
    help: "leave the bench's own model answering, and judge its pins as check would",
    repeat: true,
    parse: modelChoice('watch'),
  },
  timeout: {
    value: 'TIME',
    help: `the limit on the wall clock, such as 90s or 2h (default: ${DEFAULT_TIMEOUT_MS / 60_000}m)`,
    parse: wallTime,
  },
  workDir: {
    value: 'DIR',
    help: 'the folder to run in; other paths stay relative to this one',
    path: true,
    parse: text,
  },
} as const satisfies OptionTable;

export const EXEC_OPTIONS = {
  ...SHARED_OPTIONS,
  tick: TRACE_OPTIONS.tick,
} as const satisfies OptionTable;

export const RUN_OPTIONS = {
  sim: { value: 'NAME', help: `${listed(SIMULATORS, 'or')} (default: ${SIMULATORS[0]})`, parse: choice(...SIMULATORS) },
  top: { value: 'MODULE', help: 'the top module', parse: text },
  cocotb: {
    value: 'PYMODULE',
    help: 'run the cocotb tests in this module or .py file',
    repeat: true,
    path: (name) => name.endsWith('.py'),
    parse: text,
  },
  source: { ...LIST, value: 'FILE', help: 'a source, as FILE is; this is its name in qspi-cosim.json', path: true },
  fileList: { ...LIST, short: 'f', value: 'LIST', help: 'a list of sources and compiler flags', path: true },
  define: { ...LIST, short: 'D', value: 'N=V', help: 'define a macro', parse: define },
  include: { ...LIST, short: 'I', value: 'DIR', help: 'search this folder for `include files', path: true },
  library: { ...LIST, short: 'y', value: 'DIR', help: 'search this folder for missing modules', path: true },
  parameter: { ...LIST, short: 'P', value: 'N=V', help: 'set a parameter of the top module' },
  plusarg: { ...LIST, value: 'N=V', help: 'pass +N=V to the bench; a bare +N=V does the same' },
  buildFlag: { ...LIST, value: 'FLAG', help: 'pass one word to the compiler' },
  runFlag: { ...LIST, value: 'FLAG', help: 'pass one word to the program that runs the simulation' },
  timescale: {
    value: 'UNIT/PRECISION',
    help: `for sources that state none (default: ${DEFAULT_TIMESCALE})`,
    parse: timescale,
  },
  wave: { value: 'FILE.vcd', help: 'dump every signal of the design', path: true, parse: vcdFile },
  optimize: {
    value: 'N',
    help: 'the C++ optimisation of a design that is compiled to C++: 0 builds fastest (default: 2)',
    parse: integer(0, 3),
  },
  buildOnly: { help: 'build, and do not run', parse: toggle },
  ...SHARED_OPTIONS,
} as const satisfies OptionTable;
