/** How a bus driver spaces and groups its transfers. Every choice comes from a seed. */
import { hash, share } from '../../model/random.js';
import { UserError } from '../../support/errors.js';
import { integer, parseOptions, rejectUnknownKeys, toggle } from '../../support/option.js';

export interface TrafficOptions {
  /** Default: 1. */
  readonly seed?: number;
  /** The most idle cycles before a transfer, also inside a burst. Default: 64. */
  readonly idle?: number;
  /** The most cycles for which RREADY or BREADY holds a response back. Default: 128. */
  readonly backPressure?: number;
  /** Runs of bytes go in bursts of many lengths, and whole lines are read in wrapping ones. Default: true. */
  readonly bursts?: boolean;
}

/** "cpu" is the same as `{}`. */
export type Traffic = 'back-to-back' | 'cpu' | TrafficOptions;

const PRESETS = {
  'back-to-back': { idle: 0, backPressure: 0, bursts: false },
  cpu: { idle: 64, backPressure: 128, bursts: true },
};
const OPTIONS = {
  seed: { help: 'for every choice', parse: integer(0, 2 ** 32 - 1) },
  idle: { help: 'the most idle cycles', parse: integer(0, 2 ** 20) },
  backPressure: { help: 'the most cycles of back-pressure', parse: integer(0, 2 ** 20) },
  bursts: { help: 'whether to mix bursts', parse: toggle },
};
/** One transfer in this many is delayed. */
const DELAYED = 3;

/** Later settings override earlier ones. */
export function overlayTraffic(...layers: readonly (Traffic | undefined)[]): TrafficOptions | undefined {
  const given = layers
    .filter((layer) => layer !== undefined)
    .map((layer) => {
      if (typeof layer === 'string' && Object.hasOwn(PRESETS, layer)) return PRESETS[layer];
      if (typeof layer !== 'object' || layer === null)
        throw new UserError(`traffic: ${JSON.stringify(layer)} is not "back-to-back", "cpu" or an object`);
      rejectUnknownKeys(layer, Object.keys(OPTIONS), 'traffic');
      return parseOptions(OPTIONS, { ...layer }, (key) => `traffic.${key}`);
    });
  return given.length > 0 ? Object.assign({}, ...given) : undefined;
}

/** From 1 to `most`, with each doubling as likely as the next. `fraction` is from 0 up to 1. */
export const spread = (most: number, fraction: number): number => Math.floor((most + 1) ** fraction);

export class Pace {
  readonly mixesBursts: boolean;
  private readonly options: Required<TrafficOptions>;
  private draws = 0;

  /** Buses that share a seed get different traffic by their `stream`. */
  constructor(
    traffic: TrafficOptions | undefined,
    private readonly stream: number,
  ) {
    this.options = { seed: 1, ...PRESETS[traffic ? 'cpu' : 'back-to-back'], ...traffic };
    this.mixesBursts = this.options.bursts;
  }

  idle(): number {
    return this.delay(this.options.idle);
  }

  backPressure(): number {
    return this.delay(this.options.backPressure);
  }

  below(limit: number): number {
    return Math.floor(this.fraction() * limit);
  }

  private delay(most: number): number {
    return most > 0 && this.below(DELAYED) === 0 ? spread(most, this.fraction()) : 0;
  }

  private fraction(): number {
    return share(hash(this.options.seed, this.stream), this.draws++);
  }
}
