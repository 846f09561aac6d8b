/**
 * Follows WIP, WEL, the flash's modes, and the phases and bytes of its frames, and reports how long each value lasted.
 */
import type { OperationEvent, Transition } from '../../model/events.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { xipName } from '../../model/parts/transitions.js';
import type { Pins } from '../../model/pins.js';
import { PhaseMonitor, type PhaseSignal } from './phases.js';
import type { FlashTap } from './tap.js';
import type { Span } from './wave.js';

export type StateSignal = 'WIP' | 'WEL' | 'mode' | PhaseSignal;

/** The default states, which get no label. */
const USUAL = ['standby', 'spi', '3byte', 'no-xip'];

export abstract class StateMonitor implements FlashTap {
  private states: Set<string> | undefined;
  private readonly open: Partial<Record<StateSignal, { fromPs: number; label: string }>> = {};
  private wip: boolean | undefined;
  private wel: boolean | undefined;
  private readonly phases: PhaseMonitor;

  constructor(protected readonly flash: FlashView) {
    this.phases = new PhaseMonitor(flash, (signal, span) => this.lasted(signal, span));
  }

  frame({ endPs = this.flash.nowPs }: Frame): void {
    this.phases.end(endPs);
  }

  step(timePs: number, pins: Pins): void {
    this.phases.step(timePs, pins);
    const { wip, wel } = this.flash;
    if (this.states === undefined) this.begin(timePs);
    if (wip !== this.wip) this.set('WIP', timePs, wip ? '1' : '0');
    if (wel !== this.wel) this.set('WEL', timePs, wel ? '1' : '0');
    this.wip = wip;
    this.wel = wel;
  }

  /** An operation may stop between two steps. When it is done, WEL falls with it. */
  operation({ event, timePs }: OperationEvent): void {
    if (event === 'begin' || event === 'resume') return;
    this.wip = this.wel = undefined;
    this.set('WIP', timePs, '0');
    if (event === 'end') this.set('WEL', timePs, '0');
  }

  transition({ timePs, from, to }: Transition): void {
    if (this.states?.delete(from)) this.setMode(timePs, this.states.add(to));
  }

  finish(timePs: number): void {
    for (const signal of ['WIP', 'WEL', 'mode'] as const) this.set(signal, timePs, '');
  }

  /** Called with each signal's spans in order of time. WIP and WEL are "0" or "1". */
  protected abstract lasted(signal: StateSignal, span: Span): void;

  private begin(timePs: number): void {
    const { activity, bus, addressBytes, continuous } = this.flash.state;
    this.setMode(timePs, (this.states = new Set([activity, bus, `${addressBytes}byte`, xipName(continuous)])));
  }

  private setMode(timePs: number, states: ReadonlySet<string>): void {
    const unusual = [...states].filter((state) => !USUAL.includes(state));
    this.set('mode', timePs, unusual.sort().join(' ') || 'standby');
  }

  private set(signal: StateSignal, timePs: number, label: string): void {
    const old = this.open[signal] ?? { fromPs: timePs, label: '' };
    if (label === old.label) return;
    if (timePs > old.fromPs) this.lasted(signal, { fromPs: old.fromPs, toPs: timePs, label: old.label });
    this.open[signal] = { fromPs: Math.max(timePs, old.fromPs), label };
  }
}
