/** `read-mismatch`: what differs, and whether it is the right data at the wrong clock. */
import { unknownOfByte, valueOfByte, type FourStateByte } from '../../model/four-state.js';
import { wordsOf } from '../../model/parts/registers.js';
import { allParts } from '../../model/parts/index.js';
import type { Part } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { hex, hexDigits, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { EventOf } from './hazards.js';
import { address, causeText, commandText, lanesText } from './phrases.js';
import { refusalReasons, silenceReasons } from './recorded.js';

type Mismatch = EventOf<'mismatch'>;

const MAX_SHIFT_CLOCKS = 16;
/** Fewer agreeing bits than this, or fewer of either level than a quarter of it, could be chance. */
const MIN_AGREEING_BITS = 16;
const SHOWN_BYTES = 8;
const SHOWN_BITS = 2;
/** Fewer wrong bytes than this could lie on one lane by chance. */
const MIN_LANE_BYTES = 4;
const UNKNOWN = -1;

const bitsOf = (bytes: readonly FourStateByte[]): number[] =>
  bytes.flatMap((byte) =>
    [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => ((unknownOfByte(byte) >> bit) & 1 ? UNKNOWN : (byte >> bit) & 1)),
  );

/** How many clocks later than the model's the same data came; negative if earlier. */
function shiftOf({ frame, expected, seen }: Mismatch): number | undefined {
  const { dataLanes = 1, dtr } = frame.command ?? {};
  const clockBits = dtr ? 2 * dataLanes : dataLanes;
  const [model, trace] = [bitsOf(expected), bitsOf(seen)];
  const fits = (clocks: number): boolean => {
    const agreeing = [0, 0];
    for (const [index, bit] of model.entries()) {
      const other = trace[index + clocks * clockBits];
      if (bit === UNKNOWN || other === undefined || other === UNKNOWN) continue;
      if (other !== bit) return false;
      agreeing[bit]++;
    }
    return agreeing[0] + agreeing[1] >= MIN_AGREEING_BITS && Math.min(...agreeing) >= MIN_AGREEING_BITS / 4;
  };
  if (fits(0)) return undefined;
  return Array.from({ length: MAX_SHIFT_CLOCKS }, (_, index) => [index + 1, -index - 1])
    .flat()
    .find(fits);
}

function bytesText(bytes: readonly FourStateByte[]): string {
  const digit = (byte: FourStateByte, shift: number): string =>
    (unknownOfByte(byte) >> shift) & 15 ? 'x' : hexDigits((byte >> shift) & 15, 1);
  return bytes.map((byte) => digit(byte, 4) + digit(byte, 0)).join(' ');
}

function idHelp({ frame, seen, windowOffset }: Mismatch, part: Part): string | undefined {
  if (frame.command?.action !== 'read-jedec-id' || windowOffset > 0) return undefined;
  const fitting = allParts().filter(({ jedecId }) => jedecId.every((byte, index) => byte === seen[index]));
  if (fitting.length > 0) return `that is the ID of ${listed(fitting.map(({ name }) => name))}: name it with --part`;
  const maker =
    seen[0] === part.jedecId[0] || seen[0] > 0xfe || seen[0] === 0 ? '' : ` (its maker's code is ${hex(seen[0])})`;
  return `the flash in the trace is no ${part.name}${maker}: describe it in a part file, or --waive read-mismatch`;
}

/** The bits of the first wrong byte that differ, by name where they are status bits, and what the model has in them. */
function differingBits({ frame: { command }, expected, seen, offset, windowOffset }: Mismatch, part: Part): string {
  const [model, trace] = [expected[offset - windowOffset], seen[offset - windowOffset]];
  const levels = (valueOfByte(model) ^ valueOfByte(trace)) & ~unknownOfByte(model) & ~unknownOfByte(trace);
  const mask = levels || unknownOfByte(trace) & ~unknownOfByte(model);
  const bits = [7, 6, 5, 4, 3, 2, 1, 0].filter((bit) => mask & (1 << bit));
  const place = command?.action === 'read-status' ? command.places.at(offset % command.places.length) : undefined;
  const clauses = bits.slice(0, SHOWN_BITS).map((bit) => {
    const number = (place?.shift ?? 0) + bit;
    const status = place ? Object.entries(wordsOf(part)[place.word].bits) : [];
    const [name, row] = status.find(([, each]) => each.bit === number) ?? [];
    const was = levels ? (valueOfByte(trace) >> bit) & 1 : 'X or Z';
    const has = row?.kind === 'fixed' ? 'has it fixed at' : 'would return';
    return `${name ? `${name}${place?.word === 0 ? ` (S${number})` : ''}` : `bit ${bit}`} was ${was}, where ${part.name} ${has} ${(valueOfByte(model) >> bit) & 1}`;
  });
  return [
    ...clauses,
    ...(bits.length > SHOWN_BITS ? [`${plural(bits.length - SHOWN_BITS, 'more bit')} wrong`] : []),
  ].join('; ');
}

/** A fault of the wires shows as wrong bits on some lanes of a dual or quad read, and none on the others. */
function laneFault({
  frame,
  count,
  wrongBits,
  anyOnes,
  allOnes,
  seen,
}: Mismatch): Pick<Wording, 'message' | 'help'> | undefined {
  const width = frame.command?.dataLanes ?? 1;
  const lanesOf = (bits: number): number =>
    [0, 1, 2, 3, 4, 5, 6, 7].reduce((lanes, bit) => lanes | (((bits >> bit) & 1) << (bit % width)), 0);
  const lanes = lanesOf(wrongBits);
  const still = !(lanesOf(anyOnes) & lanes) ? 'low' : !(lanesOf(~allOnes) & lanes) ? 'high' : undefined;
  const single = (lanes & (lanes - 1)) === 0;
  if (count < (still && single ? 2 : MIN_LANE_BYTES) || lanes === (1 << width) - 1 || !(still || single))
    return undefined;
  const level = seen.every((byte) => (lanesOf(unknownOfByte(byte)) & lanes) === lanes) ? 'X or Z' : still;
  return {
    message: `every wrong bit travels on ${lanesText(lanes)}${level ? `, which stayed ${level}` : ''}`,
    help: `look at ${lanesText(lanes)}: a short or an open connection, or a host that does not release the lane`,
  };
}

/** What to look at, where the wrong bytes suggest something. */
function explanationOf(event: Mismatch, part: Part): Pick<Wording, 'notes' | 'help'> {
  const { seen, unconfirmed } = event;
  const lane = laneFault(event);
  if (lane) return { notes: [lane.message], help: lane.help };
  if (seen.every((byte) => unknownOfByte(byte) === 0xff))
    return { notes: silenceReasons(part), help: 'find out why nothing, or more than the flash, drove the lanes' };
  if (!unconfirmed) return { help: idHelp(event, part) };
  return {
    notes: [
      `no poll showed the flash busy with ${causeText(unconfirmed.cause)}, so it may have refused that`,
      ...refusalReasons(unconfirmed, part),
    ],
    help: 'poll the status straight after the write, to see whether the flash took it',
  };
}

export function wordMismatch(event: Mismatch, part: Part): Wording {
  const { frame, offset, windowOffset, count } = event;
  const shift = shiftOf(event);
  const start = offset - windowOffset;
  // Only bytes that the model knows whole are set side by side.
  const open = event.expected.slice(start).findIndex((byte) => unknownOfByte(byte) !== 0);
  const length = Math.min(SHOWN_BYTES, event.seen.length - start, open < 0 ? Infinity : Math.max(open, 1));
  const byBit = open === 0 || frame.command?.action === 'read-status';
  const [seen, expected] = [event.seen, event.expected].map((bytes) => bytesText(bytes.slice(start, start + length)));
  const place =
    event.address === undefined ? (offset > 0 ? ` from byte ${offset}` : '') : ` at ${address(event.address)}`;
  const bits = differingBits(event, part);
  const difference = `returned ${seen}${place}${byBit ? `: ${bits}` : `, where ${part.name} would return ${expected}`}`;
  if (shift === undefined) {
    const { notes = [], help } = explanationOf(event, part);
    return {
      message: `${commandText(frame)} ${difference}`,
      notes: [
        !byBit && !bits.includes(';') && `in the first of those bytes, ${bits}`,
        count > 1 && `${count} bytes of the frame differ`,
        ...notes,
      ],
      help,
    };
  }
  const clocks = plural(Math.abs(shift), 'clock');
  const dummy = frame.dataClock - frame.dummyClock;
  return {
    message: `${commandText(frame)} returned the right data shifted by ${clocks}: it came ${shift > 0 ? 'late' : 'early'}`,
    notes: [
      `it ${difference}`,
      dummy + shift >= 0 &&
        `the flash in the trace seems to take ${plural(dummy + shift, 'dummy clock')}; ${part.name} takes ${dummy}`,
    ],
    help: `set the controller for ${plural(dummy, 'dummy clock')}${frame.command?.modeBits ? ' after the mode bits' : ''}: a host that works with this flash will misread ${part.name}`,
  };
}
