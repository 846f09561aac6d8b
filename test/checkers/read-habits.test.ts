import { expect } from 'chai';
import { FlashHandle } from '../../src/harness/handle.js';
import { Host, MS, type HostFrame } from '../helpers/host.js';
import {
  completed,
  ERASE,
  FAST_READ,
  harnessFor,
  ID,
  live,
  PATTERN,
  QE,
  QUAD_READ,
  READ,
  STATUS,
  trace,
} from './bench.js';

describe('notices on all the reads of a run', () => {
  const noticesOf = (image: number[], ...frames: HostFrame[]) =>
    live({ image, status: QE }, (host) => frames.forEach((frame) => host.frame(frame))).checker.notices();

  it('say that every byte was erased, and whether there is data elsewhere', () => {
    expect(noticesOf([], ID, READ).join()).to.match(/erased.*000100h.*no image/);
    expect(noticesOf([0xff, 1], READ).join()).to.match(/erased.*begins at 000001h/);
  });

  it('do not where a read gave data, none read the array, or the host had erased it', () => {
    expect([noticesOf(PATTERN, { ...READ, address: 0x8000 }, READ), noticesOf([], ID)]).to.eql([[], []]);
    expect(live({}, (host) => [completed(host, ERASE), host.frame(READ)]).checker.notices()).to.eql([]);
  });

  it('do not where the flash sent X, for an address that floated', () => {
    const noticesWith = (pullUps: number) =>
      live({ status: QE }, (host) => {
        host.pullUps = pullUps;
        host.frame({ ...QUAD_READ, lanes: '1-1-4' });
      }).checker.notices();
    expect([0b1111, 0].map((pullUps) => noticesWith(pullUps).join().includes('erased'))).to.eql([true, false]);
  });

  it('say that the reads of one opcode all stop at one place inside a byte', () => {
    const [late, early] = [
      { ...FAST_READ, dummy: 10 },
      { ...QUAD_READ, dummy: 3 },
    ];
    expect(noticesOf(PATTERN, late, READ, late).join()).to.match(
      /^all 2 reads by 0Bh.*2 dummy clocks too many or 6 too few$/,
    );
    expect(noticesOf(PATTERN, early, early).join()).to.match(/^all 2 reads by EBh.*1 too few$/);
  });

  it('do not where the controller has shown that it got the right bytes', () => {
    const prefetching = { ...FAST_READ, extra: 2 };
    const after = (byte: number) => {
      const harness = harnessFor({ image: PATTERN });
      const host = new Host(harness);
      for (let reads = 0; reads < 2; reads++) {
        host.frame({ ...prefetching, address: 0 });
        new FlashHandle(harness).expectRead(0, [byte]);
      }
      return harness.checker.notices().join();
    };
    expect(after(PATTERN[0])).to.equal('');
    expect(after(PATTERN[0] ^ 1)).to.include('stop inside a byte');
  });

  it('do not for a prefetch that is cut here and there', () => {
    const cut = (extra: number) => ({ ...FAST_READ, extra });
    expect([noticesOf(PATTERN, cut(2)), noticesOf(PATTERN, cut(2), cut(3), cut(2))]).to.eql([[], []]);
  });
});

describe('a register read that is cut short', () => {
  it('is a warning even beside whole ones, where a read of the array is none', () => {
    const rules = (frame: HostFrame) =>
      live({}, (host) => [host.frame(frame), host.frame({ ...frame, read: 1, extra: -1 })]).rules;
    expect([rules(STATUS), rules(READ)]).to.eql([['empty-read'], []]);
  });
});

describe('a trace whose first write has no 06h', () => {
  const BOARD = { visibility: { fourState: false, hostDrive: false, measured: true } };
  const judged = (setup: object, status: number, before: HostFrame[] = []) => {
    const { findings, frameClasses } = trace(setup, { status }, (host) => {
      for (const frame of [...before, ERASE, STATUS]) host.frame(frame);
      host.wait(400 * MS).frame(STATUS);
    });
    // The answering flash has no output delay.
    const own = findings.filter(({ rule }) => rule !== 'flash-timing');
    return [...own.map(({ rule, severity }) => `${severity} ${rule}`), frameClasses!.faulty];
  };

  it('is not blamed where the chip goes on to show WIP=1', () => {
    expect(judged(BOARD, 0x2)).to.eql(['note no-write-enable', 0]);
  });

  it('nor where its flag status register shows it busy (N25Q128A table 15)', () => {
    const rules = (status: number) =>
      trace({ ...BOARD, part: 'N25Q128A' }, { status }, (host) => {
        for (const frame of [ERASE, { opcode: 0x70, read: 1 }]) host.frame(frame);
      }).rules;
    expect([rules(0x2), rules(0)]).to.eql([[], ['no-write-enable']]);
  });

  it('keeps a warning in a simulation, whose flash may pay WEL no heed', () => {
    expect(judged({}, 0x2)).to.eql(['warning no-write-enable', 1]);
  });

  it('is blamed where the chip stays idle, or WEL was known to be 0', () => {
    expect(judged(BOARD, 0)).to.eql(['error no-write-enable', 1]);
    expect(judged({ ...BOARD, status: 0 }, 0x2)[0]).to.equal('error no-write-enable');
    expect(judged(BOARD, 0, [STATUS])).to.eql(['error no-write-enable', 1]);
  });
});
