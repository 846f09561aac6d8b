/** What a failure shows: the findings with their drawings, and a waveform. */
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { inspect } from 'node:util';
import type { Finding } from '../checkers/result.js';
import { FlashHandle } from '../harness/handle.js';
import type { FlashHarness } from '../harness/harness.js';
import type { FlashRecord, RecordSignal } from '../harness/recording/full-record.js';
import { resolvePads } from '../harness/recording/pads.js';
import { Recorder } from '../harness/recording/recorder.js';
import { commandLabel } from '../harness/recording/transaction.js';
import type { Span } from '../harness/recording/wave.js';
import { renderCause, renderFinding } from '../report/finding.js';
import { TimeBase } from '../report/time-base.js';
import { writeVcd } from '../report/vcd.js';
import { namedCause } from '../report/wording.js';
import { counts } from '../harness/results/verdict.js';
import { writeFileAtomic } from '../support/atomic-file.js';
import { causeOf } from '../support/errors.js';
import { formatTime } from '../support/units.js';

const MOST_FINDINGS = 10;
const WAVE_LABEL = '\nwaveform: ';

export class Evidence {
  readonly recorder = new Recorder();
  private folder: string | undefined;

  /** What `withFindings` added last, which `explain` brings up to date. */
  private addition = '';

  /** `wave` is the dump of the whole design, if there is one. */
  constructor(
    private readonly wave: string | undefined,
    private readonly nowPs: () => number,
  ) {}

  /** The failure message, the findings, the time and the waveform. Adds nothing to a message that has them already. */
  explain(complaint: string, harnesses: readonly FlashHarness[]): string {
    if (complaint.includes(WAVE_LABEL)) return complaint;
    const blocks = [complaint.replace(this.addition, ''), ...this.findings(harnesses), this.time()];
    return `${blocks.join('\n\n')}${WAVE_LABEL}${this.wave ?? this.savePins(harnesses)}`;
  }

  /** For an error that a test may expect and catch, so it writes no waveform. */
  withFindings(error: Error, harnesses: readonly FlashHarness[]): Error {
    const findings = this.findings(harnesses);
    if (findings.length === 0) return error;
    this.addition = ['', ...findings, this.time()].join('\n\n');
    return amend(error, (message) => message + this.addition);
  }

  /** Each with its drawing, errors first. */
  render(findings: readonly Finding[]): string[] {
    const errorsFirst = findings.toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
    const shown = errorsFirst.slice(0, MOST_FINDINGS).map((finding) => renderFinding(finding, this.recorder));
    const more = findings.length > MOST_FINDINGS ? [`and ${findings.length - MOST_FINDINGS} more: see findings()`] : [];
    return [...shown, ...more];
  }

  private findings(harnesses: readonly FlashHarness[]): string[] {
    const causes = harnesses.flatMap((harness) => {
      const cause = new FlashHandle(harness).likelyCause();
      return cause ? renderCause(namedCause(harness.name, cause)) : [];
    });
    const findings = harnesses.flatMap((harness) => harness.findings()).filter((each) => counts(each, 'warning'));
    return [...causes, ...this.render(findings)];
  }

  private time(): string {
    return `simulated time: ${formatTime(this.nowPs())}`;
  }

  private savePins(harnesses: readonly FlashHarness[]): string {
    const advice = 'the option `wave` dumps the whole design';
    if (harnesses.length === 0) return `none; ${advice}`;
    try {
      this.folder ??= mkdtempSync(path.join(tmpdir(), 'qspi-cosim-wave-'));
      const file = path.join(this.folder, 'pins.vcd');
      const records = harnesses.map((harness) => this.recordOf(harness));
      const pieces: Buffer[] = [];
      writeVcd(records, new TimeBase(), harnesses[0].flash.nowPs, (bytes) => pieces.push(Buffer.from(bytes)));
      writeFileAtomic(file, Buffer.concat(pieces));
      return `${file} (the flash's pins, around each finding and at the end; ${advice})`;
    } catch (error) {
      return `none (${causeOf(error)})`;
    }
  }

  /** The history that is kept for drawings anyway, so a test that passes pays nothing for this waveform. */
  private recordOf(harness: FlashHarness): FlashRecord {
    const { name, visibility } = harness;
    const history = this.recorder.historyOf(harness);
    const clips = history.runs().flatMap(({ blocks, endPs }) => [...resolvePads(blocks, history.probe, endPs)]);
    const commands = harness.recentFrames().map(({ startPs, endPs = startPs, opcode = null, name }) => ({
      fromPs: startPs,
      toPs: endPs,
      label: commandLabel({ opcode, name }),
    }));
    const violations = harness.findings().map(({ interval, rule }) => ({ ...interval, label: rule }));
    const spans: Partial<Record<RecordSignal, Span[]>> = {
      command: commands,
      violation: violations.sort((a, b) => a.fromPs - b.fromPs),
    };
    return { name, visibility, clips: () => clips, spans: (signal) => spans[signal] ?? [] };
  }
}

/** What any thrown value says. */
export function textOf(thrown: unknown): string {
  if (thrown instanceof Error) return causeOf(thrown);
  return typeof thrown === 'string' ? thrown : inspect(thrown);
}

/**
 * Rewrites an error's message in place, so that it keeps its class, its stack and what mocha shows as a diff. What
 * has no message, or is frozen, becomes the cause of a new error.
 */
export function amend<T>(thrown: T, rewrite: (message: string) => string): T | Error {
  const { message: before, stack } = Object(thrown) as Partial<Error>;
  if (typeof before !== 'string') return new Error(rewrite(textOf(thrown)), { cause: thrown });
  const after = rewrite(before);
  const set = (key: string, value: unknown): boolean =>
    Reflect.defineProperty(thrown as object, key, { value, writable: true, configurable: true });
  if (!set('message', after)) return new Error(after, { cause: thrown });
  if (before !== '')
    set(
      'stack',
      stack?.replace(before, () => after),
    );
  return thrown;
}
