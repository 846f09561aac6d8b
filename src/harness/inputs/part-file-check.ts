/** What a schema cannot say about a part: that its fields agree with each other. */
import type { Command } from '../../model/parts/command.js';
import { KiB, MiB } from '../../model/parts/units.js';
import {
  bitMask,
  commandsOf,
  fieldIn,
  fieldMask,
  kindMask,
  type AcParameters,
  type Part,
  type Role,
} from '../../model/parts/part.js';
import { SFDP_BYTES, sfdpOf } from '../../model/parts/sfdp.js';
import { SECURITY_STRIDE } from '../../model/state/id-areas.js';
import { hex, hexDigits } from '../../support/units.js';

/** Whether it holds, the field, and what the field must be. */
type Demand = readonly [holds: boolean, field: string, must: string];

const MAX_BYTES = 256 * MiB;

/** The roles that the model looks for in the configuration word, and only there; DC may be in either. */
const CONFIG_ROLES: readonly Role[] = ['bank', 'wrap', 'xip-off', 'xip-at-reset', 'dpi-off', 'qpi-off', 'hold-on'];
const PIN_PARAMETERS: Record<'hold' | 'wp' | 'reset', readonly (keyof AcParameters)[]> = {
  hold: ['tHLCH', 'tHHCH', 'tCHHL', 'tCHHH', 'tHLQZ', 'tHHQX'],
  wp: ['tWHSL', 'tSHWL'],
  reset: ['tRLRH', 'tRHSL', 'tRB'],
};

/** The first thing that is wrong, naming its field. `given`: the part before its gaps were filled. */
export function partProblem(part: Part, given: Pick<Part, 'timing'> & Partial<Part>): string | undefined {
  const commands = commandsOf(part).flatMap((command) => [
    ...commandDemands(part, command),
    ...needsOf(command, given),
  ]);
  const bits = [...status(part), ...word(part, 'statusBits', 24), ...word(part, 'configBits', 32)];
  const broken = [...layout(part), ...bits, ...timing(part), ...commands].find(([holds]) => !holds);
  return broken && `"${broken[1]}" ${broken[2]}`;
}

function powerOfTwo(value: number, field: string, least: number, most: number): Demand {
  const holds = value >= least && value <= most && Number.isInteger(Math.log2(value));
  return [holds, field, `must be a power of two from ${least} to ${most}, not ${value}`];
}

function layout(part: Part): Demand[] {
  const { sizeBytes, security, vcc, protection, locks, sfdpBytes = SFDP_BYTES } = part;
  const { blocks, sectors } = protection;
  const sfdp = part.sfdp ? sfdpOf(part) : [];
  return [
    powerOfTwo(sizeBytes, 'sizeBytes', 64 * KiB, MAX_BYTES),
    powerOfTwo(part.pageBytes, 'pageBytes', 1, 4 * KiB),
    powerOfTwo(
      security.bytes - +(security.lockByte ?? false),
      `security.bytes${security.lockByte ? ', less the lock byte,' : ''}`,
      1,
      SECURITY_STRIDE,
    ),
    security.lockByte
      ? [security.pageBytes === security.bytes, 'security.pageBytes', 'must equal security.bytes, with a lock byte']
      : powerOfTwo(security.pageBytes, 'security.pageBytes', 1, security.bytes),
    powerOfTwo(sfdpBytes, 'sfdpBytes', 256, SFDP_BYTES),
    powerOfTwo(locks?.blockBytes ?? sizeBytes, 'locks.blockBytes', 4 * KiB, sizeBytes),
    powerOfTwo(locks?.edgeBytes ?? 4 * KiB, 'locks.edgeBytes', 4 * KiB, locks?.blockBytes ?? sizeBytes),
    powerOfTwo(part.features.suspendSpoilsBytes ?? 1, 'features.suspendSpoilsBytes', 1, sizeBytes),
    [blocks.length % 8 === 0, 'protection.blocks', 'must list 8 sizes, for BP2-0, or 16, for BP3-0'],
    [
      sectors.length === blocks.length || (sectors.length === 0 && !bitMask(part, 'BP4')),
      'protection.sectors',
      'must list as many sizes as protection.blocks, or none where no bit has the role BP4',
    ],
    [vcc.min <= vcc.nominal && vcc.nominal <= vcc.max, 'vcc', 'must have min ≤ nominal ≤ max'],
    [Math.max(...blocks, ...sectors) <= sizeBytes, 'protection', 'lists more bytes than sizeBytes'],
    [sfdp.every(({ address, bytes }) => address + bytes.length <= sfdpBytes), 'sfdp', `must end by ${hex(sfdpBytes)}`],
  ];
}

const hasBit = (part: Part, name: string, field: string, bits = part.statusBits): Demand => [
  fieldMask(bits, name) !== 0,
  field,
  `needs the status bit ${name}, which "statusBits" lacks`,
];

const allBits = (part: Part): Part['statusBits'] => ({ ...part.statusBits, ...part.configBits });

function status(part: Part): Demand[] {
  const stored = kindMask(part, 'writable', 'otp', 'fixed', 'volatile');
  const locked = part.security.lockByte ? [] : part.security.registers;
  return [
    ...(['WIP', 'WEL'] as const).map((role, bit): Demand => {
      const [name, given] = fieldIn(part, role) ?? [role];
      return [given?.bit === bit && given.kind === 'flag', `statusBits.${name}`, `must be a flag at bit ${bit}`];
    }),
    [(part.deliveredStatus & ~stored) === 0, 'deliveredStatus', `may set only non-volatile bits (${hex(stored, 6)})`],
    ...locked.map((register) => hasBit(part, `LB${register}`, 'security.registers')),
    [!bitMask(part, 'block-locks') || part.locks !== undefined, 'locks', 'is missing; the role block-locks needs it'],
  ];
}

function word(part: Part, key: 'statusBits' | 'configBits', size: number): Demand[] {
  const fields = Object.entries(part[key] ?? {});
  const inConfig = key === 'configBits';
  return fields.flatMap(([name, field]): Demand[] => {
    const { bit, width = 1, role, from } = field;
    const [first] = fields.find(([, other]) => other.bit < bit + width && bit < other.bit + (other.width ?? 1)) ?? [];
    const source = fields.find(([other]) => other === from)?.[1];
    const at = `${key}.${name}`;
    return [
      [bit + width <= size, `${at}.bit`, `reaches past bit ${size - 1}`],
      [first === name, at, `is at bit ${bit}, as ${first} is`],
      [!inConfig || !(name in part.statusBits), at, 'has the name of a status bit'],
      [
        !role || role === 'DC' || CONFIG_ROLES.includes(role) === inConfig,
        `${at}.role`,
        `belongs in "${inConfig ? 'statusBits' : 'configBits'}"`,
      ],
      [
        !from || (source !== undefined && (source.width ?? 1) === width),
        `${at}.from`,
        `must name a field of "${key}" that is as wide`,
      ],
      [
        (role !== 'wrap' && role !== 'xip-at-reset') || field.selects !== undefined,
        `${at}.selects`,
        `is missing; the role ${role} needs it`,
      ],
      [role !== 'dpi-off' || part.commands.dpi !== undefined, at, 'selects a bus, but "commands.dpi" is missing'],
      [role !== 'qpi-off' || part.commands.qpi !== undefined, at, 'selects a bus, but "commands.qpi" is missing'],
    ];
  });
}

function timing(part: Part): Demand[] {
  const { timing: parameters, clocks, timingColumns } = part;
  const last = clocks[clocks.length - 1];
  const pins = { ...part.pins, reset: part.pins.reset || part.pins.io3Reset || bitMask(part, 'HOLD/RST') };
  const tables = [
    ['timing', parameters] as const,
    ...timingColumns.map((column, index) => [`timingColumns.${index}.timing`, column.timing] as const),
  ];
  const conditions = Object.entries({ clocks, timingColumns }).flatMap(([list, rows]) =>
    rows.flatMap(({ when }, index) =>
      Object.keys(when?.bits ?? {}).map((name) => hasBit(part, name, `${list}.${index}.when.bits`, allBits(part))),
    ),
  );
  const pulses = parameters.clockDuty !== undefined || (parameters.tCLH !== undefined && parameters.tCLL !== undefined);
  return [
    [!last.opcodes && !last.when, 'clocks', 'must end with a row that has neither "opcodes" nor "when"'],
    [pulses, 'timing', 'needs tCLH and tCLL, or clockDuty'],
    [!parameters.tBP1 === !parameters.tBP2, 'timing', 'needs both of tBP1 and tBP2, or neither'],
    ...(['hold', 'wp', 'reset'] as const)
      .flatMap((pin) => (pins[pin] ? PIN_PARAMETERS[pin].map((symbol) => [pin, symbol] as const) : []))
      .map(([pin, symbol]): Demand => [
        symbol in parameters,
        `timing.${symbol}`,
        `is missing; the ${pin} pin needs it`,
      ]),
    ...tables.flatMap(([field, table]) =>
      Object.entries(table as Record<string, AcParameters['tW'] | number>).map(([symbol, parameter]): Demand => [
        typeof parameter === 'number' || parameter.typ <= parameter.max,
        `${field}.${symbol}`,
        'must have typ ≤ max',
      ]),
    ),
    ...conditions,
  ];
}

const fieldOf = ({ bus, opcode }: Command): string => `commands.${bus}.${hexDigits(opcode)}`;

/** What only some commands use must be given where the part has them. */
function needsOf(command: Command, given: Pick<Part, 'timing'> & Partial<Part>): Demand[] {
  const { traits, busy = traits.kind === 'erase' && traits.addressed ? 'tSE' : undefined } = command;
  const { times = [], fields = [] } = traits.needs;
  const missing = `is missing; "${fieldOf(command)}" needs it`;
  const parameters = [...times, ...(busy ? [busy] : [])];
  return [
    ...parameters.map((symbol): Demand => [symbol in given.timing, `timing.${symbol}`, missing]),
    ...fields.map((field): Demand => [field in given, field, missing]),
    [
      traits.space !== 'security' || traits.addressed || given.security?.registers.includes(0) === true,
      'security.registers',
      `must hold 0 for "${fieldOf(command)}"`,
    ],
  ];
}

function commandDemands(part: Part, command: Command): Demand[] {
  const { action, traits, dummy, address, modeRule } = command;
  const field = fieldOf(command);
  const by = typeof dummy === 'number' ? undefined : dummy.by;
  const counts = by === 'P5-4' ? 4 : 2 ** (fieldIn(part, by ?? 'DC')?.[1].width ?? 1);
  const suspends = action === 'suspend' && !bitMask(part, 'suspended') ? ['SUS1', 'SUS2'] : [];
  const bits = [
    ...(traits.needs.bits ?? []),
    ...suspends,
    ...(command.shortWriteClears ?? []),
    ...(command.keeps ?? []),
  ];
  const hasDummy = typeof dummy === 'number' ? dummy > 0 : !dummy.clocks.includes(0);
  const registers = traits.space === 'config' ? 4 : 3;
  return [
    [!traits.addressed || address !== undefined, `${field}.address`, `is missing; the action ${action} needs it`],
    [
      !command.modeBits || (address !== undefined && command.addressLanes > 1),
      `${field}.modeBits`,
      'needs an address on 2 or 4 lanes',
    ],
    [
      !modeRule || (modeRule === 'xip-bit' ? !command.modeBits && hasDummy : command.modeBits === true),
      `${field}.modeRule`,
      modeRule === 'xip-bit' ? 'needs a dummy clock, and no "modeBits"' : 'needs "modeBits"',
    ],
    [
      command.modeNibble === undefined || (modeRule === 'M5-4' && command.modeNibble < 16),
      `${field}.modeNibble`,
      'must be from 0 to 15, on a read with "modeBits" and no other "modeRule"',
    ],
    [
      !command.withoutWel ||
        (traits.kind === 'store' && (traits.space === 'config' || traits.space === 'locks') && !command.busy),
      `${field}.withoutWel`,
      'is for locks, and for writes of configuration with no "busy"',
    ],
    [
      !('alsoOn' in (part.commands[command.bus]?.[hexDigits(command.opcode)] ?? {})),
      `${field}.alsoOn`,
      'belongs on a row of "commands.spi"',
    ],
    [
      !command.dtr || (action === 'read' && hasDummy && !command.evenAddress && modeRule !== 'xip-bit'),
      `${field}.dtr`,
      'is for reads with a dummy clock after any mode bits, and with neither "evenAddress" nor the rule xip-bit; give any other the action not-modelled',
    ],
    ...(by && by !== 'P5-4' ? [hasBit(part, by, field, allBits(part))] : []),
    [
      typeof dummy === 'number' || dummy.clocks.length === counts,
      `${field}.dummy.clocks`,
      `must list ${counts} counts`,
    ],
    [
      command.register + command.maxBytes <= registers,
      `${field}.maxBytes`,
      `reaches past ${registers === 3 ? 'S23' : 'bit 31'}`,
    ],
    [action !== 'enter-qpi' || part.commands.qpi !== undefined, field, 'enters QPI, but "commands.qpi" is missing'],
    ...(action === 'erase'
      ? [powerOfTwo(command.eraseBytes ?? 0, `${field}.eraseBytes`, part.pageBytes, part.sizeBytes)]
      : []),
    ...bits.map((name) => hasBit(part, name, field)),
  ];
}
