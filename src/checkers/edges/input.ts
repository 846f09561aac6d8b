/** tDVCH and tCHDX, on the lanes that the flash samples. */
import { IO } from '../../model/pins.js';
import type { Steps } from '../../model/steps.js';
import type { CheckContext } from '../context.js';
import { NEVER, type Meter, type MeterSpec } from '../meter.js';
import type { Interval } from '../result.js';
import { inFrame, lanePins, lanesText, needs, relative } from '../wording/phrases.js';

/** A meter's detail is the lanes, with this bit where the edge is a falling one, in DTR. */
const FALLING = 1 << 4;

const DTR_HELP =
  'in DTR the flash reads on both edges: change data midway between them, a quarter of a period from each';

export class InputChecks {
  private readonly setup: Meter<number>;
  private readonly hold: Meter<number>;
  private readonly changedPs = new Float64Array(4).fill(NEVER);
  private sampledPs = NEVER;
  /** Only the first lane to change after an edge can make a finding. */
  private holdMeasured = false;
  /** The lanes that were sampled then and have not changed since. */
  private heldLanes = 0;
  private edge = 0;
  /**
   * The shortest hold time of IO0 alone after a falling edge in continuous read. It is kept until the frame shows what
   * the host meant.
   */
  private doubtful: Interval | undefined;

  constructor(private readonly context: CheckContext) {
    const spec = (side: 'before' | 'after', what: string): MeterSpec<number> => ({
      word: ({ measuredPs, limitPs, frame, detail }) => ({
        message:
          `${lanesText(detail & IO)} changed ${relative(measuredPs, side)} a ${detail & FALLING ? 'falling' : 'rising'} SCLK; ` +
          `${needs(context.partName, limitPs)} of ${what}`,
        notes: [inFrame(frame)],
        help: frame?.command?.dtr ? DTR_HELP : undefined,
        pins: lanePins(detail & IO),
      }),
    });
    this.setup = context.meter('tDVCH', spec('before', 'setup'));
    this.hold = context.meter('tCHDX', spec('after', 'hold'));
  }

  /** Comes before `change` in a time step, which makes a change on the edge a hold time of 0. */
  sample(timePs: number, lanes: number, edge: 'rising' | 'falling'): void {
    this.edge = edge === 'falling' ? FALLING : 0;
    const { setupPs } = this.context.speed;
    let latestPs = NEVER;
    let latestLanes = 0;
    for (let lane = 0; lanes >> lane !== 0; lane++) {
      if (!(lanes & (1 << lane))) continue;
      const changedPs = this.changedPs[lane];
      if (timePs - changedPs < setupPs[lane]) setupPs[lane] = timePs - changedPs;
      if (changedPs < latestPs) continue;
      latestLanes = (changedPs === latestPs ? latestLanes : 0) | (1 << lane);
      latestPs = changedPs;
    }
    this.setup.measure(latestPs, timePs, this.context.flash.state.limits.tDVCH, latestLanes | this.edge);
    this.sampledPs = timePs;
    this.heldLanes = lanes;
    this.holdMeasured = false;
  }

  change(timePs: number, lanes: number): void {
    const { changedPs, sampledPs, doubtful } = this;
    if (lanes & 1) changedPs[0] = timePs;
    if (lanes & 2) changedPs[1] = timePs;
    if (lanes & 4) changedPs[2] = timePs;
    if (lanes & 8) changedPs[3] = timePs;
    const moved = lanes & this.heldLanes;
    if (moved === 0) return;
    const { holdPs } = this.context.speed;
    for (let lane = 0; moved >> lane !== 0; lane++)
      if (moved & (1 << lane) && timePs - sampledPs < holdPs[lane]) holdPs[lane] = timePs - sampledPs;
    this.heldLanes &= ~moved;
    if (this.holdMeasured) return;
    this.holdMeasured = true;
    const detail = moved | this.edge;
    if (detail !== (FALLING | 1) || !this.context.flash.decoder.frame?.continuousRead)
      this.measureHold(sampledPs, timePs, detail);
    else if (!doubtful || timePs - sampledPs < doubtful.toPs - doubtful.fromPs)
      this.doubtful = { fromPs: sampledPs, toPs: timePs };
  }

  /** `lostOpcode`: the host was sending a command at single rate, whose bits correctly change as SCLK falls. */
  end(lostOpcode: boolean): void {
    if (this.doubtful && !lostOpcode) this.measureHold(this.doubtful.fromPs, this.doubtful.toPs, FALLING | 1);
    this.doubtful = undefined;
  }

  /** Each of these lanes has had a setup and a hold no longer than these, and they would be no violation. */
  hasSeen(lanes: number, setupPs: number, holdPs: number): boolean {
    const { speed, flash } = this.context;
    for (let lane = 0; lanes >> lane !== 0; lane++)
      if (lanes & (1 << lane) && (setupPs < speed.setupPs[lane] || holdPs < speed.holdPs[lane])) return false;
    return this.setup.hasSeen(setupPs, flash.state.limits.tDVCH) && this.hold.hasSeen(holdPs, flash.state.limits.tCHDX);
  }

  /** Such clocks have gone by, and a sample follows. Only the last change of each lane can still matter. */
  skip({ timesPs, pins }: Steps, from: number, to: number, lanes: number): void {
    for (let at = to - 1, left = lanes; at > from && left !== 0; at -= 2) {
      const moved = (pins[at - 1] ^ pins[at]) & left;
      for (let lane = 0; moved >> lane !== 0; lane++) if (moved & (1 << lane)) this.changedPs[lane] = timesPs[at];
      left &= ~moved;
    }
  }

  /** From now on a change on these lanes may be the flash's own. */
  handOver(lanes: number): void {
    this.heldLanes &= ~lanes;
    this.context.speed.readLanes |= lanes;
  }

  private measureHold(fromPs: number, toPs: number, detail: number): void {
    const { context } = this;
    const finding = this.hold.measure(fromPs, toPs, context.flash.state.limits.tCHDX, detail);
    if (toPs === fromPs) context.garbled ??= finding;
  }
}
