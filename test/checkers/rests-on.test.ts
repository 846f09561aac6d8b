import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { ASSUMPTIONS } from '../../src/checkers/premises/assumptions.js';
import { parseWaivedRule, parseWaiver } from '../../src/harness/inputs/waiver-spec.js';
import { allParts } from '../../src/model/parts/index.js';
import { ROOT } from '../helpers/cli.js';
import { MS, US } from '../helpers/host.js';
import { ID, live, QUAD_READ, READ, type Script, type Setup } from './bench.js';

const idsOf = (setup: Setup, script: Script): string[] => (live(setup, script).restsOn ?? []).map(({ id }) => id);

describe('what a verdict rests on', () => {
  it('has the ids of docs/assumptions.md, and no others', () => {
    const page = readFileSync(path.join(ROOT, 'docs/assumptions.md'), 'utf8');
    const [ofRun, ofDatasheets] = page.split('\n## Pins\n');
    const ids = (text: string): string[] => [...text.matchAll(/^\| `([a-z\d-]+)`: /gm)].map(([, id]) => id);
    expect([...new Set(ids(ofDatasheets))]).to.have.members(Object.keys(ASSUMPTIONS));
    expect(ids(ofRun)).to.include.members(idsOf({}, (host) => host.frame(READ)));
    const listed = new Set(allParts().flatMap(({ assumptions = [] }) => assumptions));
    const ofSomeParts = Object.entries(ASSUMPTIONS).flatMap(([id, row]) => ('everyPart' in row ? [] : id));
    expect([...listed]).to.have.members(ofSomeParts);
  });

  it('names the options that were not given, where the run had need of them', () => {
    expect(idsOf({}, (host) => host.frame(READ))).to.eql(['sample-point', 'data-not-compared', 'power-up']);
    const late: Script = (host) => (host.wait(10 * MS), host.frame(ID));
    expect(idsOf({ sample: 'rising' }, late)).to.eql([]);
    expect(idsOf({ sample: 'rising', powerOnPs: 0 }, (host) => host.frame(ID))).to.eql([]);
    // W25Q128JV 9.3: tVSL is 20 µs, and tPUW 5 ms.
    expect(idsOf({ part: 'W25Q128JV' }, (host) => (host.wait(30 * US), host.send(0x04)))).to.eql([]);
    expect(idsOf({ part: 'W25Q128JV' }, (host) => (host.wait(30 * US), host.send(0x06)))).to.eql(['power-up']);
  });

  it('names continuous read only on the parts whose datasheet leaves it out', () => {
    const uses = (part: string, mode: number): boolean =>
      idsOf({ part, status: 0x200 }, (host) => host.frame({ ...QUAD_READ, mode })).includes('mode-bits');
    expect([uses('W25Q128JV', 0xa5), uses('W25Q128JV', 0xff), uses('W25Q128JV-IM', 0xa5)]).to.eql([true, false, false]);
  });

  it('names an ID that is read past its end', () => {
    expect(idsOf({}, (host) => host.frame({ ...ID, read: 4 }))).to.include('id-repeats');
    expect(idsOf({}, (host) => host.frame(ID))).not.to.include('id-repeats');
  });
});

describe('a waiver with a severity', () => {
  const wakes: Script = (host) => (host.send(0xab), host.frame(READ));
  const waived = (written: string, start: Setup['start']): string[] =>
    live({ start, waivers: [parseWaivedRule(written)] }, wakes).findings.map(
      (each) => `${each.severity} ${each.waived}`,
    );

  it("does not hide the same rule's error", () => {
    expect(waived('tRES1:warning', ['standby'])).to.eql(['warning true']);
    expect(waived('tRES1:warning', ['powered-down'])).to.eql(['error false']);
    expect(waived('tRES1:error', ['standby'])).to.eql(['warning true']);
    expect(waived('tRES1', ['powered-down'])).to.eql(['error true']);
  });

  it('is refused where the severity is none', () => {
    expect(() => parseWaivedRule('tRES1:warn')).to.throw('write note, warning or error');
    expect(() => parseWaiver({ rule: 'tRES1', reason: 'x', severity: 'fatal' }, 'here')).to.throw('here.severity');
  });
});
