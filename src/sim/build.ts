/** Builds a design, or finds that it is built already. */
import fs from 'node:fs';
import path from 'node:path';
import { noFlash } from '../harness/no-flash.js';
import { writeFileAtomic } from '../support/atomic-file.js';
import { digest } from '../support/digest.js';
import { UserError } from '../support/errors.js';
import { packageVersion } from '../support/package.js';
import { BODIES, flagOf, keepsBody, lessBodyNotice } from './adapt/choice.js';
import { readNotes, suggestModels, type Adaptation } from './adapt/hook.js';
import { noSuchModule } from './adapt/outcome.js';
import type { Backend, Compiled } from './simulator.js';
import { entryPath, inTurn, prune, publish, useEntry } from './tools/cache.js';
import { findCocotb } from './cocotb.js';
import { resolveDesign, type Design } from './design/design.js';
import { filesThatMatter, fingerprint, usersFiles } from './design/dependencies.js';
import { contentsOf, moduleFiles } from './tools/shipped.js';
import { languageOf, loadSimulator, simulatorsOf } from './simulators.js';
import { BuildError, type Build, type BuildOptions, type BuildSpec, type Cocotb } from './spec.js';
import { survey, timescaleNotice, type Survey } from './design/survey.js';
import { BuildFolder } from './tools/build-folder.js';

/** Raise this when the same inputs come to be built in another way, so that older builds are not used. */
const RECIPE = 8;
const SURVEY = 'survey.json';
const ROOM_BYTES = 1 << 16;
const MOST_TRIES = 3;

/** What is cached beside a build, so that a run from the cache gives the same notices as the first. */
interface Kept extends Survey, Pick<Adaptation, 'reaches'> {
  readonly warnings: string;
}

/** A model that is replaced may be one that this simulator cannot compile, so a failed build is tried without its body. */
export async function build(spec: BuildSpec, options: BuildOptions = {}): Promise<Build> {
  return buildAsGiven(spec, options).catch(async (error: unknown) => {
    const whole = (spec.models ?? []).filter(keepsBody);
    // Do not retry after an error of our own: those have no compiler output, or begin with the flag.
    if (!(error instanceof BuildError) || whole.length === 0 || !error.output || error.message.startsWith('--'))
      throw error;
    for (const body of BODIES) {
      const models = spec.models?.map((model) => (whole.includes(model) ? { ...model, body } : model));
      const bare = await buildAsGiven({ ...spec, models }, { ...options, log: undefined }).catch(() => undefined);
      if (bare) return { ...bare, notices: [...bare.notices, lessBodyNotice(whole, body)] };
    }
    throw error;
  });
}

async function buildAsGiven(spec: BuildSpec, options: BuildOptions): Promise<Build> {
  const design = await adapted(await designOf(spec), spec, options);
  const cocotb = spec.cocotb ? await findCocotb(options) : undefined;
  const backend = await backendFor(spec, cocotb);
  const { sharesTimescale } = await loadSimulator(spec.sim);
  const { folder, cached, list } = await obtain(backend, 'compile', design, options, sharesTimescale);
  const { topFile, untimed, warnings, reaches } = JSON.parse(
    fs.readFileSync(path.join(folder, SURVEY), 'utf8'),
  ) as Kept;
  if (cached && warnings) options.log?.(warnings);
  // No notice for a cocotb test, which gives its own time units.
  const silent = untimed.length === 0 || !design.timescaleAssumed || spec.cocotb;
  const notices = [...(silent ? [] : [timescaleNotice(untimed, design.timescale, '--timescale')]), ...reaches];
  const command = backend.command(design, folder);
  const files = (): string[] => usersFiles(design, fs.readFileSync(list, 'utf8').split('\n'));
  const { top, wave, models } = design;
  return { sim: spec.sim, top, topFile, command, wave, cocotb, models, warnings, notices, cached, files };
}

/** A folder that describes the top module's ports, for the simulator's `Driver` to read. */
export async function elaborate(spec: BuildSpec, options: BuildOptions = {}): Promise<string> {
  return (await obtain(await backendFor(spec), 'elaborate', await designOf(spec), options)).folder;
}

async function designOf(spec: BuildSpec): Promise<Design> {
  for (const file of spec.sources ?? []) refuseLanguage(file, spec.sim);
  const design = await resolveDesign(spec);
  for (const file of design.sources) refuseLanguage(file, spec.sim);
  return design;
}

function refuseLanguage(file: string, sim: string): void {
  const language = languageOf(file);
  const able: string[] = language ? simulatorsOf(language) : [sim];
  if (able.includes(sim)) return;
  const way = able.length > 0 ? `--sim ${able[0]} does` : '`qspi-cosim check` reads its waveform';
  throw new UserError(`${file} is ${language}, which --sim ${sim} does not build; ${way}`);
}

async function backendFor(spec: BuildSpec, cocotb?: Cocotb): Promise<Backend> {
  return (await loadSimulator(spec.sim)).backend(spec, cocotb);
}

async function adapted(design: Design, { sim, buses = [] }: BuildSpec, options: BuildOptions): Promise<Design> {
  const { filterFlags, busFlags, title } = await loadSimulator(sim);
  const flags = [...((await busFlags?.(buses)) ?? []), ...design.flags];
  if (design.models.length === 0) return { ...design, flags };
  if (!filterFlags) {
    const way = 'instantiate qspi_cosim_flash in the bench, or in an architecture of your model as docs/vhdl.md shows';
    throw new UserError(`${flagOf(design.models[0])}: a model cannot be adapted under ${title}; ${way}`);
  }
  return { ...design, flags: [...(await filterFlags(design.models, options)), ...flags] };
}

/** Rejects a design that could never pass, before the slow part of its build. */
async function vet(design: Design, scratch: BuildFolder, read: readonly string[]): Promise<void> {
  const { met } = readNotes(scratch.notes);
  const absent = design.models.find(({ module }) => !met.includes(module));
  if (absent) throw new BuildError(`${flagOf(absent)}: ${noSuchModule(await suggestModels(read))}`, '');
}

/** If `--replace` or `--watch` broke the build, fails with our own message, which says what to do. */
async function checked(
  building: Promise<Compiled>,
  design: Design,
  scratch: BuildFolder,
): Promise<Compiled & Adaptation> {
  const compiled = await building.catch((error: unknown) => {
    const { problem } = readNotes(scratch.notes);
    throw error instanceof BuildError && problem !== undefined ? new BuildError(problem, error.output) : error;
  });
  await vet(design, scratch, compiled.read);
  return { ...compiled, ...readNotes(scratch.notes) };
}

/**
 * The request's key finds the list of files that its last build read. The key and those files' contents then find the
 * build.
 */
async function obtain(
  backend: Backend,
  step: 'compile' | 'elaborate',
  design: Design,
  options: BuildOptions,
  shared = false,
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

  /**
   * Returns nothing if a file changed while it was being read, since that build would be cached under the wrong
   * contents.
   */
  const attempt = async (scratch: BuildFolder): Promise<string | undefined> => {
    const began = fs.statSync(scratch.write('began', '')).ctimeMs;
    const early = async (read: readonly string[]): Promise<void> => {
      await vet(design, scratch, read);
      if (design.needsFlash && !read.some((file) => path.basename(file).startsWith('qspi_cosim_')))
        throw new BuildError(noFlash(await suggestModels(read)), '');
    };
    const compiled = await checked((backend[step] ?? backend.compile)(design, scratch, early), design, scratch);
    // iverilog does not notice a full disk, so check for room here and never cache a truncated output.
    scratch.write('room', ' '.repeat(ROOM_BYTES));
    const read = [...new Set(compiled.read)];
    const folder = folderFor(read);
    const found: Kept = {
      ...survey(design, design.top, shared),
      reaches: compiled.reaches,
      warnings: scratch.warnings,
    };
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
