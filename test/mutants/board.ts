/** One chip, with no checkers, and the wires to it. Notes what no legal host would do to it. */
import type { Flash } from '../../src/model/flash.js';
import type { Frame } from '../../src/model/frame.js';
import { BUS_LANES } from '../../src/model/parts/command.js';
import { deselectTime } from '../../src/model/parts/limits.js';
import {
  CS_N,
  drivenLanes,
  drivenUnknown,
  drivenValue,
  HOLD_N,
  hostBits,
  hostLanesOf,
  IO,
  RESET_N,
  SCLK,
  unknownBits,
  unknownOf,
} from '../../src/model/pins.js';
import { flashOf } from '../helpers/host.js';
import { IMAGE, type Program, type Speed } from './program.js';

export interface Chip {
  readonly speed: Speed;
  /** The levels of lanes that nothing drives or pulls up. Absent: Z. */
  readonly floats?: number;
  /** It takes its inputs as late as tDVCH allows, and misses a CS# pulse below tSHSL. */
  readonly sluggish?: boolean;
}

/** Both sides drive a lane. The host's level is named first. */
export const FIGHTS = ['one against zero', 'zero against one', 'fight of equals'];
export type Flaw = 'one against zero' | 'zero against one' | 'fight of equals' | 'float' | 'lost opcode' | 'hazard';

const HAZARDS = ['page-wrap', 'program-over-data', 'qe-cleared', 'reset-while-busy', 'address-wrap', 'suspended-read'];

/** The host's levels and output enables at a time. */
export type Step = readonly [timePs: number, pins: number];

export class Board {
  readonly flash: Flash;
  readonly steps: Step[] = [];
  readonly frames: Frame[] = [];
  /** With the time of the first of each. */
  readonly flaws = new Map<Flaw, number>();
  /** The most by which set-up or deselect time fell short. */
  shortfallPs = 0;
  /** The least time for which a lane was held after the edge that read it, or CS# was high. */
  briefestPs = Infinity;
  /** Host and flash disagreed on a lane as SCLK rose, where X cannot be a prefetch that ran past the image. */
  foughtAtEdge = false;
  private sampled = { lanes: 0, timePs: 0 };
  /** A lane has floated in the open frame. That matters only once the frame is long enough to do something. */
  private floated = false;
  private pins = 0;
  /** The lanes as the flash gets them: their levels, and which float. */
  private inputs = 0;
  private readonly movedPs = [0, 0, 0, 0];
  private deselectedPs = -Infinity;
  private launchedPs = 0;

  constructor(
    private readonly program: Omit<Program, 'transfers'>,
    readonly chip: Chip,
  ) {
    const { imageAt, ...fitted } = program.fitted;
    this.flash = flashOf(
      { ...fitted, ...chip.speed },
      {
        frame: (frame) => this.frames.push(frame),
        event: ({ kind }) => HAZARDS.includes(kind) && this.note('hazard'),
      },
    );
    this.flash.write(imageAt, IMAGE);
  }

  step(timePs: number, hostPins: number): void {
    const { flash } = this;
    const pins = this.wired(hostPins);
    if (pins === this.pins) return;
    const drive = hostLanesOf(pins);
    const loose = this.program.manners.pulledUp ? 0 : IO & ~drive;
    const levels = (pins & drive) | (IO & ~drive & (~loose | (this.chip.floats ?? 0)));
    const inputs = levels | (this.chip.floats === undefined ? unknownBits(loose) : 0);
    this.watch(timePs, pins, inputs);
    const moved = inputs ^ this.inputs;
    const rose = (pins & ~this.pins & SCLK) !== 0;
    this.pins = pins;
    this.inputs = inputs;
    this.steps.push([timePs, pins]);

    const before = flash.port.drive;
    flash.port.step(timePs, (pins & ~IO) | inputs);
    const answer = flash.port.drive;
    if (flash.port.sampled) this.sampled = { lanes: flash.port.sampled, timePs };
    if (moved & this.sampled.lanes) this.briefestPs = Math.min(this.briefestPs, timePs - this.sampled.timePs);
    const { frame, clocks } = flash.decoder;
    if (frame && this.floated && clocks >= (frame.continuousRead ? frame.modeClock + 1 : frame.addressClock))
      this.note('float');
    if (answer !== before) this.launchedPs = timePs;
    const both = drive & drivenLanes(answer);
    const differ = both & (pins ^ drivenValue(answer)) & ~drivenUnknown(answer);
    const { index, pointer } = flash.decoder.output;
    const offset = pointer.addressAt(index) - this.program.fitted.imageAt;
    this.foughtAtEdge ||= differ !== 0 && rose && (index === 0 || (offset >= 0 && offset < IMAGE.length));
    // A blind frame of ones may outlast the mode bits, and does no harm where the flash sends ones too.
    if (both && (differ || !flash.decoder.io0High))
      this.note(!differ ? 'fight of equals' : differ & pins ? 'one against zero' : 'zero against one');
  }

  /** What the host's receivers take: four levels, then four bits for those that could be either. */
  sample(timePs: number): number {
    const { port, state } = this.flash;
    const [driveLanes, driveValue] = [drivenLanes(port.drive), drivenValue(port.drive)];
    const drive = hostLanesOf(this.pins);
    const settling = timePs - this.launchedPs < state.limits.tCLQV ? driveLanes : 0;
    const fought = drive & driveLanes & (this.pins ^ driveValue);
    const unsure = drivenUnknown(port.drive) | settling | fought | (unknownOf(this.inputs) & ~driveLanes);
    return this.swap((this.inputs & IO & ~driveLanes) | driveValue) | (this.swap(unsure) << 4);
  }

  /** The host begins an opcode on these lanes. */
  expectOpcode(lanes: number): void {
    const { continuous, bus } = this.flash.state;
    // To a flash that is taking write data, an opcode is more of that.
    if (this.flash.decoder.phase === 'data-in') return;
    // On as many lanes as the address of a continuous read, it is another address.
    // After a stray clock it makes another opcode, which is judged as that.
    const { clocks, phase } = this.flash.decoder;
    if ((clocks > 0 && phase !== 'opcode') || lanes < (1 << (continuous?.addressLanes ?? BUS_LANES[bus])) - 1)
      this.note('lost opcode');
  }

  private watch(timePs: number, pins: number, inputs: number): void {
    const { flash, movedPs } = this;
    const [rose, fell] = [pins & ~this.pins, this.pins & ~pins];
    const moved = inputs ^ this.inputs;
    for (let lane = 0; lane < 4; lane++) if ((moved >> lane) & 1) movedPs[lane] = timePs;
    if (fell & CS_N) [this.floated, this.briefestPs] = [false, Math.min(this.briefestPs, timePs - this.deselectedPs)];
    if (rose & CS_N && this.steps.length > 0) this.deselectedPs = timePs;
    if (fell & CS_N)
      this.fallShort(deselectTime(flash.state.limits, this.frames.at(-1)) - (timePs - this.deselectedPs));
    if (!(rose & SCLK) || !flash.port.selected) return;
    const { listening } = flash.decoder;
    if (unknownOf(this.inputs) & (listening | (flash.port.holdLive ? HOLD_N : 0))) this.floated = true;
    for (let lane = 0; lane < 4; lane++) {
      if ((listening >> lane) & 1) this.fallShort(flash.state.limits.tDVCH - (timePs - movedPs[lane]));
    }
  }

  private note(flaw: Flaw): void {
    if (!this.flaws.has(flaw)) this.flaws.set(flaw, this.flash.nowPs);
  }

  private fallShort(ps: number): void {
    this.shortfallPs = Math.max(this.shortfallPs, ps);
  }

  private wired(hostPins: number): number {
    const { inverted = 0, stuck } = this.program.wiring;
    const lanes = this.swap(hostPins & IO) | hostBits(this.swap(hostLanesOf(hostPins)));
    const pins = ((hostPins & (CS_N | SCLK)) ^ inverted) | RESET_N | lanes;
    if (!stuck) return pins;
    return (stuck.high ? pins | stuck.pins : pins & ~stuck.pins) | hostBits(stuck.pins & IO);
  }

  private swap(lanes: number): number {
    const { swapped } = this.program.wiring;
    if (!swapped) return lanes;
    const [a, b] = swapped;
    return ((lanes >> a) ^ (lanes >> b)) & 1 ? lanes ^ (1 << a) ^ (1 << b) : lanes;
  }
}
