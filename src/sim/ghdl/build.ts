/** Building with GHDL. A build is the analysed library and a script that runs it. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../../support/errors.js';
import { shellWord } from '../../support/shell.js';
import { libraryFiles, SHARED_LIBRARY } from '../c-library.js';
import type { Design } from '../design/design.js';
import type { Backend, Compiled } from '../simulator.js';
import { BuildError, type BuildSpec, type Cocotb } from '../spec.js';
import { BuildFolder } from '../tools/build-folder.js';
import { requireTool, stampOf } from '../tools/programs.js';
import { contentsOf } from '../tools/shipped.js';
import { busFlag, findKit, GHDL, KIT_SOURCE, LIBRARY_PATHS, libraryEnvironment, VHDL_FILES, type Kit } from './kit.js';

const SCRIPT = 'run';
const PROGRAM = 'design';
/** Tried in this order, unless a flag names the revision. */
const REVISIONS = ['--std=08', '--std=93c'];
/** Other simulators take the Synopsys packages and the older rules for shared variables with no flag. */
const LENIENT = ['-fsynopsys', '-frelaxed'];

export function backend({ buses = [] }: BuildSpec, cocotb: Cocotb | undefined): Backend {
  return {
    identity: [stampOf(requireTool(GHDL)), process.env.GHDL_BACKEND, contentsOf([...VHDL_FILES, ...libraryFiles()])],
    compile,
    command: (_, folder) => [
      path.join(folder, SCRIPT),
      ...(buses.length > 0 ? [busFlag(folder)] : []),
      ...(cocotb ? [`--vpi=${cocotb.libraries.ghdl}`] : []),
    ],
  };
}

async function compile(design: Design, scratch: BuildFolder): Promise<Compiled> {
  refuseVerilogOptions(design);
  const kit = await findKit(scratch.options);
  const flags = await analyse(kit, design, scratch);
  const [ghdl, here] = [shellWord(kit.ghdl), '"${0%/*}"'];
  const start = kit.links ? `${here}/${PROGRAM}` : `${ghdl} -r --workdir=${here} ${words([...flags, design.top])}`;
  const lines = [
    '#!/bin/sh',
    ...LIBRARY_PATHS.map((name) => `export ${name}=${here}\${${name}:+:$${name}}`),
    `exec ${start} ${words(design.parameters.map(asGeneric))} "$@"`,
  ];
  fs.chmodSync(scratch.write(SCRIPT, `${lines.join('\n')}\n`), 0o755);
  fs.copyFileSync(path.join(kit.folder, SHARED_LIBRARY), scratch.path(SHARED_LIBRARY));
  const library = kit.links ? [PROGRAM] : fs.readdirSync(scratch.folder).filter((name) => name.endsWith('.cf'));
  // mcode reads the sources again at each run, ours too.
  return {
    read: [path.join(kit.folder, KIT_SOURCE), ...otherLibraries(design)],
    products: [SCRIPT, SHARED_LIBRARY, ...library],
  };
}

/** Imports all the sources, so that GHDL finds their order. Gives the flags under which they analysed. */
async function analyse(kit: Kit, design: Design, scratch: BuildFolder): Promise<string[]> {
  const sources = [path.join(kit.folder, KIT_SOURCE), ...design.sources.map((file) => path.resolve(file))];
  const given = [...design.libraries.map((folder) => `-P${path.resolve(folder)}`), ...design.flags];
  const revisions = given.some((flag) => flag.startsWith('--std=')) ? [[]] : REVISIONS.map((flag) => [flag]);
  const failures: BuildError[] = [];
  for (const revision of revisions) {
    const flags = [...revision, ...LENIENT, ...given];
    // What fails under one revision is not shown before the other has been tried.
    const ghdl = (command: string, ...rest: string[]): Promise<string> =>
      BuildFolder.open({ signal: scratch.options.signal }, (quiet) =>
        quiet.run('ghdl', [kit.ghdl, command, `--workdir=${scratch.folder}`, ...flags, ...rest], {
          env: libraryEnvironment(kit.folder),
        }),
      );
    try {
      await ghdl('-i', ...sources);
      for (const file of laterArchitectures(sources)) await ghdl('-a', file);
      const said = await ghdl('-m', ...(kit.links ? ['-o', scratch.path(PROGRAM)] : []), design.top);
      scratch.warnings += said.replace(/^(analyze|elaborate) .*\n/gm, '');
      scratch.options.log?.(scratch.warnings);
      return flags;
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      failures.push(error);
    }
  }
  const [first] = failures;
  scratch.options.log?.(first.output);
  const other = failures.length > 1 && firstLine(failures[1]) !== firstLine(first);
  const tried = other ? `. That is as VHDL-2008; as VHDL-93: ${firstLine(failures[1])}` : '';
  throw new BuildError(`the GHDL build failed: ${firstLine(first)}${tried}`, first.output);
}

/**
 * The sources that give an entity of another source one more architecture. VHDL binds the one that was analysed last,
 * and among imported ones GHDL would take any.
 */
function laterArchitectures(sources: readonly string[]): string[] {
  const units = sources.map((file) => {
    const code = fs.readFileSync(file, 'latin1').replace(/--.*/g, '').toLowerCase();
    const names = (pattern: RegExp): string[] => [...code.matchAll(pattern)].map(([, name]) => name);
    return { file, entities: names(/\bentity\s+(\w+)\s+is\b/g), bodies: names(/\barchitecture\s+\w+\s+of\s+(\w+)/g) };
  });
  const hasSeveral = (entity: string): boolean => units.filter(({ bodies }) => bodies.includes(entity)).length > 1;
  return units.flatMap(({ file, entities, bodies }) =>
    bodies.some((entity) => !entities.includes(entity) && hasSeveral(entity)) ? file : [],
  );
}

function firstLine({ output }: BuildError): string {
  const lines = output.split('\n').filter((line) => /^\S+:/.test(line) && !/:(warning|note):/.test(line));
  return lines[0]?.replace(/^\S*(ghdl[\w-]*|design): ?(error: )?/, '') ?? output.trim();
}

/** The index of each library that `-y` names, so that a change there makes a new build. */
const otherLibraries = ({ libraries }: Design): string[] =>
  libraries.flatMap((folder) =>
    fs
      .readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((name) => name.endsWith('.cf'))
      .map((name) => path.resolve(folder, name)),
  );

function refuseVerilogOptions({ defines, includes, native, libraries }: Design): void {
  if (defines.length > 0) throw new UserError(`-D ${defines[0]}: VHDL has no macros; -P NAME=VALUE sets a generic`);
  if (includes.length > 0) throw new UserError(`-I ${includes[0]}: VHDL includes no files; name each source`);
  if (native.length > 0)
    throw new UserError(`${native[0]}: --sim ghdl compiles no C; build it yourself, under \`qspi-cosim exec\``);
  const missing = libraries.find((folder) => !fs.existsSync(folder));
  if (missing !== undefined) throw new UserError(`-y: there is no folder ${missing}`);
}

/** `resolveDesign` wrote the value as Verilog would. GHDL takes a string bare, and a number in decimal. */
function asGeneric(setting: string): string {
  const [, name, value] = /^(.*?)=(.*)$/s.exec(setting) ?? [];
  const [, hex] = /^\d+'h(\w+)$/.exec(value) ?? [];
  return `-g${name}=${hex ? BigInt(`0x${hex}`) : /^".*"$/s.test(value) ? (JSON.parse(value) as string) : value}`;
}

const words = (list: readonly string[]): string => list.map(shellWord).join(' ');
