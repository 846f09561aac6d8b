import { expect } from 'chai';
import { checkAsGd25q127c, inCorpus, readCorpus } from './corpus.js';

/**
 * Every finding here is real. The flash models in these traces answer in 7 ns, where GD25Q127C takes 6.5
 * (flash-timing). PicoSoC sends a read straight after ABh (tRES1) and takes IO0 back as CS# rises (tSHQZ). Its stock
 * bench has no pull-up on IO3 (floating-pin), and a flash model with 8 dummy clocks for BBh (read-mismatch).
 * wbqspiflash drives IO0 again 10 ns before CS# rises after a quad read (contention).
 */
const STOCK = ['floating-pin', 'quad-disabled', 'read-mismatch', 'tRES1', 'tSHQZ', 'tSHSL'];
const CONTROLLERS: Record<string, [exitCode: number, rules: string[]]> = {
  pulp_apb_program: [0, ['flash-timing']],
  spirom_axi: [0, ['flash-timing']],
  picosoc_modes: [0, ['flash-timing', 'tRES1', 'tSHQZ']],
  picosoc_stock: [1, STOCK],
  picosoc_stock_verilator: [1, STOCK],
  zip_wbqspi_program: [1, ['contention', 'flash-timing', 'status-length', 'tCHSH', 'tSLCH']],
};

interface MeasuredFrame {
  start_ps: number;
  end_ps: number | null;
  rising_edges: number;
}

describe('simulations of public controllers', () => {
  for (const [name, [exitCode, rules]] of Object.entries(CONTROLLERS)) {
    it(name, async () => {
      const { pins, image, measured } = JSON.parse(readCorpus(`controllers/${name}.json`));
      const result = await checkAsGd25q127c(
        `controllers/${name}.vcd`,
        '--image',
        `${inCorpus(`controllers/${image.file}`)}@${image.address}`,
      );
      expect([result.exitCode, result.rules]).to.deep.equal([exitCode, rules]);

      const chosen = result.report.source.pins;
      const io = pins.io.map((_: string, lane: number) => chosen[`IO${lane}`]);
      expect([chosen['CS#'], chosen.SCLK, io]).to.deep.equal([pins.cs, pins.sclk, pins.io]);
      const [{ frames, margins, endPs: traceEndPs }] = result.report.flashes;
      expect(frames).to.equal(measured.frame_count);
      expect(result.frames.map(({ startPs, endPs, clocks }) => [startPs, endPs, clocks])).to.deep.equal(
        measured.frames.map((frame: MeasuredFrame) => [frame.start_ps, frame.end_ps ?? traceEndPs, frame.rising_edges]),
      );

      // The measured minima leave out rising edges that meet an edge of CS#, which make the interval 0.
      const { min_ps: least, counts } = measured;
      const worst = (rule: string) => margins[rule]?.worstPs ?? Infinity;
      expect(['tSHSL', 'tSLCH', 'tCHSH', 'tCLH', 'tCLL'].map(worst)).to.deep.equal([
        least.tSHSL,
        counts.sclk_rises_at_cs_fall ? 0 : least.tSLCH,
        counts.sclk_rises_at_cs_rise ? 0 : least.tCHSH,
        least.sclk_high,
        least.sclk_low,
      ]);
      expect(Math.min(worst('fR'), worst('fC'))).to.equal(least.sclk_period);
    });
  }
});
