/** Joins flags and the configuration file into what a session needs. */
import { isDeepStrictEqual } from 'node:util';
import type { SamplePoint, Waiver } from '../../checkers/result.js';
import { resolveConfig, statusOn, type FlashConfig } from '../../model/config.js';
import type { Part } from '../../model/parts/part.js';
import { parseOptions, type Written } from '../../support/option.js';
import { NO_CONFIG, type Config } from './config.js';
import { FLASH_OPTIONS, VERDICT_OPTIONS, type FlashOptions } from './options.js';
import type { Eye, RunResult } from '../results/result.js';

/** What `eye` found for one flash. Its sample point takes the place of a declared one. */
export interface Measurement {
  readonly eye: Eye;
  readonly sample: SamplePoint;
  /** The declared sample point, if that is another. */
  readonly wronglyDeclaredPs?: number;
  readonly boardDelayPs: number;
  /** The SCLK at which the sample point would meet valid data, if it kept its place in the period. */
  readonly scaledHz: number;
}

export interface Settings {
  /** For each flash that `flashes` does not name. */
  readonly flash: FlashOptions;
  readonly flashes: ReadonlyMap<string, FlashOptions>;
  readonly waivers: readonly Waiver[];
  readonly failOn: RunResult['failOn'];
  readonly minCoverage?: number;
  /** By instance. */
  readonly measurements?: ReadonlyMap<string, Measurement>;
}

/**
 * `written` holds options for the whole run. A flash's own options in `config` override them, and `flags` override
 * those.
 */
export function resolveSettings(written: Written, config: Partial<Config> = NO_CONFIG, flags: Written = {}): Settings {
  const { waive = [], failOn = 'error', minCoverage } = parseOptions(VERDICT_OPTIONS, written);
  const own = Object.entries(config.flashes ?? {});
  const waived = new Map(waive.flat().map((waiver) => [`${waiver.rule}:${waiver.severity}`, waiver]));
  const ownOptions = (options: Written): FlashOptions => {
    const { part } = parseOptions(FLASH_OPTIONS, { part: options.part });
    const all = parseOptions(FLASH_OPTIONS, { ...written, ...options, ...flags });
    return { ...all, ...(keepsRam(part, all.part) && { part }) };
  };
  return {
    flash: parseOptions(FLASH_OPTIONS, written),
    flashes: new Map(own.map(([name, options]) => [name, ownOptions(options)])),
    waivers: [...(config.waivers ?? []), ...waived.values()],
    failOn,
    minCoverage,
  };
}

/** A flash that `--part` names for the whole run does not take the place of a RAM on the same board. */
export const keepsRam = (own: Part | undefined, given: Part | undefined): boolean =>
  own?.kind === 'ram' && given?.kind !== 'ram';

/** They describe one chip's contents and state, where the others describe the board. */
const OF_ONE_CHIP = ['image', 'expect', 'status', 'start', 'fault', 'loadState', 'saveState'] as const;

/** Those of a RAM's options that are the whole run's, and were meant for the flash that `--part` names. */
export function meantForFlash(part: Part, options: FlashOptions, run: FlashOptions): (keyof FlashOptions)[] {
  if (!run.part || !keepsRam(part, run.part)) return [];
  return OF_ONE_CHIP.filter((key) => run[key] !== undefined && isDeepStrictEqual(options[key], run[key]));
}

/** The model's side of the options. */
export function flashConfig(options: FlashOptions, part: Part): FlashConfig {
  const { vcc, temp, load, start, powerOn: powerOnPs, busy, busyScale, seed, fault: faults } = options;
  const status = statusOn(part, options.status);
  return { part, vcc, temp, load, status, start, powerOnPs, busy, busyScale, seed, faults };
}

/** Throws a ModelError if a part cannot be as asked, as far as that shows before a design names its flashes. */
export function checkPossible({ flash, flashes }: Settings): void {
  for (const options of flashes.size > 0 ? flashes.values() : [flash]) {
    if (options.part) resolveConfig(flashConfig(options, options.part));
  }
}
