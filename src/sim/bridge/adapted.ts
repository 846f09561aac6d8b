/** What `--replace` and `--watch` say about a flash, in the parameter that src/sim/adapt/adapter.ts writes. */
import { IO, RESET_N } from '../../model/pins.js';
import { UserError } from '../../support/errors.js';
import { abridged, listed } from '../../support/lists.js';
import { malformed } from './wire.js';

/** The parameter holds this as JSON, with ' for " and with percent escapes. */
export interface Description {
  readonly mode: string;
  readonly module: string;
  /** The lanes that have a port. */
  readonly lanes: readonly number[];
  /** The pin of each port, or `other` for the select of a chip that is not ours. */
  readonly pins: Readonly<Record<string, string>>;
  /** The port that selects this chip. */
  readonly select: string;
  /** By the name of an instance, the ports that it leaves open. */
  readonly open: Readonly<Record<string, readonly string[]>>;
  /** As the user stated them. */
  readonly part?: string;
  readonly array?: string;
  readonly order?: 'little' | 'big';
  /** This instance gives these ports widths that no flash has. */
  readonly unfit?: readonly string[];
}

export interface Adapted extends Description {
  /** Such as `--replace spiflash`. */
  readonly flag: string;
  /** The bench's own instance and, where that holds several of our chips, the port that selects this one. */
  readonly instance: string;
  /** Mask of the side pins that the model lacks, or that this instance leaves open. */
  readonly tied: number;
  readonly notices: readonly string[];
}

const SIDE_PINS: Readonly<Record<string, number>> = { io2: 1 << 2, io3: 1 << 3, reset: RESET_N };
const MOST_UNUSED = 6;

/** `scope` is our module's, which is in a generate block in the bench's instance. */
export function readAdapted(text: string, scope: string): Adapted {
  const description = parse(text);
  const { mode, module, lanes, pins, select, unfit } = description;
  const [flag, model] = [`--${mode} ${module}`, scope.replace(/(\.[^.]*){2}$/, '')];
  if (unfit) {
    const way = `state other ports, as in ${flag}:PORT=io0, or judge a waveform with \`qspi-cosim check\``;
    throw new UserError(
      `${flag}: in ${model}, the width of ${listed(unfit)} is not 1 for a pin, or 2 or 4 for the lanes; ${way}`,
    );
  }
  const ownName = model.replace(/^.*\.|\[\d+\]$/g, '');
  const [, leftOpen = []] = Object.entries(description.open).find(([name]) => name === ownName) ?? [];
  const portsOf = (...wanted: string[]): string[] => Object.keys(pins).filter((name) => wanted.includes(pins[name]));
  const unused = portsOf('none', 'other');
  const used = Object.keys(pins).filter((name) => !unused.includes(name));
  const openPins = Object.keys(SIDE_PINS).filter((pin) => portsOf(pin).every((name) => leftOpen.includes(name)));
  const open = portsOf(...openPins);
  const lacking = lanes.reduce((mask, lane) => mask & ~(1 << lane), IO) | (portsOf('reset').length > 0 ? 0 : RESET_N);
  const tied = open.reduce((mask, name) => mask | SIDE_PINS[pins[name]], lacking);

  const instance = portsOf('cs').length > 1 ? `${model}.${select}` : model;
  const mapping = `${flag}:${used.map((name) => `${name}=${pins[name]}`).join(',')}`;
  const rest = unused.length > 0 ? `, without ${abridged(unused, MOST_UNUSED)}` : '';
  const notices = [`${model} is ${mode === 'watch' ? 'watched' : 'our flash'}, as by ${mapping}${rest}`];
  if (open.length > 0) {
    const they = open.length > 1 ? 'they are' : 'it is';
    notices.push(
      `the bench leaves ${listed(open)} of ${model} open, so ${they} tied high here; do the same on the board`,
    );
  }
  const others = portsOf('other');
  if (others.length > 0) {
    const stated = [...portsOf('cs').map((name) => `${name}=cs`), ...others.map((name) => `${name}=cs@PART`)].join(',');
    notices.push(
      `${module} itself answers behind ${listed(others)}, unchecked; to check that too, state ${flag}:${stated}`,
    );
  }
  return { ...description, flag, instance, tied, notices };
}

function parse(text: string): Description {
  try {
    return JSON.parse(decodeURIComponent(text.replaceAll("'", '"'))) as Description;
  } catch {
    throw malformed('an adapted model is not described');
  }
}
