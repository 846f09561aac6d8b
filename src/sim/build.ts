/** Builds a design, or finds that it is built already. */
import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomic } from '../support/atomic-file.js';
import { digest } from '../support/digest.js';
import { UserError } from '../support/errors.js';
import { abridged } from '../support/lists.js';
import { packageVersion } from '../support/package.js';
import type { Backend } from './simulator.js';
import { entryPath, inTurn, prune, publish, useEntry } from './tools/cache.js';
import { findCocotb } from './cocotb.js';
import { resolveDesign, type Design } from './design/design.js';
import { filesThatMatter, fingerprint, usersFiles } from './design/dependencies.js';
import { contentsOf, moduleFiles } from './tools/shipped.js';
import { loadSimulator } from './simulators.js';
import type { Build, BuildOptions, BuildSpec, Cocotb } from './spec.js';
import { survey, type Survey } from './design/survey.js';
import { BuildFolder } from './tools/build-folder.js';

/** Raise this when the same inputs come to be built in another way, so that older builds are not used. */
const RECIPE = 6;
const SURVEY = 'survey.json';
const ROOM_BYTES = 1 << 16;
const MOST_TRIES = 3;
const MOST_NAMES = 3;

export async function build(spec: BuildSpec, options: BuildOptions = {}): Promise<Build> {
  const design = await resolveDesign(spec);
  const cocotb = spec.cocotb ? await findCocotb(options) : undefined;
  const backend = await backendFor(spec, cocotb);
  const { folder, cached, list } = await obtain(backend, 'compile', design, options);
  const { topFile, untimed } = JSON.parse(fs.readFileSync(path.join(folder, SURVEY), 'utf8')) as Survey;
  // A test that keeps time from outside gives its own units.
  const silent = untimed.length === 0 || !design.timescaleAssumed || spec.cocotb;
  const notices = silent ? [] : [timescaleNotice(untimed, design.timescale)];
  const command = backend.command(design, folder);
  const files = (): string[] => usersFiles(design, fs.readFileSync(list, 'utf8').split('\n'));
  return { sim: spec.sim, top: spec.top, topFile, command, wave: design.wave, cocotb, notices, cached, files };
}

/** A folder that describes the top module's ports: `design.vvp` from Icarus, NETLIST from Verilator. */
export async function elaborate(spec: BuildSpec, options: BuildOptions = {}): Promise<string> {
  return (await obtain(await backendFor(spec), 'elaborate', await resolveDesign(spec), options)).folder;
}

async function backendFor(spec: BuildSpec, cocotb?: Cocotb): Promise<Backend> {
  return (await loadSimulator(spec.sim)).backend(spec, cocotb);
}

function timescaleNotice(files: readonly string[], timescale: string): string {
  const names = abridged(files, MOST_NAMES);
  return `no \`timescale in ${names}: ${timescale} is assumed, and every time in this report rests on that; --timescale states it`;
}

/**
 * The request's key leads to the list of files that its last build read, and the two with those files' contents
 * lead to the build.
 */
async function obtain(
  backend: Backend,
  step: 'compile' | 'elaborate',
  design: Design,
  options: BuildOptions,
): Promise<{ folder: string; cached: boolean; list: string }> {
  const paths = [...design.sources, ...design.includes, ...design.libraries].map((name) => path.resolve(name));
  const ours = [RECIPE, packageVersion(), contentsOf(moduleFiles())];
  const key = digest(step, backend.identity, design, paths, ours);
  const list = entryPath('inputs', key);
  const folderFor = (read: readonly string[]): string =>
    entryPath('builds', digest(key, read, fingerprint(filesThatMatter(design, read))));
  const lookUp = (): { folder: string; cached: boolean } | undefined => {
    const folder = useEntry(list) ? folderFor(fs.readFileSync(list, 'utf8').split('\n')) : undefined;
    return folder !== undefined && useEntry(folder) ? { folder, cached: true } : undefined;
  };

  /** Gives nothing if a file changed while it was being read: that build would be filed under the wrong contents. */
  const attempt = async (scratch: BuildFolder): Promise<string | undefined> => {
    const began = fs.statSync(scratch.write('began', '')).ctimeMs;
    const compiled = await backend[step](design, scratch);
    // iverilog does not notice a full disk, and what it cut short must not be kept.
    scratch.write('room', ' '.repeat(ROOM_BYTES));
    const read = [...new Set(compiled.read)];
    const [folder, found] = [folderFor(read), survey(design, read)];
    const changed = filesThatMatter(design, read).map((file) => fs.statSync(file).ctimeMs);
    if (changed.some((time) => time > began && time <= Date.now())) return undefined;
    await publish(folder, (draft) => {
      for (const name of compiled.products) fs.copyFileSync(scratch.path(name), path.join(draft, name));
      fs.writeFileSync(path.join(draft, SURVEY), JSON.stringify(found));
    });
    writeFileAtomic(list, read.join('\n'));
    prune(path.dirname(list));
    return folder;
  };
  const make = async (): Promise<{ folder: string; cached: boolean }> => {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const folder = await BuildFolder.open(options, attempt);
      if (folder !== undefined) return { folder, cached: false };
    }
    throw new UserError(`the sources changed during each of ${MOST_TRIES} builds; run again when they are at rest`);
  };
  return { ...(lookUp() ?? (await inTurn(list, options.signal, async () => lookUp() ?? (await make())))), list };
}
