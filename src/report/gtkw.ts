/** A GTKWave save file that opens the annotated VCD arranged, at the first finding, with a marker on each. */
import type { FlashRecord } from '../harness/recording/full-record.js';
import { pinsOf } from '../harness/recording/wave.js';
import type { RunResult } from '../harness/results/result.js';
import { oneLine } from './escape.js';
import type { TimeBase } from './time-base.js';
import { DECODED_SIGNALS, scopeNames, wireName } from './vcd.js';
import { entriesOf } from './wording.js';

/** GTKWave's named markers are A to Z. */
const MARKERS = 26;
/** Its flags for a row, and its numbers for colours. */
const ROW = { binary: '@28', hex: '@22', text: '@20', comment: '@200' };
const COLOURS: Readonly<Record<string, number>> = { violation: 1, command: 3, phase: 2, WIP: 2, WEL: 2 };
/** At zoom z, GTKWave draws 2 to the power of -z ticks in 200 pixels; about five such frames fit the window below. */
const FRAMES_IN_VIEW = 5;

/** `names` are those of the VCD and of this file, within the folder that they share. */
export function renderGtkw(
  result: RunResult,
  records: readonly FlashRecord[],
  base: TimeBase,
  names: readonly string[],
): string {
  const findings = entriesOf(result)
    .map(({ finding }) => finding)
    .slice(0, MARKERS);
  const ticks = (timePs: number): string => base.count(timePs) + base.zeros;
  const markers = Array.from({ length: MARKERS }, (_, index) =>
    index < findings.length ? ticks(findings[index].interval.fromPs) : '-1',
  );
  const { fromPs, spanPs } = firstView(records, findings.at(0));
  const zoom = -Math.log2(Math.max(1, Number(ticks(spanPs)) / FRAMES_IN_VIEW));
  const lines = [
    `[dumpfile] "${oneLine(names[0])}"`,
    `[savefile] "${oneLine(names[1])}"`,
    `[timestart] ${ticks(fromPs)}`,
    '[size] 1360 640',
    `*${zoom.toFixed(6)} ${findings.length > 0 ? ticks(findings[0].interval.fromPs) : -1} ${markers.join(' ')}`,
    ...findings.map(({ rule }, index) => `[markername] ${String.fromCharCode(65 + index)}${rule}`),
    '[signals_width] 300',
    '[sst_expanded] 0',
    ...scopeNames(records).flatMap((scope, index) => rowsOf(records[index], scope)),
  ];
  return `${lines.join('\n')}\n`;
}

/** The first finding with some clocks on each side; without one, the first frames. */
function firstView(records: readonly FlashRecord[], finding?: RunResult['findings'][number]) {
  const record = records.find(({ name }) => name === finding?.flash) ?? records.at(0);
  const [byte] = record?.spans('data') ?? [];
  const bytePs = byte ? byte.toPs - byte.fromPs : 0;
  if (finding === undefined) return { fromPs: (byte?.fromPs ?? 0) - bytePs / 2, spanPs: 10 * bytePs };
  const { fromPs, toPs } = finding.interval;
  const spanPs = 1.5 * (toPs - fromPs) + 1.5 * bytePs;
  return { fromPs: (fromPs + toPs - spanPs) / 2, spanPs };
}

function rowsOf({ name, visibility }: FlashRecord, scope: string): string[] {
  const row = (flags: string, signal: string, suffix = ''): string[] => [
    flags,
    ...(signal in COLOURS ? [`[color] ${COLOURS[signal]}`] : []),
    `${scope}.${signal}${suffix}`,
  ];
  const decoded = DECODED_SIGNALS.map(({ name, bits }) =>
    bits && bits > 1 ? row(ROW.hex, name, `[${bits - 1}:0]`) : row(bits ? ROW.binary : ROW.text, name),
  );
  const firstState = DECODED_SIGNALS.findIndex((signal) => signal.name === 'WIP');
  return [
    [ROW.comment, `-${oneLine(name)}`],
    ...decoded.slice(0, firstState),
    [ROW.comment, '-pins'],
    ...pinsOf(visibility).map((pin) => row(ROW.binary, wireName(pin))),
    row(ROW.text, 'driver'),
    [ROW.comment, '-state'],
    ...decoded.slice(firstState),
  ].flat();
}
