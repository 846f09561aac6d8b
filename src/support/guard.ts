/**
 * Guards every file that the user names and we write: none may replace an input, another output, or a file of another
 * kind. That last rule saves a source file when `--junit *.v` makes it the report's name.
 */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from './errors.js';

/** What may be replaced by a file of one kind. */
export interface FileKind {
  /** Matches the start of every file of this kind that we wrote. */
  readonly sign: RegExp;
  /** Matches the start of another tool's file that holds only the same sort of result. */
  readonly alike?: RegExp;
  /** The usual endings of its name. A file with one is also replaced if it does not begin like a DOCUMENT. */
  readonly endings: readonly string[];
}

/** A file, and the words for it in a message. */
export type Labelled = readonly [label: string, name: string];

export interface Output {
  readonly label: string;
  readonly name: string;
  readonly kind: FileKind;
  /** The label of an input that it may replace, as a later version of it. */
  readonly updates?: string;
}

/** Stands for standard output in place of a file name. */
export const STANDARD_OUTPUT = '-';
export const isStandardOutput = (name: string): boolean => name === STANDARD_OUTPUT || name === '/dev/stdout';

/** Such as /dev/stdout, which is written in place even where it leads to a plain file. */
export const namesDescriptor = (name: string): boolean => /^\/(dev|proc)\/(std|fd|self)/.test(name);

export const WAVEFORM: FileKind = { sign: /^\s*\$(?:date|version|comment|timescale)\s/, endings: ['.vcd'] };

const HEAD_BYTES = 4096;
/** How JSON, XML, HTML, Markdown, VCD and GTKWave's layouts begin, in UTF-8 or with a byte order mark. */
const DOCUMENT = /^\s*[{[<#$/\ufeff\ufffd]/;

/** Call before the run, so that none is spent on files that cannot be kept. */
export function guardOutputs(outputs: readonly Output[], inputs: readonly Labelled[]): void {
  const taken = inputs.filter(([, name]) => name !== '-').map(([label, name]) => ({ label, place: placeOf(name) }));
  for (const { label, name, kind, updates } of outputs.filter(({ name }) => name !== '/dev/null')) {
    const place = placeOf(name);
    const other = taken.find((each) => each.place === place && each.label !== updates);
    if (other) throw new UserError(`${label} ${name} would overwrite ${other.label}; choose another name`);
    taken.push({ label: `the report of ${label}`, place });
    guardContents(name, kind, `${label} `);
  }
}

/** Called again as the file is written, since the run may have made one of that name. */
export function guardContents(name: string, { sign, alike, endings }: FileKind, label = ''): void {
  const head = headOf(name);
  if (head.trim() === '' || sign.test(head) || alike?.test(head)) return;
  if (endings.includes(path.extname(name).toLowerCase()) && !DOCUMENT.test(head)) return;
  throw new UserError(
    `${label}${name} would overwrite a file of another kind; choose another name, or remove it first`,
  );
}

/** The start of a plain file. Empty for anything else, and for what cannot be looked at: writing it will say why. */
export function headOf(name: string): string {
  try {
    if (isStandardOutput(name) || namesDescriptor(name) || !fs.statSync(name).isFile()) return '';
    const [head, descriptor] = [Buffer.alloc(HEAD_BYTES), fs.openSync(name, 'r')];
    try {
      return head.toString('utf8', 0, fs.readSync(descriptor, head));
    } finally {
      fs.closeSync(descriptor);
    }
  } catch {
    return '';
  }
}

/** Whether a file is this folder, or lies anywhere in it. */
export const liesIn = (name: string, folder: string): boolean =>
  `${realPathOf(name)}${path.sep}`.startsWith(`${realPathOf(folder)}${path.sep}`);

/** An identity that is the same for all names of one file, including links and other letter cases. */
function placeOf(name: string): string {
  if (isStandardOutput(name)) return STANDARD_OUTPUT;
  try {
    const stat = fs.statSync(name, { bigint: true });
    return stat.isFile() ? `${stat.dev}:${stat.ino}` : realPathOf(name);
  } catch {
    return realPathOf(name);
  }
}

/** Follows the links in as much of the path as exists. */
function realPathOf(name: string): string {
  const whole = path.resolve(name);
  try {
    return fs.realpathSync(whole);
  } catch {
    return path.dirname(whole) === whole ? whole : path.join(realPathOf(path.dirname(whole)), path.basename(whole));
  }
}
