/** Learns the ports of the top module from the simulator that will run it, with its parameters and defines applied. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { elaborate } from '../../sim/build.js';
import type { BuildSpec } from '../../sim/spec.js';
import { UserError } from '../../support/errors.js';
import { nearest } from '../../support/nearest.js';

export interface Port {
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  readonly width: number;
}

export async function findPorts(spec: BuildSpec): Promise<Port[]> {
  const folder = await elaborate(spec);
  const read = (name: string): string => readFileSync(path.join(folder, name), 'utf8');
  return spec.sim === 'icarus' ? fromProgram(read('design.vvp'), spec.top) : fromHeader(read('Vtop.h'), spec.top);
}

/** Says which names exist. */
export function noSuchName(what: string, name: string, names: readonly string[]): UserError {
  const guess = nearest(name, names);
  const choices = names.length > 0 ? `it has ${names.join(', ')}` : 'it has none';
  return new UserError(`${what} "${name}"; ${guess === undefined ? '' : `did you mean ${guess}? `}${choices}`);
}

function fromProgram(program: string, top: string): Port[] {
  // A scope with no parent is a root.
  const isTop = (scope: string): boolean =>
    /^S_\w+ \.scope module, "([^"]+)" "[^"]+" \d+ \d+;/.exec(scope)?.[1] === top;
  const scope = program.split(/^(?=S_\w+ \.scope )/m).find(isTop) ?? '';
  return [...scope.matchAll(/^\s*\.port_info \d+ \/(INPUT|OUTPUT|INOUT) (\d+) "(.+)";$/gm)].map(
    ([, direction, width, name]) => ({
      name,
      direction: direction.toLowerCase() as Port['direction'],
      width: Number(width),
    }),
  );
}

const DIRECTIONS = { IN: 'input', OUT: 'output', INOUT: 'inout' } as const;

function fromHeader(header: string, top: string): Port[] {
  const section = /\/\/ PORTS\n([^]*?)\n\s*\/\/ CELLS/.exec(header)?.[1] ?? '';
  const lines = section.split('\n').filter((line) => /^\s*[^\s/]/.test(line));
  return lines.map((line) => {
    const match = /VL_(IN|OUT|INOUT)(?:8|16|64|W)?\(&(\w+),(-?\d+),(-?\d+)/.exec(line);
    if (!match) {
      const name = demangle(/&\s*(\w+)/.exec(line)?.[1] ?? line.trim());
      throw new UserError(
        `the port ${name} of ${top} is not a plain vector of bits; give a top module that flattens it`,
      );
    }
    const direction = DIRECTIONS[match[1] as keyof typeof DIRECTIONS];
    return { name: demangle(match[2]), direction, width: Math.abs(Number(match[3]) - Number(match[4])) + 1 };
  });
}

const demangle = (name: string): string =>
  name
    .replace(/^__SYM__/, '')
    .replace(/__0([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
