/** `--replace` and `--watch`: which of the bench's own flash models to adapt, and how. */
import { UserError } from '../../support/errors.js';
import { choice } from '../../support/option.js';

export type Mode = 'replace' | 'watch';

/** What a port of a model can be. `io` and `oe` are vectors with IO0 lowest; `oe` enables that side's outputs. */
export const PINS = 'cs sclk reset io io0 io1 io2 io3 oe oe0 oe1 oe2 oe3 none'.split(' ');

/**
 * What stays of a model that the simulator cannot compile, in the order in which a failed build tries them: its
 * declarations with the `initial` blocks that load files, or its declarations alone.
 */
export const BODIES = ['loads', 'none'] as const;
export type Body = (typeof BODIES)[number];

export const keepsBody = ({ mode, body }: ModelChoice): boolean => mode === 'replace' && !body;

/** The build has worked only with less of these models. */
export function lessBodyNotice(models: readonly ModelChoice[], body: Body): string {
  const flags = models.map((model) => `${flagOf(model)}:BODY=${body}`).join(' ');
  const left = body === 'none' ? 'which therefore loads nothing' : 'but for the initial blocks that load files';
  return `the design builds only without the old model's body, ${left}; ${flags} goes straight to that`;
}

export interface ModelChoice {
  readonly mode: Mode;
  readonly module: string;
  /** The pin of each port that the user has stated. */
  readonly pins: Readonly<Record<string, string>>;
  /** The lanes that have a pull-up on the board, but none in the bench. */
  readonly pullups?: readonly number[];
  /** The part behind each chip select for which the user has stated one. */
  readonly parts?: Readonly<Record<string, string>>;
  /** The name of the model's array, and the order of the bytes in its words. */
  readonly array?: string;
  readonly order?: 'little' | 'big';
  readonly body?: Body;
}

/** What may stand among the ports, as KEY=VALUE. */
const SETTINGS: Readonly<Record<string, (value: string) => Partial<ModelChoice>>> = {
  PULLUP: (bits) => ({ pullups: pulledLanes(bits) }),
  BODY: (body) => ({ body: choice(...BODIES)(body) }),
  ARRAY: (array) => ({ array }),
  ORDER: (order) => ({ order: choice('little', 'big')(order) }),
};

/** Reads `MODULE` or `MODULE:PORT=PIN,PORT=PIN`, where the SETTINGS may stand among the ports. */
export function modelChoice(mode: Mode): (value: string) => ModelChoice {
  return (value) => {
    const [, module, stated = ''] = /^([A-Za-z_][\w$]*)(?::(.*))?$/.exec(value.trim()) ?? [];
    if (module === undefined) throw new UserError(`"${value}" is not the name of a module, such as spiflash`);
    if (module.startsWith('qspi_cosim_')) throw new UserError(`${module} is ours already; leave the flag out`);
    let chosen: ModelChoice = { mode, module, pins: {} };
    for (const item of stated.split(/[\s,]+/).filter(Boolean)) {
      const [key, setting = ''] = item.split('=');
      chosen = { ...chosen, ...(Object.hasOwn(SETTINGS, key) ? SETTINGS[key](setting) : withPin(chosen, item)) };
    }
    return chosen;
  };
}

function pulledLanes(bits: string): number[] {
  if (/^[01]{4}$/.test(bits)) return [0, 1, 2, 3].filter((lane) => bits[3 - lane] === '1');
  throw new UserError(`write "PULLUP=${bits}" with four bits, IO3 first: PULLUP=1100 has pull-ups on WP# and HOLD#`);
}

function withPin({ pins, parts }: ModelChoice, text: string): Partial<ModelChoice> {
  const [, port, named = '', part] = /^([A-Za-z_][\w$]*)=(\w+)(?:(?<==cs)@(.+))?$/i.exec(text) ?? [];
  const pin = named.toLowerCase();
  if (PINS.includes(pin)) return { pins: { ...pins, [port]: pin }, ...(part && { parts: { ...parts, [port]: part } }) };
  throw new UserError(
    `write "${text}" as PORT=PIN, where PORT is the model's and PIN is one of ${PINS.join(', ')}, or cs@PART`,
  );
}

export const flagOf = ({ mode, module }: Pick<ModelChoice, 'mode' | 'module'>): string => `--${mode} ${module}`;

/** Of two choices for one module, the later holds. */
export function modelChoices(options: Partial<Record<Mode, readonly ModelChoice[]>>): ModelChoice[] {
  const { replace = [], watch = [] } = options;
  const both = replace.find(({ module }) => watch.some((other) => other.module === module));
  if (both) throw new UserError(`${both.module} has both --replace and --watch; choose one`);
  return [...new Map([...replace, ...watch].map((each) => [each.module, each])).values()];
}
