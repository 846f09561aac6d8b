/** Who makes a part. The name tells, where the JEDEC ID does not: Micron and XMC both answer 20h. */
import type { Part } from './part.js';

const MAKERS: Readonly<Record<string, RegExp>> = {
  Adesto: /^AT25/i,
  'AP Memory': /^APS/i,
  GigaDevice: /^GD/i,
  Infineon: /^S(25|70)F/i,
  ISSI: /^IS25/i,
  Macronix: /^MX/i,
  Microchip: /^SST/i,
  Micron: /^(N25Q|MT25|M25P)/i,
  Winbond: /^W25/i,
  XMC: /^XM25/i,
};

export const makerOf = (name: string): string | undefined =>
  Object.keys(MAKERS).find((maker) => MAKERS[maker].test(name));

/** Each maker's parts, in order of size and then of supply. */
export function byMaker(parts: readonly Part[]): [maker: string, parts: Part[]][] {
  const sorted = parts.toSorted((a, b) => a.sizeBytes - b.sizeBytes || a.vcc.min - b.vcc.min);
  return Object.keys(MAKERS)
    .map((maker): [string, Part[]] => [maker, sorted.filter(({ name }) => makerOf(name) === maker)])
    .filter(([, own]) => own.length > 0);
}
