/** Building with Icarus Verilog. */
import fs from 'node:fs';
import path from 'node:path';
import { digest } from '../../support/digest.js';
import { inParallel } from '../../support/pool.js';
import { shellWord } from '../../support/shell.js';
import { flagged, type Backend, type Compiled } from '../simulator.js';
import { cached, entryPath } from '../tools/cache.js';
import type { Design } from '../design/design.js';
import { compileObject, compilerFor, isC } from '../tools/native.js';
import { contentsOf, moduleFiles, SHIM_FOLDER, shimFiles, WAVE_PLUSARG } from '../tools/shipped.js';
import { BuildError, type Cocotb } from '../spec.js';
import { findProgram, requireTool, stampOf, type Tool } from '../tools/programs.js';
import type { BuildFolder } from '../tools/build-folder.js';

export const IVERILOG: Tool = { program: 'iverilog', name: 'iverilog', brew: 'icarus-verilog' };
export const VVP: Tool = { ...IVERILOG, program: 'vvp' };
export const PROGRAM = 'design.vvp';
export const SHIM = 'qspi_cosim.vpi';
const USER_MODULE = 'user.vpi';
/** nodelete: vvp unloads its modules as it ends, while the shim's thread may still have to run. */
const SHARED = process.platform === 'darwin' ? '-bundle -undefined dynamic_lookup' : '-shared -Wl,-z,nodelete';

export function backend(cocotb: Cocotb | undefined): Backend {
  const [iverilog, vvp] = [requireTool(IVERILOG), requireTool(VVP)];
  return {
    identity: [stampOf(iverilog), stampOf(vvp), modulesKey()],
    elaborate: (design, scratch) => translate(iverilog, design, scratch, []),
    async compile(design, scratch) {
      fs.cpSync(await ourModules(scratch), scratch.folder, { recursive: true });
      const own = userModules(design);
      const headers = own.length > 0 ? await compileModule(design.native, scratch, scratch.path(USER_MODULE)) : [];
      const { read, products } = await translate(iverilog, design, scratch, own);
      return { read: [...read, ...headers], products: [...products, SHIM, ...own] };
    },
    command(design, folder) {
      const modules = [SHIM, ...userModules(design)].map((name) => path.join(folder, name));
      if (cocotb) modules.push(cocotb.libraries.icarus);
      // -N: $stop ends the run as a failure, as under Verilator, where it would wait at a prompt. -i: no buffering.
      return [vvp, '-N', '-i', ...modules.flatMap((file) => ['-m', file]), path.join(folder, PROGRAM)];
    },
  };
}

const userModules = (design: Design): string[] => (design.native.length > 0 ? [USER_MODULE] : []);

function modulesKey(): string {
  const tools = [process.env.CC, ...['iverilog', 'cc'].map((name) => stampOf(findProgram(name)))];
  return digest(tools, SHARED, contentsOf(shimFiles()));
}

/** The folder of our VPI module, which is built on first use. */
export function ourModules(scratch: BuildFolder): Promise<string> {
  return cached(entryPath('objects', modulesKey()), scratch.options.signal, async (draft) => {
    await compileModule(shimFiles().filter(isC), scratch, path.join(draft, SHIM));
  });
}

/** Returns the files that the compiler read. */
async function compileModule(sources: readonly string[], scratch: BuildFolder, module: string): Promise<string[]> {
  const chatty = path.basename(module) === USER_MODULE;
  const flags = `-O2 -fPIC -pthread ${await vpiHeaders(scratch)} -I${shellWord(SHIM_FOLDER)}`;
  const objects = await inParallel(
    sources.map(
      (source, index) => () => compileObject(scratch, `${compilerFor(source)} ${flags}`, source, `vpi${index}`, chatty),
    ),
  );
  const linker = compilerFor(sources.find((source) => !isC(source)) ?? sources[0]);
  const script = `${linker} ${SHARED} -pthread "$@" -lm`;
  await scratch.run('linking a VPI module', [
    '/bin/sh',
    '-c',
    script,
    'sh',
    '-o',
    module,
    ...objects.map(({ object }) => object),
  ]);
  return objects.flatMap(({ read }) => read);
}

async function vpiHeaders(scratch: BuildFolder): Promise<string> {
  const beside = path.resolve(fs.realpathSync(requireTool(IVERILOG)), '../../include/iverilog');
  if (fs.existsSync(beside)) return `-I${shellWord(beside)}`;
  const flags = await scratch.run('iverilog-vpi', ['iverilog-vpi', '--cflags']);
  return (flags.match(/(?<!\S)-I\S+/g) ?? []).join(' ');
}

/** `modules` are in the build folder. iverilog loads them to learn the types of their system functions. */
async function translate(iverilog: string, design: Design, scratch: BuildFolder, modules: string[]): Promise<Compiled> {
  const dumper = design.wave ? [scratch.write('qspi_cosim_wave.v', dumperFor(design.top))] : [];
  // iverilog takes flags such as +integer-width+ only from a command file.
  const plus = design.flags.filter((flag) => flag.startsWith('+'));
  const command = [
    iverilog,
    ...['-g2012', '-o', scratch.path(PROGRAM), `-Mall=${scratch.path('read')}`],
    ...['-c', scratch.write('flags.f', [`+timescale+${design.timescale}`, ...plus, ''].join('\n'))],
    ...flagged('-s', design.wave ? [WAVE_PLUSARG, design.top] : [design.top]),
    ...flagged(
      '-m',
      modules.map((name) => scratch.path(name)),
    ),
    ...flagged('-D', design.defines),
    ...design.parameters.map((setting) => `-P${design.top}.${withPlainDigits(setting)}`),
    ...flagged('-I', design.includes),
    // Ours are read first, where their `timescale and `resetall reach no other module.
    ...flagged('-l', moduleFiles()),
    ...flagged('-y', design.libraries),
    ...flagged('-Y', design.extensions),
    ...design.flags.filter((flag) => !plus.includes(flag)),
    ...design.sources,
    ...dumper,
    ...flagged('-l', design.libraryFiles),
  ];
  const output = await scratch.run('the Icarus build', command, { chatty: true });
  // iverilog only warns, or even exits 0 after an error, so a mistyped override would go unnoticed.
  const refusal = /parameter \S+ not found in \S+$|<command line>: error.*|.*Include file .* not found/m;
  const refused = refusal.exec(output.replace(/^(?!:0:|<command line>).*parameter \S+ not found.*$/gm, ''));
  if (refused) throw new BuildError(`the Icarus build failed: ${refused[0]}`, output);

  // The program names its modules by path, and these are about to move; vvp is given them with -m.
  const program = fs.readFileSync(scratch.path(PROGRAM), 'latin1');
  const loaded = [...program.matchAll(/^:vpi_module "(.*)";$/gm)].map(([, file]) => file);
  const moved = modules.reduce((text, name) => text.replace(`:vpi_module "${scratch.path(name)}";\n`, ''), program);
  if (moved !== program) fs.writeFileSync(scratch.path(PROGRAM), moved, 'latin1');
  const read = [...fs.readFileSync(scratch.path('read'), 'utf8').split('\n'), ...loaded];
  return { read: read.filter((file) => file !== '' && !file.startsWith(scratch.folder)), products: [PROGRAM] };
}

/** On its command line, iverilog takes no underscore or space in a number. */
const withPlainDigits = (setting: string): string =>
  setting.replace(/(?<==)[-+\d'][^"]*$/, (number) => number.replace(/[\s_]/g, ''));

function dumperFor(top: string): string {
  return `module ${WAVE_PLUSARG};
  reg [8*4096-1:0] file;
  initial if ($value$plusargs("${WAVE_PLUSARG}=%s", file)) begin
    $dumpfile(file);
    $dumpvars(0, ${top});
  end
endmodule
`;
}
