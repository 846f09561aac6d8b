/**
 * npx tsx test/mutants/main.ts run COUNT [SEED]    COUNT mutants in every view: the counts, and the misses by kind
 * npx tsx test/mutants/main.ts mutant N [FOLDER]   one mutant: its frames and each view's findings; FOLDER gets its traces
 * npx tsx test/mutants/main.ts legal N [FOLDER]    the same for a legal program. N may be a list, as in 3,8
 */
import { hex } from '../../src/support/units.js';
import { Campaign, type Miss } from './campaign.js';
import { run } from './host.js';
import { legalProgram } from './legal.js';
import { FAMILY, mutantOf } from './mutant.js';
import type { Program } from './program.js';
import { Player, VIEWS } from './views.js';

async function survey(player: Player, count: number, firstSeed: number): Promise<void> {
  const { counts, misses, mutants } = await new Campaign(player).run(firstSeed, Math.ceil(count / FAMILY));
  console.log(`${mutants} mutants of ${mutants / FAMILY} legal programs`);
  console.table(Object.fromEntries(Object.entries(counts).sort()), [...VIEWS]);
  const kinds = new Map<string, Miss[]>();
  for (const miss of misses) {
    const kind = `${miss.kind} in ${miss.views.length === VIEWS.length ? 'every view' : miss.views.join(', ')}`;
    kinds.set(kind, [...(kinds.get(kind) ?? []), miss]);
  }
  for (const [kind, all] of [...kinds].sort()) {
    const examples = all.slice(0, 3).map(({ repeat }) => repeat);
    console.log(`${kind}: ${all.length}, such as ${examples.join(', ')}`);
  }
  process.exitCode = misses.length > 0 ? 1 : 0;
}

async function show(player: Player, program: Program, legal: Program): Promise<void> {
  const { fitted, speed, manners, wiring, transfers } = program;
  console.log(JSON.stringify({ ...fitted, part: fitted.part.name, ...speed, ...manners, ...wiring }));
  const named = transfers.map(
    (each) => `${each.command?.name ?? 'ones'}${legal.transfers.includes(each) ? '' : ' (*)'}`,
  );
  console.log(`the host sends: ${named.join(', ')}\nthe flash takes:`);
  for (const { index, startPs, opcode, address, clocks, data, ignored = '' } of run(program).board.frames.slice(
    0,
    40,
  )) {
    const fields = [opcode, address].map((field) => (field === undefined ? '-' : hex(field)));
    console.log(
      `  ${index} at ${startPs} ps: ${fields.join(' ')}, ${clocks} clocks [${Buffer.from(data).toString('hex')}] ${ignored}`,
    );
  }
  const results = await player.play([program]);
  for (const [view, { verdict, error = '', findings }] of Object.entries(results.get(program) ?? {})) {
    console.log(`${view}: ${verdict} ${error}`);
    for (const { severity, rule, message, frame } of findings)
      console.log(`  ${severity}[${rule}] frame ${frame?.index}: ${message}`);
  }
}

const [what, numbers, more] = process.argv.slice(2);
if (what === 'run') await survey(await Player.open(), Number(numbers), Number(more ?? 0));
else if (what === 'mutant' || what === 'legal') {
  const player = await Player.open(more);
  for (const number of numbers.split(',').map(Number)) {
    const legal = legalProgram(what === 'legal' ? number : Math.floor(number / FAMILY));
    const { mutation = '', harm = 'harmless', program = legal } = what === 'legal' ? {} : mutantOf(number, legal);
    console.log(`\n${what} ${number}: ${mutation}; ${harm}`);
    await show(player, program, legal);
  }
} else throw new Error('the commands are run, mutant and legal: see the top of this file');
