/**
 * Scores how much some waves look like flash traffic. This only serves to find pins; the model does the real decoding.
 */
import { byteClocksOf } from '../../model/parts/command.js';
import type { Opcodes, Shape } from '../opcodes.js';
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
  /** The clock was idle before the frame. */
  readonly paused: boolean;
}

/** Evidence, in bits: about one random byte in sixteen passes for a command of the right length. */
const NEW_COMMAND = 4;
const REPEATED_COMMAND = 2;
const WHOLE_BYTES = 1.5;
const NO_COMMAND = -1.5;
/** The parts have so many commands between them that a random byte is often one of them. */
const UNEXPECTED_SHARE = 0.4;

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

export const followsPause = (rises: Float64Array, at: number): boolean =>
  at === 0 || rises[at] - rises[at - 1] > 1.2 * (rises[at + 1] - rises[at]);

export function rawFramesOf(spans: readonly Span[], clock: Wave, window: Window): RawFrame[] {
  const rawFrames: RawFrame[] = [];
  const all = clock.rises;
  for (const { fromPs, toPs } of spans) {
    const first = countBelow(all, fromPs + 1);
    const end = countBelow(all, toPs);
    if (end - first < 2 || fromPs < window.fromPs) continue;
    const paused = followsPause(all, first);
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

/** Most periods equal the one before, which tells a clock from data and control signals. */
export function ticksEvenly({ rises }: Wave): boolean {
  const count = Math.min(rises.length, 256);
  let even = 0;
  for (let i = 2; i < count; i++) {
    if (Math.abs(rises[i] - 2 * rises[i - 1] + rises[i - 2]) <= (rises[i] - rises[i - 1]) / 8) even++;
  }
  return count >= 8 && even >= 0.6 * count;
}

/** What the first byte of each frame says, where it fits the frame's length. */
export interface Decode {
  /** In bits. At 0 or below, the lane does not carry flash commands. */
  readonly evidence: number;
  readonly shapes: readonly (Shape | undefined)[];
  readonly quad: boolean;
}

export function decodeCommands(rawFrames: readonly RawFrame[], lane: Wave, opcodes: Opcodes): Decode {
  const seen = new Set<number>();
  let [evidence, quad, modeChanged, lost] = [0, false, false, false];
  const shapes = rawFrames.map(({ rises, open }) => {
    const opcode = firstByte(rises, lane);
    if (opcode === undefined || opcode === 0x00 || opcode === 0xff) return undefined;
    const shape = opcodes.shapeOf(opcode, rises.length, open);
    // In continuous read or QPI the first byte is not an opcode, so it is no evidence either way.
    lost ||= modeChanged && !shape?.expected;
    if (!shape || (modeChanged && !shape.expected)) {
      if (!modeChanged) evidence += NO_COMMAND;
      return undefined;
    }
    const bits = (seen.has(opcode) ? REPEATED_COMMAND : NEW_COMMAND) + (rises.length % 8 ? 0 : WHOLE_BYTES);
    if (!lost) evidence += shape.expected ? bits : bits * UNEXPECTED_SHARE;
    seen.add(opcode);
    quad ||= shape.command.dataLanes === 4;
    modeChanged ||= shape.changesMode;
    return shape;
  });
  return { evidence, shapes, quad };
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
export function replies(rawFrames: readonly RawFrame[], { shapes }: Decode, lane: Wave, quadToo = true): boolean {
  const levels = new Set<number>();
  rawFrames.forEach(({ rises }, i) => {
    const shape = shapes[i];
    if (!shape || (shape.command.dataLanes === 4 && !quadToo)) return;
    for (const timePs of rises.subarray(shape.reply, shape.reply + MOST_REPLY_CLOCKS)) levels.add(lane.before(timePs));
  });
  return levels.has(LOW) && levels.has(HIGH);
}

/** The lane rests during opcodes and between frames, as a flash's output does. */
export function restsLikeAnOutput(rawFrames: readonly RawFrame[], lane: Wave): boolean {
  const whole = rawFrames.filter(({ rises }) => rises.length >= 8);
  const inside = rawFrames.reduce((sum, { fromPs, toPs }) => sum + lane.changesIn(fromPs, toPs).length, 0);
  const all = lane.changesIn(rawFrames[0].fromPs, rawFrames[rawFrames.length - 1].toPs).length;
  return (
    all - inside <= 2 * rawFrames.length && most(whole, ({ rises }) => lane.changesIn(rises[1], rises[6]).length === 0)
  );
}

/** How many quad reads begin at the address where the previous one ended. With IO2 and IO3 swapped, few do. */
export function readsInOrder(rawFrames: readonly RawFrame[], { shapes }: Decode, lanes: readonly Wave[]): number {
  let [count, next] = [0, -1];
  rawFrames.forEach(({ rises }, i) => {
    const shape = shapes[i];
    if (shape?.command.addressLanes !== 4 || shape.reply === Infinity) return;
    const nibbleAt = (timePs: number): number =>
      lanes.reduce((sum, lane, bit) => sum + ((lane.before(timePs) & 1) << bit), 0);
    const { command, addressClocks, reply } = shape;
    const edgesPs = [...rises.subarray(8, 8 + addressClocks)].flatMap((timePs, clock) =>
      command.dtr ? [timePs, (timePs + rises[9 + clock]) / 2] : timePs,
    );
    const address = edgesPs.reduce((sum, timePs) => sum * 16 + nibbleAt(timePs), 0);
    if (address === next) count++;
    next = address + (rises.length - reply) / byteClocksOf(command, command.dataLanes);
  });
  return count;
}

/** Most spans of `a` overlap one of `b` by half or more, as with a select before and after a register. */
export function follows(a: readonly Span[], b: readonly Span[]): boolean {
  return most(a, (x) =>
    b.some((y) => {
      const shared = Math.min(x.toPs, y.toPs) - Math.max(x.fromPs, y.fromPs);
      return 2 * shared >= Math.max(x.toPs, y.toPs) - Math.min(x.fromPs, y.fromPs);
    }),
  );
}
