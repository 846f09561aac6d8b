/** A slice of the generator's mutants. main.ts runs any number, and shows one. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { commonParts } from '../../src/model/parts/index.js';
import { ROOT } from '../helpers/cli.js';
import { Campaign } from './campaign.js';
import { EXCUSES } from './oracle.js';
import { Player, VIEWS } from './views.js';

describe('generated hosts, in every view', () => {
  let campaign: Campaign;
  before(async function () {
    this.timeout(600_000);
    campaign = await new Campaign(await Player.open()).run(0, 2 * commonParts().length);
  });

  const misses = (word: string) => campaign.misses.filter(({ kind }) => kind.startsWith(word));

  it('never pass in silence if they do harm, but for the kinds that the manual lists', () => {
    expect(misses('silent')).to.eql([]);
    // Most faults of hidden state are warnings, and they are about a quarter of the 240 mutants.
    for (const view of VIEWS) {
      expect(campaign.counts['harmful: failed'][view], view).to.be.above(80);
      expect(campaign.counts['harmful: warned'][view], view).to.be.above(30);
    }
    const manual = readFileSync(path.join(ROOT, 'docs/pass.md'), 'utf8');
    expect(EXCUSES.filter((kind) => !manual.includes(kind))).to.eql([]);
  });

  it('never fail if they are legal', () => {
    expect(misses('false alarm')).to.eql([]);
  });
});
