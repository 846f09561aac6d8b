import { expect } from 'chai';
import { Bench } from './bench.js';
import { SHEETS } from './datasheets.js';
import { listedRange } from './protection-tables.js';

describe('block protection', () => {
  for (const { part, size } of SHEETS) {
    const addressBytes = size > 1 << 24 ? 4 : 3;
    const make = (status: number): Bench => new Bench({ part, status, start: addressBytes === 4 ? ['4byte'] : [] });

    it(`${part} guards the listed range, to the byte, for all 64 settings`, () => {
      for (let setting = 0; setting < 64; setting++) {
        const [bp, cmp] = [setting & 31, setting >> 5];
        const [from, to] = listedRange(part, size, bp, cmp);
        const bench = make((bp << 2) | (cmp << 14));
        const refused = (address: number, bytes: number): string | undefined => {
          const first = address - (address % bytes);
          return first < to && first + bytes > from ? 'protected' : undefined;
        };
        for (const address of new Set([0, from - 1, from, to - 1, to, size - 1].filter((at) => at >= 0 && at < size))) {
          const where = `BP=${bp.toString(2)} CMP=${cmp} at ${address.toString(16)}`;
          expect(bench.complete(0x02, { address, addressBytes, write: [0] }), where).to.equal(refused(address, 1));
          expect(bench.bytes(address, 1), where).to.deep.equal([refused(address, 1) ? 0xff : 0]);
          for (const [opcode, bytes] of [
            [0x20, 0x1000],
            [0x52, 0x8000],
            [0xd8, 0x10000],
          ]) {
            expect(bench.complete(opcode, { address, addressBytes }), where).to.equal(refused(address, bytes));
          }
        }
        const chipErases = cmp ? (bp & 7) === 7 && part !== 'GD25B32C' : (bp & 7) === 0;
        expect(bench.enabled(0xc7), `C7h with BP=${bp.toString(2)} CMP=${cmp}`).to.equal(
          chipErases ? undefined : 'protected',
        );
      }
    });
  }

  it('keeps WEL, stays idle, and names the range and the write that set it', () => {
    const bench = new Bench({ part: 'GD25B32C' });
    bench.complete(0x01, { write: [0x04] });
    bench.enabled(0x20, { address: 0x3f0000 });
    expect(bench.log.ignoredCommand).to.deep.include({
      range: { fromAddress: 0x3f0000, toAddress: 0x400000 },
      cause: bench.log.frames[1],
    });
    expect(bench.status() & 3).to.equal(2);
  });
});
