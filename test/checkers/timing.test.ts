import { expect } from 'chai';
import { TIMING_RULE_NAMES } from '../../src/checkers/catalogue.js';
import { beatsOf, NS, released, US, type Host, type HostFrame } from '../helpers/host.js';
import {
  enabled,
  FAST_READ,
  ID,
  live,
  PROGRAM,
  QE,
  QUAD_READ,
  READ,
  SRP0,
  STATUS,
  writeStatus,
  type Script,
  type Setup,
} from './bench.js';
import { after, ALSO_RAISED, atPeriod, COLUMNS, periodOf, TIMING_EXAMPLES } from './timing-examples.js';

describe('timing rules', () => {
  for (const { title, setup: usual, limits } of COLUMNS) {
    for (const rule of TIMING_RULE_NAMES) {
      const { script, setup, upper } = TIMING_EXAMPLES[rule];
      const limitPs = limits[rule];
      if (limitPs === undefined) {
        it(`${title} has no ${rule}, and says so`, () => {
          expect(live(usual, (host) => host.frame(READ)).notChecked[rule]).to.match(/has no|gives no/);
        });
        continue;
      }
      it(`${rule} of ${title} passes at ${limitPs} ps and fails 1 ps past it`, () => {
        const run = (ps: number) => live({ ...usual, ...setup?.(ps, usual) }, (host) => script(host, ps));
        const also = ALSO_RAISED[rule] ?? [];
        const good = run(limitPs);
        expect(good.rules).to.eql(also);
        expect(good.margins[rule]).to.include({ worstPs: limitPs, limitPs, slackPs: 0 });
        const measuredPs = limitPs + (upper ? 1 : -1);
        const bad = run(measuredPs);
        expect(bad.rules).to.eql([...also, rule]);
        expect(bad.findings.at(-1)).to.include({
          measuredPs,
          limitPs,
          severity: rule === 'tSHQZ' ? 'warning' : 'error',
        });
        expect(bad.margins[rule].slackPs).to.equal(-1);
      });
    }
  }
});

describe('the clock limit in force', () => {
  const QPI_READ: HostFrame = { ...READ, opcode: 0x0b, lanes: '4-4-4' };
  const readParameters = (value: number) => (host: Host) =>
    host.frame({ opcode: 0xc0, lanes: '4-4-4', write: [value << 4] });
  const highPerformance: Script = (host) => host.send(0xa3, 0, 0, 0);
  const qpi = (part: string, temp = 85): Setup => ({ part, temp, start: ['qpi'] });
  const cases: [string, Setup, Script | undefined, HostFrame, string, number][] = [
    ['9Fh on GD25Q127C', {}, undefined, ID, 'fR', 80],
    ['9Fh on GD25B128E', { part: 'GD25B128E' }, undefined, ID, 'fC', 104],
    ['05h on GD25B32C', { part: 'GD25B32C' }, undefined, STATUS, 'fR', 80],
    ['EBh on GD25Q127C', { status: QE }, undefined, QUAD_READ, 'fC', 104],
    ['EBh on GD25Q127C at 2.7 V', { status: QE, vcc: 2.7 }, undefined, QUAD_READ, 'fC', 80],
    [
      'continuous EBh at 2.7 V',
      { start: ['xip-quad'], vcc: 2.7 },
      undefined,
      { ...QUAD_READ, opcode: undefined },
      'fC',
      80,
    ],
    ['EBh on GD25B32C', { part: 'GD25B32C' }, undefined, QUAD_READ, 'fC', 104],
    ['EBh on GD25B32C after A3h', { part: 'GD25B32C' }, highPerformance, QUAD_READ, 'fC', 120],
    ['EBh on GD25B32C at 2.7 V and 105 °C', { part: 'GD25B32C', vcc: 2.7, temp: 105 }, undefined, QUAD_READ, 'fC', 70],
    ['QPI 0Bh on GD25LE256D', qpi('GD25LE256D'), undefined, { ...QPI_READ, dummy: 4 }, 'fC', 80],
    ['QPI 0Bh on GD25LE256D with P5-4=01', qpi('GD25LE256D'), readParameters(1), { ...QPI_READ, dummy: 6 }, 'fC', 108],
    ['the same at 125 °C', qpi('GD25LE256D', 125), readParameters(1), { ...QPI_READ, dummy: 6 }, 'fC', 80],
    ['QPI 0Bh on GD25LB16E with P5-4=01', qpi('GD25LB16E'), readParameters(1), { ...QPI_READ, dummy: 4 }, 'fC', 80],
    ['QPI 0Bh on GD25LB16E with P5-4=11', qpi('GD25LB16E'), readParameters(3), { ...QPI_READ, dummy: 8 }, 'fC', 133],
  ];
  for (const [title, setup, prepare, frame, rule, mhz] of cases) {
    it(`is ${mhz} MHz for ${title}`, () => {
      const run = (ps: number) =>
        live({ ...setup, sample: 'falling' }, (host) => {
          prepare?.(host);
          host.frame({ ...frame, timing: atPeriod(ps) });
        });
      expect(run(periodOf(mhz)).rules).to.eql([]);
      expect(run(periodOf(mhz) - 1).rules).to.eql([rule]);
    });
  }

  it('changes when a status write sets DC, and the help says so', () => {
    const fast = (host: Host) => host.frame({ ...FAST_READ, timing: atPeriod(8 * NS) });
    const setup: Setup = { part: 'GD25B128E', sample: 'falling' };
    expect(live(setup, fast).findings.find(({ rule }) => rule === 'fC')?.help).to.include('set DC=1');
    expect(live(setup, (host) => [writeStatus(host, 0x11, 0x01), fast(host)]).rules).to.eql([]);
  });

  it("holds for the opcode's own clocks, the first period too", () => {
    const { rules, findings } = live({}, (host) => {
      beatsOf([0x03, 0, 0, 0, 0], 1).forEach((io, clock) => {
        const halfPs = clock < 2 ? 6 * NS : 20 * NS;
        host.set({ cs: 0, sclk: 0, io }).wait(halfPs).set({ sclk: 1 }).wait(halfPs);
      });
      host.set({ cs: 1, sclk: 0 });
    });
    expect(rules).to.eql(['fR']);
    expect(findings[0]).to.include({ count: 1, measuredPs: 12 * NS });
  });

  it('is the highest of the part for a frame too short to hold an opcode', () => {
    const run = (ps: number) => live({}, (host) => host.clocks(beatsOf([3], 1).slice(0, 5), atPeriod(ps))).rules;
    expect(run(periodOf(104))).to.eql([]);
    expect(run(periodOf(104) - 1)).to.eql(['fC']);
  });
});

describe('edges that meet', () => {
  for (const spiMode of [0, 3] as const) {
    it(`SCLK and CS# rising together is tCHSH at 0 alone, in mode ${spiMode}`, () => {
      const { findings } = live({}, (host) => {
        if (spiMode === 3) host.set({ sclk: 1 }).wait(50 * NS);
        enabled(host, { ...PROGRAM, timing: { tCHSH: 0 } });
      });
      expect(findings.map(({ rule, measuredPs }) => [rule, measuredPs])).to.eql([['tCHSH', 0]]);
    });
  }

  it('a rising SCLK as CS# falls is tSLCH at 0, and the shifted opcode follows from it', () => {
    const { findings, text } = live({}, (host) => host.frame({ ...FAST_READ, timing: { tSLCH: 0 } }));
    expect(findings.map(({ rule, measuredPs }) => [rule, measuredPs])).to.eql([['tSLCH', 0]]);
    expect(text).to.include('unknown-opcode');
  });

  it('data that changes on the rising edge is tCHDX at 0, and no tDVCH', () => {
    const { findings } = live({}, (host) => host.frame({ ...READ, timing: { setup: 0 } }));
    expect(findings.map(({ rule, measuredPs }) => [rule, measuredPs])).to.eql([['tCHDX', 0]]);
  });
});

describe('setup and hold', () => {
  /** Flips one lane 1 ns before one rising edge of EBh. */
  const flip = (clock: number, lane: number) =>
    live({ status: QE }, (host) => {
      [...beatsOf([0xeb], 1), ...beatsOf([0, 0, 0, 0], 4), ...released(6)].forEach((io, index) => {
        const other = { drive: io.drive | lane, value: (io.value | (15 & ~io.drive)) ^ lane };
        host.set({ cs: 0, sclk: 0, io: index === clock ? other : io }).wait(9 * NS);
        host
          .set({ io })
          .wait(NS)
          .set({ sclk: 1 })
          .wait(10 * NS);
      });
      host.set({ cs: 1, sclk: 0 });
    }).rules;

  it('hold for every lane of the address and the mode bits', () => {
    for (const lane of [1, 2, 4, 8]) for (const clock of [8, 13, 14]) expect(flip(clock, lane)).to.eql(['tDVCH']);
  });

  it('do not hold for lanes and clocks that the flash does not sample', () => {
    for (const lane of [2, 4, 8]) expect(flip(3, lane)).to.eql([]);
    expect(flip(17, 1)).to.eql([]);
  });
});

describe('the read window', () => {
  const at50MHz = (setup: Setup) =>
    live({ part: 'GD25B128E', boardDelayPs: 4 * NS, ...setup }, (host) => host.frame(FAST_READ));

  it('opens after tCLQV and closes tCLQX after the next edge, both moved by the board delay', () => {
    const { rules, readWindow, margins } = at50MHz({ sample: 'falling' });
    expect(rules).to.eql([]);
    expect(readWindow).to.eql({ fromPs: 11_000, toPs: 25_200, samplePs: 20_000 });
    expect([margins.tCLQV.slackPs, margins.tCLQX.slackPs]).to.eql([9000, 5200]);
    for (const [sample, raised] of [
      [10_999, ['tCLQV']],
      [11_000, []],
      [25_200, []],
      [25_201, ['tCLQX']],
    ] as const) {
      expect(at50MHz({ sample }).rules).to.eql(raised);
    }
  });

  it('is only a warning where the sample point is not declared', () => {
    const { findings, notChecked, text } = at50MHz({});
    expect(findings.map(({ rule, severity }) => [rule, severity])).to.eql([['tCLQV', 'warning']]);
    expect(text).to.include('--sample');
    expect(notChecked.tCLQX).to.include('--sample');
  });

  it('ends with CS# for the last bit in mode 3', () => {
    const run = (tCHSH: number) =>
      live({ sample: 20 * NS }, (host) =>
        host
          .set({ sclk: 1 })
          .wait(50 * NS)
          .frame({ ...READ, timing: { tCHSH } }),
      ).rules;
    expect(run(9 * NS)).to.eql([]);
    expect(run(9 * NS - 1)).to.eql(['tCLQX']);
  });

  it('limits the highest SCLK, as do the commands and the duty cycle', () => {
    expect(at50MHz({ sample: 'rising' }).maxSclk).to.eql({ hz: 45_454_545, limitedBy: 'tCLQV' });
    expect(at50MHz({ sample: 'falling' }).maxSclk).to.eql({ hz: 90_909_090, limitedBy: 'tCLQV' });
    expect(live({ sample: 'falling' }, (host) => [host.frame(FAST_READ), host.frame(READ)]).maxSclk).to.eql({
      hz: 80e6,
      limitedBy: 'fR',
    });
    const lopsided = live({}, (host) => host.frame({ opcode: 0x06, timing: { high: 9 * NS, low: 31 * NS } }));
    expect(lopsided.maxSclk).to.eql({ hz: 50e6, limitedBy: 'tCLH' });
  });
});

describe('side pins and waits', () => {
  it('ABh in standby and no wait is a warning, and the command runs', () => {
    const { findings, coverage } = live({}, (host) => after(host, US, [0xab]));
    expect(findings.map(({ rule, severity }) => [rule, severity])).to.eql([['tRES1', 'warning']]);
    expect(coverage.commands['SPI 03h read']).to.equal(1);
  });

  it('a command while RESET# is low is tRHSL', () => {
    const { rules, text } = live({}, (host) =>
      host
        .set({ reset: 0 })
        .wait(10 * US)
        .frame(READ),
    );
    expect(rules).to.eql(['tRHSL']);
    expect(text).to.include('while RESET# was low');
  });

  it('IO3 is judged as RESET# where HOLD/RST makes it so', () => {
    const pulse = (ps: number) => (host: Host) =>
      host
        .set({ io: { drive: 8, value: 0 } })
        .wait(ps)
        .set({ io: released(1)[0] });
    expect(live({ status: 1 << 23 }, pulse(US - 1)).rules).to.eql(['tRLRH']);
    expect(live({ status: 1 << 23 }, pulse(US)).rules).to.eql([]);
    expect(live({}, pulse(US - 1)).rules).to.eql([]);
  });

  it('WP# that rises inside a status write has a negative setup time', () => {
    const { findings } = live({ status: SRP0 }, (host) => {
      host.idle = { drive: 4, value: 0 };
      host.send(0x06);
      host.clocks([...beatsOf([0x01], 1), ...beatsOf([SRP0], 1).map(({ value }) => ({ drive: 5, value: value | 4 }))]);
    });
    expect(findings.find(({ rule }) => rule === 'tWHSL')?.measuredPs).to.equal(-160 * NS);
  });

  it('SCLK may do anything while HOLD# is low', () => {
    const { rules, flash } = live({}, (host) => {
      beatsOf([0x06], 1).forEach(({ value }, clock) => {
        host.set({ cs: 0, sclk: 0, io: { drive: 9, value: value | 8 } }).wait(10 * NS);
        if (clock === 4) {
          host.set({ io: { drive: 9, value } }).wait(10 * NS);
          for (const sclk of [1, 0, 1, 0] as const) host.set({ sclk, io: { drive: 9, value: sclk } }).wait(NS);
          host
            .wait(10 * NS)
            .set({ io: { drive: 9, value: value | 8 } })
            .wait(10 * NS);
        }
        host.set({ sclk: 1 }).wait(10 * NS);
      });
      host.set({ cs: 1, sclk: 0 });
    });
    expect(rules).to.eql([]);
    expect(flash.wel).to.equal(true);
  });
});

describe('a coarse resolution', () => {
  const run = (resolutionPs: number) => live({ visibility: { resolutionPs } }, (host) => after(host, 10 * NS, [0x04]));

  it('forgives what sampling could explain, and marks the margin', () => {
    expect(run(10 * NS).rules).to.eql([]);
    expect(run(10 * NS).margins.tSHSL).to.include({ slackPs: -10 * NS, withinResolution: true });
    expect(run(10 * NS - 1).rules).to.eql(['tSHSL']);
  });

  it('still names a spike on CS# that splits a frame', () => {
    for (const resolutionPs of [0, 10 * NS]) {
      const { rules, text } = live({ visibility: { resolutionPs } }, (host) =>
        after(host, 10 * NS, [0x03], { write: [0, 1, 0] }),
      );
      expect(rules).to.eql(['tSHSL']);
      expect(text).to.include('00h is not a command');
    }
  });

  it('does not pass a limit that it is too coarse to judge', () => {
    const { margins, notChecked, unseen } = run(10 * NS);
    expect(margins).not.to.have.property('tDVCH');
    expect(notChecked.tDVCH).to.include('too coarse');
    expect(unseen).to.include('tDVCH');
    expect(run(4 * NS).margins.tDVCH.slackPs).to.equal(8 * NS);
  });
});
