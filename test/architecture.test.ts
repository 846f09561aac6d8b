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

const folderOf = (file: string) => file.split('/')[0];

/** For each folder, the folders and modules that its row of the table names. */
const ALLOWED = new Map(
  [
    ...fs
      .readFileSync(path.join(ROOT, 'docs/architecture.md'), 'utf8')
      .matchAll(/^\| `src\/(\w+)` \|[^|]*\|([^|]*)\|$/gm),
  ].map(([, folder, list]) => [folder, list.trim() === 'nothing' ? [] : list.trim().split(', ')]),
);

const covers = (entry: string, file: string) =>
  entry === 'all' || file === `${entry}.ts` || file.startsWith(`${entry}/`);

describe('the source tree', () => {
  it('imports only what the table in docs/architecture.md allows', () => {
    const strays = [...IMPORTS].flatMap(([file, imports]) => {
      const may = file === 'index.ts' ? ['all'] : [folderOf(file), ...ALLOWED.get(folderOf(file))!];
      return imports
        .filter((each) => !may.some((entry) => covers(entry, each)))
        .map((each) => `${file} imports ${each}`);
    });
    expect(strays).to.deep.equal([]);
  });

  it('needs every entry of that table', () => {
    const idle = [...ALLOWED].flatMap(([folder, entries]) => {
      const loaded = [...IMPORTS].flatMap(([file, imports]) => (folderOf(file) === folder ? imports : []));
      return entries
        .filter((entry) => !loaded.some((each) => covers(entry, each)))
        .map((entry) => `${folder}: ${entry}`);
    });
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
