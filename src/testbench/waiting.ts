/** Waits that end in an error when their time is up. */
import { labelled, UserError } from '../support/errors.js';
import { formatTime, parseTime, plural } from '../support/units.js';
import { toText } from './bits.js';
import { bitsAt, DriverJob, STATUS, type Net, type Wait } from './job.js';
import type { Scheduler } from './scheduler.js';

export interface WaitOptions {
  /** In simulated time, such as "50us". Where edges are counted it applies to each. Default: the `waitLimit`. */
  readonly timeout?: string;
}

/** A wait, a bus transfer or a poll took longer than its time-out. The simulation can go on. */
export class TimeoutError extends Error {
  override readonly name = 'TimeoutError';
}

/** What signals, clocks and bus drivers share. */
export interface Context {
  readonly scheduler: Scheduler;
  readonly waitLimitPs: number;
  /** One list for each scoreboard read that is under way. It collects the errors for X and Z, which then read as 0. */
  readonly excusing: Error[][];
  /** Adds the flashes' findings so far to an error that is about to be thrown. */
  readonly withFindings: (error: Error) => Error;
}

export function timeOf(written: string, what: string): number {
  return labelled(what, () => parseTime(String(written)));
}

export function timeoutOf(context: Context, { timeout }: WaitOptions): number {
  return timeout === undefined ? context.waitLimitPs : timeOf(timeout, 'timeout');
}

export function countOf(count: number, what: string): number {
  if (Number.isInteger(count) && count >= 0 && count < 2 ** 32) return count;
  throw new UserError(`${what}: ${count} is not a whole number from 0 to 2^32 - 1`);
}

export function reportUnknown(context: Context, error: Error): void {
  if (context.excusing.length === 0) throw context.withFindings(error);
  for (const errors of context.excusing) if (errors.length === 0) errors.push(error);
}

export async function delay({ scheduler }: Context, ps: number): Promise<void> {
  const job = new DriverJob();
  job.delay(ps);
  await scheduler.run(job);
}

export async function waitFor({ scheduler, withFindings }: Context, wait: Wait): Promise<void> {
  if (wait.count === 0) return;
  const job = new DriverJob();
  job.wait(wait);
  const { status } = await scheduler.run(job);
  if (status === STATUS.timedOut) throw withFindings(new TimeoutError(await describeTimeout(scheduler, wait)));
}

/** What was waited for, and how those signals stand now. */
export async function describeTimeout(scheduler: Scheduler, wait: Wait): Promise<string> {
  const { edge, conditions = [], any, count = 1 } = wait;
  const watched = conditions.length > 0 ? conditions.map(({ net }) => net) : edge ? [edge.net] : [];
  const job = new DriverJob();
  const slots = watched.map((net) => job.get(net));
  const { results } = await scheduler.run(job);

  const wanted = conditions.map(({ net, pattern }) => {
    const text = typeof pattern === 'number' ? pattern.toString(2) : toText(pattern, net.width).replaceAll('z', '?');
    return `${net.name} = ${show(text, net)}`;
  });
  const edges =
    edge && `${count === 1 ? `a ${edge.kind} edge` : plural(count, `${edge.kind} edge`)} of ${edge.net.name}`;
  const what = [wanted.join(any ? ' or ' : ' and '), edges].filter(Boolean).join(' at ');
  const now = slots.map(
    (slot) => `${slot.net.name} is ${show(toText(bitsAt(results, slot), slot.net.width), slot.net)}`,
  );
  return `waited ${formatTime(wait.timeoutPs)} for ${what}; at ${formatTime(scheduler.nowPs)} ${now.join(' and ')}`;
}

function show(bits: string, { width }: Net): string {
  return width > 1 && /^[01]+$/.test(bits) ? `0x${BigInt(`0b${bits}`).toString(16)}` : bits;
}
