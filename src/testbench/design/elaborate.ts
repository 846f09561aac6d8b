/** Learns the ports of the top module from the simulator that will run it, with its parameters and defines applied. */
import { elaborate } from '../../sim/build.js';
import type { Driver } from '../../sim/simulator.js';
import { loadSimulators, SIMULATORS } from '../../sim/simulators.js';
import type { BuildSpec } from '../../sim/spec.js';
import { UserError } from '../../support/errors.js';
import type { Port } from './port.js';
import type { TopModule } from './top-module.js';

export async function findPorts(driver: Driver, spec: BuildSpec, top: TopModule): Promise<Port[]> {
  if (top.needsTypes && !driver.hasTypes)
    throw new UserError(`types and interfaces need sim: "${(await simulatorWithTypes()).sim}"`);
  const { ports, lacksMembers } = await driver.ports(spec, top, elaborate);
  return lacksMembers ? withMembers(ports, spec, top) : ports;
}

async function simulatorWithTypes(): Promise<{ sim: string; driver: Driver }> {
  const all = await loadSimulators();
  return all.flatMap(({ driver }, index) => (driver?.hasTypes ? [{ sim: SIMULATORS[index], driver }] : []))[0];
}

/**
 * Asks another simulator for the members of structs. If that fails, the ports can still be used whole and by slices.
 */
async function withMembers(ports: Port[], spec: BuildSpec, top: TopModule): Promise<Port[]> {
  const { sim, driver } = await simulatorWithTypes();
  const { ports: typed } = await driver
    .ports({ ...spec, sim, buildFlags: [] }, top, elaborate)
    .catch((error: unknown) => {
      if (error instanceof UserError) return { ports: [] };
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
