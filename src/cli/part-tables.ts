/** A part's data as tables of text, for `qspi-cosim parts` and for the manual. */
import { startStatesOf } from '../model/config.js';
import type { Bus, Command } from '../model/parts/command.js';
import { bitMask, commandsOf, type Figures, type Part, type When } from '../model/parts/part.js';
import { protectedRange } from '../model/parts/protection.js';
import { formatSize, formatTime, hex, hexDigits } from '../support/units.js';

export interface Table {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

const MEANINGS: Record<keyof Figures, string> = {
  tCLH: 'SCLK high',
  tCLL: 'SCLK low',
  clockDuty: 'SCLK high and low, of the shortest period',
  tSLCH: 'CS# fall to SCLK rise',
  tCHSH: 'SCLK rise to CS# rise',
  tSHCH: 'CS# rise to SCLK rise',
  tCHSL: 'SCLK rise to CS# fall',
  tSHSL: 'CS# high',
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
  tDP: 'into deep power-down',
  tRES1: 'out of deep power-down',
  tRES2: 'the same, with the ID read',
  tSUS: 'suspend',
  tRS: 'resume to next suspend',
  tWIP: 'resume to WIP=1',
  tRST: 'software reset',
  tRST_E: 'software reset from an erase',
  tW: 'status write',
  tBP1: 'program, first byte',
  tBP2: 'program, each further byte',
  tPP: 'page program',
  tSE: 'sector erase',
  tBE1: '32 KiB block erase',
  tBE2: '64 KiB block erase',
  tCE: 'chip erase',
};

const yesNo = (value: boolean): string => (value ? 'yes' : 'no');
const section = (number: string | undefined): string => (number ? ` (section ${number})` : '');

function pins(part: Part): string {
  const io3 = bitMask(part, 'HOLD/RST') ? 'HOLD# or RESET# on IO3' : part.pins.hold && 'HOLD#';
  return [part.pins.wp && 'WP#', io3, part.pins.reset && 'RESET#'].filter(Boolean).join(', ') || 'none';
}

const SUMMARY: Record<string, (part: Part) => string> = {
  size: (part) => formatSize(part.sizeBytes),
  supply: ({ vcc }) => `${vcc.min} to ${vcc.max} V`,
  'JEDEC ID': ({ jedecId }) => jedecId.map((byte) => hexDigits(byte)).join(' '),
  'top clock': ({ clocks }) => `${Math.max(...clocks.map(({ mhz }) => mhz))} MHz`,
  grades: ({ temps }) => `${temps.join(', ')} °C`,
  QE: (part) => (bitMask(part, 'QE') && part.statusBits.QE.kind !== 'fixed' ? 'writable' : 'always 1'),
  'extra pins': pins,
};

export function overview(parts: readonly Part[]): Table {
  const rows = parts.map((part) => [part.name, ...Object.values(SUMMARY).map((cell) => cell(part))]);
  return { title: 'Parts', header: ['part', ...Object.keys(SUMMARY)], rows };
}

export function partTables(part: Part): Table[] {
  const buses = (['spi', 'qpi'] as const).filter((bus) => part.commands[bus]);
  return [
    facts(part),
    ...buses.map((bus) => commands(part, bus)),
    status(part),
    protection(part),
    clocks(part),
    timing(part),
  ];
}

function facts(part: Part): Table {
  const { security, features } = part;
  const registers = security.registers.map((register) => hex(register * 0x1000, 6)).join(', ');
  const rows = [
    ...Object.entries(SUMMARY).map(([name, cell]) => [name, cell(part)]),
    ['device ID', hex(part.deviceId)],
    ['page', `${part.pageBytes} bytes`],
    ['loads', `${part.loads.join(', ')} pF`],
    ['start states', startStatesOf(part).join(', ')],
    [
      'security registers',
      registers ? `${security.bytes} bytes at ${registers}; pages of ${security.pageBytes}` : 'none',
    ],
    ['SFDP', part.sfdp ? 'as published' : 'synthesised from these tables'],
    ['program in an erase suspend', yesNo(features.programInEraseSuspend)],
    ['66h 99h in deep power-down', yesNo(features.resetInPowerDown)],
    ['a reset ends lock-down', yesNo(features.resetEndsLockDown)],
    ['chip erase with CMP=1', features.chipEraseWithCmp ? 'with BP2-0=111' : 'no'],
  ];
  return { title: 'Facts', header: ['', ''], rows };
}

function commands(part: Part, bus: Bus): Table {
  const row = (command: Command): string[] => {
    const { address, dummy } = command;
    const bytes = address === 'mode' ? (bitMask(part, 'EN4B') ? '3 or 4' : 3) : (address ?? '');
    return [
      hex(command.opcode),
      command.name,
      [
        bus === 'qpi' ? 4 : 1,
        address ? command.addressLanes : 0,
        command.direction === 'none' ? 0 : command.dataLanes,
      ].join('-'),
      String(bytes),
      command.modeBits ? String(8 / command.addressLanes) : '',
      typeof dummy === 'number' ? String(dummy || '') : `${dummy.clocks.join(', ')} by ${dummy.by}`,
      remarks(part, command),
      command.section ?? '',
    ];
  };
  return {
    title: `${bus.toUpperCase()} commands`,
    header: ['opcode', 'command', 'lanes', 'address', 'mode', 'dummy', 'notes', 'section'],
    rows: commandsOf(part)
      .filter((command) => command.bus === bus)
      .map(row),
    note: 'Lanes are opcode-address-data. Address is in bytes; mode and dummy are in clocks, and add up.',
  };
}

function remarks(part: Part, command: Command): string {
  return [
    command.needsQe && SUMMARY.QE(part) === 'writable' && 'needs QE',
    command.continuous && 'continuous',
    command.wrap === 'burst' && 'wraps after 77h',
    command.evenAddress && 'even address',
    command.action === 'write-status' && (command.maxBytes === 1 ? '1 byte' : `up to ${command.maxBytes} bytes`),
    command.shortWriteClears && `fewer clear ${command.shortWriteClears.join(' and ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}

function status(part: Part): Table {
  const kinds = { writable: 'writable', otp: 'one-time', flag: 'read-only', fixed: 'always 1' };
  const rows = Object.entries(part.statusBits)
    .sort(([, a], [, b]) => a.bit - b.bit)
    .map(([name, { bit, kind }]) => [`S${bit}`, name, kinds[kind], String((part.deliveredStatus >> bit) & 1)]);
  return { title: `Status bits${section(part.sections.status)}`, header: ['bit', 'name', 'kind', 'delivered'], rows };
}

function protection(part: Part): Table {
  const digits = (part.sizeBytes - 1).toString(16).length;
  const cell = (bp: number): string => {
    const status = [0, 1, 2, 3, 4].reduce((bits, at) => bits | ((bp >> at) & 1 ? bitMask(part, `BP${at}`) : 0), 0);
    const { fromAddress, toAddress } = protectedRange(part, status);
    if (toAddress - fromAddress === part.sizeBytes) return 'all';
    return toAddress === 0 ? 'none' : `${hex(fromAddress, digits)}-${hex(toAddress - 1, digits)}`;
  };
  const columns = [0, 1, 2, 3];
  return {
    title: `Protection${section(part.sections.protection)}`,
    header: ['BP2-0', ...columns.map((high) => `BP4-3=${high.toString(2).padStart(2, '0')}`)],
    rows: Array.from({ length: 8 }, (_, low) => [
      low.toString(2).padStart(3, '0'),
      ...columns.map((high) => cell(high * 8 + low)),
    ]),
    note: 'With CMP=1 the rest of the array is protected instead.',
  };
}

function condition({ temp, load, vccBelow, bits = {}, bus, readParameters }: When = {}): string {
  return [
    bus?.toUpperCase(),
    readParameters && `P5-4=${readParameters.map((value) => value.toString(2).padStart(2, '0')).join(' or ')}`,
    ...Object.entries(bits).map(([name, value]) => `${name}=${value}`),
    vccBelow && `below ${vccBelow} V`,
    temp && `${temp.join(' or ')} °C`,
    load && `${load} pF`,
  ]
    .filter(Boolean)
    .join(', ');
}

function clocks(part: Part): Table {
  return {
    title: `Clock limits${section(part.sections.ac)}`,
    header: ['rule', 'limit', 'commands', 'when'],
    rows: part.clocks.map(({ symbol, mhz, opcodes, when }) => [
      symbol,
      `${mhz} MHz`,
      opcodes?.map((opcode) => hex(opcode)).join(' ') ?? 'any',
      condition(when),
    ]),
    note: 'The first row that applies decides.',
  };
}

function timing(part: Part): Table {
  const columns = [part.timing, ...part.timingColumns.map((column) => column.timing)];
  const cell = (symbol: keyof Figures, figures: Partial<Figures>): string => {
    const figure = figures[symbol];
    if (typeof figure === 'object') return `${formatTime(figure.typ)} / ${formatTime(figure.max)}`;
    return figure === undefined ? '' : symbol === 'clockDuty' ? `${Math.round(figure * 100)}%` : formatTime(figure);
  };
  return {
    title: `Timing${section(part.sections.ac)}`,
    header: ['symbol', 'what', 'figure', ...part.timingColumns.map(({ when }) => condition(when))],
    rows: (Object.keys(MEANINGS) as (keyof Figures)[])
      .map((symbol) => [
        symbol === 'clockDuty' ? 'tCLH, tCLL' : symbol,
        MEANINGS[symbol],
        ...columns.map((figures) => cell(symbol, figures)),
      ])
      .filter((row) => row.slice(2).some(Boolean)),
    note: `Pairs are typical / maximum.${columns.length > 1 ? ' Further columns hold only what differs.' : ''}`,
  };
}
