import { expect } from 'chai';
import { FlashHandle } from '../../../src/harness/handle.js';
import { Session } from '../../../src/harness/session.js';
import { resolveSettings } from '../../../src/harness/inputs/settings.js';
import type { FlashConfig } from '../../../src/model/config.js';
import { CS_N, levelBits, RESET_N, SCLK, type Pins, type PinSink } from '../../../src/model/pins.js';
import type { Outcome, RunResult } from '../../../src/harness/results/result.js';
import { completed, ERASE, ID, PATTERN, PROGRAM, QUAD_READ, READ, STATUS, type Script } from '../bench.js';
import { beatsOf, flashOf, Host, LIVE, MS, traced, US, type HostFrame } from '../../helpers/host.js';
import { folderWith } from '../../helpers/saved.js';
import { judge as judgeMutant, mutantOf } from '../../mutants/mutant.js';

interface Setup {
  options?: Record<string, unknown>;
  /** What the board does to the host's pins. */
  wire?: (pins: Pins) => Pins;
  /** The flash of a recording. Without one, the run is live. */
  recorded?: Partial<FlashConfig>;
  outcome?: Outcome;
}

const PINS = { 'CS#': 'cs', SCLK: 'clk', IO0: 'a', IO1: 'b', IO2: 'c', IO3: 'd' };

function judge(script: (host: Host, flash: FlashHandle) => unknown, setup: Setup = {}): RunResult {
  const { options, wire = (pins) => pins, recorded, outcome = {} } = setup;
  const session = new Session(resolveSettings({ part: 'GD25Q127C', ...options }));
  const harness = session.attach('flash', { ...LIVE, live: !recorded });
  const wired: PinSink = { step: (timePs, pins) => harness.step(timePs, wire(pins)) };
  const other = recorded && flashOf({ part: harness.flash.part, ...recorded });
  other?.write(0, PATTERN);
  const host = new Host(other ? traced(other, wired) : Object.assign(wired, { flash: harness.flash }));
  script(host, new FlashHandle(harness));
  session.advance(host.nowPs);
  return session.finish({ kind: 'test', name: 'tb', ...(recorded && { pins: PINS }) }, outcome);
}

function causeOf(...args: Parameters<typeof judge>) {
  const result = judge(...args);
  expect(result.verdict).to.equal('fail');
  return result.flashes[0].likelyCause;
}

/** Also holds the options to their promise: with them, the same traffic passes. */
function expectMended(script: Script, setup: Setup, kind: string, flags: readonly string[]): void {
  expect(causeOf(script, setup)).to.deep.include({ kind, options: flags });
  const added = Object.fromEntries(flags.flatMap((flag, at) => (at % 2 ? [] : [[flag.slice(2), flags[at + 1]]])));
  expect(judge(script, { ...setup, options: { ...setup.options, ...added } }).reasons).to.eql([]);
}

const frames =
  (...all: HostFrame[]): Script =>
  (host) =>
    all.forEach((frame) => host.frame(frame));

/** Each list of bytes is one frame on IO0. */
const raw =
  (...all: number[][]): Script =>
  (host) =>
    all.forEach((bytes) => (host.clocks(beatsOf(bytes, 1)), host.wait(3 * MS)));

const boot: Script = (host) => (host.frame(ID), completed(host, PROGRAM), host.frame(READ));
const image = (): string =>
  `${folderWith({ 'image.hex': PATTERN.map((byte) => byte.toString(16)).join('\n') })}/image.hex`;
const CONTINUOUS: HostFrame = { ...QUAD_READ, opcode: undefined, mode: 0xa5 };

describe('the likely cause', () => {
  describe('start-state', () => {
    it('finds QE where each part has it', () => {
      expectMended(frames(QUAD_READ), {}, 'start-state', ['--status', '0x200']);
      // MX25L12845G, table 7: QE is bit 6 of the status register.
      expectMended(frames(QUAD_READ), { options: { part: 'MX25L12845G' } }, 'start-state', ['--status', '0x40']);
    });

    it('finds continuous read, QPI and 4-byte mode, alone and together', () => {
      const options = { part: 'GD25LE256D' };
      const inQpi = { ...READ, opcode: 0x0b, lanes: '4-4-4', dummy: 4 } as const;
      const erase = (lanes: HostFrame['lanes']) =>
        frames({ opcode: 0x06, lanes }, { ...ERASE, lanes, addressBytes: 4 });
      expectMended(frames(CONTINUOUS, CONTINUOUS), {}, 'start-state', ['--start', 'xip-quad']);
      expectMended(frames(inQpi, inQpi), { options }, 'start-state', ['--start', 'qpi']);
      expectMended(erase('1-1-1'), { options }, 'start-state', ['--start', '4byte']);
      expectMended(erase('4-4-4'), { options }, 'start-state', ['--start', 'qpi+4byte']);
    });

    it('does not take one read whose lane was let go late for 4-byte mode', () => {
      for (const id of [600388, 601050]) {
        const { mutation, program } = mutantOf(id);
        const { verdict, flashes } = judgeMutant(program);
        expect([mutation, verdict, flashes[0].likelyCause]).to.eql(['lane late', 'fail', undefined]);
      }
    });

    it('finds another dummy-clock setting from the data of a recording', () => {
      // GD25B128E, section 6: with DC (S16) set, EBh takes 10 clocks, the mode bits included.
      const script = frames({ ...QUAD_READ, dummy: 8, read: 16 });
      const setup = { options: { part: 'GD25B128E', image: image() }, recorded: { status: 0x10200 } };
      expect(causeOf(script, setup)?.message).to.include('DC=1');
      expect(Number(causeOf(script, setup)?.options?.[1]) & 0x10000).to.equal(0x10000);
    });

    it('blames WEL only where the recorded flash went on to return what was written', () => {
      const script: Script = (host) => (
        host.frame({ ...PROGRAM, address: 0x1000 }),
        host.wait(3 * MS).frame({ ...READ, address: 0x1000 })
      );
      expect(Number(causeOf(script, { recorded: { status: 2 } })?.options?.[1]) & 2).to.equal(2);
      expect(causeOf(script, { recorded: {} })).to.equal(undefined);
    });

    it('reaches a fault that comes after more reads than the replay buffer could hold', () => {
      const script: Script = (host) => {
        for (let fetch = 0; fetch < 400; fetch++) host.frame({ ...READ, read: 32 });
        host.frame(QUAD_READ);
      };
      expect(causeOf(script)?.kind).to.equal('start-state');
    });
  });

  describe('other-part', () => {
    it('prefers the part on which the host itself sets QE to QE set from the start', () => {
      const script: Script = (host) => (completed(host, { opcode: 0x01, write: [0x40] }), host.frame(QUAD_READ));
      expectMended(script, {}, 'other-part', ['--part', 'MX25L12845G']);
      expect(causeOf(script)?.message).to.match(/^this host is written for MX25L12845G,/);
    });

    it('knows a part by its own commands, and a recorded one by its ID', () => {
      const flagStatus = { opcode: 0x70, read: 1 };
      const configuration = { opcode: 0x85, read: 1 };
      expectMended(frames(ID, flagStatus, configuration, READ), {}, 'other-part', ['--part', 'N25Q128A']);
      expectMended(frames(ID, READ), { recorded: { part: 'GD25LB16E' } }, 'other-part', ['--part', 'GD25LB16E']);
    });
  });

  describe('faults of the wires', () => {
    it('finds IO0 a clock late or early, and LSB first', () => {
      // The host means 06h; 02h 000100h 5Ah; 05h.
      expect(causeOf(raw([0x03], [0x01, 0x00, 0x00, 0x80, 0x2d], [0x02, 0x80]))?.message).to.include('one clock late');
      expect(causeOf(raw([0x0c], [0x04, 0x00, 0x02, 0x00, 0xb4], [0x0a, 0x00]))?.message).to.include('one clock early');
      expect(causeOf(raw([0x60], [0x40, 0x00, 0x80, 0x00, 0x5a], [0xa0, 0x00]))?.kind).to.equal('bit-order');
    });

    it('finds the other clock edge', () => {
      const cause = causeOf(boot, { wire: (pins) => pins ^ SCLK, recorded: {} });
      expect(cause).to.deep.include({ kind: 'spi-mode', options: ['--sclk', '~clk'] });
    });

    it('finds SI and SO swapped, though the run ends as no flash traffic', () => {
      const swap = (pins: Pins): Pins => (pins & ~0x3330303) | ((pins & 0x1110101) << 1) | ((pins & 0x2220202) >> 1);
      const { error, flashes } = judge(frames(READ, READ), { wire: swap });
      expect(error).to.include('no flash traffic');
      expect(flashes[0].likelyCause?.kind).to.equal('swapped-lanes');
      expect(causeOf(boot, { wire: swap, recorded: {} })?.options).to.eql(['--io', 'b,a,c,d']);
    });

    it('finds CS# inverted, and each pin that never moves', () => {
      const script = frames({ opcode: 0x04 }, ID, READ, STATUS);
      expect(causeOf(script, { wire: (pins) => pins ^ CS_N, recorded: {} })?.options).to.eql(['--cs', '~cs']);
      const low = (pin: number) => (pins: Pins) => (pins & ~levelBits(pin)) | ((pin & 15) << 16);
      const stuck = { 'CS#': CS_N, SCLK, IO0: 1, IO1: 2, IO3: 8, 'RESET#': RESET_N };
      for (const [name, pin] of Object.entries(stuck)) {
        expect(causeOf(script, { wire: low(pin) })?.message, name).to.match(new RegExp(`^${name} never moves: .*low`));
      }
      expect(causeOf(script, { wire: (pins) => pins | CS_N })?.message).to.match(/^CS# never moves: it stays high/);
    });

    it('finds that every opcode reads 00h, though IO0 moves later in the frame', () => {
      for (const part of ['GD25Q127C', 'MX25L12845G']) {
        const cause = causeOf(raw([0xff], [0, 0, 1, 0, 0], [0, 0, 2, 4, 0]), { options: { part } });
        expect(cause?.message, part).to.match(/^IO0 is low through .*every opcode reads 00h/);
      }
      expect(causeOf(raw([0x9f, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 2, 4, 0]))).to.equal(undefined);
    });

    it('finds CS# raised after every byte, and between a command and its data', () => {
      const bytes = [0x06, 0x02, 0x00, 0x01, 0x00, 0x5a, 0x05, 0x00].map((byte) => [byte]);
      expect(causeOf(raw(...bytes))?.message).to.include('CS# rises after every byte');
      expect(causeOf(raw([0x03, 0, 1, 0], [0, 0], [0x9f], [0, 0, 0]))?.message).to.include(
        'CS# rises inside a command',
      );
    });
  });

  describe('is not invented', () => {
    const mistakes: Record<string, Script> = {
      'a missing 06h': frames(PROGRAM, STATUS, READ),
      'a chip erase with no 06h, which is 06h backwards': frames({ opcode: 0x60 }),
      'a missing 06h before the write that sets QE': frames({ opcode: 0x31, write: [2] }, QUAD_READ),
      'a missing poll': frames({ opcode: 0x06 }, ERASE, READ),
      'a wait that another part would not need': (host) => (
        host.send(0xb9),
        host.wait(MS).send(0xab),
        host.wait(25 * US).frame(ID)
      ),
      'one unknown opcode among good frames': frames(ID, { opcode: 0x4f, read: 3 }, READ),
      'an erase with no address before a poll': frames({ opcode: 0x06 }, { opcode: 0x20 }, STATUS),
      'too few ones to end continuous read, which its finding names': (host) => {
        host.frame({ opcode: 0xbb, lanes: '1-2-2', address: 0, mode: 0xa5, read: 2 });
        host.send(0xff);
        host.frame(READ);
      },
      "one opcode of another part's": frames(ID, { opcode: 0x70, read: 1 }, READ),
      '03h with one bit wrong, which is 03h a clock late': raw([0x01, 0, 1, 0, 0, 0], [0x01, 0, 2, 0, 0, 0]),
      'a floating HOLD#': (host) => ((host.pullUps = 0), host.frame(READ), host.frame(ID)),
    };
    for (const [name, script] of Object.entries(mistakes)) {
      it(`for ${name}`, () => expect(causeOf(script)).to.equal(undefined));
    }

    it('as another part whose longer dummy phase would cover floating mode bits', () => {
      const floating = { ...QUAD_READ, mode: undefined, dummy: 6, read: 4 };
      const script: Script = (host) => ((host.pullUps = 0b1100), frames(floating, floating, floating)(host));
      expect(causeOf(script, { options: { part: 'W25Q128JV' } })).to.equal(undefined);
    });

    it('from the address bits of a host that has dropped out of continuous read', () => {
      const dropped = { ...CONTINUOUS, address: 0, mode: 0 };
      const options = { start: 'xip-quad', status: '0x200' };
      expect(causeOf(frames(dropped, dropped, dropped), { options })).to.equal(undefined);
    });

    it("from another chip's clocks on a shared bus", () => {
      let selected = false;
      const wire = (pins: Pins): Pins => (selected ? pins : pins | CS_N);
      const script: Script = (host) => {
        for (const frame of [ID, READ]) {
          host.frame(frame);
          selected = true;
          host.send(0x03, 0);
          selected = false;
        }
      };
      expect(causeOf(script, { wire })).to.equal(undefined);
    });

    it('for a flash that is never selected, beside one that fails', () => {
      const session = new Session(resolveSettings({ part: 'GD25Q127C' }));
      const [used, spare] = ['used', 'spare'].map((name) => session.attach(name, LIVE));
      const bus: PinSink = { step: (timePs, pins) => (used.step(timePs, pins), spare.step(timePs, pins | CS_N)) };
      raw([0x4f, 1, 2], [0x4f, 3, 4])(new Host(bus));
      expect(session.finish({ kind: 'test', name: 'tb' }, {}).flashes[1].likelyCause).to.equal(undefined);
    });

    it('against an option, nor by way of a part with QE fixed', () => {
      expect(causeOf(frames(QUAD_READ), { options: { status: '0' } })).to.equal(undefined);
      expect(causeOf(frames(CONTINUOUS, CONTINUOUS), { options: { start: 'standby' } })).to.equal(undefined);
      expect(causeOf(frames(QUAD_READ, QUAD_READ), { options: { start: 'xip-dual', status: '0x200' } })).to.equal(
        undefined,
      );
    });

    it('from what a test has set by the back door', () => {
      const script = (host: Host, flash: FlashHandle) => (flash.setStatus(0x200), host.frame(QUAD_READ));
      expect(causeOf(script, { outcome: { benchFailure: 'wrong data' } })).to.equal(undefined);
    });

    it('for a run that passes, or fails for something else', () => {
      const options = { waive: 'quad-disabled' };
      expect(judge(frames(READ, QUAD_READ), { options }).flashes[0]).to.not.have.property('likelyCause');
      expect(causeOf(frames(READ, PROGRAM, QUAD_READ), { options })).to.equal(undefined);
    });
  });
});
