/** The ports of a design, and the parts of them that a user names. */
import type { Port, Shape } from '../../sim/design/ports.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';

export type { Port, Shape };

/** A run of a port's bits. */
export interface Selection {
  readonly port: Port;
  readonly offset: number;
  readonly shape: Shape;
}

/** A port, then any members, indexes and slices. */
export const PATH = /[A-Za-z_][\w$]*(?:\.[A-Za-z_][\w$]*|\[\d+(?::\d+)?\])*/;

/** Says which names exist. */
export function noSuchName(what: string, name: string, names: readonly string[]): UserError {
  const guess = nearest(name, names);
  const choices = names.length > 0 ? `it has ${names.join(', ')}` : 'it has none';
  return new UserError(`${what} "${name}"; ${guess === undefined ? '' : `did you mean ${guess}? `}${choices}`);
}

/** Finds "spi.sd[3:0]". The last index of what is packed counts bits from 0; any other index picks elements. */
export function select(top: string, ports: readonly Port[], path: string): Selection {
  const port = ports.find(({ name }) => name === path) ?? ports.find(({ name }) => startsWithName(path, name));
  if (port === undefined) {
    const names = ports.map(({ name }) => name);
    const [first] = path.split(/[.[]/);
    throw noSuchName(`${top} has no port`, names.some((name) => startsWithName(name, first)) ? path : first, names);
  }
  let [offset, shape, at]: [number, Shape, number] = [0, port, port.name.length];
  while (at < path.length) {
    const [step, member, first, last = first] = /^\.([\w$]+)|^\[(\d+)(?::(\d+))?\]/.exec(path.slice(at)) ?? [];
    if (step === undefined) throw new UserError(`"${path}" is not a port, a member, a bit or a slice`);
    const whole = path.slice(0, at);
    at += step.length;
    const part: Part =
      member !== undefined
        ? memberOf(shape, whole, member)
        : shape.array && (!shape.array.packed || at < path.length)
          ? elementsOf(shape.array, whole, Number(first), Number(last))
          : bitsOf(shape, whole, Number(first), Number(last));
    offset += part.offset;
    shape = part.shape;
  }
  return { port, offset, shape };
}

/** The path of each member that has none of its own. */
export function leavesOf(name: string, { members }: Shape): string[] {
  return members ? [...members].flatMap(([member, { shape }]) => leavesOf(`${name}.${member}`, shape)) : [name];
}

type Part = Omit<Selection, 'port'>;

const startsWithName = (path: string, name: string): boolean =>
  path.startsWith(name) && /[.[]/.test(path[name.length] ?? '');

function memberOf({ members, array, width }: Shape, whole: string, name: string): Part {
  const member = members?.get(name);
  if (member) return member;
  if (members) throw noSuchName(`${whole} has no member`, name, [...members.keys()]);
  if (array) throw new UserError(`${whole} is an array; give an index before .${name}`);
  const way =
    width === 1
      ? 'if its type is a parameter, give that under types'
      : 'members are learnt from a simulator that knows types, which must be installed and take the design; or give a slice';
  throw new UserError(`${whole} has no known members, such as ${name}; ${way}`);
}

function bitsOf({ width }: Shape, whole: string, high: number, low: number): Part {
  if (high < width && low <= high) return { offset: low, shape: { width: high - low + 1 } };
  const index = high === low ? high : `${high}:${low}`;
  throw new UserError(`there is no ${whole}[${index}]; the bits of ${whole} are [${width - 1}:0]`);
}

/** An unpacked array has its lowest index in its lowest bits, so that `io[4]` serves as lanes. */
function elementsOf(array: NonNullable<Shape['array']>, whole: string, ...ends: number[]): Part {
  const { element, left, right, packed } = array;
  const [least, most] = [Math.min(left, right), Math.max(left, right)];
  if (ends.some((index) => index < least || index > most))
    throw new UserError(`there is no such element of ${whole}, whose indexes are [${left}:${right}]`);
  const places = ends.map((index) => (packed ? Math.abs(index - right) : index - least));
  const count = Math.abs(places[0] - places[1]) + 1;
  return { offset: Math.min(...places) * element.width, shape: count > 1 ? { width: count * element.width } : element };
}
