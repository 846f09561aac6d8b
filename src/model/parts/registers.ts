/** A part's registers, and the words of bits in which the model keeps them. */
import { masksWhere, type Bits } from './bits.js';

/** One state in which a write is ignored. All that it names must hold. */
export interface WriteLock {
  /** Values of fields, by name. */
  readonly bits?: Readonly<Record<string, number>>;
  /** WP# is low while it counts: the bit in the role SRP0 is 1, and IO2 is no data lane. */
  readonly wpLow?: boolean;
  /** The write is a non-volatile one. */
  readonly stored?: boolean;
}

export interface Register {
  readonly name: string;
  /** 1 by default. The lowest byte comes first on the pins. */
  readonly bytes?: number;
  /** Numbered within the register. */
  readonly bits: Bits;
  /** Its value from the factory; 0 by default. */
  readonly delivered?: number;
  /** Where a register command with an address finds it. A write there is volatile. */
  readonly address?: number;
  /**
   * The address of its non-volatile copy. A non-volatile write then ends by loading the whole register from that copy.
   */
  readonly storedAddress?: number;
  /** These take the place of the lock that the roles SRP0, SRP1 and `lock-down` put on all status writes. */
  readonly lockedWhen?: readonly WriteLock[];
}

/** The fields of a `Part` that describe its registers. */
export interface RegisterTables {
  /** S23 to S0, by the datasheet's names. Where there are `registers`, these are the first three bytes of them. */
  readonly statusBits: Bits;
  readonly deliveredStatus: number;
  /** Every register, the one with WIP and WEL first. Commands then name the registers that they reach. */
  readonly registers?: readonly Register[];
  /** Without `registers`: up to four more bytes, which `read-config` and `write-config` reach by number. */
  readonly configBits?: Bits;
  readonly deliveredConfig?: number;
}

/** Up to 32 bits that the model keeps together. Word 0 is S23 to S0, and each further register is a word. */
export interface Word {
  readonly name: string;
  readonly bits: Bits;
  readonly delivered: number;
}

/** Where one byte of a register is kept. */
export interface Place {
  readonly word: number;
  /** The lowest bit of the byte in its word. */
  readonly shift: number;
  readonly register?: Register;
}

const STATUS_BYTES = 3;

/** Every byte of the registers, in order. A part with no WIP, such as a RAM, has an empty status word. */
function placesOf(registers: readonly Register[]): Required<Place>[] {
  const hasWip = Object.entries(registers[0]?.bits ?? {}).some(([name, { role }]) => (role ?? name) === 'WIP');
  const places: Required<Place>[] = [];
  let word = hasWip ? 0 : 1;
  for (const register of registers) {
    const { bytes = 1 } = register;
    if (places.length > 0 && (word > 0 || places.length + bytes > STATUS_BYTES)) word++;
    const first = word === 0 ? places.length : 0;
    for (let byte = 0; byte < bytes; byte++) places.push({ word, shift: 8 * (first + byte), register });
  }
  return places;
}

/** The register tables of a part, from its list of registers. */
export function withRegisters(registers: readonly Register[]): RegisterTables {
  const statusBits: Record<string, Bits[string]> = {};
  let deliveredStatus = 0;
  const places = placesOf(registers);
  for (const register of registers) {
    const [{ word, shift }] = places.filter((place) => place.register === register);
    if (word > 0) break;
    for (const [name, field] of Object.entries(register.bits)) statusBits[name] = { ...field, bit: field.bit + shift };
    deliveredStatus |= (register.delivered ?? 0) << shift;
  }
  return { registers, statusBits, deliveredStatus };
}

interface Layout {
  readonly words: readonly Word[];
  readonly places: readonly Required<Place>[];
}

const layouts = new WeakMap<RegisterTables, Layout>();

function layoutOf(part: RegisterTables): Layout {
  let layout = layouts.get(part);
  if (!layout) {
    const places = placesOf(part.registers ?? []);
    const further = part.registers
      ? places.filter(({ word, shift }) => word > 0 && shift === 0).map(({ register }) => register)
      : [{ name: 'configuration', bits: part.configBits ?? {}, delivered: part.deliveredConfig }];
    const words = [{ name: 'status', bits: part.statusBits, delivered: part.deliveredStatus }, ...further].map(
      ({ name, bits, delivered = 0 }) => ({ name, bits, delivered: delivered | 0 }),
    );
    layouts.set(part, (layout = { words, places }));
  }
  return layout;
}

export const wordsOf = (part: RegisterTables): readonly Word[] => layoutOf(part).words;

/** Every field of every register, by name. */
export const allBits = (part: RegisterTables): Bits =>
  Object.fromEntries(wordsOf(part).flatMap(({ bits }) => Object.entries(bits)));

/** The bytes of the registers of these names, and the number of the first among all bytes. */
export function placesNamed(part: RegisterTables, names: readonly string[]): { places: Place[]; first: number } {
  const all = layoutOf(part).places;
  const places = names.flatMap((name) => all.filter(({ register }) => register.name === name));
  return { places, first: all.indexOf(places[0]) };
}

/** The byte at an address, and whether that address is of the non-volatile copy. */
export function placeAt(part: RegisterTables, address: number): { place: Place; stored: boolean } | undefined {
  for (const register of part.registers ?? []) {
    const { places } = placesNamed(part, [register.name]);
    for (const first of [register.address, register.storedAddress]) {
      const place = first === undefined ? undefined : places[address - first];
      if (place) return { place, stored: first === register.storedAddress };
    }
  }
  return undefined;
}

/** The words as delivered, but for one field, which is given by name or by role. */
export function deliveredWith(part: RegisterTables, name: string, value: number): number[] {
  return wordsOf(part).map(({ bits, delivered }) => {
    const mask = masksWhere(bits, (field) => field === bits[name] || field.role === name);
    return (delivered & ~mask) | (value * (mask & -mask));
  });
}
