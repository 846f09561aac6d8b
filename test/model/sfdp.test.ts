import { expect } from 'chai';
import { FlashDevice } from '../../src/model/device/flash-device.js';
import { findPart } from '../../src/model/parts/index.js';
import type { Part } from '../../src/model/parts/part.js';
import { hasPublishedSfdp } from '../../src/model/parts/sfdp.js';

const hex = (word: number): string => (word >>> 0).toString(16).padStart(8, '0');

/** Follows the header to a table, as a host does. */
function table(part: string | Part, index = 0): number[] {
  const device = new FlashDevice({ part });
  const read = (address: number, count: number): number[] => [
    ...new Uint32Array(Uint8Array.from(device.send(0x5a, { address, read: 4 * count }).data).buffer),
  ];
  const [signature, revision] = read(0, 2);
  expect(signature).to.equal(0x50444653);
  if (index > ((revision >> 16) & 0xff)) return [];
  const [size, pointer] = read(8 + 8 * index, 2);
  return read(pointer & 0xffffff, size >>> 24);
}

const synthesised = (name: string, index = 0): number[] => table({ ...findPart(name), sfdp: undefined }, index);

describe('synthesised SFDP', () => {
  it('has the nine words that the datasheet of GD25B32C prints', () => {
    expect(synthesised('GD25B32C').slice(0, 9).map(hex).join(' ')).to.equal(
      'fff120e5 01ffffff 6b08eb44 bb423b08 ffffffee ff00ffff ff00ffff 520f200c ff00d810',
    );
  });

  it('has the opcodes, the power-down time and the ways into 4-byte mode of a real W25Q256JV', () => {
    const words = synthesised('W25Q256JV');
    expect([words[12], words[13], words[15]].map(hex)).to.eql(['757a757a', '5cd5a2f7', 'a5f970e9']);
  });

  it('has the suspend word and the chip erase time of S25FL128L table 49, and its 4-byte table', () => {
    const words = synthesised('S25FL128L');
    // Bit 5 aside: the table forbids a program in an erase suspend, which section 8.6.5 allows.
    expect([hex(words[11] & ~0x20), words[10] >>> 24]).to.eql(['441883cc', 0xd1]);
    // Table 50 leaves out 3Ch, and gives 52h for the half block where the part has 53h.
    const [opcodes, erases] = synthesised('S25FL128L', 1);
    expect([hex(opcodes & 0xfffb), hex(erases)]).to.eql(['00008efb', 'ffdc5321']);
    expect(synthesised('GD25B32C', 1)).to.eql([]);
  });

  it('rounds the times of GD25B128E up', () => {
    const [erase, program] = table('GD25B128E').slice(9);
    const field = (word: number, bit: number, width: number): number => (word >>> bit) % 2 ** width;
    // 45, 150 and 250 ms in units of 16 ms; 1.2 s is 8 times 150 ms.
    expect([4, 11, 18].map((bit) => field(erase, bit, 7))).to.eql([0x20 + 2, 0x20 + 9, 0x20 + 15]);
    expect(field(erase, 0, 4)).to.equal(3);
    // 2.4 ms is under 6 times 0.5 ms; 256 bytes; 8 × 64 µs; 5 × 8 µs; 3 µs; 13 × 4 s.
    expect(hex(program)).to.equal(hex(2 | (8 << 4) | (0x27 << 8) | (0x14 << 14) | (2 << 19) | (0xcc << 24)));
  });

  it('tells how QE is set, and how QPI is entered and left', () => {
    const quad = (name: string): number[] => {
      const word = synthesised(name)[14];
      return [(word >> 20) & 7, (word >> 4) & 0x1f, word & 0xf];
    };
    expect(quad('MX25L12845G'), 'as its datasheet prints').to.eql([2, 0b00100, 0b1010]);
    expect(quad('W25Q128JV-IM'), '01h with two bytes, and 35h').to.eql([5, 0b00001, 0b1001]);
    expect(quad('GD25LE256D'), 'one byte clears QE').to.eql([1, 0b00001, 0b1001]);
    expect(quad('GD25Q127C'), '31h alone').to.eql([6, 0, 0]);
    expect(quad('GD25B128E'), 'fixed').to.eql([0, 0, 0]);
  });
});

describe('SFDP of the W25Q JV parts', () => {
  it('has 16 words, of which those for size, tCE and 4-byte addresses differ as on real chips', () => {
    const varying = (name: string): string => {
      const words = table(name);
      expect([words.length, hex(words[14])]).to.eql([16, 'ff4df719']);
      return [0, 1, 10, 15].map((index) => hex(words[index])).join(' ');
    };
    expect(varying('W25Q128JV-IM')).to.equal('fff920e5 07ffffff c914ea82 80f830e9').and.equal(varying('W25Q128JV'));
    expect(varying('W25Q256JV')).to.equal('fffb20e5 0fffffff d314ea82 a5f970e9');
  });

  it('counts as published only where that very version was read', () => {
    expect(['W25Q128JV-IM', 'W25Q128JV'].map((name) => hasPublishedSfdp(findPart(name)))).to.eql([true, false]);
  });
});
