/** Builds made by hand, with nothing but the files that docs/bridge.md names. */
import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { Bridge } from '../../../src/sim/bridge/server.js';
import { ROOT, tempDir } from '../../helpers/cli.js';
import { newSession, SANITIZE, SHIM, STRICT } from './replay.js';
import { fixture, newerVerilatorRoot, Play } from './simulators.js';

const MODULES = path.join(ROOT, 'tb');

async function served(program: string, args: string[], options = {}, env = {}) {
  const session = newSession(options);
  const bridge = await Bridge.open(session);
  const { stdout, stderr, exitCode } = await execa(program, args, { env: { ...env, ...bridge.env }, reject: false });
  await bridge.close();
  const failure = (bridge.signal.reason as Error | undefined)?.message;
  return {
    stdout,
    stderr,
    exitCode,
    failure,
    result: session.finish({ kind: 'exec', name: program }, { error: failure }),
  };
}

describe('a Verilator C++ harness with no --timing, under the sanitizers', () => {
  const folder = tempDir();
  const run = (edgePs: number, options = {}, models = 1) =>
    served(path.join(folder, 'Vuntimed'), [`${edgePs}`, `${models}`], options, { ASAN_OPTIONS: 'detect_leaks=0' });

  before(() => {
    const flags = [
      '-CFLAGS',
      `${SANITIZE.slice(1).join(' ')}`,
      '-LDFLAGS',
      SANITIZE[1],
      '-MAKEFLAGS',
      'OPT_FAST= OPT_GLOBAL=-fno-sanitize=all',
    ];
    const sources = [fixture('untimed.v'), fixture('untimed.cpp'), path.join(SHIM, 'dpi.cpp')];
    const command = ['--cc', '--exe', '--build', '--timescale', '1ns/1ps', '--Mdir', folder, '-y', MODULES];
    return execa('verilator', [...command, ...flags, ...sources]);
  });

  it('reads the ID from each model that it makes', async () => {
    const { stdout, stderr, result } = await run(5000, {}, 2);
    expect([stdout, stderr, result.verdict, result.findings]).to.eql(['id c84018\nid c84018', '', 'pass', []]);
    expect(result.flashes.map(({ name }) => name)).to.eql(['untimed.flash', 'untimed.flash#2']);
  });

  it('still has the window: GD25B128E needs 7 ns of the 10 ns to the sampling edge', async () => {
    expect((await run(5000, { boardDelay: '3ns' })).stdout).to.equal('id c84018');
    expect((await run(5000, { boardDelay: '3.001ns' })).stdout).to.equal('id 37bfe7');
  });

  it('is an error if it never advances time', async () => {
    const { exitCode, result } = await run(0);
    expect([exitCode, result.verdict]).to.eql([2, 'fail']);
    expect(result.error).to.include('time stands still');
  });
});

describe('an Icarus build, under the sanitizers', () => {
  const folder = tempDir();
  let env = {};

  async function run(sources: string[], flags: string[] = [], plusargs: string[] = [], options = {}) {
    const program = path.join(folder, 'design.vvp');
    await execa('iverilog', [...flags, '-o', program, ...sources]);
    return served('vvp', ['-M', folder, '-m', 'qspi_cosim', program, ...plusargs], options, env);
  }

  function bench(name: string, directive: string, half: string): string {
    const file = path.join(folder, name);
    writeFileSync(
      file,
      `${directive}
      module tb;
        reg cs_n = 1, sclk = 0;
        wire si = 0;
        qspi_cosim_flash #(.PART("GD25B32C")) flash (.cs_n(cs_n), .sclk(sclk), .io0(si));
        initial begin
          $printtimescale;
          #(${half}) cs_n = 0;
          repeat (16) #(${half}) sclk = !sclk;
          #(${half}) cs_n = 1;
        end
      endmodule`,
    );
    return file;
  }

  before(async () => {
    const sources = readdirSync(SHIM).flatMap((name) => (name.endsWith('.c') ? [path.join(SHIM, name)] : []));
    const headers = (await execa('iverilog-vpi', ['--cflags'])).stdout.match(/(?<!\S)-I\S+/g)!;
    const output = ['-shared', '-Wl,-z,nodelete', '-fPIC', '-pthread', '-o', path.join(folder, 'qspi_cosim.vpi')];
    await execa('cc', [...STRICT, ...SANITIZE, ...headers, ...output, ...sources]);
    const runtime = (await execa('cc', ['-print-file-name=libasan.so'])).stdout;
    const cxx = (await execa('cc', ['-print-file-name=libstdc++.so'])).stdout;
    env = {
      LD_PRELOAD: `${runtime} ${cxx}`,
      ASAN_OPTIONS: 'detect_leaks=0:alloc_dealloc_mismatch=0:new_delete_type_mismatch=0',
    };
  });

  it('answers reads on every wiring, with contention and a long board delay', async () => {
    const play = new Play();
    play.host.frame({ opcode: 0x0b, address: 0, dummy: 8, read: 8 });
    play.host.frame({ opcode: 0xbb, lanes: '1-2-2', address: 0, mode: 0, write: [0x5a, 0xa5] });
    const args = [`+script=${play.write()}`];
    const { stderr, exitCode, result } = await run([fixture('player.v')], ['-g2012', '-y', MODULES], args, {
      boardDelay: '200ns',
    });
    expect([stderr, exitCode, result.flashes.map(({ frames }) => frames)]).to.eql(['', 0, [2, 2, 2, 2]]);
  });

  it("gives a bench with no timescale none of the modules', and fails it", async () => {
    const { stdout, failure } = await run([path.join(MODULES, 'qspi_cosim_flash.v'), bench('bare.v', '', '10')]);
    expect(stdout).to.include('(tb) is 1s / 1s');
    expect(failure).to.match(/10 s apart.*timescale/);
  });

  it('measures in picoseconds, whether the bench is coarser or finer', async () => {
    for (const [timescale, half] of [
      ['1ns / 1ns', '10'],
      ['1fs / 1fs', '10_000_000'],
    ]) {
      const { result } = await run([bench('timed.v', `\`timescale ${timescale}`, half)], ['-y', MODULES]);
      expect(result.flashes[0].margins.tSLCH.worstPs).to.equal(10_000);
    }
  });
});

describe('the flash modules', () => {
  const files = ['qspi_cosim_flash.v', 'qspi_cosim_flash_split.v'].map((name) => path.join(MODULES, name));

  it("pass both Verilators' lint, with and without --timing, whatever the language of the design", async () => {
    for (const root of [undefined, newerVerilatorRoot()]) {
      const program = root ? path.join(root, 'bin/verilator') : 'verilator';
      for (const flags of [['--timing'], ['--no-timing'], ['--timing', '--default-language', '1364-2005']]) {
        for (const file of files) {
          const options = { env: { VERILATOR_ROOT: root } };
          const { stderr } = await execa(program, ['--lint-only', '-Wall', ...flags, '-y', MODULES, file], options);
          expect(stderr).to.equal('');
        }
      }
    }
  });

  it('compile under Icarus as Verilog-2005 with no warning', async () => {
    expect((await execa('iverilog', ['-g2005', '-Wall', '-t', 'null', ...files])).stderr).to.equal('');
  });
});
