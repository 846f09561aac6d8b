import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { Session } from '../../../src/harness/session.js';
import { resolveSettings } from '../../../src/harness/inputs/settings.js';
import { ROOT, tempDir } from '../../helpers/cli.js';
import { buildWith, simulate } from './simulators.js';

const BENCH = { top: 'xip_bench', sources: [path.join(ROOT, 'bench/xip_bench.v')] };

/** The checksum that the bench's header states for this image. */
const SUM = 'sum 44109b08';
const image = path.join(tempDir(), 'image.bin');
writeFileSync(
  image,
  Uint8Array.from({ length: 128 * 1024 }, (_, at) => 7 * at + 3),
);

for (const simulator of ['icarus', 'verilator'] as const) {
  describe(`xip_bench under ${simulator}`, () => {
    const run = async (options: object, defines: string[] = []) =>
      simulate(
        await buildWith(simulator, { ...BENCH, defines }),
        [],
        new Session(resolveSettings({ image, ...options })),
      );

    it('prints its checksum and is clean, in a round trip for each 2 KiB that it touches', async () => {
      const { output, result, stats } = await run({});
      expect(output).to.include(SUM);
      expect([result.verdict, result.findings, result.flashes[0].frames]).to.eql(['pass', [], 5000]);
      expect(stats.roundTrips).to.be.below(40);
    });

    it('reads wrong data with 4 ns of board delay', async () => {
      const { output, rules } = await run({ boardDelay: '4ns' });
      expect(output)
        .to.match(/sum \w{8}/)
        .and.not.include(SUM);
      expect(rules('flash')).to.eql(['tCLQV']);
    });

    // A second build, which under Verilator would show nothing that test/sim/run.test.ts does not.
    if (simulator !== 'icarus') return;
    it('fails on tSHSL with GAP=1', async () => {
      const { result } = await run({}, ['GAP=1', 'FRAMES=17']);
      expect(result.verdict).to.equal('fail');
      expect(result.findings).to.have.length(1);
      expect(result.findings[0]).to.include({ rule: 'tSHSL', count: 16, measuredPs: 10_000, limitPs: 20_000 });
    });
  });
}
