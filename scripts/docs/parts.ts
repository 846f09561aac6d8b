import { overview, partTables, type Table } from '../../src/cli/part-tables/index.js';
import { allParts } from '../../src/model/parts/index.js';
import { byMaker } from '../../src/model/parts/makers.js';
import type { Part } from '../../src/model/parts/part.js';

function markdown({ header, rows, note }: Table): string {
  const line = (row: readonly string[]): string => `| ${row.join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line), ...(note ? ['', note] : []), ''].join(
    '\n',
  );
}

const pageOf = (maker: string): string => maker.toLowerCase().replace(' ', '-');

/** The list of parts, where each name links to its tables. */
function linkedList(parts: readonly Part[], pageFor: (maker: string) => string): string {
  const list = overview(parts);
  const rows = list.rows.map(([name, maker, ...rest]) => [
    `[${name}](${pageFor(maker)}#${name.toLowerCase()})`,
    maker,
    ...rest,
  ]);
  return markdown({ ...list, rows });
}

export default function index(): string {
  return `# Parts

\`qspi-cosim parts\` prints this list, and \`qspi-cosim parts PART\` the commands, registers and limits that each name links to.
\`--part\` also takes the ordering code on the reel. [Assumptions](assumptions.md) lists what the model does where a datasheet
is silent, and [Part files](part-files.md) shows how to add a part.

${linkedList(allParts(), (maker) => `parts/${pageOf(maker)}.md`)}`;
}

export function subpages(): Record<string, string> {
  const tablesOf = (part: Part): string[] => [
    `## ${part.name}\n`,
    ...partTables(part).map((table) => `### ${table.title}\n\n${markdown(table)}`),
  ];
  const pages = byMaker(allParts()).map(([maker, parts]): [string, string] => [
    pageOf(maker),
    `# ${maker} parts

Sections are those of each part's datasheet. [Parts](../parts.md) lists the other makers.

${linkedList(parts, () => '')}
${parts.flatMap(tablesOf).join('\n')}`,
  ]);
  return Object.fromEntries(pages);
}
