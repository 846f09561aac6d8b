/** Joins a protocol, the ports of a design and a clock into a bus driver. */
import type { Roles, Use } from '../../checkers/bus/roles.js';
import { rejectUnknownKeys } from '../../support/option.js';
import type { Condition, Wait } from '../job.js';
import { DrivenSignal } from '../signal.js';
import { timeoutOf, type Context } from '../waiting.js';
import { Binding, type Ports } from './binding.js';
import type { BusManager } from './bus.js';
import { BusDriver } from './driver.js';
import { present, type BusOptions, type Protocol } from './protocol.js';
import { BusShape } from './shape.js';
import { overlayTraffic, Pace, type TrafficOptions } from './traffic.js';

/** The buses of one simulation. */
export class Buses {
  private count = 0;

  constructor(
    private readonly context: Context,
    private readonly ports: Ports,
    private readonly traffic: TrafficOptions | undefined,
  ) {}

  connect<Table extends Roles>(protocol: Protocol<Table>, options: BusOptions): BusManager {
    const { context } = this;
    const edge = { net: DrivenSignal.of(options?.clock, context).edgeNet, kind: 'rising' } as const;
    const name = options.prefix ? `${protocol.name} ${[options.prefix].flat()[0]}*` : protocol.name;
    rejectUnknownKeys(options, ['clock', 'prefix', 'signals', 'timeout', 'wordAddresses', 'traffic'], name);
    const pace = new Pace(overlayTraffic(this.traffic, options.traffic), this.count++);
    const timeoutPs = timeoutOf(context, options);
    const edgeWhere = (...conditions: readonly Condition[]): Wait => ({
      edge,
      conditions,
      any: conditions.length > 1,
      timeoutPs,
    });
    const binding = new Binding(protocol, this.ports, options);
    const master = protocol.master({
      nets: binding.nets,
      scheduler: context.scheduler,
      edge: (...ready) => edgeWhere(...present(...ready).map((net) => ({ net, pattern: 1 }))),
      edgeWhere,
      pause(job, count, ...nets) {
        if (count === 0) return;
        for (const net of nets) job.set(net, 0);
        job.wait({ edge, count, timeoutPs });
      },
    });
    const shape = new BusShape(name, master, options.wordAddresses);
    const check = (use: Use): void => binding.refuseStrays(use, shape.busBytes);
    return new BusDriver(context, { name, master, shape, pace, check });
  }
}
