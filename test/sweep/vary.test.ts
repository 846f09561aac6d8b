import { expect } from 'chai';
import { RUN_OPTIONS } from '../../src/cli/options/sim.js';
import { NO_CONFIG } from '../../src/harness/inputs/config.js';
import { FLASH_OPTIONS } from '../../src/harness/inputs/options.js';
import { UserError } from '../../src/support/errors.js';
import { jobsOfShard, planJobs } from '../../src/sweep/plan.js';
import { PRESETS } from '../../src/sweep/presets.js';
import { parseVary, type Dimension } from '../../src/sweep/vary.js';

const table = { ...RUN_OPTIONS, ...FLASH_OPTIONS };

function plan(axes: (string | Dimension)[], flags = {}) {
  const dimensions = axes.map((axis) => (typeof axis === 'string' ? parseVary(axis, table) : axis));
  return planJobs({ verb: 'run', args: ['my tb.v'], flags, config: NO_CONFIG, table }, dimensions);
}

describe("a sweep's plan", () => {
  it('has every combination, with the values as typed and the command that repeats it', () => {
    const { jobs } = plan(['part=gd25b32c,GD25Q127C', 'D:GAP=1,4', 'env:WHO=a b'], { top: 'tb', define: ['A=1'] });
    expect(jobs).to.have.length(4);
    expect(jobs[1].point).to.deep.equal({
      index: 2,
      options: { part: 'gd25b32c', 'D:GAP': '4', 'env:WHO': 'a b' },
      at: ['gd25b32c', '4', 'a b'],
      command: "WHO='a b' qspi-cosim run --top tb --define A=1 --define GAP=4 --part gd25b32c 'my tb.v'",
    });
  });

  it('expands ranges and keeps an escaped comma', () => {
    const { axes } = plan(['board-delay=0ns..0.3ns:0.1ns,5ns', 'seed=1..3', 'plusarg:list=1\\,2,3']);
    expect(axes.map(({ values }) => values)).to.deep.equal([
      ['0ns', '0.1ns', '0.2ns', '0.3ns', '5ns'],
      ['1', '2', '3'],
      ['1,2', '3'],
    ]);
  });

  it("gives each part its own corners: GD25Q127C's two supply ranges, in normal and low-power mode (8.6)", () => {
    const { jobs } = plan([PRESETS.corners], { part: 'gd25q127c' });
    // LPE is S18, and DRV1 (S22) is set as delivered.
    expect(jobs.map(({ flags }) => [flags.vcc, flags.status])).to.deep.equal([
      ['3.3', undefined],
      ['2.7', undefined],
      ['3.3', '0x440000'],
      ['2.7', '0x440000'],
    ]);
    expect(plan([PRESETS.parts, PRESETS.corners]).jobs.filter(({ impossible }) => impossible)).to.deep.equal([]);
  });

  it('takes patterns of parts, which leave out the RAM and name no part twice', () => {
    const partsOf = (list: string) => plan([`part=${list}`]).axes[0].values;
    expect(partsOf('w25q128*')).to.eql(['W25Q128JV', 'W25Q128JV-IM']);
    expect(partsOf('w25q128jv,W25Q128*,W25Q128*M')).to.eql(['w25q128jv', 'W25Q128JV-IM']);
    expect(partsOf('*')).to.include.members(['GD25B32C', 'S25FL256L']).and.not.include('APS6404L');
    for (const pattern of ['APS*', 'W25Q.*', '(*']) expect(() => partsOf(pattern)).to.throw(UserError, 'no flash fits');
  });

  it('finds the second sources of a part by its size and supply, and keeps the older presets as they were', () => {
    const sourcesOf = (part?: string) =>
      plan([PRESETS['second-sources']], { part }).jobs.map(({ flags }) => flags.part);
    const others = ['GD25Q127C', 'MX25L12845G', 'N25Q128A', 'S25FL128L'];
    expect(sourcesOf('W25Q128JVSIQ')).to.include.members(['W25Q128JVSIQ', ...others]);
    expect(sourcesOf('W25Q128JVSIQ').filter((name) => /^W25Q128JV$|256|32/.test(String(name)))).to.eql([]);
    expect(sourcesOf('W25Q256JV')).to.include('S25FL256L').and.not.include('GD25LE256D');
    for (const part of [undefined, 'APS6404L']) expect(() => sourcesOf(part)).to.throw(UserError, 'needs a flash');
    expect([PRESETS.parts, PRESETS['all-parts']].map((preset) => plan([preset]).jobs.length)).to.eql([5, 10]);
  });

  it('deals each job to exactly one shard, evenly', () => {
    const { jobs } = plan([PRESETS.parts, PRESETS.starts]);
    const shards = [1, 2, 3].map((index) => jobsOfShard(jobs, { index, count: 3 }));
    expect(shards.flat()).to.have.members(jobs);
    expect(shards.map((shard) => shard.filter(({ impossible }) => !impossible).length)).to.deep.equal([11, 11, 11]);
  });

  const BAD: [(string | Dimension)[], RegExp][] = [
    [['part'], /write OPTION=A,B,C/],
    [['prat=a'], /did you mean "part"/],
    [['part=gd25b32c,w25q80'], /w25q80/],
    [['board-delay=4'], /--vary board-delay: "4" is not a time/],
    [['seed=1,,2'], /a value is empty/],
    [['seed=1,1'], /listed twice/],
    [['seed=3..1'], /must rise/],
    [['board-delay=1ps..2ns'], /in one unit/],
    [['seed:x=1'], /take a name/],
    [['env=1'], /name the variable/],
    [['vcc=3', PRESETS.corners], /vcc is varied twice/],
    [[PRESETS.corners], /needs the part/],
    [['seed=1..1000', 'D:N=1..1000'], /more than 100000 runs/],
  ];
  for (const [axes, message] of BAD) {
    it(`refuses with ${message}`, () => {
      expect(() => plan(axes)).to.throw(message.source === 'w25q80' ? Error : UserError, message);
    });
  }
});
