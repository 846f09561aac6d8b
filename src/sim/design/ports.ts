/** The ports of a top module, as a simulator reports them. */

/** How the bits of a type are laid out. */
export interface Shape {
  readonly width: number;
  /** The declared index of its lowest bit: 2 for `[11:2]`. */
  readonly low?: number;
  readonly members?: ReadonlyMap<string, { readonly offset: number; readonly shape: Shape }>;
  readonly array?: { readonly element: Shape; readonly left: number; readonly right: number; readonly packed: boolean };
}

export interface Port extends Shape {
  /** For a signal of an interface, "apb.paddr". */
  readonly name: string;
  readonly direction: 'input' | 'output' | 'inout';
  /** The interface port that it belongs to, and whether it is a port of that interface too, as a clock may be. */
  readonly within?: { readonly port: string; readonly signal: string; readonly isPort: boolean };
}

/** The top module with its parameters, types and interfaces. */
export interface TopInstance {
  /** For each interface port, the modport that the user named. */
  readonly modports: Readonly<Record<string, string | undefined>>;
  /** Lines of Verilog that instantiate it under this name. */
  instantiate(instance: string): string[];
}

export const vectorOf = (left: number, right: number): Shape => ({
  width: Math.abs(left - right) + 1,
  low: left > right ? right : 0,
});

export const arrayOf = (element: Shape, left: number, right: number, packed: boolean): Shape => ({
  width: element.width * (Math.abs(left - right) + 1),
  array: { element, left, right, packed },
});
