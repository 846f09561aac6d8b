import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { FlashHandle } from '../../src/harness/handle.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { CS_N } from '../../src/model/pins.js';
import { tempDir } from '../helpers/cli.js';
import { Host, LIVE, MS, NS, released } from '../helpers/host.js';

function bench(written = {}, config = {}) {
  const session = new Session(resolveSettings(written, config));
  const attach = (name = 'tb.flash', part = 'GD25B128E') => {
    const harness = session.attach(name, LIVE, part);
    return { host: new Host(harness), flash: new FlashHandle(harness) };
  };
  return { session, attach, finish: (outcome = {}) => session.finish({ kind: 'run', name: 'tb' }, outcome) };
}

const readId = (host: Host, timing = {}) => host.frame({ opcode: 0x9f, read: 3, timing });

describe('a session', () => {
  it("passes clean traffic, on the module's part unless the options name another", () => {
    // GD25B128E and GD25B32C, table of ID definitions.
    for (const [written, id] of [
      [{}, [0xc8, 0x40, 0x18]],
      [{ part: 'gd25b32c' }, [0xc8, 0x40, 0x16]],
    ]) {
      const { attach, finish } = bench(written);
      expect(readId(attach().host)).to.deep.equal(id);
      expect(finish()).to.deep.include({ verdict: 'pass', reasons: [], findings: [] });
    }
  });

  it('never passes on nothing', () => {
    expect(bench().finish().error).to.match(/no flash traffic seen: no flash connected/);
    const idle = bench();
    idle.attach();
    expect(idle.finish())
      .to.include({ verdict: 'fail' })
      .and.have.property('error')
      .that.matches(/CS# never went low/);
    const stubs = bench();
    stubs.attach().host.clocks(released(4));
    expect(stubs.finish().error).to.match(/1 frame, but none with a whole opcode/);
  });

  it('does not pass a host whose IO0 is stuck high, but one that sends a command after its frames of ones', () => {
    const ending = (...opcodes: number[]) => {
      const { attach, finish } = bench();
      const { host } = attach();
      for (const opcode of opcodes) host.send(opcode);
      return finish();
    };
    expect(ending(0xff, 0xff).error).to.match(/2 frames, but no opcode other than FFh, as when IO0 is stuck high/);
    expect(ending(0xff, 0xff, 0x06).verdict).to.equal('pass');
  });

  it('does not pass a trace whose only frame began before it', () => {
    const { session, finish } = bench();
    const harness = session.attach('tb.flash', { ...LIVE, live: false }, 'GD25B128E');
    readId(new Host({ step: (timePs, pins) => harness.step(timePs, pins & ~CS_N) }));
    expect(finish().error).to.match(/1 frame, but none with a whole opcode/);
  });

  it('tells of an idle flash, and of options for one that is not there, also after a time-out', () => {
    for (const error of [undefined, 'timed out']) {
      const { attach, finish } = bench({}, { flashes: { 'tb.other': { seed: 2 }, 'tb.a': {}, 'tb.b': {} } });
      readId(attach('tb.a').host);
      attach('tb.b');
      const result = finish({ error });
      expect(result.error).to.equal(error);
      expect(result.notices.join('\n')).to.match(/"tb.other" were not used/);
      if (error) expect(result.notices.join('\n')).to.match(/tb.b saw no command/);
      else expect(result.findings.map(({ flash, rule }) => `${flash} ${rule}`)).to.eql(['tb.b unreached-flash']);
    }
  });

  it('gives options by the end of a name, and cannot check a flash that may have missed its own', () => {
    const seeds = (flashes: object) => {
      const { attach, finish } = bench({}, { flashes });
      for (const name of ['tb.flash', 'tb.soc.flash', 'tb.flash']) readId(attach(name).host);
      const { error, flashes: results } = finish();
      return error ?? results.map(({ conditions }) => conditions.seed);
    };
    expect(seeds({ flash: { seed: 2 }, 'soc.flash': { seed: 3 } })).to.eql([2, 3, 2]);
    expect(seeds({ 'tb.flash#2': { seed: 4 } })).to.eql([1, 1, 4]);
    expect(seeds({ lash: { seed: 2 } })).to.include('"lash" were not used; this run has tb.flash, tb.soc.flash');
  });

  it('says what a saved state leaves out, and when none was saved', () => {
    const saveState = path.join(tempDir(), 'state.json');
    const notices = (after: (host: Host) => unknown, outcome = {}) => {
      const { attach, finish } = bench({ saveState });
      const { host } = attach();
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      after(host);
      return finish(outcome).notices;
    };
    const leftOut = (how: string) => [
      `${saveState} leaves out the sector erase that was ${how} on tb.flash as the run ended`,
    ];
    expect(notices(() => undefined)).to.eql(leftOut('still running'));
    expect(notices((host) => host.send(0x75))).to.eql(leftOut('suspended'));
    expect(notices((host) => host.poll(20 * MS))).to.eql([]);
    expect(notices(() => undefined, { error: 'crashed' }).join()).to.include('was not written');
  });

  it('fails on errors unless they are waived, and reports a waiver that waived nothing', () => {
    for (const [waive, verdict] of [
      [['fR'], 'fail'],
      [['fR,tshsl'], 'pass'],
    ]) {
      const { attach, finish } = bench({ waive });
      const { host } = attach();
      readId(host, { tSHSL: 15 * NS });
      readId(host);
      const result = finish();
      expect(result).to.deep.include({ verdict, unusedWaivers: [{ rule: 'fR' }] });
      expect(result.findings.map(({ rule }) => rule)).to.deep.equal(['tSHSL']);
    }
  });

  it('calls no waiver unused in a run that could not be checked', () => {
    expect(bench({ waive: ['fR'] }).finish()).to.deep.include({ verdict: 'fail', unusedWaivers: [] });
  });

  it('fails on a warning only when asked to', () => {
    for (const [failOn, reasons] of [
      ['error', []],
      ['warning', ['1 warning']],
    ]) {
      const { attach, finish } = bench({ failOn });
      const { host } = attach();
      host.send(0x06);
      host.frame({ opcode: 0x02, address: 0xff, write: [1, 2] });
      expect(finish().reasons).to.deep.equal(reasons);
    }
  });

  it('fails with the bench, with a test, and below the coverage gate', () => {
    const reasons = (written: object, outcome: object) => {
      const { attach, finish } = bench(written);
      readId(attach().host);
      return finish(outcome).reasons.join();
    };
    expect(reasons({}, { benchFailure: '$fatal' })).to.equal('the bench failed');
    expect(reasons({}, { tests: [{ name: 'a', status: 'fail' }] })).to.equal('1 test failed');
    expect(reasons({ minCoverage: '90%' }, {})).to.match(/^coverage is [\d.]+%, below 90%$/);
    expect(reasons({ minCoverage: '1' }, {})).to.equal('');
  });

  it('boots from what an earlier session programmed, and keeps that file when a later run crashes', () => {
    const file = path.join(tempDir(), 'flash.json');
    const first = bench({ saveState: file, busyScale: 0.01 });
    const { host } = first.attach();
    host.send(0x06);
    host.frame({ opcode: 0x02, address: 0x1234, write: [0x5a, 0xa5] });
    host.poll();
    first.finish();
    const saved = fs.readFileSync(file, 'utf8');

    const second = bench({ loadState: file, saveState: file });
    const booted = second.attach();
    expect(booted.host.frame({ opcode: 0x03, address: 0x1234, read: 3 })).to.deep.equal([0x5a, 0xa5, 0xff]);
    booted.flash.erase();
    second.finish({ error: 'crashed' });
    expect(fs.readFileSync(file, 'utf8')).to.equal(saved);
  });

  it('refuses two flashes that would save to one file', () => {
    const { attach } = bench({ saveState: path.join(tempDir(), 'flash.json') });
    attach('tb.a');
    expect(() => attach('tb.b')).to.throw(/tb.a and tb.b would both save/);
  });

  it('keeps the last 4096 transactions for tests, in order', () => {
    const { host, flash } = bench().attach();
    for (let frame = 0; frame < 4100; frame++) host.send(0x04);
    const indexes = flash.transactions().map(({ index }) => index);
    expect(indexes).to.deep.equal(Array.from({ length: 4096 }, (_, place) => place + 5));
  });
});

describe('a RAM beside the flash', () => {
  it('is left alone by the flags that describe the flash', () => {
    const session = new Session(resolveSettings({ part: 'W25Q128JV', start: 'xip-quad', status: '0x000200' }));
    const [flash, ram] = [session.attach('tb.flash', LIVE), session.attach('tb.ram', LIVE, 'APS6404L')];
    expect([flash.options.start, ram.options.start, ram.options.status]).to.eql([['xip-quad'], undefined, undefined]);
    expect(session.finish({ kind: 'test', name: 'tb' }, {}).notices.join()).to.include('does not reach the RAM tb.ram');
  });

  it('takes them where it is the part of the run', () => {
    const session = new Session(resolveSettings({ part: 'APS6404L', start: 'qpi' }));
    expect(session.attach('tb.ram', LIVE).options.start).to.eql(['qpi']);
  });
});
