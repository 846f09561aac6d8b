/** Times whole processes, taking turns so that a change in the machine's load falls on all alike. */
import { readFileSync } from 'node:fs';
import { execa } from 'execa';
import { packageFile } from '../src/support/package.js';

export interface Subject {
  readonly command: readonly string[];
  /** What its output must hold: a fast run that did no work is no result. */
  readonly shows?: RegExp;
  readonly exitCode?: number;
}

export interface Measurement {
  /** Medians of the rounds: on the wall clock, and on all cores together, with every process that it started. */
  readonly seconds: number;
  readonly cpuSeconds: number;
  /** Of the Node process, where the command came from `withPeakMemory`. */
  readonly peakMb: number;
  readonly output: string;
}

const REPORT_MEMORY = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('peak kB', process.resourceUsage().maxRSS));`;

const TICKS_PER_SECOND = 100;

export function cosim(...args: string[]): string[] {
  return [process.execPath, packageFile('dist/cli/main.js'), ...args];
}

export function withPeakMemory([node, ...args]: readonly string[]): string[] {
  return [node, '--import', REPORT_MEMORY, ...args];
}

/** The user and system time of all children that have ended: cutime and cstime in proc(5). */
function childSeconds(): number {
  const fields = readFileSync('/proc/self/stat', 'utf8').split(') ')[1].split(' ');
  return (Number(fields[13]) + Number(fields[14])) / TICKS_PER_SECOND;
}

const median = (values: number[]): number => values.sort((a, b) => a - b)[values.length >> 1];

export async function measure(subjects: readonly Subject[], rounds: number, cwd: string): Promise<Measurement[]> {
  const times = subjects.map((): number[] => []);
  const cpuTimes = subjects.map((): number[] => []);
  const outputs: string[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [index, { command, shows, exitCode = 0 }] of subjects.entries()) {
      const before = childSeconds();
      const run = await execa(command[0], command.slice(1), { cwd, all: true, reject: false, stdin: 'ignore' });
      if (run.exitCode !== exitCode || (shows && !shows.test(run.all))) {
        throw new Error(
          `${command.join(' ')} exited with ${run.exitCode}, and should show ${shows}:\n${run.all.slice(-2000)}`,
        );
      }
      times[index].push(run.durationMs / 1000);
      cpuTimes[index].push(childSeconds() - before);
      outputs[index] = run.all;
    }
  }
  return times.map((seconds, index) => ({
    seconds: median(seconds),
    cpuSeconds: median(cpuTimes[index]),
    peakMb: Number(/peak kB (\d+)/.exec(outputs[index])?.[1]) / 1024,
    output: outputs[index],
  }));
}
