import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { findPart } from '../../../src/model/parts/index.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { commandsOf } from '../../../src/model/parts/part.js';
import { protectedRange } from '../../../src/model/parts/protection.js';
import { MS, NS, US, type HostFrame } from '../../helpers/host.js';
import { Bench, hex, pattern, QE, S } from '../bench.js';
import { SHEETS } from './w25q-like-sheets.js';

const CMP = 0x4000;
const UNITS: Record<string, number> = { '': NS, us: US, ms: MS, s: S };

const wordsIn = (text = ''): string[] => text.match(/\S+/g) ?? [];
const pairsIn = (text?: string): string[][] => wordsIn(text).map((pair) => pair.split('='));

function picoseconds(text: string): number | { typ: number; max: number } {
  const unit = UNITS[/[a-z]*$/.exec(text)![0]];
  const [typ, max] = text.split('/').map((value) => Math.round(parseFloat(value) * unit));
  return text.includes('/') ? { typ, max } : typ;
}

const READS: readonly HostFrame[] = [
  { opcode: 0x03 },
  { opcode: 0x0b, dummy: 8 },
  { opcode: 0x3b, lanes: '1-1-2', dummy: 8 },
  { opcode: 0x6b, lanes: '1-1-4', dummy: 8 },
  { opcode: 0xbb, lanes: '1-2-2', mode: 0xff },
  { opcode: 0xeb, lanes: '1-4-4', mode: 0xff, dummy: 4 },
];

for (const sheet of SHEETS) {
  describe(sheet.part, () => {
    const part = findPart(sheet.part);
    const size = sheet.kibibytes * 1024;

    it('has the IDs, size, status and opcodes of its datasheet', () => {
      const bench = new Bench({ part });
      const ids = [...bench.frame({ opcode: 0x9f, read: 3 }), ...bench.frame({ opcode: 0xab, dummy: 24, read: 1 })];
      expect(ids).to.eql(wordsIn(sheet.ids).map((byte) => parseInt(byte, 16)));
      expect(bench.frame({ opcode: 0x90, address: 0, read: 2 })).to.eql([ids[0], ids[3]]);
      expect([part.sizeBytes, new FlashDevice({ part }).readStatus()]).to.eql([size, sheet.delivered]);
      for (const bus of ['spi', 'qpi'] as const) {
        const known = commandsOf(part).flatMap((row) => (row.bus === bus ? hex(row.opcode).slice(0, 2) : []));
        expect(known, bus).to.eql(wordsIn(sheet[bus]).sort());
      }
    });

    it('reads back on every width what it has programmed', () => {
      const bench = new Bench({ part, status: QE });
      bench.complete(0x02, { address: 0xabcd0, write: pattern(8) });
      for (const read of READS) expect(bench.frame({ ...read, address: 0xabcd0, read: 8 })).to.eql(pattern(8));
    });

    it('has every column of its AC table', () => {
      for (const { corner, times, mhz } of [{ ...sheet, corner: {} }, ...(sheet.columns ?? [])]) {
        const { limits } = new Bench({ part, ...corner }).flash.state;
        const listed = times ? pairsIn(`${sheet.times} ${times}`) : [];
        const expected = Object.fromEntries(listed.map(([symbol, text]) => [symbol, picoseconds(text)]));
        if (times) expect(limits, JSON.stringify(corner)).to.deep.include(expected);
        for (const [opcode, limit] of pairsIn(mhz))
          expect(limits.clocks[parseInt(opcode, 16)].hz / 1e6, `${opcode}h, ${JSON.stringify(corner)}`).to.equal(
            +limit,
          );
      }
    });

    it('protects what its tables list, and with CMP the rest', () => {
      const fourBits = 'BP3' in part.statusBits && 'TB' in part.statusBits;
      wordsIn(sheet.protects).forEach((text, value) => {
        if (text === '-') return;
        const bytes = 1024 * Number(text);
        const top = fourBits ? value << 2 : ((value & 7) << 2) | ((value & 8) << 3);
        const bottom = top | (fourBits ? 0x40 : 0x20);
        const expected = [
          [top, size - bytes, size],
          [bottom, 0, bytes],
          [top | CMP, 0, size - bytes],
          [bottom | CMP, bytes, size],
        ];
        for (const [status, fromAddress, toAddress] of expected) {
          const range = fromAddress < toAddress ? { fromAddress, toAddress } : { fromAddress: 0, toAddress: 0 };
          expect(protectedRange(part, status), hex(status)).to.eql(range);
        }
      });
    });
  });
}

describe('the parts that follow W25Q', () => {
  it('differ in what 01h with one byte does to the second register', () => {
    const after = (part: string): number => {
      const bench = new Bench({ part, status: CMP | QE });
      bench.complete(0x01, { write: [0] });
      return bench.status();
    };
    expect(['W25Q80DV', 'GD25Q16C'].map(after)).to.eql([0, 0]);
    for (const part of ['W25Q16JV', 'GD25Q32E', 'AT25SF161', 'XM25QH16C']) expect(after(part), part).to.equal(CMP | QE);
  });

  it('erase the chip with CMP=1 and BP2-0=110, which protects nothing, but for GD25Q16C', () => {
    const reasons = ['W25Q80DV', 'W25Q16JV', 'AT25SF161', 'XM25QH16C', 'GD25Q16C'].map((part) =>
      new Bench({ part, status: CMP | 0x18 }).enabled(0xc7),
    );
    expect(reasons).to.eql([undefined, undefined, undefined, undefined, 'protected']);
  });

  it('are found by their ordering codes, with the grade, RESET# and QE of each', () => {
    const codes = {
      W25Q80DVSNJG: 'W25Q80DV 105 false 0',
      W25Q80DVZPIQ: 'W25Q80DV 85 false 200',
      W25Q16JVUXIQ: 'W25Q16JV 85 false 600200',
      W25Q32JVSSIQ: 'W25Q32JV 85 false 600200',
      W25Q64JVSFJQ: 'W25Q64JV 105 true 600200',
      W25Q512JVEIM: 'W25Q512JV-IM 85 false 600000',
      GD25Q16CEEG: 'GD25Q16C 125 false 0',
      GD25Q32ETJGR: 'GD25Q32E 105 false 200000',
      GD25Q64ESIG: 'GD25Q64E 85 false 200000',
      'AT25SF161-SSHD-T': 'AT25SF161 85 false 0',
      XM25QH16CHIG: 'XM25QH16C 85 false 600000',
      XM25QH16CU2PQT: 'XM25QH16C 105 false 600200',
    };
    for (const [code, expected] of Object.entries(codes)) {
      const { name, temps, pins, deliveredStatus } = findPart(code);
      expect(`${name} ${temps[0]} ${pins.reset} ${deliveredStatus.toString(16)}`, code).to.equal(expected);
    }
    expect(() => findPart('W25Q32JVSSIM')).to.throw('no part');
  });

  it('give the QPI reads a clock limit for each count of dummy clocks', () => {
    const limits = (name: string, vcc: number): number[] =>
      [0, 1, 2, 3].map(
        (readParameters) =>
          limitsOf(findPart(name), { vcc, temp: 85, load: 30 }, { bus: 'qpi', readParameters }).clocks[0xeb].hz / 1e6,
      );
    expect(limits('W25Q512JV-IM', 3.3)).to.eql([33, 50, 104, 133]);
    expect(limits('W25Q512JV-IM', 2.7)).to.eql([33, 50, 80, 104]);
    expect(limits('XM25QH16C', 3.3)).to.eql([40, 80, 108, 108]);
  });
});

describe('W25Q512JV-IM, in its upper 48 MiB', () => {
  it('keeps its extended address register through a 4-byte address, and has two meanings of 0Ch', () => {
    const bench = new Bench({ part: 'W25Q512JV-IM', status: QE });
    for (const segment of [1, 3]) bench.flash.write(segment << 24, pattern(8, segment));
    bench.enabled(0xc5, { write: [1] });
    expect(bench.frame({ opcode: 0x0c, address: 3 << 24, addressBytes: 4, dummy: 8, read: 8 })).to.eql(pattern(8, 3));
    bench.send(0x38);
    const wrapped = [...pattern(8, 1).slice(4), ...pattern(4, 1)];
    expect(bench.frame({ opcode: 0x0c, address: 4, dummy: 2, read: 8 })).to.eql(wrapped);
  });
});

describe('GD25Q16C, unlike the later GD25', () => {
  it('stays in continuous read only for Axh, and leaves even that of BBh on one FFh', () => {
    const bench = new Bench({ part: 'GD25Q16C' });
    const continues = (mode: number): boolean => {
      bench.frame({ opcode: 0xbb, lanes: '1-2-2', address: 0, mode, read: 1 });
      return bench.flash.state.continuous !== undefined;
    };
    expect([continues(0x20), continues(0xa5)]).to.eql([false, true]);
    bench.send(0xff);
    expect(bench.frame({ opcode: 0x9f, read: 1 })).to.eql([0xc8]);
  });

  it('has four security registers, in each of which a read wraps, with one erase and one lock', () => {
    const bench = new Bench({ part: 'GD25Q16C' });
    const read = (): number[] => bench.frame({ opcode: 0x48, address: 0x2ff, dummy: 8, read: 2 });
    bench.complete(0x42, { address: 0x2ff, write: [1, 2] });
    expect(read()).to.eql([1, 2]);
    bench.complete(0x44, { address: 0 });
    expect(read()).to.eql([0xff, 0xff]);
    bench.complete(0x01, { write: [0, 0x04] });
    expect(bench.complete(0x42, { address: 0x300, write: [0] })).to.equal('otp-locked');
  });
});

describe('AT25SF161, unlike W25Q', () => {
  it('ignores whole bytes after an erase, and drops WEL when it aborts one', () => {
    const bench = new Bench({ part: 'AT25SF161' });
    expect(bench.complete(0x20, { address: 0, write: [0] })).to.equal(undefined);
    expect([bench.enabled(0x20, { address: 0, dummy: 4 }), bench.status()]).to.eql(['byte-boundary', 0]);
    expect([bench.enabled(0x44, { address: 0x100, write: [0] }), bench.status()]).to.eql(['byte-boundary', 0]);
  });

  it('stays in deep power-down unless ABh ends on a whole byte (11.4)', () => {
    const wakes = (dummy: number) => {
      const bench = new Bench({ part: 'AT25SF161' });
      bench.send(0xb9);
      return [bench.after(US).send(0xab, { dummy }), bench.after(5 * US).send(0x04)];
    };
    expect(wakes(4)).to.eql(['byte-boundary', 'powered-down']);
    expect([0, 8].flatMap(wakes)).to.eql(Array(4).fill(undefined));
  });

  it('has its security registers from 100h on, and reads from one into the next', () => {
    const bench = new Bench({ part: 'AT25SF161' });
    bench.complete(0x42, { address: 0x200, write: [7] });
    expect(bench.frame({ opcode: 0x48, address: 0x1ff, dummy: 8, read: 2 })).to.eql([0xff, 7]);
    bench.enabled(0x44, { address: 0x200 });
    expect(bench.flash.ahead.untilPs - bench.log.last.endPs!).to.equal(15 * MS);
  });

  it('allows in an erase suspend what table 7-1 lists', () => {
    const bench = new Bench({ part: 'AT25SF161' });
    bench.enabled(0x20, { address: 0 });
    bench.send(0x75);
    bench.pause(15 * US);
    const refused = [bench.send(0x50), bench.send(0xb9), bench.enabled(0x42, { address: 0x100, write: [0] })];
    expect(refused).not.to.include(undefined);
    expect(bench.enabled(0x02, { address: 0x10000, write: [0] })).to.equal(undefined);
  });
});

describe('XM25QH16C, unlike W25Q', () => {
  it('leaves ultra-deep power-down on any pulse of CS#, and takes 1 ms over it', () => {
    for (const [waitPs, reason] of [
      [MS - US, 'wait'],
      [MS, undefined],
    ] as const) {
      const bench = new Bench({ part: 'XM25QH16C' });
      bench.send(0xb9);
      expect(bench.after(3 * US).send(0x05)).to.equal('powered-down');
      expect(bench.send(0x79)).to.equal(undefined);
      bench.after(2 * US).send(0x00);
      expect(bench.after(waitPs).send(0x04)).to.equal(reason);
      expect(bench.flash.state.limits.tRES1).to.equal(3 * US);
    }
  });

  it('takes no program in an erase suspend, as bit 5 of its SFDP byte 5Ch says', () => {
    const reasons = ['XM25QH16C', 'W25Q16JV'].map((part) => {
      const bench = new Bench({ part });
      bench.enabled(0x20, { address: 0 });
      bench.send(0x75);
      bench.pause(22 * US);
      return bench.enabled(0x02, { address: 0x10000, write: [0] });
    });
    expect(reasons).to.eql(['suspend-illegal', undefined]);
  });

  it('needs 28 µs after a reset only if that stops a write', () => {
    const reasons = [false, true].map((writes) => {
      const bench = new Bench({ part: 'XM25QH16C' });
      if (writes) bench.enabled(0x02, { address: 0, write: [0] });
      for (const opcode of [0x66, 0x99]) bench.send(opcode);
      return bench.after(US).send(0x04);
    });
    expect(reasons).to.eql([undefined, 'wait']);
  });

  it('programs with 33h, gives FFh after its unique ID, and forgets the wrap length as it enters QPI', () => {
    const bench = new Bench({ part: 'XM25QH16C', status: QE });
    bench.complete(0x33, { lanes: '1-4-4', address: 0, write: pattern(16) });
    expect(bench.frame({ opcode: 0x4b, dummy: 32, read: 10 }).slice(8)).to.eql([0xff, 0xff]);
    bench.send(0x77, { lanes: '1-4-4', address: 0, write: [0x20] });
    bench.send(0x38);
    expect(bench.frame({ opcode: 0x0c, address: 0, dummy: 2, read: 16 })).to.eql([...pattern(8), ...pattern(8)]);
  });
});
