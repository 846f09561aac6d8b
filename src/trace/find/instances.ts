/** Finds our own flash modules in a trace. Their ports are the pins, so nothing has to be guessed. */
import { groupBy } from '../../support/group.js';
import { type Bit, bitsOf, distinctBits } from '../bits.js';
import type { Variables } from '../waveform.js';
import type { Wiring } from '../wiring.js';

export interface Instance {
  readonly name: string;
  readonly wiring: Wiring;
  /** The module's PART as text, last letter first, each from its lowest bit. */
  readonly partBits: readonly Bit[];
}

const MARKER = 'part_name';

export function findInstances(variables: Variables): Instance[] {
  const scopes = new Set(variables.filter(({ name }) => name === MARKER).map(({ scope }) => scope));
  if (scopes.size === 0) return [];
  const inside = variables.filter(({ scope, size }) => scopes.has(scope) && size <= 4096);
  return groupBy(inside, ({ scope }) => scope).flatMap((members) => {
    const port = (name: string): Bit[] =>
      distinctBits(members.filter((member) => member.name === name).flatMap((member) => bitsOf(member)));
    const [[cs], [sclk], [reset]] = ['cs_n', 'sclk', 'reset_n'].map(port);
    const [ioOut, ioOe, ioIn] = ['host_out', 'host_oe', 'host_in'].map(port);
    const io = ['io0', 'io1', 'io2', 'io3'].flatMap(port);
    const lanes = [ioOut, ioOe, ioIn].every(({ length }) => length === 4)
      ? { ioOut, ioOe, ioIn }
      : io.length === 4 && { io };
    if (!cs || !sclk || !lanes) return [];
    // Verilator puts a scope of its own around the design.
    const name = members[0].scope.replace(/^TOP\./, '');
    return [{ name, wiring: { cs, sclk, reset, ...lanes }, partBits: port(MARKER) }];
  });
}
