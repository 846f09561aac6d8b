/** The sentences about the controller's data, the throughput, and the three questions that a run can answer. */
import type { Throughput, TimeUse } from '../checkers/result.js';
import type { Answers, FlashResult } from '../harness/results/result.js';
import { formatTime, hex, plural } from '../support/units.js';

type Remark = readonly [label: string, text: string];

export const TIME_USES: Readonly<Record<TimeUse, string>> = {
  opcode: 'opcode',
  address: 'address',
  dummy: 'dummy',
  data: 'data',
  paused: 'SCLK paused',
  otherCommands: 'other commands',
  deselected: 'CS# high',
};

const QUESTIONS: Readonly<Record<keyof Answers, string>> = {
  pins: 'legal pins',
  data: 'right data',
  board: 'timing on the board',
};

export const NOT_COMPARED = 'data-not-compared';

export function percent(part: number, whole: number): string {
  const share = (100 * part) / whole;
  return share > 0 && share < 1 ? '<1%' : `${Math.round(share)}%`;
}

export function rateText(bytesPerSecond: number): string {
  const [unit, scale] = bytesPerSecond >= 1e6 ? ['MB/s', 1e6] : bytesPerSecond >= 1e3 ? ['kB/s', 1e3] : ['B/s', 1];
  return `${Number((bytesPerSecond / scale).toPrecision(3))} ${unit}`;
}

/** "legal pins: yes; right data: not checked; timing on the board: not checked". Where chips differ, each answer is counted. */
export function answersText(...chips: readonly Answers[]): string {
  const texts = Object.entries(QUESTIONS).map(([key, question]) => {
    const given = chips.map((answers) => answers[key as keyof Answers]);
    const distinct = [...new Set(given)];
    const counted = distinct.map((answer) => `${answer} for ${given.filter((each) => each === answer).length}`);
    return `${question}: ${distinct.length === 1 ? given[0] : counted.join(', ')}`;
  });
  return texts.join('; ');
}

function comparedText({ data, restsOn }: FlashResult): string {
  if (!data) {
    const flag = restsOn?.find(({ id }) => id === NOT_COMPARED)?.flag;
    const remedy = flag === '--bus' ? '; name its port with --bus, or call expect_read' : flag && `; add ${flag}`;
    return `none of the controller's bytes was compared${remedy ?? ''}`;
  }
  const { comparedBytes, wrongBytes, unknownBytes, onlyValue, port, outside, errors } = data;
  const skipped = [
    outside && `${plural(outside, 'read')} outside the flash's window`,
    unknownBytes && `${plural(unknownBytes, 'byte')} whose right value is not known`,
    errors && `${plural(errors, 'read')} with an error response`,
  ].filter(Boolean);
  return [
    `${plural(comparedBytes, 'byte')} compared${port ? ` at ${port}` : ''}, ${wrongBytes || 'none'} wrong`,
    skipped.length > 0 && `not judged: ${skipped.join(', ')}`,
    onlyValue !== undefined &&
      wrongBytes === 0 &&
      `every one was ${hex(onlyValue)}, which proves little: load an image, or give --fill random to a live run`,
  ]
    .filter(Boolean)
    .join('; ');
}

function throughputText({ bytesPerSecond, spanPs, timesPs, latency, fetchedBytes, unusedBytes }: Throughput): string {
  const uses = Object.entries(TIME_USES).map(([use, name]) => [name, timesPs[use as TimeUse]] as const);
  const shares = uses.filter(([, ps]) => ps > 0).map(([name, ps]) => `${name} ${percent(ps, spanPs)}`);
  return [
    `${rateText(bytesPerSecond)}: ${shares.join(', ')}`,
    latency && `a read takes ${formatTime(latency.meanPs)} on average, ${formatTime(latency.maxPs)} at most`,
    unusedBytes && `${unusedBytes} of ${fetchedBytes} bytes fetched were never used`,
  ]
    .filter(Boolean)
    .join('; ');
}

export function fasterText({ faster, spanPs }: Throughput): string | undefined {
  if (!faster) return undefined;
  const { opcode, name, continuous, savedPs } = faster;
  const saving = `${formatTime(savedPs)}, ${percent(savedPs, spanPs)} of the time`;
  return `${hex(opcode)} ${name}${continuous ? ' with continuous read' : ''} would save ${saving}`;
}

/** What was compared, and how fast the data came. */
export function dataRemarks(flash: FlashResult): Remark[] {
  const { contents = [], throughput } = flash;
  const faster = throughput && fasterText(throughput);
  return [
    ['data', comparedText(flash)],
    ...contents.map(({ file, comparedBytes, wrongBytes, unknownBytes }): Remark => {
      const unknown = unknownBytes > 0 ? `; the pins did not show ${unknownBytes} more` : '';
      return [
        'contents',
        `${plural(comparedBytes, 'byte')} compared with ${file}, ${wrongBytes || 'none'} wrong${unknown}`,
      ];
    }),
    ...(throughput ? [['throughput', throughputText(throughput)] as const] : []),
    ...(faster ? [['faster read', faster] as const] : []),
  ];
}
