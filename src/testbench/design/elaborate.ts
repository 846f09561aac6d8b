/** Learns the ports of the top module from the simulator that will run it, with its parameters and defines applied. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { elaborate } from '../../sim/build.js';
import { BuildError, NETLIST, type BuildSpec } from '../../sim/spec.js';
import { UserError } from '../../support/errors.js';
import { portsInNetlist } from './netlist.js';
import { arrayOf, vectorOf, type Port } from './port.js';
import type { TopModule } from './top-module.js';

const [SHELL, INSTANCE] = ['qspi_cosim_shell', 'qspi_cosim_top'];
/** Each release of Verilator words it in its own way. */
const UNCONNECTED =
  /(?:interface is not found: |Interface (?='\w+' not connected))'(\w+)'|Interface port '\w+' is not connected/;

export async function findPorts(spec: BuildSpec, top: TopModule): Promise<Port[]> {
  if (spec.sim === 'verilator') return fromVerilator(spec, top);
  if (top.needsVerilator) throw new UserError('types and interfaces need sim: "verilator"');
  const program = readFileSync(path.join(await elaborate(spec), 'design.vvp'), 'utf8');
  const ports = fromProgram(program, spec.top);
  return mentionsStructs(program) ? withMembers(ports, spec, top) : ports;
}

async function fromVerilator(spec: BuildSpec, top: TopModule): Promise<Port[]> {
  const generated = { [`${SHELL}.sv`]: `module ${SHELL};\n${top.instantiate(INSTANCE).join('\n')}\nendmodule\n` };
  try {
    const folder = await elaborate({ ...spec, sim: 'verilator', top: SHELL, parameters: [], generated });
    return portsInNetlist(readFileSync(path.join(folder, NETLIST), 'utf8'), SHELL, INSTANCE, top.modports);
  } catch (error) {
    throw error instanceof BuildError ? advised(error) : error;
  }
}

function advised(error: BuildError): BuildError {
  const [asks, type = 'bus_if'] = UNCONNECTED.exec(error.output) ?? [];
  const advice = asks
    ? `name the interface of each such port of the top module: interfaces: { PORT: "${type} #(PARAMETERS)" }`
    : /(data type is|BASICDTYPE) 'logic'/.test(error.output) &&
      'if a type is a parameter of the top module, give it: types: { req_t: "my_pkg::req_t" }';
  return advice ? new BuildError(`${error.message}\n${advice}`, error.output) : error;
}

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

/** Icarus keeps no names of members. Without them the ports still serve, whole and by slices. */
async function withMembers(ports: Port[], spec: BuildSpec, top: TopModule): Promise<Port[]> {
  const typed = await fromVerilator({ ...spec, buildFlags: [] }, top).catch((error: unknown) => {
    if (error instanceof UserError) return [];
    throw error;
  });
  return ports.map((port) => {
    const { members, array } = typed.find(({ name, width }) => name === port.name && width === port.width) ?? {};
    return {
      ...port,
      members,
      array: port.array && array ? { ...port.array, element: array.element } : (port.array ?? array),
    };
  });
}
