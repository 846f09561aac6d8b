/** `bit-shift`, `bit-order` and `spi-mode`: the right bits, at the wrong clocks. */
import { findCommand } from '../../model/parts/part.js';
import { IO, levelBits, SCLK, unknownOf, type Pins } from '../../model/pins.js';
import { firstByte, movingBits, reclocked, sentBits, swapLanes, type Burst } from '../bursts.js';
import { inverse, type FailedRun, type Hypothesis } from '../hypothesis.js';
import type { Reading, Rewiring } from '../replay.js';

export function bitTimings(run: FailedRun): Hypothesis[] {
  const shifts = [1, IO].flatMap((lanes) => [1, -1].map((by) => shifted(run, lanes, by)));
  return [...(launchesOnRise(run) ? [otherEdge(run)] : []), ...shifts, lsbFirst(run)];
}

/** One wrong opcode in four turns into some command or other, so a lone command counts only if it is an everyday one. */
function beyondChance({ done, refused }: Reading): boolean {
  const commands = new Set([...done, ...refused].map(({ command }) => command));
  return (
    commands.size > 1 || done.some(({ command }) => command?.action === 'read' || command?.action === 'read-jedec-id')
  );
}

/** `by`: how many clocks late the lanes are. */
function shifted(run: FailedRun, lanes: number, by: number): Hypothesis {
  const what = lanes === 1 ? 'IO0' : 'the data';
  return {
    kind: 'bit-shift',
    message:
      by > 0
        ? `${what} is one clock late: each bit comes a clock after the edge that should take it; look for a register too many in its path, or a capture that lags`
        : `${what} is one clock early: the first bit is gone before the first edge takes it; look for a shift before the first clock, or a register too many in SCLK`,
    rewiring: () => {
      let clocks: readonly Pins[] = [];
      return reclocked(run.bursts, sentBits(lanes), (burst, clock) => {
        if (clock === 0) clocks = realigned(run, burst, lanes, by);
        return clocks[clock];
      });
    },
    cost: lanes === 1 ? 2.5 : 2.75,
    witness: beyondChance,
  };
}

/** One bit has fallen off the frame. It is taken from just outside, unless only the other value spells a command. */
function realigned({ tape, part }: FailedRun, { from, to, clocks }: Burst, lanes: number, by: number): Pins[] {
  const [lost, outside] = by > 0 ? [clocks.length - 1, tape.pins[to - 1]] : [0, tape.pins[Math.max(0, from - 1)]];
  const result = clocks.map(
    (pins, clock) => (pins & ~sentBits(lanes)) | ((clocks[clock + by] ?? pins) & sentBits(lanes)),
  );
  if (lost >= 8 || clocks.length < 8) return result;
  const wide = (movingBits(result.slice(7, 16)) & sentBits(2)) !== 0;
  const guesses = [outside & 1, ~outside & 1].map((bit) => result.with(lost, (result[lost] & ~levelBits(1)) | bit));
  const commands = guesses.map((guess) => findCommand(part, 'spi', firstByte(guess)));
  const merits = commands.map((command) => (command ? 1 + +(command.addressLanes > 1 === wide) : 0));
  return guesses[merits[1] > merits[0] ? 1 : 0];
}

function lsbFirst({ bursts }: FailedRun): Hypothesis {
  const rewiring: Rewiring = ({ flash }) =>
    reclocked(bursts, levelBits(IO), ({ clocks }, clock) => {
      const { frame, listening } = flash.decoder;
      // The first clock is asked for before CS# falls.
      const first = flash.state.continuous?.addressLanes ?? (flash.bus === 'qpi' ? 4 : 1);
      const width = frame ? 32 - Math.clz32(listening) : first;
      const source = clocks[clock ^ (8 / width - 1)];
      if (width === 0 || source === undefined) return clocks[clock];
      const mirrored = width > 2 ? swapLanes(swapLanes(source, 0, 3), 1, 2) : swapLanes(source, 0, width - 1);
      const bits = levelBits((1 << width) - 1);
      return (clocks[clock] & ~bits) | (mirrored & bits);
    });
  return {
    kind: 'bit-order',
    message: 'the host sends each byte LSB first, where a flash takes the most significant bit first',
    rewiring,
    cost: 2.25,
    witness: beyondChance,
  };
}

/** Most changes of IO0 in frames come with a rising SCLK or while it is high. In modes 0 and 3 they come while it is low. */
function launchesOnRise({ tape: { pins }, bursts }: FailedRun): boolean {
  let balance = 0;
  for (const { rises } of bursts) {
    for (let step = rises[0]; step < rises[rises.length - 1]; step++) {
      if ((pins[step] ^ pins[step - 1]) & 1) balance += pins[step] & SCLK ? 1 : -1;
    }
  }
  return balance > 0;
}

function otherEdge({ tape, bursts, signalOf }: FailedRun): Hypothesis {
  const mode = tape.pins[bursts[bursts.length - 1].from] & SCLK ? 2 : 1;
  const sclk = signalOf('SCLK');
  return {
    kind: 'spi-mode',
    message: `the host changes its data as SCLK rises, and means it to be taken as SCLK falls: that is SPI mode ${mode}, or an inverted SCLK; a flash needs mode 0 or 3`,
    flags: sclk === undefined ? undefined : ['--sclk', inverse(sclk)],
    rewiring: () => (_, pins) => (unknownOf(pins) & SCLK ? pins : pins ^ SCLK),
    cost: 1.5,
    explains: ['raced'],
  };
}
