/** What a part has and the model lacks. */
import type { NotModelled } from './events.js';
import { commandsOf, type Part } from './parts/part.js';
import { allBits } from './parts/registers.js';

const opcodeText = (opcode = 0): string => `${opcode.toString(16).toUpperCase().padStart(2, '0')}h`;

/** Each such command and bit of a part, in a few words. */
export function notModelledIn(part: Part): string[] {
  const commands = commandsOf(part).filter(({ action }) => action === 'not-modelled');
  const bits = Object.entries(allBits(part)).filter(([, bit]) => bit.notModelled);
  return [
    ...new Set(commands.map(({ opcode, name }) => `${opcodeText(opcode)} ${name}`)),
    ...bits.map(([name, bit]) => `${name} (${bit.notModelled})`),
    ...(part.notModelled ?? []).map((joint) => `${Object.keys(joint.bits).join(' with ')} (${joint.what})`),
  ];
}

/** Why nothing can be said of the flash from here on. */
export function notModelledText(part: Part, { setting, cause }: NotModelled): string {
  const frame = typeof cause === 'object' ? cause : undefined;
  const what = setting ?? `${opcodeText(frame?.opcode)} is "${frame?.name}"`;
  const where = frame ? `frame ${frame.index}: ` : '';
  return `${where}${what}, which ${part.name} has but is not modelled, so nothing after it can be judged; leave it out of this run`;
}
