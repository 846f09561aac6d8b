/** Alone, watched and replaced, a bench has the same times at its host and reads the same data. */
import { expect } from 'chai';
import { execa } from 'execa';
import { build } from '../../src/sim/build.js';
import { cliReport } from '../helpers/cli.js';
import { folderWith } from '../helpers/saved.js';
import { benchOf, FORMS } from './model-forms.js';

/** A split build compiles Verilator's headers many times over. */
const ONE_FILE = ['--output-split', '0'];

const hostLines = (output: unknown): string[] => (String(output).match(/^host .*/gm) ?? ['none']).sort();

/** The output with no qspi-cosim in the run. Under Verilator our build lends its compiled runtime, which saves 10 s. */
async function alone(sim: string, cwd: string): Promise<string> {
  const script = 'iverilog -g2012 -y lib tb.v && vvp -n a.out +image=b.hex';
  if (sim === 'icarus') return (await execa('sh', ['-c', script], { cwd })).stdout;
  const places = { sources: [`${cwd}/tb.v`], libraries: [`${cwd}/lib`], includes: [cwd] };
  const { command } = await build({ sim, top: 'tb', optimize: 0, buildFlags: ONE_FILE, ...places });
  return (await execa(command[0], ['+image=b.hex'], { cwd })).stdout;
}

for (const sim of ['icarus', 'verilator']) {
  describe(`many forms of model and instance under ${sim}`, () => {
    const forms = FORMS.filter(({ under = ['icarus'] }) => under.includes(sim));
    const cwd = folderWith(benchOf(forms));
    let expected: string[];
    before(async () => (expected = hostLines(await alone(sim, cwd))));

    it('read what their files hold when alone', () => {
      const reads = forms.map(({ name, reads: words }) => `host ${name} read ${words}`).sort();
      expect(expected.map((line) => line.split(',')[0])).to.eql(reads);
    });

    for (const mode of ['--watch', '--replace']) {
      it(`read the same at the same times under ${mode}`, async () => {
        const flags = forms.flatMap(({ name, stated = '' }) => [mode, name + stated]);
        const bench = ['--sim', sim, '--optimize', '0', '--top', 'tb', 'tb.v', '-y', 'lib', '+image=b.hex'];
        if (sim === 'verilator') bench.push(...ONE_FILE.map((word) => `--build-flag=${word}`));
        const { all, report } = await cliReport(['run', ...bench, '--part', 'gd25q127c', ...flags], { cwd });
        expect(hostLines(all), String(all)).to.eql(expected);
        // A watched model whose array the bench changes seems to forget what it held.
        const findings = report.findings.filter(
          ({ flash, severity }: Record<string, string>) =>
            severity === 'error' && (mode === '--replace' || !flash.includes('by_bench')),
        );
        expect([report.error, findings, report.flashes.length], String(all)).to.eql([undefined, [], forms.length]);
        // The host's half period is 50 of the bench's units of 10 ns.
        for (const { name, margins } of report.flashes) expect(margins.tSLCH.worstPs, name).to.equal(500_000);
        expect(report.notices.filter((text: string) => text.includes(' open')).join()).to.match(
          /^the bench leaves io2 and io3 of tb.by_macros.flash open[^,]*,[^,]*$/,
        );
      });
    }
  });
}
