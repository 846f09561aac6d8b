/** What a TypeScript bench needs from Icarus: the ports, which are read from the compiled program. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { arrayOf, vectorOf, type Port } from '../design/ports.js';
import type { Driver } from '../simulator.js';
import { PROGRAM } from './build.js';

export const driver: Driver = {
  hasTypes: false,
  async ports(spec, _, elaborate) {
    const program = readFileSync(path.join(await elaborate(spec), PROGRAM), 'utf8');
    return { ports: fromProgram(program, spec.top), lacksMembers: mentionsStructs(program) };
  },
};

function fromProgram(program: string, top: string): Port[] {
  // A scope with no parent is a root.
  const isTop = (scope: string): boolean =>
    /^S_\w+ \.scope module, "([^"]+)" "[^"]+" \d+ \d+;/.exec(scope)?.[1] === top;
  const scope = program.split(/^(?=S_\w+ \.scope )/m).find(isTop) ?? '';
  const declared = new Map(
    [...scope.matchAll(/^\w+ \.(net|var|array)\S* "(.+?)", (-?\d+) (-?\d+)/gm)].map(([, kind, name, ...ends]) => [
      name,
      { isArray: kind === 'array', ends: ends.map(Number) },
    ]),
  );
  return [...scope.matchAll(/^\s*\.port_info \d+ \/(INPUT|OUTPUT|INOUT) (\d+) "(.+)";$/gm)].map(
    ([, direction, bits, name]) => {
      const width = Number(bits);
      const { isArray, ends } = declared.get(name) ?? { ends: [width - 1, 0] };
      const range = vectorOf(ends[0], ends[1]);
      // An array is listed with its right index first.
      const shape = isArray ? arrayOf({ width: width / range.width }, ends[1], ends[0], false) : { ...range, width };
      return { ...shape, name, direction: direction.toLowerCase() as Port['direction'] };
    },
  );
}

function mentionsStructs(program: string): boolean {
  const files = [...program.slice(program.lastIndexOf(':file_names')).matchAll(/^\s+"(.*\.\w+)";$/gm)];
  return files.some(([, file]) => /\b(struct|union)\s+packed\b/.test(readFileSync(file, 'latin1')));
}
