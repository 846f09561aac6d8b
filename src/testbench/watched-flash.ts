/** The state behind a flash's handle in a test: which findings the test has dealt with, and how to show them. */
import type { Finding } from '../checkers/result.js';
import { FlashHandle } from '../harness/handle.js';
import type { FlashHarness } from '../harness/harness.js';
import { counts } from '../harness/results/verdict.js';
import { plural } from '../support/units.js';
import type { Evidence } from './evidence.js';

/** Registered, so that the assertions of one copy of this package serve the flashes of another. */
const WATCHED = Symbol.for('qspi-cosim.watched-flash');

export const identity = ({ flash, rule, key }: Finding): string => `${flash} ${rule} ${key}`;

export class WatchedFlash {
  readonly handle: FlashHandle;
  /** The findings that an assertion has dealt with, and whether it wanted them. */
  private readonly accepted = new Map<string, boolean>();

  constructor(
    readonly name: string,
    readonly harness: FlashHarness,
    private readonly failOn: 'error' | 'warning',
    private readonly evidence: Evidence,
  ) {
    this.handle = new FlashHandle(harness);
    Object.defineProperty(this.handle, WATCHED, { value: this });
  }

  static of(handle: unknown): WatchedFlash | undefined {
    return (handle as { [WATCHED]?: WatchedFlash } | undefined)?.[WATCHED];
  }

  /** The findings that would fail a run. */
  failing(failOn = this.failOn): Finding[] {
    return this.harness.findings().filter((finding) => counts(finding, failOn));
  }

  /** Those of them that no assertion has expected or shown. */
  unexpected(failOn = this.failOn): Finding[] {
    return this.failing(failOn).filter((finding) => !this.accepted.has(identity(finding)));
  }

  accept(findings: readonly Finding[], wanted: boolean): void {
    for (const finding of findings) this.accepted.set(identity(finding), wanted);
  }

  expects(finding: Finding): boolean {
    return this.accepted.get(identity(finding)) === true;
  }

  /** The failure message, if the flash has seen no traffic that could be judged. */
  silence(): string | undefined {
    const { commands, frames, flash, checker } = this.harness;
    if (checker.carriedOut > 0 || flash.decoder.frame?.opcode !== undefined) return undefined;
    if (commands > 0) return `${this.name} has seen ${plural(commands, 'command')}, but none that did its job`;
    const cause =
      frames === 0 && !flash.port.selected ? 'CS# never went low' : 'no frame had a whole opcode other than FFh';
    return `${this.name} has seen no traffic, so nothing was checked: ${cause}`;
  }

  /** The failure message, then the flash's findings and the path of the waveform. */
  explain(complaint: string): string {
    return this.evidence.explain(complaint, [this.harness]);
  }
}
