/** Tells a bench that failed, which is exit 1, from a run that could not be checked to its end, which is exit 2. */
import fs from 'node:fs';
import { constants } from 'node:os';
import type { Bridge } from './bridge/server.js';
import type { Outcome } from '../harness/results/result.js';
import { plural } from '../support/units.js';
import type { Message, Messages } from './simulator.js';
import type { Ending } from './tools/process.js';

/** Lines longer than this are cut, so that memory does not grow with a bench that never ends one. */
const LINE_CHARS = 2000;

/** Watches a simulator's output for failure messages, also in a simulation that has no shim. */
export class OutputWatch {
  /** The first `$error`, `$fatal`, `$stop` or failed assertion. */
  private first: string | undefined;
  private count = 0;
  private rest = '';
  private readonly worthReading: RegExp;
  private readonly readers: ((line: string) => Message | undefined)[];
  private readonly buildFaults: NonNullable<Messages['buildFault']>[];
  /** Why the simulator gave up, as on a loop that does not settle. */
  fault: string | undefined;
  /** What the user's own build lacks. */
  buildFault: string | undefined;

  constructor(messages: readonly Messages[]) {
    this.worthReading = new RegExp(messages.map(({ pattern }) => pattern.source).join('|'));
    this.buildFaults = messages.flatMap(({ buildFault }) => buildFault ?? []);
    this.readers = messages.map(({ reader }) => reader());
  }

  get failure(): string | undefined {
    return this.count > 1 ? `${this.first} (and ${this.count - 1} more)` : this.first;
  }

  get atLineStart(): boolean {
    return this.rest === '';
  }

  /** Latin-1 preserves a character that is split between two chunks. A message is decoded only when it is kept. */
  read(chunk: Buffer): void {
    this.readErrors(chunk);
    const text = this.rest + chunk.toString('latin1');
    const end = text.lastIndexOf('\n');
    this.rest = this.shorten(text.slice(end + 1));
    if (end < 0 || !this.worthReading.test(text)) return;
    for (const line of text.slice(0, end).split('\n')) {
      if (this.worthReading.test(line)) this.readLine(Buffer.from(this.shorten(line), 'latin1').toString());
    }
  }

  /** Only a failed build is read from the error stream. */
  readErrors(chunk: Buffer): void {
    this.buildFault ??= this.buildFaults.find(({ sign }) => chunk.includes(sign))?.advice;
  }

  private readLine(line: string): void {
    for (const { kind, text } of this.readers.flatMap((read) => read(line) ?? [])) {
      if (kind === 'fault') this.fault ??= text;
      else this.first ??= text;
      if (kind === 'failure') this.count++;
    }
  }

  private shorten(line: string): string {
    if (line.length <= LINE_CHARS) return line;
    const found = line.search(this.worthReading);
    const start = found < 0 ? line.length - LINE_CHARS : found;
    return line.slice(start, start + LINE_CHARS);
  }
}

/** What the shims noted from inside their simulations, in lines such as `failure tb.v:9: $stop` and `signal SIGTERM`. */
export function notedEndings(file: string): Evidence['noted'] {
  const text = fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : '';
  return { failure: /^failure (.*)/m.exec(text)?.[1], signal: /^signal (.*)/m.exec(text)?.[1] };
}

interface Evidence {
  readonly name: string;
  /** The process was a command of the user's own, with any number of simulators under it. */
  readonly foreign?: boolean;
  readonly ending: Ending;
  readonly watch: OutputWatch;
  readonly noted: { readonly failure?: string; readonly signal?: string };
  readonly stats: Bridge['stats'];
  readonly timeoutMs: number;
}

export function judgeEnding(evidence: Evidence): Outcome {
  const { endedFor } = evidence.ending;
  const error = endedFor === 'stop' ? undefined : whyUnchecked(evidence);
  const complete = error === undefined && endedFor === undefined;
  const { watch, noted } = evidence;
  const failure = watch.failure ?? (watch.fault === undefined ? noted.failure : undefined);
  return { error, benchFailure: failure ?? (complete ? whyFailed(evidence) : undefined) };
}

function whyFailed({ name, ending: { exitCode } }: Evidence): string | undefined {
  return exitCode === 0 ? undefined : `${name} exited with code ${exitCode}`;
}

function whyUnchecked({ name, foreign, ending, watch, noted, stats, timeoutMs }: Evidence): string | undefined {
  if (ending.endedFor === 'time-out') {
    const advice = 'if it needs longer, raise --timeout; if not, look for a missing $finish or a loop with no delay';
    return `${name} was still running after ${timeoutMs / 1000} s; ${advice}`;
  }
  if (noted.signal !== undefined)
    return `${foreign ? `a simulation under ${name}` : name} was ended by ${noted.signal}`;
  const signal = signalOf(ending);
  // Older Verilators abort on $stop and $fatal.
  if (signal !== undefined && !(signal === 'SIGABRT' && (watch.failure ?? noted.failure) && !watch.fault))
    return `${name} was ended by ${signal}`;
  if (watch.fault !== undefined && (ending.exitCode !== 0 || noted.failure) && (!foreign || stats.connections > 0))
    return watch.fault;
  const lost = stats.crashes + stats.unfinished;
  if (lost > 0 && !foreign) return `${name} crashed, with exit code ${ending.exitCode}`;
  if (lost > 0) return `${plural(lost, 'simulation')} under ${name} crashed, or had not finished when it ended`;
  if (foreign && watch.buildFault !== undefined && stats.connections === 0) return watch.buildFault;
  if (foreign && ending.exitCode !== 0 && stats.connections === 0) {
    return `${name} exited with code ${ending.exitCode} before any flash connected; its output says why`;
  }
  return undefined;
}

/** A shell reports a signal as 128 and its number. */
function signalOf({ signal, exitCode }: Ending): string | undefined {
  return signal ?? Object.entries(constants.signals).find(([, number]) => number + 128 === exitCode)?.[0];
}
