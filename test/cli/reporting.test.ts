import { linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { FORMATS } from '../../src/report/files/formats.js';
import { folderWith } from '../helpers/saved.js';
import { execa } from 'execa';
import { CLI, cli } from '../helpers/cli.js';
import { CHECK, traceFolder, statusTrace, xpath } from '../report/support.js';

const FILES = { json: 'r.json', junit: 'r.xml', sarif: 'r.sarif', html: 'r.html', markdown: 'r.md' };
const STREAMED = { annotate: 'r.vcd', transactions: 'r.jsonl', log: 'r.log' };
const EVERY_REPORT = Object.entries({ ...FILES, ...STREAMED }).flatMap(([flag, name]) => [`--${flag}`, name]);

const FAULTY = statusTrace([50, 10, 50]);
const CLEAN = statusTrace([50, 50]);

const read = (dir: string, name: string): string => readFileSync(path.join(dir, name), 'utf8');
const contents = (dir: string) => Object.fromEntries(readdirSync(dir).map((name) => [name, read(dir, name)]));

/** Runs a shell script in which "$@" is the command. */
const shell = (script: string, args: string[], cwd: string) =>
  execa('bash', ['-c', script, 'bash', process.execPath, CLI, ...args], {
    cwd,
    reject: false,
    env: { GITHUB_ACTIONS: '' },
  });

describe('reports from the command line', () => {
  it('gives the same bytes in another folder and at another time, and leaves nothing else', async () => {
    const dirs = [traceFolder(FAULTY), traceFolder(FAULTY)];
    const first = await cli([...CHECK, ...EVERY_REPORT], { cwd: dirs[0] });
    const second = await cli([...CHECK, ...EVERY_REPORT], {
      cwd: dirs[1],
      env: { TZ: 'Asia/Tokyo', LANG: 'de_DE.UTF-8' },
    });
    expect(first.exitCode).to.equal(1);
    expect(first.stdout).to.equal(second.stdout).and.include('CS# = tb.cs_n').and.not.include('\x1b');
    expect(contents(dirs[0])).to.eql(contents(dirs[1]));
    expect(readdirSync(dirs[0])).to.have.members(['in.vcd', 'r.gtkw', ...Object.values({ ...FILES, ...STREAMED })]);
  });

  it('writes every report, with the findings so far, when the trace goes bad', async () => {
    const cwd = traceFolder(`${statusTrace(Array(5000).fill(10))}#5\n1k\n#6\n0k\n`);
    const pins = ['--cs', 'cs_n', '--sclk', 'sclk', '--io', 'mosi,miso'];
    const { exitCode, stdout, stderr } = await cli([...CHECK, ...pins, ...EVERY_REPORT], { cwd });
    expect(exitCode).to.equal(2);
    expect(stderr).to.match(/^error: in\.vcd/);
    expect(stdout.split('\n').at(-1)).to.match(/^COULD NOT CHECK in\.vcd: 1 error/);
    for (const name of Object.values({ ...FILES, ...STREAMED })) expect(read(cwd, name), name).to.include('tSHSL');
  });

  it('fails on new findings only against a baseline', async () => {
    const cwd = traceFolder(FAULTY);
    await cli([...CHECK, '--json', 'old.json'], { cwd });
    const { exitCode, stdout } = await cli([...CHECK, '--baseline', 'old.json', '--junit', 'r.xml'], { cwd });
    expect([exitCode, xpath(read(cwd, 'r.xml'), 'count(//failure)')]).to.eql([0, '0']);
    expect(stdout.split('\n').at(-1)).to.equal('PASS in.vcd: 1 known error; 3 frames on GD25Q127C');
  });

  it('gives standard output to a report named -', async () => {
    const { stdout, stderr } = await cli([...CHECK, '--json', '-'], { cwd: traceFolder(FAULTY) });
    expect(JSON.parse(stdout).verdict).to.equal('fail');
    expect(stderr).to.include('error[tSHSL]');
  });

  it('annotates and adds to the job summary under GitHub Actions, unless told not to', async () => {
    const cwd = traceFolder(FAULTY);
    writeFileSync(path.join(cwd, 'summary.md'), 'an earlier step\n');
    const env = { GITHUB_ACTIONS: 'true', GITHUB_STEP_SUMMARY: 'summary.md', GITHUB_WORKSPACE: path.dirname(cwd) };
    expect((await cli([...CHECK, '--github', 'off'], { cwd, env })).stdout).to.not.include('::error');
    expect((await cli(CHECK, { cwd, env })).stdout).to.include(`\n::error file=${path.basename(cwd)}/in.vcd,title=`);
    expect(read(cwd, 'summary.md').match(/^(an earlier|## ).*/gm)).to.eql([
      'an earlier step',
      '## ❌ qspi-cosim: FAIL',
    ]);
  });

  it('refuses, before the run, to write over an input or another report, or where it cannot', async () => {
    const cwd = traceFolder(CLEAN);
    symlinkSync('in.vcd', path.join(cwd, 'link.vcd'));
    mkdirSync(path.join(cwd, 'folder'));
    const refusals = {
      '--annotate link.vcd': 'would overwrite an input',
      '--json a --junit ./a': 'would overwrite the report of --junit',
      '--json old.json --baseline old.json': 'would overwrite the file of --baseline',
      '--json qspi-cosim.json': 'would overwrite the configuration',
      '--html folder': 'cannot write folder: it is a folder',
      '--log in.vcd/r.log': 'cannot write in.vcd/r.log',
    };
    for (const [flags, message] of Object.entries(refusals)) {
      const { exitCode, stdout, stderr } = await cli([...CHECK, ...flags.split(' ')], { cwd });
      expect([exitCode, stdout], flags).to.eql([2, '']);
      expect(stderr).to.include(message);
    }
    expect([read(cwd, 'in.vcd'), readdirSync(cwd)]).to.eql([CLEAN, ['folder', 'in.vcd', 'link.vcd']]);
  });

  it('replaces its own reports, and no source, image or document that a slip names as one', async () => {
    const cwd = traceFolder(CLEAN);
    const mine = {
      'a.v': 'module a; endmodule\n',
      Makefile: 'all:\n',
      'README.md': '# Mine\n',
      'package.json': '{ "name": "mine" }\n',
      'other.vcd': CLEAN,
      'view.gtkw': '[*] GTKWave Analyzer\n',
      'fw.log': '00 11\n',
      'own.json': '{ "flashes": { "flash": { "image": "fw.log" } } }',
    };
    folderWith(mine, cwd);
    linkSync(path.join(cwd, 'in.vcd'), path.join(cwd, 'hard.vcd'));
    const slips = {
      '--junit a.v': 'a file of another kind',
      '--log Makefile': 'a file of another kind',
      '--markdown README.md': 'a file of another kind',
      '--save-state package.json': 'a file of another kind',
      '--annotate other.vcd': 'a file of another kind',
      '--annotate view.vcd': 'view.gtkw would overwrite a file of another kind',
      '--save-state hard.vcd': 'an input',
      '--log fw.log --image fw.log@0x100:hex': 'the file of --image',
      '--log fw.log --config own.json': 'the file of --image',
    };
    for (const [flags, message] of Object.entries(slips)) {
      const { exitCode, stderr } = await cli([...CHECK, ...flags.split(' ')], { cwd });
      expect([exitCode, stderr.includes(message)], `${flags}: ${stderr}`).to.eql([2, true]);
    }
    for (const [name, text] of Object.entries(mine)) expect(read(cwd, name)).to.equal(text);
    const all = Object.keys(FORMATS).flatMap((kind) => [`--${kind}`, kind === 'annotate' ? 'r.vcd' : kind]);
    for (const state of [[], ['--load-state', 'state']]) {
      expect((await cli([...CHECK, ...all, '--save-state', 'state', ...state], { cwd })).stderr).to.equal('');
    }
  });

  it('leaves earlier files whole when space runs out, and says so in the reports that fit', async () => {
    const cwd = traceFolder(statusTrace(Array(3000).fill(50)));
    for (const name of Object.values(STREAMED)) writeFileSync(path.join(cwd, name), 'earlier');
    const flags = Object.entries({ ...STREAMED, json: 'r.json' }).flatMap(([flag, name]) => [`--${flag}`, name]);
    const { exitCode, stderr } = await shell('trap "" XFSZ; ulimit -f 100; exec "$@"', [...CHECK, ...flags], cwd);
    expect(exitCode).to.equal(2);
    for (const name of Object.values(STREAMED)) {
      expect(stderr).to.include(`cannot write ${name}`);
      expect(read(cwd, name)).to.equal('earlier');
    }
    expect(JSON.parse(read(cwd, 'r.json'))).to.include({ verdict: 'fail' });
    expect(readdirSync(cwd)).to.have.members(['in.vcd', 'r.json', ...Object.values(STREAMED)]);
  });

  it('does not pass when a report goes to a full device', async () => {
    const { exitCode, stderr } = await cli([...CHECK, '--json', '/dev/full'], { cwd: traceFolder(CLEAN) });
    expect([exitCode, stderr]).to.eql([2, 'error: cannot write /dev/full: the disk is full']);
  });

  it('ends with a message and whole reports when the reader closes the pipe', async () => {
    const cwd = traceFolder(statusTrace(Array(5000).fill(50)));
    const args = [...CHECK, '--transactions', '-', '--junit', 'r.xml'];
    const { exitCode, stdout, stderr } = await shell('set -o pipefail; "$@" | head -n 1', args, cwd);
    expect([exitCode, JSON.parse(stdout).index]).to.eql([2, 1]);
    expect(stderr).to.include('the reader closed the pipe').and.not.include('    at ');
    expect(xpath(read(cwd, 'r.xml'), 'string(/testsuites/@errors)')).to.equal('1');
  });

  it('leaves no file when it is killed in the middle of a run', async () => {
    const cwd = traceFolder(CLEAN);
    const args = ['exec', '--part', 'gd25q127c', ...EVERY_REPORT, '--', 'sh', '-c', 'kill -KILL $PPID'];
    const { signal } = await cli(args, { cwd, env: { TMPDIR: traceFolder('') } });
    expect([signal, readdirSync(cwd)]).to.eql(['SIGKILL', ['in.vcd']]);
  });
});
