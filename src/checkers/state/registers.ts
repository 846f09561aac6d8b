/** The fields of a part's registers, as the checks of hidden state ask about them. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { fieldValue, type Role, type StatusBit } from '../../model/parts/part.js';
import { placeAt } from '../../model/parts/registers.js';
import type { RegisterWord } from '../../model/state/register-word.js';

export interface Field {
  /** The datasheet's name. */
  readonly name: string;
  readonly bit: StatusBit;
  readonly register: RegisterWord;
  readonly mask: number;
  /** Its value on a new chip. */
  readonly delivered: number;
}

export function fieldsOf({ state }: FlashView): Field[] {
  return state.registers.words.flatMap((register) =>
    Object.entries(register.bits).map(([name, bit]) => {
      const mask = register.mask(name);
      return { name, bit, register, mask, delivered: fieldValue(register.delivered, mask) };
    }),
  );
}

export const fieldIn = (fields: readonly Field[], role: Role): Field | undefined =>
  fields.find(({ name, bit }) => (bit.role ?? name) === role);

/** The non-volatile field from which this one takes its value at power-up: itself, another, or none. */
export function sourceOf(fields: readonly Field[], field: Field): Field | undefined {
  return field.bit.kind === 'writable' ? field : fields.find(({ name }) => name === field.bit.from);
}

/** The bits of a word that a frame's data read or wrote. */
export function reachOf(
  { part, state }: FlashView,
  { command, address, byteCount }: Frame,
  word: RegisterWord,
): number {
  if (!command || command.traits.space === 'array' || command.action === 'read-flags') return 0;
  const addressed = command.byAddress ? placeAt(part, address ?? 0)?.place : undefined;
  return (addressed ? [addressed] : command.places)
    .slice(0, byteCount)
    .reduce((mask, place) => (state.registers.words[place.word] === word ? mask | (0xff << place.shift) : mask), 0);
}
