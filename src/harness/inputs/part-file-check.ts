/** What a schema cannot say about a part: that its fields agree with each other. */
import type { Command } from '../../model/parts/command.js';
import { commandField } from '../../model/parts/origins.js';
import { KiB, MiB } from '../../model/parts/units.js';
import { bitMask, commandsOf, fieldIn, type AcParameters, type ClockRow, type Part } from '../../model/parts/part.js';
import { SFDP_BYTES, sfdpOf } from '../../model/parts/sfdp.js';
import { blocksOf, SECURITY_STRIDE, securityRegistersOf } from '../../model/parts/blocks.js';
import { hex, hexDigits } from '../../support/units.js';
import type { Problem } from './part-schema.js';
import { hasField, registerDemands, type Demand } from './part-file-registers.js';

/** A part as its file gives it, before the gaps are filled. A clock row may be a table of limits `by` a field. */
export type GivenPart = Pick<Part, 'timing' | 'timingColumns'> &
  Partial<Omit<Part, 'clocks'>> & {
    readonly clocks: readonly (Omit<ClockRow, 'mhz'> & { readonly by?: string; readonly mhz: number | number[] })[];
  };

const MAX_BYTES = 256 * MiB;

export const PIN_PARAMETERS: Record<'hold' | 'wp' | 'reset', readonly (keyof AcParameters)[]> = {
  hold: ['tHLCH', 'tHHCH', 'tCHHL', 'tCHHH', 'tHLQZ', 'tHHQX'],
  wp: ['tWHSL', 'tSHWL'],
  reset: ['tRLRH', 'tRHSL', 'tRB'],
};

/** A part has RESET# as a pin of its own, or on IO3. */
export const pinsOf = (part: Part): Record<keyof typeof PIN_PARAMETERS, boolean> => ({
  ...part.pins,
  reset: part.pins.reset || part.pins.io3Reset === true || bitMask(part, 'HOLD/RST') !== 0,
});

/** All that is wrong. `given`: the part before its gaps were filled. */
export function partProblems(part: Part, given: GivenPart): Problem[] {
  const commands = commandsOf(part).flatMap((command) => [
    ...commandDemands(part, command),
    ...needsOf(command, given),
  ]);
  const broken = [
    ...layout(part),
    ...regions(part),
    ...registerDemands(part, given),
    ...timing(part),
    ...commands,
  ].filter(([holds]) => !holds);
  // A missing field is named once, however many commands need it.
  const texts = new Map<string, Problem>();
  for (const [, field, must] of broken) {
    const key = must.startsWith('is missing') ? field : `${field} ${must}`;
    if (!texts.has(key)) texts.set(key, { field, text: `"${field}" ${must}` });
  }
  return [...texts.values()];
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
    [part.jedecId.length === 3 || part.kind === 'ram', 'jedecId', 'must have three bytes'],
    [vcc.min <= vcc.nominal && vcc.nominal <= vcc.max, 'vcc', 'must have min ≤ nominal ≤ max'],
    [Math.max(...blocks, ...sectors) <= sizeBytes, 'protection', 'lists more bytes than sizeBytes'],
    [sfdp.every(({ address, bytes }) => address + bytes.length <= sfdpBytes), 'sfdp', `must end by ${hex(sfdpBytes)}`],
  ];
}

function regions(part: Part): Demand[] {
  const { sizeBytes, security, blocks = [], protection } = part;
  const ranges = securityRegistersOf(part);
  const all = blocksOf(part);
  const addresses = 'security.addresses';
  return [
    ...blocks.map(({ bytes }, index) => powerOfTwo(bytes, `blocks.${index}.bytes`, 4 * KiB, sizeBytes)),
    [(all.at(-1)?.toAddress ?? sizeBytes) === sizeBytes, 'blocks', 'must add up to sizeBytes'],
    [
      all.every(({ fromAddress, toAddress }) => fromAddress % (toAddress - fromAddress) === 0),
      'blocks',
      'must each begin at a multiple of their size',
    ],
    [(security.addresses ?? ranges).length === ranges.length, addresses, 'must have one for each register'],
    [
      !security.addresses || ranges.every(({ fromAddress }, at) => fromAddress >= (ranges[at - 1]?.toAddress ?? 0)),
      addresses,
      'must rise by at least security.bytes',
    ],
    [
      !security.contiguous ||
        ranges.every(({ fromAddress }, at) => at === 0 || fromAddress === ranges[at - 1].toAddress),
      'security.contiguous',
      'needs addresses that leave no gaps',
    ],
    [!security.holdsUniqueId || ranges.length > 0, 'security.holdsUniqueId', 'needs a register'],
    ...(protection.rows ?? []).flatMap(({ bits, address, bytes }, index): Demand[] => [
      [address + bytes <= sizeBytes, `protection.rows.${index}`, 'reaches past sizeBytes'],
      ...Object.keys(bits).map((name): Demand => [
        bitMask(part, name) !== 0,
        `protection.rows.${index}.bits`,
        `names ${name}, which is not among S23 to S0`,
      ]),
    ]),
  ];
}

function timing(part: Part): Demand[] {
  const { timing: parameters, clocks, timingColumns } = part;
  const last = clocks[clocks.length - 1];
  const pins = pinsOf(part);
  const tables = [
    ['timing', parameters] as const,
    ...timingColumns.map((column, index) => [`timingColumns.${index}.timing`, column.timing] as const),
  ];
  const conditions = Object.entries({ clocks, timingColumns }).flatMap(([list, rows]) =>
    rows.flatMap(({ when }, index) =>
      Object.keys(when?.bits ?? {}).map((name) => hasField(part, name, `${list}.${index}.when.bits`)),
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

/** What only some commands use must be given where the part has them. */
function needsOf(command: Command, given: GivenPart): Demand[] {
  const { traits, busy = traits.kind === 'erase' && traits.addressed ? 'tSE' : undefined } = command;
  const { times = [], fields = [] } = traits.needs;
  const needed = fields.filter((field) => field !== 'deviceId' || command.maxBytes > 0);
  const missing = `is missing; "${commandField(command)}" needs it`;
  const parameters = [...times, ...(busy ? [busy] : [])];
  return [
    ...parameters.map((symbol): Demand => [symbol in given.timing, `timing.${symbol}`, missing]),
    ...needed.map((field): Demand => [field in given, field, missing]),
    [traits.space !== 'config' || 'configBits' in given || 'registers' in given, 'configBits', missing],
    [
      traits.space !== 'security' || traits.addressed || given.security?.registers.includes(0) === true,
      'security.registers',
      `must hold 0 for "${commandField(command)}"`,
    ],
  ];
}

function commandDemands(part: Part, command: Command): Demand[] {
  const { action, traits, dummy, address, modeRule } = command;
  const field = commandField(command);
  const by = typeof dummy === 'number' ? undefined : dummy.by;
  const counts = by === 'P5-4' ? 4 : 2 ** (fieldIn(part, by ?? 'DC')?.[1].width ?? 1);
  const suspends = action === 'suspend' && !fieldIn(part, 'suspended') ? ['SUS1', 'SUS2'] : [];
  const bits = [
    ...(traits.needs.bits ?? []),
    ...suspends,
    ...(command.shortWriteClears ?? []),
    ...(command.keeps ?? []),
    ...(command.quickFor ?? []),
    ...Object.keys({ ...command.sets, ...command.needsBits, ...command.expects?.bits }),
    ...(command.toggles ? [command.toggles] : []),
  ];
  const hasDummy = typeof dummy === 'number' ? dummy > 0 : !dummy.clocks.includes(0);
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
      !command.dtr || (action === 'read' && (hasDummy || modeRule === 'M5-4') && !command.evenAddress),
      `${field}.dtr`,
      'is for reads with a dummy clock or the rule M5-4, and without "evenAddress"; give any other the action not-modelled',
    ],
    ...(by && by !== 'P5-4' ? [hasField(part, by, field)] : []),
    [
      typeof dummy === 'number' || dummy.clocks.length === counts,
      `${field}.dummy.clocks`,
      `must list ${counts} counts`,
    ],
    [action !== 'enter-qpi' || part.commands.qpi !== undefined, field, 'enters QPI, but "commands.qpi" is missing'],
    ...(action === 'erase'
      ? [powerOfTwo(command.eraseBytes ?? 0, `${field}.eraseBytes`, part.pageBytes, part.sizeBytes)]
      : []),
    ...reachDemands(part, command),
    ...bits.map((name) => hasField(part, name, field)),
  ];
}

/** A command reaches only registers and locks that the part has. */
function reachDemands(part: Part, command: Command): Demand[] {
  const { traits, registers = [], register, minBytes, maxBytes } = command;
  const field = commandField(command);
  const length: Demand = [
    minBytes <= maxBytes || traits.direction !== 'in',
    `${field}.minBytes`,
    `must be at most ${maxBytes}`,
  ];
  if (traits.needs.fields?.includes('blocks')) {
    const highest = Math.max(...blocksOf(part).map(({ lockBit = 0, readLockBit = lockBit }) => readLockBit));
    return [
      length,
      [highest < 8 * maxBytes, `${field}.maxBytes`, `must be at least ${(highest >> 3) + 1}, to hold every lock`],
    ];
  }
  if (traits.space !== 'status' && traits.space !== 'config') return [length];
  if (!part.registers) {
    const [bytes, last] = traits.space === 'config' ? [4, 'bit 31'] : [3, 'S23'];
    return [
      [registers.length === 0, `${field}.registers`, 'needs the list "registers" of the part'],
      [register + maxBytes <= bytes, `${field}.maxBytes`, `reaches past ${last}`],
      length,
    ];
  }
  const unknown = registers.find((name) => !part.registers?.some((each) => each.name === name));
  return [
    [!unknown, `${field}.registers`, `names ${unknown}, which "registers" lacks`],
    [
      registers.length > 0 || command.byAddress,
      `${field}.registers`,
      'is missing; name the registers, or give an "address"',
    ],
    length,
  ];
}
