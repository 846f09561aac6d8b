/** Where MX25L3233F (revision 1.6), MX25L12833F (1.0) and MX25R1635F (1.5) differ from MX25L12845G. */
import { expect } from 'chai';
import { enabled, live, STATUS, type Script } from '../../checkers/bench.js';
import { MS, NS, US, type HostFrame } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';

const QE = 0x40;

describe('MX25L12833F', () => {
  const part = 'MX25L12833F';

  it('takes the dummy cycles and the clock limit of every fast read from DC (table 10)', () => {
    const bench = new Bench({ part });
    bench.flash.write(0, pattern(2));
    const columns: [HostFrame, number[], number[]][] = [
      [{ opcode: 0x0b }, [8, 6, 8, 10], [104, 104, 104, 133]],
      [{ opcode: 0x3b, lanes: '1-1-2' }, [8, 6, 8, 10], [104, 104, 104, 133]],
      [{ opcode: 0x6b, lanes: '1-1-4' }, [8, 6, 8, 10], [104, 84, 104, 133]],
      [{ opcode: 0xbb, lanes: '1-2-2' }, [4, 6, 8, 10], [84, 104, 104, 133]],
      [{ opcode: 0xeb, lanes: '1-4-4' }, [6, 4, 8, 10], [84, 66, 104, 133]],
    ];
    for (const dc of [0, 1, 2, 3]) {
      bench.complete(0x01, { write: [QE, (dc << 6) | 7] });
      for (const [frame, cycles, mhz] of columns) {
        const data = bench.frame({ ...frame, address: 0, dummy: cycles[dc], read: 2 });
        expect([data, bench.flash.state.limits.clocks[frame.opcode!].hz]).to.eql([pattern(2), mhz[dc] * 1e6]);
      }
    }
  });

  it('has 8 Kbit of secured OTP, of which 2Fh locks the first half (table 3)', () => {
    const bench = new Bench({ part });
    bench.complete(0x2f);
    bench.send(0xb1);
    expect([0x1ff, 0x200].map((address) => bench.complete(0x02, { address, write: [1] }))).to.eql([
      'otp-locked',
      undefined,
    ]);
    expect(bench.frame({ opcode: 0x03, address: 0x1ff, read: 2 })).to.eql([0xff, 1]);
  });
});

describe('MX25L3233F', () => {
  const part = 'MX25L3233F';

  it('takes 06h and a program in an erase suspend, and neither in a program suspend (table 12)', () => {
    const after = (opcode: number, write?: number[]): unknown[] => {
      const bench = new Bench({ part });
      bench.enabled(opcode, { address: 0, write });
      bench.send(0x75);
      bench.pause(20 * US);
      return [
        bench.frame({ opcode: 0x2b, read: 1 })[0],
        bench.send(0x06),
        bench.send(0x02, { address: 0x1000, write: [0] }),
      ];
    };
    expect(after(0x20)).to.eql([0x08, undefined, undefined]);
    expect(after(0x02, pattern(256))).to.eql([0x04, 'suspend-illegal', 'suspend-illegal']);
  });

  it('takes no register write in secured OTP mode (10-24), and locks that in tWSR', () => {
    const bench = new Bench({ part });
    bench.send(0xb1);
    expect([bench.enabled(0x01, { write: [0] }), bench.enabled(0x2f)]).to.eql(['bad-address', 'bad-address']);
    bench.send(0xc1);
    bench.enabled(0x2f);
    expect(bench.flash.ahead.untilPs - bench.log.last.endPs!).to.equal(MS);
  });

  it('sets its burst length with one byte after 77h (10-14)', () => {
    const bench = new Bench({ part, status: QE });
    bench.flash.write(0, pattern(9));
    bench.send(0x77, { write: [0] });
    const data = bench.frame({ opcode: 0xeb, lanes: '1-4-4', address: 7, mode: 0, dummy: 4, read: 2 });
    expect(data).to.eql([pattern(8)[7], pattern(8)[0]]);
  });
});

describe('MX25R1635F', () => {
  const part = 'MX25R1635F';
  const slow = (mhz: number, script: Script): Script => {
    return (host) => (Object.assign(host.timing, { high: 5e5 / mhz, low: 5e5 / mhz }), script(host));
  };
  const quadRead = (mode: number): Script => {
    return (host) => host.frame({ opcode: 0xeb, lanes: '1-4-4', address: 0, mode, dummy: 4, read: 2 });
  };

  it('allows quad reads only 8 MHz and no enhance mode until it is in high-performance mode (table 17, 10-17)', () => {
    const rules = (status: number, mhz: number, mode = 0): string[] =>
      live({ part, status }, slow(mhz, quadRead(mode))).rules;
    expect([rules(QE, 8), rules(QE, 10), rules(QE, 8, 0xa5)]).to.eql([[], ['fC'], ['unspecified-value']]);
    expect(rules(0x020000 | QE, 50, 0xa5)).to.eql([]);
  });

  it('switches mode in tWMS, but takes tW for any other write (10-9)', () => {
    const bench = new Bench({ part, busy: 'max' });
    const times = [
      [0, 0, 2],
      [0, 0, 2],
      [0, 0x40, 0],
      [QE, 0x40, 2],
    ].map((write) => {
      bench.enabled(0x01, { write });
      const ps = bench.flash.ahead.untilPs - bench.log.last.endPs!;
      bench.pause(30 * MS);
      return ps;
    });
    expect(times).to.eql([20 * US, 20 * MS, 20 * MS, 30 * MS]);
    expect(bench.frame({ opcode: 0x15, read: 2 })).to.eql([0x40, 2]);
  });

  it('wakes on a pulse of CS#, and decodes nothing until then (10-24)', () => {
    const wakes = (waitPs: number): string[] =>
      live(
        { part },
        slow(20, (host) => {
          host.frame({ opcode: 0xb9, timing: { tSHSL: 40 * US } });
          host
            .set({ cs: 0 })
            .wait(20 * NS)
            .set({ cs: 1 })
            .wait(waitPs)
            .frame(STATUS);
          enabled(host, { opcode: 0x04 });
        }),
      ).rules;
    expect([wakes(35 * US), wakes(34 * US)[0]]).to.eql([[], 'tRES1']);
    const bench = new Bench({ part, start: ['powered-down'] });
    bench.frame({ opcode: 0xab, dummy: 24, read: 1 });
    expect(bench.host.unknown).to.eql([0xff]);
  });
});
