/** A part's data as tables of text, for `qspi-cosim parts` and for the manual. */
import { startStatesOf } from '../model/config.js';
import { notModelledIn } from '../model/not-modelled.js';
import { BUS_LANES, byteClocksOf, type Bus, type Command, type Dummy } from '../model/parts/command.js';
import {
  bitMask,
  bitName,
  busesOf,
  commandFor,
  commandsOf,
  fieldIn,
  fieldMask,
  fieldValue,
  symbolName,
  type Bits,
  type AcParameters,
  type Part,
  type Role,
  type When,
} from '../model/parts/part.js';
import { hasPublishedSfdp } from '../model/parts/sfdp.js';
import { securityRegistersOf } from '../model/parts/blocks.js';
import { protectedRange } from '../model/parts/protection.js';
import type { Register } from '../model/parts/registers.js';
import { formatSize, formatTime, hex, hexDigits } from '../support/units.js';

export interface Table {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

const MEANINGS: Record<keyof AcParameters, string> = {
  tCLH: 'SCLK high',
  tCLL: 'SCLK low',
  clockDuty: 'SCLK high and low, of the shortest period',
  tSLCH: 'CS# fall to SCLK rise',
  tCHSH: 'SCLK rise to CS# rise',
  tSHCH: 'CS# rise to SCLK rise',
  tCHSL: 'SCLK rise to CS# fall',
  tSHSL: 'CS# high',
  tSHSL2: 'CS# high after a command that is no read',
  tCEM: 'CS# low, at most',
  tDVCH: 'data setup',
  tCHDX: 'data hold',
  tCLQV: 'SCLK fall to output valid',
  tCLQX: 'output hold',
  tSHQZ: 'CS# rise to output off',
  tHLCH: 'HOLD# fall to SCLK rise',
  tHHCH: 'HOLD# rise to SCLK rise',
  tCHHL: 'SCLK rise to HOLD# fall',
  tCHHH: 'SCLK rise to HOLD# rise',
  tHLQZ: 'HOLD# fall to output off',
  tHHQX: 'HOLD# rise to output on',
  tWHSL: 'WP# setup',
  tSHWL: 'WP# hold',
  tRLRH: 'RESET# low',
  tRHSL: 'RESET# rise to CS# fall',
  tRB: 'recovery from RESET#',
  tRB2: 'recovery from RESET# when busy',
  tVSL: 'power-on to first command',
  tPUW: 'power-on to first write',
  tDP: 'into deep power-down',
  tCRDP: 'the pulse of CS# that wakes it',
  tRES1: 'out of deep power-down',
  tRES2: 'the same, with the ID read',
  tSUS: 'suspend',
  tRS: 'resume to next suspend',
  tRS2: 'the same, to make progress (typical)',
  tWIP: 'resume to WIP=1',
  tQEN: 'into QPI, or QE set at once',
  tQEX: 'back from either',
  tRST: 'software reset',
  tRST_E: 'software reset from an erase',
  tW: 'status write',
  tWV: 'the same, where no non-volatile bit changes',
  tWNVCR: 'non-volatile configuration write',
  tPOTP: 'OTP program',
  tBP1: 'program, first byte or group',
  tBP2: 'program, each further one',
  tPP: 'page program',
  tSE: '4 KiB erase',
  tBE1: '32 KiB block erase',
  tBE2: '64 KiB block erase',
  tCE: 'chip erase',
};

const yesNo = (value: boolean): string => (value ? 'yes' : 'no');
const section = (number: string | undefined): string =>
  number ? ` (${/^\d/.test(number) ? 'section ' : ''}${number})` : '';

function pins(part: Part): string {
  const io3 = bitMask(part, 'HOLD/RST')
    ? `${part.pins.hold ? 'HOLD# or ' : ''}RESET# on IO3`
    : part.pins.io3Reset
      ? 'RESET# on IO3'
      : part.pins.hold && 'HOLD#';
  return [part.pins.wp && 'WP#', io3, part.pins.reset && 'RESET#'].filter(Boolean).join(', ') || 'none';
}

const SUMMARY: Record<string, (part: Part) => string> = {
  size: (part) => `${formatSize(part.sizeBytes)}${part.kind === 'ram' ? ' RAM' : ''}`,
  supply: ({ vcc }) => `${vcc.min} to ${vcc.max} V`,
  'JEDEC ID': ({ jedecId }) => jedecId.map((byte) => hexDigits(byte)).join(' '),
  'top clock': ({ clocks }) => `${Math.max(...clocks.map(({ mhz }) => mhz))} MHz`,
  grades: ({ temps }) => `${temps.join(', ')} °C`,
  QE: (part) => {
    const kind = fieldIn(part, 'QE')?.[1].kind;
    return kind === undefined ? 'none' : kind === 'fixed' ? 'always 1' : 'writable';
  },
  'extra pins': pins,
};

export function overview(parts: readonly Part[]): Table {
  const rows = parts.map((part) => [part.name, ...Object.values(SUMMARY).map((cell) => cell(part))]);
  return { title: 'Parts', header: ['part', ...Object.keys(SUMMARY)], rows };
}

export function partTables(part: Part): Table[] {
  return [
    overviewOf(part),
    ...busesOf(part).map((bus) => commands(part, bus)),
    ...registerTables(part),
    ...(bitMask(part, 'BP0') ? [protection(part)] : []),
    clocks(part),
    timing(part),
  ];
}

function overviewOf(part: Part): Table {
  const { security, features, locks, pageCrossing } = part;
  const registers = securityRegistersOf(part)
    .map(({ fromAddress }) => hex(fromAddress, 6))
    .join(', ');
  const rows = [
    ...Object.entries(SUMMARY).map(([name, cell]) => [name, cell(part)]),
    [
      'device ID',
      commandFor(part, 'release')?.maxBytes || commandFor(part, 'read-device-id') ? hex(part.deviceId) : 'none',
    ],
    ['page', `${part.pageBytes} bytes`],
    ['blocks', part.blocks?.map(({ count, bytes }) => `${count} of ${formatSize(bytes)}`).join(', ')],
    ['page crossings', pageCrossing && `${pageCrossing.most} in a frame, at up to ${pageCrossing.mhz} MHz`],
    ['loads', `${part.loads.join(', ')} pF`],
    ['start states', startStatesOf(part).join(', ')],
    [
      'security registers',
      registers ? `${security.bytes} bytes at ${registers}; pages of ${security.pageBytes}` : 'none',
    ],
    ['SFDP', commandFor(part, 'read-sfdp') && sfdpOrigin(part)],
    [
      'program in an erase suspend',
      commandFor(part, 'suspend') &&
        yesNo(features.programInEraseSuspend) +
          (features.readOnlySuspends
            ? `, but for ${features.readOnlySuspends.map((symbol) => symbolName(part, symbol)).join(', ')}`
            : ''),
    ],
    ['erase in a program suspend', features.eraseInProgramSuspend && 'yes'],
    ['suspend inside a suspend', features.nestedSuspend && 'once'],
    ['66h 99h in deep power-down', commandFor(part, 'power-down') && yesNo(features.resetInPowerDown)],
    ['a reset ends lock-down', bitMask(part, 'SRP1') | bitMask(part, 'lock-down') && yesNo(features.resetEndsLockDown)],
    [
      'chip erase with CMP=1',
      bitMask(part, 'CMP') &&
        (features.chipEraseWithCmp
          ? `with ${part.protection.blocks.length > 8 ? 'nothing protected' : 'BP2-0=111'}`
          : 'no'),
    ],
    [
      'locks',
      locks &&
        `for each ${formatSize(locks.blockBytes)}${locks.edgeBytes ? `, and each ${formatSize(locks.edgeBytes)} of the first and last` : ''}; ${locks.lockedAtReset ? 'set' : 'clear'} after a reset`,
    ],
    ['not modelled', notModelledIn(part).join(', ')],
  ];
  return { title: 'Overview', header: ['', ''], rows: rows.filter((row): row is string[] => Boolean(row[1])) };
}

function commands(part: Part, bus: Bus): Table {
  const row = (command: Command): string[] => {
    const { address, dummy } = command;
    const lanes = (count: number): string => `${count}${command.dtr ? 'D' : ''}`;
    const bytes = address === 'mode' ? (bitMask(part, 'EN4B') ? '3 or 4' : 3) : (address ?? '');
    return [
      hex(command.opcode),
      command.name,
      [
        BUS_LANES[bus],
        address ? lanes(command.addressLanes) : 0,
        command.direction === 'none' ? 0 : lanes(command.dataLanes),
      ].join('-'),
      String(bytes),
      command.modeBits ? String(byteClocksOf(command, command.addressLanes)) : '',
      dummyText(part, dummy),
      remarks(part, command),
      command.section ?? '',
    ];
  };
  return {
    title: `${bus.toUpperCase()} commands`,
    header: ['opcode', 'command', 'lanes', 'address', 'mode', 'dummy', 'notes', 'section'],
    rows: commandsOf(part)
      .filter((command) => command.bus === bus && command.action !== 'not-modelled')
      .map(row),
    note: 'Lanes are opcode-address-data, with D for both edges. Address is in bytes; mode and dummy are in clocks, and add up.',
  };
}

function dummyText(part: Part, dummy: Dummy): string {
  if (typeof dummy === 'number') return String(dummy || '');
  const by = dummy.by === 'P5-4' ? dummy.by : bitName(part, dummy.by);
  const direct = dummy.clocks.length > 4 && dummy.clocks.slice(1, -1).every((count, at) => count === at + 1);
  return direct ? `${dummy.clocks[0]}, or as ${by} says` : `${dummy.clocks.join(', ')} by ${by}`;
}

const CONTINUOUS = { 'M5-4': 'continuous', complement: 'continuous if M7-4 invert M3-0', 'xip-bit': 'XIP' };

function remarks(part: Part, command: Command): string {
  return [
    command.needsQe && SUMMARY.QE(part) === 'writable' && 'needs QE',
    command.modeRule && CONTINUOUS[command.modeRule],
    command.wrap === 'burst' && 'can wrap',
    command.registers?.join(' '),
    command.needsWel && command.traits.kind === 'control' && 'needs WEL',
    command.needsBits && `needs ${condition(part, { bits: command.needsBits })}`,
    command.evenAddress && 'even address',
    command.action === 'write-status' && (command.maxBytes === 1 ? '1 byte' : `up to ${command.maxBytes} bytes`),
    command.shortWriteClears && `fewer clear ${command.shortWriteClears.join(' and ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function bits(title: string, prefix: string, fields: Bits, delivered: number): Table {
  const kinds = {
    writable: 'writable',
    stored: 'non-volatile',
    otp: 'one-time',
    flag: 'read-only',
    fixed: 'always 1',
    volatile: 'volatile',
  };
  const rows = Object.entries(fields)
    .sort(([, a], [, b]) => a.bit - b.bit)
    .map(([name, { bit, width = 1, kind, role, from, survives }]) => [
      `${prefix}${width > 1 ? `${bit + width - 1}-` : ''}${bit}`,
      name,
      `${kinds[kind]}${from ? `, from ${from}` : ''}${survives ? `, survives ${survives.replace('-', ' ')}` : ''}`,
      String(role === 'ready' || kind === 'fixed' ? 1 : fieldValue(delivered, fieldMask(fields, name))),
    ]);
  return { title, header: ['bit', 'name', 'kind', 'delivered'], rows };
}

function registerTables(part: Part): Table[] {
  const title = (what: string): string => `${what}${section(part.sections.status)}`;
  if (!part.registers) {
    const status = bits(title('Status bits'), 'S', part.statusBits, part.deliveredStatus);
    return part.configBits
      ? [status, bits('Configuration bits', '', part.configBits, part.deliveredConfig ?? 0)]
      : [status];
  }
  const addresses = ({ address, storedAddress }: Register): string =>
    [address !== undefined && hex(address, 6), storedAddress !== undefined && `${hex(storedAddress, 6)} non-volatile`]
      .filter(Boolean)
      .join(', ');
  const rows = part.registers.flatMap((register) =>
    bits('', '', register.bits, register.delivered ?? 0).rows.map((row, at) =>
      at === 0 ? [register.name, ...row, addresses(register)] : ['', ...row, ''],
    ),
  );
  const note =
    part.kind === 'ram' ? undefined : '`--status` gives the first three bytes, the first in its lowest bits.';
  return [
    { title: title('Registers'), header: ['register', 'bit', 'name', 'kind', 'delivered', 'address'], rows, note },
  ];
}

function protection(part: Part): Table {
  const digits = (part.sizeBytes - 1).toString(16).length;
  const sizeBits: Role[] = part.protection.blocks.length > 8 ? ['BP3', 'BP2', 'BP1', 'BP0'] : ['BP2', 'BP1', 'BP0'];
  const otherBits = (['BP4', 'bottom', 'BP3'] as const).filter(
    (role) => bitMask(part, role) && !sizeBits.includes(role),
  );
  const values = (roles: readonly Role[]): string[] =>
    Array.from({ length: 2 ** roles.length }, (_, value) => value.toString(2).padStart(roles.length, '0'));
  const cell = (digitsOfBits: string): string => {
    const status = [...otherBits, ...sizeBits].reduce(
      (all, role, at) => all | (digitsOfBits[at] === '1' ? bitMask(part, role) : 0),
      0,
    );
    const { fromAddress, toAddress } = protectedRange(part, status);
    if (toAddress - fromAddress === part.sizeBytes) return 'all';
    return toAddress === 0 ? 'none' : `${hex(fromAddress, digits)}-${hex(toAddress - 1, digits)}`;
  };
  const columns = otherBits.length > 0 ? values(otherBits) : [''];
  return {
    title: `Protection${section(part.sections.protection)}`,
    header: [
      `BP${sizeBits.length - 1}-0`,
      ...columns.map((high) => otherBits.map((role, at) => `${bitName(part, role)}=${high[at]}`).join(' ')),
    ],
    rows: values(sizeBits).map((low) => [low, ...columns.map((high) => cell(high + low))]),
    note: bitMask(part, 'CMP') ? 'With CMP=1 the rest of the array is protected instead.' : undefined,
  };
}

function condition(part: Part, { temp, load, vccBelow, bits = {}, bus, readParameters, during }: When = {}): string {
  return [
    bus?.toUpperCase(),
    readParameters && `P5-4=${readParameters.map((value) => value.toString(2).padStart(2, '0')).join(' or ')}`,
    ...Object.entries(bits).map(([name, value]) => `${name}=${value}`),
    vccBelow && `below ${vccBelow} V`,
    temp && `${temp.join(' or ')} °C`,
    load && `${load} pF`,
    during && `during ${during.map((symbol) => symbolName(part, symbol)).join(' or ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function clocks(part: Part): Table {
  return {
    title: `Clock limits${section(part.sections.ac)}`,
    header: ['rule', 'limit', 'commands', 'when'],
    rows: part.clocks.map(({ symbol, mhz, tPulse, opcodes, when }) => [
      symbol,
      `${mhz} MHz${tPulse ? `, pulses of ${formatTime(tPulse)}` : ''}`,
      opcodes?.map((opcode) => hex(opcode)).join(' ') ?? 'any',
      condition(part, when),
    ]),
    note: 'The first row that applies decides.',
  };
}

function timing(part: Part): Table {
  const columns = [part.timing, ...part.timingColumns.map((column) => column.timing)];
  const cell = (symbol: keyof AcParameters, parameters: Partial<AcParameters>): string => {
    const parameter = parameters[symbol];
    if (parameter === 0 || (typeof parameter === 'object' && parameter.max === 0)) return '';
    if (typeof parameter === 'object') return `${formatTime(parameter.typ)} / ${formatTime(parameter.max)}`;
    return parameter === undefined
      ? ''
      : symbol === 'clockDuty'
        ? `${Math.round(parameter * 100)}%`
        : formatTime(parameter);
  };
  return {
    title: `Timing${section(part.sections.ac)}`,
    header: ['symbol', 'what', 'value', ...part.timingColumns.map(({ when }) => condition(part, when))],
    rows: (Object.keys(MEANINGS) as (keyof AcParameters)[])
      .map((symbol) => [
        (symbol === 'clockDuty' ? 'tCLH, tCLL' : symbol) + (part.symbols?.[symbol] ? ` (${part.symbols[symbol]})` : ''),
        MEANINGS[symbol],
        ...columns.map((parameters) => cell(symbol, parameters)),
      ])
      .filter((row) => row.slice(2).some(Boolean)),
    note: `Pairs are typical / maximum.${part.symbols ? " In brackets are the datasheet's own symbols." : ''}${columns.length > 1 ? ' Further columns hold only what differs.' : ''}`,
  };
}

function sfdpOrigin(part: Part): string {
  if (!part.sfdp) return 'synthesised from these tables';
  return hasPublishedSfdp(part) ? 'as published' : 'as real chips of its family give it';
}
