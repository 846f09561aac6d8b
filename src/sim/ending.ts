/** Tells a bench that failed, which is exit 1, from a run that could not be checked to its end, which is exit 2. */
import { constants } from 'node:os';
import type { Bridge } from './bridge/server.js';
import type { Outcome } from '../harness/results/result.js';
import { plural } from '../support/units.js';
import type { Message, Messages } from './simulator.js';
import type { Ending } from './tools/process.js';

/** Lines longer than this are cut, so that memory does not grow with a bench that never ends one. */
const LINE_CHARS = 2000;
const COCOTB_UNKNOWN_NAME = /AttributeError: (\S+) contains no (?:child )?object named (\w+)/;

/** Reads a simulator's output for failures that its exit code does not tell: vvp exits 0 after `$error`. */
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
  /** For each instance in which a cocotb test looked for a name in vain, that name. */
  readonly unknownNames = new Map<string, string>();

  constructor(messages: readonly Messages[]) {
    this.worthReading = new RegExp([...messages.map(({ pattern }) => pattern.source), 'object named '].join('|'));
    this.buildFaults = messages.flatMap(({ buildFault }) => buildFault ?? []);
    this.readers = messages.map(({ reader }) => reader());
  }

  get failure(): string | undefined {
    return this.count > 1 ? `${this.first} (and ${this.count - 1} more)` : this.first;
  }

  get atLineStart(): boolean {
    return this.rest === '';
  }

  /** Latin-1 keeps a character that two chunks share; a message is decoded when it is kept. */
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
    const unknown = COCOTB_UNKNOWN_NAME.exec(line);
    if (unknown) this.unknownNames.set(unknown[1], unknown[2]);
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

interface Evidence {
  readonly name: string;
  /** The process was a command of the user's own, with any number of simulators under it. */
  readonly foreign?: boolean;
  readonly ending: Ending;
  readonly watch: OutputWatch;
  readonly stats: Bridge['stats'];
  readonly timeoutMs: number;
}

export function judgeEnding(evidence: Evidence): Outcome {
  const { endedFor } = evidence.ending;
  const error = endedFor === 'stop' ? undefined : whyUnchecked(evidence);
  const complete = error === undefined && endedFor === undefined;
  return { error, benchFailure: evidence.watch.failure ?? (complete ? whyFailed(evidence) : undefined) };
}

function whyFailed({ name, foreign, ending: { exitCode } }: Evidence): string | undefined {
  if (exitCode === 0) return undefined;
  // vvp does not say why it exits with 1.
  return `${name} exited with code ${exitCode}${!foreign && exitCode === 1 ? ', as it does on $stop' : ''}`;
}

function whyUnchecked({ name, foreign, ending, watch, stats, timeoutMs }: Evidence): string | undefined {
  if (ending.endedFor === 'time-out') {
    const advice = 'if it needs longer, raise --timeout; if not, look for a missing $finish or a loop with no delay';
    return `${name} was still running after ${timeoutMs / 1000} s; ${advice}`;
  }
  const signal = signalOf(ending);
  // Older Verilators abort on $stop and $fatal.
  if (signal !== undefined && !(signal === 'SIGABRT' && watch.failure)) return `${name} was ended by ${signal}`;
  if (watch.fault !== undefined && ending.exitCode !== 0 && (!foreign || stats.connections > 0)) return watch.fault;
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
