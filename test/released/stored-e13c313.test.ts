import { expect } from 'chai';
import { FlashDevice, loadPart, loadState, saveState } from '../../src/index.js';
import { cliReport, ROOT } from '../helpers/cli.js';
import { expectSameFields, expectWhole, storedBy } from './stored.js';

const { cwd, file, json, jsonLines } = storedBy('e13c313');

describe('what was stored with release e13c313', () => {
  it('a whole part file loads to the same part', () => {
    expectWhole(loadPart(file('whole-part.json')), json('whole-part-loaded.json'));
  });

  it('a part that a program built still works as it is', () => {
    const device = new FlashDevice({ part: json('whole-part-loaded.json') });
    expect([...device.jedecId()]).to.deep.equal([0xc8, 0x60, 0x19]);
    device.erase(0x1000, 0x1000);
    device.program(0x1ffe, [1, 2, 3]);
    device.writeStatus(0x204);
    expect([...device.send(0xeb, { address: 0x1ffe, read: 4 }).data]).to.deep.equal([1, 2, 3, 0xff]);
    expect(device.send(0x06).executed).to.equal(true);
  });

  it('an extending part file overrides, removes and inherits', () => {
    const part = loadPart(file('extending-part.json'));
    expectWhole(part, {
      name: 'MY25B64',
      sizeBytes: 0x800000,
      pageBytes: 256,
      jedecId: [0xc8, 0x40, 0x17],
      deviceId: 0x16,
      commands: { spi: { EB: { dummy: 6, dataLanes: 4 } } },
      timing: { tSHSL: 30_000, tCE: { typ: 30e12, max: 60e12 } },
      protection: { blocks: { 7: 0x800000 } },
    });
    expect(part.commands.spi).to.not.have.property('F2');
  });

  it('a saved state gives back the array, the registers and the ID, and saves again without loss', () => {
    const { backDoor } = new FlashDevice({ part: 'GD25Q127C', state: loadState(file('state.json')) });
    expect([...backDoor.read(0xfff, 6), ...backDoor.read(0xfffffe, 2)]).to.deep.equal([255, 1, 2, 3, 4, 255, 90, 165]);
    expect([...backDoor.readSecurity(2).subarray(4, 8)]).to.deep.equal([0xff, 0xc0, 0xde, 0xff]);
    expect(backDoor.status).to.equal(0x400204);
    expect(Buffer.from(backDoor.uniqueId).toString('hex')).to.equal('bf5441b401c79594c2a633a0db8ac90d');
    saveState(file('again.json'), backDoor.snapshot());
    expectWhole({ ...json('again.json'), version: 1 }, json('state.json'));
  });

  it('a configuration runs its bench with all its options and waivers, and the reports keep their fields', async () => {
    const then = json('run-report.json');
    const { report, stdout, exitCode } = await cliReport(
      ['run', '--transactions', 'now.jsonl', '--min-coverage', '1'],
      { cwd },
    );
    expect(stdout).to.include('read 01020305 deadbeef').and.include('id c84018 c84017');
    const settled = ({ failOn, unusedWaivers, flashes, findings }: typeof report) => ({
      failOn,
      unusedWaivers,
      flashes: Object.fromEntries(
        flashes.map(({ name, part, frames, conditions, injected }: typeof report) => [
          name,
          { part, frames, conditions, injected },
        ]),
      ),
      findings: Object.fromEntries(
        findings.map(({ flash, rule, waived, waiverReason, timePs }: typeof report) => [
          `${flash} ${rule}`,
          { waived, waiverReason, timePs },
        ]),
      ),
    });
    expectWhole(settled(report), settled(then));
    expectSameFields(report, then);
    expectWhole(jsonLines('now.jsonl'), jsonLines('transactions.jsonl'));
    expect(exitCode).to.equal(1);
  });

  it("a run's report excuses its findings as a baseline", async () => {
    const { report, exitCode, all } = await cliReport(['run', '--baseline', 'run-report.json'], { cwd });
    expect(report.baseline.known, String(all)).to.have.length(2);
    expect(report.baseline.fixed).to.deep.equal([]);
    expect(exitCode).to.equal(0);
  });

  it("a check's report keeps its fields, and serves as a baseline", async () => {
    const args = ['check', 'waves/fail.vcd', '--part', 'gd25q127c', '--baseline', file('check-report.json')];
    const { report, exitCode, all } = await cliReport(args, { cwd: ROOT });
    expectSameFields({ ...report, reasons: ['excused'] }, json('check-report.json'));
    expect(exitCode, String(all)).to.equal(0);
  });

  it('the reports of separate runs merge whole', async () => {
    const { report } = await cliReport(['merge', 'run-report.json', 'check-report.json'], { cwd });
    expectWhole(report.runs, [json('run-report.json'), json('check-report.json')]);
  });

  it("a sweep's shards merge whole", async () => {
    const { report, exitCode } = await cliReport(['merge', 'shard-1.json', 'shard-2.json'], { cwd });
    const [first, second] = [json('shard-1.json'), json('shard-2.json')];
    const runs = [...first.runs, ...second.runs].sort((a, b) => a.index - b.index);
    expectWhole(report, { id: first.id, name: first.name, axes: first.axes, total: 4, inputs: first.inputs, runs });
    expect(exitCode).to.equal(1);
  });

  it("a sweep's report keeps its fields", async () => {
    const axes = ['--vary', 'parameter:GAP=10,40', '--vary', 'start=standby,qpi'];
    const { report } = await cliReport(['sweep', ...axes, '--shard', '1/2'], { cwd });
    expectSameFields(report, json('shard-1.json'));
  });
});
