/** What an opcode means on other parts, so that a driver written for another flash is told so. */
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { commonParts } from '../../model/parts/index.js';
import { commandsOf, findCommand, type Part } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { hex } from '../../support/units.js';
import { commandText, howToSwitch } from './phrases.js';

type Purpose = Pick<Command, 'action'> & Partial<Command>;

/** Opcodes of parts that are not built in. */
const FOREIGN: Readonly<Record<number, readonly [meaning: string, purpose?: Purpose]>> = {
  0x07: ["Spansion's read of status register 2", { action: 'read-status', register: 1 }],
  0x17: ["Spansion's bank register write", { action: 'enter-4byte' }],
  0x3e: [
    "the quad page program with a 4-byte address on other vendors' larger parts",
    { action: 'program', dataLanes: 4 },
  ],
  0x5c: [
    "the 32 KiB block erase with a 4-byte address on other vendors' larger parts",
    { action: 'erase', eraseBytes: 0x8000 },
  ],
  0x71: ["Spansion's write of any register", { action: 'write-status' }],
  0xad: ["Microchip's auto-increment word program", { action: 'program' }],
  0xc4: ["Micron's die erase", { action: 'erase-chip' }],
  0xf0: ["Spansion's software reset", { action: 'reset' }],
};

/** The part's nearest command: the same purpose on the same data lanes, and if it can, with the same address lanes. */
function nearestCommand(part: Part, { bus }: Frame, purpose: Purpose): Command | undefined {
  const alike = commandsOf(part).filter(
    (row) =>
      row.bus === bus &&
      row.action === purpose.action &&
      (['eraseBytes', 'dataLanes', 'register'] as const).every((key) => row[key] === (purpose[key] ?? row[key])),
  );
  const rank = (row: Command): number =>
    4 * +(row.addressLanes === purpose.addressLanes) +
    2 * +((row.dummy === 0) === (purpose.dummy === 0)) +
    +(row.address !== 4 && !row.dtr && !row.evenAddress);
  return alike.toSorted((a, b) => rank(b) - rank(a))[0];
}

/** What the frame's opcode does on other parts, where the frame has the length for that, and how this part does it. */
export function elsewhere(part: Part, frame: Frame): { note?: string; help?: string } {
  const { opcode = 0, bus, clocks, addressClock, command: own } = frame;
  const found = commonParts().flatMap((other) => {
    const row = findCommand(other, bus, opcode);
    return row && row.action !== own?.action ? [{ name: other.name, row }] : [];
  });
  const isBare = ({ direction, address }: Command): boolean => direction === 'none' && address === undefined;
  const fitting = found.filter(({ row }) => isBare(row) === (clocks === addressClock));
  const { row } = fitting[0] ?? (own ? undefined : found[0]) ?? {};
  const [meaning, foreignPurpose] = FOREIGN[opcode] ?? [];
  const having = found.filter((each) => each.row.action === row?.action).map(({ name }) => name);
  const note = row ? `${hex(opcode)} is ${row.name} on ${listed(having)}` : meaning && `${hex(opcode)} is ${meaning}`;
  if (row?.action === 'enter-qpi' && part.commands.qpi) {
    return { note, help: `${part.name} enters QPI with ${howToSwitch(part, 'spi', 'qpi')}` };
  }
  const purpose = row && !row.traits.partSpecific ? row : foreignPurpose;
  const ours = purpose && nearestCommand(part, frame, purpose);
  const lanes = ours?.dataLanes === 4 && ours.addressLanes !== purpose?.addressLanes && bus === 'spi';
  const address = lanes ? `, with the address on ${ours.addressLanes === 1 ? 'one lane' : 'four lanes'}` : '';
  return { note, help: ours && `${part.name} does that with ${commandText(ours)}${address}` };
}
