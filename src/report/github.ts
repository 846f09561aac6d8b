/** Workflow commands that GitHub Actions shows as annotations on the job and the pull request. */
import type { RunResult } from '../results/result.js';
import { printable } from './escape.js';
import { explanationOf } from './finding.js';
import { causeText, entriesOf, headline, likelyCausesOf, problemsOf, remarksOf, severityLabel } from './wording.js';

const encode = (text: string, signs: RegExp): string => printable(text).replace(signs, encodeURIComponent);

/** `file` is the source's file as the repository names it. Only what fails the run is an error. */
export function renderAnnotations(result: RunResult, file?: string): string {
  const command = (level: string, title: string, message: string): string => {
    const place = file === undefined ? '' : `file=${encode(file, /[%\n:,]/g)},`;
    return `::${level} ${place}title=${encode(`qspi-cosim ${title}`, /[%\n:,]/g)}::${encode(message, /[%\n]/g)}\n`;
  };
  return [
    ...likelyCausesOf(result).map((cause) => command('notice', `likely cause[${cause.kind}]`, causeText(cause))),
    ...problemsOf(result).map(({ kind, text }) => command('error', kind, text)),
    ...entriesOf(result).map(({ finding, known, fails }) => {
      const quiet = finding.waived || known || finding.severity === 'note';
      const message = [`${finding.flash}: ${headline(finding)}`, ...explanationOf(finding)].join('\n');
      const title = `${severityLabel(finding, known)}[${finding.rule}]`;
      return command(fails ? 'error' : quiet ? 'notice' : 'warning', title, message);
    }),
    ...remarksOf({ ...result, tests: [] }).map(([label, text]) => command('notice', label, text)),
  ].join('');
}
