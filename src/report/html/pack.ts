/** Turns a result and what was recorded into the viewer's data. */
import { gzipSync } from 'node:zlib';
import { bytesText } from '../../checkers/data/wording.js';
import type { FrameClass } from '../../checkers/result.js';
import type { Overview } from '../../harness/recording/overview.js';
import { commandLabel, frameLabel, wasIgnored } from '../../harness/recording/transaction.js';
import { pinsOf, type Span } from '../../harness/recording/wave.js';
import type { FlashResult, RunResult } from '../../harness/results/result.js';
import { hex } from '../../support/units.js';
import { outcomeText } from '../log.js';
import { NOT_KEPT, type FlashData, type FrameRow, type PackedTrack, type PageData } from './page-data.js';
import type { Targets } from './targets.js';

const CLASS_NAMES: Readonly<Record<FrameClass, string>> = {
  didItsJob: 'did its job',
  ordinary: 'ordinary',
  faulty: 'faulty',
  notJudged: 'not judged',
};

export function encodePageData(result: RunResult, overviews: readonly Overview[], targets: Targets): string {
  const data: PageData = {
    flashes: overviews.map((overview, index) => flashData(overview, result.flashes[index], result)),
    targets: targets.all,
    transactions: overviews
      .flatMap((overview, index) => frameRows(overview, index, targets))
      .sort((a, b) => a.fromPs - b.fromPs),
  };
  return gzipSync(JSON.stringify(data)).toString('base64');
}

function flashData(overview: Overview, flash: FlashResult, { source }: RunResult): FlashData {
  const { visibility, transactions } = overview;
  const { sample } = flash.conditions;
  const commands = transactions.map((frame) => ({
    fromPs: frame.startPs,
    toPs: frame.endPs,
    label: `${frameLabel(frame)} #${frame.index}`,
  }));
  return {
    name: flash.name,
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

function frameRows({ transactions }: Overview, flash: number, targets: Targets): FrameRow[] {
  return transactions.map((frame) => {
    const { index, opcode, lanes = '', address, ranges, clocks, direction, byteCount, data, unknown, why } = frame;
    const rules = frame.breaches.map(({ rule, finding }) => ({ rule, target: targets.indexOf(flash, finding) }));
    return {
      flash,
      index,
      fromPs: frame.startPs,
      toPs: frame.endPs,
      opcode,
      command: commandLabel(frame),
      lanes,
      address: address === null ? '' : hex(address, 6),
      ranges,
      clocks,
      class: frame.class ? CLASS_NAMES[frame.class] : '',
      why: why === undefined || wasIgnored(frame) ? outcomeText(frame) : why,
      rules: rules.filter(({ target }) => target >= 0).sort((a, b) => a.target - b.target),
      direction,
      byteCount,
      data: data
        .toUpperCase()
        .replace(/../g, (byte, at: number) => (!unknown || unknown.startsWith('00', at) ? byte : 'XX')),
    };
  });
}
