/** Reads the declarations of a VCD, a command at a time. */
import { UserError } from '../../../support/errors.js';
import { decodeBytes, legacyNotice, quote } from '../../../support/text-file.js';
import { formatSize } from '../../../support/units.js';
import type { Variable, Variables } from '../../waveform.js';
import { after, type TraceText } from '../../input/unpack.js';
import { LIMITS } from '../../limits.js';
import { parseTimescale } from '../trace-clock.js';
import { CodeTable } from './code-table.js';
import { VariableList } from './variable-list.js';

export interface Header {
  readonly variables: Variables;
  readonly codes: CodeTable;
  /** Absent if the file has no `$timescale`. */
  readonly tickFs?: number;
  /** `$version`, the first `$comment` and sigrok's META line: what the file says of its origin. */
  readonly origin: string;
  readonly notices: readonly string[];
}

const LONGEST_KEYWORD = 41;
const SPACES = /[ \t\r\n]+/;

/** The text is read as Latin-1, for speed. */
const readable = (text: string): string => (/[\x80-\xff]/.test(text) ? decodeBytes(Buffer.from(text, 'latin1')) : text);
const unescaped = (name: string): string => readable(name).replace(/^\\/, '');

/** Parsing up to the limits takes many seconds, so a header longer than this has its length checked first. */
const MEASURED_FROM_BYTES = 16 << 20;

/** Also gives where the value changes begin. */
export async function readHeader(text: TraceText): Promise<Header & { bytes: number; line: number }> {
  const reader = new HeaderReader(text.name);
  let given = 0;
  const readUpTo = async (limit: number): Promise<Header | undefined> => {
    for await (const chunk of after(given, text.read(false))) {
      given += chunk.length;
      const header = reader.write(chunk);
      if (header || given > limit) return header;
    }
    return reader.end();
  };
  let header = await readUpTo(MEASURED_FROM_BYTES);
  if (!header) await refuseLongHeader(text, given);
  header ??= (await readUpTo(LIMITS.headerBytes)) ?? tooLong(text.name);
  return { ...header, bytes: reader.length, line: reader.line };
}

/** The declarations are known to go on past `fromByte`. */
async function refuseLongHeader(text: TraceText, fromByte: number): Promise<void> {
  let [bytes, variables] = [0, 0];
  for await (const chunk of text.read(false)) {
    bytes += chunk.length;
    const before = variables;
    for (let at = chunk.indexOf('$var '); at !== -1; at = chunk.indexOf('$var ', at + 1)) variables++;
    if (bytes > fromByte && (chunk.includes('$enddefinitions') || variables === before)) return;
    if (bytes > LIMITS.headerBytes || variables > LIMITS.variables) tooLong(text.name);
  }
}

function tooLong(file: string): never {
  const limit = `${formatSize(LIMITS.headerBytes)} or ${LIMITS.variables} signals`;
  throw new UserError(`${file}: the declarations are past the limit of ${limit}: dump fewer signals`);
}

export class HeaderReader {
  /** The line that the reader has come to. */
  line = 1;
  /** How many bytes the header takes, once it has ended. */
  length = 0;
  private text = '';
  /** The path of each open scope. */
  private readonly scopes = [''];
  private readonly variables = new VariableList();
  /** The codes so far, each with a space after it. */
  private readonly codes: Buffer[] = [];
  private newCodes = '';
  /** For the first names in the file: the codes that were declared under each, to find duplicates. */
  private readonly namesakes = new Map<string, string[]>();
  private tickFs?: number;
  private notice?: string;
  private readonly origin = new Map<string, string>();

  constructor(private readonly file: string) {}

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
      this.command(keyword, text.slice(from, end).replace(/^[ \t\r\n]+|(?<![ \t\r\n])[ \t\r\n]+$/g, ''));
      at = this.advance(text, at, isMeta ? end : end + '$end'.length);
      if (keyword === '$enddefinitions') return this.finish();
    }
    this.text = text.slice(at);
    this.packCodes();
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
    return to;
  }

  private command(keyword: string, body: string): void {
    if (keyword === '$var') this.variable(body);
    else if (keyword === '$scope') {
      const [outer, name] = [this.scopes.at(-1), unescaped(this.wordsOf(keyword, body)[1] ?? '')];
      this.scopes.push(outer && name ? `${outer}.${name}` : outer || name);
      if (this.scopes.length > LIMITS.scopeDepth + 1)
        this.fail(`scopes are nested past the limit of ${LIMITS.scopeDepth}`);
    } else if (keyword === '$upscope') {
      if (this.scopes.length === 1) this.fail('$upscope has no $scope');
      this.wordsOf(keyword, body);
      this.scopes.pop();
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
    const [type, size, code, ...words] = this.wordsOf('$var', body);
    const scope = this.scopes[this.scopes.length - 1];
    const written = unescaped(words.join(''));
    const { name, range } = nameAndRange(written, Number(size));
    const rank = this.rankOf(`${scope} ${written}`, code);
    this.variables.push({ scope, name: rank > 1 ? `${name}.${rank}` : name, code, type, size: Number(size), range });
    this.newCodes += `${code} `;
  }

  /** An analyser lets channels share a name. The later ones get a number, so that a flag can name each. */
  private rankOf(path: string, code: string): number {
    if (this.variables.length >= LIMITS.columns) return 1;
    const codes = this.namesakes.get(path) ?? [];
    this.namesakes.set(path, codes);
    return codes.indexOf(code) + 1 || codes.push(code);
  }

  private wordsOf(keyword: string, body: string): string[] {
    if (body.length > LIMITS.declarationBytes) {
      this.fail(`this ${keyword} is past the limit of ${LIMITS.declarationBytes} bytes, or its $end is missing`);
    }
    if (/[^\t\r\n -~\x80-\xff]/.test(body)) this.fail(`this ${keyword} holds a control character: ${quote(body)}`);
    if (/\s\$(?:scope|upscope|var)\s+\S+\s/.test(body)) this.fail(`this ${keyword} has no $end`);
    if (/[\x80-\xff]/.test(body)) this.notice ??= legacyNotice(Buffer.from(body, 'latin1'), this.file, this.line);
    return body.split(SPACES);
  }

  private packCodes(): void {
    this.codes.push(Buffer.from(this.newCodes, 'latin1'));
    this.newCodes = '';
  }

  private finish(): Header {
    const { variables } = this;
    this.packCodes();
    return {
      variables,
      codes: new CodeTable(Buffer.concat(this.codes.splice(0)), variables.length),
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

function nameAndRange(written: string, size: number): Pick<Variable, 'name' | 'range'> {
  const match = written.endsWith(']') ? /(?<=.)\[(-?\d{1,9})(?::(-?\d{1,9}))?\]$/.exec(written) : null;
  const [left, right] = match ? [Number(match[1]), Number(match[2] ?? match[1])] : [0, 0];
  if (match && Math.abs(left - right) + 1 === size)
    return { name: written.slice(0, match.index), range: [left, right] };
  // Brackets that do not fit the size pick a word of an array, and stay in the name.
  return { name: written, range: size > 1 ? [size - 1, 0] : undefined };
}
