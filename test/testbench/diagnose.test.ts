import { createHash } from 'node:crypto';
import { expect } from 'chai';
import fc from 'fast-check';
import { diagnose } from '../../src/testbench/scoreboard/diagnose.js';

const START = 0x4100;
const SETTINGS = { seed: 7, numRuns: 40 };

const noise = (seed: number) => createHash('sha512').update(String(seed)).digest();

/** A controller that reads `length` bytes in frames of `each`, played clock by clock. */
function play(memory: Buffer, lanes: 1 | 2 | 4, length: number, each: number, extraClocks: number) {
  const frames = [];
  let bits = '';
  for (let offset = 0; offset < length; offset += each) {
    const stream = [...memory.subarray(offset)].map((byte) => byte.toString(2).padStart(8, '0')).join('');
    const clocks = (8 * each) / lanes;
    for (let clock = extraClocks; clock < clocks + extraClocks; clock++) {
      bits += clock < 0 ? '1'.repeat(lanes) : stream.slice(clock * lanes, (clock + 1) * lanes);
    }
    frames.push({
      ...{ index: frames.length + 1, command: 'a read', address: START + offset, addressBytes: 3, hasMode: false },
      ...{
        addressLanes: lanes,
        dataLanes: lanes,
        dummyClocks: 8,
        dataClocks: clocks + extraClocks,
        sent: new Uint8Array(),
      },
    });
  }
  const returned = Uint8Array.from(bits.match(/.{8}/g)!, (byte) => parseInt(byte, 2));
  const byteAt = (address: number) => memory[address - START] ?? 0xff;
  return { address: START, returned, sizeBytes: 2 ** 24, byteAt, frames, firstOwnFrame: 1 };
}

describe('the diagnosis of wrong data', () => {
  const lanes = fc.constantFrom(1, 2, 4) as fc.Arbitrary<1 | 2 | 4>;
  const each = fc.constantFrom(4, 8, 16);

  it('names the dummy count and nothing else, in one frame or many', () => {
    const clocks = fc.constantFrom(-3, -2, -1, 1, 2, 3, 5);
    fc.assert(
      fc.property(fc.nat(), lanes, each, clocks, (seed, lanes, each, clocks) => {
        const { candidates } = diagnose(play(noise(seed), lanes, 16, each, clocks));
        expect(candidates.map((faults) => faults.map((fault) => `${fault.kind} ${fault.clocks}`))).to.deep.equal([
          [`dummy-clocks ${clocks}`],
        ]);
      }),
      SETTINGS,
    );
  });

  it('counts a DTR clock as two edges, and puts an odd edge down to the capture', () => {
    const causesAt = (edges: number): string[] => {
      const read = play(noise(1), 4, 16, 16, edges);
      const frames = [{ ...read.frames[0], dtr: true, dataClocks: 16 + Math.trunc(edges / 2) }];
      return diagnose({ ...read, frames }).candidates.map(([{ kind, clocks }]) => `${kind} ${clocks}`);
    };
    expect([2, -4, 1, -1].flatMap(causesAt)).to.eql([
      'dummy-clocks 1',
      'dummy-clocks -2',
      'sample-point 0.5',
      'sample-point -0.5',
    ]);
  });

  it('takes reversed words in frames of one word for no early capture, which would explain one byte of each', () => {
    for (const lanes of [1, 2, 4] as const) {
      const read = play(noise(1), lanes, 16, 4, 0);
      const { candidates } = diagnose({ ...read, returned: Buffer.from(read.returned).swap32() });
      expect(candidates.flat().map(({ kind }) => kind)).to.deep.equal(['byte-order']);
    }
  });

  it('names nothing when one bit is wrong, or all are', () => {
    fc.assert(
      fc.property(fc.nat(), lanes, fc.constantFrom(4, 8, 16), fc.nat(31), (seed, lanes, length, bit) => {
        const read = play(noise(seed), lanes, length, length, 0);
        read.returned[bit >> 3] ^= 1 << (bit & 7);
        expect(diagnose(read).candidates).to.deep.equal([]);
        expect(diagnose({ ...read, returned: noise(seed + 1).subarray(0, length) }).candidates).to.deep.equal([]);
      }),
      SETTINGS,
    );
  });

  it('gives the dummy count and the capture as alternatives where the length of the frame fits neither', () => {
    const read = play(noise(1), 4, 16, 16, 1);
    read.frames[0].dataClocks += 2;
    expect(diagnose(read).candidates.map(([{ kind }]) => kind)).to.deep.equal(['dummy-clocks', 'sample-point']);
  });
});
