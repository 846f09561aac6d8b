/** A one-bit logic expression over a design's signals. It is plain data, so that it can pass to another thread. */

/** One bit of one signal, counted from its least significant. */
export interface Wire {
  readonly code: string;
  readonly offset: number;
}

export type Gate = '&' | '|' | '^';

export type Logic = 0 | 1 | Wire | { readonly gate: Gate; readonly inputs: readonly Logic[] };

/** Levels are 0 and 1, and 2 or 3 for Z and X. */
const X = 3;

export const gate = (kind: Gate, inputs: readonly Logic[]): Logic =>
  inputs.length === 1 ? inputs[0] : { gate: kind, inputs };

export const not = (input: Logic): Logic => gate('^', [input, 1]);

export const isWire = (logic: Logic): logic is Wire => typeof logic === 'object' && 'code' in logic;

/** With Verilog's X: a 0 decides an AND whatever the other inputs are. */
export function evaluate(logic: Logic, levelOf: (wire: Wire) => number): number {
  if (typeof logic === 'number') return logic;
  if (isWire(logic)) return levelOf(logic);
  let result = Number(logic.gate === '&');
  for (const input of logic.inputs) {
    const level = evaluate(input, levelOf);
    if (level > 1) result = X;
    else if (logic.gate === '^') result = result === X ? X : result ^ level;
    else if (level === Number(logic.gate === '|')) return level;
  }
  return result;
}

/** The wires that these bits depend on, each once. */
export function wiresOf(bits: readonly Logic[]): Wire[] {
  const leaves = (logic: Logic): Wire[] =>
    typeof logic === 'number' ? [] : isWire(logic) ? [logic] : logic.inputs.flatMap(leaves);
  return [...new Map(bits.flatMap(leaves).map((wire) => [`${wire.offset} ${wire.code}`, wire])).values()];
}
