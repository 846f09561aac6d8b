/** A table of text, and the phrases that several tables share. */
import { symbolName, type Part, type When } from '../../model/parts/part.js';

export interface Table {
  readonly title: string;
  readonly header: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

/** A title, with the section of the datasheet or the part from which the table was taken. */
export function titled(title: string, section: string | undefined, origin?: string): string {
  if (origin) return `${title} (from ${origin})`;
  return section ? `${title} (${/^\d/.test(section) ? 'section ' : ''}${section})` : title;
}

export function condition(
  part: Part,
  { temp, load, vccBelow, bits = {}, bus, readParameters, during }: When = {},
): string {
  return [
    bus?.toUpperCase(),
    readParameters && `P5-4=${readParameters.map((value) => value.toString(2).padStart(2, '0')).join(' or ')}`,
    ...Object.entries(bits).map(([name, value]) => `${name}=${value}`),
    vccBelow && `below ${vccBelow} V`,
    temp && `${temp.join(' or ')} °C`,
    load && `${load} pF`,
    during && `during ${during.map((symbol) => symbolName(part, symbol)).join(' or ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}
