/** Verilator's filter sees a file before the preprocessor does, so a model there is swapped for its preprocessed text. */
import fs from 'node:fs';
import { UserError } from '../../support/errors.js';
import { flagOf, type ModelChoice } from '../adapt/choice.js';
import { definitionsIn, instancesIn, namesOf, readModule, type Definition } from '../adapt/modules.js';
import { adapt, definitionsOf, noteInstances, orStop, type Notebook } from '../adapt/rewrite.js';
import { blanked, edited, placeOf, sourceOf, type Edit, type Source, type Token } from '../adapt/tokens.js';

/** Turns off the build's own lint warnings for our text, and for a model whose pins are disconnected. */
const WARNINGS =
  'UNUSED UNDRIVEN WIDTH PINMISSING PINCONNECTEMPTY DECLFILENAME LITENDIAN UNOPTFLAT CASEINCOMPLETE VARHIDDEN'.split(
    ' ',
  );
const LINT_OFF = `/* verilator lint_save */${WARNINGS.map((name) => `/* verilator lint_off ${name} */`).join('')}`;
const LINT_ON = '/* verilator lint_restore */';

/** `preprocess` gives the whole design after the preprocessor, or nothing where that cannot be had. */
export function substitute(
  raw: Source,
  preprocess: () => string | undefined,
  choices: readonly ModelChoice[],
  notes: Notebook,
): string {
  const present = choices.filter((choice) => definitionsOf(raw, choice).length > 0);
  const text = present.length > 0 ? preprocess() : undefined;
  const design = text ? sourceOf(text) : raw;
  // A library file is not part of the preprocessed design, so only its instances that involve no macro are noted.
  for (const choice of choices) noteInstances(withoutMacros(raw), choice, notes);
  const edits = present.flatMap((choice) => {
    if (design !== raw) noteInstances(design, choice, notes);
    const [active] = definitionsOf(design, choice);
    return definitionsOf(raw, choice).flatMap((written) =>
      orStop(written, choice, notes, () => {
        if (design === raw) refuseMacros(raw, written, choice);
        return active ? swap(raw, written, design, active, choice, adapt(design, active, choice, notes)) : [];
      }),
    );
  });
  return edited(raw.text, edits);
}

const spanOf = ({ tokens }: Definition): [number, number] => [tokens[0].start, tokens[tokens.length - 1].start];

function swap(
  raw: Source,
  written: Definition,
  design: Source,
  active: Definition,
  choice: ModelChoice,
  edits: Edit[],
): Edit[] {
  const [start, end] = spanOf(written);
  if (edits.length === 0) return [];
  if (choice.mode === 'watch') return [{ start: end, text: ` ${LINT_OFF}${edits[0].text}${LINT_ON} ` }];
  const lineAt = (source: Source, at: number): string => {
    const { file, line } = placeOf(source, at);
    return `\n\`line ${line} "${file}" 0\n`;
  };
  // tb/shim/dpi.cpp finds the model's arrays among its public variables.
  const exposed = modulesUnder(design, choice.module).map((name) => `public_flat_rd -module "${name}" -var "*"\n`);
  const text = [
    design === raw ? '' : blanked(raw.text, start, end, withIncluded(raw, design)),
    `\n\`verilator_config\n${exposed.join('')}\`verilog\n${LINT_OFF}`,
    lineAt(design, spanOf(active)[0]),
    edited(design.text, edits, ...spanOf(active)),
    lineAt(raw, end),
    LINT_ON,
  ];
  return [{ start, end, text: text.join('') }];
}

function modulesUnder({ code }: Source, top: string): string[] {
  const definitions = new Map(definitionsIn(code).map((each) => [namesOf(each)[0], each.tokens]));
  const found = new Set([top]);
  for (const name of found) for (const { module } of instancesIn(definitions.get(name) ?? [])) found.add(module);
  return [...found];
}

/** A file's directives, with those of each file that it includes, whose macros the rest of the design may use. */
function withIncluded({ code, directives }: Source, design: Source, outer: readonly string[] = []): Token[] {
  const included = code.flatMap(({ text, start }, at): Token[] => {
    const name = text === '`include' ? code[at + 1]?.text.replace(/^"(\.*\/)*|"$/g, '') : undefined;
    const mark =
      name && design.directives.find((each) => each.text.endsWith(`/${name}" 1`) || each.text.endsWith(`"${name}" 1`));
    const file = mark && Buffer.from(mark.text.split('"')[1], 'latin1').toString();
    if (!file || outer.includes(file)) return [];
    const inner = withIncluded(sourceOf(fs.readFileSync(file, 'latin1')), design, [...outer, file]);
    return [{ start, end: start, text: `${inner.map((each) => each.text).join('\n')}\n` }];
  });
  return [...directives, ...included].sort((a, b) => a.start - b.start);
}

/** Drops each statement that has a macro or a directive in it. */
function withoutMacros(raw: Source): Source {
  const all = [...raw.code, ...raw.directives.filter(({ text }) => /^`(if|els|endif)/.test(text))].sort(
    (a, b) => a.start - b.start,
  );
  const statements: Token[][] = [[]];
  for (const token of all) {
    statements[statements.length - 1].push(token);
    if (token.text === ';') statements.push([]);
  }
  return { ...raw, code: statements.filter((tokens) => !tokens.some(({ text }) => text.startsWith('`'))).flat() };
}

function refuseMacros({ directives }: Source, definition: Definition, choice: ModelChoice): void {
  const { header, declarations, body } = readModule(definition);
  const last = (declarations.at(-1)?.tokens ?? header).at(-1)?.end ?? 0;
  const conditional = directives.some(({ start }) => start > header[0].start && start < last);
  if (!conditional && !(choice.mode === 'replace' && body.some(({ text }) => text === '`include'))) return;
  throw new UserError(
    `${flagOf(choice)}: macros shape its ports or its body, and the build names verilator by its path, so we cannot ` +
      'learn their values; have it call the verilator on the PATH',
  );
}
