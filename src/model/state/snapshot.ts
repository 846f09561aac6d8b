/** Takes and restores what a flash keeps with its power off. */
import { hexLiteral } from '../arguments.js';
import type { Snapshot } from '../config.js';
import { ModelError } from '../errors.js';
import type { FlashState } from './flash-state.js';
import { UNIQUE_ID_BYTES } from './id-areas.js';
import type { Memory, Segment } from './memory.js';

/** An operation still under way has not touched the contents yet. */
export function takeSnapshot({ part, registers, array, areas }: FlashState): Snapshot {
  const [status, ...further] = registers.words;
  const kept = further.filter((word) => word.nonVolatile !== 0);
  const values = Object.fromEntries(kept.map((word) => [word.name, (word.stored & word.nonVolatile) >>> 0]));
  return {
    version: 1,
    part: part.name,
    status: status.stored,
    ...(kept.length > 0 && (part.registers ? { registers: values } : { configuration: values.configuration })),
    uniqueId: areas.ids.read(areas.uniqueIdAt, UNIQUE_ID_BYTES),
    array: part.kind === 'ram' ? [] : array.segments(),
    security: areas.security.segments(),
  };
}

/** Leaves the flash as after a power cycle. A snapshot that does not fit changes nothing. */
export function restoreSnapshot(state: FlashState, snapshot: Snapshot, timePs: number): void {
  const { part, status, array, areas } = state;
  if (snapshot.version !== 1) throw new ModelError(`the saved state has version ${snapshot.version}; only 1 is known`);
  if (snapshot.part !== part.name) throw new ModelError(`the saved state is of a ${snapshot.part}, not a ${part.name}`);
  const contents: [Memory, readonly Segment[]][] = [
    [array, snapshot.array],
    [areas.security, snapshot.security],
  ];
  const uniqueId = { address: areas.uniqueIdAt, bytes: snapshot.uniqueId };
  for (const [memory, segments] of [...contents, [areas.ids, [uniqueId]] as const]) {
    const stray = segments.find(({ address, bytes }) => !(address >= 0 && address + bytes.length <= memory.size));
    if (stray)
      throw new ModelError(`the saved state has bytes at ${hexLiteral(stray.address)} that a ${part.name} cannot hold`);
  }
  state.operations.abort(timePs);
  for (const [memory, segments] of contents) {
    memory.clear(0, memory.size);
    for (const { address, bytes } of segments) memory.write(address, bytes);
  }
  areas.ids.write(uniqueId.address, uniqueId.bytes);
  const values: Record<string, number | undefined> = snapshot.registers ?? { configuration: snapshot.configuration };
  for (const word of state.registers.words.slice(1)) word.store(-1, values[word.name] ?? word.delivered, 'start');
  status.store(-1, snapshot.status & ~status.flags, 'start');
  state.reset(timePs, 'start', true);
}
