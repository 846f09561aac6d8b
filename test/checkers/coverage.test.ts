import { expect } from 'chai';
import { mergeCoverage, summarizeCoverage } from '../../src/checkers/coverage.js';
import type { Coverage } from '../../src/checkers/result.js';
import { MS, US } from '../helpers/host.js';
import { completed, enabled, ERASE, live, PROGRAM, QE, QUAD_READ, READ } from './bench.js';

const hit = (bins: Coverage[string]) => Object.fromEntries(Object.entries(bins).filter(([, hits]) => hits > 0));
const holes = (coverage: Coverage, group: string) =>
  summarizeCoverage(coverage).groups.find(({ name }) => name === group)?.holes;

describe('coverage', () => {
  it("has bins from the part's own tables, all holes at first", () => {
    const binsOf = (part: string) =>
      Object.values(live({ part }, () => undefined).coverage)
        .flatMap(Object.keys)
        .join('\n');
    expect(binsOf('GD25LE256D'))
      .to.match(/QPI 8Ch/)
      .and.match(/SPI 03h read, 4-byte/)
      .and.match(/spi -> qpi/)
      .and.match(/16 MiB/)
      .and.match(/tHLCH/);
    expect(binsOf('GD25B32C'))
      .to.match(/SPI A3h/)
      .and.not.match(/QPI|4-byte|16 MiB|tHLCH|tRLRH|program in an erase suspend/);
    expect(summarizeCoverage(live({}, () => undefined).coverage)).to.include({ hit: 0, percent: 0 });
  });

  it('counts commands by form and address width, and only those that ran', () => {
    const { coverage } = live({ part: 'GD25LE256D', status: QE }, (host) => {
      host.frame(PROGRAM);
      host.frame({ ...READ, read: 0 });
      host.frame({ ...QUAD_READ, mode: 0xa0 });
      host.frame({ ...QUAD_READ, opcode: undefined });
      host.send(0xb7);
      for (const address of [0, 1]) host.frame({ ...READ, address, addressBytes: 4 });
    });
    expect(Object.entries(hit(coverage.commands)).map(([bin, hits]) => [bin.replace(/h [^,]*/, 'h'), hits])).to.eql([
      ['SPI 03h, 4-byte', 2],
      ['SPI B7h', 1],
      ['SPI EBh, 3-byte', 1],
      ['SPI EBh, continuous, 3-byte', 1],
    ]);
    expect(hit(coverage.transitions)).to.eql({ 'no-xip -> xip-quad': 1, 'xip-quad -> no-xip': 1, '3byte -> 4byte': 1 });
    expect(coverage.timing).to.include({ fR: 1, tSHSL: 1, tRES1: 0 });
  });

  it('tells a read up to a boundary from one across it', () => {
    const boundaries = (address: number) =>
      Object.keys(hit(live({}, (host) => host.frame({ ...READ, address })).coverage.boundaries));
    expect(boundaries(0xffe)).to.eql([]);
    expect(boundaries(0xfff)).to.eql([
      'read at an odd address',
      'read across a page boundary',
      'read across a 4 KiB boundary',
    ]);
  });

  it('has no boundary or suspend bin that clean traffic cannot hit', () => {
    const { coverage, findings } = live({}, (host) => {
      for (const address of [0, 0xffff, 0xfffffe]) host.frame({ ...READ, address });
      for (const address of [0, 0xfff000]) completed(host, { ...ERASE, address });
      completed(host, { opcode: 0x02, address: 0, write: Array(256).fill(0) });
      completed(host, { opcode: 0x02, address: 0xffffff, write: [0] });
      const operations = [
        { ...PROGRAM, write: Array(200).fill(0) },
        ...[0x20, 0x52, 0xd8].map((opcode) => ({ opcode, address: 0x20000 })),
      ];
      for (const operation of operations) {
        enabled(host, operation);
        for (const round of [0, 1]) {
          host.send(0x75);
          host.wait(20 * US).frame({ ...READ, address: 0 });
          if (operation.opcode === 0x20) completed(host, { ...PROGRAM, address: 0x5000 + 2 * round });
          host.send(0x7a);
        }
        host.poll(100 * MS);
      }
    });
    expect(findings).to.eql([]);
    expect([holes(coverage, 'boundaries'), holes(coverage, 'suspend')]).to.eql([[], []]);
  });

  it('merges by adding, and names the holes', () => {
    const runs = [{ a: { x: 1, y: 0, z: 0 } }, { a: { x: 2, y: 0, z: 4 }, b: { w: 0 } }] as Coverage[];
    const merged = mergeCoverage(runs);
    expect(merged).to.eql({ a: { x: 3, y: 0, z: 4 }, b: { w: 0 } });
    expect(runs[0].a.x).to.equal(1);
    expect(summarizeCoverage(merged)).to.eql({
      hit: 2,
      total: 4,
      percent: 50,
      groups: [
        { name: 'a', hit: 2, total: 3, percent: 66.6, holes: ['y'] },
        { name: 'b', hit: 0, total: 1, percent: 0, holes: ['w'] },
      ],
    });
  });
});
