/** The examples of the other tests as tables of pin steps, for a simulator to play. player.v has the format. */
import { TIMING_RULE_NAMES } from '../../src/checkers/catalogue.js';
import type { RunResult } from '../../src/harness/results/result.js';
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
import { Host, NS } from '../helpers/host.js';
import { harnessFor, type Script, type Setup } from './bench.js';
import { FIELD_FAULTS } from './field-faults.js';
import { PROTOCOL_EXAMPLES } from './protocol-examples.js';
import { ALSO_RAISED, COLUMNS, TIMING_EXAMPLES } from './timing-examples.js';

/** The limits that no GD25 has: W25Q128JV 9.3, S25FL128L table 62, and the AC characteristics of APS6404L. */
const OTHER_MAKERS: readonly Pick<(typeof COLUMNS)[number], 'setup' | 'limits'>[] = [
  { setup: { part: 'W25Q128JV' }, limits: { tPUW: 5e9 } },
  { setup: { part: 'S25FL128L' }, limits: { tQEN: 1500 * NS, tQEX: 1000 * NS } },
  { setup: { part: 'APS6404L' }, limits: { tCEM: 8000 * NS } },
];

export interface Recording {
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

export function optionsOf({
  part = 'GD25Q127C',
  status,
  start,
  sample,
  boardDelayPs,
  powerOnPs,
  busy,
  busyScale,
}: Setup) {
  const time = (ps: unknown) => (typeof ps === 'number' ? `${ps}ps` : ps);
  const times = { sample: time(sample), boardDelay: time(boardDelayPs), powerOn: time(powerOnPs) };
  return { part, status: status && `0x${status.toString(16)}`, start: start?.join('+'), busy, busyScale, ...times };
}

export interface Example {
  readonly title: string;
  /** The faulty host and its legal twin, each with the rules that it must raise. */
  readonly plays: readonly (readonly [Recording, readonly string[]])[];
}

export const EXAMPLES: readonly Example[] = [
  ...[...FIELD_FAULTS, ...PROTOCOL_EXAMPLES].map(
    ({ title, setup = {}, twinSetup = setup, script, rules, notes = 0 }): Example => ({
      title: `${title}, and its legal twin`,
      plays: [
        [record(setup, (host) => script(host, true)), rules],
        [record(twinSetup, (host) => script(host, false)), Array(notes).fill('no-effect')],
      ],
    }),
  ),
  ...TIMING_RULE_NAMES.map((rule): Example => {
    const { setup: usual, limits } = [...COLUMNS, ...OTHER_MAKERS].find((column) => column.limits[rule])!;
    const { script, setup, upper } = TIMING_EXAMPLES[rule];
    const at = (ps: number) => record({ ...usual, ...setup?.(ps, usual) }, (host) => script(host, ps));
    const also = ALSO_RAISED[rule] ?? [];
    return {
      title: `${rule} at its limit and 1 ps past it`,
      plays: [
        [at(limits[rule]! + (upper ? 1 : -1)), [...also, rule]],
        [at(limits[rule]!), also],
      ],
    };
  }),
];

/** The flashes of a player that can be judged by a recording: with pull-ups, or without. */
export const flashesFor = ({ floats }: Recording): string[] => (floats ? ['bare'] : ['pulled', 'pads']);

/** As in bench.ts, the scripts stop as soon as they have made their point, so unfinished work is left out. */
export const rulesOf = ({ findings }: RunResult, name: string): string[] =>
  findings.flatMap(({ flash, rule }) => (flash === name && rule !== 'unfinished-work' ? rule : []));
