import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { OTHER_CAUSES } from '../../../src/checkers/result.js';
import { renderDetails, renderVerdict } from '../../../src/report/terminal.js';
import { applyBaseline, readBaseline } from '../../../src/harness/results/baseline.js';
import type { RunResult } from '../../../src/harness/results/result.js';
import { UserError } from '../../../src/support/errors.js';
import { tempDir } from '../../helpers/cli.js';
import { MS, NS, type Host } from '../../helpers/host.js';
import { cleanReads, play, shortGap, type Scene } from '../../report/support.js';

const run = async (script: (host: Host) => void, rest: Partial<Scene> = {}) =>
  (await play({ flashes: { flash: script }, ...rest })).result;

const sends = (opcode: number) => (host: Host) => (cleanReads(host), host.send(opcode));

describe('a baseline', () => {
  it('excuses the same finding at another time and count, and keeps it in the report', async () => {
    const now = await run((host) => (cleanReads(host), shortGap(host), shortGap(host)));
    const result = applyBaseline(now, await run(shortGap));
    expect(result).to.deep.include({ verdict: 'pass', findings: now.findings });
    expect(renderDetails(result)).to.match(/^known error\[tSHSL\]/);
  });

  it('fails on another rule, and on another cause of the same rule', async () => {
    const baseline = await run(sends(0x38));
    expect(applyBaseline(await run(shortGap), baseline).reasons).to.eql(['1 new error']);
    expect(applyBaseline(await run(sends(0x21)), baseline).reasons).to.eql(['1 new error']);
    expect(applyBaseline(await run(sends(0x38)), baseline).reasons).to.eql([]);
  });

  it('does not excuse a finding on another flash or part, a graver one, or one that it had waived', async () => {
    const now = await run(shortGap);
    const baselines = [
      (await play({ flashes: { other: shortGap } })).result,
      await run(shortGap, { options: { part: 'gd25b32c' } }),
      await run(shortGap, { options: { waive: 'tSHSL' } }),
      { ...now, findings: [{ ...now.findings[0], severity: 'warning' as const }] },
    ];
    for (const baseline of baselines) expect(applyBaseline(now, baseline).verdict).to.equal('fail');
  });

  it('does not let a new cause hide among those that are lumped together', async () => {
    const unknown = (count: number) => (host: Host) => {
      host.send(0x04);
      for (let opcode = 0xd9; opcode < 0xd9 + count + 1; opcode++) if (opcode !== 0xe7) host.send(opcode);
    };
    const baseline = await run(unknown(17));
    expect(baseline.findings.at(-1)!.key).to.equal(OTHER_CAUSES);
    expect(applyBaseline(baseline, baseline).verdict).to.equal('pass');
    expect(applyBaseline(await run((host) => (unknown(17)(host), host.send(0x21))), baseline).verdict).to.equal('fail');
  });

  it('says that a known finding has grown worse, in count or in size', async () => {
    const gaps =
      (...sizes: number[]) =>
      (host: Host) => {
        for (const size of [...sizes, 50]) host.frame({ opcode: 0x9f, read: 3, timing: { tSHSL: size * NS } });
      };
    const baseline = await run(gaps(15, 15));
    const against = async (...sizes: number[]) => applyBaseline(await run(gaps(...sizes)), baseline);
    for (const sizes of [[15, 15], [18]]) expect((await against(...sizes)).baseline!.worse).to.eql([]);
    expect((await against(15, 15, 15)).baseline!.worse).to.eql([{ index: 0, count: 2, measuredPs: 15 * NS }]);
    const result = await against(2);
    expect(renderVerdict(result)).to.match(/^PASS .*1 known error, 1 worse than in the baseline/);
    expect(renderDetails(result)).to.include(
      'worse: tSHSL on flash: 1 time and at worst 2 ns, where the baseline has 2 times and at worst 15 ns',
    );
  });

  it('says that a wait for a busy flash has grown shorter', async () => {
    const waits = (ms: number) => (host: Host) => {
      host.send(0x06);
      host.frame({ opcode: 0x20, address: 0 });
      host.wait(ms * MS).frame({ opcode: 0x9f, read: 3 });
    };
    const baseline = await run(waits(10));
    const worse = async (ms: number) => applyBaseline(await run(waits(ms)), baseline).baseline!.worse!.length;
    expect([await worse(9), await worse(10), await worse(11)]).to.eql([1, 0, 0]);
  });

  describe('and what is folded into a known finding', () => {
    /** A 06h with a clock too many, and then erases that are refused for it. */
    const erases =
      (...opcodes: number[]) =>
      (host: Host) => {
        cleanReads(host);
        host.frame({ opcode: 0x06, extra: 1 });
        for (const opcode of opcodes) host.frame({ opcode, address: 0 });
      };
    const fresh = async (script: (host: Host) => void, baseline: RunResult) => {
      const { findings, verdict, baseline: comparison } = applyBaseline(await run(script), baseline);
      const unknown = findings.filter((_, index) => !comparison!.known.includes(index));
      expect(verdict).to.equal(unknown.length > 0 ? 'fail' : 'pass');
      return unknown.map(({ rule, frame }) => `${rule} ${frame?.opcode?.toString(16)}`);
    };
    const inNotesOnly = (result: RunResult): RunResult => ({
      ...result,
      findings: result.findings.map((finding) => ({ ...finding, consequences: undefined })),
    });

    for (const [form, stored] of Object.entries({ data: (result: RunResult) => result, notes: inNotesOnly })) {
      it(`excuses only the consequences that it has as ${form}`, async () => {
        const [bare, one, two] = [erases(), erases(0x20), erases(0x20, 0x52)];
        expect((await run(two)).findings.map(({ rule }) => rule)).to.eql(['byte-boundary']);
        expect(await fresh(one, stored(await run(bare)))).to.eql(['no-write-enable 20']);
        expect(await fresh(erases(0x20, 0x20), stored(await run(one)))).to.eql([]);
        expect(await fresh(two, stored(await run(two)))).to.eql([]);
        expect(await fresh(two, stored(await run(one)))).to.eql(['no-write-enable 52']);
        expect(await fresh(erases(0xd8), stored(await run(one)))).to.eql(['no-write-enable d8']);
      });
    }

    it('serves as a baseline itself once it has unfolded some', async () => {
      const unfolded = applyBaseline(await run(erases(0x20)), await run(erases()));
      expect(applyBaseline(await run(erases(0x20)), unfolded)).to.deep.nested.include({
        verdict: 'pass',
        'baseline.fixed': [],
      });
    });
  });

  it('never excuses a failed bench, a crash or a run with no traffic', async () => {
    const results = [
      await run(shortGap, { outcome: { benchFailure: '$fatal' } }),
      await run(shortGap, { outcome: { error: 'crashed' } }),
      await run(() => undefined),
    ];
    for (const result of results) expect(applyBaseline(result, result).verdict).to.equal('fail');
  });

  it('calls a finding fixed only if its rule was checked', async () => {
    const baseline = await run(shortGap);
    const fixed = async (...args: Parameters<typeof run>) =>
      applyBaseline(await run(...args), baseline).baseline!.fixed;
    expect((await fixed(cleanReads)).map(({ rule }) => rule)).to.eql(['tSHSL']);
    expect(await fixed((host) => host.send(0x04))).to.eql([]);
    expect(await fixed(cleanReads, { outcome: { error: 'crashed' } })).to.eql([]);
  });

  it('shows how each margin moved', async () => {
    const now = await run(cleanReads, { timing: { tSHSL: 25 * NS, tSLCH: 7 * NS }, options: { sample: 'rising' } });
    const result = applyBaseline(now, await run(shortGap));
    expect(result.baseline!.margins).to.deep.include({
      flash: 'flash',
      rule: 'tSHSL',
      beforePs: -10 * NS,
      afterPs: 5 * NS,
    });
    const text = renderDetails(result);
    expect(text).to.match(/^ {2}tSHSL .* 15 ns better \(was -10 ns\)$/m);
    expect(text).to.match(/^ {2}tSLCH .* 3 ns worse \(was \+5 ns\)$/m);
    expect(text).to.match(/^ {2}tCLQX .* new$/m);
    expect(text).to.not.match(/ same$/m);
    expect(renderDetails(result, undefined, undefined, true)).to.match(/^ {2}tCLH .* same$/m);
    expect(renderDetails(applyBaseline(await run(cleanReads), now))).to.match(/^ {2}tCLQX +not checked +was \+/m);
  });

  describe('file', () => {
    const read = (text: string) => {
      const file = path.join(tempDir(), 'old.json');
      writeFileSync(file, text);
      return readBaseline(file);
    };

    it('may have a BOM, CRLF and fields of a later release', async () => {
      const text = JSON.stringify({ ...(await run(shortGap)), later: 1 }, undefined, 2);
      expect(read(`\uFEFF${text.replaceAll('\n', '\r\n')}`).findings).to.have.length(1);
    });

    it('is refused with the cause if it is not a report of this version', async () => {
      const result = await run(shortGap);
      expect(() => read(JSON.stringify({ ...result, version: 2 }))).to.throw(
        UserError,
        '"version" is 2; this release reads 1, so upgrade',
      );
      expect(() => read(JSON.stringify({ ...result, findings: [{}] }))).to.throw(UserError, /\/findings\/0 .*'rule'/);
      expect(() => read('{ "version": 1, "runs": [] }')).to.throw(UserError, 'sweep');
      for (const text of ['', 'null', '[]', '{}', '<xml>']) expect(() => read(text)).to.throw(UserError, 'old.json');
      expect(() => readBaseline('missing.json')).to.throw(UserError, 'missing.json');
    });
  });
});
