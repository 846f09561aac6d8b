/** Times whole processes, taking turns so that a change in the machine's load falls on all alike. */
import { execa } from 'execa';
import { packageFile } from '../src/support/package.js';

export interface Subject {
  readonly command: readonly string[];
  /** What its output must hold: a fast run that did no work is no result. */
  readonly shows?: RegExp;
  readonly exitCode?: number;
}

export interface Measurement {
  /** The median of the rounds. */
  readonly seconds: number;
  /** Of the Node process, where the subject is qspi-cosim. */
  readonly peakMb: number;
  readonly output: string;
}

const REPORT_MEMORY = `data:text/javascript,import { isMainThread } from 'node:worker_threads';
  if (isMainThread) process.on('exit', () => console.error('peak kB', process.resourceUsage().maxRSS));`;

export function cosim(...args: string[]): string[] {
  return [process.execPath, '--import', REPORT_MEMORY, packageFile('dist/cli/main.js'), ...args];
}

export async function measure(subjects: readonly Subject[], rounds: number, cwd: string): Promise<Measurement[]> {
  const times = subjects.map((): number[] => []);
  const outputs: string[] = [];
  for (let round = 0; round < rounds; round++) {
    for (const [index, { command, shows, exitCode = 0 }] of subjects.entries()) {
      const run = await execa(command[0], command.slice(1), { cwd, all: true, reject: false, stdin: 'ignore' });
      if (run.exitCode !== exitCode || (shows && !shows.test(run.all))) {
        throw new Error(
          `${command.join(' ')} exited with ${run.exitCode}, and should show ${shows}:\n${run.all.slice(-2000)}`,
        );
      }
      times[index].push(run.durationMs / 1000);
      outputs[index] = run.all;
    }
  }
  return times.map((seconds, index) => ({
    seconds: seconds.sort((a, b) => a - b)[rounds >> 1],
    peakMb: Number(/peak kB (\d+)/.exec(outputs[index])?.[1]) / 1024,
    output: outputs[index],
  }));
}
