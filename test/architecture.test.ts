import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { ROOT } from './helpers/cli.js';

/** For each source file, the source files that it imports. */
const importsOf = (withTypes: boolean) =>
  new Map(
    fs
      .readdirSync(path.join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.ts'))
      .map((file) => {
        const whole = fs.readFileSync(path.join(ROOT, 'src', file), 'utf8');
        const text = withTypes ? whole : whole.replace(/^(import|export) type [^;]*from [^;]*;/gm, '');
        const names = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
        const ours = names.filter((name) => name.startsWith('.'));
        return [file, ours.map((name) => path.join(path.dirname(file), name).replace(/js$/, 'ts'))];
      }),
  );

/** Imports of types alone load nothing. */
const IMPORTS = importsOf(false);

/** For each row of the table, in order, the rows that it may load. */
const ALLOWED = new Map(
  [
    ...fs
      .readFileSync(path.join(ROOT, 'docs/architecture.md'), 'utf8')
      .matchAll(/^\| `src\/([\w/]+)` \|[^|]*\|([^|]*)\|$/gm),
  ].map(([, folder, list]) => [folder, list.trim() === 'nothing' ? [] : list.trim().split(', ')]),
);
const ROWS = [...ALLOWED.keys()];

/** The row of the innermost folder that holds the file. */
const rowOf = (file: string) => ROWS.filter((row) => file.startsWith(`${row}/`)).sort((a, b) => b.length - a.length)[0];

/** Each import that leaves its row. */
const CROSSINGS = [...IMPORTS]
  .filter(([file]) => file !== 'index.ts')
  .flatMap(([file, imports]) => imports.map((target) => ({ file, target, from: rowOf(file), to: rowOf(target) })))
  .filter(({ from, to }) => from !== to);

describe('the source tree', () => {
  it('has ten folders, each in the table of docs/architecture.md', () => {
    const folders = fs.readdirSync(path.join(ROOT, 'src')).filter((name) => name !== 'index.ts');
    expect(folders)
      .to.have.members(ROWS.filter((row) => !row.includes('/')))
      .and.have.length(10);
  });

  it('imports only what that table allows', () => {
    const strays = CROSSINGS.filter(({ from, to }) => !ALLOWED.get(from)!.some((entry) => [to, 'all'].includes(entry)));
    expect(strays.map(({ file, target }) => `${file} imports ${target}`)).to.deep.equal([]);
  });

  it('imports in one direction, up that table', () => {
    const downward = CROSSINGS.filter(({ from, to }) => ROWS.indexOf(to) > ROWS.indexOf(from));
    expect(downward.map(({ file, target }) => `${file} imports ${target}`)).to.deep.equal([]);
  });

  it('needs every entry of that table', () => {
    const idle = [...ALLOWED].flatMap(([row, entries]) =>
      entries
        .filter((entry) => entry !== 'all' && !CROSSINGS.some(({ from, to }) => from === row && to === entry))
        .map((entry) => `${row}: ${entry}`),
    );
    expect(idle).to.deep.equal([]);
  });

  it('has no ring of imports, types included', () => {
    const imports = importsOf(true);
    const done = new Set<string>();
    const visit = (file: string, trail: string[]) => {
      expect(trail, [...trail, file].join(' > ')).to.not.include(file);
      if (!done.has(file)) for (const next of imports.get(file)!) visit(next, [...trail, file]);
      done.add(file);
    };
    for (const file of IMPORTS.keys()) visit(file, []);
  });
});
