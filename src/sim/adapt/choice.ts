/** `--replace` and `--watch`: which of the bench's own flash models to adapt, and how. */
import { UserError } from '../../support/errors.js';

export type Mode = 'replace' | 'watch';

/** What a port of a model can be. `io` and `oe` are vectors with IO0 lowest; `oe` enables that side's outputs. */
export const PINS = 'cs sclk reset io io0 io1 io2 io3 oe oe0 oe1 oe2 oe3 none'.split(' ');

export interface ModelChoice {
  readonly mode: Mode;
  readonly module: string;
  /** The pin of each port that the user has stated. */
  readonly pins: Readonly<Record<string, string>>;
  /** The lanes that have a pull-up on the board, but none in the bench. */
  readonly pullups?: readonly number[];
}

const PULLUP = 'PULLUP=';

/** Reads `MODULE` or `MODULE:PORT=PIN,PORT=PIN`, where `PULLUP=1100` may stand among the ports. */
export function modelChoice(mode: Mode): (value: string) => ModelChoice {
  return (value) => {
    const [, module, stated = ''] = /^([A-Za-z_][\w$]*)(?::(.*))?$/.exec(value.trim()) ?? [];
    if (module === undefined) throw new UserError(`"${value}" is not the name of a module, such as spiflash`);
    if (module.startsWith('qspi_cosim_')) throw new UserError(`${module} is ours already; leave the flag out`);
    const items = stated.split(/[\s,]+/).filter(Boolean);
    const pins = Object.fromEntries(items.filter((item) => !item.startsWith(PULLUP)).map(statedPin));
    const pullups = items.findLast((item) => item.startsWith(PULLUP));
    return { mode, module, pins, ...(pullups && { pullups: pulledLanes(pullups) }) };
  };
}

function pulledLanes(text: string): number[] {
  const bits = text.slice(PULLUP.length);
  if (/^[01]{4}$/.test(bits)) return [0, 1, 2, 3].filter((lane) => bits[3 - lane] === '1');
  throw new UserError(`write "${text}" with four bits, IO3 first: ${PULLUP}1100 has pull-ups on WP# and HOLD#`);
}

function statedPin(text: string): [string, string] {
  const [, port, pin] = /^([A-Za-z_][\w$]*)=(\w+)$/.exec(text) ?? [];
  if (port !== undefined && PINS.includes(pin.toLowerCase())) return [port, pin.toLowerCase()];
  throw new UserError(`write "${text}" as PORT=PIN, where PORT is the model's and PIN is one of ${PINS.join(', ')}`);
}

export const flagOf = ({ mode, module }: Pick<ModelChoice, 'mode' | 'module'>): string => `--${mode} ${module}`;

/** Of two choices for one module, the later holds. */
export function modelChoices(options: Partial<Record<Mode, readonly ModelChoice[]>>): ModelChoice[] {
  const { replace = [], watch = [] } = options;
  const both = replace.find(({ module }) => watch.some((other) => other.module === module));
  if (both) throw new UserError(`${both.module} has both --replace and --watch; choose one`);
  return [...new Map([...replace, ...watch].map((choice) => [choice.module, choice])).values()];
}
