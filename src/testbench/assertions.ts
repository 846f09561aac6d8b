/** Chai assertions on a flash. They need nothing of chai but the two arguments that it gives a plugin. */
import type { RuleName } from '../checkers/catalogue.js';
import { parseRule } from '../harness/inputs/waiver-spec.js';
import { counts } from '../harness/results/verdict.js';
import { UserError } from '../support/errors.js';
import type { Suggested } from '../support/option.js';
import { hex, plural } from '../support/units.js';
import { bytesOf, describeDifference } from './difference.js';
import { WatchedFlash } from './watched-flash.js';

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- chai's types can be extended in no other way
  namespace Chai {
    interface Assertion {
      /** The flash has seen a command, and has no finding that would fail a run. */
      noViolations(): Assertion;
      /** The flash has a finding of this rule, which then no longer fails `close`. */
      violate(rule: Suggested<RuleName>): Assertion;
      /** The flash's array has these bytes at this address. */
      hold(address: number, bytes: ArrayLike<number>): Assertion;
    }
  }
}

interface ChaiCore {
  readonly Assertion: { addMethod(name: string, method: (this: object, ...args: unknown[]) => void): void };
  readonly AssertionError: new (message: string) => Error;
}

interface ChaiUtils {
  flag(assertion: object, name: string): unknown;
}

/** Each gives the complaint, or nothing if the assertion holds. */
const CHECKS = {
  noViolations(flash: WatchedFlash, negated: boolean): string | undefined {
    const failing = flash.failing();
    flash.accept(failing, negated);
    if (negated) return failing.length > 0 ? undefined : `expected ${flash.name} to have a violation`;
    if (failing.length === 0) return flash.silence();
    return `expected ${flash.name} to have no violations, but it has ${failing.length}`;
  },

  violate(flash: WatchedFlash, negated: boolean, name: string): string | undefined {
    const rule = parseRule(String(name));
    const found = flash.harness.findings().filter((finding) => finding.rule === rule);
    flash.accept(
      found.filter((finding) => counts(finding, 'warning')),
      !negated,
    );
    if (found.length > 0) return negated ? `expected ${flash.name} not to violate ${rule}` : undefined;
    const unchecked = flash.harness.result().notChecked[rule];
    const why = unchecked && `${rule} was not checked: ${unchecked}`;
    if (negated) return flash.silence() ?? (why && `cannot say that ${flash.name} keeps ${rule}: ${why}`);
    return `expected ${flash.name} to violate ${rule}${why ? `, but ${why}` : ''}`;
  },

  hold(flash: WatchedFlash, negated: boolean, address: number, given: ArrayLike<number>): string | undefined {
    const bytes = bytesOf(given, 'hold()');
    const held = flash.harness.flash.read(address, bytes.length);
    const difference = describeDifference(address, ['expected', bytes], ['flash', held]);
    const claim = `to hold these ${plural(bytes.length, 'byte')} at ${hex(address, 6)}`;
    if (negated) return difference ? undefined : `expected ${flash.name} not ${claim}`;
    const busy = flash.harness.flash.wip ? ', but it is still busy' : '';
    return difference && `expected ${flash.name} ${claim}${busy}\n${difference}`;
  },
};

/** The plugin: `chai.use(flashAssertions)`. */
export function flashAssertions(chai: ChaiCore, utils: ChaiUtils): void {
  for (const [name, check] of Object.entries(CHECKS)) {
    chai.Assertion.addMethod(name, function (...args) {
      const flash = WatchedFlash.of(utils.flag(this, 'object'));
      if (flash === undefined) throw new UserError(`${name}() needs the flash of a simulation: expect(sim.flash)`);
      const complaint = check(flash, utils.flag(this, 'negate') === true, ...(args as [never, never]));
      if (complaint === undefined) return;
      const prefix = utils.flag(this, 'message');
      throw new chai.AssertionError(flash.explain(prefix ? `${prefix}: ${complaint}` : complaint));
    });
  }
}
