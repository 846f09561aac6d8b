import type { Config } from '../harness/inputs/config.js';
import type { NamedFile } from '../harness/inputs/files.js';
import type { Measurement } from '../harness/inputs/settings.js';
import type { Shmoo } from '../harness/results/result.js';
import type { Written } from '../support/option.js';

/** What a command is called with. */
export interface Invocation {
  /** The arguments that are not options. */
  readonly args: readonly string[];
  /** Whether a `--` stood before them. */
  readonly dashes: boolean;
  /** Options as written, flags over the configuration file, for `parseOptions`. */
  readonly written: Written;
  /** Those of them that were flags. */
  readonly flags: Written;
  readonly config: Config;
  /** In the last run of `eye`: what it measured, by instance, or why it could not. */
  readonly measured?: {
    readonly measurements: ReadonlyMap<string, Measurement>;
    readonly shmoo?: Shmoo;
    readonly error?: string;
  };
  /** The files that options name, those of single flashes included. */
  readonly files: readonly NamedFile[];
}

export const EXIT = { clean: 0, failed: 1, unchecked: 2 } as const;
