/** The report for the terminal: the likely cause, findings, a summary of each flash, and last what fails the run. */
import type { Finding } from '../checkers/result.js';
import type { RunResult, Source } from '../harness/results/result.js';
import { plural } from '../support/units.js';
import { PLAIN, type Colour, type Palette } from './colour.js';
import { oneLine, printable } from './escape.js';
import { drawEye, drawShmoo } from './eye.js';
import { renderCause, renderFinding, type ClipSource } from './finding.js';
import { flashSummaries, type SummaryStyle } from './flash-summary.js';
import { rounded } from './rounding.js';
import { layOut, wrap } from './table.js';
import * as words from './wording.js';

/** Keeps a log readable. The other reports hold every finding. */
const MOST_FINDINGS = 50;
const MOST_RECALLED = 5;
/** The height of a screen, including the line of the verdict. */
const SCREEN_LINES = 24;
const LONGEST_COMMAND = 40;
const DATA_RULES = ['undefined-data', 'wrong-data'];

const STANDING_COLOURS: Readonly<Record<words.Standing, Colour>> = {
  PASS: 'green',
  FAIL: 'red',
  'COULD NOT CHECK': 'yellow',
};

/** How much of a report is printed. */
interface Detail extends Omit<SummaryStyle, 'paint'> {
  readonly noDrawings?: boolean;
  /** Leaves out the notes of findings, the pins' shared scope, and the blank lines between blocks. */
  readonly terse?: boolean;
}

const NO_DRAWINGS = { noReasons: true, noDrawings: true };
const SECONDARY = ['frames', 'read window', 'highest SCLK'];

/** A passing run is printed in the first of these ways that fits the screen. */
const SHORTER: readonly Detail[] = [
  {},
  { noReasons: true },
  NO_DRAWINGS,
  { ...NO_DRAWINGS, without: SECONDARY },
  { ...NO_DRAWINGS, without: SECONDARY, terse: true },
];

/** All but the verdict and the result's `error`, which belongs on standard error. Empty if there is nothing to say. */
export function renderDetails(result: RunResult, paint = PLAIN, clipsOf?: ClipSource, verbose = false): string {
  const brief = !verbose && words.standing(result) === 'PASS';
  let text = '';
  for (const detail of brief ? SHORTER : [{ verbose }]) {
    text = details(result, { ...detail, paint }, clipsOf);
    if (text.split('\n').length <= SCREEN_LINES) break;
  }
  return text;
}

function details(result: RunResult, style: Detail & SummaryStyle, clipsOf?: ClipSource): string {
  const { paint, verbose, noDrawings, terse } = style;
  const entries = words.entriesOf(result).filter(({ finding }) => verbose || !isAside(finding, result));
  const most = verbose ? Infinity : MOST_FINDINGS;
  const findingStyle = { clipsOf: noDrawings ? undefined : clipsOf, paint, terse, round: true };
  const problems = words.problemsOf(result).filter(({ kind }) => kind === 'bench-failed');
  const pins = oneLine(terse ? scopeOnce(words.chosenPins(result)) : words.chosenPins(result));
  const summaries = flashSummaries(result, style);
  const flashes = result.flashes.filter(({ frames }) => frames > 0);
  const blocks = [
    ...words.likelyCausesOf(result).map((cause) => renderCause(cause, paint)),
    pins && wrap(`${paint.dim('pins:')} `, pins, ', ').join('\n'),
    ...entries.slice(0, most).map(({ finding, known }) => renderFinding(finding, { ...findingStyle, known })),
    entries.length > most && `${plural(entries.length - most, 'more finding')} not shown; --verbose shows them all`,
    ...summaries.map((lines) => lines.join('\n')),
    [
      ...words
        .remarksOf(result)
        .map(([label, text]) => `${paint.blue(`${label}:`)} ${oneLine(label === 'notice' ? rounded(text) : text)}`),
      ...problems.map(({ text }) => `${paint.red('bench:')} ${printable(text)}`),
    ].join('\n'),
    ...flashes.map((flash) => drawEye(flash, paint).join('\n')),
    result.shmoo && drawShmoo(result.shmoo, paint).join('\n'),
    flashes.length > 0 && recap(result, paint).join('\n'),
  ];
  return blocks.map((block) => (block ? `${block}\n${terse ? '' : '\n'}` : '')).join('');
}

/** "in tb: CS# = cs, SCLK = sclk" for "CS# = tb.cs, SCLK = tb.sclk". */
function scopeOnce(pins: string): string {
  const scope = /= (\S+)\./.exec(pins)?.[1];
  const shared = scope !== undefined && pins.split(`= ${scope}.`).length === pins.split('= ').length;
  return shared ? `in ${scope}: ${pins.replaceAll(`= ${scope}.`, '= ')}` : pins;
}

/**
 * In a simulator's dump, `flash-timing` is about the bench's own flash model. It is worth reading only where that
 * model's timing may explain wrong data, or where the trace is a capture of a real chip.
 */
function isAside({ rule, severity, flash }: Finding, { flashes, findings }: RunResult): boolean {
  if (rule !== 'flash-timing' || severity !== 'note') return false;
  const captured = flashes.some(({ name, conditions }) => name === flash && conditions.resolutionPs > 0);
  return !captured && !findings.some((other) => other.flash === flash && DATA_RULES.includes(other.rule));
}

/** The findings have scrolled away by now, so those that fail the run come again, a line each, and then the cause. */
function recap(result: RunResult, paint: Palette): string[] {
  const failing = words.entriesOf(result).flatMap(({ finding, fails }) => (fails ? finding : []));
  const named = (flash: string, text: string): string =>
    oneLine(result.flashes.length > 1 ? `${flash}: ${text}` : text);
  const rows = [
    ...failing
      .slice(0, MOST_RECALLED)
      .map(({ rule, flash, message }) => [paint.red(rule), named(flash, rounded(message))]),
    ...(failing.length > MOST_RECALLED ? [['', `and ${failing.length - MOST_RECALLED} more`]] : []),
    ...result.flashes.flatMap(({ name, data }) => {
      const [only] = data?.causes?.length === 1 && failing.length > 0 ? data.causes : [];
      return only ? [[paint.yellow('data cause'), named(name, only.map(({ message }) => message).join('; and '))]] : [];
    }),
    ...words
      .likelyCausesOf(result)
      .map(({ flash, message, flags }) => [
        paint.yellow('likely cause'),
        named(flash, `${message.split('; ')[0]}${flags ? `; try ${flags}` : ''}`),
      ]),
  ];
  return rows.length > 0 ? [paint.bold('in short'), ...layOut(rows).map((line) => `  ${line}`)] : [];
}

/** `verbose` is false where `renderDetails` has just printed the run without it. */
export function renderVerdict(result: RunResult, paint = PLAIN, verbose = true): string {
  const name = verbose ? result.source.name : shortName(result.source);
  const hidden = verbose ? [] : result.findings.filter((finding) => isAside(finding, result));
  const hint = hidden.length > 0 ? `; ${plural(hidden.length, 'note')} with --verbose` : '';
  return verdictLine(words.standing(result), `${name}: ${words.verdictDetail(result, hidden)}${hint}`, paint);
}

/** A long command is cut after a whole word. */
function shortName({ kind, name }: Source): string {
  if (kind !== 'exec' || name.length <= LONGEST_COMMAND) return name;
  return `${name.slice(0, LONGEST_COMMAND).replace(/\s+\S*$/, '')} …`;
}

export function verdictLine(standing: words.Standing, text: string, paint: Palette): string {
  return `${paint[STANDING_COLOURS[standing]](standing)} ${oneLine(text)}`;
}
