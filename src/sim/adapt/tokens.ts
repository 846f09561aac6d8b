/** Verilog text as tokens. Enough to find modules, ports and instances; the compiler judges the rest. */

export interface Token {
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

const SKIPPED = /\/\/.*|\/\*[^]*?\*\/|\(\*(?!\s*\))[^]*?\*\)|`protected\b[^]*?`endprotected\b/;
const DIRECTIVE = new RegExp(
  [
    /`define\b(?:\\\r?\n|.)*/,
    /`(?:line|pragma)\b.*/,
    /`timescale\s[^/]*\/\s*\d+\s*\w+/,
    /`(?:ifn?def|elsif|undef|default_nettype)\s+\w+/,
    /`(?:else|endif|resetall|(?:end)?celldefine)\b/,
  ]
    .map(({ source }) => source)
    .join('|'),
);
const CODE = /"(?:\\[^]|[^"\\\n])*"|\\\S+|[`$]?\w[\w$]*|\S/;
const TOKEN = new RegExp(`${SKIPPED.source}|(${DIRECTIVE.source})|(${CODE.source})`, 'g');

/** `directives` are those that shape the text after them. An `include or a macro's use counts as code. */
export function tokenize(text: string): { code: Token[]; directives: Token[] } {
  const [code, directives]: Token[][] = [[], []];
  for (const { 0: all, 1: directive, 2: word, index: start } of text.matchAll(TOKEN)) {
    if (word ?? directive) (word ? code : directives).push({ text: all, start, end: start + all.length });
  }
  return { code, directives };
}

export const isName = (token: Token | undefined): boolean => /^[A-Za-z_\\]/.test(token?.text ?? '');

const DEPTH: Readonly<Record<string, number>> = { '(': 1, '[': 1, '{': 1, ')': -1, ']': -1, '}': -1 };
const depthOf = ({ text }: Token): number => (text.length === 1 ? (DEPTH[text] ?? 0) : 0);

/** The index of the bracket that closes the one at `open`, or of the last token. */
export function closing(tokens: readonly Token[], open: number): number {
  let at = open;
  for (let depth = 1; depth > 0 && at + 1 < tokens.length;) depth += depthOf(tokens[++at]);
  return at;
}

/** The index of the next token with this text, or the length. */
export function next(tokens: readonly Token[], text: string, from: number): number {
  let at = from;
  while (at < tokens.length && tokens[at].text !== text) at++;
  return at;
}

/** Splits at the separators that stand in no bracket. */
export function split(tokens: readonly Token[], separator = ','): Token[][] {
  const items: Token[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += depthOf(token);
    if (depth === 0 && token.text === separator) items.push([]);
    else items[items.length - 1].push(token);
  }
  return tokens.length === 0 ? [] : items;
}

/** The items in the brackets that open at `open`. */
export const itemsAt = (tokens: readonly Token[], open: number): Token[][] =>
  split(tokens.slice(open + 1, closing(tokens, open)));

/** On one line, with a space wherever the source had anything between two tokens. */
export function spell(tokens: readonly Token[]): string {
  return tokens.map(({ text, start }, at) => (at > 0 && tokens[at - 1].end !== start ? ` ${text}` : text)).join('');
}

/** Puts `text` in place of the characters from `start` up to `end`, or inserts it at `start`. */
export interface Edit {
  readonly start: number;
  readonly end?: number;
  readonly text: string;
}

/** An edit inside what another takes out is dropped. */
export function edited(text: string, edits: readonly Edit[], from = 0, to = text.length): string {
  let [result, done] = ['', from];
  for (const { start, end = start, text: put } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < done) continue;
    result += text.slice(done, start) + put;
    done = end;
  }
  return result + text.slice(done, to);
}

/** Blanks a stretch of text but for its line breaks and `directives`, so that what follows compiles as before. */
export function blanked(text: string, start: number, end: number, directives: readonly Token[]): string {
  const kept = directives.filter((directive) => directive.start >= start && directive.start < end);
  const breaks = (from: number, to: number): string => text.slice(from, to).replace(/[^\n]+/g, '');
  const lead = (index: number): string => breaks(kept[index - 1]?.end ?? start, kept[index]?.start ?? end);
  return (
    kept
      .map((directive, index) => lead(index) + directive.text + (directive.text.startsWith('`line') ? '' : ' '))
      .join('') + lead(kept.length)
  );
}

/** Verilog with its tokens. */
export interface Source extends ReturnType<typeof tokenize> {
  readonly text: string;
  /** Its name, until a `line directive gives another. */
  readonly file: string;
}

export const sourceOf = (text: string, file = ''): Source => ({ text, file, ...tokenize(text) });

/** The file and line that the compiler gives to the character at `at`. */
export function placeOf({ text, file, directives }: Source, at: number): { file: string; line: number } {
  const mark = directives.findLast((directive) => directive.start < at && directive.text.startsWith('`line'));
  const [, line = '2', name = file] = /(\d+) "(.*)"/.exec(mark?.text ?? '') ?? [];
  return { file: name, line: Number(line) - 2 + text.slice(mark?.end ?? 0, at).split('\n').length };
}
