/** The signals of a running design, by name. */
import { UserError } from '../support/errors.js';
import { noSuchName } from './design/ports.js';
import { WRAPPER, type Wrapper } from './design/wrapper.js';
import type { Net } from './job.js';
import { DrivenSignal } from './signal.js';
import type { Context } from './waiting.js';

export class DesignSignals {
  private readonly probes = new Map<string, Promise<DrivenSignal>>();

  private constructor(
    private readonly context: Context,
    private readonly top: string,
    private readonly scope: string,
    readonly ports: readonly DrivenSignal[],
  ) {}

  static async open(context: Context, top: string, { ports, instance }: Wrapper): Promise<DesignSignals> {
    const names = [...new Set(ports.flatMap(({ name, value = name, enable = name }) => [name, value, enable]))];
    const found = await Promise.all(names.map((name) => context.scheduler.lookUp(WRAPPER, name)));
    const net = (name: string): Net => {
      const result = found[names.indexOf(name)];
      if (Array.isArray(result)) throw new UserError(`the simulator gives no access to the port ${name} of ${top}`);
      return result;
    };
    const signals = ports.map(({ name, direction, value, enable }) => {
      const refusal = direction === 'output' ? 'it is an output' : 'it is wired to the flash';
      const access = { read: net(name), write: value ? net(value) : refusal, enable: enable ? net(enable) : undefined };
      return new DrivenSignal(context, name, direction, access);
    });
    return new DesignSignals(context, top, `${WRAPPER}.${instance}`, signals);
  }

  port(name: string): DrivenSignal {
    const port = this.ports.find((candidate) => candidate.name === name);
    if (port) return port;
    if (String(name).includes('.')) throw new UserError(`"${name}" is not a port; probe() reaches inside the design`);
    throw noSuchName(
      `${this.top} has no port`,
      String(name),
      this.ports.map((other) => other.name),
    );
  }

  /** A port's name gives that port, whose driver the test is. */
  probe(path: string): Promise<DrivenSignal> {
    const port = this.ports.find(({ name }) => name === path);
    const signal = this.probes.get(path) ?? (port ? Promise.resolve(port) : this.find(path));
    this.probes.set(path, signal);
    return signal;
  }

  private async find(path: string): Promise<DrivenSignal> {
    const steps = path.split('.');
    // An empty list is a scope that does not exist, so its parent says what does.
    for (let depth = steps.length - 1; ; depth--) {
      const scopes = steps.slice(0, depth);
      const name = depth === steps.length - 1 ? steps[depth] : '';
      const found = await this.context.scheduler.lookUp([this.scope, ...scopes].join('.'), name);
      if (!Array.isArray(found)) {
        const net = { ...found, name: path };
        return new DrivenSignal(this.context, path, 'internal', { read: net, write: net });
      }
      if (found.length === 0 && depth > 0) continue;
      const instances = found.filter((entry) => entry.endsWith('.')).map((entry) => entry.slice(0, -1));
      const [kind, names] = name ? ['signal', found] : ['instance', instances];
      throw noSuchName(`${[this.top, ...scopes].join('.')} has no ${kind}`, steps[depth], names);
    }
  }
}
