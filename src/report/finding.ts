/** One finding as a compiler would print it. */
import type { Finding, Severity } from '../checkers/result.js';
import type { Clip } from '../recording/wave.js';
import { PLAIN, type Colour, type Palette } from './colour.js';
import { drawFinding } from './drawing.js';
import { oneLine } from './escape.js';
import { headline, severityLabel } from './wording.js';

/** Gives what was recorded around a finding; nothing, if nothing was. */
export type ClipSource = (finding: Finding) => readonly Clip[];

export interface FindingStyle {
  readonly clipsOf?: ClipSource;
  readonly paint?: Palette;
  /** The baseline has it too. */
  readonly known?: boolean;
}

const SEVERITY_COLOURS: Readonly<Record<Severity, Colour>> = { error: 'red', warning: 'yellow', note: 'blue' };

export function renderFinding(finding: Finding, { clipsOf, paint = PLAIN, known }: FindingStyle = {}): string {
  const colour = finding.waived || known ? 'dim' : SEVERITY_COLOURS[finding.severity];
  const tag = paint[colour](`${severityLabel(finding, known)}[${finding.rule}]`);
  const drawing = clipsOf ? drawFinding(finding, clipsOf(finding), paint) : [];
  const body = [...drawing, ...explanationOf(finding, paint)].map((line) => `  ${line}`);
  return [`${tag} ${paint.bold(oneLine(`${finding.flash}: ${headline(finding)}`))}`, ...body].join('\n');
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
