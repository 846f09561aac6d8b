/** What a TypeScript bench needs from Verilator. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Driver } from '../simulator.js';
import { BuildError } from '../spec.js';
import { SHIM_FOLDER } from '../tools/shipped.js';
import { NETLIST } from './build.js';
import { portsInNetlist } from './netlist.js';

const SOURCES = ['drive.c', 'drive_signals.c', 'drive_main.cpp'].map((name) => path.join(SHIM_FOLDER, name));
const [SHELL, INSTANCE] = ['qspi_cosim_shell', 'qspi_cosim_top'];
/** Each release of Verilator words it in its own way. */
const UNCONNECTED =
  /(?:interface is not found: |Interface (?='\w+' not connected))'(\w+)'|Interface port '\w+' is not connected/;

export const driver: Driver = {
  hasTypes: true,
  async ports(spec, top, elaborate) {
    const generated = { [`${SHELL}.sv`]: `module ${SHELL};\n${top.instantiate(INSTANCE).join('\n')}\nendmodule\n` };
    try {
      const folder = await elaborate({ ...spec, top: SHELL, parameters: [], generated });
      return { ports: portsInNetlist(readFileSync(path.join(folder, NETLIST), 'utf8'), SHELL, INSTANCE, top.modports) };
    } catch (error) {
      throw error instanceof BuildError ? advised(error) : error;
    }
  },
  complete: (spec, inner, internals) => ({
    ...spec,
    ownMain: true,
    // Version 5.006 would scale the delays of an inlined module by the wrapper's time unit.
    generated: { ...spec.generated, [`${spec.top}.vlt`]: `\`verilator_config\nno_inline -module "${inner}"\n` },
    sources: [...(spec.sources ?? []), ...SOURCES],
    buildFlags: [...(spec.buildFlags ?? []), ...(internals ? ['--public-flat-rw'] : [])],
  }),
};

function advised(error: BuildError): BuildError {
  const [asks, type = 'bus_if'] = UNCONNECTED.exec(error.output) ?? [];
  const advice = asks
    ? `name the interface of each such port of the top module: interfaces: { PORT: "${type} #(PARAMETERS)" }`
    : /(data type is|BASICDTYPE) 'logic'/.test(error.output) &&
      'if a type is a parameter of the top module, give it: types: { req_t: "my_pkg::req_t" }';
  return advice ? new BuildError(`${error.message}\n${advice}`, error.output) : error;
}
