/** Collects the assumptions behind one flash's verdict: the `restsOn` of its report. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import type { Premise } from '../result.js';
import type { Assumption } from './assumption.js';
import { ASSUMPTIONS } from './assumptions.js';
import { inheritedPremises, protectionPremise } from './inherited.js';
import { powerUpPremise } from './options.js';

export class Premises {
  private readonly used = new Map<string, Premise>();
  /** For each command that has run, the assumptions that it may use and has not yet used. */
  private readonly open = new Map<Command, [string, Assumption][]>();
  private previous: Frame | undefined;

  constructor(private readonly flash: FlashView) {}

  /** The first message for an id stands. */
  add(premise: Premise): void {
    if (!this.used.has(premise.id)) this.used.set(premise.id, premise);
  }

  /** The flash has carried out this frame as the host meant it. */
  frame(frame: Frame): void {
    const { command } = frame;
    const { previous } = this;
    if (!command) return;
    // A poll between two commands is skipped, since no assumption depends on one.
    if (command.action !== 'read-status') this.previous = frame;
    const powerUp = this.used.has('power-up') ? undefined : powerUpPremise(this.flash, frame);
    if (powerUp) this.add(powerUp);
    const protection = this.flash.part.inherited && protectionPremise(this.flash, command);
    if (protection) this.add(protection);
    let open = this.open.get(command);
    if (!open) this.open.set(command, (open = this.assumptionsFor(command)));
    for (let at = open.length - 1; at >= 0; at--) {
      const [id, { used }] = open[at];
      const message = used(frame, this.flash, previous);
      if (!message) continue;
      this.add({ id, message });
      open.splice(at, 1);
    }
  }

  /** `measured`: the AC parameters that the run was held to. */
  list(measured: readonly string[]): Premise[] {
    return [...this.used.values(), ...inheritedPremises(this.flash.part, measured, [...this.open.keys()])];
  }

  clear(): void {
    this.used.clear();
    this.open.clear();
  }

  private assumptionsFor(command: Command): [string, Assumption][] {
    const { assumptions = [] } = this.flash.part;
    return Object.entries<Assumption>(ASSUMPTIONS).filter(
      ([id, { everyPart, about }]) => (everyPart ?? assumptions.includes(id)) && about(command),
    );
  }
}
