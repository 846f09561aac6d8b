/**
 * npx tsx test/checkers/cause/main.ts COUNT [SEED] [views]
 *
 * The rates of the likely cause over COUNT mutants: in a four-state live run with no simulator, alone and on a shared bus, or with `views` in
 * Icarus, Verilator and `check`. test/mutants/main.ts shows a mutant by its number.
 */
import { Session } from '../../../src/harness/session.js';
import { FAMILY, judge } from '../../mutants/mutant.js';
import { Player } from '../../mutants/views.js';
import { harmfulMutants, Rates } from './rates.js';
import { judgeOnSharedBus } from './shared-bus.js';

const AT_ONCE = 16;

const [count, firstSeed = 0] = process.argv.slice(2, 4).map(Number);
const player = process.argv[4] === 'views' ? await Player.open() : undefined;
if (player) player.Kind = Session;
const rates: Record<string, Rates> = {};
for (let done = 0; done < count / FAMILY; done += AT_ONCE) {
  const mutants = harmfulMutants(firstSeed + done, Math.min(AT_ONCE, Math.ceil(count / FAMILY - done)));
  const played = await player?.play(mutants.map(({ program }) => program));
  for (const mutant of mutants) {
    const results = played?.get(mutant.program) ?? {
      live: judge(mutant.program),
      'shared bus': judgeOnSharedBus(mutant.program, firstSeed + done + AT_ONCE),
    };
    for (const [view, result] of Object.entries(results)) (rates[view] ??= new Rates()).add(mutant, result);
  }
}
for (const [view, each] of Object.entries(rates)) console.log(`${view}\n${each}`);
