/** Keeps users' text (signal names, commands, reasons) as text in each format. */

/** Control characters, which XML cannot hold and terminals obey, lone surrogates, and the two non-characters. */
const UNPRINTABLE = /[^\t\n\P{Cc}]|\p{Cs}|[\uFFFE\uFFFF]/gu;

/** Text without control characters, but for tabs and line breaks. */
export const printable = (text: string): string => text.replace(/\r\n/g, '\n').replace(UNPRINTABLE, '\uFFFD');

/** GitHub Actions obeys a line of the log that begins with ::, even after spaces. */
export const withoutCommands = (text: string): string => text.replace(/^([^\S\n]*):(?=:)/gm, '$1: ');

/** For the terminal. It may be a job's log, in which ##[ begins a command too, anywhere in a line. */
export const forTerminal = (text: string): string => withoutCommands(text).replaceAll('##[', '## [');

export const oneLine = (text: string): string => printable(text).replace(/\s*\n\s*|\t/g, ' ');

export const clipped = (text: string, most: number): string =>
  text.length > most ? `${text.slice(0, most - 1)}…` : text;

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** For content and quoted attributes, in XML and HTML alike. */
export const escapeXml = (text: string): string => printable(text).replace(/[&<>"']/g, (sign) => ENTITIES[sign]);

/** For a paragraph or a table cell of GitHub-flavoured Markdown. */
export const escapeMarkdown = (text: string): string => oneLine(text).replace(/[\\`*_[\]<>&|~$]/g, '\\$&');

/** HTML that is safe to insert as it is. */
export class Markup {
  constructor(readonly text: string) {}
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** A template tag that escapes whatever is put into it, but for other markup. False and undefined give nothing. */
export function markup(parts: TemplateStringsArray, ...values: readonly Content[]): Markup {
  return new Markup(parts.reduce((text, part, index) => text + inserted(values[index - 1]) + part));
}

function inserted(content: Content): string {
  if (content === false || content === undefined) return '';
  if (content instanceof Markup) return content.text;
  return typeof content === 'object' ? content.map(inserted).join('') : escapeXml(String(content));
}
