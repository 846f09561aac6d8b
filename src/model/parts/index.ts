/** The built-in parts. Each is a function, so that a run builds the tables of only the parts that it asks for. */
import { ModelError } from '../errors.js';
import { AT25SF161 } from './adesto/at25sf161.js';
import { APS6404L } from './apmemory/aps6404l.js';
import { GD25B128E } from './gigadevice/gd25b128e.js';
import { GD25B32C } from './gigadevice/gd25b32c.js';
import { GD25LB16E } from './gigadevice/gd25lb16e.js';
import { GD25LE256D } from './gigadevice/gd25le256d.js';
import { GD25Q32E, GD25Q64E } from './gigadevice/gd25q-e.js';
import { GD25Q127C } from './gigadevice/gd25q127c.js';
import { GD25Q16C } from './gigadevice/gd25q16c.js';
import { S25FL128L, S25FL256L } from './infineon/s25fl-l.js';
import { IS25LP032, IS25LP064, IS25LP128 } from './issi/is25lp.js';
import { MX25L12833F } from './macronix/mx25l12833f.js';
import { MX25L12845G } from './macronix/mx25l12845g.js';
import { MX25L3233F } from './macronix/mx25l3233f.js';
import { MX25R1635F } from './macronix/mx25r1635f.js';
import { SST26VF032B } from './microchip/sst26vf032b.js';
import { SST26VF080A } from './microchip/sst26vf080a.js';
import { MT25QL128, MT25QL512 } from './micron/mt25q.js';
import { N25Q128A } from './micron/n25q128a.js';
import { orderingCodes } from './ordering-codes.js';
import type { Part } from './part.js';
import { W25Q128JV, W25Q16JV, W25Q32JV, W25Q64JV } from './winbond/w25q-jv.js';
import { W25Q128JV_IM } from './winbond/w25q128jv-im.js';
import { W25Q256JV } from './winbond/w25q256jv.js';
import { W25Q512JV_IM } from './winbond/w25q512jv-im.js';
import { W25Q80DV } from './winbond/w25q80dv.js';
import { XM25QH16C } from './xmc/xm25qh16c.js';

const GD25 = { GD25B128E, GD25Q127C, GD25LE256D, GD25LB16E, GD25B32C };
const COMMON = { ...GD25, W25Q128JV, 'W25Q128JV-IM': W25Q128JV_IM, W25Q256JV, MX25L12845G, N25Q128A };

const BUILT_IN = {
  ...COMMON,
  GD25Q16C,
  GD25Q32E,
  GD25Q64E,
  W25Q80DV,
  W25Q16JV,
  W25Q32JV,
  W25Q64JV,
  'W25Q512JV-IM': W25Q512JV_IM,
  AT25SF161,
  XM25QH16C,
  MX25L3233F,
  MX25L12833F,
  MX25R1635F,
  MT25QL128,
  MT25QL512,
  IS25LP032,
  IS25LP064,
  IS25LP128,
  SST26VF032B,
  SST26VF080A,
  S25FL128L,
  S25FL256L,
  APS6404L,
} satisfies Record<string, () => Part>;

export type PartName = keyof typeof BUILT_IN;
export const PART_NAMES = Object.keys(BUILT_IN) as readonly PartName[];
/** Those of `--preset parts` and of `--preset all-parts`. Stored sweeps depend on both, so neither grows. */
export const GD25_NAMES = Object.keys(GD25);
export const COMMON_NAMES = Object.keys(COMMON);

const built = new Map<string, Part>();

function partNamed(name: string): Part {
  let part = built.get(name);
  if (!part) built.set(name, (part = BUILT_IN[name as PartName]()));
  return part;
}

export const allParts = (): Part[] => PART_NAMES.map(partNamed);
export const flashParts = (): Part[] => allParts().filter(({ kind }) => kind !== 'ram');
/** Hints about other makers' opcodes, and the search for a cause, go by these. */
export const commonParts = (): Part[] => COMMON_NAMES.map(partNamed);

/** By name or by ordering code, in any letter case. A code gives its grade as the default, and its package's pins and options. */
export function findPart(name: string): Part {
  // Distributors mark tape and reel so.
  const code = name
    .trim()
    .toUpperCase()
    .replace(/[ /-]T&?R$/, '');
  if (Object.hasOwn(BUILT_IN, code)) return partNamed(code);
  const ordered = orderingCodes().find(({ pattern }) => pattern.test(code));
  if (!ordered) throw new ModelError(`there is no part "${name}"; the parts are ${PART_NAMES.join(', ')}`);
  const part = partNamed(ordered.part);
  const temp = ordered.grades?.[ordered.pattern.exec(code)?.groups?.grade ?? ''];
  if (temp === undefined && !ordered.pins && !ordered.changes) return part;
  return {
    ...part,
    ...ordered.changes?.(part),
    temps: [...new Set([temp ?? part.temps[0], ...part.temps])],
    pins: { ...part.pins, ...ordered.pins },
  };
}
