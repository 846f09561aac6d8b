/** The options of `simulate`, and their way into a session's settings. */
import type { RuleName } from '../checkers/catalogue.js';
import { FLASH_OPTIONS } from '../harness/inputs/options.js';
import { checkPossible, resolveSettings, type Settings } from '../harness/inputs/settings.js';
import { parseWaiver, type WrittenWaiver } from '../harness/inputs/waiver-spec.js';
import { UserError } from '../support/errors.js';
import { parseOptions, rejectUnknownKeys, type Suggested, type Written } from '../support/option.js';
import type { Traffic } from './bus/traffic.js';
import { DESIGN_KEYS, type DesignOptions, type Path } from './design/compile.js';
import type { FlashPins } from './design/wiring.js';
import { written, type FlashOptions } from './flash-options.js';
import type { ReportFiles } from './reports.js';

/** The flash options of the command line, in camel case, and the ports that the flash is wired to. */
export interface FlashSetup extends FlashOptions {
  /** Leave it out for a flash module that the design holds itself. */
  readonly pins?: FlashPins;
}

export interface SimulationOptions extends DesignOptions {
  /** One flash. Without `pins`, the options for every flash module in the design. */
  readonly flash?: FlashSetup;
  /** Several, by name. Without `pins`, the name is the path of a flash module in the design, such as "soc.boot". */
  readonly flashes?: Readonly<Record<string, FlashSetup>>;
  /** Rules, or waivers as qspi-cosim.json has them. */
  readonly waive?: readonly (Suggested<RuleName> | WrittenWaiver)[];
  readonly failOn?: 'error' | 'warning';
  /** Fail if the functional coverage of any part, in percent, is below this. */
  readonly minCoverage?: number;
  /** Files to write when it closes, as the command line does: `{ junit: 'flash.xml', html: 'flash.html' }`. */
  readonly reports?: ReportFiles;
  /** How the bus drivers space and group their transfers. Default: "back-to-back". */
  readonly traffic?: Traffic;
  /** A VCD file for every signal of the design. */
  readonly wave?: Path;
  /** The default time-out of every wait, in simulated time. Default: "1ms". */
  readonly waitLimit?: string;
  /** The longest that one wait may take on the wall clock. Default: two minutes. */
  readonly wallLimitMs?: number;
  /** After this many reads, or bare waits, in which the flash does nothing new, the test counts as polling for ever. May be Infinity. */
  readonly pollLimit?: number;
  readonly plusargs?: readonly string[];
  /** The simulator's working folder. */
  readonly workDir?: Path;
  /** Takes what the simulator prints. Default: our standard output. */
  readonly output?: (text: string) => void;
}

const RUN_KEYS = [
  'flash',
  'flashes',
  'waive',
  'failOn',
  'minCoverage',
  'reports',
  'traffic',
  'wave',
  'waitLimit',
  'wallLimitMs',
  'pollLimit',
  'plusargs',
  'workDir',
  'output',
];

export interface NamedFlash {
  readonly name: string;
  /** Its place in the options, for messages. */
  readonly where: string;
  readonly pins?: FlashPins;
  readonly written: Written;
}

/** Checks all that can be checked before a build. `shared` is for the flash modules in the design that have no entry. */
export function readFlashes(options: SimulationOptions): { named: NamedFlash[]; shared: Written } {
  rejectUnknownKeys(options, [...DESIGN_KEYS, ...RUN_KEYS], 'simulate');
  if (options.flash && options.flashes) throw new UserError('simulate: give flash or flashes, not both');
  const setups = options.flash ? { flash: options.flash } : (options.flashes ?? {});
  const all = Object.entries(setups).map(([name, setup]): NamedFlash => {
    const where = options.flash ? 'flash' : `flashes.${name}`;
    rejectUnknownKeys(setup, ['pins', ...Object.keys(FLASH_OPTIONS)], where);
    const { pins, ...rest } = setup;
    const own = written(rest);
    const { part } = parseOptions(FLASH_OPTIONS, own, (key) => `${where}.${key}`);
    if (pins && !part) throw new UserError(`${where}.part: name the part, such as "GD25Q127C"`);
    checkPossible(resolveSettings(own));
    return { name, where, pins, written: own };
  });
  return options.flash && !options.flash.pins ? { named: [], shared: all[0].written } : { named: all, shared: {} };
}

/** `flashes` has the options of each by the full path of its instance. */
export function settingsOf(
  { waive = [], failOn, minCoverage }: SimulationOptions,
  shared: Written,
  flashes: ReadonlyMap<string, NamedFlash>,
): Settings {
  const list = [waive].flat();
  const rules = list.filter((waiver) => typeof waiver === 'string');
  const waivers = list.flatMap((waiver, index) =>
    typeof waiver === 'string' ? [] : parseWaiver(waiver, `waive[${index}]`),
  );
  const instanceOf = (flash?: string): string | undefined =>
    [...flashes].find(([, { name }]) => name === flash)?.[0] ?? flash;
  const own = Object.fromEntries([...flashes].map(([instance, flash]) => [instance, flash.written]));
  return resolveSettings(
    { ...shared, waive: rules, failOn, minCoverage },
    { flashes: own, waivers: waivers.map((waiver) => ({ ...waiver, flash: instanceOf(waiver.flash) })) },
  );
}
