/** `split-frames`: CS# rises inside a command, as it does where an SPI master frames each byte or each transfer. */
import type { FlashView } from '../../../model/flash.js';
import { BUS_LANES } from '../../../model/parts/command.js';
import { findCommand } from '../../../model/parts/part.js';
import { CS_N, hostLanesOf, IO, levelBits, onesOf, SCLK } from '../../../model/pins.js';
import { firstByte, movingBits, sentBits, type BufferedFrame } from '../raw-frames.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';

/** An SPI master that frames each word has words of at most this many clocks. */
const WORD_CLOCKS = 32;

/** The rules that the first piece of a split command breaks. */
const CUT_OFF = ['empty-read', 'byte-boundary', 'status-length'];

export function splitFrames(run: FailedRun): Hypothesis[] {
  const { rawFrames, baseline, buffer } = run;
  const rules = baseline.findings.flatMap((each) => [each, ...(each.consequences ?? [])]).map(({ rule }) => rule);
  const stopsShort = baseline.done.length === 0 || rules.some((rule) => CUT_OFF.includes(rule));
  if (rawFrames.length < 2 || !stopsShort) return [];
  const word = rawFrames.reduce((longest, { clocks }) => Math.max(longest, clocks.length), 0);
  const understood = new Set(
    [...baseline.done, ...baseline.refused].flatMap(({ startPs, continuousRead }) => (continuousRead ? [] : startPs)),
  );
  /**
   * A frame that the flash understood is not joined, unless frames are single bytes, which can be commands by chance.
   */
  const standsAlone = ({ from, clocks }: BufferedFrame): boolean =>
    word > 8 && clocks.length >= 8 && understood.has(buffer.timesPs[from]);
  const joining = (joins: (flash: FlashView, last: BufferedFrame, next: BufferedFrame) => boolean): Hypothesis => ({
    kind: 'split-frames',
    message: `CS# rises ${word <= 8 ? 'after every byte' : 'inside a command'}, and the flash takes the rest for new commands; hold CS# low from the opcode to the last byte of data`,
    rewiring: ({ flash }) => {
      let [index, joinedUntil] = [1, 0];
      return (step, pins) => {
        if (index < rawFrames.length && step === rawFrames[index - 1].to) {
          const [last, next] = [rawFrames[index - 1], rawFrames[index++]];
          // If there are clocks between the two frames, those belong to another chip on the bus.
          const adjacent =
            buffer.pins.subarray(last.to, next.from).filter((each, at, all) => each & ~all[Math.max(at - 1, 0)] & SCLK)
              .length < 2;
          if (adjacent && next.clocks.length > 0 && !standsAlone(next) && joins(flash, last, next))
            joinedUntil = next.from;
        }
        return step < joinedUntil ? pins & ~levelBits(CS_N) : pins;
      };
    },
    cost: 3,
    // The host releases the lanes only when it lowers CS# again. With the frames joined, the flash would already be
    // driving.
    disturbs: ['contention'],
  });
  const completing = joining((flash, _, next) => lacksMore(flash, next));
  const byWord = joining(
    (flash, last, next) =>
      lacksMore(flash, next) || ((word <= 8 || last.clocks.length === word) && mayGoOn(run, flash, next)),
  );
  return word <= WORD_CLOCKS ? [completing, byWord] : [completing];
}

/** The open command is incomplete. ABh is complete both with and without its ID bytes. */
function lacksMore({ decoder: { frame, clocks, io0High } }: FlashView, next: BufferedFrame): boolean {
  if (!frame?.command || frame.opcode === 0xff || clocks === 0) return false;
  const { command, dataClock, dummyClock, addressClock } = frame;
  if (frame.continuousRead && io0High && clocks >= dummyClock) return false;
  if (command.traits.wakes && clocks === addressClock) return !(movingBits(next.clocks) & sentBits(IO));
  return command.direction === 'none' ? clocks < dataClock : clocks <= dataClock;
}

/**
 * The command is complete, but `next` may be more of its data. After a read it is if the host sends only don't-care
 * bits; after a write, a new command would be a poll.
 */
function mayGoOn({ visibility }: FailedRun, { decoder, part, bus }: FlashView, next: BufferedFrame): boolean {
  const { frame, clocks } = decoder;
  if (!frame?.command || frame.command.direction === 'none' || clocks < frame.dataClock) return false;
  if (frame.continuousRead && decoder.leadingOnes >= frame.dummyClock) return false;
  const { direction, traits, dataLanes, maxBytes } = frame.command;
  if (direction === 'out') {
    const [first] = next.clocks;
    const driven = visibility.hostDrive ? hostLanesOf(first) : visibility.fourState ? ~onesOf(first) : 0;
    return !(movingBits(next.clocks) & sentBits(IO)) && !(dataLanes > 1 && driven & 3);
  }
  if (traits.kind !== 'program' && (clocks - frame.dataClock) * dataLanes >= 8 * maxBytes) return false;
  const after =
    next.clocks.length * BUS_LANES[bus] < 8
      ? undefined
      : findCommand(part, bus, firstByte(next.clocks, BUS_LANES[bus]));
  return after?.action !== 'read-status' && after?.action !== 'write-enable';
}
