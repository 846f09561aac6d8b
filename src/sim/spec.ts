/** What to build, and what a build is. */
import type { BusSpec } from '../checkers/bus/spec.js';
import { UserError } from '../support/errors.js';
import type { ModelChoice } from './adapt/choice.js';

export const DEFAULT_TIMESCALE = '1ns/1ps';
export const DEFAULT_TIMEOUT_MS = 600_000;

/** Paths are relative to the working folder. The flash modules and the shim are always added. */
export interface BuildSpec {
  /** A name from simulators.ts. */
  readonly sim: string;
  readonly top: string;
  /** Verilog, and C or C++: one VPI module under Icarus, DPI or VPI code under Verilator. */
  readonly sources?: readonly string[];
  /** More sources, as text by file name. They come after the others. */
  readonly generated?: Readonly<Record<string, string>>;
  readonly fileLists?: readonly string[];
  /** Each `NAME` or `NAME=VALUE`. */
  readonly defines?: readonly string[];
  /** Each `NAME=VALUE`, for the top module. */
  readonly parameters?: readonly string[];
  readonly includes?: readonly string[];
  /** Folders in which a missing module is looked for by name. */
  readonly libraries?: readonly string[];
  /** Passed to the compiler. */
  readonly buildFlags?: readonly string[];
  /** For sources that state none. */
  readonly timescale?: string;
  /** Whether a run may dump a waveform. */
  readonly wave?: boolean;
  /** The C++ optimisation level of a verilated design, 0 to 3. */
  readonly optimize?: number;
  readonly cocotb?: boolean;
  /** A long build stops early if the design can hold no flash. */
  readonly needsFlash?: boolean;
  /** The bench's own flash models, to replace or to watch. */
  readonly models?: readonly ModelChoice[];
  /** The ports that a run will watch. */
  readonly buses?: readonly BusSpec[];
  /** Under Verilator, one of the sources has the `main` that runs the model `Vtop`. */
  readonly ownMain?: boolean;
}

export interface BuildOptions {
  readonly signal?: AbortSignal;
  /** Takes the compiler's messages as they come. Without it they are shown only in a BuildError. */
  readonly log?: (text: string) => void;
}

/** A cocotb installation, as its own Python describes it. */
export interface Cocotb {
  readonly version: string;
  readonly python: string;
  /** What cocotb needs in the simulator's environment. */
  readonly env: Readonly<Record<string, string>>;
  /** The folder of the package. */
  readonly folder: string;
  /** Its VPI library for each simulator, by the simulator's name. */
  readonly libraries: Readonly<Record<string, string>>;
  /** Where that Python looks for packages. */
  readonly searchPath: readonly string[];
}

export const isCocotb1 = ({ version }: Cocotb): boolean => version.startsWith('1.');

export interface Build {
  readonly sim: string;
  readonly top: string;
  /** The source that holds the top module. */
  readonly topFile?: string;
  /** The command line that runs it, before plusargs. Flags for the simulator go after the first word. */
  readonly command: readonly string[];
  readonly wave: boolean;
  readonly cocotb?: Cocotb;
  readonly models: readonly ModelChoice[];
  /** What the compilers said of the user's code. */
  readonly warnings: string;
  readonly notices: readonly string[];
  readonly cached: boolean;
  /** The user's own files that went into it. */
  readonly files: () => string[];
}

export class BuildError extends UserError {
  override readonly name = 'BuildError';

  /** `output` is what the tool printed. */
  constructor(
    message: string,
    readonly output: string,
  ) {
    super(message);
  }
}
