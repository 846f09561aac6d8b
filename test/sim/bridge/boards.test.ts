import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { cliReport, tempDir } from '../../helpers/cli.js';
import { newSession } from './replay.js';
import { buildWith, fixture, simulate, SIMULATORS } from './simulators.js';

/** From each datasheet's table of ID definitions. */
const [GD25Q127C, GD25B32C] = ['c84018', 'c84016'];

describe('ways to wire a flash', () => {
  for (const simulator of SIMULATORS) {
    it(`all work, with no finding, under ${simulator}`, async () => {
      const built = await buildWith(simulator, { top: 'boards', sources: [fixture('boards.v')] });
      const { output, result } = await simulate(built, [], newSession());
      expect([result.error, result.findings]).to.eql([undefined, []]);
      expect(output.match(/read_\w+ \w+/g)).to.have.members([
        `read_tied ${GD25Q127C}`,
        `read_open ${GD25B32C}`,
        `read_shared ${GD25Q127C}`,
        `read_shared ${GD25Q127C}`,
        `read_down ${GD25B32C}`,
        ...(simulator === 'icarus' ? [`read_far ${GD25B32C}`] : []),
      ]);
    });
  }
});

describe('a flash and two RAMs on one bus', () => {
  type Report = { flashes: { part: string; frames: number }[]; findings: { flash: string; rule: string }[] };
  const outline = ({ flashes, findings }: Report): string[] => [
    ...flashes.map(({ part, frames }) => `${frames} on ${part}`).sort(),
    ...findings.map(({ flash, rule }) => `${rule} ${/ram_./.exec(flash)?.[0]}`),
  ];

  it('are each answered and checked as their own part, live and in the dump of that run', async () => {
    const cwd = tempDir();
    const expected = ['1 on W25Q128JV', '3 on APS6404L', '7 on APS6404L', 'tCEM ram_b'];
    const bench = ['--sim', 'icarus', '--top', 'shared_bus', fixture('shared_bus.v')];
    const run = await cliReport(['run', ...bench, '+dump', '+slow'], { cwd });
    expect(run.stdout.match(/^read \d \w+/gm)?.map((line) => line.slice(5))).to.eql([
      ...['1 11223344', '2 aabbccdd', '0 5affffff'],
      ...['1 eeddccbb', '1 eedd0102', '1 01020304'],
    ]);
    expect(outline(run.report)).to.eql(expected);

    const flashes = { flash_cs_n: { part: 'W25Q128JV' } };
    writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify({ version: 1, part: 'APS6404L', flashes }));
    const check = await cliReport(['check', 'shared_bus.vcd', '--cs', 'flash_cs_n,ram_a_cs_n,ram_b_cs_n'], { cwd });
    expect(outline(check.report)).to.eql(expected);
  });

  it('keeps the RAMs where --part names another flash, whether the bench or the configuration gives them', async () => {
    const cwd = tempDir();
    const flashes = { ram_b: { part: 'APS6404L' } };
    writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify({ version: 1, flashes }));
    const bench = ['--sim', 'icarus', '--top', 'memory_map', fixture('memory_map.v')];
    const { report } = await cliReport(['run', ...bench, '--part', 'GD25B32C'], { cwd });
    expect(outline(report)).to.eql(['1 on GD25B32C', '2 on APS6404L', '2 on APS6404L']);
  });

  it('judges each RAM by what the bus wrote in its own window, live and in a dump', async () => {
    const cwd = tempDir();
    const flashes = { flash: { fill: 'random' }, ram_a: { busBase: '0x1000000' }, ram_b: { busBase: '0x1800000' } };
    writeFileSync(path.join(cwd, 'qspi-cosim.json'), JSON.stringify({ version: 1, bus: 'memory_map.mem_', flashes }));
    const counts = async (...args: string[]): Promise<string[]> => {
      const { report } = await cliReport(args, { cwd });
      const data: { name: string; data?: Record<string, number> }[] = report.flashes;
      return data
        .map((each) => `${each.name.split('.')[1]} ${each.data?.wrongBytes} of ${each.data?.comparedBytes}`)
        .sort();
    };
    for (const [plusarg, wrong] of [
      ['+right', 0],
      ['+alias', 4],
    ] as const) {
      const expected = ['flash 0 of 4', `ram_a ${wrong} of 4`, `ram_b ${wrong} of 4`];
      expect(await counts('run', '--sim', 'icarus', '--top', 'memory_map', fixture('memory_map.v'), plusarg)).to.eql(
        expected,
      );
      expect(await counts('check', 'memory_map.vcd')).to.eql(expected);
    }
  });
});
