import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ROOT } from '../helpers/cli.js';
import { namesOf } from './names.js';

describe('the names', () => {
  let present: Record<string, string[]>;
  before(async () => (present = await namesOf(ROOT)));

  for (const commit of ['e13c313', '741658c']) {
    const text = readFileSync(new URL(`names/${commit}.json`, import.meta.url), 'utf8');
    for (const [kind, names] of Object.entries<string[]>(JSON.parse(text))) {
      it(`of release ${commit} are all still among the ${kind}`, () => {
        expect(names.filter((name) => !present[kind]?.includes(name))).to.deep.equal([]);
      });
    }
  }
});
