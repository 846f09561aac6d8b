import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { ROOT } from '../helpers/cli.js';
import { namesOf } from './names.js';

const RELEASED: Record<string, string[]> = JSON.parse(readFileSync(new URL('names.json', import.meta.url), 'utf8'));

describe('the names of release 0.1.0', () => {
  let present: Record<string, string[]>;
  before(async () => (present = await namesOf(ROOT)));

  for (const [kind, names] of Object.entries(RELEASED)) {
    it(`are all still among the ${kind}`, () => {
      expect(names.filter((name) => !present[kind]?.includes(name))).to.deep.equal([]);
    });
  }
});
