/** Puts a monitor between a controller's port and the data check of its flash. */
import { BusMonitor } from '../checkers/bus/monitor.js';
import type { Port } from '../checkers/bus/port.js';
import type { BusSpec } from '../checkers/bus/spec.js';
import { UserError } from '../support/errors.js';
import type { FlashHarness } from './harness.js';
import type { Settings } from './inputs/settings.js';

/** The ports that any flash of a run may be given. */
export const busesOf = ({ flash, flashes }: Settings): BusSpec[] =>
  [flash, ...flashes.values()].flatMap(({ bus }) => bus ?? []);

const windowOf = ({ options }: FlashHarness): string => JSON.stringify([options.bus, options.busBase ?? 0]);

/** `all` are the flashes of the same simulation or dump. */
export function watchBus(harness: FlashHarness, port: Port, all: readonly FlashHarness[]): BusMonitor {
  const rival = all.find((other) => other !== harness && windowOf(other) === windowOf(harness));
  if (rival) {
    throw new UserError(
      `--bus: ${rival.name} and ${harness.name} would lie at the same addresses of ${port.name}; ` +
        'under "flashes" in qspi-cosim.json, give "bus" to the one that is there, or a "busBase" to each',
    );
  }
  const { busBase: base = 0, busOrder: order = 'little' } = harness.options;
  return new BusMonitor(port, { base, order, flashBytes: harness.flash.part.sizeBytes }, harness.bus);
}
