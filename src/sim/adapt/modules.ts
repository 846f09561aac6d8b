/** Finds modules and their instances in Verilog, and reads what a module shows to the outside. */
import { closing, isName, itemsAt, next, spell, split, type Token } from './tokens.js';

export interface Port {
  readonly name: string;
  readonly direction: string;
  /** What stands between the direction and the name, such as `reg [3:0]`. */
  readonly type: readonly Token[];
  /** The indices of its bits, lowest first. */
  readonly bits: readonly number[];
}

/** A statement of parameters or local parameters, or what those may rest on: a function, a type or an import. */
export interface Constant {
  readonly keyword: string;
  /** Each name that it declares, with its value. */
  readonly values: ReadonlyMap<string, readonly Token[]>;
  /** After the keyword. */
  readonly tokens: readonly Token[];
}

export interface Module {
  readonly name: string;
  readonly ports: readonly Port[];
  readonly constants: readonly Constant[];
  /** It declares parameters in its header, so that those in its body cannot be set. */
  readonly hasParameterList: boolean;
  readonly body: readonly Token[];
}

/** From `module` to `endmodule`. Text that is not yet preprocessed may have a header in each arm of an `ifdef. */
export interface Definition {
  readonly tokens: readonly Token[];
  /** The index of the name in each header. */
  readonly names: readonly number[];
}

const DIRECTIONS = ['input', 'output', 'inout'];
const PARAMETERS = ['parameter', 'localparam'];
const SCOPE_OPENS = /^(begin|fork|task|generate|specify)$/;
const SCOPE_CLOSES = /^(end|join(_any|_none)?|endtask|endgenerate|endspecify)$/;
/** The width of a vector whose range we cannot work out. */
const USUAL_LANES = [0, 1, 2, 3];

export function definitionsIn(code: readonly Token[]): Definition[] {
  const found: Definition[] = [];
  for (let at = next(code, 'module', 0); at < code.length;) {
    const end = next(code, 'endmodule', at);
    const tokens = code.slice(at, end + 1);
    const nameAfter = (index: number): number => index + (/^(automatic|static)$/.test(tokens[index + 1]?.text) ? 2 : 1);
    const names = tokens.flatMap(({ text }, index) => (text === 'module' ? [nameAfter(index)] : []));
    if (end < code.length) found.push({ tokens, names });
    at = next(code, 'module', end);
  }
  return found;
}

export const namesOf = ({ tokens, names }: Definition): string[] => names.map((at) => tokens[at]?.text);

/** Where the header's list of parameters opens, if it has one, and what follows that list. */
export function parameterListOf(tokens: readonly Token[], nameAt: number): { open?: number; after: number } {
  let at = nameAt + 1;
  while (tokens[at]?.text === 'import') at = next(tokens, ';', at) + 1;
  return tokens[at]?.text === '#' ? { open: at + 1, after: closing(tokens, at + 1) + 1 } : { after: at };
}

/** Goes by the first header. */
export function readModule({ tokens, names: [nameAt] }: Definition): Module {
  const { open, after } = parameterListOf(tokens, nameAt);
  const listed = tokens[after]?.text === '(' ? itemsAt(tokens, after) : [];
  const body = tokens.slice(next(tokens, ';', after) + 1, -1);
  const { constants, declarations } = readBody(body);
  if (open !== undefined) constants.unshift(...headerConstants(itemsAt(tokens, open)));
  constants.unshift(...readBody(tokens.slice(nameAt + 1, open ?? after)).constants);
  const values = new Map(constants.flatMap((constant) => [...constant.values]));
  const declared = [listed, ...declarations].flatMap((items) => readPorts(items, values));
  const ports = listed.map((item) => {
    const name = item[nameIndex(item)]?.text ?? '';
    return declared.find((port) => port.name === name) ?? { name, direction: '', type: [], bits: [] };
  });
  return { name: tokens[nameAt].text, ports, constants, hasParameterList: open !== undefined, body };
}

/** The name that an item declares is its last outside brackets, before any value. */
function nameIndex(item: readonly Token[]): number {
  let found = -1;
  for (let at = 0; at < item.length && item[at].text !== '='; at++) {
    if (item[at].text === '[') at = closing(item, at);
    else if (isName(item[at])) found = at;
  }
  return found;
}

function constantOf(keyword: string, tokens: readonly Token[]): Constant {
  const values = split(tokens).map(
    (item) => [item[nameIndex(item)]?.text, item.slice(next(item, '=', 0) + 1)] as const,
  );
  return { keyword, tokens, values: new Map(values) };
}

/** An item with no keyword takes that of the one before it and, if it is a bare name, its type too. */
function headerConstants(items: readonly Token[][]): Constant[] {
  let [keyword, type]: [string, Token[]] = ['parameter', []];
  return items
    .filter((item) => item.length > 0)
    .map((item) => {
      const stated = PARAMETERS.includes(item[0].text);
      const own = item.slice(Number(stated));
      if (stated) keyword = item[0].text;
      if (stated || nameIndex(own) > 0) type = own.slice(0, nameIndex(own));
      return constantOf(keyword, [...type, ...own.slice(nameIndex(own))]);
    });
}

function readBody(body: readonly Token[]): { constants: Constant[]; declarations: Token[][][] } {
  const [constants, declarations]: [Constant[], Token[][][]] = [[], []];
  for (let at = 0, depth = 0; at < body.length; at++) {
    const { text } = body[at];
    const upTo = (last: string): Token[] => body.slice(at + 1, (at = next(body, last, at)));
    if (text === 'import' || text === 'export') {
      const tokens = upTo(';');
      if (depth === 0 && isName(tokens[0])) constants.push({ keyword: text, tokens, values: new Map() });
    } else if (depth === 0 && text === 'typedef') {
      const [tokens = []] = split(body.slice(at + 1), ';');
      at += tokens.length + 1;
      constants.push({ keyword: text, tokens, values: new Map(namesInType(tokens).map((name) => [name, []])) });
    } else if (text === 'function') {
      const tokens = upTo('endfunction');
      const head = tokens.slice(0, Math.min(next(tokens, ';', 0), next(tokens, '(', 0)));
      constants.push({ keyword: text, tokens, values: new Map([[head[nameIndex(head)]?.text, []]]) });
    } else if (SCOPE_OPENS.test(text) && !/^(disable|wait)$/.test(body[at - 1]?.text)) depth++;
    else if (SCOPE_CLOSES.test(text)) depth = Math.max(0, depth - 1);
    else if (depth === 0 && PARAMETERS.includes(text)) constants.push(constantOf(text, upTo(';')));
    else if (depth === 0 && DIRECTIONS.includes(text)) declarations.push(split([body[at], ...upTo(';')]));
  }
  return { constants, declarations };
}

/** The name of a type and, for an enumeration, those of its values. */
function namesInType(tokens: readonly Token[]): string[] {
  const members = tokens[0]?.text === 'enum' ? itemsAt(tokens, next(tokens, '{', 0)) : [];
  return [tokens.findLast(isName), ...members.map(([name]) => name)].flatMap((name) => name?.text ?? []);
}

function readPorts(items: readonly Token[][], values: Constant['values']): Port[] {
  let [direction, type]: [string, Token[]] = ['', []];
  return items.flatMap((item) => {
    const nameAt = nameIndex(item);
    const stated = DIRECTIONS.includes(item[0]?.text);
    if (stated) direction = item[0].text;
    if (nameAt > 0) type = item.slice(Number(stated), nameAt);
    return direction && nameAt >= 0 ? [{ name: item[nameAt].text, direction, type, bits: bitsOf(type, values) }] : [];
  });
}

function bitsOf(type: readonly Token[], values: Constant['values']): number[] {
  const open = next(type, '[', 0);
  if (open === type.length) return [0];
  const [left, right] = split(type.slice(open + 1, closing(type, open)), ':').map((bound) => sumOf(bound, values));
  if (!(Math.abs(left - right) < 1024)) return USUAL_LANES;
  return Array.from({ length: Math.abs(left - right) + 1 }, (_, bit) => Math.min(left, right) + bit);
}

/** The value of a bound such as `LANES - 1`, or NaN. */
function sumOf(tokens: readonly Token[], values: Constant['values']): number {
  const plain = tokens.map((token) => spell(values.get(token.text) ?? [token])).join('');
  return (plain.match(/[-+]?[^-+]+/g) ?? ['']).reduce((sum, term) => sum + Number(term), 0);
}

export interface Instantiation {
  /** The indices of the module's name, and of the closing semicolon. */
  readonly first: number;
  readonly last: number;
  /** The index of the bracket that opens its parameters, or of what stands in their place. */
  readonly parameters: number;
  /** `wired` has the name or the position of each connected port, `*` for `.*`, and `!NAME` for `.NAME()`. */
  readonly instances: readonly { readonly name: string; readonly isArray: boolean; readonly wired: string[] }[];
}

export function instantiationsOf(module: string, code: readonly Token[]): Instantiation[] {
  const found: Instantiation[] = [];
  for (let first = next(code, module, 0); first < code.length; first = next(code, module, first + 1)) {
    let at = first + 1;
    if (code[at]?.text === '#') at = (code[at + 1]?.text === '(' ? closing(code, at + 1) : at + 1) + 1;
    const isLabel = code[first - 1]?.text === ':' && /^(begin|fork|end\w*|:)$/.test(code[first - 2]?.text);
    if (!isName(code[at]) || !/^[([]$/.test(code[at + 1]?.text)) continue;
    if (isLabel || /^(module|\.)$/.test(code[first - 1]?.text)) continue;
    const last = next(code, ';', at);
    const instances = split(code.slice(at, last)).map((item) => ({
      name: item[0]?.text,
      isArray: item[1]?.text === '[',
      wired: itemsAt(item, next(item, '(', 0)).flatMap(wiredPort),
    }));
    if (last < code.length) found.push({ first, last, parameters: first + (at > first + 1 ? 2 : 1), instances });
    first = last;
  }
  return found;
}

function wiredPort(connection: readonly Token[], position: number): string[] {
  if (connection[0]?.text !== '.') return connection.length > 0 ? [String(position)] : [];
  // One item holds several connections where an `ifdef chooses between them.
  return connection.flatMap(({ text }, at) => {
    const isOpen = connection[at + 2]?.text === '(' && connection[at + 3]?.text === ')';
    const leads = at === 0 || connection[at - 1].text === ')';
    return text === '.' && leads ? [`${isOpen ? '!' : ''}${connection[at + 1]?.text}`] : [];
  });
}
