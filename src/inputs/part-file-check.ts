/** What a schema cannot say about a part: that its fields agree with each other. */
import type { Action, Command } from '../model/parts/command.js';
import { KiB, MiB } from '../model/parts/gigadevice/common.js';
import { commandsOf, kindMask, type Figures, type Part } from '../model/parts/part.js';
import { SFDP_BYTES, sfdpOf } from '../model/parts/sfdp.js';
import { SECURITY_STRIDE } from '../model/state/id-areas.js';
import { hex, hexDigits } from '../support/units.js';

/** Whether it holds, the field, and what the field must be. */
type Demand = readonly [holds: boolean, field: string, must: string];

const MAX_BYTES = 256 * MiB;

const BITS_NEEDED: Partial<Record<Action, readonly string[]>> = {
  suspend: ['SUS1', 'SUS2'],
  'enter-4byte': ['EN4B'],
  'high-performance': ['HPF'],
};
const ADDRESSED = /^(read|program|erase)(-security|-sfdp)?$/;
const PIN_FIGURES: Record<keyof Part['pins'], readonly (keyof Figures)[]> = {
  hold: ['tHLCH', 'tHHCH', 'tCHHL', 'tCHHH', 'tHLQZ', 'tHHQX'],
  wp: ['tWHSL', 'tSHWL'],
  reset: ['tRLRH', 'tRHSL', 'tRB'],
};

/** The first thing that is wrong, naming its field. */
export function partProblem(part: Part): string | undefined {
  const commands = commandsOf(part).flatMap((command) => commandDemands(part, command));
  const broken = [...layout(part), ...status(part), ...timing(part), ...commands].find(([holds]) => !holds);
  return broken && `"${broken[1]}" ${broken[2]}`;
}

function powerOfTwo(value: number, field: string, least: number, most: number): Demand {
  const holds = value >= least && value <= most && Number.isInteger(Math.log2(value));
  return [holds, field, `must be a power of two from ${least} to ${most}, not ${value}`];
}

function layout(part: Part): Demand[] {
  const { sizeBytes, security, vcc, protection } = part;
  const sfdp = part.sfdp ? sfdpOf(part) : [];
  return [
    powerOfTwo(sizeBytes, 'sizeBytes', 64 * KiB, MAX_BYTES),
    powerOfTwo(part.pageBytes, 'pageBytes', 1, 4 * KiB),
    powerOfTwo(security.bytes, 'security.bytes', 1, SECURITY_STRIDE),
    powerOfTwo(security.pageBytes, 'security.pageBytes', 1, security.bytes),
    [vcc.min <= vcc.nominal && vcc.nominal <= vcc.max, 'vcc', 'must have min ≤ nominal ≤ max'],
    [
      Math.max(...protection.blocks, ...protection.sectors) <= sizeBytes,
      'protection',
      'lists more bytes than sizeBytes',
    ],
    [
      sfdp.every(({ address, bytes }) => address + bytes.length <= SFDP_BYTES),
      'sfdp',
      `must end by ${hex(SFDP_BYTES)}`,
    ],
  ];
}

const hasBit = (part: Part, name: string, field: string): Demand => [
  Object.hasOwn(part.statusBits, name),
  field,
  `needs the status bit ${name}, which "statusBits" lacks`,
];

function status(part: Part): Demand[] {
  const bits = Object.entries(part.statusBits);
  const stored = kindMask(part, 'writable', 'otp', 'fixed');
  return [
    ...['WIP', 'WEL'].map((name, bit): Demand => {
      const given = part.statusBits[name] as Part['statusBits'][string] | undefined;
      return [given?.bit === bit && given.kind === 'flag', `statusBits.${name}`, `must be a flag at bit ${bit}`];
    }),
    ...bits.map(([name, { bit }]): Demand => {
      const [first] = bits.find(([, other]) => other.bit === bit) ?? [];
      return [first === name, `statusBits.${name}`, `is at bit ${bit}, as ${first} is`];
    }),
    [(part.deliveredStatus & ~stored) === 0, 'deliveredStatus', `may set only non-volatile bits (${hex(stored, 6)})`],
    ...part.security.registers.map((register) => hasBit(part, `LB${register}`, 'security.registers')),
  ];
}

function timing(part: Part): Demand[] {
  const { timing: figures, clocks, timingColumns } = part;
  const last = clocks[clocks.length - 1];
  const pins = { ...part.pins, reset: part.pins.reset || 'HOLD/RST' in part.statusBits };
  const tables = [
    ['timing', figures] as const,
    ...timingColumns.map((column, index) => [`timingColumns.${index}.timing`, column.timing] as const),
  ];
  const conditions = Object.entries({ clocks, timingColumns }).flatMap(([list, rows]) =>
    rows.flatMap(({ when }, index) =>
      Object.keys(when?.bits ?? {}).map((name) => hasBit(part, name, `${list}.${index}.when.bits`)),
    ),
  );
  const pulses = figures.clockDuty !== undefined || (figures.tCLH !== undefined && figures.tCLL !== undefined);
  return [
    [!last.opcodes && !last.when, 'clocks', 'must end with a row that has neither "opcodes" nor "when"'],
    [pulses, 'timing', 'needs tCLH and tCLL, or clockDuty'],
    [!figures.tBP1 === !figures.tBP2, 'timing', 'needs both of tBP1 and tBP2, or neither'],
    ...(['hold', 'wp', 'reset'] as const)
      .flatMap((pin) => (pins[pin] ? PIN_FIGURES[pin].map((symbol) => [pin, symbol] as const) : []))
      .map(([pin, symbol]): Demand => [symbol in figures, `timing.${symbol}`, `is missing; the ${pin} pin needs it`]),
    ...tables.flatMap(([field, table]) =>
      Object.entries(table as Record<string, Figures['tW'] | number>).map(([symbol, figure]): Demand => [
        typeof figure === 'number' || figure.typ <= figure.max,
        `${field}.${symbol}`,
        'must have typ ≤ max',
      ]),
    ),
    ...conditions,
  ];
}

function commandDemands(part: Part, command: Command): Demand[] {
  const { action, dummy, address } = command;
  const field = `commands.${command.bus}.${hexDigits(command.opcode)}`;
  const counts = typeof dummy === 'number' ? undefined : dummy.by === 'DC' ? 2 : 4;
  const bits = [...(BITS_NEEDED[action] ?? []), ...(command.shortWriteClears ?? []), ...(counts === 2 ? ['DC'] : [])];
  return [
    [!ADDRESSED.test(action) || address !== undefined, `${field}.address`, `is missing; the action ${action} needs it`],
    [
      !command.modeBits || (address !== undefined && command.addressLanes > 1),
      `${field}.modeBits`,
      'needs an address on 2 or 4 lanes',
    ],
    [
      typeof dummy === 'number' || dummy.clocks.length === counts,
      `${field}.dummy.clocks`,
      `must list ${counts} counts`,
    ],
    [command.register + command.maxBytes <= 3, `${field}.maxBytes`, 'reaches past S23'],
    [action !== 'enter-qpi' || part.commands.qpi !== undefined, field, 'enters QPI, but "commands.qpi" is missing'],
    ...(action === 'erase'
      ? [powerOfTwo(command.eraseBytes ?? 0, `${field}.eraseBytes`, part.pageBytes, part.sizeBytes)]
      : []),
    ...bits.map((name) => hasBit(part, name, field)),
  ];
}
