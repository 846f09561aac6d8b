/** One finding as a compiler would print it. */
import type { Finding, Severity } from '../checkers/result.js';
import type { Clip } from '../harness/recording/wave.js';
import { PLAIN, type Colour, type Palette } from './colour.js';
import { drawFinding } from './drawing.js';
import { oneLine } from './escape.js';
import { rounded } from './rounding.js';
import { wrap } from './table.js';
import { headline, severityLabel, type Cause } from './wording.js';

/** Gives what was recorded around a finding; nothing, if nothing was. */
export type ClipSource = (finding: Finding) => readonly Clip[];

export interface FindingStyle {
  readonly clipsOf?: ClipSource;
  readonly paint?: Palette;
  /** The baseline has it too. */
  readonly known?: boolean;
  /** Times are rounded for reading. */
  readonly round?: boolean;
  /** Only the headline, the help and the reason for a waiver. */
  readonly terse?: boolean;
}

const SEVERITY_COLOURS: Readonly<Record<Severity, Colour>> = { error: 'red', warning: 'yellow', note: 'blue' };

export function renderFinding(whole: Finding, style: FindingStyle = {}): string {
  const { clipsOf, paint = PLAIN, known, round, terse } = style;
  const finding = terse ? { ...whole, notes: [], datasheet: undefined } : whole;
  const colour = finding.waived || known ? 'dim' : SEVERITY_COLOURS[finding.severity];
  const tag = paint[colour](`${severityLabel(finding, known)}[${finding.rule}]`);
  const drawing = clipsOf ? drawFinding(finding, clipsOf(finding), paint) : [];
  const [title, ...notes] = [headline(finding), ...finding.notes].map((text) => (round ? rounded(text) : text));
  const help = round ? rounded(finding.help, Math.ceil) : finding.help;
  const body = [...drawing, ...explanationOf({ ...finding, notes, help }, paint)].map((line) => `  ${line}`);
  return [`${tag} ${paint.bold(oneLine(`${finding.flash}: ${title}`))}`, ...body].join('\n');
}

/** The first clause of the message is the cause, and the rest is what to do about it. */
export function renderCause({ kind, flash, message, flags }: Cause, paint = PLAIN): string {
  const [title, ...advice] = oneLine(message).split('; ');
  return [
    `${paint.yellow(`likely cause[${kind}]`)} ${paint.bold(`${oneLine(flash)}: ${title}`)}`,
    ...(advice.length > 0 ? wrap(`  ${paint.green('help:')} `, advice.join('; ')) : []),
    ...(flags === undefined ? [] : [`  ${paint.green('try:')} ${oneLine(flags)}`]),
  ].join('\n');
}

/** The lines under the headline and the drawing. */
export function explanationOf({ notes, help, datasheet, waiverReason }: Finding, paint = PLAIN): string[] {
  return [
    ...notes.map(oneLine),
    `${paint.green('help:')} ${oneLine(help)}`,
    ...(waiverReason === undefined ? [] : [`${paint.blue('waived:')} ${oneLine(waiverReason)}`]),
    ...(datasheet === undefined ? [] : [paint.dim(oneLine(datasheet))]),
  ];
}
