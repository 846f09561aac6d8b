import { expect } from 'chai';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { CS_N, HOST_DRIVE_SHIFT, IO, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT } from '../../src/model/pins.js';
import { applyBaseline } from '../../src/harness/results/baseline.js';
import { beatsOf, Host, LIVE, NS, released, type Beat, type HostFrame } from '../helpers/host.js';
import {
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

const brief = ({ findings }: Pick<ReturnType<typeof live>, 'findings'>) =>
  findings.map(({ severity, rule }) => `${severity} ${rule}`);

function run(script: Script, options = {}) {
  const session = new Session(resolveSettings({ part: 'GD25Q127C', ...options }));
  script(new Host(session.attach('tb.flash', LIVE)));
  return session.finish({ kind: 'run', name: 'tb' }, {});
}

/** These clocks, with CS# left low. */
function leaveOpen(host: Host, beats: readonly Beat[]): void {
  for (const io of beats)
    host
      .set({ cs: 0, sclk: 0, io })
      .wait(10 * NS)
      .set({ sclk: 1 })
      .wait(10 * NS);
}

describe('every frame is in one class', () => {
  it('and the classes add up to the frames', () => {
    const [flash] = run((host) => {
      host.send(0xff);
      host.clocks(released(3));
      host.frame(READ);
      host.frame({ ...READ, extra: -12 });
      host.frame(PROGRAM);
      host.send(0x06);
      leaveOpen(host, beatsOf([0x03, 0], 1));
    }).flashes;
    expect([flash.frames, flash.frameClasses]).to.eql([7, { didItsJob: 2, ordinary: 3, faulty: 1, notJudged: 1 }]);
    expect(flash.frameReasons).to.eql({
      'a blind frame of ones': 1,
      'too few clocks for an opcode': 1,
      'a read cut short': 1,
      'open at the end': 1,
    });
  });

  it('and one that fits none is a finding', () => {
    const held =
      (opcode: number): Script =>
      (host) => {
        host.clocks([...beatsOf([opcode], 1), ...beatsOf([0x12], 1).map((beat) => ({ ...beat, drive: 9 }))].slice(3));
      };
    // Five clocks that the flash takes, then eight under HOLD# that spell no command.
    expect(brief(live({}, held(0x00)))).to.eql(['warning unaccounted-frame']);
    expect(brief(live({}, (host) => host.clocks(beatsOf([0x00], 1).slice(3))))).to.eql([]);
  });

  it('and a read on a lane that a trace lacks is not judged', () => {
    const { frameClasses, carriedOut } = trace({ visibility: { lanes: 1 } }, {}, (host) => host.frame(READ));
    expect([frameClasses!.notJudged, carriedOut]).to.eql([1, 1]);
  });
});

describe('a run in which nothing did its job', () => {
  it('never passes: not with notes alone, a waiver or a baseline', () => {
    expect(run((host) => host.send(0x7a)).error).to.include('none that did its job (no-effect');
    expect(run((host) => host.send(0x12), { waive: 'unknown-opcode' }).error).to.include('none that did its job');
    const failed = run((host) => host.send(0x12));
    expect(applyBaseline(failed, failed).reasons).to.eql(['no command was carried out']);
  });

  it('but one in which a waived finding stands on every frame does', () => {
    const fast: Script = (host) => host.frame({ ...READ, timing: { tSLCH: 4 * NS } });
    expect(run(fast, { waive: 'tSLCH' }).verdict).to.equal('pass');
  });
});

describe('a read that delivers no byte', () => {
  const cut = { ...FAST_READ, extra: -13 };
  const entering = { ...QUAD_READ, mode: 0x20, read: 0 };
  const split = (host: Host) => [host.frame({ ...READ, read: 0 }), host.send(0xff, 0xff)];
  const cases: [string, Script, string[]][] = [
    ['is a prefetch beside one that does', (host) => [host.frame(cut), host.frame(FAST_READ)], []],
    [
      'is a warning if its opcode never delivers',
      (host) => [host.frame(cut), host.frame(READ)],
      ['warning empty-read'],
    ],
    [
      'is a warning if its data follows in a frame of its own',
      (host) => [split(host), host.frame(READ)],
      ['warning empty-read'],
    ],
    [
      'is an error if every read of the array is split so',
      (host) => [split(host), host.frame(ID)],
      ['error empty-read'],
    ],
    ['is an error if no read delivers', (host) => [host.send(0x06), host.frame(cut)], ['error empty-read']],
    [
      'did its job if it entered continuous read',
      (host) => [host.frame(entering), host.frame({ ...QUAD_READ, opcode: undefined })],
      [],
    ],
    [
      'but is a warning if no read follows that',
      (host) => host.frame({ ...entering, read: 1, extra: -1 }),
      ['warning empty-read'],
    ],
  ];
  for (const [title, script, findings] of cases)
    it(title, () => expect(brief(live({ status: QE }, script))).to.eql(findings));
});

describe('filler on IO0', () => {
  it('is no command if it is steady, repeats the opcode, or echoes the data', () => {
    const { findings } = live({ image: [0x03, 0x06, 0x05, 0x9f, 0, 0, 0, 0] }, (host) => {
      host.send(0x05, 0x05, 0x05);
      host.send(0x05, 0x00, 0x05, 0x05);
      host.send(0x9f, 0x60, 0x60, 0x60);
      host.send(0x03, 0, 0, 0, 0x00, 0x03, 0x06, 0x05, 0x9f, 0, 0, 0);
    });
    expect(findings).to.eql([]);
  });

  it('is a write only where a 06h has come', () => {
    const hidden: Script = (host) => host.send(0x05, 0x00, 0x20, 0x00, 0x10, 0x00);
    expect([live({}, (host) => [host.send(0x06), hidden(host)]).rules, live({}, hidden).rules]).to.eql([
      ['swallowed-command'],
      [],
    ]);
  });

  it('is a DTR read where its address would fit on both edges', () => {
    const rules = (...bytes: number[]) => live({ part: 'W25Q128JV-IM' }, (host) => host.send(0xab, ...bytes)).rules;
    expect([rules(0x0d, 0, 0), rules(0x0d, 0)]).to.eql([['swallowed-command'], []]);
  });

  it('is a command where it follows a read that was cut inside a byte', () => {
    const after = (opcode: number) =>
      live({}, (host) =>
        host.clocks([...beatsOf([0x03, 0, 1, 0, 0], 1), ...beatsOf([0], 1).slice(5), ...beatsOf([opcode], 1)]),
      );
    expect([after(0x06).rules, after(0x00).rules]).to.eql([['swallowed-command'], []]);
    const afterOnes = [...beatsOf([0x03, 0, 1, 0, 0xff], 1), ...beatsOf([0xff], 1).slice(5), ...beatsOf([0x06], 1)];
    expect(live({}, (host) => host.clocks(afterOnes)).rules).to.eql(['swallowed-command']);
    expect(after(0x06).text).to.include('06h write enable from clock 44');
  });
});

describe('a CS# that is never high', () => {
  it('is a warning, though the one frame did its job (W25Q128JV 4.1)', () => {
    const findingsOf = (tied: number) => {
      const harness = harnessFor({});
      const host = new Host({ step: (timePs, pins) => harness.step(timePs, pins & ~tied) });
      leaveOpen(host, [...beatsOf([3, 0, 0, 0], 1), ...released(16)]);
      harness.finish(host.nowPs);
      return brief({ findings: harness.findings() });
    };
    expect([findingsOf(CS_N), findingsOf(0)]).to.eql([['warning unaccounted-frame'], []]);
  });
});

describe('a low or floating IO3 in the poll after the write that sets QE', () => {
  it('is an error though this chip was done, and none once the host has read so', () => {
    const rules = (pollsBefore: number, drive = 9) =>
      live({ busyScale: 0 }, (host) => {
        enabled(host, { opcode: 0x31, write: [2] });
        for (let poll = 0; poll < pollsBefore; poll++) host.frame(STATUS);
        host.pullUps = 7;
        host.clocks(beatsOf([0x05, 0], 1).map((beat) => ({ drive, value: beat.value & 1 })));
      }).rules;
    expect([rules(0), rules(0, 1), rules(1)]).to.eql([['held-command'], ['held-command'], []]);
  });
});

describe('a read that the end of the run meets', () => {
  it('is a warning inside its first byte, if no read has delivered one', () => {
    const endsAfter = (clocks: number, before: HostFrame) =>
      brief(
        live({}, (host) => [host.frame(before), leaveOpen(host, [...beatsOf([3, 0, 0, 0], 1), ...released(clocks)])]),
      );
    const enable = { opcode: 0x06 };
    expect([endsAfter(7, enable), endsAfter(8, enable), endsAfter(7, READ)]).to.eql([['warning empty-read'], [], []]);
  });
});

describe('read data in a trace that is all X or Z', () => {
  const rules = (value: number, script: Script) => {
    const harness = harnessFor({ visibility: { live: false, hostDrive: false } });
    const seen = () =>
      harness.flash.decoder.frame?.opcode === 0x03 ? (value << SEEN_SHIFT) | (2 << SEEN_UNKNOWN_SHIFT) : 0;
    const host = new Host({ step: (timePs, pins) => harness.step(timePs, pins | seen()) });
    script(host);
    harness.finish(host.nowPs);
    return harness.findings().map(({ severity, message }) => `${severity} ${/ was ([XZ])/.exec(message)?.[1]}`);
  };

  it('fails the run, and is a warning beside a read of known data', () => {
    expect([2, 0].flatMap((value) => rules(value, (host) => host.frame(READ)))).to.eql(['error X', 'error Z']);
    expect(rules(2, (host) => [host.frame(STATUS), host.frame(READ)])).to.eql(['warning X']);
    expect(rules(2, (host) => host.frame(STATUS))).to.eql([]);
  });
});

describe('two states', () => {
  const twoStates = { fourState: false, hostDrive: false };

  describe('with IO3 at 0 all through a frame', () => {
    const findingsOf = (setup: Setup, answering: Setup, script: Script) =>
      brief(
        trace({ ...setup, visibility: { ...twoStates, ...setup.visibility } }, answering, (host) => {
          host.pullUps = 7;
          script(host);
        }),
      ).filter((finding) => !finding.startsWith('note'));
    const board = { visibility: { measured: true } };
    const write: Script = (host) => enabled(host, PROGRAM);
    const fitted = { status: QE };
    const twoStateHost =
      (script: Script): Script =>
      (host) => {
        const { sink } = host;
        script(
          new Host({
            step: (timePs, pins) => timePs > 0 && sink.step(timePs, pins & ~(8 | (8 << 8))),
            flash: host.flash,
          } as never),
        );
      };

    it('show a real hold on a board, and either that or a floating pin in a simulator', () => {
      expect(findingsOf(board, {}, twoStateHost(write))).to.eql(['error held-command']);
      expect(findingsOf({}, {}, twoStateHost(write))).to.eql(['warning held-command']);
    });

    it('but nothing if QE is set, or if the chip shows so by answering', () => {
      expect(findingsOf({ ...board, ...fitted }, fitted, twoStateHost(write))).to.eql([]);
      expect(
        findingsOf(
          board,
          fitted,
          twoStateHost((host) => [host.frame(ID), write(host)]),
        ),
      ).to.eql([]);
    });
  });

  it("show contention where the host's one meets the flash's zero", () => {
    const rules = (value: number) => {
      const harness = harnessFor({ status: QE, image: PATTERN, visibility: twoStates });
      // As qspi_cosim_flash does under Verilator.
      const step = (timePs: number, pins: number) => {
        const { drive, driveLanes } = harness.flash.port;
        const ones = pins & CS_N ? 0 : (pins >> HOST_DRIVE_SHIFT) & pins & driveLanes & ~(drive >> 4);
        harness.step(timePs, (pins & ~(IO << HOST_DRIVE_SHIFT)) | (ones << HOST_DRIVE_SHIFT));
      };
      const kept = Array.from({ length: 12 }, () => ({ drive: value, value }));
      new Host({ step }).clocks([...beatsOf([0xeb], 1), ...beatsOf([0, 0, 0, 0xff], 4), ...kept]);
      return harness.findings().map(({ rule }) => rule);
    };
    expect([rules(1), rules(0)]).to.eql([['contention'], []]);
  });
});

describe('a sample point after CS# has ended the last bit (GD25Q127C 8.6)', () => {
  for (const spiMode of [0, 3] as const) {
    it(`is an error in mode ${spiMode}, as an edge or as a time`, () => {
      const rules = (sample: 'falling' | number, tCHSH: number) =>
        live({ sample }, (host) => {
          if (spiMode === 3) host.set({ sclk: 1 }).wait(50 * NS);
          host.frame({ ...ID, timing: { tCHSH } });
        }).rules;
      // The falling edge is due 10 ns after the rising one, and data is held for 1 ns.
      for (const sample of ['falling', 20 * NS] as const)
        expect([rules(sample, 9 * NS - 1), rules(sample, 9 * NS)]).to.eql([['tCLQX'], []]);
    });
  }
});

describe('while CS# is still low', () => {
  const cases: [string, Setup, Script, Beat[]][] = [
    ['busy', {}, (host) => enabled(host, ERASE), beatsOf([0x03, 0], 1)],
    ['quad-disabled', {}, () => undefined, beatsOf([0xeb], 1)],
    ['unknown-opcode', {}, () => undefined, beatsOf([0x12], 1)],
    ['powered-down', { start: ['powered-down'] }, () => undefined, beatsOf([0x03], 1)],
    ['byte-boundary', {}, () => undefined, beatsOf([0x06, 0x02], 1)],
    ['no-write-enable', {}, () => undefined, beatsOf([0x02, 0, 0, 0, 0x5a], 1)],
    ['lost-opcode', { start: ['xip-dual'] }, () => undefined, beatsOf([0x03], 1)],
    ['contention', {}, () => undefined, [...beatsOf([0x05], 1), ...beatsOf([0], 2)]],
    ['suspended-read', { start: ['suspended'] }, () => undefined, beatsOf([0x03, 0xff, 0xff, 0, 0], 1)],
  ];
  for (const [rule, setup, before, beats] of cases) {
    it(`${rule} is reported, and counted once`, () => {
      const harness = harnessFor(setup);
      const host = new Host(harness);
      const counts = () => harness.findings().map((finding) => [finding.rule, finding.count]);
      before(host);
      leaveOpen(host, beats);
      expect([counts(), counts()]).to.eql([[[rule, 1]], [[rule, 1]]]);
      host.set({ cs: 1, io: released(1)[0] });
      expect(counts()).to.eql([[rule, 1]]);
    });
  }

  it('a write that may yet come right is not', () => {
    const harness = harnessFor({});
    const host = new Host(harness);
    host.send(0x06);
    leaveOpen(host, beatsOf([0x02, 0, 0], 1));
    expect(harness.findings()).to.eql([]);
  });
});

describe('read data in a trace that is not known', () => {
  /** The recorded flash has X for the bytes from 100h up to `known`. */
  const judged = (known: number, ...reads: HostFrame[]) =>
    trace({ visibility: { hostDrive: false } }, {}, (host) => {
      host.flash!.state.array.clear(0x100, known, false);
      reads.forEach((read) => host.frame(read));
    }).findings.flatMap(({ rule, severity }) => (severity === 'note' ? [] : `${severity} ${rule}`));

  it('is an error where no read has any, and a warning beside one that has', () => {
    expect([judged(0x102, READ), judged(0x102, READ, ID)]).to.eql([
      ['error undefined-data'],
      ['warning undefined-data'],
    ]);
  });

  it('is a warning at the start of a read, and none where a prefetch runs into it', () => {
    expect([judged(0x101, READ), judged(0x101, { ...READ, address: 0xff })]).to.eql([['warning undefined-data'], []]);
  });
});
