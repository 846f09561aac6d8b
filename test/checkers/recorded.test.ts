/** What a trace shows of a misbehaving chip, with no image: each fault, and the near miss that must stay quiet. */
import { expect } from 'chai';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { Session } from '../../src/harness/session.js';
import { CS_N, IO, SCLK, SEEN_SHIFT, type Pins, type PinSink } from '../../src/model/pins.js';
import { beatsOf, flashOf, Host, LIVE, MS, NS, released, traced, US, type HostFrame } from '../helpers/host.js';
import { completed, enabled, ERASE, FAST_READ, harnessFor, ID, PATTERN, PROGRAM, QE, QUAD_READ } from './bench.js';
import { READ, STATUS, trace, type Script, type Setup } from './bench.js';
import { atPeriod } from './timing-examples.js';

const PADS = { hostDrive: false };
const CAPTURE = { hostDrive: false, fourState: false, measured: true, resolutionPs: NS };

/** Each as "severity rule". The answering flash has no output delay, which is a note of its own. */
const told = ({ findings }: Pick<ReturnType<typeof trace>, 'findings'>): string[] =>
  findings.filter(({ rule }) => rule !== 'flash-timing').map(({ severity, rule }) => `${severity} ${rule}`);

/** A capture in which `wire` stands between the chip and the analyser. */
function capture(setup: Setup, wire: (sink: PinSink) => PinSink['step'], script: Script) {
  const harness = harnessFor({ ...setup, visibility: { live: false, ...CAPTURE, ...setup.visibility } });
  const chip = flashOf({ part: harness.flash.part, status: setup.status });
  chip.write(0, PATTERN);
  const host = new Host(traced(chip, { step: wire(harness) }));
  script(host);
  harness.finish(host.nowPs);
  return { findings: harness.findings(), ...harness.checker.summary() };
}

describe('read-latency', () => {
  // After the address of EBh, W25Q128JV takes 2 + 4 clocks (8.2.11), and N25Q128A takes 10 (its SFDP table).
  const [WINBOND, MICRON] = [{ part: 'W25Q128JV' }, { part: 'N25Q128A' }];
  const reads =
    (dummy: number, pullUps: number, addresses = [0x100, 0x121, 0x142, 0x163]): Script =>
    (host) => {
      host.pullUps = pullUps;
      for (const address of addresses) host.frame({ ...QUAD_READ, address, dummy, read: 16 });
    };
  const check = (part: Setup, chip: Setup, visibility: Setup['visibility'], script: Script, image = PATTERN) =>
    trace({ ...part, visibility }, { ...chip, image }, script);

  it('is an error where one read leaves Z late or early', () => {
    const late = check(WINBOND, MICRON, PADS, reads(8, 0b1100, [0x100]));
    const early = check(MICRON, WINBOND, PADS, reads(4, 0b1100, [0x100]));
    expect([told(late), told(early)]).to.eql([['error read-latency'], ['error read-latency']]);
    expect(late.text).to.include('4 clocks later').and.include('takes 8 dummy clocks after the mode bits');
    expect(early.text).to.include('4 clocks earlier').and.include('takes 6 dummy clocks, where N25Q128A takes 10');
  });

  it('learns nothing from such a read', () => {
    const script: Script = (host) => (reads(8, 0b1100, [0x100])(host), host.frame({ ...READ, read: 8 }));
    expect(told(check(WINBOND, MICRON, PADS, script))).to.eql(['error read-latency']);
  });

  it('names a fourth address byte where the delay is as long', () => {
    const script: Script = (host) => ((host.pullUps = 0b1101), host.frame({ ...READ, addressBytes: 4 }));
    const part = { part: 'W25Q256JV' };
    expect(check(part, { start: ['4byte'] }, PADS, script).text)
      .to.include('8 clocks later')
      .and.include('--start 4byte');
  });

  it('is a warning where pull-ups hide Z, and several reads agree', () => {
    expect(told(check(WINBOND, MICRON, CAPTURE, reads(8, IO)))).to.eql(['warning read-latency']);
    expect(told(check(MICRON, WINBOND, CAPTURE, reads(4, IO)))).to.eql(['warning read-latency']);
    expect(told(check(WINBOND, MICRON, CAPTURE, reads(8, IO, [0x100, 0x121])))).to.eql([]);
  });

  it('is quiet for the right flash, also where its data begins at the resting level', () => {
    const aligned = [0x100, 0x104, 0x110, 0x120];
    const negativeWords = PATTERN.map((byte, at) => (at % 4 < 2 ? 0xff : byte));
    const pageHeaders = PATTERN.map((byte, at) => (at % 256 < 2 ? 0xff : byte));
    for (const visibility of [PADS, CAPTURE]) {
      const pullUps = visibility === PADS ? 0b1100 : IO;
      expect(told(check(MICRON, MICRON, visibility, reads(8, pullUps)))).to.eql([]);
      expect(told(check(WINBOND, WINBOND, visibility, reads(4, pullUps, aligned), negativeWords))).to.eql([]);
      expect(told(check(WINBOND, WINBOND, visibility, reads(4, pullUps, [0, 0x100, 0x200]), pageHeaders))).to.eql([]);
    }
  });

  it('is taken on trust, and listed, only where neither Z, known data nor the levels show it', () => {
    const trusts = (part: Setup, chip: Setup, visibility: Setup['visibility'], script: Script, image = PATTERN) =>
      check(part, chip, visibility, script, image).restsOn?.some(({ id }) => id === 'flash-latency');
    const twice = [0x100, 0x100];
    expect(trusts(WINBOND, MICRON, CAPTURE, reads(8, IO, twice))).to.equal(true);
    expect(trusts(MICRON, WINBOND, CAPTURE, reads(4, IO, twice))).to.equal(true);
    expect(trusts(WINBOND, WINBOND, CAPTURE, reads(4, IO, twice))).to.equal(false);
    const hidden = PATTERN.with(0x100, 0xff);
    expect(trusts(WINBOND, WINBOND, CAPTURE, reads(4, IO, twice), hidden)).to.equal(true);
    expect(trusts({ ...WINBOND, image: hidden }, WINBOND, CAPTURE, reads(4, IO, twice), hidden)).to.equal(false);
    expect(trusts(WINBOND, WINBOND, PADS, reads(4, 0b1100, twice), hidden)).to.equal(false);
  });

  it('is quiet for a host that drives the dummy clocks', () => {
    const script: Script = (host) => {
      host.pullUps = 0b1100;
      for (const low of [1, 2, 3, 4])
        host.clocks([...beatsOf([0x6b, 0, 1, low], 1), ...beatsOf([0xa5, 0xa5, 0xa5, 0xa5], 4), ...released(16)]);
    };
    expect(told(check(WINBOND, WINBOND, PADS, script))).to.eql([]);
  });
});

describe('no-answer', () => {
  const asleep = (script: Script, setup: Setup = {}) =>
    trace({ visibility: CAPTURE, ...setup }, { start: ['powered-down'], image: PATTERN }, script);
  const wake = (host: Host): unknown => (host.send(0xab), host.wait(50 * US));

  it('is one error for a chip that never answers, and nothing is learnt from its FFh', () => {
    const result = asleep((host) => [ID, STATUS, READ, STATUS].forEach((frame) => host.frame(frame)), {
      part: 'GD25LE256D',
    });
    expect([told(result), result.findings[0].count, result.carriedOut]).to.eql([['error no-answer'], 4, 0]);
    for (const state of ['deep power-down', 'continuous read', 'QPI', 'wiring']) expect(result.text).to.include(state);
    expect(told(asleep((host) => host.frame(STATUS)))).to.eql(['error no-answer']);
  });

  it('is the same where the lane rests low', () => {
    const low = (sink: PinSink) => (timePs: number, pins: Pins) => sink.step(timePs, pins & ~(2 | (2 << SEEN_SHIFT)));
    const result = capture({}, low, (host) => [ID, STATUS, READ].forEach((frame) => host.frame(frame)));
    expect([told(result), result.findings[0].count]).to.eql([['error no-answer'], 3]);
  });

  it('is a note where the host only probed, woke the chip and asked again', () => {
    const result = asleep((host) => (host.frame(ID), wake(host), host.frame(ID), host.frame(READ)));
    expect(told(result)).to.eql(['note no-answer']);
  });

  it('stays an error where the host went on without its ID, its data or its write', () => {
    const lapses: Script[] = [
      (host) => (host.frame(ID), wake(host), host.frame(READ)),
      (host) => (host.frame(STATUS), host.frame(READ), wake(host), host.frame(READ)),
      (host) => (host.frame(STATUS), enabled(host, PROGRAM), host.wait(5 * MS), wake(host), host.frame(READ)),
    ];
    for (const lapse of lapses) expect(told(asleep(lapse))).to.eql(['error no-answer']);
  });

  it('says that a pass rests on an answer, where every byte was FFh', () => {
    const premises = (script: Script) => trace({ visibility: CAPTURE }, {}, script).restsOn?.map(({ id }) => id);
    expect(premises((host) => host.frame(READ))).to.include('flash-answered');
    expect(premises((host) => (host.frame(ID), host.frame(READ)))).to.not.include('flash-answered');
  });

  it('cannot be made by a fault, which no recorded flash takes', () => {
    const session = new Session(resolveSettings({ part: 'GD25Q127C', fault: 'absent' }));
    expect(() => session.attach('flash', { ...LIVE, live: false })).to.throw('--fault cannot reach flash');
  });

  it('is quiet for erased flash, and for a status of 00h', () => {
    expect(told(trace({ visibility: CAPTURE }, {}, (host) => (host.frame(READ), host.frame(STATUS))))).to.eql([]);
  });
});

describe('write-refused', () => {
  const erase =
    (...after: HostFrame[]): Script =>
    (host) => (enabled(host, ERASE), after.forEach((frame) => host.frame(frame)));
  const check = (part: string, chip: Setup, script: Script, visibility: Setup['visibility'] = CAPTURE) =>
    trace({ part, visibility }, { image: PATTERN, ...chip }, script);

  it('reads it from the error flags, the BP bits or a WEL that is left', () => {
    // BP3-0 are S6 and S4-2 on N25Q128A, and S5-2 on MX25L12845G. All set protect the whole array.
    const results = [
      check('N25Q128A', { status: 0x5c }, erase({ opcode: 0x70, read: 1 })),
      check('MX25L12845G', { status: 0x3c }, erase(STATUS, { opcode: 0x2b, read: 1 })),
      check('W25Q256JV', { start: ['4byte'] }, erase(STATUS, STATUS)),
    ];
    for (const result of results) expect(told(result)).to.eql(['error write-refused']);
    expect(results[0].text).to.include('PROTECTION_ERROR=1').and.include('the BP bits may protect');
    expect(results[1].text).to.include('protect 000000h to FFFFFFh');
    expect(results[2].text).to.include('WEL=1').and.include('4-byte mode');
  });

  it('does not ask for a slower flash, as it does where a write was only quick', () => {
    const noticesOf = (chip: Setup): string => check('GD25Q127C', chip, erase(STATUS), PADS).checker.notices().join();
    expect(noticesOf({ busyScale: 0 })).to.include('no poll saw');
    expect(noticesOf({ status: 0x1c })).to.not.include('no poll saw');
  });

  it('does not blame the data that such a write left as it was', () => {
    const script: Script = (host) => (enabled(host, PROGRAM), host.frame(STATUS), host.frame(READ));
    expect(told(check('GD25Q127C', { status: 0x1c }, script))).to.eql(['error write-refused']);
  });

  it('names a refusal in the mismatch of a host that did not poll', () => {
    const script: Script = (host) => (enabled(host, PROGRAM), host.wait(5 * MS).frame(READ));
    expect(check('GD25Q127C', { status: 0x1c }, script).text).to.include('so it may have refused that');
  });

  it('finds a status write that a locked register drops', () => {
    const script: Script = (host) => {
      enabled(host, { opcode: 0x01, write: [0x1c] });
      host.frame(STATUS);
    };
    // SRP1 is S8, and locks the register until power is cycled.
    expect(told(check('GD25Q127C', { status: 0x100 }, script, PADS))).to.eql(['error write-refused']);
  });

  it('warns of a real chip that is idle too soon, unless the data is then there', () => {
    const quick = { busyScale: 0 };
    const refusals = (...args: Parameters<typeof check>) => told(check(...args)).filter((text) => /refused/.test(text));
    expect(refusals('GD25Q127C', quick, erase(STATUS))).to.eql(['warning write-refused']);
    expect(refusals('GD25Q127C', quick, erase(STATUS, { ...READ, address: ERASE.address }))).to.eql([]);
    expect(refusals('GD25Q127C', quick, erase(STATUS), PADS)).to.eql([]);
  });

  it('takes a read in the OTP window as such data too', () => {
    const script: Script = (host) => {
      host.send(0xb1);
      enabled(host, { ...PROGRAM, address: 0 });
      [STATUS, { ...READ, address: 0 }].forEach((frame) => host.frame(frame));
      host.send(0xc1);
    };
    expect(told(check('MX25L12845G', { busyScale: 0 }, script))).to.eql([]);
  });

  it('is quiet for a write that took its time, and for the WEL of the next one', () => {
    const script: Script = (host) => {
      completed(host, ERASE);
      enabled(host, PROGRAM);
      host.wait(5 * MS).send(0x06);
      host.frame(STATUS);
    };
    for (const part of ['GD25Q127C', 'N25Q128A', 'MX25L12845G']) expect(told(check(part, {}, script))).to.eql([]);
  });
});

describe('a captured clock', () => {
  const SAMPLE_PS = 4 * NS;
  /** Keeps the last levels before each sample. */
  function sampled(sink: PinSink): PinSink['step'] {
    let held: [number, Pins] | undefined;
    return (timePs, pins) => {
      const samplePs = Math.ceil(timePs / SAMPLE_PS) * SAMPLE_PS;
      if (held && held[0] < samplePs) sink.step(...held);
      held = [samplePs, pins];
    };
  }
  const at = (periodPs: number) =>
    capture({ part: 'W25Q128JV', visibility: { resolutionPs: SAMPLE_PS } }, sampled, (host) => {
      host.frame({ ...READ, read: 64, timing: atPeriod(periodPs) });
      host.frame(ID);
    });

  // W25Q128JV allows 50 MHz for 03h (9.6).
  it('is judged over many periods', () => {
    const { findings, margins } = at(19_000);
    expect(told({ findings })).to.eql(['error fR']);
    expect(findings[0].measuredPs).to.be.closeTo(19_000, 20);
    expect(margins.fR).to.not.have.property('withinResolution');
  });

  it("passes at the limit, and within the error of an analyser's time base", () => {
    for (const periodPs of [20_000, 19_990, 21_000]) expect(told(at(periodPs)), String(periodPs)).to.eql([]);
  });
});

describe('wrong data of a recorded flash', () => {
  const setup = { status: QE, image: PATTERN };
  const altered = (change: (pins: Pins) => Pins) => (sink: PinSink) => (timePs: number, pins: Pins) =>
    sink.step(timePs, change(pins));
  const quadOutput = { ...FAST_READ, opcode: 0x6b, lanes: '1-1-4', read: 16 } as const;

  it('names the lane that carries every wrong bit, and no lane where all do', () => {
    const notesOf = (change: (pins: Pins) => Pins): string =>
      capture(setup, altered(change), (host) => host.frame(quadOutput))
        .findings.flatMap(({ notes }) => notes)
        .join();
    expect(notesOf((pins) => pins | (4 << SEEN_SHIFT))).to.include('travels on IO2, which stayed high');
    expect(notesOf((pins) => pins & ~(1 << SEEN_SHIFT))).to.include('travels on IO0, which stayed low');
    expect(notesOf((pins) => pins ^ (IO << SEEN_SHIFT))).to.not.include('travels on');
  });

  it('is not folded into a fault that came after it', () => {
    const script: Script = (host) => host.frame({ ...READ, read: 4, timing: { tCHSH: 0 } });
    const result = trace({ image: PATTERN }, { image: PATTERN.with(0x100, 0) }, script);
    expect(told(result)).to.have.members(['error read-mismatch', 'error tCHSH']);
  });

  it('is not made of a host that takes a lane back within a sample of CS# rising', () => {
    for (const spiMode of [0, 3] as const) {
      let last: Pins = CS_N;
      const retaken = (sink: PinSink) => (timePs: number, pins: Pins) => {
        if (pins & ~last & CS_N) sink.step(timePs - NS, last ^ (1 << SEEN_SHIFT));
        sink.step(timePs, (last = pins));
      };
      const { findings } = capture(setup, retaken, (host) => {
        host
          .set({ sclk: spiMode === 3 ? 1 : 0 })
          .wait(US)
          .frame(quadOutput);
        expect(last & SCLK).to.equal(spiMode === 3 ? SCLK : 0);
      });
      expect(findings.filter(({ key }) => key !== 'tCLQX')).to.eql([]);
    }
  });

  it('is not made of an erase whose last poll ends in such a doubtful bit', () => {
    let last: Pins = CS_N;
    const unsettled = (sink: PinSink) => (timePs: number, pins: Pins) => {
      if (pins & ~last & SCLK) sink.step(timePs - NS, last ^ (2 << SEEN_SHIFT));
      sink.step(timePs, (last = pins));
    };
    // WIP is the last bit of 05h. The ready bit of 70h is its first.
    for (const poll of [STATUS, { opcode: 0x70, read: 1 }]) {
      const result = capture({ part: 'N25Q128A', image: PATTERN }, unsettled, (host) => {
        host.set({ sclk: 1 }).wait(US);
        enabled(host, { ...ERASE, address: 0 });
        host.wait(300 * MS).frame(poll);
        host.frame({ ...READ, read: 4 });
      });
      expect(told(result)).to.eql([]);
    }
  });

  it('counts the bytes that were compared', () => {
    const script: Script = (host) => [ID, READ, READ].forEach((frame) => host.frame(frame));
    expect(trace({}, { image: PATTERN }, script).answers).to.eql({ sentBytes: 7, comparedBytes: 5 });
  });
});
