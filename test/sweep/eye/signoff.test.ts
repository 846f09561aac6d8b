/** Our margins against OpenSTA's slack, on netlists with the delays of their cells. */
import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import type { FlashResult, RunResult } from '../../../src/harness/results/result.js';
import { evidenceOf } from '../../../src/report/constraints/evidence.js';
import { renderConstraints } from '../../../src/report/constraints/render.js';
import { cliReport, ROOT, tempDir } from '../../helpers/cli.js';
import { BENCH, CELLS, parameterFlags, READER, staticTiming, synthesise, type Parameters } from './board.js';

/** The cells' Verilog rounds each delay to 10 ps. */
const ROUNDING_PS = 20;
const PORTS = { clock: 'clk', cs: 'cs_n', sclk: 'sclk', io: ['mosi', 'miso'] };
const OUTPUT_RULES = ['tDVCH', 'tCHDX', 'tSLCH', 'tCHSL', 'tSHCH', 'tCHSH'] as const;

interface Case {
  readonly design: Parameters;
  readonly period: number;
  readonly flags: string[];
}

async function reportOf(args: string[]): Promise<RunResult> {
  const { exitCode, all, report } = await cliReport(args);
  expect(exitCode, all).to.equal(0);
  return report;
}

/** Constrains the netlist from a report of the RTL, and holds a run of the netlist to OpenSTA on the outputs. */
async function compare({ design, period, flags }: Case, command: 'eye' | 'run') {
  const bench = [command, ...BENCH, '-P', `HALF_PS=${period / 2}`, ...flags];
  const [rtl, netlist] = await Promise.all([
    reportOf([...bench, READER, ...parameterFlags(design)]),
    synthesise(READER, 'reader', design),
  ]);
  const slacksAt = (wirePs: number) => {
    const { text } = renderConstraints(evidenceOf([rtl]), { ...PORTS, period, traceDelay: [wirePs, wirePs] });
    return staticTiming(netlist, 'reader', text);
  };
  const slacks = await slacksAt(0);
  const delays = ['--build-flag', '-gspecify', '--build-flag', '-Tmax', '-D', `SDF="${netlist}.sdf"`];
  const [gates] = (await reportOf([...bench, netlist, `${CELLS}.v`, ...delays])).flashes;
  for (const rule of OUTPUT_RULES)
    expect(gates.margins[rule].slackPs, rule).to.be.closeTo(slacks[rule].slackPs, ROUNDING_PS);
  return { rtl: rtl.flashes[0], gates, slacks, slacksAt };
}

describe('our margins and OpenSTA', () => {
  const measured: Record<string, Case & { samplePs: number }> = {
    'a capture on the rising edge': { design: {}, period: 10_000, flags: ['+tap=1'], samplePs: 10_000 },
    'a capture on the falling edge, in mode 3': {
      design: { MODE3: 1 },
      period: 10_000,
      flags: ['+tap=2'],
      samplePs: 20_000,
    },
    'a forwarded clock': { design: { STYLE: 2 }, period: 20_000, flags: [], samplePs: 20_000 },
  };
  for (const [name, each] of Object.entries(measured)) {
    it(`agree for ${name}`, async () => {
      const { rtl, gates, slacks, slacksAt } = await compare(each, 'eye');
      expect(rtl.eye!.samplePs).to.equal(each.samplePs);
      // The eye is measured to 100 ps, rounded down, and Icarus does not check a flip-flop's setup time.
      const { tCLQV, tCLQX } = slacks;
      expect(tCLQV.slackPs - tCLQV.flipFlopPs - gates.margins.tCLQV.slackPs).to.be.within(
        -ROUNDING_PS,
        100 + ROUNDING_PS,
      );
      expect(gates.margins.tCLQX.slackPs).to.be.closeTo(tCLQX.slackPs + tCLQX.flipFlopPs, 200);
      const { maxDelayPs } = gates.eye!;
      expect((await slacksAt((maxDelayPs - 200) / 2)).tCLQV.slackPs).to.be.at.least(0);
      expect((await slacksAt((maxDelayPs + 10) / 2)).tCLQV.slackPs).to.be.below(0);
    });
  }

  // With no eye, the sample point is that of the RTL. The cells between the pins and the flip-flop take under 0.3 ns.
  const declared: Record<string, Case> = {
    'an inverted clock': { design: { STYLE: 1 }, period: 20_000, flags: ['--sample', 'falling'] },
    'DTR, sampled on the falling edge of the clock': {
      design: { DTR: 1, EARLY: 1 },
      period: 20_000,
      flags: ['--sample', '10ns', '--part', 'W25Q128JV-IM'],
    },
  };
  for (const [name, each] of Object.entries(declared)) {
    it(`agree for ${name}`, async () => {
      const { rtl, slacks } = await compare(each, 'run');
      for (const rule of ['tCLQV', 'tCLQX'] as const)
        expect(slacks[rule].slackPs, rule).to.be.closeTo(rtl.margins[rule].slackPs, 500);
    });
  }
});

describe('examples/signoff', () => {
  it('takes the reference controller to a gate-level run, whose margins are those of OpenSTA', async () => {
    const build = tempDir();
    await execa('make', ['-C', path.join(ROOT, 'examples/signoff'), `BUILD=${build}`, 'TRACE_DELAY=1ns']);
    const read = (name: string): string => fs.readFileSync(path.join(build, name), 'utf8');
    const [rtl, gates] = ['eye.json', 'gates.json'].map((name): FlashResult => JSON.parse(read(name)).flashes[0]);
    // docs/controller.md: one cycle after the falling edge. GD25B128E has a tCLQV of 7 ns.
    expect(rtl.eye).to.include({ samplePs: 10_000, minDelayPs: 0, maxDelayPs: 3000 });
    for (const rule of OUTPUT_RULES) {
      const slackPs = 1000 * Number(new RegExp(`${rule} +slack +(\\S+)`).exec(read('timing.txt'))![1]);
      // Static timing also counts paths that the bench does not use, such as an output enable at a sampling edge.
      expect(gates.margins[rule].slackPs - slackPs, rule).to.be.within(-ROUNDING_PS, 100);
    }
  });
});
