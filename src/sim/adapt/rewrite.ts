/** Adapts the chosen models in Verilog text on its way to the compiler. Every line keeps its number. */
import { UserError } from '../../support/errors.js';
import { replacement, unlinted, watcher, WIRED, WIRED_DECLARATION } from './adapter.js';
import type { ModelChoice } from './choice.js';
import { benchLoads } from './image.js';
import {
  definitionsIn,
  instantiationsOf,
  namesOf,
  parameterListOf,
  readModule,
  type Definition,
  type Instantiation,
} from './modules.js';
import { mapPins } from './pin-map.js';
import { closing, isName, tokenize, type Token } from './tokens.js';

/** What a rewrite learnt. A build may rewrite a model and its instances in different processes. */
export interface Note {
  readonly module: string;
  /** It was adapted, and these of its names are still there. */
  readonly members?: readonly string[];
  /** Why it could not be. */
  readonly problem?: string;
  /** A hierarchical name that goes into one of its instances. */
  readonly reach?: { readonly path: string; readonly member: string; readonly place: string };
  /** Such a name and its place, where our flash now does what the bench meant. */
  readonly served?: string;
}

export interface Source {
  readonly file: string;
  readonly text: string;
  /** The design after the preprocessor, unless `text` is that already. */
  readonly preprocessed?: () => string;
}

interface Edit {
  readonly start: number;
  readonly end?: number;
  readonly text: string;
}

/** Icarus pays no heed to its preprocessor's exit code, so the text itself must stop the build. */
const STOP = ' qspi_cosim_cannot_adapt_this_module ! ';

export function rewrite(source: Source, choices: readonly ModelChoice[], note: (note: Note) => void): string {
  const { text } = source;
  const present = choices.filter(({ module }) => text.includes(module));
  if (present.length === 0) return text;
  const own = tokenize(text);
  const { code, directives } = own;
  const designText = source.preprocessed?.() ?? text;
  const design = source.preprocessed ? tokenize(designText) : own;
  const [definitions, inDesign] = [code, design.code].map(definitionsIn);
  const edits: Edit[] = [];

  const adapt = (definition: Definition, choice: ModelChoice): Edit[] => {
    const active = source.preprocessed ? inDesign.find((each) => namesOf(each).includes(choice.module)) : definition;
    if (!active) return [];
    const module = readModule(active);
    const map = mapPins(module, choice);
    const [{ start }, end] = [definition.tokens[0], definition.tokens[definition.tokens.length - 1].start];
    const members = [...map.pins.keys(), ...module.constants.flatMap(({ values }) => [...values.keys()])];
    note({ module: module.name, members });
    if (choice.mode === 'watch')
      return [...wiredInHeaders(definition), { start: end, text: watcher(module, choice, map) }];
    const isHeld = (each: Definition): boolean => instantiationsOf(namesOf(each)[0], module.body).length > 0;
    const helpers = inDesign.filter(isHeld).map(readModule);
    const kept = directives.filter((directive) => directive.start > start && directive.start < end);
    return [{ start, end, text: blanked(text, start, end, kept) + replacement(module, choice, map, helpers) }];
  };

  for (const choice of present) {
    const { module } = choice;
    for (const definition of definitions.filter((each) => namesOf(each).includes(module))) {
      try {
        edits.push(...adapt(definition, choice));
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        note({ module, problem: error.message });
        edits.push({ start: definition.tokens[0].start, text: STOP });
      }
    }
    edits.push(...instantiationsOf(module, code).flatMap((each) => tellWiring(code, each)));
    if (choice.mode === 'watch') continue;
    const names = new Set(
      instantiationsOf(module, design.code).flatMap(({ instances }) => instances.map(({ name }) => name)),
    );
    for (const { head, tail, path, at } of benchLoads(names, code)) {
      edits.push(
        ...[head, tail].map((edit) => ({ ...edit, text: edit.text + blanked(text, edit.start, edit.end, []) })),
      );
      note({ module, served: `${path} at ${placeOf(source.file, text, directives, at)}` });
    }
    for (const { at, ...reach } of reachesInto(names, design.code)) {
      note({ module, reach: { ...reach, place: placeOf(source.file, designText, design.directives, at) } });
    }
  }
  return edited(text, edits);
}

/** An edit inside what another takes out is dropped. */
function edited(text: string, edits: Edit[]): string {
  let [result, done] = ['', 0];
  for (const { start, end = start, text: put } of edits.sort((a, b) => a.start - b.start)) {
    if (start < done) continue;
    result += text.slice(done, start) + put;
    done = end;
  }
  return result + text.slice(done);
}

function blanked(text: string, start: number, end: number, kept: readonly Token[]): string {
  const breaks = (from: number, to: number): string => text.slice(from, to).replace(/[^\n]+/g, '');
  const lead = (index: number): string => breaks(kept[index - 1]?.end ?? start, kept[index]?.start ?? end);
  return kept.map((directive, index) => `${lead(index)}${directive.text} `).join('') + lead(kept.length);
}

function wiredInHeaders({ tokens, names }: Definition): Edit[] {
  return names.flatMap((nameAt) => {
    const { open } = parameterListOf(tokens, nameAt);
    if (open === undefined) return [];
    const close = closing(tokens, open);
    return [{ start: tokens[close].start, text: `${close > open + 1 ? ', ' : ''}${WIRED_DECLARATION}` }];
  });
}

function tellWiring(code: readonly Token[], { first, last, parameters, instances }: Instantiation): Edit[] {
  const valueOf = ({ wired }: Instantiation['instances'][number]): string => JSON.stringify(wired.join(',') || '-');
  // A defparam cannot name a whole array.
  if (instances.length === 1 && instances[0].isArray) {
    const setting = `.${WIRED}(${valueOf(instances[0])})`;
    const [{ start, end, text }, leading] = [code[parameters], code[parameters + 1].text];
    if (parameters === first + 1) return [{ start, text: `#(${setting}) ` }];
    return text === '(' && /^[.)]$/.test(leading)
      ? [{ start: end, text: setting + (leading === '.' ? ', ' : '') }]
      : [];
  }
  const settings = instances
    .filter(({ isArray }) => !isArray)
    .map((instance) => `defparam ${instance.name} .${WIRED} = ${valueOf(instance)};`);
  const alone = isWholeArm(code, first);
  const after = { start: code[last].end, text: unlinted(settings.join(' ')) + (alone ? 'end ' : '') };
  return alone ? [{ start: code[first].start, text: 'begin ' }, after] : [after];
}

/** The statement at `first` follows the head of a generate construct, with no `begin`. */
function isWholeArm(code: readonly Token[], first: number): boolean {
  if (code[first - 1]?.text !== ')') return /^(else|default|:)$/.test(code[first - 1]?.text);
  let open = first - 2;
  while (open > 0 && (code[open].text !== '(' || closing(code, open) !== first - 1)) open--;
  return /^(if|for)$/.test(code[open - 1]?.text);
}

function reachesInto(
  names: ReadonlySet<string>,
  code: readonly Token[],
): { at: number; path: string; member: string }[] {
  return code.flatMap(({ text, start }, index) => {
    if (!names.has(text)) return [];
    const parts = [text];
    for (let at = index + 1; code[at]?.text === '.' && isName(code[at + 1]); at += 2) parts.push(code[at + 1].text);
    return parts.length > 1 ? [{ at: start, path: parts.join('.'), member: parts[1] }] : [];
  });
}

function placeOf(file: string, text: string, directives: readonly Token[], at: number): string {
  const mark = directives.findLast((directive) => directive.start < at && directive.text.startsWith('`line'));
  const [, line = '2', name = file] = /(\d+) "(.*)"/.exec(mark?.text ?? '') ?? [];
  return `${name}:${Number(line) - 2 + text.slice(mark?.end ?? 0, at).split('\n').length}`;
}
