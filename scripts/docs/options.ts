import { COMMANDS } from '../../src/cli/command-table.js';
import { flagName, type OptionTable } from '../../src/support/option.js';

const cell = (text: string): string => text.replaceAll('|', '\\|').replace(/`(?=include)/, '\\`');

function optionRows(table: OptionTable): string[] {
  return Object.entries(table).map(([key, { short, value, help, repeat }]) => {
    const flag = `${short ? `-${short}, ` : ''}--${flagName(key)}${value ? ` ${value}` : ''}`;
    return `| \`${cell(flag)}\` | ${cell(help)}${repeat ? '; repeatable' : ''} |`;
  });
}

export default async function page(): Promise<string> {
  const commands = Object.entries(COMMANDS).filter(([, { hidden }]) => !hidden);
  const groups = [...new Set(commands.flatMap(([, spec]) => spec.groups))];
  const sections = groups.map(async (group) => {
    const users = commands.filter(([, spec]) => spec.groups.includes(group)).map(([name]) => `\`${name}\``);
    const rows = optionRows(await group.load());
    return [`## ${group.title} options of ${users.join(', ')}`, '', '| option | meaning |', '|---|---|', ...rows].join(
      '\n',
    );
  });
  return `
# Commands and options

| command | what it does |
|---|---|
${commands.map(([name, { args, summary }]) => `| \`qspi-cosim ${[name, args ?? []].flat().join(' ')}\` | ${summary} |`).join('\n')}

| exit code | meaning |
|---|---|
| 0 | checked and clean |
| 1 | findings, or your bench failed |
| 2 | could not check: bad usage or input, a build error, a crash, a time-out, or no flash traffic |

Times carry a unit, as in \`7.5ns\`. Every option can also stand in [qspi-cosim.json](inputs.md#qspi-cosimjson), or the file that \`--config\` names.
\`QSPI_COSIM_DEBUG=1\` adds a stack trace to a fault in qspi-cosim itself.

${(await Promise.all(sections)).join('\n\n')}
`;
}
