/** Whose limits a run goes by. The values are from the MX25L12845G datasheet, table 25. */
import path from 'node:path';
import { expect } from 'chai';
import { loadPart, partToJson } from '../../../src/harness/inputs/part-file.js';
import { originOf } from '../../../src/model/parts/origins.js';
import type { Part } from '../../../src/model/parts/part.js';
import { namedFiles } from '../../../src/sweep/inputs.js';
import { completed, FAST_READ, live, PROGRAM, READ } from '../../checkers/bench.js';
import type { HostFrame } from '../../helpers/host.js';
import { folderWith, saved } from '../../helpers/saved.js';

const text = (patch: object): string => JSON.stringify({ version: 1, name: 'MINE', extends: 'MX25L12845G', ...patch });
const extending = (patch: object): Part => loadPart(saved('part.json', text(patch)));
const at = (frame: HostFrame, pulsePs: number): HostFrame => ({ ...frame, timing: { high: pulsePs, low: pulsePs } });

function findingOf(part: Part, frame: HostFrame, rule: string): string {
  const finding = live({ part }, (host) => host.frame(frame)).findings.find((each) => each.rule === rule);
  return `${finding?.message}\n${finding?.datasheet}`;
}

describe('a part that extends another', () => {
  it("gives a limit of the base as the base's, and credits its own datasheet only with what the file gives", () => {
    expect(findingOf(extending({}), at(READ, 9000), 'fR'))
      .to.match(/allows 50 MHz.*a limit of MX25L12845G/)
      .and.not.include('MINE datasheet');
    const clocks = [
      { symbol: 'fR', mhz: 33, opcodes: [3] },
      { symbol: 'fC', mhz: 80 },
    ];
    expect(findingOf(extending({ clocks }), at(READ, 9000), 'fR'))
      .to.include('MINE datasheet')
      .and.not.include('MX25L12845G');
  });

  it('tells which of several fields gave a limit', () => {
    const part = extending({ timing: { tCLH: '5ns' }, timingColumns: [] });
    const pulse = (high: number, low: number): string =>
      findingOf(part, { ...FAST_READ, timing: { high, low } }, 'tCLH');
    expect(pulse(6000, 20_000)).to.include('needs 7 ns (a limit of MX25L12845G)');
    expect(pulse(4900, 5100)).to.include('needs 5 ns\nMINE datasheet');
  });

  it('lists the inherited limits, commands and protection that a pass rests on, and none that is its own', () => {
    const part = extending({ timing: { tSLCH: '3ns' }, commands: { spi: { '03': { name: 'read' } } } });
    const restsOn = (status: number): Record<string, string> => {
      const run = live({ part, status }, (host) => [host.frame(READ), completed(host, PROGRAM)]);
      expect(run.rules).to.eql([]);
      return Object.fromEntries(run.restsOn?.map(({ id, message }) => [id, message]) ?? []);
    };
    const plain = restsOn(0);
    expect(plain['inherited-limits'])
      .to.match(/fR.*tCHSH.*tPP from MX25L12845G/)
      .and.not.include('tSLCH');
    expect(plain['inherited-commands']).to.equal('MINE takes 06h, 02h and 05h from MX25L12845G');
    expect(plain).to.not.have.property('inherited-protection');
    expect(restsOn(0x04)).to.have.property('inherited-protection');
  });

  it('keeps the origin of each value through a chain of files, and through a dump', () => {
    const folder = folderWith({
      'base.json': text({ name: 'BASE', timing: { tSLCH: '4ns', tPP: { typ: '1us' } } }),
      'part.json': text({ extends: 'base.json', timing: { tCHSH: '4ns' } }),
    });
    const part = loadPart(path.join(folder, 'part.json'));
    // A sweep must notice a change to either file.
    const files = namedFiles([{ part: path.join(folder, 'part.json') }]);
    expect(files.map((file) => path.basename(file))).to.eql(['part.json', 'base.json']);
    const dumped = loadPart(saved('dump.json', JSON.stringify(partToJson(part))));
    for (const each of [part, dumped]) {
      const origins = ['tCHSH', 'tSLCH', 'tDVCH', 'tPP'].map((symbol) => originOf(each, `timing.${symbol}`));
      expect(origins).to.eql([undefined, 'BASE', 'MX25L12845G', 'MX25L12845G']);
    }
  });
});
