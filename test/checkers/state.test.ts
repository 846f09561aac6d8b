/** Hidden state, what a run leaves behind, wasted traffic, polls and probes. Each fault stands beside its near miss. */
import path from 'node:path';
import { expect } from 'chai';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { Session } from '../../src/harness/session.js';
import { allParts } from '../../src/model/parts/index.js';
import { commandFor } from '../../src/model/parts/part.js';
import { CS_N, RESET_N, SCLK } from '../../src/model/pins.js';
import { build } from '../../src/sim/build.js';
import { launch } from '../../src/sim/launch.js';
import { ROOT } from '../helpers/cli.js';
import { beatsOf, Host, MS, NS, released, US, type Beat, type HostFrame } from '../helpers/host.js';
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
  QUAD_READ,
  READ,
  STATUS,
  trace,
  writeStatus,
  type Script,
  type Setup,
} from './bench.js';

const W128: Setup = { part: 'W25Q128JV', whole: true };
const W256: Setup = { part: 'W25Q256JV', whole: true };
const MX: Setup = { part: 'MX25L12845G', whole: true };
const N25Q: Setup = { part: 'N25Q128A', whole: true };
const B128E: Setup = { part: 'GD25B128E', whole: true };

const found = (setup: Setup, script: Script): string[] =>
  live(setup, script).findings.map(({ severity, rule }) => `${severity} ${rule}`);
const sends =
  (...frames: (HostFrame | number)[]): Script =>
  (host) =>
    frames.forEach((frame) => host.frame(typeof frame === 'number' ? { opcode: frame } : frame));
const noticesOf = (setup: Setup, script: Script): string =>
  live({ image: PATTERN, ...setup }, script)
    .checker.notices()
    .join('\n');

/** CS# falls, and stays low after these clocks. */
function leaveOpen(host: Host, beats: readonly Beat[]): void {
  for (const io of beats)
    host
      .set({ cs: 0, sclk: 0, io })
      .wait(20 * NS)
      .set({ sclk: 1 })
      .wait(20 * NS);
}

describe('hidden state', () => {
  const WARNING = ['warning hidden-state'];
  const words = (address: number): HostFrame => ({ ...READ, address, read: 16 });

  for (const part of allParts().filter((each) => commandFor(each, 'enter-4byte'))) {
    it(`${part.name} in 4-byte mode fails a host that sends three address bytes, unless it leaves the mode`, () => {
      const setup: Setup = { part, start: ['4byte'] };
      const exit = commandFor(part, 'exit-4byte', 'spi')!;
      expect(found(setup, sends(words(0x100), words(0x200)))).to.eql(['error hidden-state']);
      expect(found(setup, sends(0x06, exit.opcode, words(0x100), words(0x200)))).to.eql([]);
    });
  }

  it('is only a warning where the pins fit both hosts', () => {
    const { rules, text } = live({ ...W256, start: ['4byte'] }, sends({ ...READ, addressBytes: 4 }));
    expect(rules).to.eql(['hidden-state']);
    expect(text).to.include('in 4-byte mode').and.include('--bus');
  });

  it('is no finding where the host set it, read it, or showed that it knew', () => {
    const setup: Setup = { ...W256, start: ['4byte'] };
    const read = { ...READ, addressBytes: 4 };
    // W25Q256JV 7.1.10: ADS is in status register 3.
    for (const first of [0xb7, { opcode: 0x15, read: 1 }]) expect(found(setup, sends(first, read))).to.eql([]);
    expect(found(setup, sends(STATUS, read))).to.eql(WARNING);
    expect(found(setup, (host) => [host.frame(read), completed(host, { ...ERASE, addressBytes: 4 })])).to.eql([]);
    const { rules, restsOn = [] } = live(setup, sends({ ...words(0x124), addressBytes: 4 }));
    expect([rules, restsOn.some(({ id }) => id === 'host-knew')]).to.eql([[], true]);
  });

  it('is no finding where --bus shows that the CPU got the right data', () => {
    const rules = (busAddress: number | undefined): string[] => {
      const harness = harnessFor({ ...W256, start: ['4byte'], image: PATTERN });
      if (busAddress !== undefined) harness.bus.bind({ description: 'tb.dut', base: 0, order: 'little', wordBytes: 2 });
      const host = new Host(harness);
      const bytes = host.frame({ ...READ, addressBytes: 4 });
      if (busAddress !== undefined)
        harness.bus.read({ address: busAddress, bytes, requestPs: 0, answerPs: host.nowPs });
      harness.finish(host.nowPs);
      return harness.findings().map(({ rule }) => rule);
    };
    expect([rules(undefined), rules(0x100)]).to.eql([['hidden-state'], []]);
    expect(rules(0x001)).to.have.members(['hidden-state', 'wrong-data']);
  });

  it('is not set by a write of the register that only shows it (GD25LE256D 7.7)', () => {
    const script: Script = (host) => [writeStatus(host, 0x01, 0x00, 0x02), sends(words(0x100), words(0x200))(host)];
    expect(found({ part: 'GD25LE256D', start: ['4byte'] }, script)).to.eql(['error hidden-state']);
  });

  it('comes back with a reset where ADP is set (W25Q256JV 6.1.4)', () => {
    const script: Script = (host) => [sends(0xe9, READ, 0x66, 0x99)(host), host.wait(30 * US).frame(READ)];
    expect(found({ ...W256, status: 0x020200 }, script)).to.eql(WARNING);
    expect(found(W256, script)).to.eql([]);
  });

  it('is the extended address that a 4-byte address leaves (W25Q256JV 7.2)', () => {
    const far = (address: number): HostFrame => ({ opcode: 0x13, address, addressBytes: 4, read: 2 });
    const bank = (value: number): HostFrame => ({ opcode: 0xc5, write: [value] });
    expect(live(W256, sends(far(0x1000000), READ)).text).to.include('sent 000100h and reached 01000100h');
    expect(found(W256, sends(0x06, bank(1), far(0), READ))).to.eql(WARNING);
    expect(found(W256, sends(far(0x1000000), 0x06, bank(0), READ))).to.eql([]);
    expect(found(W256, sends(far(0x1000000), { opcode: 0xc8, read: 1 }, READ))).to.eql([]);
    expect(found(W256, sends(far(0x1000000), far(0), READ))).to.eql([]);
  });

  it('is a count of dummy clocks that the flash came with (GD25B128E section 6: DC=1 gives EBh 10 clocks)', () => {
    const setup: Setup = { ...B128E, status: 0x010200 };
    const read = { ...QUAD_READ, read: 8 };
    expect(found(setup, sends(read, read))).to.eql(['error hidden-state']);
    expect(found(setup, sends({ ...read, dummy: 8 }, FAST_READ))).to.eql([]);
    expect(found(setup, sends({ opcode: 0x15, read: 1 }, { ...read, dummy: 8, read: 2 }))).to.eql([]);
  });

  it('is the OTP window, at an address that lies outside it (MX25L12845G 9-30)', () => {
    const program =
      (address: number): Script =>
      (host) => [host.send(0xb1), completed(host, { ...PROGRAM, address })];
    expect(live(MX, program(0x208000)).text).to.include('programmed, for good, 000000h');
    expect(found(MX, program(0x100))).to.eql([]);
    expect(found(MX, sends(0xb1, { ...READ, address: 0x200 }))).to.eql(WARNING);
    expect(found(MX, sends(0xb1, 0xc1, { ...READ, address: 0x200 }))).to.eql([]);
  });

  it('is wrap, where a read goes round it again', () => {
    const wrapped = (read: number) => sends({ opcode: 0xc0, write: [0x01] }, { ...QUAD_READ, read });
    expect(live({ ...MX, status: 0x40 }, wrapped(32)).text).to.include('got the same 16 over again');
    expect(found({ ...MX, status: 0x40 }, wrapped(17))).to.eql([]);
    // N25Q128A table 11: a write of the dummy clocks with bits 1-0 left at 0 turns wrap on.
    const dummy = (bits: number) => sends(0x06, { opcode: 0x81, write: [bits] }, { ...FAST_READ, read: 32 });
    expect([found(N25Q, dummy(0x88)), found(N25Q, dummy(0x8b))]).to.eql([WARNING, []]);
  });

  it('is continuous read on one lane, where the address begins with the opcode of a read', () => {
    const setup: Setup = { ...N25Q, start: ['xip-single'] };
    expect(found(setup, sends({ ...FAST_READ, read: 4 }))).to.eql(WARNING);
    expect(found(setup, sends({ address: 0x100, write: [0], read: 4 }))).to.eql([]);
  });
});

describe('what a run leaves behind', () => {
  const UNFINISHED = ['warning unfinished-work'];
  const BOOT = ['warning boot-change'];

  it('is a write whose CS# never rose, but not a read, nor a write that a recording cuts off', () => {
    const open =
      (opcode: number, thenPs = 0): Script =>
      (host) => [host.send(0x06), leaveOpen(host, beatsOf([opcode, 0, 0, 0, 0], 1)), host.wait(thenPs)];
    expect([found(W128, open(0x02)), found(W128, open(0x03))]).to.eql([UNFINISHED, []]);
    expect([0, US].map((thenPs) => trace(W128, W128, open(0x02, thenPs)).rules)).to.eql([[], ['unfinished-work']]);
  });

  it('is an erase that was never resumed, however quick the model is', () => {
    const suspends: Script = (host) => [enabled(host, ERASE), host.send(0x75), host.wait(20 * US).frame(STATUS)];
    for (const busyScale of [1, 0]) expect(live({ ...W128, busyScale }, suspends).rules).to.eql(['unfinished-work']);
    expect(found(W128, (host) => [suspends(host), host.send(0x7a), host.wait(US).poll(20 * MS)])).to.eql([]);
    expect(found({ ...W128, start: ['suspended'] }, sends(READ))).to.eql([]);
  });

  it('is a change to the next boot that no later write takes back', () => {
    const adp = (host: Host, bit: number): void => writeStatus(host, 0x11, 0x60 | (bit << 1));
    expect(live(W256, (host) => enabled(host, { opcode: 0x11, write: [0x62] })).text).to.include('in 4-byte mode');
    expect(found(W256, (host) => [adp(host, 1), adp(host, 0)])).to.eql([]);
    expect(found({ ...W256, status: 0x620200 }, (host) => adp(host, 1))).to.eql([]);
    const nvcr =
      (...write: number[]): Script =>
      (host) =>
        completed(host, { opcode: 0xb1, write });
    expect(live(N25Q, nvcr(0, 0)).text)
      .to.include('in quad protocol')
      .and.include('in XIP');
    // N25Q128A table 10: bits 8-6 are only the driver strength.
    expect(found(N25Q, nvcr(0xbf, 0xff))).to.eql([]);
    // There, 0000 and 1111 both give the default count of dummy clocks.
    expect(found(N25Q, nvcr(0xff, 0x0f))).to.eql([]);
  });

  it('is a stored count of dummy clocks, where the host itself boots with the old one', () => {
    const setsDc: Script = (host) => [writeStatus(host, 0x11, 0x01), host.frame({ ...QUAD_READ, dummy: 8 })];
    expect(found(B128E, (host) => [host.frame(QUAD_READ), setsDc(host)])).to.eql(BOOT);
    expect(found(B128E, setsDc)).to.eql([]);
    expect(found(B128E, sends(QUAD_READ, 0x50, { opcode: 0x11, write: [0x01] }))).to.eql([]);
  });

  it('is the whole array protected by the way, and not on purpose', () => {
    // Macronix's QE bit, written to Winbond's second register, is CMP.
    expect(live(W128, (host) => writeStatus(host, 0x31, 0x40)).text).to.include('whole array protected');
    expect(found(W128, (host) => writeStatus(host, 0x11, 0x64))).to.eql(BOOT);
    expect(found(MX, (host) => writeStatus(host, 0x01, 0x7c))).to.eql(BOOT);
    expect(found(W128, (host) => writeStatus(host, 0x01, 0x1c))).to.eql([]);
  });

  it('is one line on the volatile modes, unless the run began in them', () => {
    const xip = sends(0xb7, { ...QUAD_READ, addressBytes: 4, mode: 0xa5 });
    expect(noticesOf(W256, xip)).to.match(
      /^[^\n]*continuous read \(EBh\) and in 4-byte mode.*--start 4byte\+xip-quad$/,
    );
    expect(noticesOf(W256, sends(0xb7, 0xe9, READ))).to.equal('');
    expect(noticesOf({ ...W256, start: ['4byte'] }, sends(ID))).to.equal('');
  });
});

describe('traffic that the flash has no use for', () => {
  const UNUSED = ['warning unused-lanes'];
  const write = [0x01, 0x23, 0x45, 0x67, 0x89, 0xab, 0xcd, 0xef, 0xfe, 0xdc, 0xba, 0x98];

  it('is an address or data on more lanes than the command takes', () => {
    const program =
      (frame: Partial<HostFrame>): Script =>
      (host) =>
        enabled(host, { ...PROGRAM, write, ...frame });
    expect(found(W128, program({ opcode: 0x32, lanes: '1-4-4' }))).to.eql(UNUSED);
    expect(found(W128, program({ opcode: 0x02, lanes: '1-1-4' }))).to.eql(UNUSED);
    expect(found(W128, program({ opcode: 0x32, lanes: '1-1-4' }))).to.eql([]);
    // On N25Q128A the zeros of such an address also assert HOLD#.
    expect(found(N25Q, program({ opcode: 0x02, lanes: '1-4-1' }))).to.eql(UNUSED);
    const read = { ...FAST_READ, opcode: 0x3b, address: 0x123456, read: 8 };
    expect(found(W128, sends({ ...read, lanes: '1-2-2' }))).to.eql(UNUSED);
    expect(found(W128, sends({ ...read, lanes: '1-1-2' }))).to.eql([]);
  });

  it('is not a lane that copies IO0 from the opcode on, nor one that is let go', () => {
    const bits = beatsOf([0x02, 0x12, 0x34, 0x56, 0x78], 1);
    const copied = bits.map(({ value }) => ({ drive: 15, value: value * 15 }));
    const letGo = bits.map(({ value }, at) => (at < 8 ? { drive: 13, value: value | 12 } : { drive: 1, value }));
    for (const beats of [copied, letGo])
      expect(found(W128, (host) => [(host.pullUps = 0), host.send(0x06), host.clocks(beats)])).to.eql([]);
  });

  it('is a read that goes on after a reset', () => {
    const header = beatsOf([0x3b, 0, 1, 0], 1).map(({ value }) => ({ drive: 13, value: value | 12 }));
    const dual =
      (io3: number): Script =>
      (host) => [
        host.clocks([...header, ...new Array<Beat>(520).fill({ drive: 12, value: io3 * 12 })]),
        host.wait(100 * US),
      ];
    const setup = { part: 'MX25L12845GM2I-08G' };
    expect([found(setup, dual(0)), found(setup, dual(1))]).to.eql([['error cut-by-reset'], []]);
    const byPin =
      (clocks: number): Script =>
      (host) => {
        leaveOpen(host, [...beatsOf([0x03, 0, 1, 0], 1), ...released(8)]);
        host.set({ reset: 0 }).wait(20 * NS);
        leaveOpen(host, released(clocks));
        host.sink.step(host.nowPs, CS_N | SCLK);
        host.sink.step(host.wait(2 * US).nowPs, CS_N | SCLK | RESET_N);
      };
    expect([found(W128, byPin(64)), found(W128, byPin(2))]).to.eql([['warning cut-by-reset'], []]);
  });
});

describe('a poll', () => {
  const erases: Script = (host) => completed(host, ERASE);

  it('that never saw the chip busy has not been tested, live or in a trace', () => {
    const quick = { ...W128, busyScale: 0 };
    expect(noticesOf(quick, erases)).to.match(/no poll saw BUSY=1 after the sector erase .* raise --busy-scale/);
    expect(trace(W128, quick, erases).checker.notices().join()).to.include('no poll saw BUSY=1');
    expect(noticesOf(W128, erases)).to.equal('');
    expect(noticesOf(quick, (host) => [enabled(host, ERASE), host.wait(400 * MS).frame(STATUS)])).to.equal('');
  });

  it('that ends the run says what the host waits for', () => {
    const polls = (count: number, frame = STATUS) => sends(...new Array<HostFrame>(count).fill(frame));
    const afterWren = (script: Script) => noticesOf(W128, (host) => [host.send(0x06), script(host)]);
    expect(afterWren(polls(40)))
      .to.include('gave 02h 40 times')
      .and.include('WEL to fall');
    expect(afterWren(sends({ ...STATUS, read: 40 }))).to.include('WEL to fall');
    expect(afterWren(polls(3))).to.equal('');
    expect(afterWren((host) => [polls(40)(host), host.frame(READ)])).to.equal('');
    expect(noticesOf({}, polls(40, { opcode: 0x35, read: 1 }))).to.match(/QE.* to rise/);
    expect(noticesOf(W128, (host) => [enabled(host, ERASE), polls(40)(host)])).to.include('waits for the sector erase');
  });
});

describe('a probe', () => {
  const asleep: Setup = { ...W128, start: ['powered-down'] };
  const wakes =
    (before: HostFrame, after: HostFrame): Script =>
    (host) => [sends(before, 0xab)(host), host.wait(3 * US).frame(after)];

  it('of a sleeping flash is a note if the host then wakes it and has lost nothing', () => {
    for (const probe of [ID, STATUS]) expect(found(asleep, wakes(probe, ID))).to.eql(['note powered-down']);
    expect(live(asleep, wakes(ID, ID)).frameClasses).to.include({ faulty: 0, ordinary: 1 });
    expect(found(asleep, wakes(ID, READ))).to.eql(['warning powered-down']);
    expect(found(asleep, wakes(READ, READ))).to.eql(['error powered-down']);
    expect(found(asleep, sends(ID, ID))).to.eql(['error powered-down']);
    expect(found(asleep, (host) => [host.frame(ID), wakes(READ, ID)(host)])).to.eql(['error powered-down']);
  });

  it('of a flash that was left busy is a note if the host repeats it until it is answered', () => {
    const retries: Script = (host) => {
      while (host.frame(ID)[0] === 0xff) host.wait(10 * MS);
      host.frame(READ);
    };
    const busy: Setup = { ...W128, start: ['busy'] };
    expect(found(busy, retries)).to.eql(['note busy']);
    expect(found(busy, (host) => [host.frame(ID), host.poll(10 * MS), sends(ID, READ)(host)])).to.eql(['note busy']);
    expect(found(busy, sends(ID, READ))).to.eql(['error busy']);
    expect(found(W128, (host) => [enabled(host, ERASE), retries(host)])).to.eql(['error busy']);
  });
});

describe("a finding's hints", () => {
  it('speak of 4-byte mode only where the host let go after three address bytes', () => {
    const hint = (setup: Setup, frame: HostFrame): boolean =>
      live(setup, (host) => [(host.pullUps = 12), host.frame(frame)]).text.includes('4-byte mode');
    const quad = { opcode: 0x6b, lanes: '1-1-4', address: 0x100, dummy: 8, read: 8 } as const;
    expect(hint({ ...W256, start: ['4byte'] }, quad)).to.equal(true);
    expect(hint(W256, { ...quad, opcode: 0x6c })).to.equal(false);
  });

  it('name HOLD#, and not what the flash made of the bits after it', () => {
    const opcode = beatsOf([0xeb], 1).map(({ value }) => ({ drive: 13, value }));
    const { rules, text } = live(N25Q, (host) => {
      host.pullUps = 0;
      host.clocks([...opcode, ...beatsOf([0, 1, 0, 0xff], 4), ...released(24)]);
    });
    expect(rules).to.eql(['held-command']);
    expect(text).to.include('HOLD# was low for 8 of its 8 clocks').and.not.include('QE');
  });

  it("name mode bits that are another maker's (MX25L12845G 9-16)", () => {
    const reads = (mode: number, opcode?: number) =>
      sends({ ...QUAD_READ, mode }, { ...QUAD_READ, mode, opcode }, { ...QUAD_READ, opcode });
    const setup = { ...MX, status: 0x40 };
    const { rules, text } = live(setup, reads(0xa0));
    expect(rules).to.eql(['missing-opcode']);
    expect(text).to.include('mode bits A0h').and.include('inverse');
    expect([found(setup, reads(0xa5)), found(setup, reads(0xa0, 0xeb))]).to.eql([[], []]);
  });

  it('offer --status for QE only where nothing has shown QE', () => {
    const quad = sends({ opcode: 0x35, read: 1 }, QUAD_READ);
    const texts = [live({}, quad), live({ status: 0 }, quad), trace({}, {}, quad)].map(({ text }) => text);
    expect(texts.map((text) => text.includes('--status'))).to.eql([true, false, false]);
  });

  it('do not ask for a longer CS# where it never rose', () => {
    const { text } = live({}, (host) => leaveOpen(host, [...beatsOf([0x03, 0, 1, 0], 1), ...released(3)]));
    expect(text).to.include('let the run go on').and.not.include('keep CS# low');
  });

  it('do not blame a race as CS# rises for an opcode that came before it', () => {
    // GD25Q127C has no 4Bh.
    const racing = sends({ opcode: 0x4b, read: 2, timing: { tCHSH: 0 } });
    expect(live({}, racing).rules).to.have.members(['unknown-opcode', 'tCHSH']);
  });
});

describe('under Icarus', () => {
  it("one process's pulse is a warning, a race is an error, and so is a flash that was never reached", async function () {
    this.timeout(120_000);
    const sources = ['pulses.v', 'pulses_seat.v'].map((name) => path.join(ROOT, 'test/checkers', name));
    const built = await build({ sim: 'icarus', top: 'pulses', sources });
    const session = new Session(resolveSettings({ part: 'W25Q128JV' }));
    const outcome = await launch(built, session, { output: () => undefined });
    const { findings } = session.finish({ kind: 'test', name: 'pulses' }, outcome);
    expect(findings.map(({ flash, severity, rule }) => `${flash.split('.')[1]}: ${severity} ${rule}`)).to.have.members([
      'blocking: warning clock-glitch',
      'clocked: warning clock-glitch',
      'clock: warning clock-glitch',
      'cs_race: error clock-glitch',
      'clock_race: error clock-glitch',
      'unreached: error unreached-flash',
    ]);
  });
});
