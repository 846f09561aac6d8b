/** Turns a result and what was recorded into the viewer's data. */
import { gzipSync } from 'node:zlib';
import { ruleNamed } from '../../checkers/catalogue.js';
import { bytesText } from '../../checkers/data/wording.js';
import type { Finding, Interval, Margin } from '../../checkers/result.js';
import type { Overview } from '../../harness/recording/overview.js';
import { commandLabel, frameLabel, wasIgnored } from '../../harness/recording/transaction.js';
import { pinsOf, type Span } from '../../harness/recording/wave.js';
import type { FlashResult, RunResult } from '../../harness/results/result.js';
import { formatTime, hex } from '../../support/units.js';
import { dataText, outcomeText } from '../log.js';
import { toneOf } from './charts.js';
import { NOT_KEPT, type FlashData, type PackedTrack, type PageData } from './page-data.js';
import type { Target, TransactionRow } from './page-data.js';

export const TRANSACTION_HEADS = ['frame', 'start', 'command', 'lanes', 'address', 'clocks', 'outcome', 'data'];

export function encodePageData(result: RunResult, overviews: readonly Overview[], targets: readonly Target[]): string {
  const data: PageData = {
    flashes: overviews.map((overview, index) => flashData(overview, result.flashes[index], result)),
    targets,
    transactions: overviews
      .flatMap((overview, index) => transactionRows(overview, index, overviews.length > 1))
      .sort((a, b) => a.fromPs - b.fromPs),
  };
  return gzipSync(JSON.stringify(data)).toString('base64');
}

export function findingTarget(finding: Finding, { flashes }: RunResult): Target {
  const { rule, severity, pins, interval, measuredPs, limitPs } = finding;
  const flash = flashes.findIndex(({ name }) => name === finding.flash);
  const common = { flash, tone: severity, pins, isFinding: true };
  if (measuredPs === undefined || limitPs === undefined) return { ...common, measured: { ...interval, label: rule } };
  return { ...common, ...measures(rule, interval, measuredPs, limitPs, measuredPs > limitPs ? 'max' : 'min') };
}

export function marginTarget(rule: string, margin: Margin, flash: number): Target {
  const { interval, worstPs, limitPs, bound } = margin;
  const pins = ruleNamed(rule)?.pins ?? [];
  return { flash, tone: toneOf(margin), pins, isFinding: false, ...measures(rule, interval, worstPs, limitPs, bound) };
}

/** Both count from the same edge. A negative value runs backwards from it. */
function measures(
  rule: string,
  { fromPs, toPs }: Interval,
  measuredPs: number,
  limitPs: number,
  bound: Margin['bound'],
) {
  const startPs = toPs - Math.max(0, measuredPs);
  const needs = `${bound === 'min' ? 'needs' : 'at most'} ${formatTime(limitPs)}`;
  return {
    measured: { fromPs: measuredPs >= 0 ? startPs : fromPs, toPs, label: `${rule} ${formatTime(measuredPs)}` },
    required: { fromPs: startPs, toPs: startPs + limitPs, label: needs },
  };
}

function flashData(overview: Overview, flash: FlashResult, { source }: RunResult): FlashData {
  const { visibility, transactions } = overview;
  const { sample } = flash.conditions;
  const commands = transactions.map((frame) => ({
    fromPs: frame.startPs,
    toPs: frame.endPs,
    label: frameLabel(frame),
  }));
  return {
    endPs: flash.endPs,
    pins: pinsOf(visibility).map((pin) => ({ pin, signal: source.pins?.[pin] })),
    pads: pads(overview.stretches),
    rows: {
      state: labels(overview.states),
      command: labels(commands),
      phase: labels(overview.phases),
      bytes: labels(overview.bytes),
    },
    busReads: overview.busReads.map(({ requestPs, answerPs, bytes, ...read }) => ({
      ...read,
      fromPs: requestPs,
      toPs: answerPs,
      bytes: bytesText(Array.from(bytes)),
    })),
    sample: sample === 'rising' || sample === 'falling' ? sample : flash.readWindow?.samplePs,
  };
}

class Packer<Value> {
  readonly track = { stepsPs: [] as number[], values: [] as Value[] };
  private lastPs = 0;

  add(timePs: number, value: Value): void {
    this.track.stepsPs.push(timePs - this.lastPs);
    this.track.values.push(value);
    this.lastPs = timePs;
  }
}

function pads(stretches: Overview['stretches']): PackedTrack<number> {
  const packer = new Packer<number>();
  for (const { clips, toPs } of stretches) {
    for (const clip of clips()) clip.timesPs.forEach((timePs, index) => packer.add(timePs, clip.pads[index]));
    packer.add(toPs, NOT_KEPT);
  }
  return packer.track;
}

function labels(spans: readonly Span[]): PackedTrack<string> {
  const packer = new Packer<string>();
  spans.forEach(({ fromPs, toPs, label }, index) => {
    packer.add(fromPs, label);
    if (toPs !== spans[index + 1]?.fromPs) packer.add(toPs, '');
  });
  return packer.track;
}

function transactionRows({ name, transactions }: Overview, flash: number, named: boolean): TransactionRow[] {
  return transactions.map((transaction) => {
    const { index, startPs, endPs, lanes = '', address, clocks } = transaction;
    const cells = [
      named ? `${name} ${index}` : String(index),
      formatTime(startPs),
      commandLabel(transaction),
      lanes,
      address === null ? '' : hex(address, 6),
      String(clocks),
      outcomeText(transaction),
      dataText(transaction, Infinity),
    ];
    return { flash, fromPs: startPs, toPs: endPs, cells, troubled: wasIgnored(transaction) };
  });
}
