/** The options that describe a flash, and those that decide the verdict. */
import { parseBusSpec } from '../../checkers/bus/spec.js';
import type { SamplePoint } from '../../checkers/result.js';
import { START_STATES, type StartState } from '../../model/config.js';
import { UserError } from '../../support/errors.js';
import { choice, decimal, integer, text, type OptionTable, type Parsed } from '../../support/option.js';
import { parseTime, readAddress } from '../../support/units.js';
import { parseFault } from './fault-spec.js';
import { isPartFile, loadPart } from './part-file.js';
import { parseWaivedRule } from './waiver-spec.js';

/** A number that may carry its unit, as in "3.3V" or "30pF". */
const measure = (unit: RegExp, least: number) => (value: string) => decimal(least)(value.replace(unit, ''));

function status(value: string): number | 'qe' {
  if (value.trim().toLowerCase() === 'qe') return 'qe';
  const digits = /^(?:0x([0-9a-f]{1,6})|([0-9a-f]{1,6})h|(0+))$/i.exec(value.trim().replaceAll('_', ''));
  if (!digits)
    throw new UserError(`"${value}" is not S23 to S0 in hex: write it as text, such as "0x000200", or give qe`);
  return parseInt(digits[1] ?? digits[2] ?? digits[3], 16);
}

const states = (value: string): StartState[] => value.split('+').map(choice(...START_STATES));

function samplePoint(value: string): SamplePoint {
  const name = value.trim().toLowerCase();
  if (name === 'rising' || name === 'falling') return name;
  if (/^[\d.]/.test(name)) return parseTime(value);
  throw new UserError(`"${value}" is not rising, falling or a time after the launching edge, such as 12ns`);
}

function busAddress(value: string): number {
  const address = readAddress(value);
  if (address !== undefined && Number.isSafeInteger(address)) return address;
  throw new UserError(`"${value}" is not an address, such as 0x2000_0000`);
}

export const FLASH_OPTIONS = {
  part: {
    value: 'NAME',
    help: "a part's name in any letter case, or a JSON part file (default: the module's PART)",
    path: isPartFile,
    parse: loadPart,
  },
  vcc: { value: 'V', help: 'the supply, which picks the AC column (default: 3.3 or 1.8)', parse: measure(/v$/i, 0) },
  temp: { value: '85|105|125', help: 'the temperature grade (default: 85)', parse: measure(/°?c$/i, -273) },
  load: { value: 'PF', help: 'the load on the outputs (default: 30)', parse: measure(/pf$/i, 0) },
  image: {
    value: 'FILE[@ADDRESS]',
    help: "preload raw bytes, ELF, hex text, UF2 or an FPGA tool's file (default: erased; unknown in check)",
    repeat: true,
    path: true,
    parse: text,
  },
  bus: {
    value: 'PORT',
    help: "check the data on the controller's port: an instance, a prefix, or clock=C,valid=V,address=A,data=D",
    parse: parseBusSpec,
  },
  busBase: { value: 'ADDRESS', help: 'where byte 0 of the flash lies on that bus (default: 0)', parse: busAddress },
  busOrder: {
    value: 'little|big',
    help: 'the order of the bytes in a word of that bus (default: little)',
    parse: choice('little', 'big'),
  },
  fill: {
    value: 'erased|random',
    help: 'what a live flash holds where no image gives a byte; random is noise from --seed (default: erased)',
    parse: choice('erased', 'random'),
  },
  expect: {
    value: 'FILE[@ADDRESS]',
    help: 'what the array must hold at the end, in any format of --image',
    repeat: true,
    path: true,
    parse: text,
  },
  status: {
    value: '0xS3S2S1',
    help: 'status bits S23 to S0 at the start, or qe to set only QE, on any part (default: as delivered)',
    parse: status,
  },
  start: { value: 'STATE', help: `${START_STATES.join(', ')}; + joins them (default: standby)`, parse: states },
  powerOn: { value: 'TIME', help: 'when VCC rose; turns on tVSL (default: long ago)', parse: parseTime },
  busy: {
    value: 'typ|max|random',
    help: 'how long program and erase take; random also varies what the datasheet leaves open (default: typ)',
    parse: choice('typ', 'max', 'random'),
  },
  busyScale: { value: 'F', help: 'multiplies those times, to shorten a simulation (default: 1)', parse: decimal(0) },
  seed: {
    value: 'N',
    help: 'for random busy times, torn data and faults (default: 1)',
    parse: integer(0, 2 ** 32 - 1),
  },
  sample: {
    value: 'rising|falling|TIME',
    help: 'where the host samples read data, from the launching edge (default: undeclared)',
    parse: samplePoint,
  },
  boardDelay: { value: 'TIME', help: 'the round trip of the board (default: 0)', parse: parseTime },
  fault: { value: 'SPEC', help: 'inject a fault; see docs/inputs.md', repeat: true, parse: parseFault },
  loadState: { value: 'FILE', help: 'start with what --save-state stored', path: true, parse: text },
  saveState: { value: 'FILE', help: "store the flash's non-volatile contents at the end", path: true, parse: text },
} as const satisfies OptionTable;

export type FlashOptions = Parsed<typeof FLASH_OPTIONS>;

/** Flash options as a program writes them: the values of the flags, such as `{ boardDelay: '4ns', busyScale: 0.01 }`. */
export type WrittenFlashOptions = {
  readonly [Key in keyof typeof FLASH_OPTIONS]?: (typeof FLASH_OPTIONS)[Key] extends { repeat: true }
    ? string | readonly string[]
    : string | number;
};

export const VERDICT_OPTIONS = {
  waive: {
    value: 'RULE[:SEVERITY]',
    help: 'keep its findings in the report, but do not fail on them; RULE:warning leaves its errors standing',
    repeat: true,
    adds: true,
    parse: (names: string) => names.split(',').map(parseWaivedRule),
  },
  failOn: {
    value: 'error|warning',
    help: 'the least severity that fails the run (default: error)',
    parse: choice('error', 'warning'),
  },
  minCoverage: {
    value: 'PERCENT',
    help: 'fail if the functional coverage of any part is below this',
    parse: (value: string) => decimal(0, 100)(value.replace(/%$/, '')),
  },
} as const satisfies OptionTable;
