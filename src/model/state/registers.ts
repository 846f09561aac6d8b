/** All registers of a part. A field is found by its name or its role, whichever register holds it. */
import type { Cause, NotModelled } from '../events.js';
import { fieldValue, masksWhere, type Role } from '../parts/bits.js';
import type { Part } from '../parts/part.js';
import { wordsOf, type Place } from '../parts/registers.js';
import { latestOf, RegisterWord } from './register-word.js';

type Name = Role | (string & {});

export type ResetKind = 'software' | 'hardware' | 'power';

export class Registers {
  /** S23 to S0 first. */
  readonly words: readonly RegisterWord[];
  private readonly homes = new Map<string, { readonly word: RegisterWord; readonly mask: number }>();

  constructor(private readonly part: Part) {
    this.words = wordsOf(part).map((word) => new RegisterWord(word));
    for (const word of this.words.toReversed()) {
      for (const [name, { role = name }] of Object.entries(word.bits)) {
        for (const key of [name, role]) this.homes.set(key, { word, mask: word.mask(key) });
      }
    }
  }

  wordWith(name: Name): RegisterWord | undefined {
    return this.homes.get(name)?.word;
  }

  byteAt({ word, shift }: Place): number {
    return (this.words[word].value >> shift) & 0xff;
  }

  /** The value of a field; undefined where the part lacks it. */
  field(name: Name): number | undefined {
    const home = this.homes.get(name);
    return home && fieldValue(home.word.value, home.mask);
  }

  has(name: Name): boolean {
    return Boolean(this.field(name));
  }

  /** Whether all these fields have these values. */
  hold(values: Readonly<Record<string, number>> = {}): boolean {
    return Object.entries(values).every(([name, value]) => this.field(name) === value);
  }

  /** Changes the live value of a field, if the part has it. */
  setField(name: Name, value: number, cause: Cause): void {
    const home = this.homes.get(name);
    home?.word.set(home.mask, value * (home.mask & -home.mask), cause);
  }

  causeOf(name: Name): Cause {
    const home = this.homes.get(name);
    return home ? home.word.causeOf(home.mask) : 'start';
  }

  /** Brings back the stored values, but for the bits that survive this kind of reset. */
  reset(kind: ResetKind, cause: Cause): void {
    const masks = this.words.map((word) => ~survivorsOf(word, kind));
    this.words.forEach((word, index) => word.set(masks[index], word.stored, cause));
    this.words.forEach((word, index) => this.loadDerived(word, masks[index], cause));
  }

  /** Loads the fields under a mask that take their values `from` others. */
  loadDerived(word: RegisterWord, mask: number, cause: Cause): void {
    for (const [name, { from, fromValues }] of Object.entries(word.bits)) {
      if (!from || !(mask & word.mask(name))) continue;
      const source = this.field(from) ?? 0;
      this.setField(name, fromValues?.[source] ?? source, cause);
    }
  }

  /** A setting that turns on something which the model lacks, if the registers have one. */
  notModelled(timePs: number): NotModelled | undefined {
    for (const { notModelled: field, bits } of this.words) {
      if (field) return { setting: `${field} turns on ${bits[field].notModelled}`, cause: this.causeOf(field), timePs };
    }
    const joint = this.part.notModelled?.find(({ bits }) => this.hold(bits));
    if (!joint) return undefined;
    const names = Object.keys(joint.bits);
    const cause = latestOf(names.map((name) => this.causeOf(name)));
    return { setting: `${names.join(' with ')} turns on ${joint.what}`, cause, timePs };
  }
}

export const survives = (what: { readonly survives?: string } | undefined, kind: ResetKind): boolean =>
  what?.survives === 'any-reset' ? kind !== 'power' : what?.survives === 'software-reset' && kind === 'software';

export const survivorsOf = ({ bits }: RegisterWord, kind: ResetKind): number =>
  masksWhere(bits, (field) => survives(field, kind));
