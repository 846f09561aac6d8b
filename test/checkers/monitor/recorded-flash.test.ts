import { expect } from 'chai';
import fc from 'fast-check';
import type { RecordedFlash } from '../../../src/checkers/monitor/recorded-flash.js';
import type { FlashConfig } from '../../../src/model/config.js';
import type { Flash } from '../../../src/model/flash.js';
import { CS_N, RESET_N, SCLK, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT } from '../../../src/model/pins.js';
import { flashOf, Host, MS, traced, US } from '../../helpers/host.js';
import { Log, pattern, QE, S } from '../../model/bench.js';
import { anyPart, anyTraffic, play } from '../../model/traffic.js';

/** One flash answers the host; the model follows the pins as a trace would show them. */
const recorded = (flash: Flash) => flash.decoder.monitor as RecordedFlash;

/** Data that begins with the lanes' resting level looks late in one read. The checkers weigh that over a run. */
const kindsOf = ({ events }: Log): string[] =>
  events.map((event) => ('reason' in event ? event.reason : event.kind)).filter((kind) => kind !== 'answer-start');

function follow(real: Partial<FlashConfig> = {}, model: Partial<FlashConfig> = {}) {
  const log = new Log();
  const chip = flashOf({ part: 'GD25Q127C', ...real });
  const flash = flashOf({ part: 'GD25Q127C', ...model, live: false }, log);
  const host = new Host(traced(chip, flash));
  const read = (address: number, bytes = 4): number[] => host.frame({ opcode: 0x03, address, read: bytes });
  return { log, chip, flash, host, read, kinds: () => kindsOf(log) };
}

describe('following a trace', () => {
  it('finds no mismatch in any traffic that the model itself answered, and the same frames', () => {
    const property = fc.property(anyPart, anyTraffic, fc.boolean(), (part, traffic, given) => {
      const config = { part, busyScale: 1e-3, ...(given && { status: QE }) };
      const [live, trace] = [new Log(), new Log()];
      const chip = flashOf(config, live);
      chip.write(0, pattern(300));
      play(traffic, new Host(traced(chip, flashOf({ ...config, live: false }, trace))), chip);
      expect([...trace.of('mismatch'), ...trace.of('busy-overrun')]).to.deep.equal([]);
      const fates = ({ frames }: Log): unknown[] =>
        frames.map(({ opcode, address, ignored }) => [opcode, address, ignored]);
      const waits = (log: Log): unknown[] => log.of('wait').map(({ wait, elapsedPs }) => [wait.symbol, elapsedPs]);
      expect(waits(trace)).to.deep.equal(waits(live));
      expect(fates(trace)).to.deep.equal(fates(live));
    });
    fc.assert(property, { seed: 3, numRuns: 120 });
  });

  it('learns a byte from its first read, and objects when it changes', () => {
    const { chip, log, read, flash } = follow();
    chip.write(0x100, [1, 2, 3, 4]);
    read(0x100);
    expect([log.events, [...log.last.data], [...flash.read(0x100, 4)]]).to.deep.equal([[], [1, 2, 3, 4], [1, 2, 3, 4]]);
    expect(recorded(flash).answers.compared).to.equal(0);
    chip.write(0x102, [9]);
    read(0x100);
    expect(recorded(flash).answers.compared).to.equal(4);
    const [mismatch] = log.of('mismatch');
    expect(mismatch).to.deep.include({ offset: 2, address: 0x102, count: 1, windowOffset: 0, seen: [1, 2, 9, 4] });
    expect(mismatch.expected.slice(0, 5)).to.deep.equal([1, 2, 3, 4, 0xffff]);
  });

  it('keeps a window around a mismatch that comes late in a long read', () => {
    const { chip, flash, log, read } = follow();
    flash.write(0, pattern(400));
    chip.write(0, pattern(400).with(300, 0));
    read(0, 400);
    const [{ offset, windowOffset, seen, expected }] = log.of('mismatch');
    expect([offset, seen[offset - windowOffset], expected[offset - windowOffset]]).to.deep.equal([
      300,
      0,
      pattern(400)[300],
    ]);
  });

  it('knows the zeros of a program over unknown bytes, and all bits after an erase', () => {
    for (const [opcode, write, wrong] of [
      [0x02, [0x0f], 0x1f],
      [0x20, [], 0xfe],
    ] as const) {
      for (const spoil of [false, true]) {
        const { chip, host, read, kinds } = follow();
        chip.write(0, [0x33]);
        host.send(0x06);
        host.frame({ opcode, address: 0, write });
        host.poll(5 * MS);
        if (spoil) chip.write(0, [wrong]);
        read(0);
        expect(kinds()).to.deep.equal(spoil ? ['mismatch'] : []);
      }
    }
  });

  it('compares IDs and a published SFDP table, but learns a unique ID and an unpublished table', () => {
    const other = follow({ part: 'GD25B32C' });
    other.host.frame({ opcode: 0x9f, read: 3 });
    other.host.frame({ opcode: 0x5a, address: 0x34, dummy: 8, read: 4 });
    expect(other.log.of('mismatch').map(({ offset }) => offset)).to.deep.equal([2, 3]);
    const { host, kinds } = follow({ part: 'GD25B32C', seed: 9 }, { part: 'GD25B128E' });
    for (const opcode of [0x4b, 0x5a, 0x4b]) host.frame({ opcode, address: 0, dummy: 8, read: 64 });
    expect(kinds()).to.deep.equal([]);
  });

  it('assumes the delivered status until a read shows another, unless it was given', () => {
    const quad = { opcode: 0x6b, lanes: '1-1-4', address: 0, dummy: 8, read: 1 } as const;
    const { host, kinds } = follow({ status: QE });
    host.frame(quad);
    host.frame({ opcode: 0x35, read: 1 });
    host.frame(quad);
    expect(kinds()).to.deep.equal(['quad-disabled']);
    const given = follow({ status: QE }, { status: 0 });
    given.host.frame({ opcode: 0x35, read: 2 });
    expect(given.log.of('mismatch').map(({ count }) => count)).to.deep.equal([1]);
  });

  it('learns a WEL or a WIP from before the trace began', () => {
    const enabled = follow({ status: 2 });
    enabled.host.frame({ opcode: 0x05, read: 1 });
    enabled.host.send(0x60);
    expect(enabled.kinds()).to.deep.equal([]);
    const { host, kinds, read } = follow({ start: ['busy'] });
    host.frame({ opcode: 0x05, read: 1 });
    read(0);
    host.poll(20 * MS);
    read(0);
    expect(kinds()).to.deep.equal(['busy', 'busy']);
  });

  for (const [busyScale, events] of [
    [0.01, []],
    [7, []],
    [9, ['busy-overrun']],
  ] as const) {
    it(`follows an erase that takes ${busyScale} times its typical 50 ms, against a maximum of 400 ms`, () => {
      const { host, kinds, read, log } = follow({ busyScale });
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      host.poll(10 * MS);
      read(0);
      expect(kinds()).to.deep.equal(events);
      const [begin, end] = log.operations;
      expect(end.timePs - begin.timePs).to.be.closeTo(Math.min(50 * busyScale, 400) * MS, 10 * MS + US);
    });
  }

  it('does not judge or learn a read that the flash may have been too busy for', () => {
    const { host, kinds, read, chip } = follow({ busy: 'max' });
    chip.write(0x8000, [1]);
    host.send(0x06);
    host.frame({ opcode: 0x20, address: 0 });
    host.wait(60 * MS);
    read(0x8000);
    host.wait(S);
    read(0x8000);
    expect(kinds()).to.deep.equal(['busy']);
  });

  it('blames one refused write, and not what the flash in the trace made of it', () => {
    const { host, kinds } = follow({ part: 'GD25LE256D' });
    host.frame({ opcode: 0x35, read: 1 });
    host.send(0x06);
    host.send(0x01, 0, 2);
    host.poll(5 * MS);
    host.frame({ opcode: 0x35, read: 1 });
    host.frame({ opcode: 0x6b, lanes: '1-1-4', address: 0, dummy: 8, read: 1 });
    expect(kinds()).to.deep.equal(['status-length']);
  });

  it('objects to a flash that never answers, but not where the trace lacks its lane', () => {
    for (const [lanes, events] of [
      [0b11, ['no-answer']],
      [0b01, []],
    ] as const) {
      const { host, kinds } = follow({ faults: [{ label: 'absent', kind: 'absent' }] }, { lanes });
      host.frame({ opcode: 0x9f, read: 3 });
      expect(kinds()).to.deep.equal(events);
    }
  });

  it('measures a tSUS that was waited out, and excuses the rest of one that WIP=0 cut short', () => {
    for (const [pausePs, events] of [
      [100 * US, ['wait']],
      [US, []],
    ] as const) {
      const { host, kinds, read, chip } = follow();
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      host.send(0x75);
      // A flash that is quicker than its datasheet.
      chip.port.advance(host.nowPs + 20 * US);
      host.wait(pausePs).poll();
      read(0x8000);
      expect(kinds().filter((kind) => kind !== 'mismatch')).to.deep.equal(events);
    }
  });

  it('trusts a poll whose answer is on a lane that the trace lacks', () => {
    for (const polls of [true, false]) {
      const { host, kinds } = follow({ busyScale: 0 }, { lanes: 0b01 });
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      if (polls) host.poll();
      host.send(0x06);
      expect(kinds()).to.deep.equal(polls ? [] : ['busy', 'busy']);
    }
  });

  it('takes no data from a quad frame in a trace of two lanes', () => {
    const chip = flashOf({ part: 'GD25B32C' });
    const log = new Log();
    const flash = flashOf({ part: 'GD25B32C', live: false, lanes: 0b11 }, log);
    const host = new Host(traced(chip, { step: (timePs, pins) => flash.port.step(timePs, pins | 0b1100) }));
    flash.erase();
    chip.write(0x111100, [0]);
    host.frame({ opcode: 0xeb, lanes: '1-4-4', address: 0x111100, mode: 0, dummy: 4, read: 1 });
    host.send(0x06);
    host.frame({ opcode: 0x32, lanes: '1-1-4', address: 0, write: [0] });
    host.poll();
    host.frame({ opcode: 0x03, address: 0, read: 1 });
    expect(log.events).to.deep.equal([]);
  });

  it('forgets the array over a gap', () => {
    const { chip, flash, read, kinds, host } = follow();
    read(0);
    recorded(flash).gap();
    host.set({}).wait(US);
    chip.write(0, [1]);
    read(0);
    expect(kinds()).to.deep.equal([]);
  });

  it('allows that a gap hid the write that set QE, until a status read says no', () => {
    const { flash, kinds, host } = follow();
    recorded(flash).gap();
    host.set({}).wait(US).send(0x6b);
    expect(kinds()).to.deep.equal([]);
    host.frame({ opcode: 0x35, read: 1 });
    host.send(0x6b);
    expect(kinds()).to.deep.equal(['quad-disabled']);
  });

  it('counts, but does not decode, a frame whose start it missed', () => {
    const log = new Log();
    const flash = flashOf({ part: 'GD25Q127C', live: false }, log);
    const steps = [...'10111001'].flatMap((bit) => [+bit, +bit | SCLK]);
    [...steps, CS_N].forEach((pins, at) => flash.port.step(at * 1e4, pins | RESET_N | 0b1100));
    expect(log.last).to.include({ ignored: 'open-start', opcode: undefined, clocks: 8 });
    expect(flash.activity).to.equal('standby');
  });

  it('tells a lane that turns X after its last clock from wrong data', () => {
    const log = new Log();
    const flash = flashOf({ part: 'GD25Q127C', live: false }, log);
    let lastPs = 0;
    const sink = traced(flashOf({ part: 'GD25Q127C' }), {
      step(timePs, pins) {
        const spoilt = (2 << SEEN_SHIFT) | (2 << SEEN_UNKNOWN_SHIFT);
        if (pins & CS_N && flash.port.selected) flash.port.step(lastPs + 1, RESET_N | SCLK | 0b1100 | spoilt);
        flash.port.step((lastPs = timePs), pins);
      },
    });
    new Host(sink, { spiMode: 3 }).frame({ opcode: 0x9f, read: 1 });
    expect([kindsOf(log), [...log.last.data]]).to.deep.equal([['collision'], [0xc8]]);
  });
});
