/** The recent pin history of one flash, and the stretches around findings and worst margins. Bounded in memory. */
import type { Interval, Margin, Violation } from '../../checkers/result.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Pins } from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';
import {
  BLOCK_STEPS,
  LISTENING_SHIFT,
  RATE_SHIFT,
  StepBlock,
  TIMING_SHIFT,
  type OutputTiming,
  type Probe,
} from './steps.js';
import type { FlashTap, Tapped } from './tap.js';
import { indexAt } from './wave.js';

/** How many of the latest blocks are always kept, and how many more collect before the unwanted ones are recycled. */
const [RECENT, BATCH] = [8, 56];
/** An interval over more blocks than this is held at its two ends only. */
const WHOLE = 4;
const MOST_FINDINGS = 200;
const MOST_TIMINGS = 16;

/** Blocks that follow each other without a gap. */
export interface Run {
  readonly blocks: readonly StepBlock[];
  readonly startPs: number;
  readonly endPs: number;
}

export class PinHistory implements FlashTap {
  readonly probe: Probe;
  /** Called once for each block, when it is full or the run ends. */
  onBlock: ((block: StepBlock) => void) | undefined;

  /** In order of time. The last is being filled. */
  private blocks = [new StepBlock()];
  private block = this.blocks[0];
  private readonly spare: StepBlock[] = [];
  private recycleAt = BATCH;
  private readonly findings = new Map<string, Interval>();
  private readonly margins = new Map<string, Interval>();
  private lastFrameEndPs = 0;
  private readonly flash: FlashView;
  private readonly timings: OutputTiming[];
  private timingBits = 0;

  /** `firstBlocks`: how many blocks from the start of the run are always held. */
  constructor(
    { flash, visibility, options }: Tapped,
    private readonly firstBlocks = 0,
  ) {
    this.flash = flash;
    this.timings = [flash.state.limits];
    this.probe = { visibility, boardDelayPs: options.boardDelay ?? 0, timings: this.timings };
  }

  /** On the per-edge path of every run. */
  step(timePs: number, pins: Pins): void {
    if (this.block.length === BLOCK_STEPS) this.turn();
    const { block, flash } = this;
    const at = block.length++;
    block.timesPs[at] = timePs;
    block.pins[at] = pins;
    block.words[at] = flash.port.drive | this.stateBits();
  }

  run({ timesPs, pins, drives }: Steps, from: number, to: number): void {
    const bits = this.stateBits();
    for (let step = from; step < to;) {
      if (this.block.length === BLOCK_STEPS) this.turn();
      const { timesPs: times, pins: levels, words, length } = this.block;
      const end = (this.block.length = Math.min(BLOCK_STEPS, length + to - step));
      for (let at = length; at < end; at++, step++) {
        times[at] = timesPs[step];
        levels[at] = pins[step];
        words[at] = drives[step] | bits;
      }
    }
  }

  frame({ endPs }: Frame): void {
    this.lastFrameEndPs = endPs ?? this.lastFrameEndPs;
    const { limits } = this.flash.state;
    if (limits === this.timings[this.timingBits >> TIMING_SHIFT]) return;
    const { tCLQV, tCLQX, tSHQZ } = limits;
    const known = this.timings.findIndex((old) => old.tCLQV === tCLQV && old.tCLQX === tCLQX && old.tSHQZ === tSHQZ);
    const index = known >= 0 ? known : Math.min(this.timings.length, MOST_TIMINGS - 1);
    this.timings[index] = limits;
    this.timingBits = index << TIMING_SHIFT;
  }

  violation({ shown, rule, key, waived, interval }: Violation): void {
    if (!shown) return;
    const name = `${rule} ${waived} ${key}`;
    if (this.findings.size < MOST_FINDINGS || this.findings.has(name)) this.findings.set(name, interval);
  }

  worstMargin(rule: string, { interval }: Margin): void {
    this.margins.set(rule, interval);
  }

  finish(): void {
    this.onBlock?.(this.block);
    this.recycle();
  }

  /** The blocks that show an interval, as far as they are held. */
  around(interval: Interval, startsPs = this.startsPs()): StepBlock[] {
    const [first, last] = [interval.fromPs, interval.toPs].map((timePs) => Math.max(0, indexAt(startsPs, timePs)));
    const near = (from: number, to: number): StepBlock[] => this.blocks.slice(Math.max(0, from - 1), to + 2);
    return last - first <= WHOLE ? near(first, last) : [...near(first, first), ...near(last, last)];
  }

  /** Splits blocks wherever some are missing between them. */
  runs(blocks: readonly StepBlock[] = this.blocks): Run[] {
    const groups: StepBlock[][] = [];
    blocks.forEach((block, index) => {
      if (blocks[index - 1]?.number === block.number - 1) groups[groups.length - 1].push(block);
      else if (block.length > 0) groups.push([block]);
    });
    return groups.map((group) => {
      const last = group[group.length - 1];
      const endPs = Math.max(last.timesPs[last.length - 1], last === this.block ? this.flash.nowPs : 0);
      return { blocks: group, startPs: group[0].timesPs[0], endPs };
    });
  }

  private stateBits(): number {
    const { listening, rate } = this.flash.decoder;
    return (listening << LISTENING_SHIFT) | (rate << RATE_SHIFT) | this.timingBits;
  }

  private startsPs(): number[] {
    return this.blocks.map(({ timesPs }) => timesPs[0]);
  }

  private turn(): void {
    this.onBlock?.(this.block);
    if (this.blocks.length >= this.recycleAt) this.recycle();
    const next = this.spare.pop() ?? new StepBlock();
    next.number = this.block.number + 1;
    next.length = 0;
    this.blocks.push((this.block = next));
  }

  private recycle(): void {
    // A fault is often reported only when its frame ends, and a wait is measured from the end of the frame before.
    const between = { fromPs: this.lastFrameEndPs, toPs: this.flash.decoder.frame?.startPs ?? this.lastFrameEndPs };
    const startsPs = this.startsPs();
    const intervals = [between, ...this.findings.values(), ...this.margins.values()];
    const wanted = new Set(intervals.flatMap((interval) => this.around(interval, startsPs)));
    const held = (block: StepBlock): boolean =>
      wanted.has(block) || block.number < this.firstBlocks || block.number > this.block.number - RECENT;
    this.spare.push(...this.blocks.filter((block) => !held(block)));
    this.blocks = this.blocks.filter(held);
    this.recycleAt = this.blocks.length + BATCH;
  }
}
