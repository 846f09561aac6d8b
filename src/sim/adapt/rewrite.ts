/** Adapts the chosen models in preprocessed Verilog. Only their own text changes, and every line keeps its number. */
import { UserError } from '../../support/errors.js';
import { adapterText, portsToCut } from './adapter.js';
import { flagOf, type ModelChoice } from './choice.js';
import { cutOff, withoutBehaviour } from './cut.js';
import { plainCopies } from './loads.js';
import {
  definitionsIn,
  instancesIn,
  leavesOpen,
  namesOf,
  readModule,
  type Definition,
  type Instance,
  type Module,
} from './modules.js';
import { mapPins, type PinMap } from './pin-map.js';
import { closing, edited, isName, placeOf, sourceOf, type Edit, type Source, type Token } from './tokens.js';

/** What a filter found. A build may read a model and its instances in different processes. */
export interface Note {
  readonly module: string;
  /** It was adapted, and has these names in its body. */
  readonly members?: readonly string[];
  /** Why it could not be. */
  readonly problem?: string;
  readonly instances?: readonly Instance[];
  /** A hierarchical name that goes into one of its instances, other than to load an array. */
  readonly reach?: { readonly path: string; readonly member: string; readonly place: string };
}

export interface Notebook {
  add(note: Note): void;
  all(): readonly Note[];
}

/** Icarus ignores its preprocessor's exit code, so a syntax error in the text must stop the build. */
const STOP = ' qspi_cosim_cannot_adapt_this_module ! ';

export function rewrite(text: string, choices: readonly ModelChoice[], notes: Notebook): string {
  const present = choices.filter(({ module }) => text.includes(module));
  if (present.length === 0) return text;
  const design = sourceOf(text);
  const edits = present.flatMap((choice) => {
    noteInstances(design, choice, notes);
    return definitionsOf(design, choice).flatMap((each) =>
      orStop(each, choice, notes, () => adapt(design, each, choice, notes)),
    );
  });
  return edited(text, edits);
}

export const definitionsOf = ({ code }: Source, { module }: ModelChoice): Definition[] =>
  definitionsIn(code).filter((each) => namesOf(each).includes(module));

/** Gives the edits, or notes why there are none and stops the build. */
export function orStop({ tokens }: Definition, { module }: ModelChoice, notes: Notebook, edit: () => Edit[]): Edit[] {
  try {
    return edit();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    notes.add({ module, problem: error.message });
    return [{ start: tokens[tokens.length - 1].start, text: STOP }];
  }
}

/** The last edit is the adapter, which goes before `endmodule`. */
export function adapt(design: Source, definition: Definition, choice: ModelChoice, notes: Notebook): Edit[] {
  const module = readModule(definition);
  const map = mapPins(module, choice);
  const inside = new Set(module.body.filter(isName).map(({ text }) => text));
  notes.add({ module: module.name, members: [...inside].filter((name) => !map.pins.has(name)) });
  // A build may preprocess its sources in one step and compile them in another.
  if (inside.has('qspi_cosim')) return [];
  const unread = module.ports.find(({ direction, name }) => direction === '' && map.pins.get(name) !== 'none');
  if (unread) throw new UserError(`${flagOf(choice)}: its port ${unread.name} is no input, output or inout`);
  const adapter = adapterText({ choice, map, open: openPorts(module, map, notes) });
  const [kept, removals] = choice.body ? withoutBehaviour(module, choice.body === 'loads') : [module, []];
  return [
    ...(choice.mode === 'replace'
      ? [...plainCopies(kept), ...cutOff(design, kept, choice, portsToCut(map)), ...removals]
      : []),
    { start: definition.tokens[definition.tokens.length - 1].start, text: ` ${adapter} ` },
  ];
}

/** By the name of an instance. Where several have one name, a port counts as open only if it is so in all. */
function openPorts({ name: module, ports }: Module, { pins }: PinMap, notes: Notebook): Record<string, string[]> {
  const noted = notes.all().flatMap((note) => (note.module === module && note.instances ? [note.instances] : []));
  const newest = new Map(
    noted.flatMap((all) => all.map(({ name }) => [name, all.filter((each) => each.name === name)])),
  );
  const open = [...newest].map(([name, instances]): [string, string[]] => [
    name,
    ports
      .filter(
        (port, position) =>
          pins.get(port.name) !== 'none' && instances.every((each) => leavesOpen(each, port.name, position)),
      )
      .map((port) => port.name),
  ]);
  return Object.fromEntries(open.filter(([, names]) => names.length > 0));
}

export function noteInstances(design: Source, { mode, module }: ModelChoice, notes: Notebook): void {
  const { code } = design;
  const instances = instancesIn(code, module);
  if (instances.length > 0) notes.add({ module, instances });
  if (mode === 'watch') return;
  const names = new Set(instances.map(({ name }) => name));
  for (let at = 0; at < code.length; at++) {
    const { text, start } = code[at];
    if (/^(\$readmem[hb]|\$fread|\$dumpvars|defparam)$/.test(text))
      while (at < code.length && code[at].text !== ';') at++;
    if (!names.has(text)) continue;
    const parts = [text];
    for (; code[at + 1]?.text === '.' && isName(code[at + 2]); at += 2) parts.push(code[at + 2].text);
    if (parts.length === 1 || isWordStore(code, at + 1)) continue;
    const { file, line } = placeOf(design, start);
    notes.add({ module, reach: { path: parts.join('.'), member: parts[1], place: `${file}:${line}` } });
  }
}

/** An index and an assignment follow, as in `flash.memory[4] = 0`. */
function isWordStore(code: readonly Token[], at: number): boolean {
  const after = closing(code, at) + 1;
  return code[at]?.text === '[' && /^(=[^=]|<=)/.test(`${code[after]?.text}${code[after + 1]?.text}`);
}
