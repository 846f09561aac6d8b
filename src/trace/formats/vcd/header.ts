/**
 * Reads the declarations of a VCD. vcd-stream parses them, but it takes only whole, well-formed commands and goes on
 * in silence after any other. So this file cuts the text into commands, refuses the bad ones, and hands on the rest.
 */
import { UserError } from '../../../support/errors.js';
import { packageFile } from '../../../support/package.js';
import { decodeBytes, legacyNotice, quote } from '../../../support/text-file.js';
import { formatSize } from '../../../support/units.js';
import type { Variable } from '../../waveform.js';
import { LIMITS } from '../../limits.js';
import { parseTimescale } from '../trace-clock.js';

export interface Header {
  readonly variables: readonly Variable[];
  /** Absent if the file has no `$timescale`. */
  readonly tickFs?: number;
  /** `$version`, the first `$comment` and sigrok's META line: what the file says of its origin. */
  readonly origin: string;
  readonly notices: readonly string[];
}

/** The tree that vcd-stream builds. */
type Declaration =
  | { kind: 'scope'; name?: string; body: Declaration[] }
  | { kind: 'var'; name: string; type: string; size: number; link: string };

interface VcdStream {
  write(text: Buffer): void;
  readonly info: { readonly wires: { readonly body: Declaration[] } };
}

/** A new parser, on a wasm module of its own. The build puts it there: see scripts/bundle.js. */
async function createVcdStream(): Promise<VcdStream> {
  const { default: create } = await import('#vcd-stream');
  return create(packageFile('dist/vendor/vcd-stream/vcd.wasm')) as Promise<VcdStream>;
}

/** vcd-stream copies each write to the wasm stack, which holds 64 KiB. */
const WRITE_BYTES = 40_000;
const LONGEST_KEYWORD = 41;

/** vcd-stream would end a command at "$end" inside a word, and split words at some bytes of UTF-8. */
const escape = (text: string): string =>
  text.replace(/[%\x80-\xff]|\$(?=end)/g, (byte) => `%${byte.charCodeAt(0).toString(16)}`);
const unescape = (text: string): string =>
  text.includes('%') ? text.replace(/%(..)/g, (_, byte: string) => String.fromCharCode(parseInt(byte, 16))) : text;
const readable = (text: string): string =>
  text.includes('%') ? decodeBytes(Buffer.from(unescape(text), 'latin1')) : text;

export class HeaderReader {
  /** The line that the reader has come to. */
  line = 1;
  /** How many bytes the header takes, once it has ended. */
  length = 0;
  private text = '';
  private pending = '';
  private depth = 0;
  private tickFs?: number;
  private notice?: string;
  private readonly origin = new Map<string, string>();

  private constructor(
    private readonly file: string,
    private readonly parser: VcdStream,
  ) {}

  static async open(file: string): Promise<HeaderReader> {
    return new HeaderReader(file, await createVcdStream());
  }

  /** Gives the header once `$enddefinitions` has been read. */
  write(chunk: Buffer): Header | undefined {
    const text = this.text + chunk.toString('latin1');
    const start = /[ \t\r\n]*([^ \t\r\n]*)/y;
    let at = 0;
    for (;;) {
      start.lastIndex = at;
      const keyword = (start.exec(text) as RegExpExecArray)[1];
      const from = start.lastIndex;
      at = this.advance(text, at, from - keyword.length);
      const isMeta = keyword === 'META';
      if (from === text.length && keyword.length <= LONGEST_KEYWORD) break;
      if (!isMeta && !/^\$(?!end$)\w{1,40}$/.test(keyword)) this.refuseWord(keyword);
      const end = isMeta ? text.indexOf('\n', from) : endOfCommand(text, keyword, from);
      if (end === -1) break;
      this.command(keyword, text.slice(from, end).trim());
      at = this.advance(text, at, isMeta ? end : end + '$end'.length);
      if (keyword === '$enddefinitions') return this.finish();
    }
    this.text = text.slice(at);
    if (this.text.length > LIMITS.tokenBytes) this.fail(`no $end within the limit of ${formatSize(LIMITS.tokenBytes)}`);
    return undefined;
  }

  /** The file has ended. */
  end(): Header {
    if (this.length === 0 && this.text === '') throw new UserError(`${this.file}:1: the file is empty`);
    return this.write(Buffer.from(' ')) ?? this.fail('the file ends before $enddefinitions, so it holds no waveform');
  }

  private advance(text: string, from: number, to: number): number {
    for (let at = from; at < to; at++) if (text.charCodeAt(at) === 10) this.line++;
    this.length += to - from;
    if (this.length > LIMITS.headerBytes) {
      this.fail(`the declarations are past the limit of ${formatSize(LIMITS.headerBytes)}: dump fewer signals`);
    }
    return to;
  }

  private command(keyword: string, body: string): void {
    if (keyword === '$var') this.variable(body);
    else if (keyword === '$scope') {
      if (++this.depth > LIMITS.scopeDepth) this.fail(`scopes are nested past the limit of ${LIMITS.scopeDepth}`);
      this.declare(keyword, body || 'module');
    } else if (keyword === '$upscope') {
      if (this.depth-- === 0) this.fail('$upscope has no $scope');
      this.declare(keyword, body);
    } else if (keyword === '$timescale') {
      this.tickFs = parseTimescale(body) ?? this.fail(`${quote(body)} is not a time scale, such as 1ns`);
    } else if (['$version', '$comment', 'META'].includes(keyword) && !this.origin.has(keyword)) {
      this.origin.set(keyword, body.slice(0, 500));
    }
  }

  private variable(body: string): void {
    const match = /^\w+[ \t\r\n]+(\d+)[ \t\r\n]+[^ \t\r\n]+[ \t\r\n]+[^ \t\r\n]/.exec(body);
    if (!match) this.fail(`$var needs a type, a size, a code and a name, and has ${quote(body)}`);
    if (Number(match[1]) > LIMITS.vectorBits) {
      this.fail(`a vector of ${match[1].slice(0, 20)} bits is past the limit of ${LIMITS.vectorBits}`);
    }
    this.declare('$var', body);
  }

  private declare(keyword: string, body: string): void {
    const safe = escape(body);
    if (safe.length > LIMITS.declarationBytes) {
      this.fail(`this ${keyword} is past the limit of ${LIMITS.declarationBytes} bytes, or its $end is missing`);
    }
    if (/[^\t\r\n -~]/.test(safe)) this.fail(`this ${keyword} holds a control character: ${quote(body)}`);
    if (/\s\$(?:scope|upscope|var)\s+\S+\s/.test(safe)) this.fail(`this ${keyword} has no $end`);
    if (safe !== body) this.notice ??= legacyNotice(Buffer.from(body, 'latin1'), this.file, this.line);
    this.pending += `${keyword} ${safe} $end\n`;
    if (this.pending.length > WRITE_BYTES) this.flush();
  }

  private flush(): void {
    this.parser.write(Buffer.from(this.pending, 'latin1'));
    this.pending = '';
  }

  private finish(): Header {
    this.flush();
    const variables: Variable[] = [];
    collect(this.parser.info.wires.body, '', variables);
    return {
      variables,
      tickFs: this.tickFs,
      origin: [...this.origin.values()].join('\n'),
      notices: this.notice ? [this.notice] : [],
    };
  }

  private refuseWord(word: string): never {
    const what =
      this.line === 1 ? 'this is not a VCD file, a CSV capture or a sigrok session' : 'the declarations are damaged';
    this.fail(`${what}: a keyword such as $var should stand where ${quote(word)} does`);
  }

  private fail(cause: string): never {
    throw new UserError(`${this.file}:${this.line}: ${cause}`);
  }
}

/** Where the closing `$end` is, or -1 if it is still to come. */
function endOfCommand(text: string, keyword: string, from: number): number {
  // In a large design one variable gets "$end" as its code.
  const code = /\s+\w+\s+\d+\s+\$end(?:\s+[^\s$]|\s*$)/y;
  code.lastIndex = from;
  const end = keyword === '$var' || keyword === '$scope' ? /(?<=[\s\]])\$end\s/g : /\$end\s/g;
  end.lastIndex = keyword === '$var' && code.test(text) ? code.lastIndex : from;
  return end.exec(text)?.index ?? -1;
}

function collect(body: readonly Declaration[], scope: string, variables: Variable[]): void {
  for (const item of body) {
    const written = readable(item.name ?? '').replace(/^\\/, '');
    if (item.kind === 'scope') {
      collect(item.body, scope && written ? `${scope}.${written}` : scope || written, variables);
      continue;
    }
    const { type, size } = item;
    const match = /(?<=.)\[(-?\d{1,9})(?::(-?\d{1,9}))?\]$/.exec(written);
    const [left, right] = match ? [Number(match[1]), Number(match[2] ?? match[1])] : [0, 0];
    // Brackets that do not fit the size pick a word of an array, and stay in the name.
    const fits = match !== null && Math.abs(left - right) + 1 === size;
    const range = fits ? ([left, right] as const) : size > 1 ? ([size - 1, 0] as const) : undefined;
    variables.push({
      scope,
      name: fits ? written.slice(0, match.index) : written,
      code: unescape(item.link),
      type,
      size,
      range,
    });
  }
}
