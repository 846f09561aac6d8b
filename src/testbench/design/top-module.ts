/** The user's top module with its parameters, types and interfaces, as Verilog that instantiates it. */
import { UserError } from '../../support/errors.js';

type Named = Readonly<Record<string, string>>;

export class TopModule {
  /** For each interface port, the modport that the user named. */
  readonly modports: Readonly<Record<string, string | undefined>>;
  readonly needsTypes: boolean;
  private readonly interfaces: readonly { port: string; type: string; modport?: string }[];
  private readonly overrides: readonly string[];

  /** `parameters` are NAME=VALUE, in Verilog. */
  constructor(
    readonly name: string,
    parameters: readonly string[],
    types: Named = {},
    interfaces: Named = {},
  ) {
    this.interfaces = Object.entries(interfaces).map(([port, written]) => {
      const [, type, modport, overrides = ''] = /^(\w+)(?:\.(\w+))?\s*(#\s*\(.*\))?$/s.exec(String(written)) ?? [];
      if (type !== undefined) return { port, type: `${type} ${overrides}`, modport };
      throw new UserError(`interfaces.${port}: write "${written}" as in "bus_if" or "bus_if.slave #(.WIDTH(32))"`);
    });
    this.modports = Object.fromEntries(this.interfaces.map(({ port, modport }) => [port, modport]));
    const typed = Object.entries(types).map(([parameter, type]) => `${parameter}=${type}`);
    this.overrides = [...parameters, ...typed].map((setting) => `.${setting.replace('=', '(')})`);
    this.needsTypes = typed.length + this.interfaces.length > 0;
  }

  /** Each interface goes by the name of its port. `connections` gives those of the module, or of one of them. */
  instantiate(instance: string, connections: (interfacePort?: string) => string[] = () => []): string[] {
    const overrides = this.overrides.length > 0 ? `#(${this.overrides.join(', ')}) ` : '';
    const all = [...connections(), ...this.interfaces.map(({ port }) => `.${port}(${port})`)];
    return [
      ...this.interfaces.map(({ port, type }) => `${type} ${port} (${connections(port).join(', ')});`),
      `${this.name} ${overrides}${instance} (${all.join(', ')});`,
    ];
  }
}
