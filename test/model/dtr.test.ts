import { expect } from 'chai';
import { FlashDevice } from '../../src/model/device/flash-device.js';
import type { FlashConfig } from '../../src/model/config.js';
import { CS_N, drivenLanes, drivenValue, IO, RESET_N, SCLK } from '../../src/model/pins.js';
import { DTR_DUAL, DTR_FAST, DTR_QUAD, DTR_READS, MACRONIX, WINBOND } from '../helpers/dtr-reads.js';
import { beatsOf, doubled, flashOf, NS, released } from '../helpers/host.js';
import { Bench, hex, pattern } from './bench.js';

const ADDRESS = 0x123456;

/** Takes a hex digit for IO3-0 at each edge, rising first, or "." for all high. Gives what the flash drives after each. */
function drawn(config: FlashConfig, edges: string): string {
  const flash = flashOf(config);
  flash.write(ADDRESS, [0xc6, 0x9a]);
  flash.port.step(0, CS_N | RESET_N | IO);
  const drives = [...edges.replaceAll(' ', '')].map((digit, edge) => {
    const pins = RESET_N | (digit === '.' ? IO : parseInt(digit, 16));
    flash.port.step((edge + 1) * 10 * NS, pins | (edge % 2 ? SCLK : 0));
    flash.port.step((edge + 1.5) * 10 * NS, pins | (edge % 2 ? 0 : SCLK));
    return drivenLanes(flash.port.drive) ? drivenValue(flash.port.drive).toString(16) : '.';
  });
  return drives.join('');
}

const idle = (clocks: number): string => '..'.repeat(clocks);
const onIo0 = (bits: string): string => bits.replaceAll('0', 'e').replaceAll('1', 'f');
const opcode = (bits: string): string => onIo0(bits.replace(/./g, '$&$&'));

describe('DTR reads', () => {
  // The figures number clocks from 0. The first data follows the falling edge of the clock given here.
  const figures: [string, FlashConfig, string, number, string][] = [
    ['W25Q128JV-DTR figure 17a', WINBOND, opcode('00001101') + onIo0('000100100011010001010110'), 25, '22000220'],
    ['W25Q128JV-DTR figure 23a', WINBOND, `${opcode('10111101')} 0102 0310 1112 3333`, 19, '30122122'],
    ['W25Q128JV-DTR figure 27a', WINBOND, `${opcode('11101101')} 123456 ff`, 18, 'c69a'],
    ['W25Q128JV-DTR figure 27c', { ...WINBOND, start: ['qpi'] }, 'ee dd 123456 ff', 12, 'c69a'],
    ['W25Q128JV-DTR figure 17b', { ...WINBOND, start: ['qpi'] }, '00 dd 123456', 12, 'c69a'],
    ['MX25L12845G figure 37', MACRONIX, `${opcode('11101101')} 123456 ff`, 16, 'c69a'],
    ['MX25L12845G figure 38', { ...MACRONIX, start: ['qpi'] }, 'ee dd 123456 ff', 10, 'c69a'],
  ];
  for (const [figure, config, sent, clock, data] of figures) {
    it(`are framed as in ${figure}`, () => {
      const expected = `${idle(clock)}.${data}`;
      expect(drawn(config, sent.replaceAll(' ', '').padEnd(expected.length, '.'))).to.equal(expected);
    });
  }

  const filled = (config: FlashConfig): Bench => {
    const bench = new Bench(config);
    bench.flash.write(0, pattern(256));
    return bench;
  };

  for (const read of DTR_READS) {
    it(`${hex(read.opcode!)} counts whole bytes in modes 0 and 3, and FlashDevice can send it`, () => {
      for (const sclk of [0, 1] as const) {
        const bench = filled(WINBOND);
        bench.host.set({ sclk }).wait(100 * NS);
        expect(bench.frame({ ...read, address: 0x21, read: 5 })).to.eql(pattern(256).slice(0x21, 0x26));
        expect([...bench.log.last.data]).to.eql(pattern(256).slice(0x21, 0x26));
        bench.frame({ ...read, address: 0x21, read: 5, extra: -1 });
        expect(bench.log.last.byteCount).to.equal(4);
      }
      const device = new FlashDevice(WINBOND);
      device.backDoor.write(ADDRESS, [1, 0x80, 0x5a]);
      expect([...device.send(read.opcode!, { address: ADDRESS, read: 3 }).data]).to.eql([1, 0x80, 0x5a]);
    });
  }

  it("go without their opcode by each maker's rule, which for Macronix needs the falling edge", () => {
    const cases: [FlashConfig, typeof DTR_QUAD, number, number][] = [
      [WINBOND, DTR_QUAD, 0xa0, 0xb0],
      [WINBOND, DTR_DUAL, 0x20, 0x30],
      [MACRONIX, { ...DTR_QUAD, dummy: 5 }, 0xa5, 0xa4],
    ];
    for (const [config, read, stays, leaves] of cases) {
      const bench = filled(config);
      bench.frame({ ...read, address: 0, mode: stays, read: 1 });
      const next = { ...read, opcode: undefined, address: 9, read: 2 };
      expect(bench.frame({ ...next, mode: leaves })).to.eql(pattern(11).slice(9));
      expect(bench.flash.state.continuous).to.equal(undefined);
    }
  });

  it('leave continuous read at FFh on IO0, but not if CS# rises before the last mode bits', () => {
    const bench = filled(WINBOND);
    bench.frame({ ...DTR_QUAD, address: 0, mode: 0xa0, read: 1 });
    bench.host.clocks(doubled(beatsOf([0, 0, 0, 0xff], 4)), { tCHSH: 8 * NS });
    expect(bench.flash.state.continuous?.opcode).to.equal(0xed);
    bench.host.send(0xff);
    expect([bench.flash.state.continuous, bench.log.last.allOnes]).to.eql([undefined, true]);
  });

  it('take the dummy clocks that DC1-0 select on MX25L12845G, and wrap with 0Eh on W25Q128JV-IM', () => {
    [6, 6, 8, 10].forEach((cycles, dc) => {
      const bench = filled({ ...MACRONIX, status: MACRONIX.status | (dc << 14) });
      expect(bench.frame({ ...DTR_QUAD, address: 1, dummy: cycles - 1, read: 2 })).to.eql(pattern(3).slice(1));
    });
    const wrapped = filled({ ...WINBOND, start: ['qpi'] }).frame({
      opcode: 0x0e,
      dtr: true,
      address: 6,
      dummy: 8,
      read: 4,
    });
    expect(wrapped).to.eql([6, 7, 0, 1].map((address) => pattern(8)[address]));
  });

  it('do not wrap on MX25L12845G, as EBh does even in the secured OTP', () => {
    const bench = filled(MACRONIX);
    bench.flash.writeSecurity(0, 0, pattern(16));
    bench.send(0xc0, { write: [0] });
    bench.send(0xb1);
    const read = { ...DTR_QUAD, address: 7, read: 2 };
    expect(bench.frame({ ...read, dummy: 5 })).to.eql(pattern(9).slice(7));
    expect(bench.frame({ ...read, opcode: 0xeb, dtr: false, dummy: 4 })).to.eql([pattern(8)[7], pattern(8)[0]]);
  });

  it('return X where the address was X at a falling edge alone', () => {
    const { host } = filled(WINBOND);
    const address = doubled(beatsOf([0, 0, 0], 1));
    address[5].fall = { drive: 1, value: 0, x: 1 };
    const seen = host.clocks([...beatsOf([DTR_FAST.opcode!], 1), ...address, ...released(7)]);
    expect(seen.at(-1)! >> 4).to.equal(2);
  });
});
