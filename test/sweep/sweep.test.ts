import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { execa } from 'execa';
import { cli, CLI, cliReport, ROOT, tempDir } from '../helpers/cli.js';
import { eventually } from '../helpers/patience.js';

const BENCH = ['--top', 'xip_bench', path.join(ROOT, 'bench/xip_bench.v'), '-D', 'FRAMES=3'];
const sweep = (args: string[], cwd = tempDir()) => cliReport(['sweep', ...BENCH, ...args], { cwd });
const places = (report, verdict: string) =>
  report.runs.filter((run) => run.verdict === verdict).map((run) => run.at.join(' '));
const read = (...parts: string[]) => fs.readFileSync(path.join(...parts), 'utf8');

describe('sweep', () => {
  describe('of a bench that neither sets QE nor wakes the flash, over parts and start states', () => {
    const cwd = tempDir();
    let swept;
    before(async () => {
      swept = await sweep(['--preset', 'parts,starts', '--junit', 'all.xml'], cwd);
    });

    it('passes only where QE is fixed and the flash takes commands', () => {
      expect(swept.exitCode).to.equal(1);
      const fixedQe = ['GD25B128E', 'GD25LB16E', 'GD25B32C'];
      expect(places(swept.report, 'pass')).to.have.members(
        fixedQe.flatMap((part) => [`${part} standby`, `${part} suspended`]),
      );
    });

    it('skips the states that a part lacks, and says why', () => {
      const noQpi = ['GD25B128E', 'GD25Q127C', 'GD25B32C'];
      const lacking = [
        ...noQpi.map((part) => `${part} qpi`),
        ...[...noQpi, 'GD25LB16E'].map((part) => `${part} 4byte`),
      ];
      expect(places(swept.report, 'skipped')).to.have.members(lacking);
      expect(swept.report.runs[2].reason).to.match(/GD25B128E has no start state qpi/);
    });

    it('gives the worst margin of all runs', () => {
      // The bench's clock is high for 10 ns. GD25Q127C needs 4.5 ns (8.6), more than any other part.
      const { slackPs, run } = swept.report.worstMargins.tCLH;
      expect([slackPs, swept.report.runs[run - 1].options.part]).to.deep.equal([5500, 'GD25Q127C']);
    });

    it('prints a command that repeats a failure', async () => {
      const { command } = swept.report.runs.find(({ at }) => at.join() === 'GD25Q127C,standby');
      expect(swept.stdout).to.include(`repeat: ${command}`);
      const script = command.replace('qspi-cosim', '"$0" "$1"');
      const repeated = await execa('sh', ['-c', script, process.execPath, CLI], { cwd, reject: false });
      expect(repeated.exitCode).to.equal(1);
      expect(repeated.stdout).to.include('error[quad-disabled]');
    });

    it('writes JSON that fits its schema, and JUnit with a case for each run', async () => {
      const schema = (name: string) => JSON.parse(read(ROOT, 'schemas', name));
      const ajv = new Ajv().addSchema(schema('report.schema.json'), 'report.schema.json');
      expect(ajv.validate(schema('sweep.schema.json'), swept.report), ajv.errorsText()).to.equal(true);
      const count = async (element: string) =>
        (await execa({ cwd })`xmllint --xpath count(//${element}) all.xml`).stdout;
      expect(await Promise.all(['testcase', 'failure', 'skipped'].map(count))).to.deep.equal(['41', '27', '7']);
    });
  });

  it('draws two numeric axes as a shmoo plot', async () => {
    const cwd = tempDir();
    const axes = ['--vary', 'define:HALF_NS=5,4', '--vary', 'board-delay=0ns,2ns'];
    const { stdout } = await sweep([...axes, '--sample', 'rising', '--html', 'out/all.html'], cwd);
    // The host samples 2 × HALF_NS after the falling edge, and tCLQV is 7 ns (GD25B128E 8.6).
    expect(stdout).to.match(/board-delay\n +2ns {2}·· {2}██\n +0ns {2}██ {2}██\n +4 +5 +define:HALF_NS/);
    const [, link] = /href="([^"]*)">waveform/.exec(read(cwd, 'out/all.html'))!;
    expect(read(cwd, 'out', link)).to.include('error[tCLQV]');
  });

  it("skips what the module's own part cannot be, and does not pass if that is everything", async () => {
    const { exitCode, report } = await sweep(['--vary', 'start=qpi']);
    expect([exitCode, report.verdict, report.error]).to.deep.equal([2, 'fail', 'every run was skipped']);
    expect(places(report, 'skipped')).to.deep.equal(['qpi']);
  });

  it('shows the compiler message of a variant that does not build, and runs the rest', async () => {
    const { exitCode, report, stdout } = await sweep(['--vary', 'define:GAP=4,)']);
    expect([exitCode, places(report, 'pass')]).to.deep.equal([2, ['4']]);
    expect(stdout).to.match(/xip_bench.v:\d+: syntax error/);
  });

  it('joins shards into the result of the whole, and fails without one', async () => {
    const cwd = tempDir();
    const args = [...BENCH, '--vary', 'define:GAP=4,1', '--min-coverage', '99'];
    const shard = (index: number, ...more: string[]) =>
      cli(['sweep', ...args, '--shard', `${index}/2`, '--json', `${index}${more.length}.json`, ...more], { cwd });
    const shards = await Promise.all([shard(1), shard(2)]);
    expect(shards.map(({ exitCode }) => exitCode)).to.deep.equal([0, 1]);
    await shard(2, '--seed=2');

    const merged = await cliReport(['merge', '20.json', '10.json'], { cwd });
    expect([merged.exitCode, places(merged.report, 'pass'), places(merged.report, 'fail')]).to.deep.equal([
      1,
      ['4'],
      ['1'],
    ]);
    expect(merged.report.reasons[1]).to.match(/below 99%/);
    expect(merged.report.coverage.GD25B128E.commands).to.satisfy((bins) => Object.values(bins).includes(6));

    const partial = await cliReport(['merge', '10.json'], { cwd });
    expect([partial.exitCode, partial.report.error]).to.deep.equal([2, 'no report for shard 2/2']);
    fs.copyFileSync(path.join(cwd, '10.json'), path.join(cwd, 'copy.json'));
    fs.writeFileSync(path.join(cwd, 'other.json'), '{ "runs": [] }');
    const refusals = {
      '21.json': /different sweeps/,
      'copy.json': /both shard 1\/2/,
      'other.json': /files that --json wrote/,
    };
    for (const [file, message] of Object.entries(refusals)) {
      const { exitCode, stderr } = await cli(['merge', '10.json', file], { cwd });
      expect([exitCode, message.test(stderr)], stderr).to.deep.equal([2, true]);
    }

    const singles = await cliReport(['merge', 'qspi-sweep/run-001/report.json', 'qspi-sweep/run-002/report.json'], {
      cwd,
    });
    expect(singles.report.runs.map(({ verdict }) => verdict)).to.deep.equal(['pass', 'fail']);
  });

  it('sends jobs through a launcher, and never passes one that dies or leaves an old report', async () => {
    const cwd = path.join(tempDir(), "it's here");
    fs.mkdirSync(cwd);
    const through = (launcher: string) => sweep(['--vary', 'seed=1', '--launcher', launcher], cwd);
    expect((await through(`sh -c 'cd / && "$0"'`)).exitCode).to.equal(0);
    const endings = {
      [`sh -c '"$0"; exit 9'`]: /exited with code 9 after a report/,
      [`sh -c 'echo node lost; kill -9 $$'`]: /ended by SIGKILL without a report; its last words: node lost/,
      true: /without a report. The launcher must wait/,
    };
    for (const [launcher, message] of Object.entries(endings)) {
      const { exitCode, report } = await through(launcher);
      expect([exitCode, report.verdict]).to.deep.equal([2, 'fail']);
      expect(report.runs[0].error).to.match(message);
    }
  });

  it('sweeps a command, and resumes after an interrupt without repeating what was finished', async () => {
    const cwd = tempDir();
    const { stdout: flags } = await cli(['flags', 'icarus']);
    fs.writeFileSync(path.join(cwd, 'image.bin'), 'a');
    const script = `echo $N >> ran; if [ $N = 2 ] && [ ! -e stopped ]; then touch stopped; sleep 1000; fi
      iverilog -o sim -DFRAMES=2 ${path.join(ROOT, 'bench/xip_bench.v')} ${flags} && vvp -n sim`;
    const args = ['--vary', 'env:N=1..3', '--image', 'image.bin', '--resume', '--', 'sh', '-c', script];
    const first = cli(['sweep', ...args], { cwd });
    await eventually(() => fs.existsSync(path.join(cwd, 'stopped')) || first.exitCode !== null);
    first.kill('SIGINT');
    const stopped = await first;
    expect(stopped.exitCode, stopped.all).to.equal(2);
    expect(stopped.stdout).to.include('after 1 of 3 runs; --resume');

    const resumed = await cliReport(['sweep', ...args], { cwd });
    expect([resumed.exitCode, places(resumed.report, 'pass')]).to.deep.equal([0, ['1', '2', '3']]);
    expect(read(cwd, 'ran')).to.equal('1\n2\n2\n3\n');

    fs.writeFileSync(path.join(cwd, 'image.bin'), 'changed');
    await cli(['sweep', '--shard', '1/3', ...args], { cwd });
    expect(read(cwd, 'ran')).to.equal('1\n2\n2\n3\n1\n');
  });

  it("leaves alone a folder that is not a sweep's", async () => {
    const cwd = tempDir();
    fs.mkdirSync(path.join(cwd, 'run-001'));
    fs.writeFileSync(path.join(cwd, 'run-001/mine'), 'precious');
    const { exitCode, stderr } = await cli(['sweep', ...BENCH, '--vary', 'seed=1', '--out-dir', '.'], { cwd });
    expect([exitCode, read(cwd, 'run-001/mine')]).to.deep.equal([2, 'precious']);
    expect(stderr).to.include('another --out-dir');
  });
});
