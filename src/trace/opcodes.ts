/** What the frames of each opcode look like, worked out from the parts' tables. It serves to find pins, not to decode. */
import {
  addressBytesOf,
  type Bus,
  BUS_LANES,
  byteClocksOf,
  type Command,
  completeCommand,
  dummyClocksOf,
  type Framing,
  headerClocksOf,
} from '../model/parts/command.js';
import { allParts } from '../model/parts/index.js';
import { groupBy } from '../support/group.js';
import { hexDigits } from '../support/units.js';

export interface Shape {
  readonly command: Command;
  /** The fewest and the most clocks of a frame, its opcode included. */
  readonly fewest: number;
  readonly most: number;
  /** The clock from which the flash answers, or Infinity. */
  readonly reply: number;
  /** The clocks of the address. */
  readonly addressClocks: number;
  /** The frames after it may begin with something other than an opcode on IO0. */
  readonly changesMode: boolean;
  /** The user's part has it, or the parts of several makers do. */
  readonly expected: boolean;
}

const AS_DELIVERED: Framing = { addressBytes: 3, dc: 0, readParameters: 0 };
/** Hosts often send a second byte to a register that takes one. */
const LEAST_REGISTER_BYTES = 2;

function shapeOf(command: Command, expected: boolean): Shape {
  const { direction, address, action } = command;
  const { wakes, reframes, space } = command.traits;
  const opcodeClocks = 8 / BUS_LANES[command.bus];
  const byteClocks = byteClocksOf(command, command.dataLanes);
  const header = opcodeClocks + headerClocksOf(command, AS_DELIVERED);
  const longestHeader = opcodeClocks + headerClocksOf(command, { ...AS_DELIVERED, addressBytes: 4 });
  // A host may end a read after its mode bits, to enter or leave continuous read.
  const shortestRead = command.modeBits ? header - dummyClocksOf(command, AS_DELIVERED) : header + Number(!address);
  const registerClocks = Math.max(command.maxBytes, LEAST_REGISTER_BYTES) * byteClocks;
  // One clock too many is a common fault, so such a frame still counts as that command.
  const [fewest, most] = {
    none: [header, action === 'not-modelled' ? Infinity : longestHeader + 1],
    in: address ? [header + 1, Infinity] : [header + byteClocks, header + registerClocks + 1],
    out: [wakes ? opcodeClocks : shortestRead, Infinity],
  }[direction];
  return {
    command,
    fewest,
    most,
    reply: direction === 'out' ? header : Infinity,
    addressClocks: addressBytesOf(command, AS_DELIVERED) * byteClocksOf(command, command.addressLanes),
    changesMode: command.continuous || action === 'enter-qpi' || (reframes && space === 'config'),
    expected,
  };
}

/** The meanings that most parts give the opcode come first. */
function builtInShapes(opcode: number, bus: Bus): Shape[] {
  const rows = allParts().flatMap((part) => {
    const spec = part.commands[bus]?.[hexDigits(opcode)];
    return spec ? { command: completeCommand(part, spec, opcode, bus), maker: part.jedecId[0] } : [];
  });
  return groupBy(rows, ({ command }) => command.action)
    .sort((a, b) => b.length - a.length)
    .flatMap((same) => {
      const isShared = same.some(({ maker }) => maker !== same[0].maker);
      return same.map(({ command }) => shapeOf(command, isShared));
    })
    .sort((a, b) => Number(b.expected) - Number(a.expected));
}

export class Opcodes {
  /** A cache by bus and opcode. */
  private readonly known = new Map<number, { own: readonly Shape[]; builtIn?: readonly Shape[] }>();

  constructor(
    /** Those of the parts that the user named. The built-in parts are read only for what these lack. */
    private readonly commands: readonly Command[] = [],
    /** The protocol in which the flash starts. */
    readonly startBus: Bus = 'spi',
  ) {}

  /** The command that a frame of this length may be. If the frame is still `open`, more clocks may come. */
  shapeOf(opcode: number, clocks: number, open: boolean, bus: Bus = 'spi'): Shape | undefined {
    // A stuck lane reads as 00h or FFh, so those are no evidence.
    if (!(opcode > 0x00 && opcode < 0xff) || clocks < 8 / BUS_LANES[bus]) return undefined;
    const key = BUS_LANES[bus] * 256 + opcode;
    let shapes = this.known.get(key);
    if (!shapes) {
      const own = this.commands.filter((command) => command.bus === bus && command.opcode === opcode);
      this.known.set(key, (shapes = { own: own.map((command) => shapeOf(command, true)) }));
    }
    const fits = ({ fewest, most }: Shape): boolean => clocks <= most && (clocks >= fewest || open);
    return shapes.own.find(fits) ?? (shapes.builtIn ??= builtInShapes(opcode, bus)).find(fits);
  }
}
