/** What the model that --replace takes out would have held, and the Verilog that gives it to our flash. */
import type { Module } from './modules.js';
import { closing, isName, itemsAt, next, spell, split, type Token } from './tokens.js';

export interface Image {
  /** Verilog expressions: the file's name, and the format of a plusarg that overrides it. */
  readonly file?: string;
  readonly plusarg?: string;
  /** A constant expression, false where the model fills its array in a way that we cannot follow. */
  readonly followed: string;
  /** The tokens of those expressions. */
  readonly uses: readonly Token[];
}

/** A replacement's task that loads a file, and the variable that names the file. */
const [PRELOAD, FILE] = ['qspi_cosim_preload', 'qspi_cosim_file'];

const NAMES_A_FILE =
  /file|image|hex|init|firmware|load|content|program|path|^(mem|rom|fw)\b|\.(hex|bin|v?mem|txt|vmf|dat)"$/i;
const NAMES_THE_ARRAY = /mem|array|rom|flash/i;
/** The makers' models load these beside the array. */
const OTHER_AREA = /otp|sec[su]|sfdp|sreg|status|nvcr|cfi/i;
/** A module with a flash and a PSRAM in it has both. */
const NAMES_A_RAM = /(?<!prog)ram/i;

const isFlashArray = (name: string): boolean =>
  NAMES_THE_ARRAY.test(name) && !OTHER_AREA.test(name) && !NAMES_A_RAM.test(name);

const callsOf = (task: string, code: readonly Token[]): Token[][][] =>
  code.flatMap(({ text }, at) => (text === task ? [itemsAt(code, at + 1)] : []));

/** The arguments of each call that fills an array from a file. That of a flash and not of a side area, by its names. */
function loadsIn(task: string, code: readonly Token[]): Token[][][] {
  return callsOf(task, code).filter((items) => !OTHER_AREA.test(spell(items.flat().filter(isName))));
}

/** The file is what the model's `$readmemh` names, or a parameter that names one, or what one of its `helpers` names. */
export function imageOf(module: Module, helpers: readonly Module[]): Image {
  const { body, constants } = module;
  const values = constants.flatMap((constant) => [...constant.values]);
  const isConstant = (tokens: readonly Token[]): boolean =>
    tokens.every((token) => !isName(token) || values.some(([name]) => name === token.text));
  const isLiteral = (tokens: readonly Token[] = []): boolean => tokens.length > 0 && !tokens.some(isName);
  const [own] = loadsIn('$readmemh', body);
  const inner = helpers.flatMap((helper) => loadsIn('$readmemh', helper.body)).at(0);

  const variable = own && !isConstant(own[0]) ? spell(own[0]) : undefined;
  const plusarg = callsOf('$value$plusargs', body).find((items) => spell(items[1] ?? []) === variable)?.[0];
  const assigned = body
    .flatMap(({ text }, at) => (text === variable && body[at + 1]?.text === '=' ? [at + 2] : []))
    .map((at) => split(body.slice(at, next(body, ';', at)))[0] ?? [])
    .find(isConstant);
  const texts = values.filter(([name, value]) => spell(value).startsWith('"') && !OTHER_AREA.test(name));
  const [named] = texts.find(([name, value]) => NAMES_A_FILE.test(`${name} ${spell(value)}`)) ?? [];
  const file = [
    own && variable === undefined ? own[0] : assigned,
    named === undefined ? undefined : [{ text: named, start: 0, end: 0 }],
    isLiteral(inner?.[0]) ? inner?.[0] : undefined,
  ].find(Boolean);

  if (!file && !plusarg) {
    const loads = ['$readmemh', '$readmemb', '$fread'].some((task) =>
      [module, ...helpers].some((each) => loadsIn(task, each.body).length > 0),
    );
    return { followed: loads ? '0' : '1', uses: [] };
  }
  // A start address moves the words before the file's first `@`, and no others.
  const start = (own ?? inner)?.[2] ?? [];
  const isKnown = own ? isConstant(start) : isLiteral(start);
  return {
    file: file && spell(file),
    plusarg: plusarg && spell(plusarg),
    followed: start.length === 0 ? '1' : isKnown ? `(${spell(start)}) == 0` : '0',
    uses: [...(file ?? []), ...(isKnown ? start : [])],
  };
}

/**
 * A file's name goes into a vector by `$sformat`, since a `string` cannot be assigned to one. That gives nothing under
 * Icarus for a constant that is wider than its text, which this then mends.
 */
const orAssigned = (vector: string, constant: string): string => `if (${vector} == 0) ${vector} = ${constant};`;

export function preloading({ file, plusarg, followed }: Image): string {
  const task = `reg [8*512-1:0] ${FILE}; task ${PRELOAD}; qspi_cosim.preload(${FILE}); endtask`;
  if (!file && !plusarg) return task;
  const take = file ? `begin $sformat(${FILE}, "%0s", ${file}); ${orAssigned(FILE, file)} end` : `${FILE} = 0;`;
  const choose = plusarg ? `if ($value$plusargs(${plusarg}, ${FILE}) == 0) ${take}` : take;
  return `${task} initial if (${followed}) begin ${choose} ${PRELOAD}; end`;
}

/** A `$readmemh(FILE, INSTANCE.ARRAY)` of the bench's. */
export interface BenchLoad {
  /** What stands before and after FILE in the statement, each with the text to put there. */
  readonly head: Token;
  readonly tail: Token;
  /** The array, from the instance's own name on, and where that stands. */
  readonly path: string;
  readonly at: number;
}

/** The calls that fill the whole array of one of these instances, unless the bench fills others in them too. */
export function benchLoads(instances: ReadonlySet<string>, code: readonly Token[]): BenchLoad[] {
  const loads = code.flatMap((call, at) => {
    const [file, target = [], ...range] = call.text === '$readmemh' ? itemsAt(code, at + 1) : [];
    const own = target.findIndex(({ text }, index) => instances.has(text) && target[index + 1]?.text === '.');
    if (own < 0 || file.length === 0) return [];
    const path = target
      .slice(own)
      .map(({ text }) => text)
      .join('');
    const array = path.slice(path.indexOf('.') + 1);
    const isWhole = range.length === 0 && /^[\w$.]+$/.test(array);
    const instance = spell(target.slice(0, own + 1));
    const head = { start: call.start, end: file[0].start, text: `begin $sformat(${instance} .${FILE}, "%0s", ` };
    const { end } = code[closing(code, at + 1) + 1] ?? call;
    const isParameter = file.length === 1 && declaresParameter(code, file[0].text);
    const mend = isParameter ? orAssigned(`${instance} .${FILE}`, file[0].text) : '';
    const tail = { start: file[file.length - 1].end, end, text: `); ${mend} ${instance} .${PRELOAD}; end ` };
    return [{ head, tail, path, array, isWhole, at: target[own].start }];
  });
  const fits = loads.every(({ array, isWhole }) => isWhole && array === loads[0].array && isFlashArray(array));
  return fits ? loads : [];
}

function declaresParameter(code: readonly Token[], name: string): boolean {
  return code.some(
    ({ text }, at) =>
      /^(parameter|localparam)$/.test(text) &&
      code
        .slice(at, next(code, ';', at))
        .some((token, index) => token.text === name && code[at + index + 1].text === '='),
  );
}
