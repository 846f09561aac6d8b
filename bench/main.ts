/**
 * `make -f sim.mk bench`. Usage: tsx bench/main.ts [SECTION...]. Prints the tables of docs/performance.md.
 * ROUNDS is how often each figure is taken, and SCALE multiplies the size of every workload.
 */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { build } from '../src/sim/build.js';
import { VERILOG_SIMULATORS, type SimulatorName } from '../src/sim/simulators.js';
import { packageFile } from '../src/support/package.js';
import { measureApb } from './apb.js';
import { firmwareHex } from './firmware.js';
import { cosim, measure, withPeakMemory, type Measurement, type Subject } from './measure.js';
import { writePinsTrace, writeSingleLaneTrace, writeSocTrace } from './traces.js';

const ROUNDS = Number(process.env.ROUNDS ?? 5);
const SCALE = Number(process.env.SCALE ?? 1);
const MB = 1e6;
/** Of the trace of the pins alone. */
const BYTES_A_FRAME = 4000;

/** scripts/project.mk installs the Verilog flash of cocotbext-qspi, and PicoSoC. */
const PEER = packageFile('build/peer/cocotbext/qspi/verilog/qspi_flash.v');
const PICOSOC = ['picosoc/picosoc', 'picosoc/spimemio', 'picosoc/simpleuart', 'picosoc/spiflash', 'picorv32'].map(
  (name) => packageFile('build/peer/pythondata_cpu_picorv32/verilog', `${name}.v`),
);

/** What each bench needs beside its own file: further sources, and flags for qspi-cosim. */
const BENCHES = {
  xip_bench: { sources: [], flags: ['--image', 'xip.bin'] },
  peer_bench: { sources: [PEER], flags: ['--image', 'image.hex'] },
  loads_bench: { sources: [], flags: [] },
  soc_bench: { sources: PICOSOC, flags: ['--image', 'firmware.hex'] },
};
type Bench = keyof typeof BENCHES;

const folder = mkdtempSync(path.join(tmpdir(), 'qspi-bench-'));
process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
const trace = path.join(folder, 'trace.vcd');
const image = Buffer.from(Array.from({ length: 128 * 1024 }, (_, index) => 7 * index + 3));
writeFileSync(path.join(folder, 'xip.bin'), image);
writeFileSync(path.join(folder, 'image.hex'), image.toString('hex', 0, 64 * 1024).replace(/../g, '$&\n'));

const scaled = (size: number): number => Math.ceil(size * SCALE);
const counted = (count: number): string => count.toLocaleString('en');
const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);
const seconds = (measured: Measurement): string => `${measured.seconds.toFixed(2)} s`;

function heads(...cells: string[]): void {
  console.log();
  row(...cells);
  row(...cells.map(() => '---'));
}

const ratioOf = (ratio: number): string => (ratio < 0.1 ? `1/${Math.floor(1 / ratio)}` : `${ratio.toFixed(2)}×`);
const ratioHeads = (baseline: string, subject = 'qspi-cosim'): void => heads('work', subject, baseline, 'wall', 'CPU');

function ratioRow(work: string, [ours, baseline]: readonly Measurement[]): void {
  const ratios = [ours.seconds / baseline.seconds, ours.cpuSeconds / baseline.cpuSeconds].map(ratioOf);
  row(work, seconds(ours), seconds(baseline), ...ratios);
}

const sourcesOf = (top: Bench): string[] => [packageFile('bench', `${top}.v`), ...BENCHES[top].sources];

/** Builds a bench, and gives the command that runs its simulator alone: no Node, and no cache look-up. */
async function bare(sim: SimulatorName, top: Bench, defines: string[]): Promise<readonly string[]> {
  return (await build({ sim, top, sources: sourcesOf(top), defines })).command;
}

/** Builds it with the same flags, and gives the command that runs it through qspi-cosim. */
async function served(sim: SimulatorName, top: Bench, defines: string[]): Promise<readonly string[]> {
  await bare(sim, top, defines);
  const design = ['--top', top, ...sourcesOf(top), ...defines.map((each) => `-D${each}`)];
  return cosim('run', '--sim', sim, ...design, ...BENCHES[top].flags);
}

/** Both must print the same checksum. */
async function againstStub(subject: Subject, stub: readonly string[]): Promise<Measurement[]> {
  const measured = await measure([subject, { command: stub }], ROUNDS, folder);
  const [ours, theirs] = measured.map(({ output }) => /^sum [0-9a-f]{8}$/m.exec(output)?.[0]);
  if (ours === undefined || ours !== theirs)
    throw new Error(`${subject.command.join(' ')}: ${ours}, and the stub's ${theirs}`);
  return measured;
}

async function stubRow(work: string, sim: SimulatorName, top: Bench, defines: string[]): Promise<void> {
  const subject = { command: await served(sim, top, defines), shows: /^PASS/m };
  ratioRow(`${work}, ${sim}`, await againstStub(subject, await bare(sim, top, [...defines, 'STUB'])));
}

const XIP_RUNS = [
  ['icarus', scaled(15_000)],
  ['verilator', scaled(200_000)],
] as const;

const check = (frames: number, ...args: string[]): Subject => ({
  command: cosim('check', trace, '--part', 'gd25b128e', ...args),
  shows: new RegExp(`; ${frames} frames on`),
});

/** The reference controller's reads, with and without `--bus`. */
function busRun(sim: SimulatorName, words: number, ...args: string[]): string[] {
  const design = ['--top', 'bus_bench', packageFile('bench/bus_bench.v'), '-y', packageFile('rtl'), `-DWORDS=${words}`];
  return cosim('run', '--sim', sim, ...design, '--image', 'xip.bin', ...args);
}

const withBus = (command: readonly string[], words: number): Subject => ({
  command: [...command, '--bus', 'dut'],
  shows: new RegExp(`^PASS.*; ${4 * words} bytes compared`, 'm'),
});

const SECTIONS: Readonly<Record<string, () => Promise<void>>> = {
  async live() {
    ratioHeads('baseline');
    // This bench compares every byte itself.
    const reads = scaled(10_000);
    const commands = [await served('icarus', 'peer_bench', []), await bare('icarus', 'peer_bench', ['PEER'])];
    const subjects = commands.map((command, index) => ({
      command: [...command, `+N=${reads}`],
      shows: new RegExp(`^${reads} reads .* correct$${index === 0 ? '[^]*^PASS' : ''}`, 'm'),
    }));
    ratioRow(`peer_bench, ${counted(reads)} reads, icarus`, await measure(subjects, ROUNDS, folder));
    for (const [sim, frames] of XIP_RUNS)
      await stubRow(`xip_bench, ${counted(frames)} frames`, sim, 'xip_bench', [`FRAMES=${frames}`]);
  },

  async soc() {
    ratioHeads('with its own flash');
    const words = Math.min(scaled(400), 511);
    writeFileSync(path.join(folder, 'firmware.hex'), firmwareHex(words));
    await stubRow(`PicoSoC boots and adds up ${words} words`, 'icarus', 'soc_bench', []);
  },

  async floor() {
    ratioHeads('stub', 'stub with the invalid window');
    for (const [sim, frames] of XIP_RUNS) {
      const defines = [`FRAMES=${frames}`, 'STUB'];
      const command = await bare(sim, 'xip_bench', [...defines, 'WINDOW']);
      const measured = await againstStub({ command }, await bare(sim, 'xip_bench', defines));
      ratioRow(`xip_bench, ${counted(frames)} frames, ${sim}`, measured);
    }
  },

  async check() {
    ratioHeads('vcd2fst');
    const convert = { command: ['vcd2fst', trace, 'trace.fst'] };
    for (const [name, write, size] of [
      ['pins only', writePinsTrace, 60_000 * BYTES_A_FRAME],
      ['2,000 signals', writeSocTrace, 100 * MB],
    ] as const) {
      const { frames, bytes } = write(trace, scaled(size));
      const work = `${counted(frames)} frames, ${name}, ${Math.round(bytes / MB)} MB`;
      ratioRow(work, await measure([check(frames), convert], ROUNDS, folder));
    }
  },

  async sigrok() {
    ratioHeads('sigrok-cli');
    const { frames, bytes } = writeSingleLaneTrace(trace, scaled(100 * MB));
    const decoders = ['-P', 'spi:cs=CS:clk=CLK:mosi=MOSI:miso=MISO,spiflash', '-A', 'spiflash=commands'];
    const sigrok = { command: ['sigrok-cli', '-i', trace, '-I', 'vcd', ...decoders], shows: /Read data/ };
    const [[ours], [theirs]] = [await measure([check(frames)], ROUNDS, folder), await measure([sigrok], 1, folder)];
    ratioRow(`single lane, ${Math.round(bytes / MB)} MB`, [ours, theirs]);
  },

  async loads() {
    ratioHeads('stub');
    const loads = [
      ['program and poll, COUNT pages', 10, 200],
      ['COUNT random reads of 4 bytes', 10_000, 200_000],
      ['one read of COUNT bytes', 1 << 17, 1 << 20],
    ] as const;
    for (const [load, [name, ...counts]] of loads.entries()) {
      for (const [index, sim] of VERILOG_SIMULATORS.entries()) {
        const count = scaled(counts[index]);
        await stubRow(name.replace('COUNT', counted(count)), sim, 'loads_bench', [`LOAD=${load}`, `COUNT=${count}`]);
      }
    }
  },

  async bus() {
    ratioHeads('without', 'with --bus');
    const compare = async (work: string, command: string[], words: number): Promise<void> => {
      const subjects = [withBus(command, words), { command, shows: /^PASS/m }];
      // The first round builds.
      await measure(subjects, 1, folder);
      ratioRow(`${counted(words)} words, ${work}`, await measure(subjects, ROUNDS, folder));
    };
    const [few, many] = [scaled(8000), scaled(400_000)];
    await compare('verilator', busRun('verilator', many), many);
    await compare('icarus', busRun('icarus', few), few);
    await measure([{ command: busRun('icarus', few, '--wave', trace) }], 1, folder);
    await compare('check of its dump', cosim('check', trace), few);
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
    const against = (subject: Subject): Promise<Measurement[]> => measure([subject, node], 3 * ROUNDS, folder);
    for (const sim of VERILOG_SIMULATORS)
      ratioRow(`run of one frame, ${sim}`, await against({ command: await served(sim, 'xip_bench', ['FRAMES=1']) }));
    ratioRow('check of 10 kB', await against(check(writePinsTrace(trace, 10_000).frames)));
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
    for (const size of [40, 400].map(scaled)) {
      await once(`check, ${size} MB`, check(writePinsTrace(trace, size * MB, { gap: 1 }).frames, ...reports));
    }
    for (const frames of [30_000, 300_000].map(scaled)) {
      const command = await served('verilator', 'xip_bench', [`FRAMES=${frames}`, 'GAP=1']);
      const shows = new RegExp(`; ${frames} frames on`);
      await once(`run, verilator, ${counted(frames)} frames`, { command: [...command, ...reports], shows });
    }
    heads('with --bus, verilator', 'time', 'peak memory');
    for (const words of [400_000, 2_000_000].map(scaled)) {
      const subject = withBus(withPeakMemory(busRun('verilator', words)), words);
      // The first round builds.
      await measure([subject], 1, folder);
      const [measured] = await measure([subject], 1, folder);
      row(`${counted(words)} words`, seconds(measured), `${measured.peakMb.toFixed(0)} MB`);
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
