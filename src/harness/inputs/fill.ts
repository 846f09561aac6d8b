/** `--fill random`: contents in which a read of the wrong bytes cannot match by chance. */
import { hash, STREAM } from '../../model/random.js';
import type { Segment } from '../../model/state/memory.js';

export function randomFill(seed: number, sizeBytes: number): Segment {
  const key = hash(seed, STREAM.fill);
  const words = new Uint32Array(Math.ceil(sizeBytes / 4));
  for (let index = 0; index < words.length; index++) words[index] = hash(key, index);
  return { address: 0, bytes: new Uint8Array(words.buffer, 0, sizeBytes) };
}
