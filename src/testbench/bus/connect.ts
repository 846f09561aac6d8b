/** Joins a protocol, the ports of a design and a clock into a bus driver. */
import { rejectUnknownKeys } from '../../support/option.js';
import type { Condition, Wait } from '../job.js';
import { DrivenSignal } from '../signal.js';
import { timeoutOf, type Context } from '../waiting.js';
import { bind, type Roles } from './binding.js';
import { BusDriver, type Bus } from './bus.js';
import { present, type BusOptions, type Protocol } from './protocol.js';

export function connectBus<Table extends Roles>(
  context: Context,
  ports: readonly DrivenSignal[],
  protocol: Protocol<Table>,
  options: BusOptions,
): Bus {
  const name = options.prefix ? `${protocol.name} ${options.prefix}*` : protocol.name;
  rejectUnknownKeys(options, ['clock', 'prefix', 'signals', 'timeout'], name);
  const edge = { net: DrivenSignal.of(options.clock, context).edgeNet, kind: 'rising' } as const;
  const timeoutPs = timeoutOf(context, options);
  const edgeWhere = (...conditions: readonly Condition[]): Wait => ({
    edge,
    conditions,
    any: conditions.length > 1,
    timeoutPs,
  });
  const master = protocol.master({
    nets: bind(protocol.name, protocol.roles, ports, options),
    scheduler: context.scheduler,
    edge: (...ready) => edgeWhere(...present(...ready).map((net) => ({ net, pattern: 1 }))),
    edgeWhere,
  });
  return new BusDriver(context, name, master);
}
