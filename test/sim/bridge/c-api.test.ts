import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { cli, cliReport, ROOT } from '../../helpers/cli.js';
import { folderWith } from '../../helpers/saved.js';
import { rulesOf } from '../support.js';
import { STRICT } from './replay.js';

describe('the C API', () => {
  let cwd: string;
  const serve = (gapNs: string) => cliReport(['exec', '--', './harness', gapNs], { cwd });
  before(async () => {
    cwd = folderWith({
      'boot.hex': '11 22 33\n',
      // One step for each edge of SCLK. Its arguments are half a period in ps, and whether it reports the right data.
      'once.c': `#include <stdlib.h>
#include "qspi_cosim_flash.h"
int main(int count, char **arguments) {
  qspi_cosim_flash *flash = qspi_cosim_open(NULL);
  uint64_t ps = 0, half_ps = strtoull(arguments[1], NULL, 10);
  qspi_cosim_write(flash, 0, "AB", 2);
  qspi_cosim_step(flash, ps += 50000, 1, 0, 0xc, 0xd);
  for (int edge = 0; edge <= 112; edge++)
    qspi_cosim_step(flash, ps += half_ps, 0, edge & 1, 0xc | (edge < 16 && (0x0b >> (7 - edge / 2) & 1)), 0xd);
  qspi_cosim_step(flash, ps += 50000, 1, 0, 0xc, 0xd);
  if (count > 2) qspi_cosim_expect_read(flash, 0, 0x4241, 2);
  return 0;
}`,
      'class.cpp': `#include "qspi_cosim_flash.h"
int main() { qspi_cosim::Flash flash; flash.load("boot.hex"); flash.erase(1 << 24, 1); }`,
    });
    const flags = String((await cli(['flags', 'c'])).stdout).split(' ');
    const harness = path.join(ROOT, 'test/sim/bridge/fixtures/harness.c');
    await execa('cc', ['-std=c99', '-pedantic', ...STRICT, harness, ...flags, '-o', 'harness'], { cwd });
    await execa('cc', ['once.c', ...flags, '-o', 'once'], { cwd });
    await execa('c++', ['-std=c++11', '-pedantic', ...STRICT, 'class.cpp', ...flags, '-o', 'class'], { cwd });
  });

  it('gives the lanes in their window, and has an image, pull-ups and a back door', async () => {
    const { exitCode, stdout, report } = await serve('100');
    // GD25Q127C datasheet: the ID is C8 40 18, and a bit is not valid 3 ns after its edge (8.6, tCLQX and tCLQV).
    const early = (0xc84018 ^ 0xffffff).toString(16);
    expect(stdout).to.include(
      `idle c\nid c84018\nearly ${early}\nimage 112233\nwritten dead01\nread deff01, status 200\n`,
    );
    expect([exitCode, report.flashes[0].name, report.flashes[0].frames]).to.eql([0, 'boot', 4]);
    expect(report.flashes[0].data).to.eql({ comparedBytes: 3, wrongBytes: 0 });
    // The first step, four frames of 32, 32, 56 and 56 clocks with their gaps, and the last step.
    expect(report.flashes[0].endPs).to.equal(1000 * (200 + 176 * 40 + 4 * 120 + 1000));
  });

  it('is judged by the time and the data that it is given', async () => {
    const { exitCode, report } = await serve('10');
    expect([exitCode, rulesOf(report)]).to.eql([1, ['tSHSL', 'wrong-data']]);
    expect(report.findings[1].message).to.include('returned 01 AD DE for 000010h, but the flash holds DE AD 01');
    expect((await serve('99')).report.error).to.include('time ran backwards');
  });

  it('tells a harness that took no lanes between tCLQV and the rising edge, as its second frame does', async () => {
    expect((await serve('100')).report.notices.join()).to.include('call qspi_cosim_step once more');
    const withSample = (sample: string) => cliReport(['exec', '--sample', sample, '--', './harness', '100'], { cwd });
    expect((await withSample('rising')).report.error).to.include('sampled wrong data');
    expect((await withSample('falling')).report.notices.join()).to.not.include('qspi_cosim_step');
  });

  describe('with one step for each edge', () => {
    const once = (...words: string[]) => cliReport(['exec', '--part', 'gd25q127c', ...words], { cwd });

    it('does not pass, unless the design is known to sample later or to have got the right data', async () => {
      const { exitCode, report } = await once('--', './once', '20000');
      expect(exitCode).to.equal(2);
      expect(report.error).to.include('a rising edge').and.include('--sample');
      expect((await once('--sample', '30ns', '--', './once', '20000')).exitCode).to.equal(0);
      expect((await once('--', './once', '20000', 'right')).exitCode).to.equal(0);
    });

    it('is too few for the falling edge too, where half a period is less than tCLQV', async () => {
      expect((await once('--sample', 'falling', '--', './once', '5000')).report.error).to.include('a falling edge');
    });

    it('is refused --bus, and told what to do', async () => {
      const { exitCode, report } = await once('--bus', 'top.dut', '--', './once', '20000');
      expect(exitCode).to.equal(2);
      expect(report.error).to.include('--bus cannot see the design').and.include('qspi-cosim check');
    });
  });

  it('takes its times as ticks under --tick', async () => {
    const { report } = await cliReport(['exec', '--tick', '3ps', '--', './harness', '100'], { cwd });
    expect(report.flashes[0].endPs).to.equal(3 * (await serve('100')).report.flashes[0].endPs);
  });

  it('ends the run on a request that cannot be met, from C++ too', async () => {
    const { exitCode, report } = await cliReport(['exec', '--part', 'gd25q127c', '--', './class'], { cwd });
    expect(report.error).to.include('the back door of flash, in erase');
    expect(exitCode).to.equal(2);
  });
});
