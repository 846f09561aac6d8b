import { expect } from 'chai';
import fc from 'fast-check';
import { RULE_NAMES, TIMING_RULE_NAMES } from '../../src/checkers/catalogue.js';
import { OTHER_CAUSES, type Violation, type Waiver } from '../../src/checkers/result.js';
import { commonParts } from '../../src/model/parts/index.js';
import { CS_N, RESET_N, SCLK } from '../../src/model/pins.js';
import { Host, NS, US } from '../helpers/host.js';
import { completed, FAST_READ, harnessFor, ID, live, PROGRAM, READ, type Script } from './bench.js';
import { atPeriod } from './timing-examples.js';

/** Four frames, with gaps of 15, 10 and 12 ns. */
const tightFrames: Script = (host) => {
  for (const [frame, gap] of [
    [READ, 15],
    [ID, 10],
    [READ, 12],
    [ID, 50],
  ] as const)
    host.frame({ ...frame, timing: { tSHSL: gap * NS } });
};

describe('findings', () => {
  it('count repeats, and give the time of the first and the measure of the worst', () => {
    const starts: number[] = [];
    const violations: Violation[] = [];
    const listener = {
      frame: ({ startPs }: { startPs: number }) => starts.push(startPs),
      violation: (violation: Violation) => violations.push(violation),
    };
    const { findings, margins } = live({ listener }, tightFrames);
    const interval = { fromPs: starts[2] - 10 * NS, toPs: starts[2] };
    expect(findings).to.have.length(1);
    expect(findings[0]).to.deep.include({
      count: 3,
      timePs: starts[1],
      measuredPs: 10 * NS,
      limitPs: 20 * NS,
      interval,
      flash: 'tb.flash',
    });
    expect([findings[0].cause?.index, findings[0].frame?.index]).to.eql([2, 3]);
    expect(findings[0].datasheet).to.equal('GD25Q127C datasheet 8.6, at 3.3 V and 85 °C');
    expect(margins.tSHSL).to.eql({
      worstPs: 10 * NS,
      limitPs: 20 * NS,
      slackPs: -10 * NS,
      timePs: starts[2],
      interval,
      bound: 'min',
    });
    expect(violations.map(({ timePs, shown }) => [timePs, shown])).to.eql([
      [starts[1], true],
      [starts[2], true],
      [starts[3], false],
    ]);
  });

  it('are bounded in number, and the bound loses no failure', () => {
    const opcodes = Array.from({ length: 30 }, (_, index) => 0xd9 + index).filter(
      (opcode) => opcode !== 0xe7 && opcode !== 0xeb,
    );
    const waivers = opcodes.slice(0, -1).map((opcode) => ({ rule: 'unknown-opcode', opcode }));
    const send: Script = (host) => opcodes.forEach((opcode) => host.send(opcode));
    const { findings } = live({}, send);
    expect(findings.map(({ count }) => count)).to.eql([...Array(16).fill(1), opcodes.length - 16]);
    expect(findings[16].key).to.equal(OTHER_CAUSES);
    expect(live({ waivers }, send).findings.filter(({ waived }) => !waived)).to.have.length(1);
  });

  it('can be read in mid-run without changing the result', () => {
    const harness = harnessFor({});
    const step = (timePs: number, pins: number) => [
      harness.step(timePs, pins),
      harness.findings(),
      timePs % (100 * NS) || harness.checker.summary(),
    ];
    tightFrames(new Host({ step }));
    expect(harness.findings()).to.eql(live({}, tightFrames).findings);
  });

  it('are forgotten by a restart, and nothing is measured across a gap', () => {
    const harness = harnessFor({});
    const host = new Host(harness);
    tightFrames(host);
    harness.unmute();
    expect([harness.findings(), harness.checker.summary().margins]).to.eql([[], {}]);
    host.frame({ ...READ, timing: { tSHSL: NS } });
    harness.gap();
    host.set({}).wait(NS).frame(READ);
    expect(harness.findings()).to.eql([]);
    expect(harness.checker.summary().coverage.commands['SPI 03h read']).to.equal(2);
  });

  it('are well formed whatever the pins do', () => {
    const control = fc.constantFrom(
      SCLK,
      SCLK,
      SCLK,
      SCLK,
      SCLK,
      SCLK,
      SCLK,
      SCLK,
      1,
      2,
      4,
      8,
      1 << 8,
      8 << 8,
      15 << 16,
      2 << 20,
      CS_N,
      RESET_N,
      SCLK | CS_N,
    );
    const steps = fc.array(fc.tuple(fc.integer({ min: 1, max: 20 * NS }), control), { minLength: 300, maxLength: 600 });
    const property = fc.property(fc.constantFrom(...commonParts()), fc.boolean(), steps, (part, isLive, changes) => {
      const harness = harnessFor({ part, sample: 9 * NS, visibility: { live: isLive } });
      let [timePs, pins] = [0, CS_N | RESET_N | 12];
      for (const [ps, toggled] of changes) harness.step((timePs += ps), (pins ^= toggled));
      harness.finish(timePs);
      const summary = harness.checker.summary();
      JSON.stringify([harness.findings(), summary], (_, value: unknown) => {
        if (typeof value === 'number') expect(Number.isSafeInteger(value)).to.equal(true);
        if (typeof value === 'string') expect(value).not.to.match(/NaN|Infinity|undefined (?!while)/);
        return value;
      });
      for (const rule of TIMING_RULE_NAMES) expect(rule in summary.margins).not.to.equal(rule in summary.notChecked);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

describe('waivers', () => {
  const counts = (waiver: Waiver, script = tightFrames) => {
    const { findings, checker } = live({ waivers: [waiver], sample: 'falling' }, script);
    const total = (waived: boolean) =>
      findings.filter((finding) => finding.waived === waived).reduce((sum, { count }) => sum + count, 0);
    return { waived: total(true), left: total(false), used: checker.usedWaivers.has(waiver) };
  };

  it('keep the finding, with their reason', () => {
    const { findings } = live({ waivers: [{ rule: 'tSHSL', reason: 'known' }] }, tightFrames);
    expect(findings[0]).to.include({ waived: true, waiverReason: 'known', count: 3 });
  });

  it('cover only their rule and their flash', () => {
    expect(counts({ rule: 'tSHSL', flash: 'tb.flash' })).to.eql({ waived: 3, left: 0, used: true });
    expect(counts({ rule: 'tSHSL', flash: 'tb.other' })).to.eql({ waived: 0, left: 3, used: false });
    expect(counts({ rule: 'tSLCH' })).to.eql({ waived: 0, left: 3, used: false });
  });

  it('cover only the occurrences in their time range, ends included', () => {
    const [{ timePs }] = live({}, tightFrames).findings;
    expect(counts({ rule: 'tSHSL', toPs: timePs })).to.eql({ waived: 1, left: 2, used: true });
    expect(counts({ rule: 'tSHSL', fromPs: timePs + 1 })).to.eql({ waived: 2, left: 1, used: true });
    expect(counts({ rule: 'tSHSL', fromPs: 100 * US })).to.eql({ waived: 0, left: 3, used: false });
  });

  it('cover only their opcode, also before the opcode is in', () => {
    expect(counts({ rule: 'tSHSL', opcode: 0x9f })).to.eql({ waived: 2, left: 1, used: true });
    const fast: Script = (host) => [ID, READ].map((frame) => host.frame({ ...frame, timing: atPeriod(10 * NS) }));
    expect(counts({ rule: 'fR', opcode: 0x9f }, fast)).to.eql({ waived: 31, left: 47, used: true });
  });

  it('by opcode do not swallow a violation in a frame that has none', () => {
    const script: Script = (host) => [host.frame({ ...ID, timing: { tSHSL: NS * 10 } }), host.set({ cs: 0 })];
    expect(counts({ rule: 'tSHSL', opcode: 0x9f }, script)).to.eql({ waived: 0, left: 1, used: false });
  });
});

describe('not checked', () => {
  it('is every rule where there was no traffic', () => {
    expect(live({}, () => undefined).notChecked).to.have.all.keys(RULE_NAMES);
  });

  it('covers protocol rules that the traffic never called on', () => {
    expect(live({}, (host) => host.frame(FAST_READ)).notChecked)
      .to.include({ 'page-wrap': 'no program was sent' })
      .and.not.have.property('contention');
    expect(live({}, (host) => completed(host, PROGRAM)).notChecked).not.to.have.any.keys(
      'page-wrap',
      'busy',
      'no-write-enable',
    );
  });

  it('covers what the part lacks, and what the simulator cannot see', () => {
    const { notChecked, unseen } = live(
      { part: 'GD25B32C', visibility: { fourState: false, hostDrive: false } },
      (host) => host.frame(READ),
    );
    expect(notChecked['quad-disabled']).to.equal('QE is always 1 on GD25B32C');
    expect(unseen).to.have.members([
      'tCLQX',
      'tSHQZ',
      'floating-pin',
      'contention',
      'blind-overlap',
      'read-mismatch',
      'read-latency',
      'no-answer',
      'write-refused',
      'undefined-data',
      'flash-timing',
    ]);
  });
});
