/** The built-in parts. */
import { ModelError } from '../errors.js';
import { GD25B128E } from './gigadevice/gd25b128e.js';
import { GD25B32C } from './gigadevice/gd25b32c.js';
import { GD25LB16E } from './gigadevice/gd25lb16e.js';
import { GD25LE256D } from './gigadevice/gd25le256d.js';
import { GD25Q127C } from './gigadevice/gd25q127c.js';
import { MX25L12845G } from './macronix/mx25l12845g.js';
import { N25Q128A } from './micron/n25q128a.js';
import { ORDERING_CODES } from './ordering-codes.js';
import type { Part } from './part.js';
import { W25Q128JV_IM } from './winbond/w25q128jv-im.js';
import { W25Q128JV } from './winbond/w25q128jv.js';
import { W25Q256JV } from './winbond/w25q256jv.js';

const GD25 = { GD25B128E, GD25Q127C, GD25LE256D, GD25LB16E, GD25B32C };
const BUILT_IN = { ...GD25, W25Q128JV, 'W25Q128JV-IM': W25Q128JV_IM, W25Q256JV, MX25L12845G, N25Q128A };

export type PartName = keyof typeof BUILT_IN;
export const GD25_PARTS: readonly Part[] = Object.values(GD25);
export const PARTS: readonly Part[] = Object.values(BUILT_IN);

/** By name or by ordering code, in any letter case. A code gives its grade as the default, and its package's pins. */
export function findPart(name: string): Part {
  // Distributors mark tape and reel so.
  const code = name
    .trim()
    .toUpperCase()
    .replace(/[ /-]T&?R$/, '');
  const ordered = ORDERING_CODES.find(({ pattern }) => pattern.test(code));
  const named = PARTS.find((candidate) => candidate.name === code);
  const part = named ?? PARTS.find((candidate) => candidate.name === ordered?.part);
  if (!part) {
    throw new ModelError(`there is no part "${name}"; the parts are ${PARTS.map((known) => known.name).join(', ')}`);
  }
  const temp = ordered?.grades?.[ordered.pattern.exec(code)?.groups?.grade ?? ''];
  if (temp === undefined && !ordered?.pins) return part;
  return {
    ...part,
    temps: [...new Set([temp ?? part.temps[0], ...part.temps])],
    pins: { ...part.pins, ...ordered?.pins },
  };
}
