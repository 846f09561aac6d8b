/** The built-in parts. */
import { ModelError } from '../errors.js';
import type { Part } from './part.js';
import { GD25B128E } from './gigadevice/gd25b128e.js';
import { GD25B32C } from './gigadevice/gd25b32c.js';
import { GD25LB16E } from './gigadevice/gd25lb16e.js';
import { GD25LE256D } from './gigadevice/gd25le256d.js';
import { GD25Q127C } from './gigadevice/gd25q127c.js';

export const PARTS: readonly Part[] = [GD25B128E, GD25Q127C, GD25LE256D, GD25LB16E, GD25B32C];

/** In any letter case. */
export function findPart(name: string): Part {
  const part = PARTS.find((candidate) => candidate.name === name.trim().toUpperCase());
  if (part) return part;
  throw new ModelError(`there is no part "${name}"; the parts are ${PARTS.map((known) => known.name).join(', ')}`);
}
