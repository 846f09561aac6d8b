/** Building with Verilator: from Verilog to C++. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import { flagged, type Backend, type Compiled } from '../simulator.js';
import type { Design } from '../design/design.js';
import { contentsOf, filesIn, MODULE_FOLDER, shimFiles, SUPPORT_FOLDER } from '../tools/shipped.js';
import type { BuildSpec, Cocotb } from '../spec.js';
import { findProgram, stampOf } from '../tools/programs.js';
import { isAtLeast, requireVerilator, type Verilator } from './install.js';
import { makeProgram, MODEL } from './make.js';
import { CALL_VARIABLE, preprocessed } from './preprocess.js';
import { timescaleFlags } from './timescale.js';
import type { BuildFolder } from '../tools/build-folder.js';

/** What elaborating leaves: the dump of the design, in XML or JSON. */
export const NETLIST = 'netlist';
const COCOTB_MAIN = 'share/lib/verilator/verilator.cpp';
const DEFAULT_OPTIMIZE = 2;
/** From this release on, Verilator prints statistics unless it is told not to. */
const HAS_QUIET_STATS = 5.024;
const HAS_JSON_DUMP = 5.024;
/** What Verilator's makefile, or the compiler under it, takes from the environment. */
const BUILD_VARIABLES = /^(CC|(C|CPP|CXX|LD)FLAGS|LDLIBS|LIBS|OPT|USER_(CPPFLAGS|LDFLAGS|LDLIBS)|CPATH|VERILATOR_BIN)$/;

export function backend(spec: BuildSpec, cocotb: Cocotb | undefined): Backend {
  const install = requireVerilator(cocotb);
  const optimize = spec.optimize ?? defaultOptimize();
  return {
    identity: [
      install.stamp,
      ['cc', 'c++', 'g++'].map((name) => stampOf(findProgram(name))),
      Object.entries(process.env)
        .filter(([name]) => BUILD_VARIABLES.test(name))
        .sort(),
      contentsOf([...shimFiles(), ...filesIn(SUPPORT_FOLDER, /\.cpp$/)]),
      [optimize, spec.ownMain, cocotb?.libraries.verilator, cocotb?.version],
    ],
    elaborate: (design, scratch) => dumpNetlist(install, design, scratch),
    async compile(design, scratch, vet) {
      if (!spec.ownMain) design.native.forEach(refuseMain);
      if (design.wave) refuseOtherDump(design, cocotb);
      scratch.options.log?.(`qspi-cosim: building ${design.top} with Verilator\n`);
      // --main makes Verilator compile our main with the model's files, but would add one to each hierarchical block
      // too.
      const hierarchical = design.flags.some((flag) => /^--?hierarchical$/.test(flag));
      const flags = cocotb ? ['--vpi', '--public-flat-rw'] : hierarchical ? [] : ['--main'];
      let read = await verilate(install, design, scratch, flags);
      await vet(read);
      if (wantsToDump(scratch)) read = await verilate(install, design, scratch, [...flags, '--trace'], false);
      traceEveryChange(scratch);
      const ourMain = !cocotb && !spec.ownMain;
      const main = scratch.write(
        `${MODEL}__main.cpp`,
        ourMain ? fs.readFileSync(path.join(SUPPORT_FOLDER, 'main.cpp'), 'utf8') : '',
      );
      // Under Verilator's own naming, a user's DPI code includes this header.
      if (`V${design.top}` !== MODEL) scratch.write(`V${design.top}__Dpi.h`, `#include "${MODEL}__Dpi.h"\n`);
      const sources = [
        ...design.native,
        ...(cocotb ? [path.join(cocotb.folder, COCOTB_MAIN)] : hierarchical ? [main] : []),
      ];
      const headers = await makeProgram(scratch, { install, sources, optimize, library: cocotb?.libraries.verilator });
      return { read: [...read, ...headers], products: [MODEL] };
    },
    command: (_, folder) => [path.join(folder, MODEL)],
  };
}

function defaultOptimize(): number {
  const level = process.env.QSPI_COSIM_OPTIMIZE || String(DEFAULT_OPTIMIZE);
  if (!/^[0-3]$/.test(level)) throw new UserError(`QSPI_COSIM_OPTIMIZE is "${level}"; it must be 0, 1, 2 or 3`);
  return Number(level);
}

function refuseMain(source: string): void {
  if (!/^\s*int\s+(sc_)?main\s*\(/m.test(fs.readFileSync(source, 'latin1'))) return;
  throw new UserError(`${source} has a main() of its own: build that harness as you do now, under \`qspi-cosim exec\``);
}

function refuseOtherDump({ flags }: Design, cocotb: Cocotb | undefined): void {
  if (cocotb?.version.startsWith('1.8.')) {
    throw new UserError(
      `--wave: under Verilator, cocotb ${cocotb.version} takes no name for its dump; use 1.9 or later, or another --sim`,
    );
  }
  const other = cocotb ? undefined : flags.find((flag) => /^--?(no-trace|trace-(fst|saif)(-thread)?)$/.test(flag));
  if (other !== undefined) throw new UserError(`--wave writes VCD, which ${other} turns off; leave one of them out`);
}

/** Tracing slows a model even while it is off, so it is built in only for `wave`, or a bench's own $dumpvars. */
function wantsToDump(scratch: BuildFolder): boolean {
  return filesIn(scratch.folder, /\.cpp$/).some((file) => fs.readFileSync(file).includes('$dumpvar ignored'));
}

/**
 * A dump looks only at signals whose activity flag is set, and Verilator (5.006 and 5.049) does not set it for all that a process writes
 * between two delays: edges go missing, or come late. Of two dumps, the first would also clear them for the second.
 * So the flags are never cleared.
 */
function traceEveryChange(scratch: BuildFolder): void {
  for (const file of filesIn(scratch.folder, /__Trace__.*\.cpp$/)) {
    const code = fs.readFileSync(file, 'latin1');
    fs.writeFileSync(
      file,
      code.replace(/(__Vm_traceActivity\[\w+\]|__Vm_activity) = (0U|false);/g, '$1 = 1;'),
      'latin1',
    );
  }
}

async function dumpNetlist(install: Verilator, design: Design, scratch: BuildFolder): Promise<Compiled> {
  const json = isAtLeast(install, HAS_JSON_DUMP);
  const [dump, meta] = [scratch.path(NETLIST), scratch.path('meta.json')];
  const flags = json ? ['--json-only-output', dump, '--json-only-meta-output', meta] : ['--xml-output', dump];
  await run(install, design, scratch, flags, true);
  const names = fs
    .readFileSync(json ? meta : dump, 'utf8')
    .matchAll(/(?:<file id="\w+" filename=|"filename": ?)"(.*?)"/g);
  const read = [...names].map(([, name]) => name.replaceAll('&apos;', "'").replaceAll('&amp;', '&'));
  return { read: read.filter((name) => fs.existsSync(name)), products: [NETLIST] };
}

/** Returns the files that it read. */
async function verilate(
  install: Verilator,
  design: Design,
  scratch: BuildFolder,
  flags: string[],
  chatty = true,
): Promise<string[]> {
  await run(install, design, scratch, ['--cc', '--exe', ...flags], chatty);
  // Make would read this list of sources too, and fail on a space or a colon.
  fs.rmSync(scratch.path(`${MODEL}__ver.d`), { force: true });
  const record = fs.readFileSync(scratch.path(`${MODEL}__verFiles.dat`), 'utf8');
  return [...record.matchAll(/^S [^"]*(?:"[^"]*" +)?"(.*)"$/gm)].map(([, file]) => file);
}

async function run(
  install: Verilator,
  design: Design,
  scratch: BuildFolder,
  flags: string[],
  chatty: boolean,
): Promise<void> {
  const call = { program: install.program, args: { ...design, flags: ['--timing', ...design.flags] } };
  const timescale = design.timescaleForced
    ? ['--timescale', design.timescale]
    : timescaleFlags(preprocessed(call, [], install.env), design.libraries);
  const command = [
    install.program,
    ...['--timing', '--assert', '-Wno-fatal', '-Wno-lint', '-Wno-style', '-Wno-TIMESCALEMOD'],
    ...['--top-module', design.top, ...timescale],
    ...(design.wave && !design.flags.includes('--trace-fst') ? ['--trace'] : []),
    ...((install.version ?? 0) >= HAS_QUIET_STATS ? ['--quiet-stats'] : []),
    ...flags,
    ...design.defines.map((define) => `-D${define}`),
    ...design.parameters.map((setting) => `-G${setting}`),
    ...design.includes.map((folder) => `-I${folder}`),
    ...flagged('-y', [MODULE_FOLDER, ...design.libraries]),
    ...design.extensions.map((extension) => `+libext+${extension}`),
    ...flagged('-v', design.libraryFiles),
    ...design.flags.map(anchored),
    ...['--Mdir', scratch.folder, '--prefix', MODEL, '-o', MODEL],
    ...design.sources,
  ];
  const env = { ...install.env, [CALL_VARIABLE]: scratch.write('call', command.join('\n')) };
  await scratch.run('the Verilator build', command, { env, chatty });
}

/** Makes a relative -I or -L in `-CFLAGS` or `-LDFLAGS` absolute, since the C++ compiler runs in another folder. */
function anchored(flag: string, index: number, flags: readonly string[]): string {
  if (!['-CFLAGS', '-LDFLAGS'].includes(flags[index - 1])) return flag;
  return flag.replace(
    /(?<=^|\s)(-[IL])([^\s/'"$]\S*)/g,
    (_, name: string, folder: string) => name + shellWord(path.resolve(folder)),
  );
}
