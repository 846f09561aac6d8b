/**
 * Scans the value changes of a VCD, as bytes, making no string or object for a change.
 *
 * The library vcd-stream cannot do this. Its wasm build caps times at 2^32 ticks (4.29 ms at 1 ps, less than one erase),
 * drops the values inside `$dumpon`, lets a real corrupt the next vector, and after a syntax error finishes as if all
 * were well. It also reads 25 to 49 MB/s, where a byte scanner reads over 200.
 */
import { UserError } from '../../../support/errors.js';
import { quote } from '../../../support/text-file.js';
import { formatSize } from '../../../support/units.js';
import type { ChangeWriter } from '../../change-writer.js';
import { HIGH, LOW, type ProbeSet, X, Z } from '../../waveform.js';
import { type CodeTable, extendKey } from './code-table.js';
import { LIMITS } from '../../limits.js';
import { TraceClock } from '../trace-clock.js';

const [TAB, LF, CR, CTRL_Z, SPACE, HASH, DOLLAR, ZERO] = Buffer.from('\t\n\r\x1a #$0');
const [VECTOR, REAL, STRING] = Buffer.from('brs');
const COMMON_LEVELS = Buffer.from('01xz');
const LOWER_CASE = 0x20;
const NOT_A_LEVEL = 4;

/** VHDL's weak L and H count as 0 and 1; its U, W and - as X. */
const LEVELS = new Uint8Array(256).fill(NOT_A_LEVEL);
for (const [digits, level] of Object.entries({ '0lL': LOW, '1hH': HIGH, zZ: Z, 'xXuUwW-': X })) {
  for (const digit of Buffer.from(digits)) LEVELS[digit] = level;
}

const SLICE_BYTES = 256 << 10;
/** Room past the text for reading four bytes at once. */
const PADDING = 4;
/** A double holds any number of this many digits exactly. */
const EXACT_DIGITS = 15;

const isFourDigits = (four: number): boolean =>
  (four & 0xf0f0f0f0) === 0x30303030 && ((four + 0x06060606) & 0xf0f0f0f0) === 0x30303030;

/** Joins digits into pairs, then the pairs. A time then costs a quarter of the floating-point multiplications. */
const valueOfFour = (four: number): number =>
  Math.imul((Math.imul(four & 0x0f0f0f0f, 0x0a01) >> 8) & 0x00ff00ff, 0x640001) >>> 16;

export interface ScanSource {
  readonly file: string;
  /** The line on which the changes begin. */
  readonly line: number;
  readonly codes: CodeTable;
  readonly tickFs: number;
}

export class Scanner {
  line: number;
  private readonly clock: TraceClock;
  private bytes = Buffer.allocUnsafeSlow(2 * SLICE_BYTES);
  private words = new DataView(this.bytes.buffer);
  private held = 0;
  private dropped = -1;
  private inComment = false;
  private readonly codes: CodeTable;
  /** For each signal its first probe, and for each probe the next on that signal; -1 ends the list. */
  private readonly firstProbe: Int32Array;
  private readonly nextProbe: Int32Array;
  private readonly offsets: Int32Array;
  /**
   * A table by the first two bytes of a line: 1 more than its event if it changes exactly one probe, and otherwise 0.
   */
  private readonly shortLines = new Int32Array(1 << 16);

  constructor(
    private readonly source: ScanSource,
    private readonly probes: ProbeSet,
    private readonly out: ChangeWriter,
  ) {
    this.line = source.line;
    this.codes = source.codes;
    this.clock = new TraceClock(source.tickFs, (cause) => this.fail(cause));
    this.firstProbe = new Int32Array(this.codes.count);
    this.nextProbe = new Int32Array(probes.list.length);
    this.offsets = Int32Array.from(probes.list, ({ offset }) => offset);
  }

  write(chunk: Buffer): void {
    for (let at = 0; at < chunk.length && !this.out.stopped; at += SLICE_BYTES) {
      if (this.probes.dropped.size !== this.dropped) this.linkProbes();
      const slice = chunk.subarray(at, at + SLICE_BYTES);
      const length = this.held + slice.length;
      if (length + PADDING > this.bytes.length) {
        this.bytes = Buffer.concat([this.bytes], this.bytes.length * 2);
        this.words = new DataView(this.bytes.buffer, this.bytes.byteOffset);
      }
      this.bytes.set(slice, this.held);
      let end = length;
      while (end > 0 && this.bytes[end - 1] > SPACE) end--;
      const done = this.scan(end);
      this.bytes.copyWithin(0, done, length);
      this.held = length - done;
      this.out.flush();
      if (this.held > LIMITS.tokenBytes && !this.out.stopped)
        this.fail(`a word is past the limit of ${formatSize(LIMITS.tokenBytes)}`);
    }
  }

  /** Returns whether the text stops in the middle of a line or a command, as that of a killed simulation does. */
  end(): boolean {
    const rest = this.bytes.toString('latin1', 0, this.held).trim();
    if (this.isWhole(rest)) this.write(Buffer.from(' '));
    return this.inComment || (rest !== '' && rest !== '$end');
  }

  private linkProbes(): void {
    const { list, dropped } = this.probes;
    this.dropped = dropped.size;
    this.firstProbe.fill(-1);
    this.shortLines.fill(0);
    for (let probe = 0; probe < this.nextProbe.length; probe++) {
      if (dropped.has(probe)) continue;
      const signal = this.codes.signalOf(list[probe].code);
      this.nextProbe[probe] = this.firstProbe[signal];
      this.firstProbe[signal] = probe;
      const { code, offset } = list[probe];
      if (code.length > 1) continue;
      const isAlone = this.nextProbe[probe] < 0 && offset === 0;
      for (const digit of COMMON_LEVELS) {
        this.shortLines[digit | (code.charCodeAt(0) << 8)] = isAlone ? probe * 4 + LEVELS[digit] + 1 : 0;
      }
    }
  }

  /** Whether a last record with no line break after it can be trusted not to be the start of another. */
  private isWhole(record: string): boolean {
    if (record === '$end') return true;
    if (/^#\d+$/.test(record)) return Number(record.slice(1)) >= this.clock.ticks;
    const code = /^(?:[01xz]|b[01xz]+\s+)(\S+)$/i.exec(record)?.[1];
    if (code === undefined || this.codes.signalOf(code) < 0) return false;
    return !this.codes.isPrefix(code);
  }

  /** Scans the bytes before `end`, the last of which ends a word. Returns where the first unfinished record begins. */
  private scan(end: number): number {
    const { bytes, words, codes, firstProbe, shortLines, clock, out } = this;
    let at = this.inComment ? this.skipComment(0, end) : 0;
    while (at < end) {
      // In a trace of the pins alone, nearly every line that is not a time is a level and a code of one byte.
      const line = words.getInt32(at, true);
      if ((line & 0xff0000) === LF << 16 && at + 2 < end && shortLines[line & 0xffff] > 0) {
        out.change(shortLines[line & 0xffff] - 1);
        this.line++;
        at += 3;
        continue;
      }
      const start = at;
      const first = bytes[at++];
      let byte: number;
      if (first === LF) {
        this.line++;
        continue;
      }
      if (first === HASH) {
        let ticks = 0;
        for (let four; isFourDigits((four = words.getInt32(at, true))); at += 4)
          ticks = ticks * 1e4 + valueOfFour(four);
        for (; (byte = bytes[at] - ZERO) >>> 0 < 10; at++) ticks = ticks * 10 + byte;
        if (bytes[at] <= SPACE && at - start > 1 && at - start <= EXACT_DIGITS + 1) clock.moveTo(ticks);
        else clock.moveToWritten(this.text(start + 1, (at = this.endOfWord(at))));
        out.moveTo(clock.timePs);
        if (out.stopped) return end;
        if (bytes[at] === LF) {
          this.line++;
          at++;
        }
        continue;
      }

      let digits = start;
      if (LEVELS[first] === NOT_A_LEVEL) {
        const kind = first | LOWER_CASE;
        if (first === SPACE || first === CR || first === TAB) continue;
        if (kind === VECTOR) {
          // Four digits at a time while all are 0 or 1.
          for (digits = at; (words.getInt32(at, true) & 0xfefefefe) === 0x30303030;) at += 4;
          while (LEVELS[bytes[at]] !== NOT_A_LEVEL) at++;
          if (bytes[at] > SPACE || at - digits > LIMITS.vectorBits) this.refuseVector(start);
        } else if (kind === REAL || kind === STRING) digits = at = this.endOfWord(at);
        else {
          at = this.other(start, end);
          continue;
        }
      }
      const digitsEnd = at;
      while (at < end && ((byte = bytes[at]) === SPACE || byte === TAB)) at++;
      if (at === end) return start;
      const code = at;
      let key = 0;
      for (; (byte = bytes[at]) > SPACE; at++) key = extendKey(key, byte);
      const signal = codes.find(key, bytes, code, at);
      if (signal < 0) this.refuseCode(start, code, at);
      if (firstProbe[signal] >= 0 && digitsEnd > digits) this.take(firstProbe[signal], digits, digitsEnd);
    }
    return end;
  }

  private take(firstProbe: number, from: number, to: number): void {
    const { bytes } = this;
    for (let probe = firstProbe; probe >= 0; probe = this.nextProbe[probe]) {
      const at = to - 1 - this.offsets[probe];
      const level = LEVELS[bytes[at < from ? from : at]];
      // A shortened value is filled out with its first digit, or with 0 if that is 1.
      this.out.set(probe, at < from && level === HIGH ? LOW : level);
    }
  }

  /** A keyword, or something that has no place here. Returns where to go on. */
  private other(start: number, end: number): number {
    if (this.bytes[start] === CTRL_Z) return start + 1;
    const after = this.endOfWord(start + 1);
    const keyword = this.bytes[start] === DOLLAR ? this.text(start, after) : '';
    if (keyword === '$comment' || keyword === '$vcdclose') return this.skipComment(after, end);
    if (keyword === '$dumpoff' || keyword === '$dumpon') this.out.gap(keyword === '$dumpoff');
    else if (keyword !== '$dumpvars' && keyword !== '$dumpall' && keyword !== '$end') {
      const hint = this.bytes[start] === 0x70 ? '. Extended VCD ($dumpports) is not read: use $dumpvars' : '';
      this.fail(`${quote(this.text(start, after))} is not a time, a value change or a simulation command${hint}`);
    }
    return after;
  }

  private skipComment(from: number, end: number): number {
    const text = this.bytes.subarray(0, end);
    let found = text.indexOf('$end', from);
    while (found !== -1 && text[found + '$end'.length] > SPACE) found = text.indexOf('$end', found + 1);
    this.inComment = found === -1;
    const after = this.inComment ? end : found + '$end'.length;
    for (let at = from; at < after; at++) if (this.bytes[at] === LF) this.line++;
    return after;
  }

  private endOfWord(from: number): number {
    let at = from;
    while (this.bytes[at] > SPACE) at++;
    return at;
  }

  private text(from: number, to: number): string {
    return this.bytes.toString('latin1', from, Math.min(to, from + 100));
  }

  private refuseVector(start: number): never {
    const end = this.endOfWord(start);
    if (end - start > LIMITS.vectorBits + 1) this.fail(`a vector is past the limit of ${LIMITS.vectorBits} bits`);
    this.fail(`${quote(this.text(start, end))} is not a binary value`);
  }

  private refuseCode(start: number, code: number, end: number): never {
    const cause = end > code ? `no $var declares the code ${quote(this.text(code, end))}` : 'it names no signal';
    this.fail(`${quote(this.text(start, end))} is not a value change: ${cause}`);
  }

  private fail(cause: string): never {
    throw new UserError(`${this.source.file}:${this.line}: ${cause}`);
  }
}
