/** The signals of a running design, by name. */
import { UserError } from '../support/errors.js';
import { leavesOf, noSuchName, select } from './design/port.js';
import { WRAPPER, type WrappedPort, type Wrapper } from './design/wrapper.js';
import type { Net } from './job.js';
import { DrivenSignal } from './signal.js';
import type { Context } from './waiting.js';

export class DesignSignals {
  private readonly opened = new Map<string, DrivenSignal>();
  private readonly probes = new Map<string, Promise<DrivenSignal>>();

  private constructor(
    private readonly context: Context,
    private readonly top: string,
    private readonly wrapper: Wrapper,
    private readonly variables: ReadonlyMap<string, Net>,
  ) {}

  static async open(context: Context, top: string, wrapper: Wrapper): Promise<DesignSignals> {
    const names = new Set(
      wrapper.ports.flatMap(({ variable, value, enable }) => [variable, value ?? [], enable ?? []]).flat(),
    );
    const variables = [...names].map(async (name) => {
      const found = await context.scheduler.lookUp(WRAPPER, name);
      if (Array.isArray(found)) throw new UserError(`the simulator gives no access to the port ${name} of ${top}`);
      return [name, found] as const;
    });
    return new DesignSignals(context, top, wrapper, new Map(await Promise.all(variables)));
  }

  /** Every port; for a struct, its members. */
  leaves(): DrivenSignal[] {
    return this.wrapper.ports.flatMap((port) => leavesOf(port.name, port)).map((path) => this.port(path));
  }

  /** A port, or a member, an element or a slice of one. */
  port(path: string): DrivenSignal {
    const signal = this.opened.get(path) ?? this.openPort(String(path));
    this.opened.set(path, signal);
    return signal;
  }

  /** A port's name gives that port, whose driver the test is. */
  probe(path: string): Promise<DrivenSignal> {
    const signal = this.probes.get(path) ?? this.openProbe(path);
    this.probes.set(path, signal);
    return signal;
  }

  private isOfPort(path: string): boolean {
    return this.wrapper.ports.some(({ name }) => name === path || name.split('.')[0] === path.split(/[.[]/)[0]);
  }

  private openPort(path: string): DrivenSignal {
    const { context, top, wrapper } = this;
    if (path.includes('.') && !this.isOfPort(path))
      throw new UserError(`"${path}" is not a port; probe() reaches inside the design`);
    const { port, offset, shape } = select(top, wrapper.ports, path);
    const { direction, variable, value, enable, free } = port as WrappedPort;
    const net = (name: string): Net => {
      const bits = context.scheduler.slice(this.variables.get(name) as Net, offset, shape.width);
      return { ...bits, name: path, low: shape.low };
    };
    const refusal = direction === 'output' ? 'it is an output' : 'it is wired to the flash';
    const writable = value !== undefined && free.some((bit) => bit >= offset && bit < offset + shape.width);
    const access = {
      read: net(variable),
      write: writable ? net(value) : refusal,
      enable: enable ? net(enable) : undefined,
    };
    return new DrivenSignal(context, path, direction, access);
  }

  private async openProbe(path: string): Promise<DrivenSignal> {
    if (this.isOfPort(path)) return this.port(path);
    const name = path.replace(/\[\d+(:\d+)?\]$/, '');
    const whole = await this.find(name);
    const { offset, shape } = select(this.top, [{ name, direction: 'inout', width: whole.width }], path);
    const net = { ...this.context.scheduler.slice(whole, offset, shape.width), name: path };
    return new DrivenSignal(this.context, path, 'internal', { read: net, write: net });
  }

  private async find(path: string): Promise<Net> {
    const steps = path.split('.');
    // An empty list is a scope that does not exist, so its parent says what does.
    for (let depth = steps.length - 1; ; depth--) {
      const scopes = steps.slice(0, depth);
      const name = depth === steps.length - 1 ? steps[depth] : '';
      const found = await this.context.scheduler.lookUp([WRAPPER, this.wrapper.instance, ...scopes].join('.'), name);
      if (!Array.isArray(found)) return found;
      if (found.length === 0 && depth > 0) continue;
      const instances = found.filter((entry) => entry.endsWith('.')).map((entry) => entry.slice(0, -1));
      const [kind, names] = name ? ['signal', found] : ['instance', instances];
      throw noSuchName(`${[this.top, ...scopes].join('.')} has no ${kind}`, steps[depth], names);
    }
  }
}
