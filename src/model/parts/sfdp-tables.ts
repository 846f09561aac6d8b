/** The double words of JESD216B, worked out from a part's commands, bits and times. Layout: S25FL128L tables 49 and 50. */
import { dummyClocksOf, keepsContinuous, type Action, type Bus, type Command } from './command.js';
import {
  commandFor,
  commandsOf,
  fieldMask,
  fieldValue,
  findCommand,
  writableQe,
  type BusyTime,
  type Part,
} from './part.js';
import { wordsOf } from './registers.js';
import { KiB, ms, ns, s, us } from './units.js';

type Field = readonly [width: number, value: number | boolean | undefined];

/** Fields from bit 0 up. A value that is `undefined`, and all bits above the last field, are ones. */
function word(...fields: Field[]): number {
  return fields.reduceRight((above, [width, value]) => (above << width) | (+(value ?? -1) & (2 ** width - 1)), -1);
}

/** A bit for each condition, from bit 0 up. */
const flags = (...conditions: unknown[]): Field => [
  conditions.length,
  conditions.reduce<number>((bits, condition, bit) => bits | (+Boolean(condition) << bit), 0),
];

/** A time, rounded up: a count less one, and above that the number of the unit that comes nearest. */
function time(ps: number, countBits: number, units: readonly number[]): [width: number, value: number] {
  const most = 2 ** countBits;
  const excess = (one: number): number => Math.ceil(ps / one) * one - ps;
  const fitting = units.filter((one) => ps <= most * one).sort((a, b) => excess(a) - excess(b));
  const unit = fitting.at(0) ?? units[units.length - 1];
  const count = Math.min(Math.max(Math.ceil(ps / unit), 1), most);
  return [countBits + Math.log2(units.length), (units.indexOf(unit) << countBits) | (count - 1)];
}

const latency = (ps: number): Field => time(ps, 5, [ns(128), us(1), us(8), us(64)]);
export const chipEraseTime = ({ typ }: BusyTime): [width: number, value: number] =>
  time(typ, 5, [ms(16), ms(256), s(4), s(64)]);

/** No longest time is more than 2 × (count + 1) typical ones. */
function multiplier(times: readonly BusyTime[]): Field {
  const ratio = Math.max(1, ...times.map(({ typ, max }) => (typ > 0 ? max / typ : 1)));
  return [4, Math.min(Math.ceil(ratio / 2) - 1, 15)];
}

const opcodeOf = (part: Part, action: Action, bus: Bus = 'spi'): number | undefined =>
  commandFor(part, action, bus)?.opcode;

const does = (part: Part, opcode: number, action: Action): boolean =>
  findCommand(part, 'spi', opcode)?.action === action;

/** The fast read on these lanes. Opcodes that always take four address bytes have their own table. */
function readOn(part: Part, bus: Bus, addressLanes: number, dataLanes: number): Command | undefined {
  const reads = commandsOf(part)
    .filter((row) => row.action === 'read' && row.address !== 4 && !row.evenAddress && !row.dtr)
    .filter((row) => row.bus === bus && row.addressLanes === addressLanes && row.dataLanes === dataLanes);
  return bus === 'spi' ? reads[0] : reads.findLast((row) => row.continuous);
}

/** Wait clocks as delivered, mode clocks and opcode. Published tables count two mode clocks, on two lanes as on four. */
function readFields(part: Part, read: Command | undefined): Field[] {
  if (!read) return [[16, 0xff00]];
  const dc = Math.max(...wordsOf(part).map(({ bits, delivered }) => fieldValue(delivered, fieldMask(bits, 'DC'))));
  const dummy = dummyClocksOf(read, { addressBytes: 3, dc, readParameters: 0 });
  return [
    [5, read.modeBits ? dummy + 8 / read.addressLanes - 2 : dummy],
    [3, read.modeBits ? 2 : 0],
    [8, read.opcode],
  ];
}

/** The four erase types: one for each size, the smallest first. */
function eraseTypes(part: Part): (Command | undefined)[] {
  const erases = commandsOf(part).filter((row) => row.action === 'erase' && row.bus === 'spi' && row.address !== 4);
  const sizes = [...new Set(erases.map(({ eraseBytes = 0 }) => eraseBytes))].sort((a, b) => a - b);
  return [0, 1, 2, 3].map((type) => erases.find(({ eraseBytes }) => eraseBytes === sizes[type]));
}

/** Words 1 to 9: size, reads and erases. */
function framingWords(part: Part): number[] {
  const [r112, r122] = [readOn(part, 'spi', 1, 2), readOn(part, 'spi', 2, 2)];
  const [r114, r144] = [readOn(part, 'spi', 1, 4), readOn(part, 'spi', 4, 4)];
  const [r222, r444] = [readOn(part, 'dpi', 2, 2), readOn(part, 'qpi', 4, 4)];
  const hasDtr = commandsOf(part).some((row) => row.dtr);
  const types = eraseTypes(part);
  const sector = types.find((erase) => erase?.eraseBytes === 4 * KiB);
  const erases = types.map((erase): Field => [
    16,
    erase ? (erase.opcode << 8) | Math.log2(erase.eraseBytes ?? 1) : 0xff00,
  ]);
  return [
    word(
      [8, sector ? 0xe5 : 0xe7],
      [8, sector?.opcode],
      flags(r112, commandFor(part, 'enter-4byte'), false, hasDtr, r122, r144, r114),
    ),
    part.sizeBytes * 8 - 1,
    word(...readFields(part, r144), ...readFields(part, r114)),
    word(...readFields(part, r112), ...readFields(part, r122)),
    word(flags(r222, true, true, true, r444)),
    word([16, undefined], ...readFields(part, r222)),
    word([16, undefined], ...readFields(part, r444)),
    word(erases[0], erases[1]),
    word(erases[2], erases[3]),
  ];
}

/** Words 10 and 11: the times of erases and programs, and the page. */
function busyWords(part: Part): number[] {
  const { tCE, tPP, tBP1 = tPP, tBP2 } = part.timing;
  const erases = eraseTypes(part).map((erase) => erase?.busy && part.timing[erase.busy]);
  return [
    word(
      multiplier([tCE, ...erases.flatMap((erase) => erase ?? [])]),
      ...erases.map((erase) => time(erase?.typ ?? 0, 5, [ms(1), ms(16), ms(128), s(1)])),
    ),
    word(
      multiplier([tPP]),
      [4, Math.log2(part.pageBytes)],
      time(tPP.typ, 5, [us(8), us(64)]),
      time(tBP1.typ, 4, [us(1), us(8)]),
      time(tBP2?.typ ?? 0, 4, [us(1), us(8)]),
      chipEraseTime(tCE),
    ),
  ];
}

/** Words 12 and 13: what a suspend allows, its times and its opcodes, for programs and then for erases. */
function suspendWords(part: Part): number[] {
  const suspend = opcodeOf(part, 'suspend');
  if (suspend === undefined) return [word(), word()];
  const { tSUS, tRS = 0, tRS2 = tRS } = part.timing;
  const { eraseInProgramSuspend, programInEraseSuspend } = part.features;
  const times = [time(tRS2, 4, [us(64)]), latency(tSUS)];
  const opcodes: Field[] = [
    [8, opcodeOf(part, 'resume')],
    [8, suspend],
  ];
  const allowed = [flags(eraseInProgramSuspend, false, true, true), flags(false, programInEraseSuspend, true, true)];
  return [word(...allowed, [1, undefined], ...times, ...times, [1, 0]), word(...opcodes, ...opcodes)];
}

/** Word 14: how to poll, and deep power-down. */
function powerWord(part: Part): number {
  const polling = flags(true, true, true, does(part, 0x70, 'read-status'), true, true, true, true);
  const enter = opcodeOf(part, 'power-down');
  if (enter === undefined) return word(polling);
  return word(polling, latency(part.timing.tRES1), [8, opcodeOf(part, 'release')], [8, enter], [1, 0]);
}

/** The code for how QE is set: 0 where the host need not, and 7 where no code fits. JESD216C added 6, for 31h. */
function quadEnableCode(part: Part): number {
  const qe = writableQe(part);
  const write = findCommand(part, 'spi', 0x01);
  if (qe === 0) return 0;
  if (qe === 1 << 6) return 2;
  if (qe === 1 << 15 && does(part, 0x3e, 'write-status')) return 3;
  if (qe !== 1 << 9) return 7;
  if (!write || write.maxBytes < 2) return does(part, 0x31, 'write-status') ? 6 : 7;
  if (write.shortWriteClears?.some((name) => fieldMask(part.statusBits, name) === qe)) return 1;
  return does(part, 0x35, 'read-status') ? 5 : 4;
}

/** Word 15: the ways out of and into QPI, the same for continuous read, and QE. */
function quadWord(part: Part): number {
  const exit = opcodeOf(part, 'exit-qpi', 'qpi');
  const enter = commandFor(part, 'enter-qpi', 'spi');
  const is38 = enter?.opcode === 0x38;
  const read = readOn(part, 'spi', 4, 4);
  const keeps = (mode: number): boolean => read?.modeBits === true && keepsContinuous(read, mode);
  const continuous = keeps(0xa5);
  const hasFourByteMode = commandFor(part, 'enter-4byte') !== undefined;
  return word(
    flags(exit === 0xff, exit === 0xf5, false, commandFor(part, 'reset', 'qpi')),
    flags(is38 && enter.needsQe, is38 && !enter.needsQe, enter?.opcode === 0x35, false, false),
    flags(continuous),
    // Out by mode bits 00h; by 8 or 10 clocks of ones; reserved; by 8 clocks of ones; by any mode bits but Axh; reserved.
    flags(
      continuous,
      continuous && hasFourByteMode,
      true,
      continuous && !hasFourByteMode,
      read?.modeNibble === 0xa,
      true,
    ),
    // In by A5h; by a configuration register; by any Axh; reserved.
    flags(continuous, false, keeps(0xa0), true),
    [3, quadEnableCode(part)],
    [1, 0],
  );
}

/** Word 16: how the status is written, the software reset, and the ways out of and into 4-byte addresses. */
function resetWord(part: Part): number {
  const reset = does(part, 0x66, 'reset-enable') && does(part, 0x99, 'reset');
  const fourByte = commandFor(part, 'enter-4byte') !== undefined;
  const switchedBy = (opcode: number, action: Action): Field => {
    const needsWel = findCommand(part, 'spi', opcode)?.needsWel;
    const has = does(part, opcode, action);
    return flags(has && !needsWel, has && needsWel, does(part, 0xc5, 'write-config'), false, false);
  };
  return word(
    flags(true, false, false, does(part, 0x50, 'volatile-enable'), false, true, true, true),
    flags(false, false, false, false, reset, reset && readOn(part, 'spi', 4, 4)?.continuous),
    switchedBy(0xe9, 'exit-4byte'),
    flags(fourByte && part.pins.reset, fourByte && reset, fourByte, true, true),
    switchedBy(0xb7, 'enter-4byte'),
    flags(fourByteTable(part).length, false),
  );
}

/** The basic flash parameter table. */
export function basicTable(part: Part): number[] {
  return [
    ...framingWords(part),
    ...busyWords(part),
    ...suspendWords(part),
    powerWord(part),
    quadWord(part),
    resetWord(part),
  ];
}

/** The table of the opcodes that always take four address bytes; empty where the part has none. */
export function fourByteTable(part: Part): number[] {
  const rows = commandsOf(part).filter(({ bus, address }) => bus === 'spi' && address === 4);
  if (rows.length === 0) return [];
  const has = (...opcodes: number[]): Field =>
    flags(...opcodes.map((one) => rows.some(({ opcode }) => opcode === one)));
  const erases = eraseTypes(part).map((type) => type && rows.find(({ eraseBytes }) => eraseBytes === type.eraseBytes));
  return [
    word(
      has(0x13, 0x0c, 0x3c, 0xbc, 0x6c, 0xec, 0x12, 0x34, 0x3e),
      flags(...erases),
      has(0x0e, 0xbe, 0xee, 0xe0, 0xe1, 0xe2, 0xe3),
    ),
    word(...erases.map((erase): Field => [8, erase?.opcode])),
  ];
}
