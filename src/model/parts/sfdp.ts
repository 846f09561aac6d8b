/** A part's SFDP table: as its datasheet prints it, or else built from its other tables in the same layout. */
import type { Segment } from '../state/memory.js';
import { dummyClocksOf, type Action, type Command } from './command.js';
import { commandsOf, type Part } from './part.js';

export const SFDP_BYTES = 0x1000;

/** The signature, then the headers of a JEDEC table at 30h and of a maker's table at 60h. */
export const sfdpHeader = (maker: number): string =>
  `53 46 44 50 00 01 01 FF 00 00 01 09 30 00 00 FF ${maker.toString(16).padStart(2, '0')} 00 01 03 60 00 00 FF`;

export function sfdpOf(part: Part): Segment[] {
  if (!part.sfdp) return synthesise(part);
  return Object.entries(part.sfdp).map(([address, text]) => ({ address: parseInt(address, 16), bytes: bytesOf(text) }));
}

const bytesOf = (text: string): Uint8Array => Uint8Array.from(text.match(/\w\w/g) ?? [], (byte) => parseInt(byte, 16));
const little = (value: number, bytes: number): number[] =>
  Array.from({ length: bytes }, (_, at) => (value >>> (8 * at)) & 0xff);

function synthesise(part: Part): Segment[] {
  // Opcodes that always take four address bytes have a table of their own, which this revision lacks.
  const commands = commandsOf(part).filter(({ address }) => address !== 4);
  const opcodeOf = (action: Action): number | undefined => commands.find((row) => row.action === action)?.opcode;
  const can = (action: Action): number => +(opcodeOf(action) !== undefined);
  const reads = commands.filter((row) => row.action === 'read' && !row.evenAddress && !row.dtr);
  const spiRead = (addressLanes: number, dataLanes: number): Command | undefined =>
    reads.find((row) => row.bus === 'spi' && row.addressLanes === addressLanes && row.dataLanes === dataLanes);
  const [r112, r122, r144, r114] = [spiRead(1, 2), spiRead(2, 2), spiRead(4, 4), spiRead(1, 4)];
  const [r222, r444] = ['dpi', 'qpi'].map((bus) => reads.findLast((row) => row.bus === bus && row.continuous));
  const dtr = +commands.some((row) => row.dtr);
  const wrap = opcodeOf('set-wrap') ?? opcodeOf('set-burst-length');
  const erases = commands
    .filter((row) => row.action === 'erase' && row.bus === 'spi')
    .map(({ opcode, eraseBytes = 0 }) => [Math.log2(eraseBytes), opcode])
    .sort(([a], [b]) => a - b);
  const sector = erases.find(([size]) => size === 12)?.[1];

  const jedec = [
    [sector === undefined ? 0xe7 : 0xe5, sector ?? 0xff],
    [0x80 | +!!r112 | (can('enter-4byte') << 1) | (dtr << 3) | (+!!r122 << 4) | (+!!r144 << 5) | (+!!r114 << 6), 0xff],
    little(part.sizeBytes * 8 - 1, 4),
    ...[r144, r114, r112, r122].map(readEntry),
    [0xee | +!!r222 | (+!!r444 << 4), 0xff, 0xff, 0xff, 0xff, 0xff, ...readEntry(r222), 0xff, 0xff, ...readEntry(r444)],
    ...[0, 1, 2, 3].map((type) => erases[type] ?? [0x00, 0xff]),
  ];
  const pins = +part.pins.reset | (+part.pins.hold << 1) | (can('power-down') << 2) | (can('reset') << 3);
  const abilities = ((opcodeOf('reset') ?? 0xff) << 4) | (can('suspend') * 0x3000) | 0x4000 | (+!!wrap << 15);
  const maker = [
    ...[part.vcc.max, part.vcc.min].map((volts) => little(parseInt(String(Math.round(volts * 1000)), 16), 2)),
    little(pins | abilities, 2),
    [wrap ?? 0xff, 0x64],
    little(0xffffe3fc | (can('read-security') << 11), 4),
  ];
  return [
    { address: 0x00, bytes: bytesOf(sfdpHeader(part.jedecId[0])) },
    { address: 0x30, bytes: Uint8Array.from(jedec.flat()) },
    { address: 0x60, bytes: Uint8Array.from(maker.flat()) },
  ];
}

/** Mode and wait clocks, then the opcode. The published tables count two mode clocks, on two lanes as on four. */
function readEntry(command: Command | undefined): number[] {
  if (!command) return [0x00, 0xff];
  const dummy = dummyClocksOf(command, { addressBytes: 3, dc: 0, readParameters: 0 });
  return [command.modeBits ? (2 << 5) | (dummy + 8 / command.addressLanes - 2) : dummy, command.opcode];
}
