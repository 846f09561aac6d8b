/** The state that all the checks of one flash share. */
import type { FlashView } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { AcParameters } from '../model/parts/part.js';
import type { Visibility } from '../model/pins.js';
import { ruleNamed, TIMING_RULE_NAMES, type TimingRule } from './catalogue.js';
import { DataCheck } from './data/data-check.js';
import { FindingLog, type Entry, type Occurrence, type OccurrenceListener } from './log.js';
import { Meter, type MeterHost, type MeterSpec } from './meter.js';
import { originOfFinding } from './premises/inherited.js';
import type { Comparison } from './monitor/comparison.js';
import { Premises } from './premises/premises.js';
import type { Margin, SamplePoint, Violation, Waiver } from './result.js';
import { Speed } from './speed.js';

export interface CheckerSettings {
  /** The flash's name in findings and waivers. */
  readonly name: string;
  readonly visibility: Visibility;
  readonly sample?: SamplePoint;
  readonly boardDelayPs?: number;
  readonly waivers?: readonly Waiver[];
  /** A test may ask about frames that are long past. */
  readonly keepsFrames?: boolean;
}

/** What the checks read of the monitor. */
export interface MonitorView {
  /** The open frame is, so far, a mode-bit reset: all ones. */
  readonly allOnes: boolean;
  /** In a recording: how many bytes the flash sent, and how many of them had a bit that the model knew. */
  readonly answers?: Pick<Comparison, 'sent' | 'compared' | 'timing'>;
}

export interface CheckerListener {
  violation?(violation: Violation): void;
  occurrence?(...heard: Parameters<OccurrenceListener>): void;
  worstMargin?(rule: string, margin: Margin): void;
}

export class CheckContext implements MeterHost {
  readonly log: FindingLog;
  readonly data: DataCheck;
  readonly restsOn: Premises;
  readonly visibility: Visibility;
  readonly resolutionPs: number;
  readonly boardDelayPs: number;
  readonly sample: SamplePoint | undefined;
  readonly partName: string;
  speed = new Speed();
  /** The latest frame, open or not, and the one before it. */
  frame: Frame | undefined;
  previous: Frame | undefined;
  /**
   * The finding on a race in this frame, after which the flash may have counted or sampled other bits than the host
   * meant.
   */
  garbled: Entry | undefined;
  /** The shortest period of SCLK in this frame. */
  shortestPeriodPs = Infinity;
  /** The last edge at which the flash read a bit. */
  sampledPs = 0;
  /** HOLD# masked some clocks of this frame's opcode. That becomes a finding only if the frame then goes wrong. */
  suspectedHold: Occurrence | undefined;
  /** Too short a time with CS# high before this frame. */
  shortDeselect: Entry | undefined;
  /** Contention in this frame. */
  contended: Entry | undefined;
  /** Frames that had contention because the flash took their opcode for an address or data. */
  readonly misread = new WeakSet<Frame>();
  private readonly meters = new Map<TimingRule, Pick<Meter, 'margin' | 'clear'>>();

  constructor(
    readonly flash: FlashView,
    readonly monitor: MonitorView,
    settings: CheckerSettings,
    private readonly listener: CheckerListener,
  ) {
    this.visibility = settings.visibility;
    this.resolutionPs = settings.visibility.resolutionPs;
    this.boardDelayPs = settings.boardDelayPs ?? 0;
    this.sample = settings.sample;
    this.partName = flash.part.name;
    this.restsOn = new Premises(flash);
    this.log = new FindingLog({
      flash: settings.name,
      waivers: settings.waivers ?? [],
      cite: (shown, section) => this.cite(shown, section),
      onViolation: (violation) => listener.violation?.(violation),
      onOccurrence: (entry, occurrence, follows) => listener.occurrence?.(entry, occurrence, follows),
    });
    this.data = new DataCheck(this, settings.keepsFrames ?? false);
  }

  /** The controller returned bytes from this frame, and the data check found them all correct. */
  delivered(frame: Frame): boolean {
    return this.data.judge.hasDelivered(frame);
  }

  /** The meter of a rule. There is one for each rule, and it outlives the check that asks for it. */
  meter<Detail = void>(rule: TimingRule, spec: MeterSpec<Detail>): Meter<Detail> {
    const meter = (this.meters.get(rule) as Meter<Detail> | undefined) ?? new Meter(rule, this, spec);
    this.meters.set(rule, meter);
    return meter;
  }

  /** In the order of the catalogue. */
  margins(): Partial<Record<TimingRule, Margin>> {
    const margins = TIMING_RULE_NAMES.map((rule) => [rule, this.meters.get(rule)?.margin] as const);
    return Object.fromEntries(margins.filter(([, margin]) => margin));
  }

  onWorstMargin(rule: TimingRule, margin: Margin): void {
    this.listener.worstMargin?.(rule, margin);
  }

  begin(frame: Frame | undefined): void {
    this.previous = this.frame;
    this.frame = frame;
    this.suspectedHold = undefined;
    this.garbled = this.shortDeselect = this.contended = undefined;
  }

  /** Call when the frame has gone wrong. Reports and returns the finding on HOLD#, if that is the reason. */
  heldOpcode(): Entry | undefined {
    if (this.suspectedHold) this.garbled = this.log.add(this.suspectedHold);
    this.suspectedHold = undefined;
    return this.garbled?.onset.rule === 'held-command' ? this.garbled : undefined;
  }

  clear(): void {
    this.log.clear();
    this.data.restart();
    this.restsOn.clear();
    this.meters.forEach((meter) => meter.clear());
    this.speed = new Speed();
    this.garbled = this.shortDeselect = this.contended = undefined;
  }

  private cite(
    { rule, frame, measured }: Occurrence,
    commandSection?: string,
  ): { datasheet?: string; origin?: string } {
    const { part, vcc, temp, load } = this.flash.config;
    const { topic } = ruleNamed(rule);
    if (!topic) return {};
    const parameter = rule as keyof AcParameters;
    const section = commandSection ?? part.sections[parameter] ?? part.sections[topic];
    const ownSymbol = part.symbols?.[parameter];
    const conditions =
      topic === 'ac' ? `, at ${vcc} V and ${temp} °C${part.loads.length > 1 ? `, ${load} pF` : ''}` : '';
    const origin = originOfFinding(part, rule, topic, frame, measured?.limitPs);
    if (origin) {
      const datasheet = `as on ${origin}${conditions}: the part file of ${part.name} does not give its own`;
      return { datasheet, origin: measured && origin };
    }
    return {
      datasheet: `${part.name} datasheet${section ? ` ${section}` : ''}${ownSymbol ? ` (${ownSymbol})` : ''}${conditions}`,
    };
  }
}
