/** Workflow commands that GitHub Actions shows as annotations on the job and the pull request. */
import type { RunResult } from '../harness/results/result.js';
import { clipped, printable } from './escape.js';
import { explanationOf } from './finding.js';
import { causeText, entriesOf, headline, likelyCausesOf, problemsOf, remarksOf, severityLabel } from './wording.js';

export interface Annotation {
  readonly level: 'error' | 'warning' | 'notice';
  readonly title: string;
  readonly message: string;
}

/** GitHub shows this many of each level in a step, and silently drops the rest. */
const MOST_OF_A_LEVEL = 10;
const MOST_GATHERED = 20;
const MOST_CHARS = 4000;

const encode = (text: string, signs: RegExp): string => printable(text).replace(signs, encodeURIComponent);

/** `file` is the source's file as the repository names it. Only what fails the run is an error. */
export function renderAnnotations(result: RunResult, file?: string): string {
  const notice = (title: string, message: string): Annotation => ({ level: 'notice', title, message });
  const annotations = [
    ...likelyCausesOf(result).map((cause) => notice(`likely cause[${cause.kind}]`, causeText(cause))),
    ...problemsOf(result).map(({ kind, text }): Annotation => ({ level: 'error', title: kind, message: text })),
    ...entriesOf(result).map(({ finding, known, fails }): Annotation => {
      const quiet = finding.waived || known || finding.severity === 'note';
      return {
        level: fails ? 'error' : quiet ? 'notice' : 'warning',
        title: `${severityLabel(finding, known)}[${finding.rule}]`,
        message: [`${finding.flash}: ${headline(finding)}`, ...explanationOf(finding)].join('\n'),
      };
    }),
    ...remarksOf({ ...result, tests: [] }).map(([label, text]) => notice(label, text)),
  ];
  return workflowCommands(annotations, file);
}

/** Where a level has too many, the last that GitHub shows lists the rest. */
export function workflowCommands(annotations: readonly Annotation[], file?: string): string {
  const place = file === undefined ? '' : `file=${encode(file, /[%\n:,]/g)},`;
  const byLevel = { error: [], warning: [], notice: [] } as Record<Annotation['level'], Annotation[]>;
  for (const each of annotations) byLevel[each.level].push(each);
  const shown = annotations.flatMap((each) => {
    const peers = byLevel[each.level];
    if (peers.length <= MOST_OF_A_LEVEL || peers.slice(0, MOST_OF_A_LEVEL - 1).includes(each)) return [each];
    return each === peers[MOST_OF_A_LEVEL - 1] ? [gathered(peers.slice(MOST_OF_A_LEVEL - 1))] : [];
  });
  return shown
    .map(({ level, title, message }) => {
      const text = encode(clipped(message, MOST_CHARS), /[%\n]/g);
      return `::${level} ${place}title=${encode(`qspi-cosim ${title}`, /[%\n:,]/g)}::${text}\n`;
    })
    .join('');
}

function gathered(rest: readonly Annotation[]): Annotation {
  const share = MOST_CHARS / (MOST_GATHERED + 1);
  const lines = rest
    .slice(0, MOST_GATHERED)
    .map(({ title, message }) => clipped(`${title}: ${message.split('\n')[0]}`, share));
  const message = [...lines, 'The log and the job summary say more.'].join('\n');
  return { level: rest[0].level, title: `${rest.length} more`, message };
}
