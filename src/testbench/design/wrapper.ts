/** Writes the Verilog module that holds the user's top module and the flashes. It has no behaviour of its own. */
import { UserError } from '../../support/errors.js';
import type { Port } from './ports.js';
import { bitOf, identifier, verilogOf, type PortBit, type Wiring } from './wiring.js';

export const WRAPPER = 'qspi_cosim_tb';

/** A port, which has a variable of the same name in the wrapper, and the variables that a test writes to drive it. */
export interface WrappedPort extends Port {
  readonly value?: string;
  readonly enable?: string;
}

export interface Wrapper {
  readonly text: string;
  readonly ports: readonly WrappedPort[];
  /** The name of the user's module in it. */
  readonly instance: string;
  /** The name of each flash in it, by the user's name for it. */
  readonly flashes: ReadonlyMap<string, string>;
}

const READABLE = '/*verilator public_flat_rd*/';
const WRITABLE = '/*verilator public_flat_rw*/';

const range = (width: number): string => (width > 1 ? `[${width - 1}:0] ` : '');
const register = (name: string, width: number): string => `reg ${range(width)}${identifier(name)} ${WRITABLE} = 0;`;
const vector = (lanes: readonly string[]): string => `{${lanes.toReversed().join(', ')}}`;
const isAt = (bit: PortBit | undefined, port: Port, index: number): boolean => bit?.port === port && bit.bit === index;

/** `parameters` are NAME=VALUE, in Verilog. */
export function wrap(
  top: string,
  parameters: readonly string[],
  ports: readonly Port[],
  flashes: ReadonlyMap<string, Wiring>,
): Wrapper {
  const taken = new Set(ports.map(({ name }) => name));
  const fresh = (name: string): string => {
    if (taken.has(name)) return fresh(`${name}_`);
    taken.add(name);
    return name;
  };
  const placed = [...flashes].map(([name, wiring]) => {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new UserError(`flashes: "${name}" must be a name as Verilog has them`);
    return { name, wiring, instance: fresh(name), data: fresh(`${name}_in`) };
  });
  const [instance, selected] = [fresh('dut'), fresh('last_selected')];
  const declarations: string[] = [];
  const body: string[] = [];

  /** What the flashes put on one bit of an input. Of those that share it, the last to be selected has it. */
  const flashOutput = (port: Port, bit: number): string | undefined =>
    placed.reduce<string | undefined>((others, { wiring, data }, index) => {
      const lane = wiring.in.findIndex((target) => isAt(target, port, bit));
      if (lane < 0) return others;
      return others === undefined ? `${data}[${lane}]` : `${selected} == ${index} ? ${data}[${lane}] : ${others}`;
    }, undefined);

  const declare = (port: Port): WrappedPort => {
    const { name, width, direction } = port;
    const bits = Array.from({ length: width }, (_, bit) => bit);
    const onPad = (bit: number): boolean =>
      placed.some(({ wiring }) => wiring.pads?.some((pad) => isAt(pad, port, bit)));
    const free = bits.filter((bit) => !onPad(bit) && flashOutput(port, bit) === undefined);
    if (direction === 'input' && free.length === width) {
      declarations.push(register(name, width));
      return { ...port, value: name };
    }
    declarations.push(`wire ${range(width)}${identifier(name)} ${READABLE};`);
    const value = direction !== 'output' && free.length > 0 ? fresh(`${name}_value`) : undefined;
    const enable = value !== undefined && direction === 'inout' ? fresh(`${name}_enable`) : undefined;
    for (const variable of [value, enable]) if (variable !== undefined) declarations.push(register(variable, width));
    for (const bit of bits) {
      const written = value !== undefined && free.includes(bit) ? bitOf(value, width, bit) : undefined;
      const driver =
        enable && written ? `${bitOf(enable, width, bit)} ? ${written} : 1'bz` : (written ?? flashOutput(port, bit));
      if (driver !== undefined) body.push(`assign ${bitOf(name, width, bit)} = ${driver};`);
    }
    return { ...port, value, enable };
  };
  const wrapped = ports.map(declare);

  if (placed.length > 1) {
    declarations.push(`integer ${selected} = 0;`);
    const choices = placed.map(({ wiring }, index) => `if (!(${wiring.cs})) ${selected} = ${index};`);
    body.push(`always @* ${choices.join(' else ')}`);
  }
  for (const flash of placed) {
    declarations.push(`wire [3:0] ${flash.data};`);
    body.push(...instantiate(flash.instance, flash.data, flash.wiring, fresh));
  }
  const overrides = parameters.map((setting) => `.${setting.replace('=', '(')})`);
  const connections = ports.map(({ name }) => `.${identifier(name)}(${identifier(name)})`);
  body.push(
    `${top} ${overrides.length > 0 ? `#(${overrides.join(', ')}) ` : ''}${instance} (${connections.join(', ')});`,
  );
  const lines = ['timeunit 1ps;', 'timeprecision 1ps;', ...declarations, ...body];
  return {
    text: `module ${WRAPPER};\n${lines.map((line) => `  ${line}\n`).join('')}endmodule\n`,
    ports: wrapped,
    instance,
    flashes: new Map(placed.map((flash) => [flash.name, flash.instance])),
  };
}

function instantiate(instance: string, data: string, wiring: Wiring, fresh: (name: string) => string): string[] {
  const { cs, sclk, reset, pullUp, pads } = wiring;
  const control = `.cs_n(${cs}), .sclk(${sclk}), .reset_n(${reset})`;
  // Escaped, because a flash may be given a name that Verilog reserves, such as "config".
  const name = `\\${instance} `;
  if (pads === undefined) {
    const lanes = `.host_out(${vector(wiring.out)}), .host_oe(${vector(wiring.oe)}), .host_in(${data})`;
    return [`qspi_cosim_flash_split ${pullUp ? "#(.PULLUP(4'b1111)) " : ''}${name}(${control}, ${lanes});`];
  }
  const tied = pads.length === 2 ? [fresh(`${instance}_wp_n`), fresh(`${instance}_hold_n`)] : [];
  const lanes = [...pads.map(verilogOf), ...tied].map((net, lane) => `.io${lane}(${net})`);
  return [
    ...tied.map((net) => `wire ${net} = 1'b1;`),
    ...(pullUp ? pads.map((pad) => `pullup (${verilogOf(pad)});`) : []),
    `qspi_cosim_flash ${name}(${control}, ${lanes.join(', ')});`,
  ];
}
