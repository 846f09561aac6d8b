/** `make -f sim.mk bench`. Usage: tsx bench/main.ts [SECTION...]. Prints the tables of docs/performance.md. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { build } from '../src/sim/build.js';
import { VERILOG_SIMULATORS, type SimulatorName } from '../src/sim/simulators.js';
import { packageFile } from '../src/support/package.js';
import { measureApb } from './apb.js';
import { cosim, measure, withPeakMemory, type Measurement, type Subject } from './measure.js';
import { writePinsTrace, writeSingleLaneTrace, writeSocTrace } from './traces.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const MB = 1e6;
const IMAGES: Readonly<Record<string, string>> = { xip_bench: 'xip.bin', peer_bench: 'image.hex' };
/** The Verilog flash of cocotbext-qspi, where scripts/project.mk installs it. */
const PEER = packageFile('build/peer/cocotbext/qspi/verilog/qspi_flash.v');

const folder = mkdtempSync(path.join(tmpdir(), 'qspi-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const trace = path.join(folder, 'trace.vcd');
const image = Buffer.from(Array.from({ length: 128 * 1024 }, (_, index) => 7 * index + 3));
writeFileSync(path.join(folder, IMAGES.xip_bench), image);
writeFileSync(path.join(folder, IMAGES.peer_bench), image.toString('hex', 0, 64 * 1024).replace(/../g, '$&\n'));

const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
const seconds = (measured: Measurement): string => `${measured.seconds.toFixed(2)} s`;

function heads(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

const ratioOf = (ratio: number): string => (ratio < 0.1 ? `1/${Math.floor(1 / ratio)}` : `${ratio.toFixed(2)}×`);
const ratioHeads = (baseline: string): void => heads('work', 'qspi-cosim', baseline, 'ratio', 'in total CPU', 'target');

function ratioRow(work: string, [ours, baseline]: readonly Measurement[], target = ''): void {
  const ratios = [ours.seconds / baseline.seconds, ours.cpuSeconds / baseline.cpuSeconds].map(ratioOf);
  row(work, seconds(ours), seconds(baseline), ...ratios, target);
}

/** Builds a bench, and gives the command that runs it through qspi-cosim and the one that runs its simulator alone. */
async function built(
  sim: SimulatorName,
  top: string,
  defines: string[],
): Promise<Record<'served' | 'bare', readonly string[]>> {
  const source = packageFile('bench', `${top}.v`);
  const { command } = await build({ sim, top, sources: [source], defines });
  const image = top in IMAGES ? ['--image', IMAGES[top]] : [];
  const served = cosim('run', '--sim', sim, '--top', top, source, ...defines.map((each) => `-D${each}`), ...image);
  return { served, bare: command };
}

/** The baseline is the stub's simulator by itself, built with the same flags: no Node, and no cache look-up. */
async function againstStub(sim: SimulatorName, top: string, defines: string[]): Promise<Measurement[]> {
  const { served } = await built(sim, top, defines);
  const { bare } = await built(sim, top, [...defines, 'STUB']);
  const measured = await measure([{ command: served, shows: /^PASS/m }, { command: bare }], ROUNDS, folder);
  const [ours, stub] = measured.map(({ output }) => /^sum [0-9a-f]{8}$/m.exec(output)?.[0]);
  if (ours === undefined || ours !== stub)
    throw new Error(`${top} ${defines.join(' ')}: ${ours}, and the stub's ${stub}`);
  return measured;
}

/** The bench compares every byte itself. */
async function againstPeer(): Promise<Measurement[]> {
  const { served } = await built('icarus', 'peer_bench', []);
  const sources = [packageFile('bench/peer_bench.v'), PEER];
  const { command } = await build({ sim: 'icarus', top: 'peer_bench', sources, defines: ['PEER'] });
  const subjects = [
    { command: served, shows: /^2000 reads .* correct$[^]*^PASS/m },
    { command, shows: /^2000 reads .* correct$/m },
  ];
  return measure(subjects, ROUNDS, folder);
}

const check = (frames: number, ...args: string[]): Subject => ({
  command: cosim('check', trace, '--part', 'gd25b128e', ...args),
  shows: new RegExp(`; ${frames} frames on`),
});

/** The reference controller's reads, with and without `--bus`. */
function busRun(sim: SimulatorName, words: number, ...args: string[]): string[] {
  const design = ['--top', 'bus_bench', packageFile('bench/bus_bench.v'), '-y', packageFile('rtl'), `-DWORDS=${words}`];
  return cosim('run', '--sim', sim, ...design, '--image', IMAGES.xip_bench, ...args);
}

const withBus = (command: readonly string[], words: number): Subject => ({
  command: [...command, '--bus', 'dut'],
  shows: new RegExp(`^PASS.*; ${4 * words} bytes compared`, 'm'),
});

const SECTIONS: Readonly<Record<string, () => Promise<void>>> = {
  async live() {
    ratioHeads('baseline');
    ratioRow('peer_bench, Icarus, against cocotbext-qspi', await againstPeer(), '1×');
    ratioRow('xip_bench, Icarus, 5,000 frames', await againstStub('icarus', 'xip_bench', []), '1×');
    ratioRow(
      'xip_bench, Verilator, 50,000 frames',
      await againstStub('verilator', 'xip_bench', ['FRAMES=50000']),
      '1.25×, and 1.6× in CPU',
    );
  },

  async check() {
    ratioHeads('baseline');
    const convert = { command: ['vcd2fst', trace, 'trace.fst'] };
    for (const [name, write, target] of [
      ['pins only', writePinsTrace, '0.8×'],
      ['2,000 signals', writeSocTrace, '1×'],
    ] as const) {
      const { frames } = write(trace, 100 * MB);
      ratioRow(`100 MB, ${name}, against vcd2fst`, await measure([check(frames), convert], ROUNDS, folder), target);
    }
    const { frames } = writeSingleLaneTrace(trace, 100 * MB);
    const decoders = ['-P', 'spi:cs=CS:clk=CLK:mosi=MOSI:miso=MISO,spiflash', '-A', 'spiflash=commands'];
    const sigrok = { command: ['sigrok-cli', '-i', trace, '-I', 'vcd', ...decoders], shows: /Read data/ };
    const [[ours], [theirs]] = [await measure([check(frames)], ROUNDS, folder), await measure([sigrok], 1, folder)];
    ratioRow('100 MB, single lane, against sigrok-cli', [ours, theirs], '1/30');
  },

  async loads() {
    ratioHeads('stub');
    const loads = [
      ['program and poll, COUNT pages', 10, 100],
      ['COUNT random reads of 4 bytes', 10_000, 100_000],
      ['one read of COUNT bytes', 1 << 18, 1 << 20],
    ] as const;
    for (const [load, [name, ...counts]] of loads.entries()) {
      for (const [index, sim] of VERILOG_SIMULATORS.entries()) {
        const measured = await againstStub(sim, 'loads_bench', [`LOAD=${load}`, `COUNT=${counts[index]}`]);
        ratioRow(
          `${name.replace('COUNT', counts[index].toLocaleString('en'))}, ${sim}`,
          measured,
          sim === 'verilator' && load < 2 ? '1.5×' : '',
        );
      }
    }
  },

  async bus() {
    ratioHeads('without --bus');
    const compare = async (work: string, command: string[], words: number): Promise<void> => {
      const subjects = [withBus(command, words), { command, shows: /^PASS/m }];
      // The first round builds.
      await measure(subjects, 1, folder);
      ratioRow(`${words.toLocaleString('en')} words, ${work}`, await measure(subjects, ROUNDS, folder), '1.15× in CPU');
    };
    await compare('Icarus', busRun('icarus', 8000), 8000);
    await compare('Verilator', busRun('verilator', 400_000), 400_000);
    await measure([{ command: busRun('icarus', 16_000, '--wave', trace) }], 1, folder);
    await compare('check of the dump', cosim('check', trace), 16_000);
    heads('with --bus under Verilator', 'peak memory');
    for (const words of [400_000, 2_000_000]) {
      const [{ peakMb }] = await measure([withBus(withPeakMemory(busRun('verilator', words)), words)], 1, folder);
      row(`${words.toLocaleString('en')} words`, `${peakMb.toFixed(0)} MB`);
    }
  },

  async attach() {
    ratioHeads('with our module');
    const sources = [packageFile('bench/attach_bench.v'), packageFile('examples/attach/flash_reader.v')];
    const flags = ['--cocotb', packageFile('bench/attach_bench.py'), '--part', 'W25Q128JV', '--fill', 'random'];
    const subjects = [['-DATTACH'], []].map((define) => ({
      command: cosim('run', '--top', 'attach_bench', ...sources, ...flags, ...define),
      shows: /^PASS.* 1,?001 frames/m,
    }));
    ratioRow('1,000 reads of 4 bytes, Icarus', await measure(subjects, ROUNDS, folder));
  },

  async apb() {
    heads('one APB transfer', 'TypeScript', 'in a batch', 'cocotb', 'TypeScript over cocotb');
    for (const sim of VERILOG_SIMULATORS) {
      const { typescript, batched, cocotb } = await measureApb(sim, 10_000);
      row(
        sim,
        ...[typescript, batched, cocotb].map((each) => `${each.toFixed(1)} µs`),
        `${(typescript / cocotb).toFixed(2)}×`,
      );
    }
  },

  async startup() {
    ratioHeads('Node alone');
    const node = { command: [process.execPath, '-e', '0'] };
    for (const sim of VERILOG_SIMULATORS) {
      const { served } = await built(sim, 'xip_bench', ['FRAMES=1']);
      ratioRow(
        `start-up: run of one frame, ${sim}`,
        await measure([{ command: served }, node], 3 * ROUNDS, folder),
        '1.8×',
      );
    }
    ratioRow(
      'start-up: check of 10 kB',
      await measure([check(writePinsTrace(trace, 10_000).frames), node], 3 * ROUNDS, folder),
      '1.8×',
    );
  },

  async scale() {
    heads('a violation in every frame, with --json, --html and --transactions', 'time', 'peak memory');
    const reports = ['--json', 'r.json', '--html', 'r.html', '--transactions', 'r.jsonl'];
    const once = async (work: string, subject: Subject): Promise<void> => {
      const [measured] = await measure(
        [{ ...subject, command: withPeakMemory(subject.command), exitCode: 1 }],
        1,
        folder,
      );
      row(work, seconds(measured), `${measured.peakMb.toFixed(0)} MB`);
    };
    for (const size of [40, 400]) {
      await once(`check, ${size} MB`, check(writePinsTrace(trace, size * MB, { gap: 1 }).frames, ...reports));
    }
    for (const frames of [30_000, 300_000]) {
      const { served } = await built('verilator', 'xip_bench', [`FRAMES=${frames}`, 'GAP=1']);
      const shows = new RegExp(`; ${frames} frames on`);
      await once(`run, Verilator, ${frames.toLocaleString('en')} frames`, { command: [...served, ...reports], shows });
    }
  },
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = wanted.find((name) => !(name in SECTIONS));
if (unknown !== undefined) {
  console.error(`error: there is no section "${unknown}"; choose from ${Object.keys(SECTIONS).join(', ')}`);
  process.exit(2);
}
console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}, median of ${ROUNDS}`);
for (const name of wanted) await SECTIONS[name]();
