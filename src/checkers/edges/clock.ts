/** fR, fC, tCLH and tCLL. */
import type { Frame } from '../../model/frame.js';
import { clockLimitOf, limitsOf, type ClockLimit, type LimitState } from '../../model/parts/limits.js';
import { commandsOf, fieldIn } from '../../model/parts/part.js';
import { deliveredWith } from '../../model/parts/registers.js';
import type { Steps } from '../../model/steps.js';
import { formatFrequency, formatTime, hex } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import type { Wording } from '../log.js';
import { NEVER, type Meter, type MeterSpec, type Reading } from '../meter.js';
import { commandText, inFrame, needs } from '../wording/phrases.js';

const OPCODE_CLOCKS = 8;
/** An analyser's time base may be off by this much, so a clock at its very limit must not seem too fast. */
const TIME_BASE_ERROR = 0.005;

/** `periods`: how many periods the measurement is averaged over. */
type PeriodDetail = ClockLimit & { readonly periods?: number };

export class ClockChecks {
  private readonly periods: Readonly<Record<ClockLimit['symbol'], Meter<PeriodDetail>>>;
  private readonly high: Meter;
  private readonly low: Meter;
  private period: Meter<PeriodDetail>;
  private limit: ClockLimit;
  private highLimitPs = 0;
  private lowLimitPs = 0;
  private risePs = NEVER;
  private fallPs = NEVER;
  /** The start of the present high pulse, unless HOLD# masked it. */
  private pulsePs = NEVER;
  /**
   * The edges of the opcode, kept until the opcode tells which limits apply. Each rise is stored with the fall before
   * it.
   */
  private readonly opcodeRisesPs = new Float64Array(OPCODE_CLOCKS);
  private readonly opcodeFallsPs = new Float64Array(OPCODE_CLOCKS);
  private opcodeRises = 0;
  private limitKnown = true;
  /**
   * In a capture: the present sequence of periods that together are too short, and the worst such sequence of this
   * frame.
   */
  private readonly run = { fromPs: 0, periods: 0, shortPs: 0 };
  private readonly worst = { fromPs: 0, toPs: 0, periods: 0, shortPs: 0 };
  /** One period of this frame has been reported by itself. */
  private reported = false;

  constructor(private readonly context: CheckContext) {
    const period: MeterSpec<PeriodDetail> = {
      word: (reading) => wordPeriod(context, reading),
      key: ({ periodPs }) => `${periodPs}ps`,
    };
    const pulse = (level: string): MeterSpec<void> => ({
      word: ({ measuredPs, limitPs, frame }) => ({
        message: `SCLK was ${level} for ${formatTime(measuredPs)}; ${needs(context.partName, limitPs)}`,
        notes: [inFrame(frame)],
      }),
    });
    this.periods = { fR: context.meter('fR', period), fC: context.meter('fC', period) };
    this.high = context.meter('tCLH', pulse('high'));
    this.low = context.meter('tCLL', pulse('low'));
    this.period = this.periods.fC;
    this.limit = context.flash.state.limits.fastest;
  }

  /** The last periods were too short, though not yet by more than sampling can explain. */
  get pending(): boolean {
    return this.run.periods > 0;
  }

  begin(): void {
    const { limits } = this.context.flash.state;
    this.limit = limits.fastest;
    this.highLimitPs = limits.tCLH;
    this.lowLimitPs = limits.tCLL;
    this.risePs = this.fallPs = this.pulsePs = NEVER;
    this.context.shortestPeriodPs = Infinity;
    this.opcodeRises = 0;
    this.limitKnown = this.reported = false;
    this.run.periods = this.run.shortPs = this.worst.shortPs = 0;
  }

  /** A rising edge that the flash sampled on. */
  rise(timePs: number): void {
    this.low.measure(this.fallPs, timePs, this.lowLimitPs);
    if (this.limitKnown) this.measurePeriod(this.risePs, timePs);
    else this.opcodeRise(timePs);
    if (timePs - this.risePs < this.context.shortestPeriodPs) this.context.shortestPeriodPs = timePs - this.risePs;
    this.risePs = this.pulsePs = timePs;
  }

  fall(timePs: number): void {
    this.high.measure(this.pulsePs, timePs, this.highLimitPs);
    this.pulsePs = NEVER;
    this.fallPs = timePs;
  }

  /** The high pulse that has just ended, or NaN unless this time is that of the last edge, a falling one. */
  highBefore(timePs: number): number {
    return timePs === this.fallPs && this.pulsePs === NEVER ? timePs - this.risePs : NaN;
  }

  /** Clocks like these would be no violation and no new worst margin. An opcode's periods are judged when it is whole. */
  hasSeen(highPs: number, lowPs: number): boolean {
    return (
      this.high.hasSeen(highPs, this.highLimitPs) &&
      this.low.hasSeen(lowPs, this.lowLimitPs) &&
      (!this.limitKnown || this.period.hasSeen(highPs + lowPs, this.limit.periodPs))
    );
  }

  /** Such clocks have gone by, each a rising step and a falling one. */
  skip({ timesPs }: Steps, from: number, to: number): void {
    for (let at = from; at < to && !this.limitKnown; at += 2) {
      this.opcodeFallsPs[this.opcodeRises] = timesPs[at - 1];
      this.opcodeRisesPs[this.opcodeRises++] = timesPs[at];
    }
    this.context.shortestPeriodPs = Math.min(this.context.shortestPeriodPs, timesPs[from] - this.risePs);
    this.risePs = timesPs[to - 2];
    this.fallPs = timesPs[to - 1];
  }

  /** So many more rising edges can be skipped before one has to be judged. */
  get skippable(): number {
    if (this.limitKnown) return Infinity;
    return this.context.flash.decoder.phase === 'opcode' ? OPCODE_CLOCKS - 1 - this.opcodeRises : 0;
  }

  end(): void {
    if (!this.limitKnown) this.judgeOpcodeClocks();
    const { limit, worst } = this;
    if (this.reported || worst.shortPs <= this.context.resolutionPs) return;
    this.period.measureMean(worst.fromPs, worst.toPs, worst.periods, limit.periodPs, {
      ...limit,
      periods: worst.periods,
    });
  }

  /** Sampling moves each end of an interval by less than a sample, however many periods lie between. */
  private measurePeriod(fromPs: number, toPs: number): void {
    const { limit, run, worst } = this;
    if (this.period.measure(fromPs, toPs, limit.periodPs, limit)) this.reported = true;
    if (this.context.resolutionPs === 0) return;
    if (run.periods++ === 0) run.fromPs = fromPs;
    run.shortPs += limit.periodPs * (1 - TIME_BASE_ERROR) - (toPs - fromPs);
    if (run.shortPs <= 0) run.periods = run.shortPs = 0;
    if (run.shortPs <= worst.shortPs) return;
    worst.fromPs = run.fromPs;
    worst.toPs = toPs;
    worst.periods = run.periods;
    worst.shortPs = run.shortPs;
  }

  private opcodeRise(timePs: number): void {
    const { flash } = this.context;
    this.opcodeFallsPs[this.opcodeRises] = this.fallPs;
    this.opcodeRisesPs[this.opcodeRises++] = timePs;
    if (flash.decoder.frame?.opcode === undefined && this.opcodeRises < OPCODE_CLOCKS) return;
    this.limit = clockLimitOf(flash.state.limits, flash.decoder.frame?.command);
    this.judgeOpcodeClocks();
  }

  private judgeOpcodeClocks(): void {
    const { limit, opcodeRisesPs: rises, context } = this;
    this.limitKnown = true;
    const pulsePs = Math.max(limit.pulsePs, this.slowPulsePs());
    if (pulsePs > 0) this.raisePulseLimits(pulsePs);
    this.period = limit.symbol === 'fR' ? this.periods.fR : this.periods.fC;
    for (let i = 1; i < this.opcodeRises; i++) this.measurePeriod(rises[i - 1], rises[i]);
    if (this.opcodeRises > 0 && limit.hz < (context.speed.slowestLimit?.hz ?? Infinity))
      context.speed.slowestLimit = limit;
    context.log.settle();
  }

  private slowPulsePs(): number {
    const { slowClock } = this.context.flash.part;
    if (!slowClock || this.opcodeRises < 2) return 0;
    const rises = this.opcodeRisesPs;
    for (let i = 1; i < this.opcodeRises; i++) if (rises[i] - rises[i - 1] < 1e6 / slowClock.mhz) return 0;
    return slowClock.tPulse;
  }

  /** Applies the command's own limit on pulse width, also to the opcode's pulses that passed the general limits. */
  private raisePulseLimits(pulsePs: number): void {
    const { opcodeRisesPs: rises, opcodeFallsPs: falls, highLimitPs, lowLimitPs } = this;
    this.highLimitPs = Math.max(highLimitPs, pulsePs);
    this.lowLimitPs = Math.max(lowLimitPs, pulsePs);
    for (let i = 1; i < this.opcodeRises; i++) {
      if (rises[i] - falls[i] >= lowLimitPs) this.low.measure(falls[i], rises[i], this.lowLimitPs);
      if (falls[i] - rises[i - 1] >= highLimitPs) this.high.measure(rises[i - 1], falls[i], this.highLimitPs);
    }
  }
}

function wordPeriod(
  context: CheckContext,
  { measuredPs, limitPs, frame, detail: limit }: Reading<PeriodDetail>,
): Wording {
  const { bits = {}, readParameters, vccBelow } = limit.when ?? {};
  const conditions = [
    frame?.command && ` for ${commandText(frame)}`,
    ...Object.entries(bits).map(([name, value]) => ` with ${name}=${value}`),
    readParameters && ' with the dummy clocks that P5-4 select',
    vccBelow && ` below ${vccBelow} V`,
  ];
  const faster = frame && wayToGoFaster(context, frame, limit, measuredPs);
  return {
    message:
      `SCLK ran at ${formatFrequency(1e12 / measuredPs)} (a period of ${formatTime(measuredPs)}); ` +
      `${context.partName} allows ${formatFrequency(limit.hz)}${conditions.filter(Boolean).join('')}`,
    notes: [
      inFrame(frame),
      limit.periods !== undefined &&
        `that is the mean of ${limit.periods} periods in a row, which sampling cannot explain`,
    ],
    help: `make every SCLK period ${formatTime(limitPs)} or longer, the opcode's too${faster ? `, or ${faster}` : ''}`,
  };
}

/** A command or setting under which the part's own tables allow the clock that the host used. */
function wayToGoFaster(
  { flash }: CheckContext,
  { command, bus }: Frame,
  limit: ClockLimit,
  periodPs: number,
): string | undefined {
  if (!command) return undefined;
  const { part, config } = flash;
  const allows = (changes: Partial<LimitState>): boolean =>
    limitsOf(part, config, { bus, ...changes }).clocks[command.opcode].periodPs <= periodPs;
  const rows = commandsOf(part).filter((row) => row.bus === bus);
  if (limit.symbol === 'fR') {
    const fastRead = rows.find(({ action, dataLanes, dummy }) => action === 'read' && dataLanes === 1 && dummy !== 0);
    return command.action === 'read' && fastRead
      ? `read with ${commandText(fastRead)} and its dummy clocks`
      : undefined;
  }
  const highPerformance = rows.find(({ action }) => action === 'high-performance');
  if (highPerformance && allows({ words: deliveredWith(part, 'HPF', 1) }))
    return `send ${commandText(highPerformance)} first`;
  const [name, field] = fieldIn(part, 'DC') ?? [];
  const value =
    field && [...Array(2 ** (field.width ?? 1)).keys()].find((dc) => allows({ words: deliveredWith(part, 'DC', dc) }));
  if (value !== undefined && limit.when?.bits) {
    return `set ${name}=${value} first, at a slower clock, and use the dummy clocks that go with it`;
  }
  const setParameters = rows.find(({ action }) => action === 'set-read-parameters');
  const enough = [0, 1, 2, 3].find((readParameters) => allows({ readParameters }));
  if (!setParameters || !enough) return undefined;
  return `select more dummy clocks first: ${commandText(setParameters)} with ${hex(enough << 4)}`;
}
