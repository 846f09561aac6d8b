/** `qspi-cosim parts [PART]`: the parts, or one part's commands and limits. */
import { loadPart, partToJson, warningsOf } from '../../harness/inputs/part-file.js';
import { allParts } from '../../model/parts/index.js';
import { forTerminal, printable } from '../../report/escape.js';
import { layOut } from '../../report/table.js';
import { UserError } from '../../support/errors.js';
import { parseOptions } from '../../support/option.js';
import { EXIT, type Invocation } from '../invocation.js';
import { PARTS_OPTIONS } from '../options/parts.js';
import { overview, partTables, type Table } from '../part-tables/index.js';

export function main({ args: [name], written }: Invocation): number {
  const { dump } = parseOptions(PARTS_OPTIONS, written);
  if (name === undefined) {
    if (dump) throw new UserError('--dump needs a part: qspi-cosim parts GD25B32C --dump');
    process.stdout.write(
      `${render(overview(allParts()))}\n\`qspi-cosim parts PART\` shows a part's commands and limits.\n`,
    );
  } else {
    const part = loadPart(name);
    const text = dump
      ? `${JSON.stringify(partToJson(part), null, 2)}\n`
      : [`${part.name}\n`, ...partTables(part).map(render)].join('\n');
    process.stdout.write(text);
    for (const warning of warningsOf(part)) console.error(`warning: ${forTerminal(printable(warning))}`);
  }
  return EXIT.clean;
}

function render({ title, header, rows, note }: Table): string {
  const headed = header.some(Boolean) ? [header, ...rows] : rows;
  return [title, ...layOut(headed).map((line) => `  ${line}`), ...(note ? [`  ${note}`] : []), ''].join('\n');
}
