import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { holdFolder, renew } from '../../src/sweep/folder.js';
import { tempDir } from '../helpers/cli.js';
import { folderWith } from '../helpers/saved.js';

type Holder = Parameters<typeof holdFolder>[1];

const whole = (id: string): Holder => ({ id, inputs: [] });
const shard = (id: string, index: number, count = 2): Holder => ({ id, shard: { index, count }, inputs: [] });
const outcome = (folder: string, holder: Holder) =>
  holdFolder(folder, holder, async () => 'ran').catch((error: Error) => error.message);

describe("a sweep's folder", () => {
  it('takes no second sweep, but for another shard of the same one', async () => {
    const pairs: [Holder, Holder, string][] = [
      [whole('a'), whole('a'), 'another sweep is at work'],
      [whole('a'), shard('a', 1), 'another sweep is at work'],
      [shard('a', 1), whole('b'), 'another sweep is at work'],
      [shard('a', 1), shard('a', 1), 'another sweep is at work'],
      [shard('a', 1), shard('b', 2), 'another sweep is at work'],
      [shard('a', 1), shard('a', 2, 3), 'another sweep is at work'],
      [shard('a', 1), shard('a', 2), 'ran'],
    ];
    for (const [first, second, expected] of pairs) {
      const folder = tempDir();
      expect(await holdFolder(folder, first, () => outcome(folder, second))).to.include(expected);
      expect(readdirSync(folder)).to.deep.equal([]);
    }
  });

  it('is not emptied of an input', async () => {
    const folder = tempDir();
    renew(path.join(folder, 'run-001'));
    folderWith({ 'run-001/report.json': '{}', 'kept.json': '{}' }, folder);
    const withBaseline = (name: string) => outcome(folder, { id: 'a', inputs: [['it', path.join(folder, name)]] });
    expect(await withBaseline('run-001/report.json')).to.include('the sweep would empty');
    expect(await withBaseline('kept.json')).to.equal('ran');
  });

  it("is not taken for ours by a Makefile's stamp", () => {
    const folder = folderWith({ stamp: '', 'results.txt': 'mine' });
    expect(() => renew(folder)).to.throw('holds files that no sweep wrote');
    expect(existsSync(path.join(folder, 'results.txt'))).to.equal(true);
  });
});
