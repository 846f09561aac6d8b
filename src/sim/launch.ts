/** Runs a build against the flash. */
import fs from 'node:fs';
import path from 'node:path';
import type { Outcome } from '../harness/results/result.js';
import type { Session } from '../harness/session.js';
import { causeOf, UserError } from '../support/errors.js';
import { suggestModels } from './adapt/hook.js';
import { judgeModels } from './adapt/outcome.js';
import { cocotbLaunch } from './cocotb.js';
import { makeFolder, serve, type Launch, type Running, type ServeOptions } from './serve.js';
import { loadSimulator } from './simulators.js';
import type { Build } from './spec.js';

export type { Running };

export interface LaunchOptions extends ServeOptions {
  /** With or without the +. */
  readonly plusargs?: readonly string[];
  /** Passed to the program that runs the simulation. */
  readonly runFlags?: readonly string[];
  /** The VCD file to dump, relative to our working folder. The build needs `wave`. */
  readonly wave?: string;
  /** The Python modules that hold the tests. The build needs `cocotb`. */
  readonly cocotb?: readonly string[];
}

export async function start(build: Build, session: Session, options: LaunchOptions = {}): Promise<Running> {
  for (const notice of build.notices) session.notice(notice);
  const simulator = await loadSimulator(build.sim);
  const [program, ...args] = build.command;
  const plusargs = (options.plusargs ?? []).map((plusarg) => (plusarg.startsWith('+') ? plusarg : `+${plusarg}`));
  const command = [program, ...(options.runFlags ?? []), ...args, ...plusargs];
  const wave = options.wave === undefined ? undefined : emptied(options.wave, build);
  const cocotb = build.cocotb && cocotbLaunch(simulator, build, build.cocotb, options.cocotb ?? []);
  const conclude: Launch['conclude'] = async (ended, after) => {
    const tested = (await cocotb?.conclude?.(ended, after)) ?? ended;
    const bench = { choices: build.models, suggest: () => suggestModels(build.files()) };
    const outcome = await judgeModels(tested, after, session, bench);
    return { ...outcome, error: outcome.error ?? (after.cutShort ? undefined : whyNoWave(options.wave)) };
  };
  return serve(
    {
      name: 'the simulator',
      command,
      args: (folder) => (wave === undefined ? [] : simulator.waveArguments(inAscii(wave, folder), build.cocotb)),
      simulators: [simulator],
      env: cocotb?.env,
      conclude,
    },
    session,
    options,
  );
}

export async function launch(build: Build, session: Session, options: LaunchOptions = {}): Promise<Outcome> {
  return (await start(build, session, options)).done;
}

/** Gives its absolute path. */
function emptied(wave: string, build: Build): string {
  if (!build.wave) throw new UserError(`cannot dump ${wave}: the design was built without \`wave\``);
  const file = path.resolve(wave);
  makeFolder(path.dirname(file));
  try {
    // Verilator says nothing when it cannot open the file, and an earlier run's waveform would be taken for this one's.
    fs.writeFileSync(file, '');
  } catch (error) {
    throw new UserError(`cannot write ${wave}: ${causeOf(error)}`);
  }
  return file;
}

/** Icarus rejects any other name, and then writes over dump.vcd. So such a file is reached through a link. */
function inAscii(file: string, folder: string): string {
  if (/^[ -~]*$/.test(file)) return file;
  const link = path.join(folder, 'wave.vcd');
  fs.symlinkSync(file, link);
  return link;
}

function whyNoWave(wave: string | undefined): string | undefined {
  const stat = wave === undefined ? undefined : fs.statSync(wave, { throwIfNoEntry: false });
  if (!stat?.isFile() || stat.size > 0) return undefined;
  return `--wave: the simulator wrote nothing to ${wave}; another flag, the environment or the bench has turned its dump off or sent it elsewhere`;
}
