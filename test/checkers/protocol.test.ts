import { expect } from 'chai';
import { RULE_NAMES, TIMING_RULE_NAMES } from '../../src/checkers/catalogue.js';
import { commonParts } from '../../src/model/parts/index.js';
import { CS_N, SCLK } from '../../src/model/pins.js';
import { beatsOf, Host, NS, released, US } from '../helpers/host.js';
import {
  completed,
  enabled,
  ERASE,
  FAST_READ,
  harnessFor,
  ID,
  live,
  PATTERN,
  PROGRAM,
  QE,
  QUAD_READ,
  READ,
  STATUS,
  trace,
  type Script,
  type Setup,
} from './bench.js';
import { FIELD_FAULTS } from './field-faults.js';
import { PROTOCOL_EXAMPLES, raw, unknown } from './protocol-examples.js';

const EXAMPLES = [...FIELD_FAULTS, ...PROTOCOL_EXAMPLES];

describe('faults and their legal twins', () => {
  for (const { title, setup = {}, twinSetup = setup, script, rules, says, notes: idle = 0 } of EXAMPLES) {
    it(title, () => {
      const { findings } = live(setup, (host) => script(host, true));
      expect(findings.map(({ rule }) => rule)).to.eql(rules);
      const { message, notes, help, datasheet } = findings.at(-1)!;
      const text = [message, ...notes, help].join('\n');
      for (const words of says) expect(text).to.include(words);
      expect(text).not.to.match(/undefined\)|NaN|Infinity|\[object/);
      expect(datasheet).to.match(/^GD25\w+ datasheet \d/);
      const twin = live(twinSetup, (host) => script(host, false)).findings;
      expect(twin.map(({ rule }) => rule)).to.eql(Array(idle).fill('no-effect'));
    });
  }

  it('fire, with the timing examples, every rule of the catalogue', () => {
    const fired = [
      ...TIMING_RULE_NAMES,
      ...EXAMPLES.flatMap(({ rules }) => rules),
      ...live({}, (host) => host.send(0x7a)).findings.map(({ rule }) => rule),
      ...live({ start: ['xip-quad'] }, (host) => host.send(0xff, 0xff)).findings.map(({ rule }) => rule),
      ...trace({}, { part: 'GD25B32C' }, (host) => host.frame(ID)).findings.map(({ rule }) => rule),
    ];
    // These are fired by accounts.test.ts, makers.test.ts and trace/pads.test.ts.
    // Those of hidden state are fired by state.test.ts.
    fired.push('hidden-state', 'boot-change', 'unfinished-work', 'unreached-flash');
    fired.push('unused-lanes', 'cut-by-reset', 'missing-opcode');
    // Those that only some makers' parts have are fired in model/makers/.
    fired.push('page-crossing', 'partial-byte', 'missing-reset', 'error-pending');
    // Those of a recorded flash are fired by recorded.test.ts.
    fired.push('read-latency', 'no-answer', 'write-refused');
    // Those of the controller's data are fired by data/judge.test.ts.
    fired.push('wrong-data', 'unanswered-read');
    // This one is fired by sweep/eye/eye.test.ts.
    fired.push('wrong-sample');
    expect([...new Set(fired), 'unaccounted-frame', 'undefined-data', 'unspecified-value', 'dead-pad']).to.have.members(
      RULE_NAMES,
    );
  });
});

describe('one cause gives one finding', () => {
  const inQpi: Script = (host) => {
    host.pullUps = 12;
    host.send(0x38);
    for (const frame of [ID, { opcode: 0x06 }, ERASE, PROGRAM, { ...FAST_READ, dummy: 4, read: 8 }, { opcode: 0xff }])
      host.frame({ ...frame, lanes: '4-4-4' });
  };
  const cases: [string, Setup, Script, string, string][] = [
    [
      'a spoilt 06h',
      {},
      (host) => [host.frame({ opcode: 0x06, extra: 1 }), host.frame(PROGRAM)],
      'byte-boundary',
      'no-write-enable',
    ],
    ['a write sent during an erase', {}, (host) => [enabled(host, ERASE), enabled(host, PROGRAM)], 'busy', '02h'],
    [
      'an erase that did not run',
      { image: PATTERN },
      (host) => [host.frame({ ...ERASE, address: 0 }), completed(host, PROGRAM)],
      'no-write-enable',
      'program-over-data',
    ],
    [
      'an ABh that came too early',
      {},
      (host) => [host.send(0xb9), host.send(0xab), host.wait(100 * US).frame(READ)],
      'tDP',
      'powered-down',
    ],
    [
      'a continuous read with QE=0',
      {},
      (host) =>
        [0xeb, undefined, undefined].map((opcode) =>
          host.frame({ ...QUAD_READ, opcode, address: 0x888888, mode: 0xa8, read: 8 }),
        ),
      'quad-disabled',
      'unknown-opcode',
    ],
    [
      'a B7h that did not run',
      { part: 'GD25LE256D' },
      (host) => [host.send(0xb7, 0), enabled(host, { ...ERASE, addressBytes: 4 })],
      'byte-boundary',
      '20h',
    ],
    [
      'a B7h that the part lacks',
      {},
      (host) => [host.send(0xb7), enabled(host, { ...ERASE, addressBytes: 4 })],
      'unknown-opcode',
      '20h',
    ],
    ['a 38h with QE=0', { part: 'GD25LE256D' }, inQpi, 'quad-disabled', 'frame'],
    ['a 38h that the part lacks', { status: QE }, inQpi, 'unknown-opcode', 'frame'],
    [
      'a 06h sent before the last program had ended',
      {},
      (host) => [enabled(host, PROGRAM), host.send(0x06), host.poll(), host.frame({ ...PROGRAM, address: 0 })],
      'busy',
      'no-write-enable',
    ],
    [
      'a 75h in a chip erase',
      {},
      (host) => [enabled(host, { opcode: 0x60 }), host.send(0x75), host.wait(30 * US).frame(READ)],
      'suspend-illegal',
      'busy',
    ],
  ];
  for (const [title, setup, script, rule, consequence] of cases) {
    it(title, () => {
      const { rules, findings } = live(setup, script);
      expect(rules).to.eql([rule]);
      expect(findings[0].notes.find((note) => note.startsWith('as a result'))).to.include(consequence);
    });
  }

  it('but not for an unrelated fault after it', () => {
    const script: Script = (host) => [host.frame({ ...ERASE, address: 0x5000 }), completed(host, PROGRAM)];
    expect(live({ image: PATTERN }, script).rules).to.eql(['no-write-enable', 'program-over-data']);
  });

  it('and a bare 38h is taken for the way into QPI, not for a quad program', () => {
    expect(live({ status: QE }, inQpi).text)
      .to.include('enable QPI on')
      .and.not.include('32h');
  });

  it('nor for a fault on one lane after an ignored 38h', () => {
    const script: Script = (host) => [inQpi(host), host.send(0x12), host.frame(PROGRAM)];
    expect(live({ status: QE }, script).rules).to.eql(['unknown-opcode', 'unknown-opcode', 'no-write-enable']);
  });

  it('nor for the same fault at a later time', () => {
    const script: Script = (host) => {
      for (const opcode of [0xb9, 0xab]) host.send(opcode);
      for (const opcodes of [[0x66, 0x99], [0xb9], [0x06]]) {
        host.wait(100 * US);
        opcodes.forEach((opcode) => host.send(opcode));
      }
    };
    expect(live({}, script).rules).to.eql(['tDP', 'powered-down']);
  });

  it('and a waived cause hides no consequence', () => {
    const { findings } = live({ waivers: [{ rule: 'byte-boundary' }] }, cases[0][2]);
    expect(findings.map(({ rule, waived }) => [rule, waived])).to.eql([
      ['byte-boundary', true],
      ['no-write-enable', false],
    ]);
  });

  it('contention after a lost opcode stays an error, and points to it', () => {
    const { findings } = live({ start: ['xip-quad'] }, (host) => host.send(0x9f, 0, 0, 0));
    expect(findings.map(({ rule, severity }) => `${severity} ${rule}`)).to.eql([
      'warning lost-opcode',
      'error contention',
    ]);
    expect(findings[1].help).to.include('lost-opcode');
  });

  it('a host that never gets out of QPI fails, and one that probes and recovers does not', () => {
    const severities = (script: Script) =>
      live({ part: 'GD25LB16E', start: ['qpi'] }, script).findings.map(({ severity }) => severity);
    expect(severities((host) => [host.frame(STATUS), host.frame(READ)])).to.eql(['warning', 'error']);
    const recovering: Script = (host) => [
      host.send(0xab),
      host.send(0x66),
      host.frame(STATUS),
      host.clocks(beatsOf([0xff], 4)),
      host.frame(READ),
    ];
    expect(severities(recovering)).to.eql(['warning']);
  });
});

describe('ordinary traffic', () => {
  const ones = (clocks: number, drive: number) => Array.from({ length: clocks }, () => ({ drive, value: drive }));
  const traffic: Record<string, Script> = {
    'frames of 0 to 7 clocks, floating or not': (host) => {
      host.pullUps = 0;
      for (let clocks = 0; clocks < 8; clocks++)
        for (const beats of [beatsOf([0x60], 1), released(8)]) host.clocks(beats.slice(0, clocks));
    },
    'reads cut at any clock': (host) => {
      for (let extra = -48; extra < 0; extra++) host.frame({ ...FAST_READ, extra });
    },
    'a run that ends with CS# low': (host) => {
      host.send(0x06);
      for (const io of beatsOf([0x02, 0], 1))
        host
          .set({ cs: 0, sclk: 0, io })
          .wait(10 * NS)
          .set({ sclk: 1 })
          .wait(10 * NS);
    },
    'a stalled SCLK': (host) => host.frame({ ...READ, timing: { low: 900 * US } }),
    'fast SCLK and data for another chip': (host) => {
      host.frame(READ);
      for (let edge = 1; edge <= 40; edge++)
        host.set({ sclk: edge % 2 ? 1 : 0, io: { drive: 15, value: edge & 15 } }).wait(NS);
      host
        .set({ io: released(1)[0] })
        .wait(10 * NS)
        .frame(READ);
    },
    'mode 3': (host) => [host.set({ sclk: 1 }).wait(50 * NS), completed(host, PROGRAM), host.frame(FAST_READ)],
    'SCLK falling as CS# rises': (host) => [(host.timing.tCHSH = 10 * NS), completed(host, PROGRAM), host.frame(READ)],
    'X on the pins before reset': (host) => {
      host.nowPs = 5 * NS;
      for (const pins of [CS_N | SCLK, CS_N | SCLK, CS_N].map(unknown)) raw(host, pins);
      raw(host, CS_N | unknown(SCLK));
      host
        .set({ cs: 1 })
        .wait(50 * NS)
        .frame(READ);
    },
    '05h held until the program ends': (host) => [
      enabled(host, PROGRAM),
      host.frame({ ...STATUS, read: 5000 }),
      host.frame(READ),
    ],
  };
  for (const { name } of commonParts()) {
    for (const [title, script] of Object.entries(traffic)) {
      it(`${name}: ${title}`, () => expect(live({ part: name }, script).findings).to.eql([]));
    }
  }

  for (const start of ['standby', 'powered-down', 'qpi', 'xip-quad', 'xip-dual', 'busy', 'suspended'] as const) {
    it(`all-ones frames to a flash in ${start}`, () => {
      for (const [drive, pullUps] of [
        [15, 15],
        [1, 15],
        [13, 0],
      ]) {
        const { findings } = live({ part: 'GD25LB16E', start: [start] }, (host) => {
          host.pullUps = pullUps;
          for (const clocks of [20, 16, 10, 8]) host.clocks(ones(clocks, drive));
        });
        const overlaps = start.startsWith('xip') ? ['note blind-overlap'] : [];
        expect(findings.map(({ rule, severity }) => `${severity} ${rule}`)).to.eql(overlaps);
      }
    });
  }

  it("16 clocks of ones in continuous read, where two states show the flash's data on IO0", () => {
    const rules = (lowClock: number) =>
      live({ start: ['xip-quad'], visibility: { fourState: false, hostDrive: false } }, (host) =>
        host.clocks(ones(16, 15).map((beat, clock) => (clock === lowClock ? { ...beat, value: 0 } : beat))),
      ).rules;
    // EBh's data begins with clock 12. Before that, a 0 is the host's, which makes this a read at FFFFFFh.
    expect([rules(12), rules(11)]).to.eql([[], ['address-wrap']]);
  });

  it("a two-state simulator's start: CS# at 0, then CS# and SCLK rising together in reset", () => {
    const harness = harnessFor({ status: QE, visibility: { fourState: false } });
    harness.step(0, 1 << 6);
    const host = new Host({ step: (timePs, pins) => harness.step(timePs + NS, pins) }, { spiMode: 3 });
    host.nowPs = 5 * NS;
    host.frame({ opcode: 0x06 });
    expect(harness.findings()).to.eql([]);
  });

  it('continuous reads whose address spells a command on IO0', () => {
    const { findings } = live({ start: ['xip-quad'] }, (host) => {
      for (const address of [0x001000, 0x000001, 0x100111])
        host.frame({ ...QUAD_READ, opcode: undefined, address, mode: 0xa5 });
      host.frame({ ...QUAD_READ, opcode: undefined, address: 0x001000, mode: 0 });
    });
    expect(findings).to.eql([]);
  });

  it('commands that are ignored with no harm are notes', () => {
    const { findings } = live({}, (host) => [host.send(0x75), host.send(0x7a), enabled(host, ERASE), host.send(0xab)]);
    expect(findings.map(({ rule, severity }) => `${severity} ${rule}`)).to.eql(Array(3).fill('note no-effect'));
  });
});
