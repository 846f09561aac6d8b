/** Finds modules in Verilog, and reads their ports and the instances that leave some of them open. */
import { closing, isName, itemsAt, next, spell, split, type Token } from './tokens.js';

export interface Port {
  readonly name: string;
  readonly direction: string;
  /** What stands between the direction and the name, such as `reg [3:0]`. */
  readonly type: readonly Token[];
  /** What follows the name, such as `= 0`. */
  readonly rest: readonly Token[];
  /** The bounds of a vector, as expressions. */
  readonly range?: readonly string[];
  /** Absent where a parameter decides it, which only the simulator can work out. */
  readonly width?: number;
}

/** The port list of an ANSI header, or a statement such as `input a, b` without its semicolon. */
export interface Declaration {
  readonly tokens: readonly Token[];
  readonly ports: readonly Port[];
  readonly inHeader: boolean;
}

export interface Module {
  readonly name: string;
  readonly ports: readonly Port[];
  readonly declarations: readonly Declaration[];
  /** Up to and including its semicolon. */
  readonly header: readonly Token[];
  readonly body: readonly Token[];
}

/** From `module` to `endmodule`. Text that is not yet preprocessed may have a header in each branch of an `ifdef. */
export interface Definition {
  readonly tokens: readonly Token[];
  /** The index of the name in each header. */
  readonly names: readonly number[];
}

const DIRECTIONS = ['input', 'output', 'inout'];
/** The keywords of constructs that declare arguments as a module declares ports, each with its closing keyword. */
const WITH_ARGUMENTS = new Map([
  ['task', 'endtask'],
  ['function', 'endfunction'],
  ['import', ';'],
  ['export', ';'],
]);
/** The width that is assumed for a port of a named type. */
const USUAL_LANES = 4;
export const ONE_BIT_TYPE = /^(wire|reg|logic|bit|var|tri\w*|w(and|or)|(un)?signed)$/;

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

/** Goes by the first header. */
export function readModule({ tokens, names: [nameAt] }: Definition): Module {
  let open = nameAt + 1;
  while (tokens[open]?.text === 'import') open = next(tokens, ';', open) + 1;
  if (tokens[open]?.text === '#') open = closing(tokens, open + 1) + 1;
  const list = tokens[open]?.text === '(' ? tokens.slice(open + 1, closing(tokens, open)) : [];
  const bodyAt = next(tokens, ';', open) + 1;
  const body = tokens.slice(bodyAt, -1);
  const inHeader = readPorts(list);
  const declarations =
    inHeader.length > 0
      ? [{ tokens: list, ports: inHeader, inHeader: true }]
      : statementsOf(body, DIRECTIONS).map((each) => ({ tokens: each, ports: readPorts(each), inHeader: false }));
  const declared = declarations.flatMap(({ ports }) => ports);
  const ports = split(list).map((item) => {
    const name = item[nameIndex(item)]?.text ?? '';
    return declared.find((port) => port.name === name) ?? { name, direction: '', type: [], rest: [], width: 0 };
  });
  return { name: tokens[nameAt].text, ports, declarations, header: tokens.slice(0, bodyAt), body };
}

/** The statements that begin with one of these keywords, outside tasks and functions, each without its semicolon. */
export function statementsOf(body: readonly Token[], keywords: readonly string[]): Token[][] {
  const found: Token[][] = [];
  for (let at = 0; at < body.length; at++) {
    const { text } = body[at];
    const last = WITH_ARGUMENTS.get(text);
    if (last !== undefined) at = next(body, last, at);
    else if (keywords.includes(text)) found.push(body.slice(at, (at = next(body, ';', at))));
  }
  return found;
}

/** The name that an item declares is its last outside brackets, before any value. */
export function nameIndex(item: readonly Token[]): number {
  let found = -1;
  for (let at = 0; at < item.length && item[at].text !== '='; at++) {
    if (item[at].text === '[') at = closing(item, at);
    else if (isName(item[at])) found = at;
  }
  return found;
}

function readPorts(list: readonly Token[]): Port[] {
  let [direction, type]: [string, Token[]] = ['', []];
  return split(list).flatMap((item) => {
    const nameAt = nameIndex(item);
    const stated = DIRECTIONS.includes(item[0]?.text);
    if (stated) direction = item[0].text;
    if (nameAt > 0) type = item.slice(Number(stated), nameAt);
    const rest = item.slice(nameAt + 1);
    return direction && nameAt >= 0 ? [{ name: item[nameAt].text, direction, type, rest, ...sizeOf(type) }] : [];
  });
}

function sizeOf(type: readonly Token[]): Pick<Port, 'range' | 'width'> {
  const open = next(type, '[', 0);
  if (open === type.length) return { width: type.every(({ text }) => ONE_BIT_TYPE.test(text)) ? 1 : USUAL_LANES };
  const bounds = split(type.slice(open + 1, closing(type, open)), ':');
  // The left bound may hold a colon of its own, as in `QUAD ? 3 : 1`.
  const range = [bounds.slice(0, -1).map(spell).join(' : '), spell(bounds.at(-1) ?? [])];
  const width = Math.abs(Number(range[0]) - Number(range[1])) + 1;
  return { range, ...(width > 0 && { width }) };
}

export interface Instance {
  readonly module: string;
  readonly name: string;
  /** The name or the position of each connected port, `*` for `.*`, and `!NAME` for `.NAME()`. */
  readonly wired: readonly string[];
}

/** Of one module, or of all. Without a name, some other statements pass for instances too. */
export function instancesIn(code: readonly Token[], module?: string): Instance[] {
  return code.flatMap(({ text }, first) => {
    if (text !== (module ?? text) || !isName(code[first]) || /^(module|\.)$/.test(code[first - 1]?.text)) return [];
    let at = first + 1;
    if (code[at]?.text === '#') at = (code[at + 1]?.text === '(' ? closing(code, at + 1) : at + 1) + 1;
    const open = code[at + 1]?.text === '[' ? closing(code, at + 1) + 1 : at + 1;
    if (!isName(code[at]) || code[open]?.text !== '(') return [];
    return split(code.slice(at, next(code, ';', at))).map((item) => ({
      module: text,
      name: item[0]?.text,
      wired: itemsAt(item, next(item, '(', 0)).flatMap(wiredPort),
    }));
  });
}

function wiredPort(connection: readonly Token[], position: number): string[] {
  if (connection[0]?.text !== '.') return connection.length > 0 ? [String(position)] : [];
  return [`${connection[3]?.text === ')' ? '!' : ''}${connection[1]?.text}`];
}

export const leavesOpen = ({ wired }: Instance, port: string, position: number): boolean =>
  !wired.includes(port) && !wired.includes(String(position)) && (!wired.includes('*') || wired.includes(`!${port}`));
