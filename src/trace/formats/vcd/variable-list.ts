/** Keeps a VCD's variables compressed. As objects, the million signals of a gate-level dump would take 200 MB. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Variable, Variables } from '../../waveform.js';

/** The first so many variables stay uncompressed, so that an ordinary trace pays nothing. */
const PLAIN_COUNT = 1 << 15;
const BLOCK_COUNT = 1 << 11;
/** No field holds a control character. */
const SEPARATOR = '\n';
const FIELDS = 6;

export class VariableList implements Variables {
  length = 0;
  private readonly plain: Variable[] = [];
  private readonly blocks: Buffer[] = [];
  private open: Variable[] = [];

  push(variable: Variable): void {
    (this.length++ < PLAIN_COUNT ? this.plain : this.open).push(variable);
    if (this.open.length < BLOCK_COUNT) return;
    const fields = this.open.map(({ scope, name, code, type, size, range = '' }) =>
      [scope, name, code, type, size, range].join(SEPARATOR),
    );
    // The copy lets go of the larger buffer that zlib wrote to.
    this.blocks.push(Buffer.from(deflateRawSync(fields.join(SEPARATOR), { level: 1 })));
    this.open = [];
  }

  *[Symbol.iterator](): Iterator<Variable> {
    yield* this.plain;
    for (const block of this.blocks) yield* unpacked(block);
    yield* this.open;
  }

  filter(test: (variable: Variable) => unknown): Variable[] {
    const found: Variable[] = [];
    for (const variable of this) if (test(variable)) found.push(variable);
    return found;
  }
}

function unpacked(block: Buffer): Variable[] {
  const fields = inflateRawSync(block).toString().split(SEPARATOR);
  const variables: Variable[] = [];
  for (let at = 0; at < fields.length; at += FIELDS) {
    const range = fields[at + 5] ? (fields[at + 5].split(',').map(Number) as [number, number]) : undefined;
    const size = Number(fields[at + 4]);
    variables.push({
      scope: fields[at],
      name: fields[at + 1],
      code: fields[at + 2],
      type: fields[at + 3],
      size,
      range,
    });
  }
  return variables;
}
