import crypto from 'node:crypto';
import { syncBuiltinESMExports } from 'node:module';
import { expect } from 'chai';
import { COMMAND, QspiController } from '../../examples/typescript/qspi-controller.js';
import { complaint, useOwnTempFolder } from './designs.js';
import { declare, quick, run, type Options } from './suite.js';

const [POLL, BLOCK_ERASE] = [1 << 30, 0x6003_00d8];

const startsOf = (options: Options) =>
  [...declare(options).keys()].flatMap((title) => /flash in (.*)/.exec(title)?.[1] ?? []);

describe('the conformance suite', () => {
  useOwnTempFolder();

  const BUGS: [string, string, Options, RegExp][] = [
    [
      'an address line that is stuck',
      'each address bit',
      { read: ({ qspi }, address, length) => qspi.read(address & ~0x100000, length) },
      /asked the flash for 2FFFF0h, not 3FFFF0h/,
    ],
    [
      'reads that ignore the low address bits',
      'every alignment',
      { read: ({ qspi }, address, length) => qspi.read(address & ~3, length) },
      /read 9 bytes at 030001h: .* is wrong/,
    ],
    [
      'a length that overflows 8 bits',
      'long runs',
      { read: ({ qspi }, address, length) => qspi.read(address, length & 0xff) },
      /was to give 1100 bytes, and gave 76/,
    ],
    [
      'a program that is not split at pages',
      'programs across',
      { program: ({ qspi }, address, bytes) => qspi.send(COMMAND.quadProgram, address, bytes) },
      /does not hold what it should[^]*page-wrap/,
    ],
    [
      'a program that does nothing',
      'programs a whole page',
      { program: async () => undefined },
      /does not hold what it should/,
    ],
    [
      'an erase of a whole block',
      'erases a sector',
      { erase: ({ qspi }, address) => qspi.send(BLOCK_ERASE, address) },
      /step 2, (after .*)?erase 4096 bytes at 031000h: the flash does not hold/,
    ],
    [
      'a fixed wait that happens to be long enough',
      'slowest',
      {
        erase: ({ sim, qspi }, address) => qspi.send(COMMAND.eraseSector - POLL, address).then(() => sim.wait('100us')),
      },
      /error\[busy\]/,
    ],
    ['no recovery from deep power-down', 'in powered-down', {}, /^init: [^]*error\[powered-down\]/],
  ];
  for (const [bug, title, options, message] of BUGS) {
    it(`catches ${bug}`, async () => expect(await complaint(run(title, options))).to.match(message));
  }

  it('ends a driver that polls the flash in vain, but not one that sits out a fixed wait', async () => {
    const pollsInVain: Options['read'] = async ({ qspi }) => {
      while ((await qspi.receive(COMMAND.readStatus1, 0, 1))[0] === 0);
      return [];
    };
    const simulation = { ...quick, waitLimit: '50us' };
    expect(await complaint(run('erases a sector', { simulation, read: pollsInVain }))).to.include('poll for ever');
    const init: Options['init'] = async (sim) => {
      for (let reads = 0; reads < 5001; reads++) await Promise.all([sim.signal('rst_n').read(), sim.wait('20ns')]);
      return { sim, qspi: await QspiController.start(sim) };
    };
    await run('erases a sector', { simulation, init });
  });

  it('keeps to the alignment and the reach of a controller', async () => {
    const seen: number[] = [];
    const read: Options['read'] = ({ qspi }, address, length) => {
      seen.push(address, length, address + length);
      return qspi.read(address, length);
    };
    for (const title of ['every alignment', 'programs a whole', 'random'])
      await run(title, { alignment: 8, sizeBytes: 0x80000, read });
    expect(seen.filter((value) => value % 8 !== 0)).to.deep.equal([]);
    expect(Math.max(...seen)).to.equal(0x80000);
  });

  it('replays random traffic from the seed that a failure prints', async () => {
    const failing = (seed?: number) => {
      let reads = 0;
      const read: Options['read'] = async ({ qspi }, address, length) => {
        const wrong = ++reads === 3 ? 1 : 0;
        return (await qspi.read(address, length)).map((byte) => byte ^ wrong);
      };
      return complaint(run('random', { seed, read })).then((message) => message.replace(/waveform: .*/, ''));
    };
    const outer = process.env.QSPI_COSIM_SEED;
    const { randomInt } = crypto;
    try {
      Object.assign(crypto, { randomInt: () => 20_250_607 });
      syncBuiltinESMExports();
      process.env.QSPI_COSIM_SEED = 'random';
      const first = await failing();
      expect(first).to.match(/replay: QSPI_COSIM_SEED=20250607$/);
      process.env.QSPI_COSIM_SEED = '20250607';
      expect(await failing(5)).to.equal(first);
      process.env.QSPI_COSIM_SEED = '';
      expect((await failing(5)).split('\n')[0]).not.to.equal(first.split('\n')[0]);
    } finally {
      Object.assign(crypto, { randomInt });
      syncBuiltinESMExports();
      process.env.QSPI_COSIM_SEED = outer ?? '';
    }
  });

  it('declares only what the controller and the part can do', () => {
    expect([...declare({ program: undefined, erase: undefined }).keys()].join()).not.to.match(/program|erase/);
    const always = ['powered-down', 'xip-quad', 'xip-dual', 'busy', 'suspended'];
    expect(startsOf({})).to.deep.equal(always);
    expect(startsOf({ parts: ['gd25le256d'] })).to.have.members([...always, 'qpi', '4byte']);
    expect(startsOf({ parts: ['GD25B32C', 'GD25LB16E'], starts: ['qpi+busy'] })).to.deep.equal(['qpi+busy']);
    expect(startsOf({ starts: [] })).to.deep.equal([]);
  });

  it('refuses what cannot be meant', async () => {
    const mistakes: [object, string][] = [
      [{ read: undefined }, 'init and read'],
      [{ alignment: 3 }, '1, 2, 4 or 8'],
      [{ sizeBytes: 1000 }, '512 KiB'],
      [{ parts: [] }, 'name a part'],
      [{ starts: ['asleep'] }, 'is not one of standby'],
      [{ starts: ['qpi'] }, 'no part can start in qpi'],
      [{ wirte: 1 }, 'no option "wirte"'],
    ];
    for (const [options, message] of mistakes) expect(await complaint(() => declare(options))).to.include(message);
  });
});
