/** Writes the Verilog module that holds the user's top module and the flashes, and stands for the board between them. */
import { UserError } from '../../support/errors.js';
import { bitOf, identifier, isUnpacked, range, type Names, type PortBit } from './names.js';
import type { Port, Shape } from './port.js';
import type { TopModule } from './top-module.js';
import type { Wiring } from './wiring.js';

export const WRAPPER = 'qspi_cosim_tb';

/** A port, the wrapper's variable that shows it, and those that a test writes to drive it. */
export interface WrappedPort extends Port {
  readonly variable: string;
  readonly value?: string;
  readonly enable?: string;
  /** The bits that no flash is wired to. */
  readonly free: readonly number[];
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

const register = (name: string, width: number): string => `reg ${range(width)}${identifier(name)} ${WRITABLE} = 0;`;
const vector = (lanes: readonly string[]): string => `{${lanes.toReversed().join(', ')}}`;
const isAt = (bit: PortBit | undefined, port: Port, index: number): boolean => bit?.port === port && bit.bit === index;

export function wrap(top: TopModule, names: Names, flashes: ReadonlyMap<string, Wiring>): Wrapper {
  const placed = [...flashes].map(([name, wiring]) => {
    if (!/^[A-Za-z_]\w*$/.test(name)) throw new UserError(`flashes: "${name}" must be a name as Verilog has them`);
    return { name, wiring, instance: names.fresh(name), data: names.fresh(`${name}_in`) };
  });
  const [instance, selected] = [names.fresh('dut'), names.fresh('last_selected')];
  const declarations: string[] = [];
  const body = placed.flatMap(({ wiring }) => wiring.cells);

  /** What the flashes drive on one bit of an input. If several share it, the one that was selected last drives it. */
  const flashOutput = (port: Port, bit: number): string | undefined =>
    placed.reduce<string | undefined>((others, { wiring, data }, index) => {
      const lane = wiring.in.findIndex((target) => isAt(target, port, bit));
      if (lane < 0) return others;
      return others === undefined ? `${data}[${lane}]` : `${selected} == ${index} ? ${data}[${lane}] : ${others}`;
    }, undefined);

  const declare = (port: Port): WrappedPort => {
    const { width, direction } = port;
    const variable = names.vectorOf(port);
    const bits = Array.from({ length: width }, (_, bit) => bit);
    const onPad = (bit: number): boolean =>
      placed.some(({ wiring }) => wiring.pads?.some((pad) => isAt(pad, port, bit)));
    const free = bits.filter((bit) => !onPad(bit) && flashOutput(port, bit) === undefined);
    if (isUnpacked(port) && !port.within) declarations.push(array(identifier(port.name), port));
    body.push(...join(port, names));
    if (direction === 'input' && free.length === width) {
      declarations.push(register(variable, width));
      return { ...port, variable, free, value: variable };
    }
    declarations.push(`wire ${range(width)}${identifier(variable)} ${READABLE};`);
    const value = direction !== 'output' && free.length > 0 ? names.fresh(`${variable}_value`) : undefined;
    const enable = value !== undefined && direction === 'inout' ? names.fresh(`${variable}_enable`) : undefined;
    for (const each of [value, enable]) if (each !== undefined) declarations.push(register(each, width));
    for (const bit of bits) {
      const written = value !== undefined && free.includes(bit) ? bitOf(identifier(value), width, bit) : undefined;
      const driver =
        enable && written
          ? `${bitOf(identifier(enable), width, bit)} ? ${written} : 1'bz`
          : (written ?? flashOutput(port, bit));
      if (driver !== undefined) body.push(`assign ${names.bit({ port, bit })} = ${driver};`);
    }
    return { ...port, variable, free, value, enable };
  };
  const wrapped = names.ports.map(declare);

  if (placed.length > 1) {
    declarations.push(`integer ${selected} = 0;`);
    const choices = placed.map(({ wiring }, index) => `if (!(${wiring.cs})) ${selected} = ${index};`);
    body.push(`always @* ${choices.join(' else ')}`);
  }
  for (const flash of placed) {
    declarations.push(`wire [3:0] ${flash.data};`);
    body.push(...instantiate(flash.instance, flash.data, flash.wiring, names));
  }
  const connections = (interfacePort?: string): string[] =>
    names.ports
      .filter(({ within }) => within?.port === interfacePort && within?.isPort !== false)
      .map((port) => `.${identifier(port.within?.signal ?? port.name)}(${names.connectionOf(port)})`);
  body.push(...top.instantiate(instance, connections));
  const lines = ['timeunit 1ps;', 'timeprecision 1ps;', ...declarations, ...body];
  return {
    text: `module ${WRAPPER};\n${lines.map((line) => `  ${line}\n`).join('')}endmodule\n`,
    ports: wrapped,
    instance,
    flashes: new Map(placed.map((flash) => [flash.name, flash.instance])),
  };
}

function array(declared: string, shape: Shape): string {
  if (!shape.array || shape.array.packed) return `wire ${range(shape.width)}${declared};`;
  return array(`${declared}[${shape.array.left}:${shape.array.right}]`, shape.array.element);
}

/** Joins a port's vector to the array or the interface through which the design has it. */
function join(port: Port, names: Names): string[] {
  const whole = identifier(names.vectorOf(port));
  if (whole === names.connectionOf(port)) return [];
  return names.piecesOf(port).map(({ verilog, offset, width }) => {
    const slice = width === port.width ? whole : `${whole}[${offset + width - 1}:${offset}]`;
    return port.direction === 'input' ? `assign ${verilog} = ${slice};` : `assign ${slice} = ${verilog};`;
  });
}

function instantiate(instance: string, data: string, wiring: Wiring, names: Names): string[] {
  const { cs, sclk, reset, pullUps, straps, strapping } = wiring;
  const control = `.cs_n(${cs}), .sclk(${sclk}), .reset_n(${reset})`;
  // Escaped, because a flash may be given a name that Verilog reserves, such as "config".
  const name = `\\${instance} `;
  if (wiring.pads === undefined) {
    // A lane that the design drives is the design's.
    const strapped = (levels: readonly string[], level: (lane: number) => string | undefined): string[] =>
      levels.map((own, lane) =>
        straps[lane] ? `(${strapping} && ${wiring.oe[lane]} !== 1'b1 ? ${level(lane)} : ${own})` : own,
      );
    const [out, oe] = [strapped(wiring.out, (lane) => straps[lane]), strapped(wiring.oe, () => "1'b1")];
    const pulled = `#(.PULLUP(4'b${pullUps.map(Number).toReversed().join('')}))`;
    const lanes = `.host_out(${vector(out)}), .host_oe(${vector(oe)}), .host_in(${data})`;
    return [`qspi_cosim_flash_split ${pulled} ${name}(${control}, ${lanes});`];
  }
  const pads = wiring.pads.map((pad) => names.bit(pad));
  const tied = pads.length === 2 ? [names.fresh(`${instance}_wp_n`), names.fresh(`${instance}_hold_n`)] : [];
  const lanes = [...pads, ...tied].map((net, lane) => `.io${lane}(${net})`);
  return [
    ...tied.map((net) => `wire ${net} = 1'b1;`),
    ...pads.flatMap((pad, lane) => (pullUps[lane] ? `pullup (${pad});` : [])),
    ...pads.flatMap((pad, lane) => (straps[lane] ? `assign ${pad} = ${strapping} ? ${straps[lane]} : 1'bz;` : [])),
    `qspi_cosim_flash ${name}(${control}, ${lanes.join(', ')});`,
  ];
}
