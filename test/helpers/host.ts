/** A scripted SPI host: turns commands into pin steps for any PinSink, with every interval settable. */
import { attachMonitor } from '../../src/checkers/monitor/attach.js';
import type { FlashConfig } from '../../src/model/config.js';
import type { FlashListener } from '../../src/model/events.js';
import { Flash } from '../../src/model/flash.js';
import {
  CS_N,
  drivenLanes,
  drivenUnknown,
  drivenValue,
  HOST_DRIVE_SHIFT,
  IO,
  RESET_N,
  SCLK,
  SEEN_SHIFT,
  SEEN_UNKNOWN_SHIFT,
  UNKNOWN_SHIFT,
  unknownOf,
  type PinSink,
  type Visibility,
} from '../../src/model/pins.js';

/** A simulator that shows all there is. */
export const LIVE: Visibility = {
  live: true,
  fourState: true,
  hostDrive: true,
  lanes: 15,
  reset: true,
  resolutionPs: 0,
};

/** All in picoseconds. */
export interface HostTiming {
  /** SCLK high and low. */
  high: number;
  low: number;
  /** CS# fall to the first rising edge; the last rising edge to CS# rise; CS# high between frames. */
  tSLCH: number;
  tCHSH: number;
  tSHSL: number;
  /** How long before its rising edge data changes. Default: on the falling edge; in DTR, midway between the edges. */
  setup?: number;
  /** In DTR, the same for the falling edge. */
  fallSetup?: number;
  spiMode: 0 | 3;
}

export interface HostFrame {
  /** Absent in continuous read. */
  opcode?: number;
  /** Lanes of opcode, address and data. */
  lanes?: `${1 | 2 | 4}-${1 | 2 | 4}-${1 | 2 | 4}`;
  /** Address, mode bits and read data on both edges. */
  dtr?: boolean;
  address?: number;
  addressBytes?: number;
  mode?: number;
  /** Clocks with the lanes released. */
  dummy?: number;
  write?: ArrayLike<number>;
  /** Bytes to read. */
  read?: number;
  /** Further clocks at the end, with IO0 low; if negative, that many fewer. */
  extra?: number;
  /** For this frame alone. */
  timing?: Partial<HostTiming>;
}

/** What the host puts on the lanes for one clock. `x` marks driven lanes that are X. */
export interface Beat {
  drive: number;
  value: number;
  x?: number;
  /** In DTR: what it puts there for the falling edge. */
  fall?: Beat;
}

/** A model with the follower that such a source gets; by default, a four-state simulator. */
export function flashOf(config: FlashConfig & Partial<Visibility>, listener?: FlashListener): Flash {
  const flash = new Flash(config, listener);
  attachMonitor(flash, { ...LIVE, ...config });
  return flash;
}

const sinkOf = (sink: PinSink | Flash): PinSink => (sink instanceof Flash ? sink.port : sink);
const lanesOf = (drive = 0) => [drivenLanes(drive), drivenValue(drive), drivenUnknown(drive)];

export const NS = 1e3;
export const US = 1e6;
export const MS = 1e9;

/** 50 MHz, and legal on every part. */
const DEFAULTS: HostTiming = {
  high: 10 * NS,
  low: 10 * NS,
  tSLCH: 10 * NS,
  tCHSH: 20 * NS,
  tSHSL: 50 * NS,
  spiMode: 0,
};

/** The clocks that send these bytes. */
export function beatsOf(bytes: ArrayLike<number>, lanes: number): Beat[] {
  const drive = (1 << lanes) - 1;
  return Array.from(bytes).flatMap((byte) =>
    Array.from({ length: 8 / lanes }, (_, clock) => ({ drive, value: (byte >> (8 - lanes * (clock + 1))) & drive })),
  );
}

/** The same beats, two to a clock. */
export const doubled = (beats: readonly Beat[]): Beat[] =>
  beats.flatMap((beat, index) => (index % 2 === 0 ? [{ ...beat, fall: beats[index + 1] }] : []));

export const released = (clocks: number): Beat[] => Array.from({ length: clocks }, () => ({ drive: 0, value: 0 }));

export class Host {
  /** When the next frame or pin change may begin. */
  nowPs = 100 * NS;
  timing: HostTiming;
  /** Lanes that read 1 when nobody drives them; the others are Z. */
  pullUps = IO;
  /** What the host holds on IO2 (WP#) and IO3 (HOLD#) while they carry no data. */
  idle: Beat = { drive: 0, value: 0 };
  /** The flash whose output `read` returns. Found in the sink if that is a Flash or has a `flash`. */
  flash: Flash | undefined;
  readonly sink: PinSink;
  /** X and Z bits of each byte that the last frame read. */
  unknown: number[] = [];
  private control = CS_N | RESET_N;
  private beat: Beat = { drive: 0, value: 0 };
  private lastPs = -1;

  constructor(sink: PinSink | Flash, timing: Partial<HostTiming> = {}) {
    this.timing = { ...DEFAULTS, ...timing };
    this.sink = sinkOf(sink);
    this.flash = sink instanceof Flash ? sink : (sink as { flash?: Flash }).flash;
    if (this.timing.spiMode === 3) this.control |= SCLK;
    this.emit(0);
  }

  wait(ps: number): this {
    this.nowPs += ps;
    return this;
  }

  /** Moves pins now, in one step. Follow it with `wait`. */
  set(change: { cs?: 0 | 1; sclk?: 0 | 1; reset?: 0 | 1; io?: Beat }): this {
    const pins = [
      [CS_N, change.cs],
      [SCLK, change.sclk],
      [RESET_N, change.reset],
    ] as const;
    for (const [pin, level] of pins)
      if (level !== undefined) this.control = level ? this.control | pin : this.control & ~pin;
    this.beat = change.io ?? this.beat;
    this.emit(this.nowPs);
    return this;
  }

  /** One whole frame; returns the bytes read. */
  frame(spec: HostFrame): number[] {
    const [opcodeLanes, addressLanes, dataLanes] = (spec.lanes ?? '1-1-1').split('-').map(Number);
    const { address, addressBytes = 3, read = 0, extra = 0 } = spec;
    const header =
      address === undefined ? [] : [24, 16, 8, 0].slice(4 - addressBytes).map((by) => (address >>> by) & 0xff);
    const paced = (beats: Beat[]): Beat[] => (spec.dtr ? doubled(beats) : beats);
    const beats = [
      ...beatsOf(spec.opcode === undefined ? [] : [spec.opcode], opcodeLanes),
      ...paced(beatsOf([...header, ...(spec.mode === undefined ? [] : [spec.mode])], addressLanes)),
      ...released(spec.dummy ?? 0),
      ...beatsOf(spec.write ?? [], dataLanes),
    ];
    const first = beats.length + beats.filter(({ fall }) => fall).length;
    const all = [...beats, ...paced(released((read * 8) / dataLanes)), ...beatsOf([0], 1).slice(0, Math.max(extra, 0))];
    for (let more = 8; more < extra; more++) all.push({ drive: 1, value: 0 });
    const seen = this.clocks(all.slice(0, all.length + Math.min(extra, 0)), spec.timing);
    const gather = (shift: number): number[] =>
      Array.from({ length: read }, (_, index) =>
        seen
          .slice(first + (index * 8) / dataLanes, first + ((index + 1) * 8) / dataLanes)
          .reduce(
            (byte, lanes) => (byte << dataLanes) | ((lanes >> (shift + +(dataLanes === 1))) & ((1 << dataLanes) - 1)),
            0,
          ),
      );
    this.unknown = gather(4);
    return gather(0);
  }

  /** A single-lane frame of an opcode and any further bytes. */
  send(opcode: number, ...write: number[]): void {
    this.frame({ opcode, write });
  }

  /** Reads 05h every `everyPs` until WIP is 0. */
  poll(everyPs = 100 * US, lanes: HostFrame['lanes'] = '1-1-1'): void {
    for (let polls = 0; this.frame({ opcode: 0x05, lanes, read: 1 })[0] & 1; this.wait(everyPs)) {
      if (++polls > 100_000) throw new Error('WIP never fell');
    }
  }

  /** A frame of raw clocks. Returns the lanes at each edge that has a beat: four value bits, then four X-or-Z bits. */
  clocks(beats: readonly Beat[], timing: Partial<HostTiming> = {}): number[] {
    const { high, low, tSLCH, tCHSH, tSHSL, setup = Infinity, fallSetup = high >> 1 } = { ...this.timing, ...timing };
    const parked = this.control & SCLK;
    const startPs = this.nowPs;
    const risePs = (clock: number): number => startPs + tSLCH + clock * (high + low);
    const endPs = risePs(Math.max(beats.length - 1, 0)) + tCHSH;
    const seen: number[] = [];
    const events: [number, () => void][] = [[startPs, () => (this.control &= ~CS_N)]];
    beats.forEach((beat, clock) => {
      const fallPs = clock === 0 ? Math.max(risePs(0) - low, startPs + Math.floor(tSLCH / 2)) : risePs(clock) - low;
      if (clock > 0 || parked) events.push([fallPs, () => (this.control &= ~SCLK)]);
      const usualPs = clock === 0 ? startPs : beats[clock - 1].fall ? fallPs + (low >> 1) : fallPs;
      const dataPs = setup === Infinity ? usualPs : Math.max(risePs(clock) - setup, startPs);
      events.push([dataPs, () => (this.beat = beat)]);
      events.push([risePs(clock), () => (seen.push(this.seen()), (this.control |= SCLK))]);
      const { fall } = beat;
      if (!fall) return;
      events.push([risePs(clock) + high - fallSetup, () => (this.beat = fall)]);
      events.push([Math.min(risePs(clock) + high, endPs), () => seen.push(this.seen())]);
    });
    if (!parked && beats.length > 0) events.push([risePs(beats.length - 1) + high, () => (this.control &= ~SCLK)]);
    events.push(
      [endPs, () => (this.control |= CS_N)],
      [Math.max(endPs, risePs(beats.length - 1) + high), () => (this.beat = released(1)[0])],
    );
    events.sort(([a], [b]) => a - b);
    events.forEach(([timePs, act], index) => {
      act();
      if (events[index + 1]?.[0] !== timePs) this.emit(timePs);
    });
    this.nowPs = endPs + tSHSL;
    return seen;
  }

  /** The host's side of the lanes: value, X-or-Z mask and drive mask. */
  private lanes(): [number, number, number] {
    const { beat, idle } = this;
    const spare = idle.drive & ~beat.drive & ~(this.flash?.port.driveLanes ?? 0);
    const drive = beat.drive | spare;
    const x = (beat.x ?? 0) | ((idle.x ?? 0) & spare);
    const value = (beat.value & beat.drive) | (idle.value & spare) | (this.pullUps & ~drive) | x;
    return [value, x | (IO & ~drive & ~this.pullUps), drive];
  }

  private seen(): number {
    const [value, unknown] = this.lanes();
    const [driveLanes, driveValue, driveUnknown] = lanesOf(this.flash?.port.drive);
    return (value & ~driveLanes) | driveValue | driveUnknown | (((unknown & ~driveLanes) | driveUnknown) << 4);
  }

  private emit(timePs: number): void {
    if (timePs <= this.lastPs) throw new Error(`two steps at ${timePs} ps: wait between them`);
    this.lastPs = timePs;
    const [value, unknown, drive] = this.lanes();
    this.sink.step(timePs, this.control | value | (unknown << UNKNOWN_SHIFT) | (drive << HOST_DRIVE_SHIFT));
  }
}

/** A sink that lets `live` answer, and passes the pins on to `follower` with that answer in the SEEN bits, as a trace has it. */
export function traced(live: Flash, monitor: PinSink | Flash): PinSink & { flash: Flash } {
  return {
    flash: live,
    step(timePs, pins) {
      live.port.step(timePs, pins);
      const [driveLanes, driveValue, driveUnknown] = lanesOf(live.port.drive);
      const value = (pins & IO & ~driveLanes) | driveValue | driveUnknown;
      const unknown = (unknownOf(pins) & IO & ~driveLanes) | driveUnknown;
      sinkOf(monitor).step(timePs, pins | (value << SEEN_SHIFT) | (unknown << SEEN_UNKNOWN_SHIFT));
    },
  };
}
