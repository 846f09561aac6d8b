/** The one judge of the data that a controller returns, whoever saw it: a bus monitor, `expect_read` or a scoreboard. */
import type { OperationEvent } from '../../model/events.js';
import type { FlashView } from '../../model/flash.js';
import { unknownOfByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { diagnose, worded, type Diagnosis } from './diagnose.js';
import { Fetches, type Fetch } from './fetches.js';
import { isOwn, sampleOf, Samples, type Read, type Sample } from './sample.js';
import { oldData } from './wording.js';
import { Writes } from './writes.js';

/**
 * `old`: wrong, and exactly what the flash held before a program or an erase. `unknown`: there is nothing to compare it
 * with.
 */
export type Judgement = 'right' | 'wrong' | 'old' | 'unknown';

/** How many fetches are kept, and how many of them are searched for the source of a read that was right. */
export const [FEW_FETCHES, MANY_FETCHES] = [128, 2048];
/** How many wrong reads are kept from the start of the run, and how many right reads by each command. */
const [FIRST_WRONG, MOST_RIGHT] = [32, 16];
const RECENT_READS = 32;

export class Judge {
  readonly fetches: Fetches;
  readonly writes = new Writes();
  /** The width of the controller's data, where a port does not say otherwise. */
  wordBytes = 4;
  comparedBytes = 0;
  wrongBytes = 0;
  /** Returned bytes that there was nothing to compare with. */
  unknownBytes = 0;
  /** Fetched bytes that the controller went on to return. */
  usedBytes = 0;
  /** The value of all the bytes that were compared: undefined before the first, and -1 once they differ. */
  onlyValue: number | undefined;
  /** The recording has every frame from the start, so an address whose byte it does not show was never fetched. */
  whole = true;
  /** The source of the read that was judged last. */
  fetch: Fetch | undefined;
  /** When the flash last finished a program, an erase or a status write. */
  lastBusyPs = 0;
  private readonly delivered = new WeakMap<Frame, boolean>();
  private wrong = new Samples(FIRST_WRONG);
  private readonly right = new Map<Command, Sample[]>();
  /** The addresses of the latest reads, as a ring. */
  private readonly addresses = new Float64Array(RECENT_READS);
  private reads = 0;

  constructor(
    private readonly flash: FlashView,
    live: boolean,
    keptFetches: number,
  ) {
    this.fetches = new Fetches(flash, live, keptFetches);
  }

  /** The wrong reads that are kept as evidence. */
  get wrongReads(): readonly Sample[] {
    return this.wrong.kept;
  }

  /** Forgets the reads so far, and keeps what the flash has sent. */
  restart(): void {
    this.comparedBytes = this.wrongBytes = this.unknownBytes = this.usedBytes = this.fetches.byteCount = 0;
    this.onlyValue = undefined;
    this.wrong = new Samples(FIRST_WRONG);
  }

  operation(event: OperationEvent): void {
    this.lastBusyPs = event.timePs;
    if (event.operation.space !== 'array' || (event.event !== 'end' && event.event !== 'abort')) return;
    this.fetches.sent.outdate(event.operation);
    this.writes.add(event);
  }

  /** A frame has ended. */
  frame(frame: Frame): void {
    this.fetches.frame(frame);
    const { command, address, byteCount, executed } = frame;
    if (command?.traits.kind !== 'write' || !executed || address === undefined) return;
    // A RAM's write may wrap within its page.
    const { pageBytes, sizeBytes } = this.flash.part;
    const fromAddress = address % sizeBytes;
    const pages = Math.ceil((fromAddress + byteCount) / pageBytes);
    this.fetches.sent.outdate({ fromAddress: fromAddress - (fromAddress % pageBytes), toAddress: pages * pageBytes });
    this.writes.addRange(frame, { fromAddress, toAddress: fromAddress + byteCount });
  }

  /** Some of the frame's bytes were compared, and none was wrong. */
  hasDelivered(frame: Frame): boolean {
    return this.delivered.get(frame) === true;
  }

  /** Compares a read, and counts its bytes. */
  compare(read: Read): Judgement {
    const { address, bytes } = read;
    const { fetches } = this;
    const { sent } = fetches;
    fetches.catchUp();
    this.addresses[this.reads++ % RECENT_READS] = address;
    let [compared, wrong, old] = [0, 0, 0];
    const ofArray = !this.readsOtherSpace(read);
    for (let index = 0; ofArray && index < bytes.length; index++) {
      const at = address + index;
      const expected = fetches.expected(at);
      const known = unknownOfByte(expected) === 0;
      if (sent.use(at)) this.usedBytes++;
      if (!known && (sent.has(at) || fetches.written.has(at) || !this.whole)) continue;
      compared++;
      this.onlyValue = (this.onlyValue ?? expected) === expected ? expected : -1;
      if (known && bytes[index] === expected) continue;
      wrong++;
      if (sent.isOutdated(at) && bytes[index] === sent.byte(at)) old++;
    }
    this.comparedBytes += compared;
    this.wrongBytes += wrong;
    this.unknownBytes += bytes.length - compared;
    const fetch = (this.fetch = fetches.covering(address, wrong > 0 ? Infinity : FEW_FETCHES));
    if (compared === 0) return 'unknown';
    if (fetch && (wrong > 0 || !this.delivered.has(fetch.frame))) this.delivered.set(fetch.frame, wrong === 0);
    if (wrong === 0) return 'right';
    // A flash that ignores a read leaves the lanes high. That FFh must not be mistaken for the data from before a
    // program.
    return old === wrong && !fetches.written.has(address) && !(fetches.other && isOwn(read, { frame: fetches.other }))
      ? 'old'
      : 'wrong';
  }

  /** A copy of the read that was compared last. */
  sample(read: Read): Sample {
    this.fetches.catchUp();
    const { addresses, reads } = this;
    const length = Math.min(reads, RECENT_READS) - 1;
    const earlier = Array.from({ length }, (_, back) => addresses[(reads - 2 - back) % RECENT_READS]);
    return sampleOf(read, this.fetches, this.flash.part.sizeBytes, earlier);
  }

  /** Adds the read that was compared last to the evidence for `diagnosis`. */
  keep(read: Read, judgement: Judgement): void {
    if (judgement === 'wrong') return this.wrong.offer(read, () => this.sample(read));
    if (judgement !== 'right' || !this.fetch) return;
    const kept = this.right.get(this.fetch.command) ?? [];
    if (kept.length < MOST_RIGHT) this.right.set(this.fetch.command, [...kept, this.sample(read)]);
  }

  /** The cause of these wrong reads; by default, of all that were kept. */
  diagnosis(wrong: readonly Sample[] = this.wrong.kept): Diagnosis {
    const { wordBytes } = this;
    return diagnose({ part: this.flash.part, wordBytes, wrong, right: [...this.right.values()].flat() });
  }

  /** For a read that has just been judged `old`. */
  oldDiagnosis({ address, bytes }: Sample): Diagnosis {
    const first = bytes.findIndex((byte, index) => byte !== this.fetches.expected(address + index));
    return worded([[oldData(this.writes.lastAt(address + first))]]);
  }

  /** A controller can be set to map the security registers or SFDP in place of the array. */
  private readsOtherSpace(read: Read): boolean {
    const { other, recent } = this.fetches;
    if (!other?.command || other.ignored || other.index < (recent.at(-1)?.frame.index ?? 0)) return false;
    const mapped = other.command.action === 'read' ? this.flash.state.otpMode : other.command.traits.addressed;
    return mapped && (isOwn(read, { frame: other }) || !this.fetches.sent.has(read.address));
  }
}
