import { readFileSync } from 'node:fs';
import path from 'node:path';
import { AssertionError, expect, use } from 'chai';
import { flashAssertions, simulate, type Simulation } from '../../src/index.js';
import { cliReport, tempDir } from '../helpers/cli.js';
import { complaint, failure, rtl, useOwnTempFolder } from './designs.js';
import { HandHost } from './hand-host.js';

use(flashAssertions);

const [WRITE_ENABLE, READ_STATUS, READ_ID] = [[0x06], [0x05], [0x9f]];
const PROGRAM = [0x02, 0x00, 0x10, 0x00, 0x12, 0x34];

function onBoard(options: object, test: (sim: Simulation, host: HandHost) => Promise<unknown>) {
  return simulate(
    { top: 'board', sources: [rtl('board.v')], flash: { part: 'GD25B128E' }, ...options },
    async (sim) => {
      await sim.wait('100ns');
      await test(sim, new HandHost(sim, 6));
    },
  );
}

/** GD25B128E needs CS# high for 20 ns (datasheet 8.6). */
async function hurry(host: HandHost, gap = '19.999ns') {
  await host.frame(READ_ID, 1, { gap });
  await host.frame(READ_ID, 1);
}

describe('assertions on a flash', () => {
  useOwnTempFolder();

  it('passes nothing on a flash that saw no traffic', async () => {
    const closing = onBoard({}, async (sim) => {
      expect(await complaint(() => expect(sim.flash).to.have.noViolations())).to.include('has seen no traffic');
      expect(await complaint(() => expect(sim.flash).not.to.violate('tSHSL'))).to.include('has seen no traffic');
    });
    expect(await complaint(closing)).to.include('no flash traffic seen');
  });

  it('passes traffic that is at the limit, and says when a rule was never put to the test', () =>
    onBoard({}, async (sim, host) => {
      await hurry(host, '20ns');
      expect(sim.flash).to.have.noViolations();
      expect(sim.flash).not.to.violate('tSHSL');
      expect(await complaint(() => expect(sim.flash).to.violate('tSHSL'))).to.include('expected own to violate tSHSL');
      expect(await complaint(() => expect(sim.flash).not.to.have.noViolations())).to.include('to have a violation');
      expect(await complaint(() => expect(sim.flash).not.to.violate('tRES1'))).to.include('tRES1 was not checked');
      expect(await complaint(() => expect(sim.flash).not.to.violate('tSHLS'))).to.include('there is no rule');
    }));

  it('prints the finding, its drawing and a waveform that shows the same fault', () =>
    onBoard({}, async (sim, host) => {
      await hurry(host);
      const error = await failure(() => expect(sim.flash, 'after two IDs').to.have.noViolations());
      expect(error).to.be.instanceOf(AssertionError);
      expect(error.message).to.match(/^after two IDs: expected own to have no violations/);
      expect(error.message).to.match(/error\[tSHSL\].*19\.999 ns[^]*CS# .*‾[^]*help:/);
      const [, file] = /waveform: (.*\.vcd)/.exec(error.message)!;
      const { report } = await cliReport(['check', file, '--part', 'GD25B128E']);
      expect(report.findings.find(({ rule }) => rule === 'tSHSL')).to.include({ measuredPs: 19_999 });
    }));

  it('points at the dump of the design, where there is one', async () => {
    const wave = path.join(tempDir(), 'a b', 'design.vcd');
    expect(await complaint(onBoard({ wave, output: () => undefined }, (_, host) => hurry(host)))).to.include(
      `waveform: ${wave}`,
    );
    expect(readFileSync(wave, 'utf8')).to.include('gpio_seen');
  });

  it('fails at close on a violation that no assertion expected, and only on that', async () => {
    await onBoard({}, (sim, host) => hurry(host).then(() => expect(sim.flash).to.violate('tSHSL')));
    const another = onBoard({}, async (sim, host) => {
      await hurry(host);
      expect(sim.flash).to.violate('tSHSL');
      await host.frame(PROGRAM, 0, { gap: '0' });
    });
    expect(await complaint(another)).to.match(/ended with 1 violation[^]*error\[no-write-enable\]/);
  });

  it('honours waivers and failOn', async () => {
    await onBoard({ waive: ['tSHSL'] }, (_, host) => hurry(host));
    await onBoard({ waive: [{ rule: 'tSHSL', reason: 'known' }] }, (_, host) => hurry(host));
    const overData = async (sim: Simulation, host: HandHost) => {
      sim.flash.write(0x1000, [0]);
      await host.frame(WRITE_ENABLE);
      await host.frame(PROGRAM);
    };
    await onBoard({}, overData);
    expect(await complaint(onBoard({ failOn: 'warning' }, overData))).to.include('program-over-data');
  });

  it('adds the findings to any failure of a test', async () => {
    const error = await failure(onBoard({}, (_, host) => hurry(host).then(() => expect(1).to.equal(2))));
    expect(error).to.include({ actual: 1, expected: 2 });
    expect(error.stack).to.match(/expected 1 to equal 2[^]*error\[tSHSL\][^]*waveform: [^]*assertions\.test/);
  });

  it('compares the array, and shows where it differs', () =>
    onBoard({}, async (sim, host) => {
      await host.frame(WRITE_ENABLE);
      await host.frame(PROGRAM, 0, { gap: '3ms' });
      expect(sim.flash).to.hold(0xfff, [0xff, 0x12, 0x34]).and.not.hold(0x1000, [0x13]);
      expect(await complaint(() => expect(sim.flash).to.hold(0x1000, [0x12, 0x35]))).to.match(
        /1 of 2 bytes wrong, the first at 001001h\)\n +expected {2}12 35\n +flash {5}12 34\n +\^\^/,
      );
      expect(await complaint(() => expect(sim.flash).to.hold(0, []))).to.include('at least one byte');
      expect(await complaint(() => expect(sim.flash).to.hold(0, [0x1ff]))).to.include('item 0 is 511');
      expect(await complaint(() => expect(sim).to.hold(0, [1]))).to.include('needs the flash');
    }));
});

describe('faults from a test', () => {
  it('tears a program by a power loss, the same way for the same seed, and reports it as injected', async () => {
    const zeros = new Array(16).fill(0);
    const torn = async (seed: number) => {
      const sim = await simulate({ top: 'board', sources: [rtl('board.v')], flash: { part: 'GD25B128E', seed } });
      const host = new HandHost(sim, 6);
      await sim.wait('100ns');
      sim.flash.inject('power-loss:during=program:at=50%');
      await host.frame(WRITE_ENABLE);
      await host.frame([...PROGRAM.slice(0, 4), ...zeros], 0, { gap: '10ms' });
      const bytes = [...sim.flash.read(0x1000, 16)];
      const { flashes } = await sim.close();
      expect(flashes[0].injected[0].timePs).to.be.above(0);
      return bytes;
    };
    const [first, again, other] = [await torn(1), await torn(1), await torn(2)];
    expect(first).to.deep.equal(again).and.not.deep.equal(other).and.not.deep.equal(zeros);
  });

  it('takes faults as options, and one that comes between two reads', () =>
    onBoard({ flash: { part: 'GD25B128E', fault: 'stuck:address=1:bit=7:value=0' } }, async (sim, host) => {
      expect(await host.frame([0x03, 0, 0, 0], 2)).to.deep.equal([0xff, 0x7f]);
      sim.flash.inject('flip:address=0:bit=0');
      expect(await host.frame([0x03, 0, 0, 0], 2)).to.deep.equal([0xfe, 0x7f]);
    }));

  it('loses WEL in a power cycle, and holds the host to tVSL', () =>
    onBoard({}, async (sim, host) => {
      await host.frame(WRITE_ENABLE);
      expect(await host.frame(READ_STATUS, 1)).to.deep.equal([2]);
      sim.flash.powerCycle();
      await sim.wait('1us');
      await host.frame(READ_STATUS, 0, { gap: '10ms' });
      expect(sim.flash).to.violate('tVSL');
      expect(await host.frame(READ_STATUS, 1)).to.deep.equal([0]);
    }));
});
