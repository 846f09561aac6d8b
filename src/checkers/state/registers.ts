/** The fields of a part's status and configuration registers, as the checks of hidden state ask about them. */
import { sentBits } from '../../model/actions/status-write.js';
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { fieldValue, type Role, type StatusBit } from '../../model/parts/part.js';
import type { StatusRegister } from '../../model/state/status-register.js';

export interface Field {
  /** The datasheet's name. */
  readonly name: string;
  readonly bit: StatusBit;
  readonly register: StatusRegister;
  readonly mask: number;
  /** Its value on a new chip. */
  readonly delivered: number;
}

export function fieldsOf({ part, state }: FlashView): Field[] {
  const registers = [
    [state.status, part.deliveredStatus],
    [state.configuration, part.deliveredConfig ?? 0],
  ] as const;
  return registers.flatMap(([register, word]) =>
    Object.entries(register.bits).map(([name, bit]) => {
      const mask = register.mask(name);
      return { name, bit, register, mask, delivered: fieldValue(word, mask) };
    }),
  );
}

export const fieldIn = (fields: readonly Field[], role: Role): Field | undefined =>
  fields.find(({ name, bit }) => (bit.role ?? name) === role);

/** The non-volatile field from which this one takes its value at power-up: itself, another, or none. */
export function sourceOf(fields: readonly Field[], field: Field): Field | undefined {
  return field.bit.kind === 'writable' ? field : fields.find(({ name }) => name === field.bit.from);
}

/** The register that a frame read or wrote, and the bits of it that its data covered. */
export function reachOf({ state }: FlashView, frame: Frame): { register: StatusRegister; mask: number } | undefined {
  const { command, byteCount } = frame;
  const space = command?.traits.space;
  if (!command || (space !== 'status' && space !== 'config') || command.action === 'read-flags') return undefined;
  const register = space === 'status' ? state.status : state.configuration;
  if (command.direction === 'in') return { register, mask: sentBits(frame, command).sent };
  return { register, mask: (256 ** Math.min(byteCount, command.maxBytes) - 1) << (8 * command.register) };
}
