/**
 * Disconnects a model from its pins. It stays in the design under its own name, so its parameters, its array and the
 * bench's references into it work as before. Its code gets an internal net in place of each pin.
 */
import { UserError } from '../../support/errors.js';
import { flagOf, type ModelChoice } from './choice.js';
import {
  definitionsIn,
  instancesIn,
  nameIndex,
  namesOf,
  ONE_BIT_TYPE,
  readModule,
  statementsOf,
  type Instance,
  type Module,
  type Port,
} from './modules.js';
import { loadingCode } from './loads.js';
import { blanked, next, spell, split, type Edit, type Source, type Token } from './tokens.js';

const VARIABLE = /^(reg|logic|bit|var)$/;
const DECLARING = 'wire reg logic bit tri tri0 tri1 wand wor'.split(' ');
const KEPT = 'parameter localparam typedef input output inout reg logic'.split(' ');

/** What the model's own code calls a port that is cut off. */
export const insideName = (port: string): string => (port.startsWith('\\') ? `${port}$old ` : `${port}$old`);

/** `cut` gives the pin of each port to cut off. */
export function cutOff(source: Source, module: Module, choice: ModelChoice, cut: ReadonlyMap<string, string>): Edit[] {
  const { body, header, declarations } = module;
  // An old-style port may be declared a second time, as in `output so; reg so;`. That then declares the inside net.
  const again = new Set(
    statementsOf(body, [...DECLARING, 'input', 'output', 'inout'])
      .filter(([{ text }]) => DECLARING.includes(text))
      .flatMap((tokens) => split(tokens).map((item) => item[nameIndex(item)]?.text)),
  );
  const edits = declarations.flatMap(({ tokens, ports, inHeader }): Edit[] => {
    const own = ports.filter(({ name }) => cut.has(name));
    if (own.length === 0) return [];
    const [{ start }, { end }] = [tokens[0], tokens[tokens.length - 1]];
    const outside = ports.map((port) => (own.includes(port) ? asNet(port) : asWritten(port)));
    const inside = own.filter(({ name }) => inHeader || !again.has(name)).map(insideDeclaration);
    const lines = blanked(source.text, start, end, source.directives);
    if (!inHeader) return [{ start, end, text: [...outside, ...inside].join('; ') + lines }];
    return [
      { start, end, text: outside.join(', ') + lines },
      { start: header[header.length - 1].end, text: inside.map((text) => ` ${text};`).join('') },
    ];
  });
  const idle = module.ports
    .filter(({ name, direction }) => cut.has(name) && direction === 'input')
    .map(({ name }) => `assign ${insideName(name)} = ${cut.get(name) === 'sclk' ? '0' : '-1'}; `);
  return [
    ...edits,
    ...renamings(source, body, choice, cut),
    { start: body.at(-1)?.end ?? header[header.length - 1].end, text: ` ${idle.join('')}` },
  ];
}

const asWritten = ({ direction, type, name, rest }: Port): string =>
  `${direction} ${spell(type)} ${name} ${spell(rest)}`;

/** The port's type without keywords such as `reg` or `wire`. A named type needs no `wire`. */
function netType({ type }: Port, kind = 'wire'): string {
  const isNamed = type.length > 0 && type[0].text !== '[' && !ONE_BIT_TYPE.test(type[0].text);
  return `${isNamed ? '' : kind} ${spell(type.filter(({ text }) => !VARIABLE.test(text) && !DECLARING.includes(text)))}`;
}

const asNet = (port: Port): string => `${port.direction} ${netType(port)} ${port.name} `;

function insideDeclaration(port: Port): string {
  const { direction, type, name, rest } = port;
  const isVariable = direction === 'output' && type.some(({ text }) => VARIABLE.test(text));
  if (isVariable) return `${spell(type)} ${insideName(name)} ${spell(rest)}`;
  return `${netType(port, direction === 'inout' ? 'tri1' : 'wire')} ${insideName(name)}`;
}

function renamings(
  source: Source,
  body: readonly Token[],
  choice: ModelChoice,
  cut: ReadonlyMap<string, string>,
): Edit[] {
  const edits: Edit[] = [];
  const wildcards = instancesIn(body).filter(({ wired }) => wired.includes('*'));
  for (let at = 0; at < body.length; at++) {
    const { text, start, end } = body[at];
    const isConnection = body[at - 1]?.text === '.' && /^[(,]$/.test(body[at - 2]?.text);
    // A module path must name real ports.
    if (text === 'specify') at = next(body, 'endspecify', at);
    else if (isConnection && text === '*')
      edits.push({ start: end, text: spelledOut(source, wildcards.shift(), choice, cut) });
    else if (!cut.has(text)) continue;
    else if (body[at - 1]?.text !== '.') edits.push({ start, end, text: insideName(text) });
    else if (isConnection && body[at + 1]?.text !== '(') edits.push({ start: end, text: ` (${insideName(text)})` });
  }
  return edits;
}

/** The connections that `.*` would make to the real pins, each made to the inside net instead. */
function spelledOut(
  { code }: Source,
  instance: Instance | undefined,
  choice: ModelChoice,
  cut: ReadonlyMap<string, string>,
): string {
  const inner = definitionsIn(code).find((each) => namesOf(each)[0] === instance?.module);
  if (!inner || !instance) {
    throw new UserError(
      `${flagOf(choice)}: it passes its pins with .* to a module that the build reads later; name that one's file among the sources, or use --watch`,
    );
  }
  const unnamed = readModule(inner).ports.filter(
    ({ name }) => cut.has(name) && !instance.wired.includes(name) && !instance.wired.includes(`!${name}`),
  );
  return unnamed.map(({ name }) => `, .${name} (${insideName(name)})`).join('');
}

/** Takes out all of a model but its declarations, and the functions that those call. Gives what is left, and the edits. */
export function withoutBehaviour(module: Module, keepsLoads: boolean): [Module, Edit[]] {
  const { body, header } = module;
  const through = (at: number, last: string): Token[] => body.slice(at, next(body, last, at) + 1);
  const declarations = statementsOf(body, KEPT).flatMap(([first]) => through(body.indexOf(first), ';'));
  if (keepsLoads) declarations.push(...loadingCode(body));
  const used = new Set([...header, ...declarations].map(({ text }) => text));
  const others = body.flatMap(({ text }, at) => {
    if (text === 'import') return body[at + 2]?.text === ':' ? through(at, ';') : [];
    const head = text === 'function' ? body.slice(at, Math.min(next(body, '(', at), next(body, ';', at))) : [];
    return used.has(head[nameIndex(head)]?.text) ? through(at, 'endfunction') : [];
  });
  const kept = new Set([...declarations, ...others]);
  const edits = body.filter((token) => !kept.has(token)).map(({ start, end }) => ({ start, end, text: '' }));
  return [{ ...module, body: body.filter((token) => kept.has(token)) }, edits];
}
