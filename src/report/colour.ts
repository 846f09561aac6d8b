/** Colour for terminals. */

const CODES = { bold: '1', dim: '2', red: '1;31', green: '1;32', yellow: '1;33', blue: '1;34', cyan: '36' } as const;

export type Colour = keyof typeof CODES;
export type Palette = Readonly<Record<Colour, (text: string) => string>>;

function palette(paint: (code: string, text: string) => string): Palette {
  const entries = Object.entries(CODES).map(([name, code]) => [name, (text: string) => text && paint(code, text)]);
  return Object.fromEntries(entries) as Palette;
}

export const PLAIN = palette((_, text) => text);
const ANSI = palette((code, text) => `\x1b[${code}m${text}\x1b[0m`);

/** Colour on a terminal only, and not where NO_COLOR is set (no-color.org). */
export function paletteFor(stream: { readonly isTTY?: boolean }, env = process.env): Palette {
  return stream.isTTY && !env.NO_COLOR && env.TERM !== 'dumb' ? ANSI : PLAIN;
}
