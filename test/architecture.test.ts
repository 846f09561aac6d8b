import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import ts from 'typescript';
import { ROOT } from './helpers/cli.js';

/** For each source file, the source files that it loads. Imports of types alone load nothing. */
const IMPORTS = new Map(
  fs
    .readdirSync(path.join(ROOT, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .map((file) => {
      const text = fs
        .readFileSync(path.join(ROOT, 'src', file), 'utf8')
        .replace(/^(import|export) type [^;]*from [^;]*;/gm, '');
      const names = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
      const ours = names.filter((name) => name.startsWith('.'));
      return [file, ours.map((name) => path.join(path.dirname(file), name).replace(/js$/, 'ts'))];
    }),
);

const folderOf = (file: string) => file.split('/')[0];

describe('the source tree', () => {
  it('imports only what the table in docs/architecture.md allows', () => {
    const page = fs.readFileSync(path.join(ROOT, 'docs/architecture.md'), 'utf8');
    const rows = [...page.matchAll(/^\| `src\/(\w+)` \|[^|]*\|([^|]*)\|$/gm)];
    const allowed = new Map(rows.map(([, folder, list]) => [folder, [folder, ...list.trim().split(', ')]]));
    const strays = [...IMPORTS].flatMap(([file, imports]) => {
      const may = file === 'index.ts' ? ['all'] : allowed.get(folderOf(file))!;
      const permits = (each: string) => may.some((name) => name === 'all' || each.startsWith(name));
      return imports.filter((each) => !permits(each)).map((each) => `${file} imports ${each}`);
    });
    expect(strays).to.deep.equal([]);
  });

  it('has no cycle', () => {
    const done = new Set<string>();
    const visit = (file: string, trail: string[]) => {
      expect(trail, [...trail, file].join(' > ')).to.not.include(file);
      if (!done.has(file)) for (const next of IMPORTS.get(file)!) visit(next, [...trail, file]);
      done.add(file);
    };
    for (const file of IMPORTS.keys()) visit(file, []);
  });
});
