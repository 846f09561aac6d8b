/** Drives one flash model with pin changes, and judges both the pins and what the model makes of them. */
import type { FrameFact } from '../model/facts.js';
import type { Flash } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { Pins, PinSink } from '../model/pins.js';
import { CoverageCollector } from './coverage-collector.js';
import { Edges } from './edges/edges.js';
import { notChecked } from './not-checked.js';
import { ProtocolChecks } from './protocol.js';
import type { CheckSummary, Finding, Waiver } from './result.js';
import { Scope, type CheckerListener, type CheckerSettings } from './context.js';

export type { CheckerListener, CheckerSettings } from './context.js';

export class Checker implements PinSink {
  private readonly scope: Scope;
  private edges: Edges;
  private protocol: ProtocolChecks;
  private coverage: CoverageCollector;
  /** The model closes a frame in mid-step; it is judged once the edges of that step have been. */
  private ended: Frame | undefined;
  private facts: FrameFact[] = [];

  /** Takes over `flash.listener`. */
  constructor(
    private readonly flash: Flash,
    settings: CheckerSettings,
    private readonly listener: CheckerListener = {},
  ) {
    this.scope = new Scope(flash, settings, listener);
    this.edges = new Edges(this.scope);
    this.protocol = new ProtocolChecks(this.scope);
    this.coverage = new CoverageCollector(flash);
    flash.listener = {
      fact: (fact) => (fact.kind === 'reset-while-busy' ? this.protocol.reset(fact) : void this.facts.push(fact)),
      frame: (frame) => void (this.ended = frame),
      data: listener.data?.bind(listener),
      operation: (event) => {
        this.coverage.operation(event);
        listener.operation?.(event);
      },
      transition: (transition) => {
        this.coverage.transition(transition);
        listener.transition?.(transition);
      },
    };
  }

  /** The waivers, of those in the settings, that have covered a violation. */
  get usedWaivers(): ReadonlySet<Waiver> {
    return this.scope.log.usedWaivers;
  }

  /** Steps the model too. */
  step(timePs: number, pins: Pins): void {
    this.edges.step(timePs, pins);
    if (this.ended) this.judge(this.ended, timePs);
  }

  /** Finishes the model too, and judges a frame that is still open. */
  finish(timePs: number): void {
    this.flash.finish(timePs);
    if (this.ended) this.judge(this.ended, timePs);
  }

  /** Some traffic was missed. The next step is like the first. */
  gap(): void {
    const { nowPs } = this.flash;
    this.flash.gap();
    if (this.ended) this.judge(this.ended, nowPs);
    this.edges = new Edges(this.scope);
    this.protocol = new ProtocolChecks(this.scope);
  }

  /** Forgets the findings, margins and coverage so far, and keeps the state of the flash and its pins. */
  restart(): void {
    this.scope.clear();
    this.protocol = new ProtocolChecks(this.scope);
    this.coverage = new CoverageCollector(this.flash);
  }

  /** In order of first occurrence. A frame's commands are judged when it ends. */
  findings(): Finding[] {
    return this.scope.log.findings();
  }

  summary(): CheckSummary {
    const { scope, flash, coverage } = this;
    const { speed, sample, boardDelayPs, resolutionPs } = scope;
    const measured = scope.margins();
    const unchecked = notChecked(scope, { margins: measured, commands: coverage.sent });
    const margins = Object.fromEntries(Object.entries(measured).filter(([rule]) => !(rule in unchecked.notChecked)));
    const path = { tCLQV: flash.limits.tCLQV, tCLQX: flash.limits.tCLQX, boardDelayPs, sample };
    return {
      margins,
      ...unchecked,
      readWindow: speed.readWindow(path, measured),
      maxSclk: speed.maxSclk(path, measured, resolutionPs === 0),
      coverage: coverage.coverage(margins),
    };
  }

  private judge(frame: Frame, timePs: number): void {
    const { facts } = this;
    this.ended = undefined;
    if (facts.length > 0) this.facts = [];
    const blind = this.edges.isBlind(frame);
    const floating = this.edges.end(timePs, frame, blind);
    if (blind) this.protocol.blindFrame(frame, facts);
    else this.protocol.frame(frame, timePs, facts, floating);
    this.protocol.remember(frame);
    this.scope.log.settle();
    this.coverage.frame(frame);
    this.listener.frame?.(frame);
  }
}
