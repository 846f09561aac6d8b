/** What a failure shows: the findings with their drawings, and a waveform. */
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { FlashHarness } from '../harness/harness.js';
import type { FlashRecord, RecordSignal } from '../recording/full-record.js';
import { resolvePads } from '../recording/pads.js';
import { Recorder } from '../recording/recorder.js';
import { commandLabel } from '../recording/transaction.js';
import type { Span } from '../recording/wave.js';
import { counts } from '../results/verdict.js';
import { renderFinding } from '../report/finding.js';
import { TimeBase } from '../report/time-base.js';
import { writeVcd } from '../report/vcd.js';
import { writeFileAtomic } from '../support/atomic-file.js';
import { causeOf } from '../support/errors.js';

const MOST_FINDINGS = 10;
const WAVE_LABEL = '\nwaveform: ';

export class Evidence {
  readonly recorder = new Recorder();
  private folder: string | undefined;

  /** `wave` is the dump of the whole design, if there is one. */
  constructor(private readonly wave: string | undefined) {}

  /** Adds nothing to a complaint that has its evidence already. */
  explain(complaint: string, harnesses: readonly FlashHarness[]): string {
    if (complaint.includes(WAVE_LABEL)) return complaint;
    const findings = harnesses.flatMap((harness) => harness.findings()).filter((finding) => counts(finding, 'warning'));
    const errorsFirst = findings.toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'));
    const shown = errorsFirst.slice(0, MOST_FINDINGS).map((finding) => renderFinding(finding, this.recorder));
    const more = findings.length > MOST_FINDINGS ? [`and ${findings.length - MOST_FINDINGS} more: see findings()`] : [];
    return `${[complaint, ...shown, ...more].join('\n\n')}\n${WAVE_LABEL}${this.wave ?? this.savePins(harnesses)}`;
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

/** Rewrites an error's message in place, so that it keeps its class, its stack and what mocha shows as a diff. */
export function amend<T>(error: T, rewrite: (message: string) => string): T {
  if (!(error instanceof Error)) return error;
  const [before, after] = [error.message, rewrite(error.message)];
  const stack = before === '' ? error.stack : error.stack?.replace(before, () => after);
  Reflect.set(error, 'message', after);
  Reflect.set(error, 'stack', stack);
  return error;
}
