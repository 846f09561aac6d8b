/** What the ports, and whatever else the wrapper declares, are called in its Verilog. */
import type { Port, Shape } from './port.js';

export interface PortBit {
  readonly port: Port;
  readonly bit: number;
}

/** Where the design has some of a port's bits. */
interface Piece {
  readonly verilog: string;
  readonly offset: number;
  readonly width: number;
}

export const identifier = (name: string): string => (/^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name} `);
export const bitOf = (verilog: string, width: number, bit: number): string => verilog + (width > 1 ? `[${bit}]` : '');
export const range = (width: number): string => (width > 1 ? `[${width - 1}:0] ` : '');
export const isUnpacked = ({ array }: Shape): boolean => array?.packed === false;

export class Names {
  private readonly taken: Set<string>;
  private readonly vectors: ReadonlyMap<Port, string>;

  constructor(readonly ports: readonly Port[]) {
    this.taken = new Set(ports.map(({ name, within }) => within?.port ?? name));
    const isPlain = (port: Port): boolean => !port.within && !isUnpacked(port);
    this.vectors = new Map(
      ports.map((port) => [port, isPlain(port) ? port.name : this.fresh(`${port.name.replace(/\W/g, '_')}_bits`)]),
    );
  }

  fresh(name: string): string {
    if (this.taken.has(name)) return this.fresh(`${name}_`);
    this.taken.add(name);
    return name;
  }

  /** The variable that has all the bits of a port. */
  vectorOf(port: Port): string {
    return this.vectors.get(port) as string;
  }

  /** What the port is connected to. Where that is an array or in an interface, it is not the vector. */
  connectionOf(port: Port): string {
    const { name, within } = port;
    return within === undefined ? identifier(name) : within.isPort ? this.vectorOf(port) : name;
  }

  /** The elements of its connection, lowest bits first. */
  piecesOf(port: Port): Piece[] {
    const expand = (verilog: string, offset: number, shape: Shape): Piece[] => {
      if (!shape.array || shape.array.packed) return [{ verilog, offset, width: shape.width }];
      const { element, left, right } = shape.array;
      return Array.from({ length: Math.abs(left - right) + 1 }, (_, place) =>
        expand(`${verilog}[${Math.min(left, right) + place}]`, offset + place * element.width, element),
      ).flat();
    };
    return expand(this.connectionOf(port), 0, port);
  }

  /** An inout is reached on the design's own net, since both sides drive it. */
  bit({ port, bit }: PortBit): string {
    if (port.direction !== 'inout') return bitOf(identifier(this.vectorOf(port)), port.width, bit);
    const { verilog, offset, width } = this.piecesOf(port).findLast((piece) => piece.offset <= bit) as Piece;
    return bitOf(verilog, width, bit - offset);
  }
}
