/** The annotated VCD: the pins, and signals that say in words what they mean. */
import type { FlashRecord, RecordSignal } from '../harness/recording/full-record.js';
import { FLASH_DRIVE_SHIFT, levelOf, PIN_BITS, pinsOf, type Pads } from '../harness/recording/wave.js';
import { HOST_DRIVE_SHIFT, IO, UNKNOWN_SHIFT, type PinName } from '../model/pins.js';

export interface DecodedSignal {
  readonly name: RecordSignal;
  /** Absent for text. */
  readonly bits?: number;
  /** The value outside any span, where spans have gaps. */
  readonly idle?: string;
  readonly value: (label: string) => string;
}

/** Text in a VCD ends at white space, and readers differ on escapes and on what is not ASCII. */
const words = (label: string): string => `s${label.replace(/[^!-[\]-~]+/g, '_')} `;
const binary = (value: number): string => `b${value.toString(2)} `;

export const DECODED_SIGNALS: readonly DecodedSignal[] = [
  { name: 'violation', idle: 's- ', value: words },
  { name: 'command', idle: 's- ', value: words },
  { name: 'phase', idle: 's- ', value: words },
  { name: 'address', bits: 32, idle: 'bz ', value: (label) => binary(Number(label)) },
  {
    name: 'data',
    bits: 8,
    idle: 'bz ',
    value: (label) => (label === 'XX' ? 'bx ' : label.length > 2 ? 'bz ' : binary(parseInt(label, 16))),
  },
  { name: 'WIP', bits: 1, value: (label) => label },
  { name: 'WEL', bits: 1, value: (label) => label },
  { name: 'mode', value: words },
];

export const wireName = (pin: PinName): string => pin.toLowerCase().replace('#', '_n');

/** A scope for each flash, in plain letters and each of its own. */
export function scopeNames(records: readonly Pick<FlashRecord, 'name'>[]): string[] {
  const plain = records.map(({ name }) => name.replace(/\W+/g, '_').replace(/^(?=\d|$)/, '_'));
  return plain.map((name, index) => (plain.indexOf(name) === index ? name : `${name}$${index + 1}`));
}

/** The source's own tick where a VCD can state it, else the largest power of ten that divides it. */
export class TimeBase {
  /** A tick is ten to this power of a femtosecond. */
  private readonly exponent: number;
  private readonly tickPs: number;

  constructor(tickFs = 1000) {
    this.exponent = Array.from({ length: 18 }).findLastIndex((_, exponent) => tickFs % 10 ** exponent === 0);
    this.tickPs = 10 ** Math.max(0, this.exponent - 3);
  }

  get timescale(): string {
    return `${10 ** (this.exponent % 3)} ${['fs', 'ps', 'ns', 'us', 'ms', 's'][Math.floor(this.exponent / 3)]}`;
  }

  /** Ticks, but none finer than a picosecond, so that the count stays exact. */
  count(timePs: number): number {
    return Math.max(0, Math.round(timePs / this.tickPs));
  }

  /** A count as the file writes it. */
  written(count: number): string {
    return count === 0 || this.exponent >= 3 ? String(count) : count + '0'.repeat(3 - this.exponent);
  }
}

interface Change {
  readonly count: number;
  readonly text: string;
}

/** Streams the file through `write`. */
export function writeVcd(
  records: readonly FlashRecord[],
  base: TimeBase,
  endPs: number,
  write: (text: string) => void,
): void {
  const streams: Iterator<Change>[] = [];
  let declared = 0;
  const declare = (name: string, bits?: number): string => {
    const code = identifier(declared++);
    write(
      `$var ${bits ? 'wire' : 'string'} ${bits ?? 1} ${code} ${name}${bits && bits > 1 ? ` [${bits - 1}:0]` : ''} $end\n`,
    );
    return code;
  };
  write(`$version qspi-cosim $end\n$timescale ${base.timescale} $end\n`);
  scopeNames(records).forEach((scope, index) => {
    const record = records[index];
    write(`$scope module ${scope} $end\n`);
    const wires = pinsOf(record.visibility).map((pin) => ({ bit: PIN_BITS[pin], code: declare(wireName(pin), 1) }));
    streams.push(pinChanges(record, wires, declare('driver'), base));
    for (const signal of DECODED_SIGNALS)
      streams.push(spanChanges(record, signal, declare(signal.name, signal.bits), base));
    write('$upscope $end\n');
  });
  write('$enddefinitions $end\n');
  const last = merge(streams, base, write);
  if (base.count(endPs) > last) write(`#${base.written(base.count(endPs))}\n`);
}

/** Letters only, so that no code reads as a command or a time. */
function identifier(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index < 26 ? '' : identifier(Math.floor(index / 26) - 1));
}

/** Writes the changes of all streams in order of time, and returns the last time. */
function merge(streams: readonly Iterator<Change>[], base: TimeBase, write: (text: string) => void): number {
  const ended: Change = { count: Infinity, text: '' };
  const heads = streams.map((stream): Change => stream.next().value ?? ended);
  for (let last = -1; ;) {
    let count = Infinity;
    for (const head of heads) if (head.count < count) count = head.count;
    if (count === Infinity) return last;
    let text = `#${base.written(count)}\n`;
    for (let index = 0; index < heads.length; index++) {
      for (; heads[index].count <= count; heads[index] = streams[index].next().value ?? ended)
        text += heads[index].text;
    }
    write(text);
    last = count;
  }
}

function* pinChanges(
  record: FlashRecord,
  wires: readonly { bit: number; code: string }[],
  driverCode: string,
  base: TimeBase,
): Generator<Change> {
  let before: Pads | undefined;
  for (const { timesPs, pads } of record.clips()) {
    for (let index = 0; index < pads.length; index++) {
      const now = pads[index];
      const moved = before === undefined ? -1 : now ^ before;
      let text =
        before === undefined || driverName(now) !== driverName(before) ? `s${driverName(now)} ${driverCode}\n` : '';
      for (const { bit, code } of wires) {
        if (((moved | (moved >> UNKNOWN_SHIFT)) >> bit) & 1) text += `${levelOf(now, bit)}${code}\n`;
      }
      if (text !== '') yield { count: base.count(timesPs[index]), text };
      before = now;
    }
  }
}

function driverName(pads: Pads): string {
  const [host, flash] = [(pads >> HOST_DRIVE_SHIFT) & IO, (pads >> FLASH_DRIVE_SHIFT) & IO];
  if (host & flash) return 'contention';
  return host ? (flash ? 'host+flash' : 'host') : flash ? 'flash' : '-';
}

function* spanChanges(
  record: FlashRecord,
  { name, idle, value }: DecodedSignal,
  code: string,
  base: TimeBase,
): Generator<Change> {
  let end = 0;
  for (const { fromPs, toPs, label } of record.spans(name)) {
    const start = Math.max(end, base.count(fromPs));
    if (idle !== undefined && start > end) yield { count: end, text: `${idle}${code}\n` };
    yield { count: start, text: `${value(label)}${code}\n` };
    // At least a tick, so that a fault of no length still shows.
    end = Math.max(start + 1, base.count(toPs));
  }
  if (idle !== undefined) yield { count: end, text: `${idle}${code}\n` };
}
