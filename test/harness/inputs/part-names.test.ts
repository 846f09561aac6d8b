import { expect } from 'chai';
import { loadPart } from '../../../src/harness/inputs/part-file.js';
import { partWithId } from '../../../src/harness/inputs/part-names.js';
import { allParts, commonParts } from '../../../src/model/parts/index.js';
import { UserError } from '../../../src/support/errors.js';
import { saved } from '../../helpers/saved.js';

function refusalOf(work: () => unknown): string {
  try {
    work();
  } catch (error) {
    if (error instanceof UserError) return error.message;
  }
  return expect.fail('it was not refused');
}

const fileIn = (message: string): string => saved('part.json', message.slice(message.indexOf('{')));

describe('a part by name', () => {
  it('is found in any letter case, and a slip is corrected, but never to a part whose QE is fixed', () => {
    expect(loadPart('gd25lb16e').sizeBytes).to.equal(2 << 20);
    expect(refusalOf(() => loadPart('GD25Q128C'))).to.include('did you mean GD25Q127C?');
    expect(refusalOf(() => loadPart('W25Q256FV')))
      .to.include('W25Q256JV')
      .and.not.include('did you mean');
  });

  for (const [name, relative] of [
    ['w25q128fv', 'W25Q128JV'],
    ['W25Q256FVEIG', 'W25Q256JV'],
    ['GD25LQ256C', 'GD25LE256D'],
    ['S25FL256S', 'S25FL256L'],
    ['GD25Q128C', 'GD25Q127C'],
    ['AT25SF041', 'AT25SF161'],
    ['EN25QH32', 'GD25Q32E'],
    ['APS1604M', 'APS6404L'],
  ]) {
    it(`${name} gets the lines of a part file that extends ${relative}`, () => {
      const part = loadPart(fileIn(refusalOf(() => loadPart(name))));
      expect([part.name, Object.keys(part.inherited ?? {})]).to.eql([name.toUpperCase(), [relative]]);
    });
  }

  it('takes the size for those lines from the name', () => {
    const { sizeBytes, jedecId } = loadPart(fileIn(refusalOf(() => loadPart('W25Q40CL'))));
    expect([sizeBytes, jedecId]).to.eql([512 << 10, [0xef, 0x40, 0x13]]);
    expect(loadPart(fileIn(refusalOf(() => loadPart('GD25Q128C')))).sizeBytes).to.equal(16 << 20);
    expect(refusalOf(() => loadPart('GD25Q80C'))).to.not.include('did you mean');
  });

  it('has no relative where it is like no part', () => {
    expect(refusalOf(() => loadPart('flash'))).to.not.include('relative');
  });
});

describe('a part by JEDEC ID', () => {
  it('is the common part that has it, and the notice names any other', () => {
    for (const common of commonParts().filter(({ jedecId }) => String(jedecId) !== String([0xc8, 0x40, 0x18]))) {
      const { part, notice } = partWithId('cs', common.jedecId);
      expect(part.name).to.equal(common.name);
      for (const { name, jedecId } of allParts())
        if (String(jedecId) === String(part.jedecId)) expect(notice).to.include(name);
    }
  });

  it('is refused where two common parts have it', () => {
    expect(refusalOf(() => partWithId('cs', [0xc8, 0x40, 0x18]))).to.match(/several parts.*GD25B128E, GD25Q127C/);
  });

  it('gets the lines of a part file where no part has it', () => {
    const part = loadPart(fileIn(refusalOf(() => partWithId('cs', [0xef, 0x60, 0x19]))));
    expect([part.jedecId, Object.keys(part.inherited ?? {})]).to.eql([[0xef, 0x60, 0x19], ['W25Q256JV']]);
  });
});
