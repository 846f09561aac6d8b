import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { loadState, saveState } from '../../../src/harness/inputs/state-file.js';
import { ModelError } from '../../../src/model/errors.js';
import { Flash } from '../../../src/model/flash.js';
import { UserError } from '../../../src/support/errors.js';
import { tempDir } from '../../helpers/cli.js';

/** Version 1 as released. It must always load. */
const STORED = {
  format: 'qspi-cosim state',
  version: 1,
  part: 'GD25Q127C',
  status: 0x400204,
  uniqueId: 'AAECAwQFBgcICQoLDA0ODw==',
  security: [{ address: 0x2000, bytes: 'Bw==' }],
  array: [{ address: 0x1000, bytes: 'AQID' }],
};

function file(content: unknown): string {
  const name = path.join(tempDir(), 'state.json');
  writeFileSync(name, typeof content === 'string' ? content : JSON.stringify(content));
  return name;
}

describe('state files', () => {
  it('loads version 1', () => {
    const flash = new Flash({ part: 'GD25Q127C', state: loadState(file(STORED)) });
    expect([flash.status, ...flash.read(0x1000, 4), flash.readSecurity(2)[0], flash.uniqueId[15]]).to.deep.equal([
      0x400204, 1, 2, 3, 0xff, 7, 15,
    ]);
  });

  it('saves only what was written, and the same bytes again after loading', () => {
    const flash = new Flash({ part: 'GD25LE256D' });
    flash.write(0x1fffffe, [1, 2]);
    const [first, second] = [file(''), file('')];
    saveState(first, flash.snapshot());
    const next = new Flash({ part: 'GD25LE256D', seed: 2, state: loadState(first) });
    saveState(second, next.snapshot());
    expect([...next.read(0x1fffffd, 3)]).to.deep.equal([0xff, 1, 2]);
    expect(readFileSync(second, 'utf8')).to.equal(readFileSync(first, 'utf8')).and.have.length.below(6000);
  });

  const bad: [string, unknown, string][] = [
    ['a file cut short', JSON.stringify(STORED).slice(0, 90), 'is not a whole state file'],
    ['other JSON', 'null', 'is not a whole state file'],
    ['a later version', { ...STORED, version: 2 }, '"version" is 2; this release reads 1'],
    ['bad base64', { ...STORED, array: [{ address: 0, bytes: 'A*==' }] }, '"array.0.bytes" is damaged'],
    ['a bad address', { ...STORED, security: [null] }, '"security.0.address" is damaged'],
    ['a missing list', { ...STORED, array: undefined }, '"array" is damaged'],
    ['a short unique ID', { ...STORED, uniqueId: 'AQID' }, '"uniqueId" is damaged'],
    ['a status of more than 24 bits', { ...STORED, status: 2 ** 24 }, '"status" is damaged'],
  ];
  for (const [what, content, message] of bad) {
    it(`refuses ${what}`, () => expect(() => loadState(file(content))).to.throw(UserError, message));
  }

  it('changes nothing if the contents do not fit the part', () => {
    const flash = new Flash({ part: 'GD25Q127C' });
    flash.write(0, [5]);
    const state = loadState(file({ ...STORED, array: [{ address: 0xfffffe, bytes: 'AQID' }] }));
    expect(() => flash.restore(state)).to.throw(ModelError, 'bytes at 0xFFFFFE');
    expect([...flash.read(0, 1)]).to.deep.equal([5]);
  });
});
