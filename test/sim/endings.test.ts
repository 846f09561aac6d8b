import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { cli, ROOT, tempDir } from '../helpers/cli.js';
import { eventually } from '../helpers/patience.js';
import { folderWith } from '../helpers/saved.js';
import { BENCH, ID_LINE, idBench, processesMarked, rulesOf } from './support.js';

const HOUR_ON_SIGNAL = { NODE_OPTIONS: `--require ${JSON.stringify(`${BENCH}/hour-on-signal.cjs`)}` };

/** A run whose processes and temporary files can be told from all others. */
function watched(args: string[], env: Record<string, string> = {}) {
  const [temp, cwd] = [tempDir(), tempDir()];
  const mark = `QSPI_TEST_MARK=${temp}`;
  const run = cli([args[0], '--json', 'report.json', ...args.slice(1)], {
    cwd,
    env: { ...env, TMPDIR: temp, QSPI_TEST_MARK: temp },
  });
  let output = '';
  run.stdout!.on('data', (chunk) => (output += chunk));
  return {
    run,
    printed: (text: string) => eventually(() => output.includes(text)),
    find: (pattern: RegExp) => processesMarked(mark).find(({ command }) => pattern.test(command)),
    report: () => JSON.parse(readFileSync(path.join(cwd, 'report.json'), 'utf8')),
    leftNothing: () => eventually(() => processesMarked(mark).length + readdirSync(temp).length === 0),
  };
}

for (const sim of ['icarus', 'verilator']) {
  describe(`a simulation under ${sim} that goes wrong`, () => {
    before(() => cli([...idBench(sim), '--build-only']));

    /** Each of these begins once the ID is on our screen, which shows that output streams. */
    const mishaps: Record<string, [(run: ReturnType<typeof watched>) => unknown, RegExp]> = {
      crashes: [({ find }) => process.kill(find(/design\.vvp|Vtop/)!.pid, 'SIGKILL'), /SIGKILL/],
      'is terminated by another': [({ find }) => process.kill(find(/design\.vvp|Vtop/)!.pid, 'SIGTERM'), /SIGTERM/],
      'is interrupted': [({ run }) => run.kill('SIGINT'), /interrupted by SIGINT/],
      'loses its terminal': [({ run }) => run.kill('SIGHUP'), /interrupted by SIGHUP/],
    };
    for (const [name, [strike, error]] of Object.entries(mishaps)) {
      it(`exits 2 with the findings so far when it ${name}`, async () => {
        const bench = watched([...idBench(sim), '+short_gap', '+hang']);
        await bench.printed(ID_LINE);
        strike(bench);
        expect((await bench.run).exitCode).to.equal(2);
        expect(bench.report().error).to.match(error);
        expect(rulesOf(bench.report())).to.deep.equal(['tSHSL']);
        await bench.leftNothing();
      });
    }

    it('ends a loop in zero time at the limit', async () => {
      const bench = watched([...idBench(sim), '+short_gap', '+spin', '--timeout', '1h'], HOUR_ON_SIGNAL);
      await bench.printed(ID_LINE);
      bench.run.kill('SIGUSR2');
      expect((await bench.run).exitCode).to.equal(2);
      expect(bench.report().error).to.match(/after 3600 s.*--timeout/);
      expect(rulesOf(bench.report())).to.deep.equal(['tSHSL']);
      await bench.leftNothing();
    });

    it('leaves nothing when Node is killed outright', async () => {
      const bench = watched([...idBench(sim), '+spin']);
      await bench.printed(ID_LINE);
      bench.run.kill('SIGKILL');
      expect((await bench.run).signal).to.equal('SIGKILL');
      await bench.leftNothing();
    });

    it('stops when its output is no longer read', async () => {
      const bench = watched([...idBench(sim), '+chatter']);
      await bench.printed('chatter');
      bench.run.stdout!.destroy();
      const { exitCode, stderr } = await bench.run;
      expect(stderr).to.include('standard output');
      expect(exitCode).to.equal(2);
      await bench.leftNothing();
    });
  });
}

describe('the processes under a command', () => {
  const STUBBORN = 'trap "" TERM; sleep 601 & timeout 602 sleep 603 & echo started;';

  it('end with it, though they hold its output and have groups of their own', async () => {
    const bench = watched(['exec', '--', 'sh', '-c', `${STUBBORN} sleep 0.2`]);
    await bench.run;
    expect(bench.report().error).to.include('no flash traffic');
    await bench.leftNothing();
  });

  it('end at the limit, though they ignore SIGTERM', async () => {
    const bench = watched(['exec', '--timeout', '1h', '--', 'sh', '-c', `${STUBBORN} wait`], HOUR_ON_SIGNAL);
    await eventually(() => bench.find(/^sleep 603/));
    await bench.printed('started');
    bench.run.kill('SIGUSR2');
    expect((await bench.run).exitCode).to.equal(2);
    expect(bench.report().error).to.include('--timeout');
    await bench.leftNothing();
  });

  it('end when Node is killed outright', async () => {
    const bench = watched(['exec', '--', 'sh', '-c', `${STUBBORN} wait`]);
    await eventually(() => bench.find(/^sleep 603/));
    bench.run.kill('SIGKILL');
    expect((await bench.run).signal).to.equal('SIGKILL');
    await bench.leftNothing();
  });
});

describe('a build that is cut short', () => {
  for (const signal of ['SIGTERM', 'SIGKILL'] as const) {
    it(`by ${signal} leaves nothing, and does not hold up the next`, async () => {
      const tools = folderWith({ 'slow-cc': 'case $SLOW in yes) sleep 604;; esac; exec cc -O0 "$@"\n' });
      const env = { QSPI_COSIM_CACHE: tempDir(), CC: `sh ${tools}/slow-cc` };
      const bench = watched(idBench('icarus'), { ...env, SLOW: 'yes' });
      await eventually(() => bench.find(/^sleep 604/));
      bench.run.kill(signal);
      expect((await bench.run).exitCode).to.equal(signal === 'SIGTERM' ? 2 : undefined);
      await bench.leftNothing();
      expect((await cli(idBench('icarus'), { env })).exitCode).to.equal(0);
    });
  }
});

describe('Node killed in the moment of starting a child', () => {
  it('leaves neither the child nor its folder', async () => {
    const [mark, folder] = [tempDir(), tempDir()];
    const program = `import { Socket } from 'node:net';
      import { startProcess } from './dist/sim/tools/process.js';
      Socket.prototype.write = () => process.kill(process.pid, 'SIGKILL');
      await startProcess(['sleep', '605'], { timeoutMs: 1e6, output() {}, folders: [${JSON.stringify(folder)}] });`;
    const options = { cwd: ROOT, env: { MARK: mark }, reject: false, stdio: 'ignore' } as const;
    const { signal } = await execa(process.execPath, ['--input-type=module', '-e', program], options);
    expect(signal).to.equal('SIGKILL');
    await eventually(() => processesMarked(mark).length === 0 && !existsSync(folder));
  });
});

describe('a simulation under icarus that ends at once', () => {
  it('keeps the code of the shim, whose thread may not have run yet, until the process is gone', async () => {
    // vvp unloads modules in the order in which it loaded them, and the user's is the last.
    const cwd = folderWith({
      'last.c': `#include <stdio.h>
        #include <string.h>
        void (*vlog_startup_routines[])(void) = {0};
        __attribute__((destructor)) static void look(void) {
          char line[8192];
          FILE *maps = fopen("/proc/self/maps", "r");
          while (fgets(line, sizeof line, maps))
            if (strstr(line, "qspi_cosim.vpi")) puts("the shim is mapped");
        }\n`,
    });
    const { stdout } = await cli([...idBench('icarus'), 'last.c'], { cwd });
    expect(stdout).to.include(ID_LINE).and.include('the shim is mapped');
  });
});
