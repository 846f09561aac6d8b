/** Keeps a replaced model's loading of files at work, where its body must go or its array cannot be followed. */
import { nameIndex, type Module } from './modules.js';
import { closing, isName, itemsAt, next, spell, type Edit, type Token } from './tokens.js';

const LOADS = /^\$(readmem[hb]|fread)$/;
const OPENS = /^(begin|fork|case[xz]?|generate|specify|task|function)$/;
const CLOSES = /^(end(case|generate|specify|task|function)?|join(_any|_none)?)$/;
const DECLARES = /^(integer|int|byte|bit|string|task|function)$/;
/** The index of an associative array. */
const KEY = /^(\*|int|integer|longint|bit|logic|reg)$/;
/** The size of the largest part. */
const MOST_BYTES = 2 ** 26;

/** The declarations, blocks and tasks of a module's body. What stands under a generate condition stays inside its item. */
function itemsOf(body: readonly Token[]): Token[][] {
  const items: Token[][] = [];
  for (let [from, at, depth] = [0, 0, 0]; at < body.length; at++) {
    const { text } = body[at];
    if (text === '(') at = closing(body, at);
    depth = Math.max(0, depth + Number(OPENS.test(text)) - Number(CLOSES.test(text)));
    if (CLOSES.test(text) && body[at + 1]?.text === ':') at += 2;
    if (depth === 0 && (text === ';' || CLOSES.test(text)) && body[at + 1]?.text !== 'else')
      items.push(body.slice(from, (from = at + 1)));
  }
  return items;
}

/** The `initial` blocks that load a file, by themselves or through a task, with the variables and tasks that they name. */
export function loadingCode(body: readonly Token[]): Token[] {
  const items = itemsOf(body);
  const declared = (item: Token[]): Token[] => {
    if (!DECLARES.test(item[0].text)) return [];
    const head = item.slice(0, Math.min(next(item, '(', 0), next(item, ';', 0)));
    return /^(task|function)$/.test(item[0].text) ? [head[nameIndex(head)]] : item.slice(1).filter(isName);
  };
  const withNeeds = (block: Token[]): Token[] => {
    const needed = new Set([block]);
    for (const item of needed) {
      const names = new Set(item.map(({ text }) => text));
      for (const other of items) if (declared(other).some(({ text }) => names.has(text))) needed.add(other);
    }
    return [...needed].flat();
  };
  const blocks = items.filter(([{ text }]) => text === 'initial').map(withNeeds);
  return blocks.filter((code) => code.some(({ text }) => LOADS.test(text))).flat();
}

/** No simulator shows us an associative array, so each file that is read into one of bytes is read into a plain one too. */
export function plainCopies({ header, body }: Module): Edit[] {
  const arrays = itemsOf(body).flatMap((item) => {
    const at = nameIndex(item);
    const isBytes = /^(byte( unsigned)?|(reg|logic|bit) ?\[ ?7 ?: ?0 ?\])$/.test(spell(item.slice(0, at)));
    return isBytes && item[at + 1]?.text === '[' && KEY.test(item[at + 2]?.text) ? item[at].text : [];
  });
  const loaded = new Set<string>();
  const copies = body.flatMap(({ text, start }, at): Edit[] => {
    const [file, array = [], ...range] = text.startsWith('$readmem') ? itemsAt(body, at + 1) : [];
    if (!arrays.includes(spell(array))) return [];
    loaded.add(spell(array));
    const items = [spell(file), `${spell(array)}$plain`, ...range.map(spell)];
    return [
      { start, text: `begin ${text}(${items.join(', ')}); ` },
      { start: body[next(body, ';', at)].end, text: ' end ' },
    ];
  });
  const declarations = [...loaded].map((name) => ` reg [7:0] ${name}$plain [0:${MOST_BYTES - 1}];`);
  return [{ start: header[header.length - 1].end, text: declarations.join('') }, ...copies];
}
