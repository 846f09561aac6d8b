/** A list that is only read from end to end. As objects, the million signals of a gate-level dump would take 200 MB. */
import { deflateRawSync, inflateRawSync } from 'node:zlib';

/** So many items stay as they are, so that an ordinary trace pays nothing. */
const PLAIN_ITEMS = 1 << 15;
const BLOCK_ITEMS = 1 << 11;

/** Items are plain data. Past the first ones, each reading gives new copies. */
export class PackedList<Item> implements Iterable<Item> {
  length = 0;
  private readonly plain: Item[] = [];
  private readonly blocks: Buffer[] = [];
  private open: Item[] = [];

  push(item: Item): void {
    (this.length++ < PLAIN_ITEMS ? this.plain : this.open).push(item);
    if (this.open.length < BLOCK_ITEMS) return;
    // The copy lets go of the larger buffer that zlib wrote to.
    this.blocks.push(Buffer.from(deflateRawSync(JSON.stringify(this.open), { level: 1 })));
    this.open = [];
  }

  *[Symbol.iterator](): Iterator<Item> {
    yield* this.plain;
    for (const block of this.blocks) yield* JSON.parse(inflateRawSync(block).toString()) as Item[];
    yield* this.open;
  }

  filter(test: (item: Item) => unknown): Item[] {
    const found: Item[] = [];
    for (const item of this) if (test(item)) found.push(item);
    return found;
  }
}
