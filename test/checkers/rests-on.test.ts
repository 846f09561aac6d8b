import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import type { Assumption } from '../../src/checkers/premises/assumption.js';
import { ASSUMPTIONS } from '../../src/checkers/premises/assumptions.js';
import { parseWaivedRule, parseWaiver } from '../../src/harness/inputs/waiver-spec.js';
import { allParts } from '../../src/model/parts/index.js';
import { commandsOf } from '../../src/model/parts/part.js';
import { ROOT } from '../helpers/cli.js';
import { MS, US, type HostFrame } from '../helpers/host.js';
import { ID, live, QUAD_READ, READ, type Script, type Setup } from './bench.js';

const idsOf = (setup: Setup, script: Script): string[] => (live(setup, script).restsOn ?? []).map(({ id }) => id);

describe('what a verdict rests on', () => {
  it('has the ids of docs/assumptions.md, and no others', () => {
    const page = readFileSync(path.join(ROOT, 'docs/assumptions.md'), 'utf8');
    const [ofRun, ofDatasheets] = page.split('\n## Pins\n');
    const ids = (text: string): string[] =>
      [...text.matchAll(/^\| `([a-z\d`, -]+)`: /gm)].flatMap(([, list]) => list.split('`, `'));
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

  it('lists no id for a part that has no command to use it', () => {
    const rows: Record<string, Assumption> = ASSUMPTIONS;
    const unusable = allParts().flatMap((part) =>
      (part.assumptions ?? []).filter((id) => !commandsOf(part).some(rows[id].about)).map((id) => `${part.name} ${id}`),
    );
    expect(unusable).to.eql([]);
  });

  const sends =
    (...frames: HostFrame[]): Script =>
    (host) =>
      frames.forEach((frame) => (host.frame(frame), host.wait(20 * MS)));
  const [WREN, RESET] = [{ opcode: 0x06 }, [{ opcode: 0x66 }, { opcode: 0x99 }]];
  const SFDP = { opcode: 0x5a, dummy: 8, read: 4 };
  const USES: [id: string, part: string, uses: HostFrame[], nearMiss: HostFrame[]][] = [
    ['id-address', 'GD25Q127C', [{ opcode: 0x90, address: 0x100, read: 2 }], [{ opcode: 0x90, address: 1, read: 2 }]],
    ['past-sfdp', 'GD25Q127C', [{ ...SFDP, address: 0x400 }], [{ ...SFDP, address: 0 }]],
    ['lock-down', 'GD25Q127C', [WREN, { opcode: 0x31, write: [1] }], [WREN, { opcode: 0x31, write: [2] }]],
    ['short-status-write', 'AT25SF161', [WREN, { opcode: 1, write: [0] }], [WREN, { opcode: 1, write: [0, 0] }]],
    [
      'security-wrap',
      'AT25SF161',
      [{ opcode: 0x48, address: 0x3fe, dummy: 8, read: 4 }],
      [{ opcode: 0x48, address: 0x3fc, dummy: 8, read: 4 }],
    ],
    ['reset-wakes', 'MX25L3233F', [{ opcode: 0xb9 }, ...RESET], RESET],
    ['switch-after-wren', 'MT25QL128', [WREN, { opcode: 0x35 }], [{ opcode: 0x35 }]],
    [
      'bulk-erase-bottom',
      'N25Q128A',
      [WREN, { opcode: 1, write: [0x20] }, WREN, { opcode: 0xc7 }],
      [WREN, { opcode: 0xc7 }],
    ],
    ['locks-outlast-reset', 'SST26VF032B', RESET, [ID]],
  ];
  for (const [id, part, uses, nearMiss] of USES) {
    it(`names ${id} only where it is used`, () => {
      expect([uses, nearMiss].map((frames) => idsOf({ part }, sends(...frames)).includes(id))).to.eql([true, false]);
    });
  }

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
