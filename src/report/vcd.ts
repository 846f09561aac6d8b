/** The annotated VCD: the pins, and signals that say in words what they mean. */
import type { FlashRecord, RecordSignal } from '../harness/recording/full-record.js';
import { FLASH_DRIVE_SHIFT, levelOf, PIN_BITS, pinsOf, type Pads } from '../harness/recording/wave.js';
import { HOST_DRIVE_SHIFT, IO, type PinName } from '../model/pins.js';
import { AsciiWriter } from './ascii-writer.js';
import type { TimeBase } from './time-base.js';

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

const MOST_REMEMBERED = 512;

interface Change {
  readonly count: number;
  readonly text: string;
}

/** Streams the file through `write`. */
export function writeVcd(
  records: readonly FlashRecord[],
  base: TimeBase,
  endPs: number,
  write: (bytes: Uint8Array) => void,
): void {
  const out = new AsciiWriter(write);
  const streams: Iterator<Change>[] = [[{ count: base.count(endPs), text: '' }].values()];
  let declared = 0;
  const declare = (name: string, bits?: number): string => {
    const code = identifier(declared++);
    const range = bits && bits > 1 ? ` [${bits - 1}:0]` : '';
    out.text(`$var ${bits ? 'wire' : 'string'} ${bits ?? 1} ${code} ${name}${range} $end\n`);
    return code;
  };
  out.text(`$version qspi-cosim $end\n$timescale ${base.timescale} $end\n`);
  scopeNames(records).forEach((scope, index) => {
    const record = records[index];
    out.text(`$scope module ${scope} $end\n`);
    const wires = pinsOf(record.visibility).map((pin) => ({ bit: PIN_BITS[pin], code: declare(wireName(pin), 1) }));
    streams.push(pinChanges(record, wires, declare('driver'), base));
    for (const signal of DECODED_SIGNALS)
      streams.push(spanChanges(record, signal, declare(signal.name, signal.bits), base));
    out.text('$upscope $end\n');
  });
  out.text('$enddefinitions $end\n');
  merge(streams, base, out);
  out.flush();
}

/** Letters only, so that no code reads as a command or a time. */
function identifier(index: number): string {
  return String.fromCharCode(65 + (index % 26)) + (index < 26 ? '' : identifier(Math.floor(index / 26) - 1));
}

/** Writes the changes of all streams in order of time. */
function merge(streams: readonly Iterator<Change>[], { zeros }: TimeBase, out: AsciiWriter): void {
  const ended: Change = { count: Infinity, text: '' };
  const heads = streams.map((stream): Change => stream.next().value ?? ended);
  const timeEnd = `${zeros}\n`;
  for (let count = Math.min(...heads.map((head) => head.count)), next; count < Infinity; count = next) {
    out.text('#');
    out.wholeNumber(count);
    out.text(timeEnd);
    next = Infinity;
    for (let index = 0; index < heads.length; index++) {
      for (; heads[index].count <= count; heads[index] = streams[index].next().value ?? ended)
        out.text(heads[index].text);
      next = Math.min(next, heads[index].count);
    }
  }
}

function* pinChanges(
  record: FlashRecord,
  wires: readonly { bit: number; code: string }[],
  driverCode: string,
  base: TimeBase,
): Generator<Change> {
  const textOf = (before: Pads | undefined, now: Pads): string => {
    const moved = wires.filter(({ bit }) => before === undefined || levelOf(before, bit) !== levelOf(now, bit));
    const driver =
      before === undefined || driverName(now) !== driverName(before) ? `s${driverName(now)} ${driverCode}\n` : '';
    return driver + moved.map(({ bit, code }) => `${levelOf(now, bit)}${code}\n`).join('');
  };
  // A bus repeats a few transitions, so their text is cached.
  const texts = new Map<Pads | undefined, Map<Pads, string>>();
  let before: Pads | undefined;
  for (const { timesPs, pads } of record.clips()) {
    if (texts.size > MOST_REMEMBERED) texts.clear();
    for (let index = 0; index < pads.length; before = pads[index++]) {
      let moves = texts.get(before);
      if (moves === undefined) texts.set(before, (moves = new Map()));
      let text = moves.get(pads[index]);
      if (text === undefined) moves.set(pads[index], (text = textOf(before, pads[index])));
      if (text !== '') yield { count: base.count(timesPs[index]), text };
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
