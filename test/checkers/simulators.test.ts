/** The examples of the other tests, played as pins in both simulators. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { TIMING_RULE_NAMES } from '../../src/checkers/catalogue.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import {
  CS_GLITCH,
  CS_N,
  HOST_DRIVE_SHIFT,
  IO,
  IO3_GLITCH,
  RESET_GLITCH,
  SCLK,
  SCLK_GLITCH,
  UNKNOWN_SHIFT,
} from '../../src/model/pins.js';
import { build } from '../../src/sim/build.js';
import { launch } from '../../src/sim/launch.js';
import type { Build } from '../../src/sim/spec.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { Host, NS } from '../helpers/host.js';
import { harnessFor, type Script, type Setup } from './bench.js';
import { FIELD_FAULTS } from './field-faults.js';
import { PROTOCOL_EXAMPLES } from './protocol-examples.js';
import { ALSO_RAISED, COLUMNS, TIMING_EXAMPLES } from './timing-examples.js';

/** No GD25 has a tPUW. W25Q128JV 9.3 gives this one. */
const WINBOND = { setup: { part: 'W25Q128JV' }, limits: { tPUW: 5e9 } };

interface Recording {
  readonly setup: Setup;
  readonly table: string;
  /** Some lane is left with no driver and no pull-up. */
  readonly floats: boolean;
  /** It has X, Z on CS# or SCLK, or a glitch, which the player makes only under Icarus. */
  readonly fourState: boolean;
}

function record(setup: Setup, script: Script): Recording {
  const harness = harnessFor(setup);
  const { flash } = harness;
  const steps: [number, number][] = [];
  const step = (timePs: number, pins: number) => [harness.step(timePs, pins), steps.push([timePs, pins])];
  const host = new Host({ step, flash } as never);
  script(host);
  const floats = host.pullUps !== IO;
  // The flash without pull-ups has those of WP# and HOLD# as drivers.
  const pulled = floats ? host.pullUps << HOST_DRIVE_SHIFT : 0;
  const table = steps.map(([timePs, pins], index) => {
    const pausePs = (steps[index + 1]?.[0] ?? timePs + 100 * NS) - timePs;
    return `${pausePs.toString(16)} ${(pins | pulled).toString(16)}`;
  });
  const control = ((CS_N | SCLK) << UNKNOWN_SHIFT) | CS_GLITCH | SCLK_GLITCH | RESET_GLITCH | IO3_GLITCH;
  const fourState = steps.some(([, pins]) => pins & control || pins & (pins >> UNKNOWN_SHIFT) & IO);
  return { setup, table: table.join('\n'), floats, fourState };
}

function optionsOf({ part = 'GD25Q127C', status, start, sample, boardDelayPs, powerOnPs, busy, busyScale }: Setup) {
  const time = (ps: unknown) => (typeof ps === 'number' ? `${ps}ps` : ps);
  const times = { sample: time(sample), boardDelay: time(boardDelayPs), powerOn: time(powerOnPs) };
  return { part, status: status && `0x${status.toString(16)}`, start: start?.join('+'), busy, busyScale, ...times };
}

for (const sim of ['icarus', 'verilator'] as const) {
  describe(`the rules under ${sim}`, () => {
    let player: Build;
    before(async () => {
      player = await build({ sim, top: 'player', sources: [path.join(ROOT, 'test/checkers/player.v')], optimize: 0 });
    });

    async function expectRules({ setup, table, floats }: Recording, rules: readonly string[]) {
      const file = path.join(tempDir(), 'steps.txt');
      writeFileSync(file, table);
      const session = new Session(resolveSettings(optionsOf(setup)));
      const outcome = await launch(player, session, { plusargs: [`steps=${file}`], output: () => undefined });
      expect(outcome.error ?? outcome.benchFailure).to.equal(undefined);
      const { findings, flashes } = session.finish({ kind: 'test', name: 'player' }, outcome);
      for (const instance of floats ? ['bare'] : ['pulled', 'pads']) {
        const { name, unseen } = flashes.find((flash) => flash.name.endsWith(instance))!;
        const modeBitReset = sim === 'verilator' && instance === 'pads' ? ['contention', 'tSHQZ'] : [];
        expect(unseen).to.include.members(modeBitReset);
        // As in bench.ts, the scripts stop as soon as they have made their point.
        const found = findings.flatMap(({ flash, rule }) => (flash === name && rule !== 'unfinished-work' ? rule : []));
        expect(found, instance).to.eql(rules.filter((rule) => !modeBitReset.includes(rule)));
      }
    }

    for (const { title, setup = {}, twinSetup = setup, script, rules, notes = 0 } of [
      ...FIELD_FAULTS,
      ...PROTOCOL_EXAMPLES,
    ]) {
      const bad = record(setup, (host) => script(host, true));
      if (bad.fourState && sim === 'verilator') continue;
      it(`${title}, and its legal twin`, async () => {
        await expectRules(bad, rules);
        await expectRules(
          record(twinSetup, (host) => script(host, false)),
          Array(notes).fill('no-effect'),
        );
      });
    }

    for (const rule of TIMING_RULE_NAMES) {
      it(`${rule} at its limit and 1 ps past it`, async () => {
        const { setup: usual, limits } = COLUMNS.find((column) => column.limits[rule]) ?? WINBOND;
        const { script, setup, upper } = TIMING_EXAMPLES[rule];
        const at = (ps: number) => record({ ...usual, ...setup?.(ps, usual) }, (host) => script(host, ps));
        const also = ALSO_RAISED[rule] ?? [];
        await expectRules(at(limits[rule]!), also);
        await expectRules(at(limits[rule]! + (upper ? 1 : -1)), [...also, rule]);
      });
    }
  });
}
