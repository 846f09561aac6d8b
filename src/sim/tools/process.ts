/**
 * Child processes that cannot outlive us, and have a wall-clock limit. They are started without execa, which would add
 * nothing here but an eighth to the start-up of every run.
 */
import { spawn, type ChildProcess, type ChildProcessByStdio } from 'node:child_process';
import { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { causeOf, UserError } from '../../support/errors.js';

/** How long a process has after SIGTERM to write out its waveform and its last pin changes. */
const GRACE_MS = 1000;
/** Node fires a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * No handler runs when Node is killed outright, but its pipes close. So a guard shell waits on one, and then ends the
 * child's process group. With `$1` it also ends the other groups in the child's session, such as `timeout` makes. If
 * Node dies before it has sent the child's id, the shell finds the child by an environment variable.
 */
const GUARD = `
read -r leaders || leaders=$(grep -lsxz "QSPI_COSIM_GUARD=$$" /proc/[0-9]*/environ | cut -d/ -f3)
read -r farewell
for leader in $leaders; do
  kill -s KILL -- "-$leader"
  [ -z "$1" ] || pkill -KILL -s "$leader"
done
shift
[ -n "$farewell" ] || rm -rf -- "$@"`;

export type StreamName = 'stdout' | 'stderr';

export interface ProcessOptions {
  readonly cwd?: string;
  /** Over our own environment; `undefined` removes a variable. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly stdin?: 'inherit' | 'ignore';
  readonly timeoutMs: number;
  readonly signal?: AbortSignal;
  /** While a returned promise is pending, no more is read from that stream. */
  readonly output: (chunk: Buffer, stream: StreamName) => Promise<void> | undefined;
  /** Removed if this process dies while the child runs. */
  readonly folders?: readonly string[];
  /** The command is the user's own, and may start process groups. */
  readonly foreign?: boolean;
}

export interface Ending {
  readonly exitCode?: number;
  readonly signal?: string;
  /** Set if we ended it. */
  readonly endedFor?: 'time-out' | 'abort' | 'stop';
}

export interface Child {
  readonly pid: number;
  /** Settles once the process and all that it started are gone, and their output is read. */
  readonly ended: Promise<Ending>;
  stop(): void;
  /** Whether the child keeps Node from exiting. */
  keepAlive(keep: boolean): void;
}

export async function startProcess([file, ...args]: readonly string[], options: ProcessOptions): Promise<Child> {
  const { cwd, env, stdin = 'ignore' } = options;
  // A signal of its own, since Node warns when many compilers listen to one.
  const signal = options.signal && AbortSignal.any([options.signal]);
  signal?.throwIfAborted();
  const guardArgs = ['-c', GUARD, 'qspi-cosim-guard', options.foreign ? 'session' : '', ...(options.folders ?? [])];
  const guard = spawn('/bin/sh', guardArgs, { detached: true, cwd: '/', stdio: ['pipe', 'ignore', 'ignore'] });
  const guardClosed = closing(guard);
  guard.stdin.on('error', () => undefined);
  const refuse = async (cause: unknown): Promise<never> => {
    guard.stdin.end('\ndone\n');
    await guardClosed;
    throw new UserError(`cannot start ${file}: ${whyNotStarted(file, cause)}`);
  };
  let child: ChildProcessByStdio<null, Readable, Readable>;
  try {
    const variables = { ...process.env, ...env, QSPI_COSIM_GUARD: String(guard.pid) };
    child = spawn(file, args, { detached: true, cwd, env: variables, stdio: [stdin, 'pipe', 'pipe'] });
  } catch (error) {
    return refuse(error);
  }
  const closed = closing(child);
  const { pid } = child;
  if (pid === undefined) return refuse(await closed);
  guard.stdin.write(`${pid}\n`);

  let endedFor: Ending['endedFor'];
  let running = true;
  const timers = [setTimeout(() => end('time-out'), Math.min(options.timeoutMs, LONGEST_TIMER_MS))];
  const end = (reason: Ending['endedFor']): void => {
    if (!running || endedFor !== undefined) return;
    endedFor = reason;
    keepAlive(true);
    signalGroup(pid, 'SIGTERM');
    timers.push(setTimeout(() => signalGroup(pid, 'SIGKILL'), GRACE_MS));
  };
  const abort = (): void => end('abort');
  signal?.addEventListener('abort', abort);
  const streams = (['stdout', 'stderr'] as const).map((name) => relay(child[name], name, options.output));

  const finish = async (): Promise<Ending> => {
    const ending = await new Promise<Ending>((resolve) =>
      child.once('exit', (code, name) => resolve({ exitCode: code ?? undefined, signal: name ?? undefined, endedFor })),
    );
    running = false;
    timers.forEach(clearTimeout);
    signal?.removeEventListener('abort', abort);
    signalGroup(pid, 'SIGKILL');
    guard.stdin.end('done\n');
    await Promise.all([guardClosed, drain(closed, streams)]);
    return ending;
  };
  const keepAlive = (keep: boolean): void => {
    const pipes = [guard.stdin, ...streams].filter((pipe) => pipe instanceof Socket);
    for (const handle of [child, guard, ...pipes, ...timers]) handle[keep ? 'ref' : 'unref']();
  };
  return { pid, ended: finish(), stop: () => end('stop'), keepAlive };
}

/** Settles once the process and its pipes are gone, or with the reason why it never started. */
function closing(child: ChildProcess): Promise<unknown> {
  return new Promise((resolve) => child.on('error', resolve).once('close', resolve));
}

function signalGroup(leader: number, name: NodeJS.Signals): void {
  try {
    process.kill(-leader, name);
  } catch {
    // The group is empty already.
  }
}

function relay(stream: Readable, name: StreamName, output: ProcessOptions['output']): Readable {
  return stream.on('data', (chunk: Buffer) => {
    const ready = output(chunk, name);
    if (ready === undefined) return;
    stream.pause();
    void ready.then(() => stream.resume());
  });
}

/** Waits for the end of the output, but not for a daemon that left the session and keeps the pipes open. */
async function drain(closed: Promise<unknown>, streams: readonly Readable[]): Promise<void> {
  const done = closed.then(() => true);
  for (let idle = 0; !(await Promise.race([done, sleep(GRACE_MS, false, { ref: false })]));) {
    idle = streams.some((stream) => stream.isPaused()) ? 0 : idle + 1;
    if (idle === 2) streams.forEach((stream) => stream.destroy());
  }
}

function whyNotStarted(file: string, cause: unknown): string {
  if ((cause as NodeJS.ErrnoException | undefined)?.code !== 'ENOENT') return causeOf(cause);
  if (/^\w+=/.test(file)) return 'that is no program; to set a variable, put `env` before it';
  if (/^[^/]*\s/.test(file)) return 'that is no program; leave out the quotes, or put `sh -c` before them';
  return file.includes('/') ? causeOf(cause) : 'it is not on the PATH';
}
