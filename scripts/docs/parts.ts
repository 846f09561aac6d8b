import { overview, partTables, type Table } from '../../src/cli/part-tables.js';
import { allParts } from '../../src/model/parts/index.js';

function markdown({ header, rows, note }: Table): string {
  const line = (row: readonly string[]): string => `| ${row.join(' | ')} |`;
  return [line(header), `|${'---|'.repeat(header.length)}`, ...rows.map(line), ...(note ? ['', note] : []), ''].join(
    '\n',
  );
}

export default function parts(): string {
  const pages = allParts().flatMap((part) => [
    `## ${part.name}\n`,
    ...partTables(part).map((table) => `### ${table.title}\n\n${markdown(table)}`),
  ]);
  return `# Parts

\`qspi-cosim parts [PART]\` prints the same tables. Sections are those of the part's datasheet. [Assumptions](assumptions.md)
lists what the model does where a datasheet is silent, and [Part files](part-files.md) shows how to add a part.

${markdown(overview(allParts()))}
${allParts()
  .map(({ name }) => `[${name}](#${name.toLowerCase()})`)
  .join(' · ')}

${pages.join('\n')}`;
}
