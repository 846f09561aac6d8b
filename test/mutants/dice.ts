/** Seeded choices. */
import { hash, share } from '../../src/model/random.js';

export class Dice {
  private readonly key: number;
  private draws = 0;

  constructor(...keys: readonly number[]) {
    this.key = keys.reduce(hash, 0);
  }

  /** Both ends included. */
  between(least: number, most: number): number {
    return least + Math.floor(share(this.key, this.draws++) * (most - least + 1));
  }

  chance(odds: number): boolean {
    return share(this.key, this.draws++) < odds;
  }

  /** Undefined from an empty list. */
  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)];
  }

  bytes(count: number): number[] {
    return Array.from({ length: count }, () => this.between(0, 255));
  }
}
