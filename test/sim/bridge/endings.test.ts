import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { Bridge } from '../../../src/sim/bridge/server.js';
import { CS_N, RESET_N, SCLK } from '../../../src/model/pins.js';
import { ROOT, tempDir } from '../../helpers/cli.js';
import { newSession, replay, replayProgram, Script, startReplay } from './replay.js';

/** Erases with no write enable. They need no answer, so the last of them are still in the simulator at its end. */
function unansweredErases(count: number): string[] {
  const script = new Script();
  for (let frame = 0; frame < count; frame++) script.host.frame({ opcode: 0x20, address: 0 });
  return script.lines;
}

const counts = ({ findings }: { findings: readonly { rule: string; count: number }[] }) =>
  findings.map(({ rule, count }) => [rule, count]);

async function spinning(lines: string[], env: Record<string, string>) {
  const simulator = startReplay([...lines, 'spin'], env);
  await once(simulator.stdout, 'data');
  return { simulator };
}

async function withTemporaryFolder<T>(folder: string, work: () => Promise<T>): Promise<T> {
  const before = process.env.TMPDIR;
  process.env.TMPDIR = folder;
  try {
    return await work();
  } finally {
    if (before === undefined) delete process.env.TMPDIR;
    else process.env.TMPDIR = before;
  }
}

describe('a simulator that ends', () => {
  for (const signal of ['SIGKILL', 'SIGTERM', 'SIGINT'] as const) {
    it(`by ${signal} loses no pin change`, async () => {
      for (const frames of [1, 200]) {
        const run = await replay([...unansweredErases(frames), `signal ${constants.signals[signal]}`]);
        expect([run.signal, run.failure, run.stats.crashes]).to.eql([signal, undefined, 1]);
        expect(counts(run.result)).to.eql([['no-write-enable', frames]]);
        expect(existsSync(run.folder)).to.equal(false);
      }
    });
  }

  it('at any moment of a busy conversation is no fault of the bridge', async () => {
    const script = new Script();
    for (let frame = 0; frame < 600; frame++) script.host.frame({ opcode: 0x03, address: frame * 4096, read: 4 });
    for (const afterFrames of [1, 7, 50, 333]) {
      const session = newSession();
      const bridge = await Bridge.open(session);
      const simulator = startReplay([...script.lines, 'spin'], bridge.env);
      const poll = setInterval(() => session.harnesses[0]?.frames >= afterFrames && simulator.kill('SIGKILL'), 1);
      await simulator;
      clearInterval(poll);
      await bridge.close();
      expect([bridge.signal.reason, session.harnesses[0].findings()]).to.eql([undefined, []]);
    }
  });

  it('only because the bridge closes, while it spins, loses none either', async () => {
    const session = newSession();
    const bridge = await Bridge.open(session);
    const { simulator } = await spinning(unansweredErases(3), bridge.env);
    await bridge.close();
    expect(await simulator).to.include({ exitCode: 2, stderr: '' });
    expect(counts(session.finish({ kind: 'exec', name: 'spin' }, {}))).to.eql([['no-write-enable', 3]]);
    expect(bridge.stats).to.include({ unfinished: 1, crashes: 0 });
  });
});

describe('a Node process that ends', () => {
  for (const killed of [true, false]) {
    it(`${killed ? 'by SIGKILL' : 'without closing its bridge'} leaves no simulator and no folder`, async () => {
      const options = { cwd: ROOT, reject: false };
      const node = execa(process.execPath, ['--import', 'tsx', 'test/sim/bridge/fixtures/serve.ts'], options);
      const socket = String((await once(node.stdout, 'data'))[0]).trim();
      const { simulator } = await spinning(unansweredErases(1), { QSPI_COSIM_SOCKET: socket });
      if (killed) node.kill('SIGKILL');
      else node.stdin.end();
      const { exitCode, stderr } = await simulator;
      expect([exitCode, stderr.includes('has gone')]).to.eql([2, killed]);
      await node;
      expect(existsSync(path.dirname(socket))).to.equal(false);
    });
  }
});

describe('the socket', () => {
  it('is in a private folder, whose path may hold spaces', async () => {
    const parent = path.join(tempDir(), 'a b ü');
    mkdirSync(parent);
    const bridge = await withTemporaryFolder(parent, () => Bridge.open(newSession()));
    expect(statSync(bridge.folder).mode & 0o777).to.equal(0o700);
    expect((await startReplay(unansweredErases(1), bridge.env)).exitCode).to.equal(0);
    expect(readdirSync(bridge.folder)).to.eql(['socket']);
    await bridge.close();
    expect(existsSync(bridge.folder)).to.equal(false);
  });

  it('goes elsewhere if the temporary folder is too deep for one, or missing', async () => {
    const deep = path.join(tempDir(), 'ü'.repeat(45));
    mkdirSync(deep);
    for (const parent of [deep, path.join(tempDir(), 'missing')]) {
      const bridge = await withTemporaryFolder(parent, () => Bridge.open(newSession()));
      expect((await startReplay(unansweredErases(1), bridge.env)).exitCode).to.equal(0);
      await bridge.close();
      expect(bridge.stats.connections).to.equal(1);
    }
    expect(readdirSync(deep)).to.eql([]);
  });

  it('is explained where its folder has no room for the journal', async () => {
    const bridge = await Bridge.open(newSession());
    const limited = ['-c', `trap '' XFSZ; ulimit -f 8; exec "$0"`, replayProgram()];
    const { exitCode } = await execa('sh', limited, {
      input: 'flash tb.flash GD25B32C\n',
      env: bridge.env,
      reject: false,
    });
    expect([exitCode, existsSync(bridge.folder)]).to.eql([2, false]);
    expect(bridge.signal.reason.message).to.match(/^cannot write in .*set TMPDIR/);
  });

  it('is explained where a simulator has none', async () => {
    for (const [socket, cause] of [
      [undefined, 'qspi-cosim exec'],
      [path.join(tempDir(), 'socket'), 'cannot reach the flash model'],
      [path.join(tempDir(), 'x'.repeat(200)), "is not a socket's path"],
    ] as const) {
      const { exitCode, stderr } = await startReplay(['flash tb.flash GD25B32C'], { QSPI_COSIM_SOCKET: socket });
      expect(exitCode).to.equal(2);
      expect(stderr).to.include(cause);
    }
  });
});

describe('a run that cannot be checked', () => {
  const clocks = (apartPs: number, count: number): string[] => [
    'flash tb.flash GD25B32C',
    `pins 0 0 ${RESET_N | CS_N}`,
    ...Array.from({ length: count }, (_, edge) => `pins ${(edge + 1) * apartPs} 0 ${RESET_N | (edge & 1 ? SCLK : 0)}`),
  ];

  for (const [what, lines, cause] of [
    ['an unknown part', ['flash tb.flash W25Q128'], /W25Q128/],
    ['a second per tick', clocks(5e12, 20), /5 s apart.*timescale/],
    ['more time than a number holds', clocks(1e16, 1), /9007 s.*timescale/],
    ['time that stands still', clocks(0, 20), /stands still at 0 ps.*timeInc/],
    ['time that runs backwards', [...clocks(1e4, 20), 'pins 5 0 0'], /backwards, from 200000 ps to 5 ps/],
  ] as const) {
    it(`for ${what} fails and says why`, async () => expect((await replay(lines)).failure).to.match(cause));
  }

  it('is not one whose reset loop clocks a deselected flash before time starts', async () => {
    const reset = Array.from({ length: 40 }, (_, edge) => `pins 0 0 ${RESET_N | CS_N | (edge & 1 ? 0 : SCLK)}`);
    const [attach, ...rest] = unansweredErases(1);
    const { failure, result } = await replay([attach, ...reset, ...rest]);
    expect([failure, counts(result)]).to.eql([undefined, [['no-write-enable', 1]]]);
  });

  it('keeps its findings so far', async () => {
    const { failure, result } = await replay([...unansweredErases(2), 'pins 5 0 0']);
    expect([failure?.includes('backwards'), counts(result)]).to.eql([true, [['no-write-enable', 2]]]);
  });

  it('is not one with a slow clock, nor one of 900 MHz', async () => {
    for (const apartPs of [5e11, 555]) expect((await replay(clocks(apartPs, 20))).failure).to.equal(undefined);
  });

  it('blames the time base alone for a clock of 1 GHz or more', async () => {
    const { failure, result } = await replay(clocks(500, 20));
    expect(failure).to.match(/0.5 ns apart.*--tick/);
    expect(result.findings).to.eql([]);
  });
});
