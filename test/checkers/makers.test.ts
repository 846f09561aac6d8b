import { expect } from 'chai';
import { RULES } from '../../src/checkers/catalogue.js';
import { MS, NS, US, type Host, type HostFrame } from '../helpers/host.js';
import {
  completed,
  enabled,
  ERASE,
  ID,
  live,
  PROGRAM,
  QUAD_READ,
  READ,
  STATUS,
  trace,
  type Script,
  type Setup,
} from './bench.js';

const W128 = { part: 'W25Q128JV' };
const IM = { part: 'W25Q128JV-IM' };
const W256 = { part: 'W25Q256JV' };
const MX = { part: 'MX25L12845G' };
const N25Q = { part: 'N25Q128A' };

const gapAfter = (frame: HostFrame, ps: number) => (host: Host) => [
  host.frame({ ...frame, timing: { tSHSL: ps } }),
  host.frame(STATUS),
];
const suspendAgain = (resume: number, suspend: number) => (ps: number) => (host: Host) => [
  host.frame({ opcode: resume, timing: { tSHSL: ps } }),
  host.send(suspend),
];

describe("the other makers' limits", () => {
  const cases: [rule: string, what: string, Setup, limitPs: number, (ps: number) => Script, severity?: string][] = [
    ['tSHSL', 'a read', W128, 10 * NS, (ps) => gapAfter(READ, ps)],
    ['tSHSL', '06h', W128, 50 * NS, (ps) => gapAfter({ opcode: 0x06 }, ps)],
    [
      'tSLCH',
      'CS# falls for a DTR read',
      { part: 'W25Q512JV-IM' },
      10 * NS,
      (ps) => (host) => [
        host.frame({ ...READ, timing: { tSLCH: 5 * NS } }),
        host.frame({ opcode: 0x0d, dtr: true, address: 0, dummy: 6, read: 1, timing: { tSLCH: ps } }),
      ],
    ],
    ['tSHSL', 'a read', MX, 7 * NS, (ps) => gapAfter(READ, ps)],
    ['tSHSL', '06h', MX, 30 * NS, (ps) => gapAfter({ opcode: 0x06 }, ps)],
    ['tSHSL', '06h', N25Q, 50 * NS, (ps) => gapAfter({ opcode: 0x06 }, ps)],
    [
      'tPUW',
      'power-on',
      { ...W256, powerOnPs: 0 },
      5 * MS,
      (ps) => (host) => [host.wait(20 * US).frame(READ), host.wait(ps - host.nowPs).send(0x06)],
    ],
    [
      'tCLH',
      'the opcode 03h',
      W128,
      9 * NS,
      (high) => (host) => host.frame({ ...READ, timing: { high, low: 20 * NS } }),
    ],
    ['tCLH', 'the opcode 03h', MX, 7 * NS, (high) => (host) => host.frame({ ...READ, timing: { high, low: 20 * NS } })],
    ['tRS', '7Ah', { ...W128, start: ['suspended'] }, 20 * US, suspendAgain(0x7a, 0x75)],
    ['tRS', '30h', { ...MX, start: ['suspended'] }, 400 * US, suspendAgain(0x30, 0xb0), 'warning'],
    ['tRS', '7Ah', { ...N25Q, start: ['suspended'] }, 50 * US, suspendAgain(0x7a, 0x75), 'warning'],
  ];
  for (const [rule, what, setup, limitPs, script, severity = 'error'] of cases) {
    it(`${rule} of ${setup.part as string} after ${what} is ${limitPs} ps`, () => {
      expect(live(setup, script(limitPs)).rules).to.eql([]);
      const { findings } = live(setup, script(limitPs - 1));
      expect(findings.map((finding) => [finding.rule, finding.severity])).to.eql([[rule, severity]]);
    });
  }
});

describe("findings on the other makers' parts", () => {
  const cases: [rule: string, Setup, Script, words: string[], source: string][] = [
    ['busy', W128, (host) => [enabled(host, ERASE), host.frame(READ)], ['until BUSY (bit 0)'], '8.2.6'],
    [
      'protected',
      { ...W128, status: 0x64 },
      (host) => enabled(host, { ...ERASE, address: 0 }),
      ['BP2-0=001', 'TB=1', 'SEC=1'],
      '8.2.15',
    ],
    [
      'protected',
      { ...W256, status: 0x40000 },
      (host) => enabled(host, ERASE),
      ['001000h to 001FFFh is locked', 'WPS=1', '39h'],
      '8.2.27',
    ],
    [
      'status-locked',
      { ...IM, status: 0x100 },
      (host) => enabled(host, { opcode: 0x01, write: [0] }),
      ['SRL=1'],
      '8.2.5',
    ],
    ['unknown-opcode', W128, (host) => host.send(0x38), ['enable QPI on GD25LE256D, GD25LB16E and W25Q128JV-IM'], '8'],
    [
      'quad-disabled',
      MX,
      (host) => [completed(host, { opcode: 0x01, write: [0, 2] }), host.frame(QUAD_READ)],
      ['QE on Winbond', 'set QE (S6): send 06h, then 01h 40h'],
      '9-16',
    ],
    ['unknown-opcode', MX, (host) => host.send(0x75), ['does that with B0h'], '9'],
    [
      'unknown-opcode',
      MX,
      (host) => host.frame({ ...PROGRAM, opcode: 0x32 }),
      ['38h quad page program, with the address on four lanes'],
      '9',
    ],
    ['byte-boundary', MX, (host) => host.frame({ opcode: 0x35, read: 1 }), ['35h is read status 2 on'], '8-1'],
    [
      'tSUS',
      { ...MX, start: ['busy'] },
      (host) => [host.send(0xb0), host.frame(READ)],
      ['after B0h'],
      'tables 10 and 25 (tESL, tPSL)',
    ],
    ['suspend-illegal', { ...MX, start: ['suspended'] }, (host) => enabled(host, PROGRAM), ['resume with 30h'], '9-34'],
    [
      'lost-opcode',
      { ...MX, start: ['qpi'] },
      (host) => ((host.pullUps = 0), host.frame(ID)),
      ['F5h on four lanes'],
      '9',
    ],
    ['tRST', MX, (host) => [host.send(0x66), host.send(0x99), host.frame(ID)], ['needs 40 µs'], 'table 21 (tREADY2)'],
    [
      'lost-opcode',
      { ...N25Q, start: ['dpi'] },
      (host) => ((host.pullUps = 12), host.frame(ID)),
      ['dual protocol', '8 clocks with all lanes high'],
      'table 16',
    ],
    ['unknown-opcode', N25Q, (host) => host.frame({ ...ID, opcode: 0xaf }), ['06h and 61h with DUAL=0'], 'table 16'],
    [
      'busy',
      N25Q,
      (host) => [enabled(host, ERASE), host.wait(300 * MS).frame(READ)],
      ['subsector erase', '800 ms (tSSE)'],
      'READ MEMORY Operations',
    ],
    [
      'permanent-lock',
      N25Q,
      (host) => enabled(host, { opcode: 0x42, address: 64, write: [0xfe] }),
      ['locks the security register'],
      'ONE TIME PROGRAMMABLE Operations',
    ],
  ];
  for (const [rule, setup, script, words, source] of cases) {
    it(`${rule} on ${setup.part as string} says "${words[0]}"`, () => {
      const { findings, text } = live(setup, script);
      expect(findings[0].rule).to.equal(rule);
      for (const word of words) expect(text).to.include(word);
      expect(findings[0].datasheet!.split(', at ')[0]).to.equal(`${setup.part as string} datasheet ${source}`);
    });
  }

  it('take no help from the catalogue that names an opcode or a bit which differs between makers', () => {
    const specific = /75h|7Ah|38h|35h|FFh|M5-4|BP4|SRP|SUS[12]|S9/;
    expect(RULES.filter(({ remedy }) => specific.test(remedy)).map(({ name }) => name)).to.eql([]);
  });

  it('are only a note for a bare ABh to a part with no power-down', () => {
    const severities = (frame: HostFrame) =>
      live(N25Q, (host) => host.frame(frame)).findings.map(({ severity }) => severity);
    expect([severities({ opcode: 0xab }), severities({ opcode: 0xab, dummy: 24, read: 1 })]).to.eql([
      ['note'],
      ['error'],
    ]);
  });

  it('take the ready flag of 70h for a read of WIP', () => {
    const poll = (host: Host) => [
      enabled(host, ERASE),
      host.wait(300 * MS).frame({ opcode: 0x70, read: 1 }),
      host.frame(READ),
    ];
    expect([live(N25Q, poll).rules, trace(N25Q, {}, poll).rules]).to.eql([[], []]);
  });

  it('in a trace learn the locks and the unique ID, which differ from chip to chip', () => {
    const script = (host: Host) => [
      host.frame({ ...ID, read: 20 }),
      host.frame({ ...ID, read: 20 }),
      host.frame({ opcode: 0xe8, address: 0, read: 1 }),
    ];
    expect(trace(N25Q, { seed: 7 }, script).rules).to.eql([]);
  });
});

describe('what only some makers ask', () => {
  it('no drive on WP# and HOLD# where the chip pulls them up, but no X either (AT25SF161 table 1-1)', () => {
    const leaves = (part: string, lane: number, x: number): string[] =>
      live({ part }, (host) => {
        host.pullUps = 0xf & ~lane;
        host.idle = { drive: x, value: 0, x };
        completed(host, { opcode: 0x01, write: [0, 0] });
      }).rules;
    for (const lane of [4, 8]) {
      const rules = [leaves('AT25SF161', lane, 0), leaves('AT25SF161', lane, lane), leaves('W25Q80DV', lane, 0)];
      expect(rules).to.eql([[], ['floating-pin'], ['floating-pin']]);
    }
  });

  const found = (setup: Setup, script: Script) =>
    live(setup, script).findings.map(({ rule, severity }) => `${severity} ${rule}`);
  const DEVICE_ID: HostFrame = { opcode: 0x92, lanes: '1-2-2', address: 0, read: 2 };
  const SFDP: HostFrame = { opcode: 0x5a, dummy: 8, read: 1 };
  const values: [source: string, Setup, (value: number) => HostFrame, good: number, bad: number, severity?: string][] =
    [
      [
        'W25Q128JV 9.6, note 6',
        W128,
        (address) => ({ ...QUAD_READ, address, timing: { high: 7 * NS, low: 7 * NS } }),
        4,
        2,
        'note',
      ],
      ['W25Q256JV 8.2.38', W256, (mode) => ({ ...DEVICE_ID, mode }), 0xf0, 0xe0],
      ['W25Q128JV-DTR 8.2.32', IM, (address) => ({ ...SFDP, address }), 0xff, 0x100],
      ['MX25L12845G 9-19', MX, (code) => ({ opcode: 0xc0, write: [code] }), 0x1f, 0x20],
      ['N25Q128A table 14', N25Q, (bits) => ({ opcode: 0x61, write: [bits] }), 0xdd, 0xdc],
    ];
  for (const [source, setup, frame, good, bad, severity = 'warning'] of values) {
    it(`values, as in ${source}`, () => {
      const send = (value: number) => found(setup, (host) => enabled(host, frame(value)));
      expect([send(good), send(bad)]).to.eql([[], [`${severity} unspecified-value`]]);
    });
  }

  it('the long pulses of 03h in its opcode too (W25Q128JV 9.6, tCRLH)', () => {
    const opcode = (high: number) =>
      found(W128, (host) => host.frame({ opcode: 0x03, timing: { high, low: 20 * NS } }));
    expect([opcode(9 * NS), opcode(9 * NS - 1)].map((all) => all.includes('error tCLH'))).to.eql([false, true]);
  });

  it('7 ns pulses up to 66 MHz, and 120 MHz but for reads (MX25L12845G table 25)', () => {
    const at = (frame: HostFrame, high: number, low: number) =>
      found(MX, (host) => host.frame({ ...frame, timing: { high, low } }));
    const enable = { opcode: 0x06 };
    expect([at(enable, 7000, 9000), at(enable, 6999, 9000), at(enable, 6000, 9000)]).to.eql([[], ['error tCLH'], []]);
    expect([at(enable, 4167, 4166), at(enable, 4166, 4166)]).to.eql([[], ['error fC']]);
  });

  it('a poll of ESB in place of tESL (MX25L12845G 9-34)', () => {
    let polls = 0;
    const script = (host: Host) => {
      [polls] = [0, host.send(0xb0)];
      while (!(host.frame({ opcode: 0x2b, read: 1 })[0] & 8)) polls += host.wait(10 * US) && 1;
      host.frame(READ);
    };
    const setup = { ...MX, start: ['busy'] } as const;
    expect([found(setup, script), polls, trace(setup, setup, script).rules]).to.eql([[], 3, []]);
  });

  it('WP# in time only while it locks, and on Macronix until the write has ended (figure 29)', () => {
    const lower = (afterPs: number) => (host: Host) => {
      host.idle = { drive: 0xc, value: 0xc };
      enabled(host, { opcode: 0x01, write: [0x80] });
      host.idle = { drive: 0xc, value: 0x8 };
      host.wait(afterPs).set({}).wait(US);
    };
    for (const setup of [IM, MX, N25Q]) {
      expect([found(setup, lower(0)), found({ ...setup, status: 0x80 }, lower(0))]).to.eql([[], ['error tSHWL']]);
    }
    const locked = { ...MX, status: 0x80 };
    expect([found(locked, lower(39 * MS)), found(locked, lower(40 * MS))]).to.eql([['error tSHWL'], []]);
  });

  it('the wait after power-up in XIP too (N25Q128A table 30)', () => {
    const boot = (waitPs: number) => (host: Host) => {
      enabled(host, { opcode: 0xb1, write: [0xff, 0xf1] });
      host.wait(3000 * MS).frame(STATUS);
      host.flash!.powerCycle();
      host.wait(waitPs).frame({ address: 0, write: [0], read: 1 });
    };
    expect([found(N25Q, boot(150 * US)), found(N25Q, boot(149 * US))]).to.eql([
      ['warning boot-change'],
      ['warning boot-change', 'error tVSL'],
    ]);
  });

  it('only IO0 and IO3 in the rescue sequence (N25Q128A)', () => {
    for (const start of ['qpi', 'dpi'] as const) {
      for (const drive of [0x9, 0xf]) {
        const rescue = (host: Host) => {
          host.pullUps = 0x8;
          for (const clocks of [7, 13, 25, 8]) host.clocks(Array(clocks).fill({ drive, value: 0x9 }));
          expect(host.frame(ID)).to.eql([0x20, 0xba, 0x18]);
        };
        expect(found({ ...N25Q, start: [start] }, rescue), `${start} ${drive}`).to.eql([]);
      }
    }
  });

  it('no reset by the low IO3 with which F5h ends, where that pin is RESET#', () => {
    const leave = (lowPs: number) => (host: Host) => {
      host.send(0x35);
      host.idle = { drive: 0x8, value: 0 };
      host.frame({ opcode: 0xf5, lanes: '4-4-4', timing: { tSHSL: 10 * NS } });
      if (lowPs > 0) host.wait(lowPs).frame(ID);
      host.idle = { drive: 0x8, value: 0x8 };
      host
        .set({})
        .wait(40 * NS)
        .frame(ID);
    };
    const small = { part: 'MX25L12845GM2I-10G' };
    expect(found(small, leave(0))).to.eql([]);
    expect(found(small, leave(US))).to.include('error tRLRH');
  });

  it('only bit 0 of 3Dh in a trace (W25Q128JV 8.2.34)', () => {
    const answered = (byte: number) =>
      trace(W128, {}, (host) => {
        enabled(host, { opcode: 0x7e });
        host.flash!.state.locks.memory.set(0, byte);
        host.frame({ opcode: 0x3d, address: 0, read: 1 });
      }).rules;
    expect([answered(0xff), answered(0xfe)]).to.eql([[], ['read-mismatch']]);
  });

  it('no second byte for QE where the first holds it', () => {
    const { text } = live({ ...MX, status: 0x40 }, (host) => enabled(host, { opcode: 0x01, write: [0] }));
    expect(text).to.include('turned QE off').and.not.include('35h');
  });
});
