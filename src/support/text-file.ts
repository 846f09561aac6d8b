/** Reads files as people save them: with a byte-order mark, in UTF-16 or a legacy code page, with any line ending. */
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { causeOf, UserError } from './errors.js';

export interface Encoding {
  readonly name: 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32';
  /** The length of the byte-order mark. */
  readonly markBytes: number;
}

/** Goes by the byte-order mark, or by the zero bytes that UTF-16 gives to ASCII. Needs the first four bytes. */
export function detectEncoding(head: Uint8Array): Encoding {
  const [a, b, c, d] = head;
  if (a === 0xef && b === 0xbb && c === 0xbf) return { name: 'utf-8', markBytes: 3 };
  if (a === 0xff && b === 0xfe && c === 0 && d === 0) return { name: 'utf-32', markBytes: 4 };
  if (a === 0 && b === 0 && c === 0xfe && d === 0xff) return { name: 'utf-32', markBytes: 4 };
  if (a === 0xff && b === 0xfe) return { name: 'utf-16le', markBytes: 2 };
  if (a === 0xfe && b === 0xff) return { name: 'utf-16be', markBytes: 2 };
  if (a > 0 && b === 0 && c > 0 && d === 0) return { name: 'utf-16le', markBytes: 0 };
  if (a === 0 && b > 0 && c === 0 && d > 0) return { name: 'utf-16be', markBytes: 0 };
  return { name: 'utf-8', markBytes: 0 };
}

/** A file that went through text mode twice has CR CR LF. The bound keeps a long run of CRs from taking quadratic time. */
const OTHER_LINE_END = /\r{1,4}\n|\r/g;

export const withLineFeeds = (text: string): string => text.replace(OTHER_LINE_END, '\n');

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${causeOf(error)}`);
  }
}

/** As UTF-8 if it is that, else as Windows-1252. Without `stream`, some versions of Node take that for Latin-1. */
export const decodeBytes = (bytes: Buffer): string =>
  isUtf8(bytes) ? bytes.toString() : new TextDecoder('windows-1252').decode(bytes, { stream: true });

/** A file does not say which code page it is in, so the user is shown how the first such line was read. */
export function legacyNotice(bytes: Buffer, path: string, firstLine = 1): string | undefined {
  if (detectEncoding(bytes).name !== 'utf-8' || isUtf8(bytes)) return undefined;
  const lines = withLineFeeds(bytes.toString('latin1')).split('\n');
  const index = lines.findIndex((line) => !isUtf8(Buffer.from(line, 'latin1')));
  const from = Math.max(0, lines[index].search(/[\x80-\xff]/) - 15);
  const read = quote(decodeBytes(Buffer.from(lines[index].slice(from).trim(), 'latin1')));
  return `${path}:${firstLine + index}: this is not UTF-8, and was read as Windows-1252: ${read}. If that is wrong, save it as UTF-8`;
}

/** Every line of the result ends in LF. */
export function decodeText(bytes: Buffer, path: string): string {
  const { name, markBytes } = detectEncoding(bytes);
  if (name === 'utf-32') throw new UserError(`${path} is in UTF-32: save it as UTF-8`);
  const body = bytes.subarray(markBytes);
  const text = name === 'utf-8' ? decodeBytes(body) : new TextDecoder(name).decode(body);
  // DOS tools end a file with Ctrl-Z.
  return withLineFeeds(text.endsWith('\x1a') ? text.slice(0, -1) : text);
}

const told = new Set<string>();

/** Settings are read before any report is open, and by every command, so a doubt about them goes to standard error. */
export function readText(path: string): string {
  const bytes = readBytes(path);
  const notice = legacyNotice(bytes, path);
  if (notice && told.size < told.add(notice).size) process.stderr.write(`notice: ${notice}\n`);
  return decodeText(bytes, path);
}

/** The line, counted from 1, that holds the character at `offset`. */
export function lineAt(text: string, offset: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at !== -1 && at < offset; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

/** A piece of the user's file, short and printable, for a message. */
export function quote(text: string): string {
  const shown = text.slice(0, 40).replace(/\p{C}/gu, '?');
  return `"${shown}${text.length > 40 ? '…' : ''}"`;
}

const JSON_CAUSES: Readonly<Record<string, string>> = {
  InvalidSymbol: 'names and texts need plain double quotes, and numbers are decimal',
  InvalidNumberFormat: 'this is not a number',
  UnexpectedEndOfNumber: 'this is not a number',
  PropertyNameExpected: 'a name in double quotes should come here',
  ValueExpected: 'a value should come here',
  ColonExpected: 'a colon is missing',
  CommaExpected: 'a comma is missing',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  EndOfFileExpected: 'there is more after the closing bracket',
  UnexpectedEndOfComment: 'the comment is not closed',
  UnexpectedEndOfString: 'the closing quote is missing',
  InvalidUnicode: 'write a backslash as \\\\',
  InvalidEscapeCharacter: 'write a backslash as \\\\',
  InvalidCharacter: 'a text may not hold a tab or another control character',
};

const JSON_DEPTH_LIMIT = 100;

/** Reads JSON, allowing comments and trailing commas. A name that stands twice in one object is refused. */
export function readJson(path: string): unknown {
  // Text pasted from a web page is indented with no-break spaces.
  const text = readText(path).replace(/^[ \t\u00a0]+/gm, (indent) => ' '.repeat(indent.length));
  if (text.trim() === '') throw new UserError(`${path} is empty: it should hold JSON`);
  // Loaded here, so that a run with no JSON file does not pay for it at start-up.
  const jsonc = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
  const options = { allowTrailingComma: true };
  const fail = (offset: number, cause: string): never => {
    throw new UserError(`${path}:${lineAt(text, offset)}: ${cause}`);
  };
  const open: Set<string>[] = [];
  const enter = (offset: number): void => {
    if (open.push(new Set()) > JSON_DEPTH_LIMIT) fail(offset, `nested more than ${JSON_DEPTH_LIMIT} deep`);
  };
  const leave = (): void => void open.pop();
  const visitor: Jsonc.JSONVisitor = {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onObjectProperty(name, offset) {
      const names = open[open.length - 1];
      if (names.has(name)) fail(offset, `${quote(name)} is given twice: keep one`);
      if (name === '__proto__') fail(offset, `${quote(name)} is not a usable name`);
      names.add(name);
    },
    onError(code, offset, length) {
      const place = length > 0 ? quote(text.slice(offset, offset + length)) : 'the end';
      fail(offset, `not valid JSON at ${place}: ${JSON_CAUSES[jsonc.printParseErrorCode(code)]}`);
    },
  };
  jsonc.visit(text, visitor, options);
  return jsonc.parse(text, [], options);
}
