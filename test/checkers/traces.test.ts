import { expect } from 'chai';
import { drivenValue, IO, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT } from '../../src/model/pins.js';
import { flashOf, Host, MS, NS, traced } from '../helpers/host.js';
import {
  completed,
  enabled,
  ERASE,
  FAST_READ,
  harnessFor,
  ID,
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

const B128E = { part: 'GD25B128E', image: PATTERN };
const DC = 1 << 16;

/** A trace of pads whose flash answers `delayPs` after each edge. `spoil` gives the lanes that are X in a clock. */
function padTrace(setup: Setup, delayPs: number, script: Script, spoil: (clock: number) => number = () => 0) {
  const harness = harnessFor({
    ...B128E,
    ...setup,
    visibility: { live: false, hostDrive: false, ...setup.visibility },
  });
  const flash = flashOf(B128E);
  flash.write(0, PATTERN);
  let seen = IO << SEEN_SHIFT;
  const step = (timePs: number, pins: number) => {
    flash.port.step(timePs, pins);
    harness.step(timePs, pins | seen);
    const x = spoil(flash.decoder.clocks) & flash.port.driveLanes;
    const next =
      (((IO & ~flash.port.driveLanes) | drivenValue(flash.port.drive) | x) << SEEN_SHIFT) | (x << SEEN_UNKNOWN_SHIFT);
    if (next !== seen && !(pins & 16)) harness.step(timePs + delayPs, pins | (seen = next));
  };
  script(new Host({ step }));
  return harness.findings();
}

describe('the flash in a trace', () => {
  it('is clean where it is the part and holds the image', () => {
    expect(trace(B128E, B128E, (host) => [host.frame(ID), host.frame(QUAD_READ), completed(host, ERASE)]).rules).to.eql(
      [],
    );
  });

  it('is not said to match where no byte was known', () => {
    const reads = (times: number) => trace({}, {}, (host) => Array.from({ length: times }, () => host.frame(READ)));
    expect(reads(1).notChecked['read-mismatch']).to.include('--image');
    expect(reads(2).notChecked).not.to.have.property('read-mismatch');
  });

  it('names the part whose ID it gave', () => {
    const { rules, text } = trace({}, { part: 'GD25B32C' }, (host) => host.frame(ID));
    expect(rules).to.eql(['read-mismatch']);
    expect(text)
      .to.include('returned 16 from byte 2')
      .and.include('would return 18')
      .and.include('the ID of GD25B32C and GD25Q32E: name it with --part');
  });

  it('gives the first address that differs from the image', () => {
    const { text } = trace(B128E, { ...B128E, image: PATTERN.with(0x101, 0) }, (host) => host.frame(READ));
    expect(text).to.include('returned 00 at 000101h, where GD25B128E would return B4').and.not.include('shifted');
  });

  for (const [ours, theirs, words] of [
    [0, DC, 'shifted by 4 clocks: it came late'],
    [DC, 0, 'shifted by 4 clocks: it came early'],
  ] as const) {
    it(`says that the data is ${words}`, () => {
      const script: Script = (host) => host.frame({ ...QUAD_READ, read: 12 });
      const { rules, text } = trace({ ...B128E, status: QE | ours }, { ...B128E, status: QE | theirs }, script);
      // The host has neither set nor read DC.
      expect(rules).to.eql(ours ? ['read-mismatch', 'hidden-state'] : ['read-mismatch']);
      expect(text)
        .to.include(words)
        .and.include(`set the controller for ${ours ? 8 : 4} dummy clocks`);
    });
  }

  it('does not see a shift in erased data', () => {
    const erased = Array(512).fill(0xff);
    expect(
      trace({ image: erased }, { image: erased.with(0x100, 0x7f) }, (host) => host.frame({ ...READ, read: 8 })).text,
    ).not.to.include('shifted');
  });

  it('may have run a write that the model ignored, which is one finding', () => {
    const script: Script = (host) => [
      completed(host, { opcode: 0x01, write: [0, 2] }),
      host.frame({ opcode: 0x35, read: 1 }),
      host.frame(QUAD_READ),
    ];
    expect(trace({}, { part: 'GD25LE256D' }, script).rules).to.eql(['status-length']);
  });

  it('gets a note for staying busy past the maximum', () => {
    const notes = (waitPs: number) =>
      trace({}, { busyScale: 1000 }, (host) => [
        enabled(host, PROGRAM),
        host.wait(waitPs).frame(STATUS),
      ]).findings.filter(({ key }) => key === 'tPP');
    expect(notes(2 * MS)).to.eql([]);
    expect(notes(3 * MS).map(({ rule, severity }) => [rule, severity])).to.eql([['flash-timing', 'note']]);
  });

  it('gets a note for outputs that change outside tCLQX and tCLQV', () => {
    const keys = (delayPs: number, setup: Setup = {}) =>
      padTrace(setup, delayPs, (host) => host.frame(FAST_READ)).map(({ rule, key }) => `${rule} ${key}`);
    expect([keys(1199), keys(1200), keys(7000), keys(7001)]).to.eql([
      ['flash-timing tCLQX'],
      [],
      [],
      ['flash-timing tCLQV'],
    ]);
    expect(keys(9 * NS, { boardDelayPs: 2 * NS })).to.eql([]);
    expect(keys(9 * NS, { visibility: { resolutionPs: 2 * NS } })).to.eql([]);
  });

  it('shows contention as X in part of a byte, but not unwritten memory as X in all of it', () => {
    const rules = (setup: Setup, spoil: (clock: number) => number) =>
      padTrace(setup, 5 * NS, (host) => host.frame(QUAD_READ), spoil).map(({ rule }) => rule);
    expect(rules({}, (clock) => (clock === 20 ? 5 : 0))).to.eql(['contention']);
    expect(rules({ image: [] }, () => 15)).to.eql([]);
  });

  it('warns of X that one lane keeps for a part of the first bits, where all lanes would be a slow flash', () => {
    const findingsOf = (lanes: number) => {
      const harness = harnessFor({ ...B128E, visibility: { live: false, hostDrive: false } });
      const flash = flashOf(B128E);
      flash.write(0, PATTERN);
      const seen = (x: number) => ((drivenValue(flash.port.drive) | x) << SEEN_SHIFT) | (x << SEEN_UNKNOWN_SHIFT);
      let before = 0;
      const step = (timePs: number, pins: number) => {
        const drove = flash.port.drive;
        flash.port.step(timePs, pins);
        harness.step(timePs, pins | before);
        if (flash.port.drive === drove || !flash.port.drive) return;
        harness.step(timePs + 5 * NS, pins | (before = seen(drove ? 0 : lanes)));
        if (!drove) harness.step(timePs + 9 * NS, pins | (before = seen(0)));
      };
      new Host({ step }).frame(QUAD_READ);
      return harness.findings().map(({ rule, severity }) => `${severity} ${rule}`);
    };
    expect([2, IO, 0].map(findingsOf)).to.eql([['warning contention'], ['note flash-timing'], []]);
  });

  it('shows a host that comes back before CS# rises as X after the last clock', () => {
    const harness = harnessFor({ ...B128E, visibility: { live: false, hostDrive: false } });
    const x = (1 << SEEN_SHIFT) | (1 << SEEN_UNKNOWN_SHIFT);
    const spoiler = {
      step(timePs: number, pins: number) {
        harness.step(timePs, pins);
        if (answering.decoder.clocks === 24 && answering.port.selected) harness.step(timePs + NS, pins | x);
      },
    };
    const answering = harnessFor(B128E).flash;
    new Host(traced(answering, spoiler), { spiMode: 3 }).frame(QUAD_READ);
    const serious = harness.findings().filter(({ severity }) => severity !== 'note');
    expect(serious.map(({ rule }) => rule)).to.eql(['contention']);
    expect(serious[0].message).to.include('IO0 turned X after the last clock');
  });

  it('with only MOSI and MISO raises nothing, and says what it could not see', () => {
    const { rules, notChecked } = trace({ visibility: { lanes: 3, reset: false, hostDrive: false } }, {}, (host) => [
      completed(host, PROGRAM),
      host.frame(READ),
    ]);
    expect(rules).to.eql([]);
    expect(notChecked).to.include({
      tHLCH: 'the trace has no IO3',
      tWHSL: 'the trace has no IO2',
      tRLRH: 'no RESET# was found in the trace; name it with --reset',
    });
    expect(notChecked).to.include.keys('clock-glitch', 'contention', 'tSHQZ');
  });
});

describe('a trace of a flash that takes its 200 ns to raise WIP after 7Ah (GD25B32C 7.30)', () => {
  it('gives early-poll alone, and no mismatch when the next poll reads busy', () => {
    const { rules } = trace({ part: 'GD25B32C', start: ['suspended'] }, { start: ['suspended'] }, (host) => {
      const { status } = host.flash.state;
      host.frame({ opcode: 0x7a, timing: { tSHSL: 20 * NS } });
      status.value &= ~1;
      expect(host.frame({ opcode: 0x05, read: 1 })).to.deep.equal([0]);
      status.value |= 1;
      expect(host.frame({ opcode: 0x05, read: 1 })).to.deep.equal([1]);
    });
    expect(rules).to.deep.equal(['early-poll']);
  });
});
