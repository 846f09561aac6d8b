import { expect } from 'chai';
import fc from 'fast-check';
import { Session } from '../../../src/harness/session.js';
import { resolveSettings } from '../../../src/harness/inputs/settings.js';
import type { FlashConfig } from '../../../src/model/config.js';
import { OverviewTap } from '../../../src/harness/recording/overview.js';
import { Recorder } from '../../../src/harness/recording/recorder.js';
import { Timeline } from '../../../src/harness/recording/timeline.js';
import { indexAt, levelOf, PIN_BITS, type Clip } from '../../../src/harness/recording/wave.js';
import { dataText } from '../../../src/report/log.js';
import { DTR_QUAD, DTR_READS, WINBOND } from '../../helpers/dtr-reads.js';
import { flashOf, Host, LIVE, NS, traced, type HostFrame } from '../../helpers/host.js';

/** By default a GD25B128E, which needs no QE, with the recorders of the HTML report. Unless `live`, it follows another's answers. */
function bench(live = true, timing = {}, config: FlashConfig = { part: 'gd25b128e' }) {
  const recorder = new Recorder();
  let tap: OverviewTap;
  const session = new Session(
    resolveSettings({ ...config, status: config.status === undefined ? undefined : `0x${config.status.toString(16)}` }),
    [recorder.tap, (harness) => (tap = new OverviewTap(harness, recorder.historyOf(harness)))],
  );
  const harness = session.attach('flash', { ...LIVE, live });
  const answering = live ? harness.flash : flashOf(config);
  const host = new Host(live ? harness : traced(answering, harness), timing);
  return { host, harness, recorder, answering, overview: () => (harness.finish(host.nowPs), tap.overview()) };
}

function selectAt(clips: readonly Clip[], timePs: number): string | undefined {
  const clip = clips.find(({ timesPs, endPs }) => timesPs[0] <= timePs && timePs <= endPs);
  return clip && levelOf(clip.pads[indexAt(clip.timesPs, timePs)], PIN_BITS['CS#']);
}

describe('recording', () => {
  it('holds the worst occurrence of a finding, however long ago, and no more as the run grows', () => {
    const { host, harness, recorder, overview } = bench();
    const held = (): number =>
      recorder
        .historyOf(harness)
        .runs()
        .flatMap(({ blocks }) => blocks).length;
    let most = 0;
    for (let frame = 0; frame < 20_000; frame++) {
      // Each of the first 9000 gaps is worse than the one before.
      host.frame({ opcode: 0x04, timing: { tSHSL: 19 * NS - (frame < 9000 ? frame : 0) } });
      if (frame % 100 === 0) most = Math.max(most, held());
    }
    expect(most).to.be.below(90);
    const [finding] = harness.findings();
    const { fromPs, toPs } = finding.interval;
    expect(toPs - fromPs).to.equal(19 * NS - 8999);
    const times = [fromPs - 1, fromPs, toPs - 1, toPs];
    expect(times.map((timePs) => selectAt(recorder.clipsOf(finding), timePs)).join('')).to.equal('0110');

    const { transactions, timeline } = overview();
    expect(transactions.length).to.be.below(5600);
    expect(transactions.map(({ index }) => index)).to.include.members([1, 5000, 9000, 9001, 20_000]);
    expect(timeline.rows.map(({ count }) => count)).to.eql([20_000, 19_999]);
  });

  it('holds both ends of a long frame whose fault is told when it ends', () => {
    const { host, harness, recorder } = bench();
    for (let frame = 0; frame < 100; frame++) host.send(0x04);
    const startPs = host.nowPs;
    host.frame({ opcode: 0x02, address: 0, write: new Uint8Array(6000) });
    const [finding] = harness.findings();
    const { toPs } = finding.interval;
    const times = [startPs - 1, startPs, (startPs + toPs) / 2, toPs - 1, toPs];
    expect(times.map((timePs) => selectAt(recorder.clipsOf(finding), timePs))).to.eql(['1', '0', undefined, '0', '1']);
  });

  it('decodes the bytes that the host sent and received, live and in a trace', () => {
    const reads: HostFrame[] = [
      { opcode: 0x03 },
      { opcode: 0x0b, dummy: 8 },
      { opcode: 0x3b, lanes: '1-1-2', dummy: 8 },
      { opcode: 0x6b, lanes: '1-1-4', dummy: 8 },
      { opcode: 0xbb, lanes: '1-2-2', mode: 0 },
      { opcode: 0xeb, lanes: '1-4-4', mode: 0, dummy: 4 },
      ...DTR_READS,
    ];
    const frames = fc.array(fc.tuple(fc.constantFrom(...reads), fc.nat(200), fc.integer({ min: 1, max: 40 })), {
      maxLength: 4,
    });
    const image = fc.uint8Array({ minLength: 256, maxLength: 256 });
    const property = fc.property(frames, image, fc.boolean(), fc.constantFrom(0, 3), (specs, bytes, live, spiMode) => {
      const { host, answering, overview } = bench(live, { spiMode }, WINBOND);
      answering.write(0, bytes);
      const expected = specs.flatMap(([spec, address, read]) => {
        host.frame({ ...spec, address, read });
        return [
          spec.opcode!,
          0,
          0,
          address,
          ...(spec.mode === undefined ? [] : [spec.mode]),
          ...bytes.slice(address, address + read),
        ];
      });
      expect(overview().bytes.map(({ label }) => parseInt(label, 16))).to.eql(expected);
    });
    fc.assert(property, { seed: 6, numRuns: 60 });
  });

  it('shows a byte that a recorded flash left undriven as XX, in the row and in the list', () => {
    const { host, answering, overview } = bench(false);
    answering.write(0, [0x12, 0x34]);
    host.frame({ opcode: 0x03, address: 0, read: 2 });
    answering.inject({ kind: 'absent' });
    host.pullUps = 0b1101;
    host.frame({ opcode: 0x03, address: 0, read: 2 });
    const { bytes, transactions } = overview();
    expect(bytes.map(({ label }) => label).join(' ')).to.equal('03 00 00 00 12 34 03 00 00 00 XX XX');
    expect(transactions.map((each) => dataText(each, 16))).to.eql(['read 2: 12 34', 'read 2: XX XX']);
  });

  it('names the DTR phases, and shows each nibble as valid from tCLQV after its edge until tCLQX after the next', () => {
    const { host, answering, overview } = bench(true, {}, WINBOND);
    answering.write(0, [0xff, 0xff]);
    host.frame({ ...DTR_QUAD, address: 0, read: 2 });
    const { phases, transactions, stretches } = overview();
    const labels = ['opcode', 'address x4 DTR', 'mode x4 DTR', 'dummy 7clk', 'read x4 DTR'];
    expect([phases.map(({ label }) => label), transactions[0].lanes]).to.eql([labels, '1-4D-4D']);
    const [clip] = stretches[0].clips();
    const levelsAfter = (edgePs: number): string[] =>
      [1499, 1500, 5999, 6000].map((ps) => levelOf(clip.pads[indexAt(clip.timesPs, edgePs + ps)], PIN_BITS.IO0));
    for (const edge of [1, 2, 3]) expect(levelsAfter(phases[4].fromPs + edge * 10 * NS).join('')).to.equal('1xx1');
  });

  it('keeps a timeline in the same space however long the run', () => {
    const timeline = new Timeline();
    timeline.mark('command', 'a', { fromPs: 1000, toPs: 1010 });
    timeline.mark('busy', 'b', { fromPs: 4e12, toPs: 8e12 });
    const [command, busy] = timeline.rows.map(({ slots }) => [slots.indexOf(1), slots.lastIndexOf(1) + 1]);
    expect(command).to.eql([0, 1]);
    expect(busy[0] * timeline.slotPs).to.be.closeTo(4e12, 8e9);
    expect(busy[1] * timeline.slotPs).to.be.closeTo(8e12, 8e9);
  });
});
