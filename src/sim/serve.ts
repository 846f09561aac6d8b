/** Serves the flash to one command, and judges how that command ended. */
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import type { Writable } from 'node:stream';
import { Bridge } from './bridge/server.js';
import { explain } from '../harness/explain.js';
import type { Outcome } from '../harness/results/result.js';
import type { Session } from '../harness/session.js';
import { causeOf, UserError } from '../support/errors.js';
import { judgeEnding, notedEndings, OutputWatch } from './ending.js';
import { startProcess, type Child, type ProcessOptions, type StreamName } from './tools/process.js';
import type { Simulator } from './simulator.js';
import { DEFAULT_TIMEOUT_MS } from './spec.js';
import { scratchFolder } from './tools/build-folder.js';

export interface ServeOptions extends Pick<ProcessOptions, 'env' | 'stdin' | 'signal'> {
  /** Made if it is missing. */
  readonly cwd?: string;
  /** On the wall clock. May be Infinity. */
  readonly timeoutMs?: number;
  /** By default the output goes to ours. */
  readonly output?: (chunk: Buffer, stream: StreamName) => void;
  readonly bridge?: Parameters<typeof Bridge.open>[1];
}

/** What differs between a simulator of our building, a cocotb run and a command of the user's own. */
export interface Launch extends Pick<ProcessOptions, 'foreign'> {
  /** What messages call it. */
  readonly name: string;
  readonly command: readonly string[];
  /** Those that it may run. */
  readonly simulators: readonly Simulator[];
  /** Further arguments, given the same folder as `env`. */
  readonly args?: (folder: string) => readonly string[];
  /** Its environment, given a private folder that lasts until `conclude` has returned. */
  readonly env?: (folder: string) => ProcessOptions['env'];
  /** May change the outcome after the process has ended. */
  readonly conclude?: (outcome: Outcome, after: Aftermath) => Promise<Outcome> | Outcome;
}

export interface Aftermath extends Pick<Bridge, 'adapted'> {
  readonly folder: string;
  /** We ended the process. */
  readonly cutShort: boolean;
}

export interface Running extends Pick<Child, 'pid' | 'keepAlive'> {
  readonly bridge: Bridge;
  /** Settles when the process is gone and the session has all its pin changes. */
  readonly done: Promise<Outcome>;
  /** Ends the process, which is then no error. */
  stop(): Promise<Outcome>;
}

export async function serve(launch: Launch, session: Session, options: ServeOptions): Promise<Running> {
  const { cwd, stdin, timeoutMs = DEFAULT_TIMEOUT_MS } = options;
  if (cwd !== undefined) makeFolder(cwd);
  const { command, foreign } = launch;
  const watch = new OutputWatch(launch.simulators.map(({ messages }) => messages));
  const bridge = await Bridge.open(session, options.bridge);
  const signal = AbortSignal.any([bridge.signal, ...(options.signal ? [options.signal] : [])]);
  const output: ProcessOptions['output'] = (chunk, stream) => {
    if (stream === 'stdout') watch.read(chunk);
    else watch.readErrors(chunk);
    if (!options.output) return forward(chunk, process[stream], signal);
    options.output(chunk, stream);
    return undefined;
  };
  // The bridge's folder is removed when it closes, which is too soon for `conclude`.
  let folder = bridge.folder;
  const removeFolder = (): void => fs.rmSync(folder, { recursive: true, force: true });
  const endings = (): string => path.join(folder, 'endings');
  let child: Child;
  try {
    folder = scratchFolder();
    const env = {
      ...options.env,
      ...launch.env?.(folder),
      ...bridge.env,
      QSPI_COSIM_FAIL_ON: session.settings.failOn,
      QSPI_COSIM_ENDINGS: endings(),
    };
    const folders = [bridge.folder, folder];
    child = await startProcess([...command, ...(launch.args?.(folder) ?? [])], {
      cwd,
      env,
      stdin,
      timeoutMs,
      signal,
      output,
      folders,
      foreign,
    });
  } catch (error) {
    await bridge.close();
    removeFolder();
    throw error;
  }

  const finish = async (): Promise<Outcome> => {
    try {
      const ending = await child.ended;
      await bridge.close();
      if (!watch.atLineStart) await output(Buffer.from('\n'), 'stdout');
      const outcome = signal.aborted
        ? { error: explain(signal.reason) }
        : judgeEnding({ ...launch, ending, watch, noted: notedEndings(endings()), stats: bridge.stats, timeoutMs });
      const [{ adapted }, cutShort] = [bridge, ending.endedFor !== undefined];
      return (await launch.conclude?.(outcome, { folder, cutShort, adapted })) ?? outcome;
    } finally {
      removeFolder();
    }
  };
  const done = finish();
  const keepAlive = (keep: boolean): void => [child, bridge].forEach((part) => part.keepAlive(keep));
  const stop = (): Promise<Outcome> => {
    keepAlive(true);
    child.stop();
    return done;
  };
  return { pid: child.pid, bridge, done, stop, keepAlive };
}

export function makeFolder(folder: string): void {
  try {
    fs.mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw new UserError(`cannot make the folder ${folder}: ${causeOf(error)}`);
  }
}

/** A slow reader holds the simulator back, so that its output does not pile up in our memory. */
function forward(chunk: Buffer, to: Writable, signal: AbortSignal): Promise<void> | undefined {
  if (to.write(chunk) || to.destroyed || signal.aborted) return undefined;
  return once(to, 'drain', { signal }).then(ignore, ignore);
}

const ignore = (): void => undefined;
