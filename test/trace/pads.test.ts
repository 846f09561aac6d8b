import { expect } from 'chai';
import { SCLK } from '../../src/model/pins.js';
import { meaningOf } from '../../src/trace/find/names.js';
import { cliReport } from '../helpers/cli.js';
import { NS } from '../helpers/host.js';
import { saved } from '../helpers/saved.js';
import {
  chosen,
  cs,
  invert,
  lane,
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
const mosi = lane('pad', 0);
const miso = lane('pad', 1);

describe("finding the chip's own pins", () => {
  describe('whatever the labels say', () => {
    const samples = record((host) => {
      host.frame({ opcode: 0x9f, read: 3 });
      host.frame({ opcode: 0x03, address: 0x10, read: 4 });
      for (let i = 0; i < 8; i++)
        host.frame({ opcode: 0xeb, lanes: '1-4-4', address: 4 * i, mode: 0, dummy: 4, read: 4 });
    });

    it("takes an ESP32 board's CMD as CS#, and SD1 as IO0", async () => {
      const signals = { 'tb.12_CMD': cs, 'tb.7_CLK': sclk, 'tb.8_SD0': miso, 'tb.9_SD1': mosi };
      expect(await chosen(signals, samples)).to.equal('12_CMD 7_CLK 9_SD1 8_SD0');
    });

    it("takes an analyser's swapped lanes as the chip answers and as the addresses run on", async () => {
      for (const order of ['1032', '1023']) {
        const swapped = Object.fromEntries([...order].map((index, i) => [`IO${i}`, lane('pad', +index)]));
        const { pins, notices } = await play(toVcd(samples, { CS: cs, CLK: sclk, ...swapped }, 'libsigrok'));
        expect([pins.IO0, pins.IO1, pins.IO2]).to.deep.equal(['IO1', 'IO0', `IO${order.indexOf('2')}`]);
        expect(notices.join()).to.contain('IO1 carries the commands');
      }
    });

    for (const labels of [
      '/CS CLK DI DO /WP /HOLD',
      'SPICS0 SPICLK SPID SPIQ SPIWP SPIHD',
      'FCS_B CCLK D00_MOSI D01_DIN D02 D03',
    ]) {
      it(`takes ${labels} from an analyser, with no run of addresses to go by`, async () => {
        const sources = [
          cs,
          sclk,
          ...[0, 1, 2, 3].map((index) => (s: Sample) => lane('pad', index)(s).replace('z', '1')),
        ];
        const signals = Object.fromEntries(labels.split(' ').map((label, i) => [label, sources[i]]));
        const { pins, error } = await play(toVcd(SAMPLES, signals, 'libsigrok'));
        expect(error ?? Object.values(pins).join(' ')).to.equal(labels);
      });
    }

    it('takes no setting that falls once for a select', async () => {
      const one = record((host) => host.frame({ opcode: 0x9f, read: 3 }));
      expect(await chosen({ ...PINS, 'tb.cs_auto': (_, i) => (i ? '0' : '1') }, one)).to.match(/^cs_n sclk io/);
    });

    it("does not take a flash model's enables for the host's", async () => {
      const model: Signals = {
        'tb.dev.cs_n': cs,
        'tb.dev.sclk': sclk,
        'tb.dev.io': pad,
        'tb.dev.io_di': pad,
        'tb.dev.io_do': ({ flash }) => flash.replaceAll('z', '0'),
        'tb.dev.io_oe': ({ flash }) => flash.replace(/./g, (digit) => (digit === 'z' ? '0' : '1')),
      };
      expect(await chosen(model)).to.equal('dev.cs_n dev.sclk dev.io[0] dev.io[1] dev.io[2] dev.io[3]');
    });

    it("takes the pad, however far its name is, over the host's output with no enable", async () => {
      const writes = record((host) => [0x06, 0x04, 0x66, 0x99].forEach((opcode) => host.send(opcode)));
      const host: Signals = { 'tb.u.spi_cs_n': cs, 'tb.u.spi_sclk': sclk, 'tb.u.spi_dq_o': ({ out }) => out };
      expect(await chosen({ ...host, 'tb.n': pad }, writes)).to.match(/n\[0\] n\[1\] n\[2\] n\[3\]$/);
    });

    it("takes an analyser's spare channels for no WP# and HOLD#", async () => {
      const id = record((host) => host.frame({ opcode: 0x9f, read: 3 }));
      const signals = { CS: cs, CLK: sclk, MOSI: mosi, MISO: miso, D2: () => '1', D3: () => '0' };
      expect(await chosen(signals, id)).to.equal('CS CLK MOSI MISO');
    });

    it('finds WP#, HOLD# and RESET# each without the others', async () => {
      const spi = { 'tb.cs_n': cs, 'tb.sclk': sclk, 'tb.mosi': mosi, 'tb.miso': miso };
      const lanesWith = async (more: Signals) =>
        (await play(toVcd(SAMPLES, { ...spi, ...more }))).flashes[0].visibility;
      expect(await lanesWith({ 'tb.hold_n': () => '0' })).to.include({ lanes: 0b1011, reset: false });
      expect(await lanesWith({ 'tb.wp_n': () => '1' })).to.include({ lanes: 0b0111 });
      expect(await lanesWith({ 'tb.flash_rst_n': () => '1', 'tb.hold': () => '0' })).to.include({
        lanes: 0b0011,
        reset: true,
      });
    });
  });

  describe('with the pads and the signals before them', () => {
    const inner = {
      'tb.u_ctl.spi_cs_n': cs,
      'tb.u_ctl.spi_sclk': sclk,
      'tb.u_ctl.spi_mosi': mosi,
      'tb.u_ctl.spi_miso': () => '1',
    };
    const sound: Signals[string][] = [(s) => s.cs, (s) => s.sclk, (s) => mosi(s), () => 'z'];
    const places = [
      ['u_flash.S', 'u_flash.C', 'u_flash.D', 'u_flash.Q'],
      ['cs_n', 'sck', 'mosi', 'miso'],
    ];
    async function lostWith(names: string[], faults: Record<number, Signals[string]>, samples = SAMPLES) {
      const pads = Object.fromEntries(names.map((name, i) => [`tb.${name}`, faults[i] ?? sound[i]]));
      const { pins, played } = await play(toVcd(samples, { ...inner, ...pads }));
      expect(Object.values(pins)).to.deep.equal(Object.keys(pads));
      return played?.lost && [played.lost.pin, played.lost.count];
    }

    for (const names of places) {
      it(`judges ${names} when they are stuck or inverted, and counts the commands lost`, async () => {
        expect(await lostWith(names, {})).to.equal(undefined);
        expect(await lostWith(names, { 0: () => '1' })).to.deep.equal(['CS#', 4]);
        expect(await lostWith(names, { 0: (s) => invert(s.cs) })).to.deep.equal(['CS#', 4]);
        expect(await lostWith(names, { 1: () => 'z' })).to.deep.equal(['SCLK', 4]);
        expect(await lostWith(names, { 2: () => '0' })).to.deep.equal(['IO0', 4]);
        expect(await lostWith(names, { 2: (s) => invert(mosi(s)) })).to.equal(undefined);
      });
    }

    it('sees pads that are all dead, and a pad that dies long after the pins were chosen', async () => {
      expect(await lostWith(places[0], { 0: () => 'z', 1: () => 'z', 2: () => 'z' })).to.deep.equal(['CS#', 4]);
      let diesPs = 0;
      const long = record((host) => {
        for (let i = 0; i < 60; i++) reads(host);
        diesPs = host.nowPs - 10 * NS;
        reads(host);
      });
      expect(await lostWith(places[0], { 0: (s) => (s.timePs < diesPs ? s.cs : '1') }, long)).to.deep.equal(['CS#', 4]);
    });

    it('fails with a finding that names both signals, though the chip saw no frame', async () => {
      const pads = Object.fromEntries(places[0].map((name, i) => [`tb.${name}`, i === 0 ? () => '1' : sound[i]]));
      const file = saved('t.vcd', toVcd(SAMPLES, { ...inner, ...pads }));
      const { exitCode, report } = await cliReport(['check', file, '--part', 'gd25b128e']);
      const [{ rule, message, notes }] = report.findings;
      expect([exitCode, rule]).to.deep.equal([1, 'dead-pad']);
      expect([message, ...notes].join()).to.match(/9Fh.*tb.u_flash.S.*tb.u_ctl.spi_cs_n.*4 commands/);
    });

    it('sees a dead pad of a chip whose instance is not named as a flash', async () => {
      const names = ['mem0.CSn', 'mem0.CLK', 'mem0.DIO', 'mem0.DO'];
      expect(await lostWith(names, { 0: () => '1' })).to.deep.equal(['CS#', 4]);
      expect(await lostWith(names, { 1: () => '0' })).to.deep.equal(['SCLK', 4]);
      expect(await lostWith(names, { 2: () => '0' })).to.deep.equal(['IO0', 4]);
    });

    it('sees a dead pad among pads named only CS and CLK, but takes no system clock for one', async () => {
      const judged = async (CLK: Signals[string]) => {
        const pads = { 'tb.CS': () => '1', 'tb.CLK': CLK, 'tb.MOSI': mosi, 'tb.MISO': () => 'z' };
        const between = SAMPLES.flatMap((sample) => [0, 1, 2].map((ps) => ({ ...sample, timePs: sample.timePs + ps })));
        const { pins, played } = await play(toVcd(between, { ...inner, ...pads, 'tb.clk': ticking }));
        return [pins['CS#'], played?.lost?.pin];
      };
      const ticking: Signals[string] = (_, index) => String(index & 1);
      expect(await judged(sclk)).to.deep.equal(['tb.CS', 'CS#']);
      expect(await judged(ticking)).to.deep.equal(['tb.u_ctl.spi_cs_n', undefined]);
    });

    it('takes no signal from inside in place of one dead pad', async () => {
      const answering = { 0: cs, 3: miso };
      const names = ['flash_csb', 'flash_clk', 'flash_io0', 'flash_io1'];
      expect(await lostWith(names, { ...answering, 1: () => 'x' })).to.deep.equal(['SCLK', 4]);
    });

    it('takes no idle instance for the chip if another answers, or it is named as something else', async () => {
      for (const [scope, answer] of [
        ['tb.u1', miso],
        ['tb.u_psram', () => '1'],
      ] as const) {
        const idle = {
          [`${scope}.cs_n`]: () => '1',
          [`${scope}.sclk`]: sclk,
          [`${scope}.si`]: mosi,
          [`${scope}.so`]: () => 'z',
        };
        const { pins, played } = await play(toVcd(SAMPLES, { ...inner, 'tb.u_ctl.spi_miso': answer, ...idle }));
        expect([pins['CS#'], played?.lost]).to.deep.equal(['tb.u_ctl.spi_cs_n', undefined]);
      }
    });

    it('takes no idle second chip for a dead pad', async () => {
      const chip = (scope: string, select: Signals[string]) => ({
        [`${scope}.cs_n`]: select,
        [`${scope}.sclk`]: sclk,
        [`${scope}.io`]: pad,
      });
      const { pins, played } = await play(
        toVcd(SAMPLES, { ...inner, ...chip('tb.flash0', () => '1'), ...chip('tb.flash1', cs) }),
      );
      expect([pins['CS#'], played?.lost]).to.deep.equal(['tb.flash1.cs_n', undefined]);
    });
  });

  it('refuses an endless name for a pin, and finds no meaning in an endless port', async () => {
    expect(await chosen(PINS, SAMPLES, { sclk: `sclk${' '.repeat(200_000)}& cs_n` })).to.contain(
      'past the limit of 4000',
    );
    expect(meaningOf('z'.repeat(500_000)).role).to.equal(undefined);
  });

  it('says which pin is dead where no signals carry traffic, and the names allow one port', async () => {
    const file = saved('t.vcd', toVcd(SAMPLES, { ...PINS, 'tb.sclk': () => '0' }));
    const { exitCode, report } = await cliReport(['check', file, '--part', 'gd25b128e']);
    expect(exitCode).to.equal(2);
    expect(report.flashes[0].likelyCause.message).to.match(/^SCLK never moves/);
  });

  it('suggests an expression for an SCLK that is only an enable, which then gives every clock', async () => {
    const bits = [0x06, 0x04, 0x06].flatMap((opcode) => [...`---${opcode.toString(2).padStart(8, '0')}-`]);
    const samples = bits.flatMap((bit, i) =>
      ['1', '0'].map((clk, half) => ({ timePs: (2 * i + half) * 10 * NS, sclk: clk, pad: bit }) as Sample),
    );
    const signals: Signals = {
      clk: sclk,
      o_cs_n: (s) => (s.pad === '-' ? '1' : '0'),
      o_sck: (s) => (s.pad === '-' ? '0' : '1'),
      o_mosi: (s) => (s.pad === '1' ? '1' : '0'),
    };
    expect(await chosen(signals, samples)).to.contain("--cs o_cs_n --sclk 'o_sck & ~clk'");
    for (const expression of ['o_sck & ~clk', '!(clk || ~"o_sck")', "(clk ^ 1'b1) && o_sck | 0"]) {
      const { flashes } = await play(toVcd(samples, signals), { sclk: expression });
      const high = flashes[0].steps.filter((step) => Number(step[1]) & SCLK).map((step) => step[0]);
      expect(high).to.deep.equal(samples.filter((s) => s.pad !== '-' && s.sclk === '0').map(({ timePs }) => timePs));
    }
  });
});
