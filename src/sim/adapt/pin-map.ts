/** Which pin of a flash each port of the bench's model is. */
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { chipPort, meaningOf, namesFlash } from '../../trace/find/names.js';
import { flagOf, type ModelChoice } from './choice.js';
import type { Module, Port } from './modules.js';

/** One bit of a port, as a Verilog expression. */
export interface Wire {
  readonly port: Port;
  readonly text: string;
  /** Its place in the port, from the lowest bit. */
  readonly bit: number;
}

export interface PinMap {
  /** The pin of every port, in the ports' order. */
  readonly pins: ReadonlyMap<string, string>;
  /** By role: `cs`, `sclk` and `reset`; `in io0`, `out io0`, `in oe0`, `out oe0` and so on, as the model sees them. */
  readonly wires: ReadonlyMap<string, Wire>;
  /** One for each chip that is ours. Only the user states more than one. */
  readonly selects: readonly Wire[];
  /** The ports that seem to select other chips in the same module. */
  readonly otherSelects: readonly string[];
}

const NEEDED = { cs: 'cs', sclk: 'sclk', 'in io0': 'io0', 'out io1': 'io1' };
const CONTROLS: Readonly<Record<string, string>> = { select: 'cs', clock: 'sclk' };
/** The makers' RESET is active low, but a bare `rst` is not. */
const ACTIVE_LOW_RESET = /^RESET\d?$|(?:[nNbB]|[nN]eg|_[lL])(?:_?i)?$|^(?:i_)?n_?r/;

export function mapPins(module: Module, choice: ModelChoice): PinMap {
  const { ports } = module;
  const refuse = (problem: string, example: string): never => {
    const names = ports.map(({ name }) => name).join(', ') || 'none';
    throw new UserError(
      `${flagOf(choice)}: ${problem}; state it, as in ${flagOf(choice)}:${example}. Its ports: ${names}`,
    );
  };
  const stray = Object.keys(choice.pins).find((name) => !ports.some((port) => port.name === name));
  if (stray !== undefined) refuse(`it has no port ${stray}`, `PORT=${choice.pins[stray]}`);

  // A model with two clocks runs on the system's, and its reset is the system's too.
  const clocked = ports.filter((port) => guessPin(port) === 'sclk').length > 1;
  const claims = ports.flatMap((port) => {
    const stated = Object.hasOwn(choice.pins, port.name);
    const pin = stated ? choice.pins[port.name] : guessPin(port);
    if (pin === 'none' || (pin === 'reset' && clocked && !stated)) return [];
    return [{ port, pin, rank: stated ? Number.MAX_VALUE : rankOf(port), roles: rolesOf(port, pin) }];
  });
  const pins = new Map(ports.map(({ name }) => [name, 'none']));
  const wires = new Map<string, Wire>();
  for (const { port, pin, rank, roles } of claims.sort((a, b) => b.rank - a.rank)) {
    if (pin === 'cs' && rank === Number.MAX_VALUE) {
      pins.set(port.name, pin);
      wires.set('cs', roles[0][1]);
      continue;
    }
    if (roles.some(([role]) => wires.has(role))) continue;
    const equals = claims.filter((other) => other.rank === rank && other.roles[0]?.[0] === roles[0]?.[0]);
    if (equals.length > 1) {
      const names = equals.map((other) => other.port.name);
      refuse(`${listed(names)} could each be ${pin}`, `${names[0]}=${pin},${names[1]}=none`);
    }
    pins.set(port.name, pin);
    for (const [role, wire] of roles) wires.set(role, wire);
  }
  const lacking = Object.entries(NEEDED).flatMap(([role, pin]) => (wires.has(role) ? [] : [pin]));
  if (lacking.length > 0) {
    refuse(`no port is named as ${listed(lacking)} would be`, lacking.map((pin) => `PORT=${pin}`).join(','));
  }
  const passedOver = ports.filter((port) => guessPin(port) === 'cs' && pins.get(port.name) === 'none');
  const selects = ports.filter(({ name }) => pins.get(name) === 'cs').map((port) => wireOf(port, 0));
  return { pins, wires, selects, otherSelects: passedOver.map(({ name }) => name) };
}

function guessPin({ name, direction, width }: Port): string {
  const [chip, meaning] = [chipPort(name), meaningOf(name)];
  const control = chip?.pin === 'io' ? undefined : (chip?.pin ?? CONTROLS[meaning.role ?? '']);
  if (control === 'reset' && !ACTIVE_LOW_RESET.test(name)) return 'none';
  if (control !== undefined) return (width ?? 1) === 1 && direction !== 'output' && !meaning.decoy ? control : 'none';
  if (!chip && meaning.role !== 'data') return 'none';
  const isEnable = meaning.direction === 'enable';
  const lane = chip?.lane ?? meaning.lane;
  if (width === undefined ? lane === undefined : width > 1)
    return [2, 4].includes(width ?? 4) ? (isEnable ? 'oe' : 'io') : 'none';
  if (isEnable) return lane === undefined ? 'none' : `oe${lane}`;
  return lane !== undefined ? `io${lane}` : !meaning.plain ? 'none' : direction === 'input' ? 'io0' : 'io1';
}

/**
 * Of two ports that could be the same pin, the one whose name says so more plainly, or mentions a flash, ranks higher.
 * A data port whose width is a parameter ranks last, since it may be any bus.
 */
function rankOf({ name, width }: Port): number {
  const { plain, stem } = meaningOf(name);
  const plainness = 2 * stem.filter((word) => namesFlash([word])).length + 2 * Number(plain);
  return (
    plainness +
    Number(chipPort(name) !== undefined) -
    (width === undefined && meaningOf(name).role === 'data' ? 100 : 0)
  );
}

function wireOf(port: Port, bit: number): Wire {
  const { name, width, range: [left, right] = ['0', '0'] } = port;
  const lowest =
    width === undefined ? `((${left}) < (${right}) ? (${left}) : (${right}))` : Math.min(Number(left), Number(right));
  return { port, bit, text: width === 1 ? `${name} ` : `${name} [${lowest} + ${bit}]` };
}

function rolesOf(port: Port, pin: string): [string, Wire][] {
  if (!/^(io|oe)/.test(pin)) return [[pin, wireOf(port, 0)]];
  const lanes = /\d$/.test(pin) ? [pin] : [0, 1, 2, 3].slice(0, port.width).map((lane) => `${pin}${lane}`);
  const sides = port.direction === 'inout' ? ['in', 'out'] : [port.direction === 'input' ? 'in' : 'out'];
  return sides.flatMap((side) => lanes.map((lane, bit): [string, Wire] => [`${side} ${lane}`, wireOf(port, bit)]));
}
