/** Warnings about a part file: fields that have no effect, and inherited values that its author may not expect. */
import { ASSUMPTIONS } from '../../checkers/premises/assumptions.js';
import type { Action, Command, CommandSpec } from '../../model/parts/command.js';
import { commandField, originOf } from '../../model/parts/origins.js';
import { bitMask, commandFor, commandsOf, type AcParameters, type Part, type When } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { isObject, type JsonObject } from '../../support/stored.js';
import { hex } from '../../support/units.js';
import { PIN_PARAMETERS, pinsOf } from './part-file-check.js';
import { builtInPart } from './part-names.js';

type Use = readonly [uses: (command: Command) => boolean, by: string];

const ofRegisters = ({ traits }: Command): boolean => traits.space === 'status' || traits.space === 'config';
const ARRAY: Use = [({ action }) => action === 'read' || action === 'write', 'reads and RAM writes of the array'];
const ADDRESSED: Use = [({ address }) => address !== undefined, 'commands with an "address"'];
const NO_READ: Use = [({ traits }) => !traits.onlyReads, 'commands that are no reads'];

/** The fields that only some commands use. */
const USES: Partial<Record<keyof CommandSpec, Use>> = {
  addressLanes: ADDRESSED,
  dummyAddressBytes: ADDRESSED,
  dataLanes: [({ direction }) => direction !== 'none', 'commands with data'],
  wrap: [(command) => ARRAY[0](command) || command.action === 'read-security', `${ARRAY[1]}, and read-security`],
  addressBase: ARRAY,
  evenAddress: ARRAY,
  longId: [({ action }) => action === 'read-jedec-id', 'read-jedec-id'],
  afterEnd: [({ traits }) => traits.kind === 'read' && traits.space !== 'array', 'reads of IDs and registers'],
  registers: [ofRegisters, 'reads and writes of registers'],
  register: [(command) => ofRegisters(command) && !command.registers, 'register commands with no "registers"'],
  maxBytes: [
    ({ action, traits, registers, byAddress }) =>
      !registers &&
      !byAddress &&
      (['read-config', 'read-all-locks', 'release'].includes(action) || (traits.direction === 'in' && !traits.streams)),
    'writes of registers and locks, read-config, read-all-locks and release; a read-status of several bytes lists them in "registers"',
  ],
  minBytes: [({ direction }) => direction === 'in', 'commands that take data'],
  shortWriteClears: [
    (command) => ofRegisters(command) && command.maxBytes > command.minBytes,
    'register writes of more than one length',
  ],
  eraseBytes: [({ traits }) => traits.kind === 'erase' && traits.addressed, 'erases with an address'],
  busy: [
    ({ action, traits }) =>
      traits.writes || action === 'lock-otp' || (traits.kind === 'store' && traits.space !== 'locks'),
    'programs, erases and register writes',
  ],
  dropsPartialByte: [({ direction }) => direction === 'in', 'commands that take data'],
  needsWel: NO_READ,
  keeps: NO_READ,
  ignoresExtraBytes: NO_READ,
  resetsWrap: NO_READ,
};

/** The fields of a part that only a command with one of these actions uses. */
const NEEDED_BY: Readonly<Record<string, readonly Action[]>> = {
  sfdp: ['read-sfdp'],
  sfdpBytes: ['read-sfdp'],
  'timing.tSUS': ['suspend'],
  'timing.tRS': ['resume'],
  'timing.tDP': ['power-down'],
  'timing.tRES1': ['power-down', 'release'],
  'timing.tRES2': ['release'],
};

function valueAt(json: unknown, field: string): unknown {
  return field.split('.').reduce((value, key) => (isObject(value) ? value[key] : undefined), json);
}

/** `written` is the file's own text, and `base` what it extends, in the same form. */
export function partWarnings(part: Part, written: JsonObject, base: JsonObject | undefined): string[] {
  const gives = (field: string): boolean => (valueAt(written, field) ?? undefined) !== undefined;
  // A time of 0 is how a file says that the datasheet has none.
  const isZero = (field: string): boolean =>
    [field, `${field}.max`].some((each) => valueAt(part.timing, each.replace('timing.', '')) === 0);
  const ignored = [...commandsIgnored(part, written), ...timingIgnored(part), ...rowsIgnored(part)].filter(
    ([field]) => !isZero(field),
  );
  return [
    ...ignored
      .filter(([field]) => gives(field.replace(/^(clocks|timingColumns)\..*/, '$1')))
      .map(([field, why]) => `"${field}" has no effect: ${why}`),
    ...(base ? [...idleRemovals(written, base, ''), ...leftFromBase(part, base, gives)] : []),
  ];
}

type Ignored = readonly [field: string, why: string];

function commandsIgnored(part: Part, written: JsonObject): Ignored[] {
  const ofRows = commandsOf(part)
    .filter(({ action }) => action !== 'not-modelled')
    .flatMap((command): Ignored[] => {
      const row = commandField(command);
      const unused = Object.entries(USES).filter(
        ([key, [uses]]) => valueAt(written, `${row}.${key}`) && !uses(command),
      );
      const needsNoWel = valueAt(written, `${row}.withoutWel`) === false && !command.needsWel;
      return [
        ...unused.map(([key, [, by]]): Ignored => [`${row}.${key}`, `it is for ${by}`]),
        ...(needsNoWel ? [[`${row}.withoutWel`, 'to make the command need 06h, write "needsWel": true'] as const] : []),
      ];
    });
  const unneeded = Object.entries(NEEDED_BY)
    .filter(([, actions]) => !actions.some((action) => commandFor(part, action)))
    .map(([field, actions]): Ignored => [field, `no command has the action ${listed(actions, 'or')}`]);
  const unknown = (part.assumptions ?? []).filter((id) => !(id in ASSUMPTIONS));
  return [...ofRows, ...unneeded, ...unknown.map((id): Ignored => ['assumptions', `no assumption has the id ${id}`])];
}

function timingIgnored(part: Part): Ignored[] {
  const { timing } = part;
  const pins = pinsOf(part);
  const ofPins = (['hold', 'wp', 'reset'] as const)
    .filter((pin) => !pins[pin])
    .flatMap((pin) => PIN_PARAMETERS[pin].map((symbol): Ignored => [`timing.${symbol}`, `"pins.${pin}" is false`]));
  const busy = (['tBE1', 'tBE2', 'tPOTP', 'tEOTP', 'tWNVCR'] as const)
    .filter((symbol) => !commandsOf(part).some((command) => command.busy === symbol))
    .map((symbol): Ignored => [`timing.${symbol}`, 'no command has it as its "busy"']);
  const duty: Ignored = ['timing.clockDuty', '"tCLH" and "tCLL" override it; null removes them'];
  return [...ofPins, ...busy, ...(timing.tCLH !== undefined && timing.tCLL !== undefined ? [duty] : [])];
}

/** Rows of `clocks` and `timingColumns` that can never apply. */
function rowsIgnored(part: Part): Ignored[] {
  const never = ({ temp, load, vccBelow = Infinity, bus = 'spi' }: When = {}): string | false =>
    (temp?.some((each) => part.temps.includes(each)) === false && `"temps" lacks ${listed(temp.map(String))}`) ||
    (load !== undefined && !part.loads.includes(load) && `"loads" lacks ${load}`) ||
    (vccBelow <= part.vcc.min && `the supply is never below ${vccBelow} V`) ||
    (!part.commands[bus] && `"commands.${bus}" is missing`);
  const last = part.clocks.findIndex(({ opcodes, when }) => !opcodes && !when);
  const known = commandsOf(part).map(({ opcode }) => opcode);
  const reasons = {
    clocks: part.clocks.map(
      ({ opcodes, when }, at) =>
        (at > last && 'an earlier row applies to every command') ||
        (opcodes?.some((opcode) => known.includes(opcode)) === false &&
          `the part has no command ${listed(
            opcodes.map((opcode) => hex(opcode)),
            'or',
          )}`) ||
        never(when),
    ),
    timingColumns: part.timingColumns.map(({ when }) => never(when)),
  };
  return Object.entries(reasons).flatMap(([list, rows]) =>
    rows.flatMap((why, at): Ignored[] => (why ? [[`${list}.${at}`, why]] : [])),
  );
}

/** A null for a command or a bit that the base lacks is most likely a mistake. */
function idleRemovals(written: unknown, base: unknown, field: string): string[] {
  if (written === null && base === undefined && /^(commands\.\w+|statusBits|configBits)\.[^.]+$/.test(field))
    return [`"${field}" has no effect: the base has nothing there to remove`];
  if (!isObject(written)) return [];
  return Object.entries(written).flatMap(([key, value]) =>
    idleRemovals(value, isObject(base) ? base[key] : undefined, field ? `${field}.${key}` : key),
  );
}

/** Values of the base that override the file's own, or that follow from the base's size. */
function leftFromBase(part: Part, base: JsonObject, gives: (field: string) => boolean): string[] {
  const [columns, slowClock, clocks, protection] = ['timingColumns', 'slowClock', 'clocks', 'protection'].map((field) =>
    originOf(part, field),
  );
  const inColumns = new Set(part.timingColumns.flatMap(({ timing }) => Object.keys(timing) as (keyof AcParameters)[]));
  const overridden = [...inColumns].filter((symbol) => gives(`timing.${symbol}`));
  const ownPulses = ['timing.tCLH', 'timing.tCLL', 'timing.clockDuty'].some(gives);
  const namesake = part.name !== base.name && builtInPart(part.name);
  return [
    columns &&
      overridden.length > 0 &&
      `the "timingColumns" of ${columns} override your ${listed(overridden)} where they apply; "timingColumns": [] drops them`,
    slowClock &&
      (ownPulses || gives('clocks')) &&
      `the "slowClock" of ${slowClock} still lengthens tCLH and tCLL; "slowClock": null drops it`,
    clocks &&
      ownPulses &&
      part.clocks.some(({ tPulse }) => tPulse) &&
      `the "clocks" of ${clocks} still lengthen tCLH and tCLL for some commands; give your own`,
    protection &&
      part.sizeBytes !== base.sizeBytes &&
      bitMask(part, 'BP0') !== 0 &&
      `"protection" is a guess, scaled from the table of ${protection}; give the datasheet's`,
    namesake && `${namesake.name} is built in, with the limits of its own datasheet: try --part ${namesake.name}`,
  ].filter((warning) => typeof warning === 'string');
}
