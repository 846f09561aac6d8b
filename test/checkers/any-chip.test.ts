import { expect } from 'chai';
import { MS, US, type Host } from '../helpers/host.js';
import { enabled, ERASE, live, PROGRAM, READ, STATUS } from './bench.js';

const SEEDS = Array.from({ length: 12 }, (_, seed) => seed);

describe('--busy random varies what the datasheet leaves open', () => {
  const pollBit = (host: Host, mask: number) => {
    while (host.frame(STATUS)[0] & mask);
  };

  it('so a host that polls WEL for WIP fails, and one that polls WIP does not (GD25Q127C 7.14)', () => {
    const rules = (mask: number, seed: number) =>
      live({ busy: 'random', seed }, (host) => [enabled(host, PROGRAM), pollBit(host, mask), host.frame(READ)]).rules;
    expect(SEEDS.map((seed) => rules(2, seed))).to.eql(SEEDS.map(() => ['busy']));
    expect(SEEDS.flatMap((seed) => rules(1, seed))).to.eql([]);
  });

  it('so that after a suspend WEL may be 0 or 1, and after a resume WIP may lag (GD25Q127C 7.27)', () => {
    const seen = SEEDS.map((seed) => {
      const bits: number[] = [];
      live({ busy: 'random', seed }, (host) => {
        enabled(host, ERASE);
        host.send(0x75);
        bits.push(host.wait(20 * US).frame(STATUS)[0]);
        host.frame({ opcode: 0x7a, timing: { tSHSL: 20_000 } });
        bits.push(
          host.frame({ ...STATUS, timing: { high: 5000, low: 5000 } })[0] & 1,
          host.wait(MS).frame(STATUS)[0] & 1,
        );
      });
      return bits;
    });
    const values = (at: number) => [...new Set(seen.map((bits) => bits[at]))].sort();
    expect([0, 1, 2].map(values)).to.eql([[0, 2], [0, 1], [1]]);
  });
});

describe('a wait that only a slower flash needs', () => {
  it('is an error like any other, whatever --busy-scale', () => {
    const severities = (busyScale: number) =>
      live({ busyScale }, (host) => {
        enabled(host, ERASE);
        host.wait(MS);
        [0x66, 0x99].forEach((opcode) => host.send(opcode));
        host.wait(100 * US).frame(READ);
      }).findings.map(({ severity, rule }) => `${severity} ${rule}`);
    expect([1, 0.001].map(severities)).to.eql(Array(2).fill(['warning reset-while-busy', 'error tRST_E']));
  });
});
