import { expect } from 'chai';
import type { Frame } from '../../src/model/frame.js';
import { drivenLanes, drivenValue, IO, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT, unknownOf } from '../../src/model/pins.js';
import { DTR_DUAL, DTR_QUAD, DTR_READS, MACRONIX, WINBOND } from '../helpers/dtr-reads.js';
import { beatsOf, doubled, flashOf, Host, NS, released, type HostFrame, type HostTiming } from '../helpers/host.js';
import { harnessFor, live, PATTERN, trace, type Setup } from './bench.js';

const SETUP: Setup = { ...WINBOND, image: PATTERN };
const QUAD: HostFrame = { ...DTR_QUAD, address: 0x15a, read: 8 };

const timed = (timing: Partial<HostTiming>, setup: Setup = {}) =>
  live({ ...SETUP, ...setup }, (host) => host.frame({ ...QUAD, timing }));

describe('the checks of a DTR read', () => {
  it('hold the lanes to 1 ns of setup and 2 ns of hold at both edges', () => {
    const limits: [keyof HostTiming, number, number, string, string][] = [
      ['setup', 1000, 999, 'tDVCH', 'before a rising'],
      ['fallSetup', 1000, 999, 'tDVCH', 'before a falling'],
      ['fallSetup', 8000, 8001, 'tCHDX', 'after a rising'],
      ['setup', 8000, 8001, 'tCHDX', 'after a falling'],
    ];
    for (const [interval, legal, short, rule, words] of limits) {
      expect(timed({ [interval]: legal }).rules, words).to.eql([]);
      expect(timed({ [interval]: short }).rules, words).to.eql([rule]);
      expect(timed({ [interval]: short }).text).to.include(words);
    }
  });

  it('report a lane that floats at a falling edge alone', () => {
    const { rules, text } = live(SETUP, (host) => {
      const header = doubled(beatsOf([0, 0, 0, 0xff], 4));
      header[1].fall = { drive: 0xf, value: 0, x: 4 };
      host.clocks([...beatsOf([0xed], 1), ...header, ...released(8)]);
    });
    expect(rules).to.eql(['floating-pin']);
    expect(text).to.include('IO2 was X when the flash sampled the address');
  });

  it('let the host release the lanes after M7-4 only where M3-0 do not count', () => {
    const rulesOn = (setup: Setup): string[] =>
      live(setup, (host) => {
        host.pullUps = 0;
        const header = doubled([...beatsOf([0, 0, 0], 4), { drive: 0xf, value: 0 }, ...released(1)]);
        host.clocks([...beatsOf([0xed], 1), ...header, ...released(8)]);
      }).rules;
    expect([WINBOND, MACRONIX].map(rulesOn)).to.eql([[], ['floating-pin']]);
  });

  it('give a bit half a period, whichever edge --sample names', () => {
    for (const sample of ['rising', 'falling'] as const) {
      expect(timed({}, { sample, boardDelayPs: 4000 }).rules).to.eql([]);
      expect(timed({}, { sample, boardDelayPs: 4001 }).rules).to.eql(['tCLQV']);
    }
    expect(timed({ high: 8 * NS, low: 12 * NS }, { sample: 'rising', boardDelayPs: 2001 }).rules).to.eql(['tCLQV']);
    expect(timed({ high: 12 * NS, low: 8 * NS }, { sample: 'rising', boardDelayPs: 2001 }).rules).to.eql(['tCLQV']);
  });

  it('hold a sample time to the window from tCLQV after one edge until tCLQX after the next', () => {
    const rulesAt = (sample: number): string[] => timed({}, { sample }).rules;
    expect([5999, 6000, 11_500, 11_501].map(rulesAt)).to.eql([['tCLQV'], [], [], ['tCLQX']]);
    expect(timed({}, { sample: 8000 }).readWindow).to.eql({ fromPs: 6000, toPs: 11_500, samplePs: 8000, dtr: true });
  });

  it('end the last bit at CS# in mode 3', () => {
    const rulesWith = (tCHSH: number): string[] =>
      live({ ...SETUP, sample: 9000 }, (host) => {
        host.set({ sclk: 1 }).wait(100 * NS);
        host.frame({ ...QUAD, timing: { tSLCH: 20 * NS, tCHSH } });
      }).rules;
    expect([7500, 7499].map(rulesWith)).to.eql([[], ['tCLQX']]);
  });

  it('limit the clock to 66 MHz, or to what leaves each pulse tCLQV and the board delay', () => {
    expect(timed({ high: 7576, low: 7575 }).rules).to.eql([]);
    expect(timed({ high: 7575, low: 7575 }).rules).to.eql(['fC']);
    expect(timed({}).maxSclk).to.eql({ hz: 66e6, limitedBy: 'fC' });
    expect(timed({}, { boardDelayPs: 4000 }).maxSclk).to.eql({ hz: 50e6, limitedBy: 'tCLQV' });
  });

  it('take a continuous read whose rising edges alone look like an opcode for a read', () => {
    const { rules } = live({ ...SETUP, visibility: { fourState: false, hostDrive: false } }, (host) => {
      host.pullUps = 0;
      host.frame({ ...QUAD, mode: 0xa0 });
      host.frame({ ...QUAD, opcode: undefined, address: 0xb1b2a3, mode: 0xa0 });
      host.frame({ ...QUAD, opcode: undefined });
    });
    expect(rules).to.eql([]);
  });

  it('put a command that DTR continuous read swallowed down to that alone', () => {
    const { findings } = live(SETUP, (host) => {
      host.frame({ ...QUAD, mode: 0xa0 });
      host.frame({ opcode: 0x9f, read: 3 });
    });
    expect(findings.map(({ rule }) => rule)).to.eql(['lost-opcode']);
  });

  it('still hold IO0 alone to tCHDX in a continuous read that the host meant', () => {
    const { rules } = live(SETUP, (host) => {
      host.frame({ ...QUAD, mode: 0xa0 });
      // IO0 is the only lane that changes after a falling edge.
      host.frame({ ...QUAD, opcode: undefined, address: 0x01023e, mode: 0xff, timing: { setup: 9 * NS } });
    });
    expect(rules).to.eql(['tCHDX']);
  });
});

describe('DTR reads in a trace', () => {
  it('are compared on both edges', () => {
    for (const read of DTR_READS) {
      const script = (host: Host): unknown => host.frame({ ...read, address: 0x10, read: 4 });
      expect(trace(SETUP, SETUP, script).rules).to.eql([]);
      for (const flip of [0x80, 0x01]) {
        const image = PATTERN.with(0x13, PATTERN[0x13] ^ flip);
        expect(trace(SETUP, { ...SETUP, image }, script).rules).to.eql(['read-mismatch']);
      }
    }
  });

  it("show another flash's dummy clocks as a shift in clocks", () => {
    const { text } = trace(SETUP, { ...MACRONIX, image: PATTERN }, (host) => host.frame({ ...QUAD, read: 16 }));
    expect(text).to.include('shifted by 2 clocks: it came early');
  });

  /** The answer reaches the probe `delayPs` after each edge of a 62.5 MHz clock. */
  function delayed(delayPs: number, boardDelayPs: number, image: readonly number[], pullUps: number) {
    const flash = flashOf(WINBOND);
    flash.write(0, image);
    const pinsAt = new Map<number, number>();
    const driveAt = new Map<number, number>();
    const step = (timePs: number, pins: number): void => {
      flash.port.step(timePs, pins);
      pinsAt.set(timePs, pins);
      driveAt.set(timePs + delayPs, flash.port.drive);
    };
    const host = new Host({ step }, { high: 8 * NS, low: 8 * NS });
    host.pullUps = pullUps;
    for (const read of [QUAD, { ...QUAD, ...DTR_DUAL }]) host.frame(read);
    const byteCounts: number[] = [];
    const listener = { frame: ({ byteCount }: Frame) => void byteCounts.push(byteCount) };
    const harness = harnessFor({
      ...SETUP,
      listener,
      boardDelayPs,
      sample: boardDelayPs + 7000,
      visibility: { live: false },
    });
    let [pins, drive] = [0, 0];
    for (const timePs of [...new Set([...pinsAt.keys(), ...driveAt.keys()])].sort((a, b) => a - b)) {
      [pins, drive] = [pinsAt.get(timePs) ?? pins, driveAt.get(timePs) ?? drive];
      const free = IO & ~drivenLanes(drive);
      const seen =
        (((pins & free) | drivenValue(drive)) << SEEN_SHIFT) | ((unknownOf(pins) & free) << SEEN_UNKNOWN_SHIFT);
      harness.step(timePs, pins | seen);
    }
    harness.finish(host.nowPs);
    expect(byteCounts).to.eql([8, 8]);
    return [...new Set(harness.findings().flatMap(({ rule, severity }) => (severity === 'note' ? [] : rule)))];
  }

  it('are followed where each bit arrives only after the next edge, if the datasheet and the board allow that', () => {
    const wrong = PATTERN.with(0x15d, PATTERN[0x15d] ^ 1);
    for (const pullUps of [0, IO]) {
      for (const delayPs of [3000, 8500, 10_000]) {
        expect(delayed(delayPs, 4000, PATTERN, pullUps), `${delayPs} ps`).to.eql([]);
        expect(delayed(delayPs, 4000, wrong, pullUps), `${delayPs} ps`).to.eql(['read-mismatch']);
      }
      expect(delayed(10_000, 0, PATTERN, pullUps)).to.include('read-mismatch');
    }
  });
});
