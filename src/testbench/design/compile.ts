/** From the user's sources and pin names to a build that the driver can run. */
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from '../../sim/build.js';
import { resolveDesign } from '../../sim/design/design.js';
import { defaultSimulator, loadSimulator, SIMULATORS, type SimulatorName } from '../../sim/simulators.js';
import type { Build, BuildSpec } from '../../sim/spec.js';
import { causeOf, UserError } from '../../support/errors.js';
import { choice, integer, parseOptions, text, type Suggested } from '../../support/option.js';
import { findPorts } from './elaborate.js';
import { Names } from './names.js';
import { TopModule } from './top-module.js';
import { resolveWiring, type FlashPins } from './wiring.js';
import { wrap, WRAPPER, type Wrapper } from './wrapper.js';

/** Relative to the working folder. */
export type Path = string | URL;

export interface DesignOptions {
  /** Default: "icarus". */
  readonly sim?: Suggested<SimulatorName>;
  readonly top: string;
  /** A `*` in a file's name matches any text: "rtl/*.v". */
  readonly sources?: readonly Path[];
  readonly fileLists?: readonly Path[];
  readonly includes?: readonly Path[];
  /** Folders in which a missing module is looked for by name. */
  readonly libraries?: readonly Path[];
  /** `true` defines a name with no value, and `false` leaves it undefined. */
  readonly defines?: Readonly<Record<string, string | number | boolean>>;
  /** Of the top module. A string that is no Verilog number is passed as a string. */
  readonly parameters?: Readonly<Record<string, string | number | bigint | boolean>>;
  /** The top module's type parameters, such as `{ req_t: 'obi_pkg::req_t' }`. Verilator only. */
  readonly types?: Readonly<Record<string, string>>;
  /** The interface for each interface port, such as `{ apb: 'apb_if #(.WIDTH(12))' }`. Verilator only. */
  readonly interfaces?: Readonly<Record<string, string>>;
  /** For sources that state none. Default: "1ns/1ps". */
  readonly timescale?: string;
  /** Passed to iverilog or verilator. */
  readonly buildFlags?: readonly string[];
  /** The C++ optimisation level under Verilator. 0 builds soonest. Default: 2. */
  readonly optimize?: 0 | 1 | 2 | 3 | (number & {});
  /** Lets `probe` reach signals inside the design, which slows Verilator. */
  readonly internals?: boolean;
}

export const DESIGN_KEYS = [
  ...['sim', 'top', 'sources', 'fileLists', 'includes', 'libraries'],
  ...['defines', 'parameters', 'types', 'interfaces', 'timescale', 'buildFlags', 'optimize', 'internals'],
];

const NAMES = {
  sim: { help: 'the simulator', parse: choice(...SIMULATORS) },
  top: { help: 'the top module', parse: text },
  optimize: { help: 'the C++ optimisation level', parse: integer(0, 3) },
};

/** `pins` has an entry for each flash to add, with the name of its option for messages. */
export async function compile(
  options: DesignOptions,
  pins: ReadonlyMap<string, { readonly pins: FlashPins; readonly where: string }>,
  wave: boolean,
): Promise<{ build: Build; wrapper: Wrapper }> {
  const spec = specOf(options);
  const { driver, title } = await loadSimulator(spec.sim);
  if (!driver)
    throw new UserError(
      `sim: a TypeScript bench cannot drive ${title}; run a bench in its own language with \`qspi-cosim run\``,
    );
  const top = new TopModule(spec.top, (await resolveDesign(spec)).parameters, options.types, options.interfaces);
  const names = new Names(await findPorts(driver, spec, top));
  const wirings = new Map([...pins].map(([name, own]) => [name, resolveWiring(own.pins, spec.top, names, own.where)]));
  const wrapper = wrap(top, names, wirings);
  const wrapped: BuildSpec = {
    ...spec,
    top: WRAPPER,
    parameters: [],
    generated: { [`${WRAPPER}.sv`]: wrapper.text },
    wave,
  };
  return { build: await build(driver.complete?.(wrapped, spec.top, options.internals ?? false) ?? wrapped), wrapper };
}

export const pathOf = (file: Path): string => (file instanceof URL ? fileURLToPath(file) : file);

function specOf(options: DesignOptions): BuildSpec {
  const { sim = defaultSimulator(), top, optimize } = parseOptions(NAMES, { ...options }, (key) => key);
  if (top === undefined) throw new UserError('top: name the top module');
  const paths = (list: readonly Path[] = []): string[] => [list].flat().map(pathOf);
  const defines = Object.entries(options.defines ?? {}).filter(([, value]) => value !== false && value !== undefined);
  return {
    sim,
    top,
    sources: paths(options.sources).flatMap(expand),
    fileLists: paths(options.fileLists),
    includes: paths(options.includes),
    libraries: paths(options.libraries),
    defines: defines.map(([name, value]) => (value === true ? name : `${name}=${value}`)),
    parameters: Object.entries(options.parameters ?? {}).map(([name, value]) => `${name}=${literal(value)}`),
    timescale: options.timescale,
    buildFlags: options.buildFlags,
    optimize,
  };
}

/** A plain decimal number has only 32 bits in Verilog, one of them the sign. */
function literal(value: string | number | bigint | boolean): string {
  if (typeof value === 'string') return value === '' ? '""' : value;
  return Number(value) >= 2 ** 31 && Number.isInteger(Number(value))
    ? `0x${value.toString(16)}`
    : String(Number(value));
}

function expand(pattern: string): string[] {
  const [folder, name] = [path.dirname(pattern), path.basename(pattern)];
  if (!name.includes('*')) return [pattern];
  const wanted = new RegExp(`^(?!\\.)${name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*')}$`);
  let names: string[];
  try {
    names = readdirSync(folder).filter((entry) => wanted.test(entry));
  } catch (error) {
    throw new UserError(`sources: cannot read ${path.resolve(folder)}: ${causeOf(error)}`);
  }
  if (names.length === 0) throw new UserError(`sources: no file matches ${path.resolve(pattern)}`);
  return names.sort().map((entry) => path.join(folder, entry));
}
