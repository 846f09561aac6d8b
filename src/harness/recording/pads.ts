/** Joins the host's pins and the flash's output into what a probe at the host would see. */
import {
  CS_N,
  drivenLanes,
  drivenUnknown,
  drivenValue,
  hostBits,
  hostLanesOf,
  IO,
  levelBits,
  RESET_N,
  SCLK,
  seenUnknownOf,
  seenValueOf,
  unknownBits,
  unknownOf,
  type Pins,
} from '../../model/pins.js';
import { LISTENING_SHIFT, OUTPUT_MASK, rateOf, TIMING_SHIFT, type Probe, type StepBlock } from './steps.js';
import { BOTH_EDGES, FLASH_DRIVE_SHIFT, SETTLING, type Clip, type Pads } from './wave.js';

const CONTROL_PINS = levelBits(SCLK | CS_N | RESET_N);

/** A change of the flash's output: the old value is no longer sure at `settlePs`, and the new one holds from `validPs`. */
interface Launch {
  readonly settlePs: number;
  readonly validPs: number;
  readonly output: number;
  /** When the flash releases the bus: the output that stays on it until then. */
  readonly lingering: number;
}

class PadResolver {
  private readonly coming: Launch[] = [];
  private launch: Launch | undefined;
  private pins: Pins = 0;
  private word = 0;
  private nowPs = 0;
  private pads = -1;
  private clip = { timesPs: [] as number[], pads: [] as Pads[] };

  constructor(private readonly probe: Probe) {}

  /** The changes up to the block's last step. */
  resolve({ length, timesPs, pins, words }: StepBlock): Clip {
    this.clip = { timesPs: [], pads: [] };
    for (let at = 0; at < length; at++) {
      this.runUpTo(timesPs[at]);
      this.take(timesPs[at], pins[at], words[at]);
      this.show(timesPs[at]);
    }
    return { ...this.clip, endPs: this.nowPs };
  }

  /** The changes that the flash makes after the last step, before the run ends. */
  drain(endPs: number): Clip {
    this.clip = { timesPs: [], pads: [] };
    this.runUpTo(endPs);
    return { ...this.clip, endPs: Math.max(endPs, this.nowPs) };
  }

  private take(timePs: number, pins: Pins, word: number): void {
    const output = word & OUTPUT_MASK;
    const launches = ((rateOf(word) ? this.pins ^ pins : this.pins & ~pins) & SCLK) !== 0;
    if (this.launch === undefined) {
      this.launch = { settlePs: timePs, validPs: timePs, output, lingering: 0 };
    } else if (output !== (this.word & OUTPUT_MASK) || (launches && drivenLanes(output) !== 0)) {
      const { tCLQV, tCLQX, tSHQZ } = this.probe.timings[(word >> TIMING_SHIFT) & 15];
      const startPs = timePs + this.probe.boardDelayPs;
      const last = this.coming.at(-1) ?? this.launch;
      const lingering = drivenLanes(output) ? 0 : this.word & OUTPUT_MASK;
      const validPs = startPs + (drivenLanes(output) ? tCLQV : tSHQZ);
      const settlePs = Math.max(startPs + tCLQX, lingering ? Math.min(last.validPs, validPs) : last.settlePs);
      this.coming.push({ settlePs, validPs, output, lingering });
    }
    this.pins = pins;
    this.word = word;
  }

  private runUpTo(timePs: number): void {
    while (this.launch !== undefined) {
      const validPs = this.launch.validPs > this.nowPs ? this.launch.validPs : Infinity;
      const nextPs = this.coming.length > 0 ? Math.min(validPs, this.coming[0].settlePs) : validPs;
      if (nextPs >= timePs) return;
      this.show(nextPs);
    }
  }

  private show(timePs: number): void {
    while (this.coming.length > 0 && this.coming[0].settlePs <= timePs) this.launch = this.coming.shift();
    this.nowPs = timePs;
    const pads = this.launch === undefined ? -1 : this.padsOf(this.launch, timePs < this.launch.validPs);
    if (pads === this.pads) return;
    this.pads = pads;
    this.clip.timesPs.push(timePs);
    this.clip.pads.push(pads);
  }

  private padsOf({ output, lingering }: Launch, settling: boolean): Pads {
    const { pins } = this;
    const { live, hostDrive } = this.probe.visibility;
    // A host that takes the bus back within tSHQZ is shown as its driver: that overlap is not contention.
    const known = hostDrive ? hostLanesOf(pins) : 0;
    const flash = drivenLanes(output) | (settling ? drivenLanes(lingering) & ~known : 0);
    // Where the source does not tell, the host is taken to drive just the lanes that the flash reads.
    const host = hostDrive ? known : pins & CS_N ? 0 : (this.word >> LISTENING_SHIFT) & IO & ~flash;
    let value = pins & IO;
    let unknown = unknownOf(pins) & IO;
    if (live) {
      const answer = drivenValue(output | lingering);
      const clash = host & (unknown | (value ^ answer));
      const unsure = flash & (settling && !lingering ? IO : drivenUnknown(output | lingering) | clash);
      value = (value & ~flash) | (answer & flash) | unsure;
      unknown = (unknown & ~flash) | unsure;
    } else {
      const seen = hostDrive ? IO & ~host : flash;
      value = (value & ~seen) | (seenValueOf(pins) & seen);
      unknown = (unknown & ~seen) | (seenUnknownOf(pins) & seen);
    }
    const drivers = hostBits(host) | (flash << FLASH_DRIVE_SHIFT) | (settling && flash ? SETTLING : 0);
    const dtr = rateOf(this.word) && drivenLanes(this.word) ? BOTH_EDGES : 0;
    return (pins & CONTROL_PINS) | value | unknownBits(unknown) | drivers | dtr;
  }
}

/** One unbroken run of blocks as clips that follow each other. `endPs`: how long the last levels are known to last. */
export function* resolvePads(blocks: Iterable<StepBlock>, probe: Probe, endPs: number): Generator<Clip> {
  const resolver = new PadResolver(probe);
  for (const block of blocks) yield resolver.resolve(block);
  yield resolver.drain(endPs);
}
