import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { AtomicFile, writeFileAtomic } from '../../src/support/atomic-file.js';
import { tempDir } from '../helpers/cli.js';

describe('AtomicFile', () => {
  it('leaves the old file until the commit, and nothing else after it', () => {
    const target = path.join(tempDir(), 'new folder', 'out.txt');
    writeFileAtomic(target, 'old');
    const file = new AtomicFile(target, 'ours');
    file.write('x'.repeat(100_000));
    expect(fs.readFileSync(target, 'utf8')).to.equal('old');
    file.commit();
    expect(fs.statSync(target).size).to.equal(100_000);
    expect(fs.readdirSync(path.dirname(target))).to.deep.equal(['out.txt']);
  });

  it('leaves nothing when discarded', () => {
    const dir = tempDir();
    const file = new AtomicFile(path.join(dir, 'out.txt'), 'ours');
    file.write(new Uint8Array(10));
    file.discard();
    expect(fs.readdirSync(dir)).to.deep.equal([]);
  });

  it('writes through a link and keeps it', () => {
    const [real, link] = ['real', 'link'].map((name) => path.join(tempDir(), name));
    fs.writeFileSync(real, 'old');
    fs.symlinkSync(real, link);
    writeFileAtomic(link, 'new');
    expect([fs.lstatSync(link).isSymbolicLink(), fs.readFileSync(real, 'utf8')]).to.deep.equal([true, 'new']);
  });

  it('names the file and the cause when it cannot write', () => {
    expect(() => writeFileAtomic('/dev/full', 'text')).to.throw('cannot write /dev/full: the disk is full');
    expect(() => writeFileAtomic(tempDir(), 'text')).to.throw('it is a folder');
  });
});
