import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { generatedPages, generators } from '../scripts/generated-pages.js';
import { ROOT } from './helpers/cli.js';

const pages = fs.readdirSync(path.join(ROOT, 'docs')).flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
const read = (page: string) => fs.readFileSync(path.join(ROOT, page), 'utf8');
const anchorsOf = (page: string) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the manual', () => {
  for (const name of generators()) {
    it(`has an up-to-date ${name}.md (npm run docs)`, async () => {
      for (const [file, text] of await generatedPages(name)) expect(fs.readFileSync(file, 'utf8'), file).to.equal(text);
    });
  }

  it('has no broken link', () => {
    const broken = ['README.md', ...pages].flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)/g)].flatMap(([link, file, anchor]) => {
        const target = file ? path.join(path.dirname(page), file) : page;
        const found = fs.existsSync(path.join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
        return found ? [] : `${page}: ${link}`;
      }),
    );
    expect(broken).to.deep.equal([]);
  });

  it('lists in api.md just the names that the package exports', () => {
    const exported = [...read('src/index.ts').matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, names]) =>
      names.split(',').map((name) => name.trim().split(' ').at(-1)),
    );
    const listed = [
      ...read('docs/api.md')
        .split('\n## ')[0]
        .matchAll(/^\| (`[^|]*) \|/gm),
    ].flatMap(([, cell]) => cell.match(/\w+/g));
    expect(read('src/index.ts')).to.not.match(/^export (?!(type )?\{)/m);
    expect(listed).to.have.members(exported);
  });

  it("has every page in the README's table", () => {
    expect(pages.filter((page) => !read('README.md').includes(`](${page})`))).to.deep.equal([]);
  });
});
