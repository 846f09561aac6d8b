/** How much some waves look like a host talking to a flash. This only finds pins: the model does the real decoding. */
import { HIGH, LOW } from '../waveform.js';
import { countBelow, type Wave, type Window } from './window.js';

export interface Span {
  readonly fromPs: number;
  readonly toPs: number;
}

/** A stretch of select low, and the rising clock edges inside it. */
export interface RawFrame extends Span {
  readonly rises: Float64Array;
  /** The window ended first, so the number of clocks says nothing. */
  readonly open: boolean;
  /** The clock was at rest before it. */
  readonly paused: boolean;
}

interface CommandShape {
  /** The fewest and most clocks of a frame. */
  readonly clocks: readonly [number, number];
  /** The clock from which the flash answers on IO1. */
  readonly reply?: number;
  /** The frames after it may begin with something other than an opcode on IO0. */
  readonly changesMode?: true;
  readonly quad?: true;
}

const shapes = (opcodes: number[], shape: CommandShape): [number, CommandShape][] =>
  opcodes.map((opcode) => [opcode, shape]);
const ANY = Infinity;

/** Commands that the serial flashes of all makers share. */
const SHAPES = new Map([
  ...shapes([0x06, 0x04, 0x50, 0x60, 0xc7, 0x66, 0x99, 0x75, 0x7a, 0xb9, 0xb7, 0xe9], { clocks: [8, 9] }),
  ...shapes([0x38], { clocks: [8, 9], changesMode: true }),
  ...shapes([0x05, 0x35, 0x15, 0x9f], { clocks: [9, ANY], reply: 8 }),
  ...shapes([0x01, 0x31, 0x11], { clocks: [16, 25] }),
  ...shapes([0x20, 0x52, 0xd8], { clocks: [32, 41] }),
  ...shapes([0x21, 0x5c, 0xdc], { clocks: [40, 41] }),
  ...shapes([0x12], { clocks: [41, ANY] }),
  ...shapes([0x13], { clocks: [40, ANY], reply: 40 }),
  ...shapes([0x0c], { clocks: [48, ANY], reply: 48 }),
  ...shapes([0x02], { clocks: [33, ANY] }),
  ...shapes([0x32], { clocks: [33, ANY], quad: true }),
  ...shapes([0xab], { clocks: [8, ANY], reply: 32 }),
  ...shapes([0x03, 0x90], { clocks: [32, ANY], reply: 32 }),
  ...shapes([0x0b, 0x3b, 0x5a, 0x4b, 0x48], { clocks: [40, ANY], reply: 40 }),
  ...shapes([0x6b], { clocks: [40, ANY], reply: 40, quad: true }),
  ...shapes([0xbb], { clocks: [24, ANY], reply: 24, changesMode: true }),
  ...shapes([0xeb, 0xe7], { clocks: [16, ANY], reply: 20, changesMode: true, quad: true }),
]);

/** A frame of this length may be this command. If it is still open, more clocks may come. */
export function isCommand(opcode: number, clocks: number, open: boolean): boolean {
  const [fewest, most] = SHAPES.get(opcode)?.clocks ?? [0, 0];
  return clocks >= 8 && clocks <= most && (clocks >= fewest || open);
}

/** The clocks before the flash answers. Infinity if it does not, or the command is not a common one. */
export const replyClockOf = (opcode: number): number => SHAPES.get(opcode)?.reply ?? ANY;

/** Evidence, in bits: about one random byte in sixteen passes for a command of the right length. */
const NEW_COMMAND = 4;
const REPEATED_COMMAND = 2;
const WHOLE_BYTES = 1.5;
const NO_COMMAND = -1.5;

const MOST_SPANS = 512;
const MOST_FRAMES = 32;
const MOST_REPLY_CLOCKS = 64;

export function lowSpans(select: Wave, window: Window, inverted = false): Span[] {
  const active = inverted ? HIGH : LOW;
  const spans: Span[] = [];
  let fromPs = select.initial === active ? window.fromPs - 1 : undefined;
  for (let i = 0; i < select.levels.length && spans.length < MOST_SPANS; i++) {
    if (fromPs !== undefined) spans.push({ fromPs, toPs: select.timesPs[i] });
    fromPs = select.levels[i] === active ? select.timesPs[i] : undefined;
  }
  if (fromPs !== undefined) spans.push({ fromPs, toPs: window.toPs + 1 });
  return spans;
}

export function rawFramesOf(spans: readonly Span[], clock: Wave, window: Window): RawFrame[] {
  const rawFrames: RawFrame[] = [];
  const all = clock.rises;
  for (const { fromPs, toPs } of spans) {
    const first = countBelow(all, fromPs + 1);
    const end = countBelow(all, toPs);
    if (end - first < 2 || fromPs < window.fromPs) continue;
    const paused = first === 0 || all[first] - all[first - 1] > 1.2 * (all[first + 1] - all[first]);
    rawFrames.push({ fromPs, toPs, rises: all.subarray(first, end), open: toPs > window.toPs, paused });
    if (rawFrames.length === MOST_FRAMES) break;
  }
  return rawFrames;
}

export const most = <T>(items: readonly T[], test: (item: T) => boolean): boolean =>
  items.length > 0 && items.filter(test).length >= 0.75 * items.length;

/** The clock starts anew for each frame, or at least rests for most of the time between them. A system clock does not. */
export function isGated(rawFrames: readonly RawFrame[], spans: readonly Span[], { rises }: Wave): boolean {
  if (most(rawFrames, ({ paused }) => paused)) return true;
  const periodPs = rawFrames[0].rises[1] - rawFrames[0].rises[0];
  let [idlePs, ticks] = [0, 0];
  for (let i = 1; i < spans.length && spans[i].fromPs <= rawFrames[rawFrames.length - 1].fromPs; i++) {
    idlePs += spans[i].fromPs - spans[i - 1].toPs;
    ticks += countBelow(rises, spans[i].fromPs) - countBelow(rises, spans[i - 1].toPs);
  }
  return ticks <= rawFrames.length && idlePs > 8 * (ticks + 1) * periodPs;
}

/** Most periods are like the one before, as those of data and control signals are not. */
export function ticksEvenly({ rises }: Wave): boolean {
  const count = Math.min(rises.length, 256);
  let even = 0;
  for (let i = 2; i < count; i++) {
    if (Math.abs(rises[i] - 2 * rises[i - 1] + rises[i - 2]) <= (rises[i] - rises[i - 1]) / 8) even++;
  }
  return count >= 8 && even >= 0.6 * count;
}

/** What the first byte of each burst says, where it fits the burst's length. */
export interface Decode {
  /** In bits. At 0 or below, the lane does not carry flash commands. */
  readonly evidence: number;
  readonly opcodes: readonly (number | undefined)[];
  readonly quad: boolean;
}

export function decodeCommands(rawFrames: readonly RawFrame[], lane: Wave): Decode {
  const seen = new Set<number>();
  let [evidence, quad, modeChanged, lost] = [0, false, false, false];
  const opcodes = rawFrames.map(({ rises, open }) => {
    const opcode = firstByte(rises, lane);
    if (opcode === undefined || opcode === 0x00 || opcode === 0xff) return undefined;
    const shape = SHAPES.get(opcode);
    if (!shape || !isCommand(opcode, rises.length, open)) {
      if (modeChanged) lost = true;
      else evidence += NO_COMMAND;
      return undefined;
    }
    // In continuous read or QPI a first byte is no opcode, and says nothing either way.
    if (!lost) evidence += (seen.has(opcode) ? REPEATED_COMMAND : NEW_COMMAND) + (rises.length % 8 ? 0 : WHOLE_BYTES);
    seen.add(opcode);
    quad ||= shape.quad ?? false;
    modeChanged ||= shape.changesMode ?? false;
    return opcode;
  });
  return { evidence, opcodes, quad };
}

function firstByte(rises: Float64Array, lane: Wave): number | undefined {
  if (rises.length < 8) return undefined;
  let byte = 0;
  let next = countBelow(lane.timesPs, rises[0]);
  let level = next === 0 ? lane.initial : lane.levels[next - 1];
  for (let i = 0; i < 8; i++) {
    while (next < lane.levels.length && lane.timesPs[next] < rises[i]) level = lane.levels[next++];
    if (level > HIGH) return undefined;
    byte = byte * 2 + level;
  }
  return byte;
}

/** The lane shows both levels where a flash would answer these commands. */
export function replies(rawFrames: readonly RawFrame[], { opcodes }: Decode, lane: Wave, quadToo = true): boolean {
  const levels = new Set<number>();
  rawFrames.forEach(({ rises }, i) => {
    const shape = SHAPES.get(opcodes[i] ?? 0);
    const from = shape?.quad && !quadToo ? ANY : (shape?.reply ?? ANY);
    for (const timePs of rises.subarray(from, from + MOST_REPLY_CLOCKS)) levels.add(lane.before(timePs));
  });
  return levels.has(LOW) && levels.has(HIGH);
}

/** The lane rests during opcodes and between frames, as a flash's output does. */
export function waitsItsTurn(rawFrames: readonly RawFrame[], lane: Wave): boolean {
  const whole = rawFrames.filter(({ rises }) => rises.length >= 8);
  const inside = rawFrames.reduce((sum, { fromPs, toPs }) => sum + lane.changesIn(fromPs, toPs).length, 0);
  const all = lane.changesIn(rawFrames[0].fromPs, rawFrames[rawFrames.length - 1].toPs).length;
  return (
    all - inside <= 2 * rawFrames.length && most(whole, ({ rises }) => lane.changesIn(rises[1], rises[6]).length === 0)
  );
}

/** How many quad reads begin where the one before left off. With IO2 and IO3 the wrong way round, few do. */
export function readsInOrder(rawFrames: readonly RawFrame[], { opcodes }: Decode, lanes: readonly Wave[]): number {
  let [count, next] = [0, -1];
  rawFrames.forEach(({ rises }, i) => {
    if (opcodes[i] !== 0xeb) return;
    const nibbleAt = (timePs: number): number =>
      lanes.reduce((sum, lane, bit) => sum + ((lane.before(timePs) & 1) << bit), 0);
    const address = rises.subarray(8, 14).reduce((sum, timePs) => sum * 16 + nibbleAt(timePs), 0);
    if (address === next) count++;
    next = address + (rises.length - 20) / 2;
  });
  return count;
}

/** Most of the spans of `a` have a twin in `b`, as two stages of one select have. */
export function follows(a: readonly Span[], b: readonly Span[]): boolean {
  return most(a, (x) =>
    b.some((y) => {
      const shared = Math.min(x.toPs, y.toPs) - Math.max(x.fromPs, y.fromPs);
      return 2 * shared >= Math.max(x.toPs, y.toPs) - Math.min(x.fromPs, y.fromPs);
    }),
  );
}
