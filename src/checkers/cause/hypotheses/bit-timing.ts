/** `bit-shift`, `bit-order` and `spi-mode`: the right bits, at the wrong clocks. */
import type { FlashView } from '../../../model/flash.js';
import { BUS_LANES } from '../../../model/parts/command.js';
import { findCommand } from '../../../model/parts/part.js';
import {
  hostBits,
  hostLanesOf,
  IO,
  levelBits,
  onesOf,
  SCLK,
  unknownBits,
  unknownOf,
  type Pins,
} from '../../../model/pins.js';
import { firstByte, movingBits, sentBits, swapLanes, type BufferedFrame } from '../raw-frames.js';
import { beyondChance, inverse, type FailedRun, type Hypothesis } from '../hypothesis.js';
import type { Rewiring } from '../replay.js';

export function bitTimings(run: FailedRun): Hypothesis[] {
  if (launchesOnRise(run)) {
    // The flash may sample such data a clock late, so try a shift too. Unlike a change of edge, it leaves the bus
    // turnarounds in place.
    const edge = otherEdge(run);
    return [edge, { ...edge, rewiring: shifted(run, IO, 1).rewiring, explains: [] }];
  }
  const shifts = [1, IO].flatMap((lanes) => [1, -1].map((by) => shifted(run, lanes, by)));
  return [...shifts, lsbFirst(run, 1), lsbFirst(run, 4)];
}

/** How many lanes the flash samples at the next clock. Before CS# falls, that is the first clock of the next frame. */
function widthOf({ decoder, state, bus }: FlashView): number {
  return decoder.frame ? 32 - Math.clz32(decoder.listening) : (state.continuous?.addressLanes ?? BUS_LANES[bus]);
}

/**
 * Rewires the lanes of each clock to what `lanesAt` returns, starting at the falling SCLK before it. The pins stay as
 * they were where it returns undefined, and in DTR.
 */
function reclocked(
  rawFrames: readonly BufferedFrame[],
  lanesAt: (rawFrame: BufferedFrame, clock: number, flash: FlashView) => Pins | undefined,
): Rewiring {
  return ({ flash }) => {
    let [index, clock] = [0, -1];
    let lanes: Pins | undefined;
    return (step, pins) => {
      if (step === rawFrames[index]?.to) [index, clock] = [index + 1, -1];
      const rawFrame = rawFrames[index];
      if (!rawFrame || step < rawFrame.from || rawFrame.rises.length === 0) return pins;
      if ((clock < 0 || (step > rawFrame.rises[clock] && !(pins & SCLK))) && clock + 1 < rawFrame.rises.length) {
        const command = flash.decoder.frame?.command ?? flash.state.continuous;
        lanes = command?.dtr ? undefined : lanesAt(rawFrame, clock + 1, flash);
        clock++;
      }
      return lanes === undefined ? pins : (pins & ~sentBits(IO)) | (lanes & sentBits(IO));
    };
  };
}

/** `by`: how many clocks late the lanes are. */
function shifted(run: FailedRun, lanes: number, by: number): Hypothesis {
  const what = lanes === 1 ? 'IO0' : 'the data';
  const realigned = ({ clocks }: BufferedFrame, clock: number, listening: number): Pins => {
    const [own, source = own] = [clocks[clock], clocks[clock + by]];
    const moved = lanes & listening;
    // Whether the output enables moved with the data is not known. A lane counts as driven only where it has to be.
    const spare = hostBits(lanes & ~listening) & ~source;
    const driven = run.visibility.hostDrive ? hostBits(moved) : 0;
    // An X stays an X, since a shift cannot explain it.
    const unknown = source & unknownBits(moved & source);
    return (own & ~levelBits(moved) & ~spare) | (onesOf(source) & moved) | unknown | driven;
  };
  return {
    kind: 'bit-shift',
    message:
      by > 0
        ? `${what} is one clock late: each bit comes a clock after the edge that should take it; look for a register too many in its path, or a capture that lags`
        : `${what} is one clock early: the first bit is gone before the first edge takes it; look for a shift before the first clock, or a register too many in SCLK`,
    rewiring: reclocked(run.rawFrames, (rawFrame, clock, flash) => {
      // A mode-bit reset goes on after the flash has stopped listening.
      const width = widthOf(flash) || Number(flash.decoder.io0High);
      const listening = (1 << width) - 1;
      const pins = realigned(rawFrame, clock, listening);
      if (flash.state.continuous || clock !== (by > 0 ? 8 / BUS_LANES[flash.bus] - 1 : 0)) return pins;
      const opcode = rawFrame.clocks.slice(0, 8 / width).map((_, each) => realigned(rawFrame, each, listening));
      const source = rawFrame.clocks[clock + by];
      const isLost = source === undefined || (run.visibility.hostDrive ? ~hostLanesOf(source) : unknownOf(source)) & 1;
      return isLost ? guessed(opcode, clock, rawFrame, flash) : pins;
    }),
    cost: lanes === 1 ? 2.5 : 2.75,
    witness: (reading) => beyondChance(reading, run.baseline),
  };
}

/** Guesses the opcode bit that a shift has lost. The better guess is a command whose lanes and length fit the frame. */
function guessed(opcode: readonly Pins[], lost: number, { clocks }: BufferedFrame, { part, bus }: FlashView): Pins {
  const wide = (movingBits(clocks.slice(7, 16)) & sentBits(2)) !== 0;
  const [zero, one] = [0, 1].map((bit) => {
    const byte = firstByte(opcode.with(lost, (opcode[lost] & ~1) | bit), BUS_LANES[bus]);
    const command = findCommand(part, bus, byte);
    if (!command) return byte === 0xff ? 2 : 0;
    return (
      1 +
      +(command.addressLanes > 1 === wide) +
      +((command.direction === 'none' && !command.address) === (clocks.length === opcode.length))
    );
  });
  return (opcode[lost] & ~1) | +(one > zero);
}

/** `widest`: phases on more lanes than this keep their bit order, since a separate shift register may send them. */
function lsbFirst({ rawFrames, baseline }: FailedRun, widest: number): Hypothesis {
  return {
    kind: 'bit-order',
    message: 'the host sends each byte LSB first, where a flash takes the most significant bit first',
    rewiring: reclocked(rawFrames, ({ clocks }, clock, flash) => {
      const width = widthOf(flash);
      const source = clocks[clock ^ (8 / width - 1)];
      if (width === 0 || width > widest || source === undefined) return undefined;
      const mirrored = width > 2 ? swapLanes(swapLanes(source, 0, 3), 1, 2) : swapLanes(source, 0, width - 1);
      const bits = levelBits((1 << width) - 1);
      return (clocks[clock] & ~bits) | (mirrored & bits);
    }),
    cost: 2.25,
    witness: (reading) => beyondChance(reading, baseline),
  };
}

/** In every frame, most changes of IO0 come with a rising SCLK or while it is high. In modes 0 and 3 they come while it is low. */
function launchesOnRise({ buffer: { pins }, rawFrames }: FailedRun): boolean {
  const balances = rawFrames.map(({ rises }) => {
    let balance = 0;
    for (let step = rises[0]; step < rises[rises.length - 1]; step++) {
      if ((pins[step] ^ pins[step - 1]) & 1) balance += pins[step] & SCLK ? 1 : -1;
    }
    return balance;
  });
  return balances.some((balance) => balance > 0) && balances.every((balance) => balance >= 0);
}

function otherEdge({ buffer, rawFrames, baseline, signalOf }: FailedRun): Hypothesis {
  const mode = buffer.pins[rawFrames[rawFrames.length - 1].from] & SCLK ? 2 : 1;
  const sclk = signalOf('SCLK');
  return {
    kind: 'spi-mode',
    message: `the host changes its data as SCLK rises, and means it to be taken as SCLK falls: that is SPI mode ${mode}, or an inverted SCLK; a flash needs mode 0 or 3`,
    flags: sclk === undefined ? undefined : ['--sclk', inverse(sclk)],
    rewiring: () => (_, pins) => (unknownOf(pins) & SCLK ? pins : pins ^ SCLK),
    cost: 1.5,
    explains: ['raced'],
    witness: (reading) => reading.done.length > 1 || beyondChance(reading, baseline),
  };
}
