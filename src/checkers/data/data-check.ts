/** Passes the controller's reads to the judge, and summarises the results. */
import { checkRange } from '../../model/arguments.js';
import type { FourStateByte } from '../../model/four-state.js';
import type { Frame } from '../../model/frame.js';
import type { CheckSummary, DataSummary, ExpectedContents, Throughput } from '../result.js';
import { BaseFinder } from './base-finder.js';
import type { BusPort, BusRead, BusRequest, BusSink } from './bus-sink.js';
import { checkContents, type Expected } from './contents.js';
import { offsetIn } from './fetches.js';
import { FEW_FETCHES, Judge, MANY_FETCHES, type Judgement } from './judge.js';
import { Latency } from './latency.js';
import type { Read } from './sample.js';
import { nothingCompared, wordUnrequested } from './wording.js';
import { WrongReads, type Host, type TimedRead } from './wrong-reads.js';

/** A read on the bus that lay in the flash's window. Its address is the flash's. */
export interface JudgedRead extends Pick<BusRead, 'address' | 'bytes' | 'requestPs' | 'answerPs'> {
  readonly judgement: Judgement;
  /** The index of the frame that fetched it, if a recent one did. */
  readonly frame?: number;
}

const MOST_HELD = 64;
/** A dump that begins by this time has missed no read, since even the shortest read takes longer. */
const LATEST_START_PS = 100_000;

export class DataCheck implements BusSink {
  readonly judge: Judge;
  readonly latency: Latency;
  port: BusPort | undefined;
  suggestion: readonly string[] | undefined;
  /** Called for each read on the bus, once it is judged. */
  listener: ((read: JudgedRead) => void) | undefined;
  /** When the source gave its first step. */
  firstStepPs: number | undefined;
  /** What the array must hold at the end. */
  expected: readonly Expected[] = [];
  private contents: readonly ExpectedContents[] = [];
  private counts = { reads: 0, outside: 0, errors: 0, writes: 0 };
  private anyRight = false;
  private readonly bases = new BaseFinder();
  /** Reads in a recording whose last byte the pins have not yet shown in full. */
  private held: TimedRead[] = [];
  private lastAnswerPs = 0;
  private readonly wrong: WrongReads;

  /** `keepsFrames`: a test may ask about a long read, so many fetches are kept even with no bus. */
  constructor(
    private readonly host: Host,
    keepsFrames: boolean,
  ) {
    this.judge = new Judge(host.flash, host.visibility.live, keepsFrames ? MANY_FETCHES : FEW_FETCHES);
    this.latency = new Latency(host.flash, host.log);
    this.wrong = new WrongReads(host, this.judge, () => ({
      port: this.port,
      base: this.anyRight ? undefined : this.bases.convincing,
    }));
  }

  get watchesBus(): boolean {
    return this.port !== undefined;
  }

  get comparesData(): boolean {
    return this.judge.comparedBytes > 0 || this.contents.some(({ comparedBytes }) => comparedBytes > 0);
  }

  bind(port: BusPort): void {
    this.port = port;
    this.judge.wordBytes = port.wordBytes;
    this.judge.fetches.capacity = MANY_FETCHES;
  }

  suggest(options: readonly string[]): void {
    this.suggestion = options;
  }

  read(read: BusRead): void {
    const { requestPs, answerPs } = read;
    const { fetches } = this.judge;
    const address = this.inWindow(read.address, read.bytes.length);
    // A controller may lower CS# as soon as the request appears, before the clock edge at which the monitor sees it.
    const sincePs = Math.min(requestPs, this.lastAnswerPs);
    const queued = requestPs <= this.lastAnswerPs;
    this.lastAnswerPs = answerPs;
    fetches.catchUp();
    if (read.error) return void this.counts.errors++;
    if (!this.anyRight) this.bases.vote(read, fetches);
    if (address === undefined) return void this.counts.outside++;
    this.counts.reads++;
    this.latency.answered(answerPs - requestPs);
    if (this.held.length > 0) this.release();
    const clocksAtAnswer = fetches.recent.at(-1)?.dataClocks;
    const timed = { address, bytes: read.bytes, sincePs, requestPs, answerPs, queued, clocksAtAnswer };
    if (this.mustWait(timed) && this.held.length < MOST_HELD)
      this.held.push({ ...timed, bytes: Array.from(read.bytes) });
    else this.take(timed);
  }

  write({ address: busAddress, bytes, error }: BusRead): void {
    this.counts.writes++;
    const address = this.inWindow(busAddress, bytes.length);
    if (error || address === undefined || this.host.flash.part.kind !== 'ram') return;
    this.release(true);
    for (let index = 0; index < bytes.length; index++) this.judge.fetches.written.record(address + index, bytes[index]);
  }

  unanswered(request: BusRequest, withdrawnPs?: number): void {
    if (this.inWindow(request.address, 1) === undefined) return;
    if (withdrawnPs === undefined) this.latency.waiting.push(request);
    else this.latency.withdrawn(request, withdrawnPs, this.judge.lastBusyPs);
  }

  unrequested(timePs: number, shared: boolean): void {
    this.host.log.add({
      rule: 'wrong-data',
      key: 'unrequested',
      severity: shared ? 'warning' : 'error',
      timePs,
      interval: { fromPs: timePs, toPs: timePs },
      word: () => wordUnrequested(shared),
    });
  }

  /** A bench says that the controller returned these bytes from this address of the flash. */
  expectRead(address: number, bytes: readonly FourStateByte[]): void {
    const { part, nowPs } = this.host.flash;
    const { fetches } = this.judge;
    checkRange(part.name, part.sizeBytes, address, bytes.length);
    fetches.catchUp();
    const sincePs = this.lastAnswerPs;
    const requestPs = Math.max(sincePs, fetches.recent.at(-1)?.frame.startPs ?? nowPs);
    this.lastAnswerPs = nowPs;
    this.take({ address, bytes, sincePs, requestPs, answerPs: nowPs });
  }

  /** A frame has ended. */
  frame(frame: Frame): void {
    this.judge.frame(frame);
    if (this.held.length > 0) this.release();
  }

  /** Some traffic was not recorded, so the controller may hold bytes that no frame showed. */
  gap(): void {
    this.release(true);
    this.judge.whole = false;
    this.judge.fetches.sent.clear();
    this.judge.fetches.written.clear();
  }

  /** Clears the counts so far, and keeps what the flash has sent. */
  restart(): void {
    this.counts = { reads: 0, outside: 0, errors: 0, writes: 0 };
    this.held = [];
    this.judge.restart();
    this.latency.restart();
  }

  /** `clockPs`: the period of SCLK, if any frame showed it. */
  finish(clockPs: number | undefined): void {
    this.release(true);
    this.latency.finish(clockPs, this.judge.lastBusyPs);
    const { flash, log, restsOn } = this.host;
    if (this.port?.guess && this.counts.reads + this.counts.outside > 0) restsOn.add(this.port.guess);
    this.contents = this.expected.map((each) => checkContents(each, flash, this.judge.writes, log));
  }

  /** Why `--bus` or `--expect` has compared nothing, if it has not. */
  get idleness(): string | undefined {
    const { port, judge, host, counts } = this;
    const unseen = this.contents.find(({ comparedBytes }) => comparedBytes === 0);
    if (unseen)
      return `--expect compared nothing: the pins show no byte of the range of ${unseen.file}; see that its address is right`;
    // The bytes of `expect_read` do not show that the port is bound rightly.
    if (!port || (judge.comparedBytes > 0 && counts.reads > 0)) return undefined;
    if (host.log.findings().some(({ rule, waived }) => rule === 'unanswered-read' && !waived)) return undefined;
    return nothingCompared(port, counts, host.flash.part.sizeBytes, this.bases.best);
  }

  /** `onPins` is the throughput as far as the pins show it. */
  summary(onPins: Throughput | undefined): Pick<CheckSummary, 'data' | 'contents' | 'throughput'> {
    const { contents, judge } = this;
    const [data, latency] = [this.compared(), this.latency.summary()];
    const fetchedBytes = judge.fetches.byteCount;
    const unusedBytes = Math.max(0, fetchedBytes - judge.usedBytes);
    const onBus = this.counts.reads > 0 && { ...(latency && { latency }), fetchedBytes, unusedBytes };
    return {
      ...(data && { data }),
      ...(contents.length > 0 && { contents }),
      ...(onPins && { throughput: { ...onPins, ...onBus } }),
    };
  }

  private compared(): DataSummary | undefined {
    const { comparedBytes, wrongBytes, unknownBytes, onlyValue, wrongReads } = this.judge;
    if (comparedBytes === 0) return undefined;
    return {
      comparedBytes,
      wrongBytes,
      ...(unknownBytes > 0 && { unknownBytes }),
      ...(onlyValue !== undefined && onlyValue >= 0 && onlyValue <= 0xff && { onlyValue }),
      ...(this.port && { port: this.port.description, ...this.counts }),
      ...(wrongReads.length > 0 && { causes: this.wrong.diagnosis().candidates }),
    };
  }

  private inWindow(busAddress: number, length: number): number | undefined {
    const address = busAddress - (this.port?.base ?? 0);
    return address >= 0 && address + length <= this.host.flash.part.sizeBytes ? address : undefined;
  }

  /** A recorded byte is complete only at the edge after its last bit, and a fast controller answers before that. */
  private mustWait({ address, bytes }: Read): boolean {
    const open = this.host.visibility.live ? undefined : this.judge.fetches.open;
    if (!open) return false;
    const offsets = [address, address + bytes.length - 1].map((each) => offsetIn(open, each));
    return offsets.some((offset) => offset >= open.byteCount && offset <= open.byteCount + 1);
  }

  private release(all = false): void {
    const { held } = this;
    this.held = held.filter((read) => !all && this.mustWait(read));
    for (const read of held) if (!this.held.includes(read)) this.take(read);
  }

  private take(read: TimedRead): void {
    const { judge } = this;
    if (this.host.visibility.live || (this.firstStepPs ?? 0) > LATEST_START_PS) judge.whole = false;
    const judgement = judge.compare(read);
    this.anyRight ||= judgement === 'right';
    if (judgement === 'wrong' || judgement === 'old') this.wrong.add(read, judgement);
    else judge.keep(read, judgement);
    this.listener?.({ ...read, judgement, frame: judge.fetch?.frame.index });
  }
}
