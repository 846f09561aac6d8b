/** Small traces for tests: a scripted host talks to the model, and any view of the pins is written as a VCD. */
import type { FlashConfig } from '../../src/model/config.js';
import { CS_N, drivenValue, HOST_DRIVE_SHIFT, SCLK, type Visibility } from '../../src/model/pins.js';
import { type Played, playFile, playText, type TraceListener, type TraceSettings } from '../../src/trace/trace.js';
import { flashOf, Host, NS, type HostTiming } from '../helpers/host.js';
import { saved } from '../helpers/saved.js';

/** Lanes are written as in a VCD, IO3 first. */
export interface Sample {
  timePs: number;
  cs: string;
  sclk: string;
  out: string;
  oe: string;
  /** What the flash drives, else z. */
  flash: string;
  pad: string;
}

export const IMAGE = Uint8Array.from({ length: 4096 }, (_, i) => (i * 37 + 11) & 0xff);
const OUTPUT_DELAY = 4 * NS;

const digits = (value: number) => (value & 15).toString(2).padStart(4, '0');
const where = (mask: string, a: string, b: string) => [...mask].map((on, i) => (on === '1' ? a : b)[i]).join('');

/** Runs a script against a live GD25B128E that holds IMAGE. */
export function record(
  script: (host: Host) => void,
  timing: Partial<HostTiming> = {},
  part: string | FlashConfig = 'GD25B128E',
): Sample[] {
  const flash = flashOf(typeof part === 'string' ? { part } : part);
  flash.write(0, IMAGE);
  const events: [number, Partial<Sample>][] = [];
  const sink = {
    flash,
    step(timePs: number, pins: number) {
      flash.port.step(timePs, pins);
      const [cs, sclk] = [CS_N, SCLK].map((pin) => (pins & pin ? '1' : '0'));
      events.push([timePs, { cs, sclk, out: digits(pins), oe: digits(pins >> HOST_DRIVE_SHIFT) }]);
      events.push([
        timePs + OUTPUT_DELAY,
        { flash: where(digits(flash.port.driveLanes), digits(drivenValue(flash.port.drive)), 'zzzz') },
      ]);
    },
  };
  const host = new Host(sink, timing);
  host.idle = { drive: 0b1100, value: 0b1100 };
  script(host);
  events.push([host.nowPs, {}]);
  let now = { flash: 'zzzz' } as Sample;
  const samples = new Map<number, Sample>();
  for (const [timePs, change] of events.sort(([a], [b]) => a - b)) {
    now = { ...now, ...change, timePs };
    samples.set(timePs, { ...now, pad: where(now.oe, now.out, now.flash) });
  }
  return [...samples.values()];
}

/** An ID, a status, a single-lane read and a quad read. */
export function reads(host: Host) {
  host.frame({ opcode: 0x9f, read: 3 });
  host.frame({ opcode: 0x05, read: 1 });
  host.frame({ opcode: 0x03, address: 0x10, read: 4 });
  host.frame({ opcode: 0xeb, lanes: '1-4-4', address: 0x20, mode: 0, dummy: 4, read: 4 });
}

/** Keys are paths; signals with the same function are aliases. */
export type Signals = Record<string, (sample: Sample, index: number, all: readonly Sample[]) => string>;

export const lane = (field: 'pad' | 'out' | 'oe' | 'flash', index: number) => (sample: Sample) =>
  sample[field][3 - index];
export const lanes = (pattern: string, field: Parameters<typeof lane>[0]): Signals =>
  Object.fromEntries([0, 1, 2, 3].map((index) => [pattern.replace('%', String(index)), lane(field, index)]));
export const cs = (sample: Sample) => sample.cs;
export const sclk = (sample: Sample) => sample.sclk;
export const invert = (value: string) => value.replace(/[01]/g, (digit) => (digit === '0' ? '1' : '0'));

export const PINS: Signals = { 'tb.cs_n': cs, 'tb.sclk': sclk, 'tb.io': ({ pad }) => pad };

export function toVcd(samples: readonly Sample[], signals = PINS, version = 'Icarus Verilog') {
  const sources = [...new Set(Object.values(signals))];
  const codeOf = (index: number): string =>
    String.fromCharCode(33 + (index % 94)) + (index < 94 ? '' : codeOf(Math.floor(index / 94)));
  const lines = [`$version ${version} $end`, '$timescale 1ps $end'];
  for (const [name, source] of Object.entries(signals)) {
    const scopes = name.split('.');
    const size = source(samples[0], 0, samples).length;
    const variable = `$var wire ${size} ${codeOf(sources.indexOf(source))} ${scopes.pop()} $end`;
    lines.push(...scopes.map((scope) => `$scope module ${scope} $end`), variable, ...scopes.map(() => '$upscope $end'));
  }
  lines.push('$enddefinitions $end');
  const last: string[] = [];
  samples.forEach((sample, index) => {
    lines.push(`#${sample.timePs}`);
    sources.forEach((source, i) => {
      const value = source(sample, index, samples);
      if (value !== last[i]) lines.push(value.length > 1 ? `b${value} ${codeOf(i)}` : value + codeOf(i));
      last[i] = value;
    });
  });
  return `${lines.join('\n')}\n`;
}

/** The text as a trace that arrives in pieces, cut at these offsets. */
export function inPieces(text: string | Buffer, cuts: number[] = []) {
  const bytes = Buffer.from(text);
  const edges = [0, ...cuts.toSorted((a, b) => a - b), bytes.length];
  return {
    name: 't.vcd',
    async *read() {
      for (let i = 1; i < edges.length; i++) yield bytes.subarray(edges[i - 1], edges[i]);
    },
  };
}

export const play = (text: string | Buffer, settings: TraceSettings = {}, cuts: number[] = []) =>
  hear((listener) => playText(inPieces(text, cuts), settings, listener));

export const playSaved = (bytes: Buffer, settings: TraceSettings = {}) =>
  hear((listener) => playFile(saved('t.sr', bytes), settings, listener));

/** Everything that the reader tells its listener. An error is kept as `error`. */
async function hear(run: (listener: TraceListener) => Promise<Played>) {
  const heard = {
    pins: {} as Readonly<Record<string, string>>,
    flashes: [] as { name: string; part?: string; visibility: Visibility; steps: ([number, number] | string)[] }[],
    notices: [] as string[],
    played: undefined as Played | undefined,
    error: undefined as string | undefined,
  };
  try {
    heard.played = await run({
      found: (pins) => (heard.pins = pins),
      notice: (notice) => heard.notices.push(notice),
      progress: () => undefined,
      attach(name, visibility, part) {
        const steps: (typeof heard.flashes)[0]['steps'] = [];
        heard.flashes.push({ name, part, visibility, steps });
        const mark = (what: string) => () => steps.push(what);
        return { step: (...step) => steps.push(step), gap: mark('gap'), mute: mark('mute'), unmute: mark('unmute') };
      },
    });
  } catch (error) {
    if ((error as Error).name !== 'UserError') throw error;
    heard.error = (error as Error).message;
  }
  return heard;
}

export const SAMPLES = record(reads);

/** The signals that are taken for the pins, or the error. */
export async function chosen(signals: Signals, samples = SAMPLES, flags = {}) {
  const { pins, error } = await play(toVcd(samples, signals), flags);
  return (error ?? Object.values(pins).join(' ')).replaceAll('tb.', '');
}
