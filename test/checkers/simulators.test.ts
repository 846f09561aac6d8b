/** The examples of the other tests, played as pins in each simulator. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import type { RunResult } from '../../src/harness/results/result.js';
import { Session } from '../../src/harness/session.js';
import { build } from '../../src/sim/build.js';
import { launch } from '../../src/sim/launch.js';
import type { Build } from '../../src/sim/spec.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { EXAMPLES, flashesFor, optionsOf, rulesOf, type Recording } from './recordings.js';

for (const sim of ['icarus', 'verilator'] as const) {
  describe(`the rules under ${sim}`, () => {
    let player: Build;
    before(async () => {
      player = await build({ sim, top: 'player', sources: [path.join(ROOT, 'test/checkers/player.v')], optimize: 0 });
    });

    async function expectRules(recording: Recording, rules: readonly string[]) {
      const file = path.join(tempDir(), 'steps.txt');
      writeFileSync(file, recording.table);
      const session = new Session(resolveSettings(optionsOf(recording.setup)));
      const outcome = await launch(player, session, { plusargs: [`steps=${file}`], output: () => undefined });
      expect(outcome.error ?? outcome.benchFailure).to.equal(undefined);
      const result = session.finish({ kind: 'test', name: 'player' }, outcome);
      for (const instance of flashesFor(recording)) {
        const { name, unseen } = result.flashes.find((flash) => flash.name.endsWith(instance))!;
        const hidden = sim === 'verilator' && instance === 'pads' ? ['contention', 'tSHQZ'] : [];
        expect(unseen).to.include.members(hidden);
        expect(rulesOf(result, name), instance).to.eql(rules.filter((rule) => !hidden.includes(rule)));
      }
    }

    for (const { title, plays } of EXAMPLES) {
      if (sim === 'verilator' && plays.some(([{ fourState }]) => fourState)) continue;
      it(title, async () => {
        for (const [recording, rules] of plays) await expectRules(recording, rules);
      });
    }
  });
}

/** GHDL compiles at each run, so one run plays them all, each to flashes of its own. */
describe('the rules under ghdl', () => {
  const seats = EXAMPLES.flatMap(({ plays }) => plays.map(([recording]) => recording));
  let result: RunResult;

  before(async () => {
    const cwd = tempDir();
    seats.forEach(({ table }, seat) => writeFileSync(path.join(cwd, `${seat}.txt`), table));
    const flashes = seats.flatMap(({ setup }, seat) =>
      ['pulled', 'bare', 'pads'].map((instance) => [`seat(${seat}).${instance}`, optionsOf(setup)]),
    );
    const session = new Session(resolveSettings({}, { flashes: Object.fromEntries(flashes) }));
    const sources = [path.join(ROOT, 'test/checkers/player.vhd')];
    const player = await build({ sim: 'ghdl', top: 'player', sources });
    const outcome = await launch(player, session, { cwd, runFlags: [`-gSEATS=${seats.length}`] });
    expect(outcome.error ?? outcome.benchFailure).to.equal(undefined);
    result = session.finish({ kind: 'test', name: 'player' }, outcome);
  });

  for (const { title, plays } of EXAMPLES) {
    it(title, () => {
      for (const [recording, rules] of plays) {
        for (const instance of flashesFor(recording)) {
          const name = `player.seat(${seats.indexOf(recording)}).${instance}`;
          expect(result.flashes.find((flash) => flash.name === name)?.frames, name).to.be.above(0);
          // A script whose commands are all refused leaves its flash unused, which counts only beside other flashes.
          expect(
            rulesOf(result, name).filter((rule) => rule !== 'unreached-flash'),
            name,
          ).to.eql(rules);
        }
      }
    });
  }
});
