/** A slice of the generator's mutants. main.ts runs any number, and shows one. */
import { expect } from 'chai';
import { PARTS } from '../../src/model/parts/index.js';
import { Campaign } from './campaign.js';
import { Player } from './views.js';

describe('generated hosts, in every view', () => {
  let campaign: Campaign;
  before(async function () {
    this.timeout(600_000);
    campaign = await new Campaign(await Player.open()).run(0, 2 * PARTS.length);
  });

  const misses = (word: string) => campaign.misses.filter(({ kind }) => kind.startsWith(word));

  it('never fail if they are legal', () => {
    expect(misses('false alarm')).to.eql([]);
  });
});
