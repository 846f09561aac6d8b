import { expect } from 'chai';
import { FlashDevice, loadPart, loadState, saveState } from '../../src/index.js';
import { cliReport } from '../helpers/cli.js';
import { conversationWith } from './conversation.js';
import { expectSameFields, expectWhole, storedBy } from './stored.js';

const { cwd, file, json } = storedBy('741658c');

describe('what was stored with release 741658c', () => {
  for (const name of ['W25Q128JV-IM', 'W25Q256JV', 'MX25L12845G', 'N25Q128A', 'IS25LP128', 'extending']) {
    const replies = json(`${name}.replies.json`);
    const repliesOf = (part: Parameters<typeof conversationWith>[1]) =>
      conversationWith(FlashDevice, part, Object.keys(replies));

    it(`the part file ${name} loads whole, and answers every command as it did`, () => {
      const part = loadPart(file(`${name}.json`));
      expectWhole(part, json(`${name}.loaded.json`));
      expect(repliesOf(part)).to.deep.equal(replies);
    });

    it(`${name}, as a part that a program built, answers every command as it did`, () => {
      expect(repliesOf(json(`${name}.loaded.json`))).to.deep.equal(replies);
    });
  }

  /** Each flash had 01 02 03 programmed at 1000h, C0 DE at byte 4 of a security register, and its registers written. */
  function restored(part: string, register: number): FlashDevice {
    const device = new FlashDevice({ part, state: loadState(file(`${part}.state.json`)) });
    const { backDoor } = device;
    expect([...backDoor.read(0x1000, 4)]).to.deep.equal([1, 2, 3, 0xff]);
    expect([...backDoor.readSecurity(register).subarray(3, 7)]).to.deep.equal([0xff, 0xc0, 0xde, 0xff]);
    saveState(file('again.json'), backDoor.snapshot());
    expectWhole({ ...json('again.json'), version: 1 }, json(`${part}.state.json`));
    return device;
  }

  it('a saved W25Q256JV with ADP set starts in 4-byte mode', () => {
    expect(restored('W25Q256JV', 2).backDoor.addressBytes).to.equal(4);
  });

  it('a saved MX25L12845G keeps QE, BP0, TB and the lock of its OTP area', () => {
    const device = restored('MX25L12845G', 0);
    const [status, configuration, security] = [0x05, 0x15, 0x2b].map(
      (opcode) => device.send(opcode, { read: 1 }).data[0],
    );
    expect([status, configuration & 0x08, security & 0x02]).to.deep.equal([0x44, 0x08, 0x02]);
  });

  it('a saved N25Q128A keeps its non-volatile configuration, and starts with those dummy clocks', () => {
    const device = restored('N25Q128A', 0);
    expect([...device.send(0xb5, { read: 2 }).data]).to.deep.equal([0xff, 0x6f]);
    expect(device.send(0x85, { read: 1 }).data[0] >> 4).to.equal(6);
  });

  it("a configuration replaces the bench's model, and the bench reads its own image", async () => {
    const { stdout, exitCode, all } = await cliReport(['run'], { cwd });
    expect(stdout).to.include('read: Hello from flash');
    expect(exitCode, String(all)).to.equal(0);
  });

  it("a run's report keeps its fields, and excuses its findings as a baseline", async () => {
    const { report } = await cliReport(['run', '--start', 'powered-down', '--baseline', 'run-report.json'], { cwd });
    expectSameFields(report, json('run-report.json'));
    expect([report.baseline.known, report.baseline.fixed]).to.deep.equal([[0], []]);
  });
});
