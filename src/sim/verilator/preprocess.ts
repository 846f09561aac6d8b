/** Asks Verilator what its macros make of a design. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { noArguments, readWords, type Arguments } from '../design/file-list.js';

/** Names the file that holds the command line of the Verilator that is running, one word to a line. */
export const CALL_VARIABLE = 'QSPI_COSIM_VERILATOR_CALL';

/** The flags that define a macro, or change where an `include is found. */
const SHAPING = /^--?((no-)?timing|(no-)?relative-includes)$|^-U/;
const NOT_VERILOG = /\.(c|cc|cpp|cxx|[ao]|so|vlt)$/;

export interface Call {
  readonly program: string;
  readonly args: Arguments;
}

/** A build that names Verilator by its path passes no wrapper of ours, so the call is looked for in Linux's /proc. */
function callAbove(pid: number): string[] {
  const program = fs.readlinkSync(`/proc/${pid}/exe`);
  const [, ...words] = fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').slice(0, -1);
  if (/verilator[^/]*$/.test(program)) return [program, ...words];
  return callAbove(Number(/^PPid:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1]));
}

/** Gives nothing where the call cannot be found, or has arguments that we cannot read. */
export function runningCall(): Call | undefined {
  try {
    const noted = process.env[CALL_VARIABLE];
    const [program, ...words] = noted
      ? fs.readFileSync(noted, 'utf8').split('\n').filter(Boolean)
      : callAbove(process.ppid);
    const args = noArguments();
    readWords(words, args);
    return { program, args };
  } catch {
    return undefined;
  }
}

/** The sources and then the `more` files, after the preprocessor. Errors are left for the real build to report. */
export function preprocessed(
  { program, args }: Call,
  more: readonly string[] = [],
  env: NodeJS.ProcessEnv = {},
): string {
  const { defines, includes, libraries, sources, libraryFiles, flags } = args;
  const words = [
    ...[
      '-E',
      '-Wno-fatal',
      '--error-limit',
      '9999',
      ...(flags.some((flag) => /^--?binary$/.test(flag)) ? ['--timing'] : []),
    ],
    ...flags.filter((flag) => SHAPING.test(flag)),
    ...defines.map((define) => `-D${define}`),
    ...[...includes, ...libraries].map((folder) => `-I${folder}`),
    ...[...sources, ...libraryFiles].filter((name) => !NOT_VERILOG.test(name)),
    ...more,
  ];
  // Latin-1 carries any bytes through unchanged.
  return (
    spawnSync(program, words, { encoding: 'latin1', maxBuffer: Infinity, env: { ...process.env, ...env } }).stdout ?? ''
  );
}
