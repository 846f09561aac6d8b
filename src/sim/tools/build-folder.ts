/** A scratch folder and the running of compilers in it. */
import fs from 'node:fs';
import path from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { causeOf, UserError } from '../../support/errors.js';
import { startProcess, type ProcessOptions } from './process.js';
import { BuildError, type BuildOptions } from '../spec.js';
import { plainTempFolder } from './programs.js';

const STEP_LIMIT_HOURS = 2;
const KEPT_CHARS = 1 << 20;
const ERROR_LINE = /\berror\b|\bsorry\b|not found|undefined reference|no space left/i;
/** An outer make would hand its variables and its job server to ours. */
const NO_OUTER_MAKE = { MAKEFLAGS: undefined, MFLAGS: undefined, MAKELEVEL: undefined, MAKEFILES: undefined };

interface StepOptions extends Pick<ProcessOptions, 'cwd' | 'env'> {
  /** Its messages are about the user's code, and are shown even when it succeeds. */
  readonly chatty?: boolean;
}

/** A new private folder, on a plain path. */
export function scratchFolder(): string {
  const parent = plainTempFolder();
  try {
    return fs.mkdtempSync(path.join(parent, 'qspi-cosim-'));
  } catch (error) {
    throw new UserError(`cannot make a temporary folder in ${parent}: ${causeOf(error)}; TMPDIR names another`);
  }
}

export class BuildFolder {
  readonly folder = scratchFolder();
  /** The file in which the filter of `--replace` and `--watch` reports. */
  readonly notes = this.path('notes');
  /** What the chatty steps printed. */
  warnings = '';

  private constructor(readonly options: BuildOptions) {}

  static async open<T>(options: BuildOptions, work: (scratch: BuildFolder) => Promise<T>): Promise<T> {
    const scratch = new BuildFolder(options);
    try {
      return await work(scratch);
    } catch (error) {
      if (!['ENOSPC', 'EDQUOT'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
      throw new UserError(
        `cannot build in ${path.dirname(scratch.folder)}: ${causeOf(error)}; TMPDIR names another folder`,
      );
    } finally {
      fs.rmSync(scratch.folder, { recursive: true, force: true });
    }
  }

  path(name: string): string {
    return path.join(this.folder, name);
  }

  write(name: string, text: string): string {
    fs.writeFileSync(this.path(name), text);
    return this.path(name);
  }

  /** Runs one step and returns what it printed. `what` names it in a BuildError. */
  async run(what: string, command: readonly string[], { cwd, env, chatty }: StepOptions = {}): Promise<string> {
    const { signal, log } = this.options;
    const decoder = new StringDecoder();
    let output = '';
    const child = await startProcess(command, {
      cwd,
      env: { ...NO_OUTER_MAKE, TMPDIR: this.folder, TMP: this.folder, QSPI_COSIM_NOTES: this.notes, ...env },
      signal,
      timeoutMs: STEP_LIMIT_HOURS * 3_600_000,
      folders: [this.folder],
      output: (chunk) => {
        const text = decoder.write(chunk);
        output = (output + text).slice(-KEPT_CHARS);
        if (chatty) log?.(text);
        return undefined;
      },
    });
    const ending = await child.ended;
    signal?.throwIfAborted();
    if (chatty) this.warnings += output;
    if (ending.exitCode === 0 && ending.endedFor === undefined) return output;
    if (!chatty) log?.(output);
    const cause = ending.endedFor ? `it took over ${STEP_LIMIT_HOURS} hours` : (ending.signal ?? firstError(output));
    throw new BuildError(`${what} failed: ${cause}${log ? '' : `\n${output.trimEnd()}`}`, output);
  }
}

function firstError(output: string): string {
  const lines = output.split('\n').filter((line) => line.trim() !== '');
  const error = lines.find((line) => ERROR_LINE.test(line) && !/^\s|warning/i.test(line));
  return error?.replace(/^error: /, '') ?? lines.at(-1) ?? 'it printed no message';
}
