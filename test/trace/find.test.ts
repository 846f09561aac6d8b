import { expect } from 'chai';
import { CS_N, UNKNOWN_SHIFT } from '../../src/model/pins.js';
import { type Host, NS } from '../helpers/host.js';
import {
  chosen,
  cs,
  invert,
  lane,
  lanes,
  PINS,
  play,
  reads,
  record,
  type Sample,
  SAMPLES,
  sclk,
  type Signals,
  toVcd,
} from './waveform.js';

const pad = ({ pad }: Sample) => pad;
const clock = (_: Sample, index: number) => String(index & 1);

/** Seeded noise under names that pins might have, in many scopes. */
function crowd(scopes: number): Signals {
  const names = ['cs', 'sel', 'clk', 'clk_en', 'din', 'dout', 'valid', 'ready', 'busy', 'irq'];
  const noise = (seed: number) => (_: Sample, index: number) =>
    String(Math.imul(Math.imul(seed + 1, 0x9e3779b1) ^ Math.imul(index >> (seed % 4), 0x85ebca6b), 0xc2b2ae35) >>> 31);
  return Object.fromEntries(
    Array.from({ length: scopes * names.length }, (_, i) => [
      `tb.u${Math.floor(i / names.length)}.${names[i % names.length]}`,
      noise(i),
    ]),
  );
}

describe('finding the pins', () => {
  const mosi = lane('pad', 0);
  const miso = lane('pad', 1);
  const layouts: [string, Signals, string][] = [
    ['a vector', PINS, 'cs_n sclk io[0] io[1] io[2] io[3]'],
    [
      'scalars',
      { 'tb.flash_csb': cs, 'tb.flash_clk': sclk, ...lanes('tb.flash_io%', 'pad') },
      'flash_csb flash_clk flash_io0 flash_io1 flash_io2 flash_io3',
    ],
    [
      'a vector dumped bit by bit',
      { 'tb.nCS': cs, 'tb.SCK': sclk, ...lanes('tb.dq [%]', 'pad') },
      'nCS SCK dq[0] dq[1] dq[2] dq[3]',
    ],
    [
      'a vector that counts upwards',
      { 'tb.ss': cs, 'tb.sck': sclk, 'tb.sio[0:3]': (s) => [...s.pad].reverse().join('') },
      'ss sck sio[0] sio[1] sio[2] sio[3]',
    ],
    ['MOSI and MISO alone', { 'tb.MISO': miso, 'tb.CLK': sclk, 'tb.MOSI': mosi, 'tb.CS#': cs }, 'CS# CLK MOSI MISO'],
    [
      "the chip's own pin names",
      {
        'tb.SO': miso,
        'tb.SI': mosi,
        'tb.HOLD': lane('pad', 3),
        'tb.WP': lane('pad', 2),
        'tb.SCLK': sclk,
        'tb.CS': cs,
      },
      'CS SCLK SI SO WP HOLD',
    ],
    [
      "the host's SDO and SDI",
      { 'tb.spi_sdi': miso, 'tb.spi_sdo': mosi, 'tb.spi_clk': sclk, 'tb.spi_ss_n': cs },
      'spi_ss_n spi_clk spi_sdo spi_sdi',
    ],
    [
      'names run together',
      { 'tb.qspiCsN': cs, 'tb.QSPICLK': sclk, 'tb.qspidq': pad },
      'qspiCsN QSPICLK qspidq[0] qspidq[1] qspidq[2] qspidq[3]',
    ],
    [
      'one bit of a vector of selects',
      { 'tb.cs_n': (s) => `1${s.cs}11`, 'tb.sclk': sclk, 'tb.io': pad },
      'cs_n[2] sclk io[0] io[1] io[2] io[3]',
    ],
  ];
  for (const [title, signals, expected] of layouts) {
    it(`takes ${title}`, async () => expect(await chosen(signals)).to.equal(expected));
    it(`takes ${title} from a crowd`, async () =>
      expect(await chosen({ ...crowd(30), ...signals })).to.equal(expected));
  }

  it('passes over unused selects, clock enables, earlier stages and the output beside the pad', async () => {
    const signals: Signals = {
      'tb.clk': clock,
      'tb.spi_csn1': () => '1',
      'tb.spi_cs_en': (s) => invert(s.cs),
      'tb.spi_csn_next': (s, i, all) => (all[i + 1] ?? s).cs,
      'tb.spi_clk_en': (s) => s.sclk,
      'tb.spi_clk_n': (s) => invert(s.sclk),
      'tb.spi_dat': ({ out }) => out,
      'tb.spi_csn0': cs,
      'tb.spi_clk': sclk,
      'tb.io_spi_dat': pad,
      'tb.dut.spi_csn0': cs,
      'tb.dut.spi_clk': sclk,
      'tb.dut.spi_dat_o': ({ out }) => out,
    };
    expect(await chosen(signals)).to.equal('spi_csn0 spi_clk io_spi_dat[0] io_spi_dat[1] io_spi_dat[2] io_spi_dat[3]');
  });

  it('keeps to the pad where a fault garbles it and an inner signal is clean', async () => {
    const signals = { ...PINS, 'tb.sclk': (s: Sample) => invert(s.sclk), 'tb.sclk_int': sclk };
    expect(await chosen(signals)).to.match(/^cs_n sclk io/);
  });

  it("prefers the ports of a flash model to the controller's, as they include the board", async () => {
    const late = (field: 'cs' | 'sclk' | 'pad') => (s: Sample, i: number, all: readonly Sample[]) =>
      (all[i - 1] ?? s)[field];
    const signals = { ...PINS, 'tb.flash.cs_n': late('cs'), 'tb.flash.sclk': late('sclk'), 'tb.flash.io': late('pad') };
    expect(await chosen(signals)).to.match(/^flash.cs_n flash.sclk flash.io\[0\]/);
  });

  describe("with the host's side", () => {
    const control = { 'tb.cs_n': cs, 'tb.sclk': sclk };
    const input = ({ flash }: Sample) => flash.replaceAll('z', '0');

    it('takes out, enable and in, and gives Z for a lane that is not driven', async () => {
      const signals = {
        ...control,
        'tb.dq_o': (s: Sample) => s.out,
        'tb.dq_oe': (s: Sample) => s.oe,
        'tb.dq_i': input,
      };
      const { pins, flashes } = await play(toVcd(SAMPLES, signals));
      expect(pins).to.include({ 'IO0 out': 'tb.dq_o[0]', 'IO3 enable': 'tb.dq_oe[3]', 'IO1 in': 'tb.dq_i[1]' });
      expect(flashes[0].visibility).to.include({ hostDrive: true, lanes: 15 });
      const [, first] = flashes[0].steps[1] as [number, number];
      expect([first & CS_N, (first >> UNKNOWN_SHIFT) & 15, first & 15]).to.deep.equal([0, 0b0010, 0b1101]);
    });

    it('follows IO0 alone, and says so, where only the outputs were dumped', async () => {
      const { flashes, notices } = await play(toVcd(SAMPLES, { ...control, 'tb.dq_o': (s) => s.out }));
      expect([flashes[0].visibility.lanes, notices.join().includes('not checked')]).to.deep.equal([1, true]);
    });

    it('sees that an enable is active low', async () => {
      const signals = {
        ...control,
        ...lanes('tb.io%_o', 'out'),
        'tb.io_t': (s: Sample) => invert(s.oe),
        'tb.io_i': input,
      };
      expect((await play(toVcd(SAMPLES, signals))).pins).to.include({
        'IO0 enable': '~tb.io_t[0]',
        'IO2 out': 'tb.io2_o',
      });
    });

    it('adds the enable to the pads only if it acts on them at once', async () => {
      const side = { ...PINS, 'tb.io_o': (s: Sample) => s.out, 'tb.io_oe': (s: Sample) => s.oe };
      expect((await play(toVcd(SAMPLES, side))).pins).to.include({ IO0: 'tb.io[0]', 'IO0 enable': 'tb.io_oe[0]' });
      const early: Signals = { ...side, 'tb.io_o': (s, i, all) => (all[i + 1] ?? s).out };
      expect((await play(toVcd(SAMPLES, early))).flashes[0].visibility.hostDrive).to.equal(false);
    });

    it("keeps the enable when it takes the pads from a flash model's ports", async () => {
      const chip = { 'tb.flash.csb': cs, 'tb.flash.clk': sclk, 'tb.flash.dq': PINS['tb.io'] };
      const { pins } = await play(
        toVcd(SAMPLES, { ...PINS, ...chip, 'tb.io_o': (s) => s.out, 'tb.io_oe': (s) => s.oe }),
      );
      expect(pins).to.include({ IO0: 'tb.flash.dq[0]', 'IO0 enable': 'tb.io_oe[0]' });
    });

    it('takes the input as the pad where it reads the pad back and there is no enable', async () => {
      expect(await chosen({ ...control, ...lanes('tb.sdo%', 'out'), ...lanes('tb.sdi%', 'pad') })).to.equal(
        'cs_n sclk sdi0 sdi1 sdi2 sdi3',
      );
    });

    it('does so too where no opcode is one of a flash', async () => {
      const garbled = record((host) => [1, 2, 3].forEach(() => host.frame({ opcode: 0x1d, write: [0x55] })));
      const signals = { ...control, ...lanes('tb.sdo%', 'out'), ...lanes('tb.sdi%', 'pad') };
      expect(await chosen(signals, garbled)).to.equal('cs_n sclk sdi0 sdi1 sdi2 sdi3');
    });

    it('says that outputs with no enables are taken as driven', async () => {
      const trace = toVcd(SAMPLES, { ...control, 'tb.io_o': (s) => s.out, 'tb.io_i': input });
      expect((await play(trace)).notices.join()).to.include('has outputs but no enables');
    });
  });

  describe('by behaviour alone', () => {
    const single = record((host) => {
      for (let i = 0; i < 4; i++) {
        host.frame({ opcode: 0x9f, read: 3 });
        host.frame({ opcode: 0x05, read: 1 });
        host.frame({ opcode: 0x0b, address: i * 64, dummy: 8, read: 4 });
      }
    });

    it("tells an analyser's channels apart", async () => {
      const signals = { 'tb.D0': miso, 'tb.D1': sclk, 'tb.D2': () => '0', 'tb.D3': cs, 'tb.D4': mosi };
      expect(await chosen(signals, single)).to.equal('D3 D1 D4 D0');
    });

    it('needs no more than one read among a few channels', async () => {
      const one = record((host) => host.frame({ opcode: 0x03, address: 0x123, read: 4 }));
      expect(await chosen({ 'tb.w': miso, 'tb.x': sclk, 'tb.y': cs, 'tb.z': mosi }, one)).to.equal('y x z w');
    });

    it('finds nets of a netlist among hundreds', async () => {
      const signals = { ...crowd(40), 'tb.n7': mosi, 'tb.n8': cs, 'tb.n9': miso, 'tb.n10': sclk };
      expect(await chosen(signals, single)).to.equal('n8 n10 n7 n9');
    });

    it('finds bits of a bank of pads', async () => {
      const bank = (s: Sample) => `00${s.pad.slice(2)}${s.sclk}${s.cs}${'0'.repeat(32)}`;
      expect(await chosen({ ...crowd(10), 'tb.gpio': bank }, single)).to.equal('gpio[32] gpio[33] gpio[34] gpio[35]');
    });

    it('asks which is IO2, as nothing shows that', async () => {
      const samples = record((host) => [1, 2, 3].forEach(() => reads(host)));
      const message = await chosen({ 'tb.a': cs, 'tb.b': sclk, ...lanes('tb.ch%x', 'pad') }, samples);
      expect(message.split('\n').slice(1)).to.deep.equal([
        '  --cs a --sclk b --io ch0x,ch1x,ch2x,ch3x',
        '  --cs a --sclk b --io ch0x,ch1x,ch3x,ch2x',
      ]);
    });

    it('finds nothing in noise', async () => {
      expect(await chosen(crowd(40), single)).to.contain('no flash traffic seen');
    });
  });

  it('asks whether labels or wires are swapped', async () => {
    const message = await chosen({ 'tb.cs': cs, 'tb.sck': sclk, 'tb.mosi': miso, 'tb.miso': mosi });
    expect(message).to.contain('swapped').and.contain('--io mosi,miso').and.contain('--io miso,mosi');
  });

  describe('with several devices', () => {
    /** The first select is low for the frames before `splitPs`, and the second for the rest. */
    const shared = (splitPs: number): Signals => ({
      'tb.cs0_n': (s) => (s.timePs < splitPs ? s.cs : '1'),
      'tb.cs1_n': (s) => (s.timePs < splitPs ? '1' : s.cs),
      'tb.sclk': sclk,
      'tb.io': pad,
    });
    function twoParts(first: (host: Host) => void, second: (host: Host) => void) {
      let splitPs = 0;
      const samples = record((host) => {
        first(host);
        splitPs = host.nowPs - 10 * NS;
        second(host);
      });
      return toVcd(samples, shared(splitPs));
    }

    it('lists two flashes as flags, and checks both when told to', async () => {
      const text = twoParts(reads, reads);
      const { error } = await play(text);
      expect(error)
        .to.contain('  --cs tb.cs0_n --sclk tb.sclk --io tb.io\n')
        .and.contain('--cs tb.cs0_n,tb.cs1_n --sclk');
      const { flashes } = await play(text, { cs: 'cs0_n,cs1_n' });
      expect(flashes.map(({ name }) => name)).to.deep.equal(['tb.cs0_n', 'tb.cs1_n']);
    });

    it('does not pass over a flash that starts long after the pins were chosen', async () => {
      const many = (host: Host) => Array.from({ length: 400 }, () => reads(host));
      const { pins, error } = await play(twoParts(many, (host) => host.frame({ opcode: 0x9f, read: 3 })));
      expect(pins['CS#']).to.equal('tb.cs0_n');
      expect(error).to.contain('ambiguous').and.contain('--cs tb.cs1_n');
    });

    it('leaves another kind of chip alone, and says so', async () => {
      const converter = (host: Host) => [0x80, 0x91, 0xa2].forEach((word) => host.send(word, 0x12));
      const { pins, notices, error } = await play(twoParts(converter, reads));
      expect([error, pins['CS#']]).to.deep.equal([undefined, 'tb.cs1_n']);
      expect(notices.join()).to.contain('not checked').and.contain('--cs tb.cs0_n');
    });

    it('lists two flashes that work in step', async () => {
      const other = ({ pad, oe }: Sample) => (oe === '0000' ? invert(pad) : pad);
      const signals = {
        'tb.a.cs_n': cs,
        'tb.a.sclk': sclk,
        'tb.a.io': pad,
        'tb.b.cs_n': (s: Sample) => s.cs,
        'tb.b.sclk': sclk,
        'tb.b.io': other,
      };
      expect(await chosen(signals))
        .to.contain('--io a.io')
        .and.contain('--io b.io');
    });

    it('lists a second flash that works in step on fewer lanes', async () => {
      const boot = { 'tb.boot_cs_n': cs, 'tb.boot_sclk': sclk, 'tb.boot_io': pad };
      const log = { 'tb.log_cs_n': (s: Sample) => s.cs, 'tb.log_sclk': sclk, 'tb.log_mosi': mosi, 'tb.log_miso': miso };
      expect(await chosen({ ...boot, ...log }))
        .to.contain('--cs boot_cs_n')
        .and.contain('--cs log_cs_n');
    });

    it('checks every one of our own modules, each as its part', async () => {
      const text = (part: string) => () =>
        [...Buffer.from(part.padStart(16, '\0'))].map((byte) => byte.toString(2).padStart(8, '0')).join('');
      const module = (scope: string, part: string): Signals => ({
        [`${scope}.cs_n`]: cs,
        [`${scope}.sclk`]: sclk,
        [`${scope}.reset_n`]: () => '1',
        [`${scope}.part_name`]: text(part),
        ...lanes(`${scope}.io%`, 'pad'),
      });
      const signals = { ...module('TOP.tb.a', 'GD25B32C'), ...module('TOP.tb.b', 'GD25LB16E') };
      const startingLow = SAMPLES.with(0, { ...SAMPLES[0], cs: '0' });
      const { flashes } = await play(toVcd(startingLow, signals, 'Generated by VerilatedVcd'));
      expect(Number(flashes[0].steps[0][1]) & CS_N, "Verilator's CS# at time 0 is no frame").to.equal(CS_N);
      expect(flashes.map(({ name, part, visibility }) => [name, part, visibility.reset])).to.deep.equal([
        ['tb.a', 'GD25B32C', true],
        ['tb.b', 'GD25LB16E', true],
      ]);
    });
  });

  describe('from flags', () => {
    const signals = {
      ...PINS,
      'tb.dut.cs_n': cs,
      'tb.dut.io': ({ out }: Sample) => out,
      'tb.en': (s: Sample) => invert(s.cs),
    };
    const withFlags = (flags: object) => chosen(signals, SAMPLES, flags);

    it('takes bit selects, ranges, any letter case and an inverted select', async () => {
      expect(await withFlags({ cs: '~en', sclk: 'SCLK', io: 'tb.io[1:0]' })).to.equal('~en sclk io[0] io[1]');
      expect(await withFlags({ io: 'tb.io [0],tb.io[1]' })).to.equal('cs_n sclk io[0] io[1]');
      expect(await withFlags({ cs: '~en' })).to.equal('~en sclk io[0] io[1] io[2] io[3]');
    });

    it('takes a select that is given the wrong way up as it is, so that the verdict can say so', async () => {
      expect(await withFlags({ cs: 'en' })).to.equal('en sclk io[0] io[1] io[2] io[3]');
    });

    it('takes each flag alone', async () => {
      const split: Signals = {
        'tb.cs_n': cs,
        'tb.sclk': sclk,
        'tb.dq_o': (s) => s.out,
        'tb.dq_i': (s) => s.flash.replaceAll('z', '0'),
        'tb.drv': (s) => s.oe,
      };
      const pinsWith = async (all: Signals, flags: object) => (await play(toVcd(SAMPLES, all), flags)).pins;
      expect(await pinsWith(split, { ioOut: 'dq_o' })).to.include({ 'IO1 in': 'tb.dq_i[1]' });
      expect(await pinsWith(split, { ioIn: 'dq_i' })).to.include({ 'IO1 out': 'tb.dq_o[1]' });
      expect(await pinsWith(split, { ioOe: 'drv' })).to.include({ 'IO1 enable': 'tb.drv[1]', 'IO1 in': 'tb.dq_i[1]' });
      expect(await pinsWith(signals, { ioOe: 'en' })).to.include({ 'IO3 enable': 'tb.en', IO3: 'tb.io[3]' });
      expect(await pinsWith(signals, { hold: 'en' })).to.include({ IO3: 'tb.en' });
    });

    const refusals: [object, string][] = [
      [{ sclk: 'sclck' }, '--sclk: the trace has no signal "sclck". Did you mean sclk?'],
      [{ io: 'io' }, '"io" could be io, dut.io'],
      [{ io: 'tb.io[2:0]' }, 'is 3 bits'],
      [{ io: 'tb.io[4]' }, 'has no bits [4]'],
      [{ sclk: 'tb.io' }, 'give one bit'],
      [{ cs: 'cs_n', sclk: 'dut.cs_n' }, 'given for two pins'],
      [{ io: 'tb.io', ioOut: 'dut.io' }, 'name the pads with --io, or'],
      [{ sclk: 'sclk & (en' }, 'lacks a ) at the end'],
      [{ sclk: 'sclk & tb.io' }, 'is a vector'],
      [{ sclk: 'sclk | | en' }, 'lacks a signal before "|"'],
      [{ io: 'tb.io', ioOe: 'tb.io[1:0]' }, 'as many lanes'],
    ];
    for (const [flags, message] of refusals) {
      it(`refuses ${JSON.stringify(flags)}`, async () => expect(await withFlags(flags)).to.contain(message));
    }
  });
});
