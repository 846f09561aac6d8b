/** What the viewer shows: a flash, a stretch of time, two cursors, what is chosen, and the search. */
import type { Interval } from '../../checkers/result.js';
import { indexAt } from '../../harness/recording/wave.js';
import type { FrameRow, Mark, PageData, Target } from '../html/page-data.js';
import { unpackWaves, type Waves } from './tracks.js';

const LEAST_SPAN_PS = 10;
/** A chosen interval is shown with this many edges on each side, while it still fills this share of the width. */
const [CONTEXT_EDGES, LEAST_SHARE] = [18, 1 / 12];

export class View {
  flash = 0;
  fromPs = 0;
  spanPs = LEAST_SPAN_PS;
  /** Cursor A, then cursor B. */
  cursorsPs: number[] = [];
  target: Target | undefined;
  /** The index of the target's mark that is shown. */
  occurrence = 0;
  /** The frame that was chosen, or that of the mark. */
  frame: FrameRow | undefined;
  /** The search, and a rule or WITH_FINDINGS to which the list is cut. */
  filter = { search: '', only: '' };
  onChange = (): void => undefined;
  private readonly unpacked: Waves[] = [];

  constructor(readonly data: PageData) {}

  get waves(): Waves {
    return (this.unpacked[this.flash] ??= unpackWaves(this.data.flashes[this.flash]));
  }

  get mark(): Mark | undefined {
    return this.target?.marks[this.occurrence];
  }

  frameNumbered(index: number | undefined): FrameRow | undefined {
    return this.data.transactions.find((row) => row.index === index && row.flash === this.flash);
  }

  get centrePs(): number {
    return this.fromPs + this.spanPs / 2;
  }

  showAll(flash = this.flash): void {
    this.turnTo(flash);
    const startPs = this.waves.edgesPs[0] ?? 0;
    this.place(startPs, this.waves.endPs - startPs);
  }

  /** Shows an interval in the middle, with the edges around it. */
  show(flash: number, interval: Interval): void {
    this.turnTo(flash);
    const spanPs = this.spanFor(interval);
    this.place((interval.fromPs + interval.toPs - spanPs) / 2, spanPs);
  }

  /**
   * A required interval that is far longer than the measured one runs off the edge, so that the measured one stays
   * visible.
   */
  choose(target: Target, occurrence = target.worst): void {
    const { measured, required = measured, frame } = target.marks[occurrence];
    this.turnTo(target.flash);
    this.target = target;
    this.occurrence = occurrence;
    this.frame = this.frameNumbered(frame);
    this.cursorsPs = [];
    const both = { fromPs: Math.min(measured.fromPs, required.fromPs), toPs: Math.max(measured.toPs, required.toPs) };
    this.show(target.flash, both.toPs - both.fromPs > 2 * this.spanFor(measured) ? measured : both);
  }

  /** `interval` is what to show; null leaves the waveform where it is. */
  chooseFrame(frame: FrameRow, interval: Interval | null = frame): void {
    this.turnTo(frame.flash);
    this.target = undefined;
    this.frame = frame;
    if (interval) this.show(frame.flash, interval);
    else this.onChange();
  }

  stepFinding(direction: 1 | -1): void {
    const findings = this.data.targets.filter(({ kind }) => kind === 'finding');
    const now = findings.findIndex((finding) => finding === this.target);
    const next = findings.at((now < 0 && direction < 0 ? -1 : now + direction) % findings.length);
    if (next) this.choose(next);
  }

  stepOccurrence(direction: 1 | -1): void {
    const { target } = this;
    if (target) this.choose(target, (this.occurrence + direction + target.marks.length) % target.marks.length);
  }

  /** Sets cursor A there, and shows the edges around it. */
  goTo(timePs: number): void {
    this.cursorsPs = [timePs];
    this.show(this.flash, { fromPs: timePs, toPs: timePs });
  }

  zoom(factor: number, aroundPs = this.centrePs): void {
    const spanPs = this.allowed(this.spanPs / factor);
    this.place(aroundPs - ((aroundPs - this.fromPs) * spanPs) / this.spanPs, spanPs);
  }

  /** Moves by a share of the width; later is positive. */
  pan(share: number): void {
    this.place(this.fromPs + share * this.spanPs, this.spanPs);
  }

  /** Sets A, then B, then starts again; with `asSecond`, B is moved. */
  setCursor(timePs: number, asSecond = false): void {
    const keepFirst = asSecond || this.cursorsPs.length === 1;
    this.cursorsPs = [...(keepFirst ? this.cursorsPs.slice(0, 1) : []), Math.round(timePs)];
    this.onChange();
  }

  /** Moves the last cursor to the next edge or the one before, and keeps it in sight. */
  stepCursor(direction: 1 | -1): void {
    const { edgesPs } = this.waves;
    const nowPs = this.cursorsPs.pop() ?? this.centrePs;
    const timePs = edgesPs[direction > 0 ? indexAt(edgesPs, nowPs) + 1 : indexAt(edgesPs, nowPs - 1)] ?? nowPs;
    this.cursorsPs.push(Math.round(timePs));
    const inSight = timePs >= this.fromPs && timePs <= this.fromPs + this.spanPs;
    this.place(inSight ? this.fromPs : timePs - this.spanPs / 2, this.spanPs);
  }

  clearCursors(): void {
    this.cursorsPs = [];
    this.onChange();
  }

  place(fromPs: number, spanPs: number): void {
    this.spanPs = this.allowed(spanPs);
    this.fromPs = Math.max(-this.spanPs / 8, Math.min(fromPs, this.lastPs - this.spanPs / 2));
    this.onChange();
  }

  private spanFor({ fromPs, toPs }: Interval): number {
    const { edgesPs } = this.waves;
    const edge = (timePs: number, offset: number): number =>
      edgesPs[Math.max(0, Math.min(edgesPs.length - 1, indexAt(edgesPs, timePs) + offset))] ?? timePs;
    const lengthPs = toPs - fromPs;
    const contextPs = Math.min(fromPs - edge(fromPs, -CONTEXT_EDGES), edge(toPs, CONTEXT_EDGES) - toPs);
    const wantedPs = Math.max(lengthPs * 1.4, lengthPs + 2 * contextPs);
    return lengthPs > 0 ? Math.min(wantedPs, lengthPs / LEAST_SHARE) : wantedPs;
  }

  private turnTo(flash: number): void {
    if (flash !== this.flash) this.target = this.frame = undefined;
    this.flash = flash;
  }

  /** The end of the run, or of a required interval that reaches past it. */
  private get lastPs(): number {
    return Math.max(this.waves.endPs, this.mark?.required?.toPs ?? 0);
  }

  private allowed(spanPs: number): number {
    return Math.max(LEAST_SPAN_PS, Math.min(spanPs, this.lastPs * 1.5));
  }
}
