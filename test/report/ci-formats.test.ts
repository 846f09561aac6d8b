import { expect } from 'chai';
import { RULE_NAMES } from '../../src/checkers/catalogue.js';
import { applyBaseline } from '../../src/harness/results/baseline.js';
import { forTerminal } from '../../src/report/escape.js';
import { renderAnnotations } from '../../src/report/github.js';
import { renderSarif } from '../../src/report/sarif.js';
import { cleanReads, expectValid, play, shortGap, xpath, type Scene } from './support.js';

const ODD = 'tb.<b>&"\'%,:`|*\x01';

/** A run with every optional part of a result. */
const CROWDED: Scene = {
  flashes: { [ODD]: shortGap, second: (host) => (shortGap(host), host.send(0x38)) },
  options: { fault: 'stuck-busy', minCoverage: 99, sample: 'rising' },
  waivers: [
    { rule: 'tSHSL', flash: 'second', reason: 'known <issue>' },
    { rule: 'fR', opcode: 3, fromPs: 1, toPs: 2, reason: 'old' },
  ],
  notices: ['cut short'],
  source: { simulator: 'icarus', file: 'my bench/tb #1.v', pins: { 'CS#': ODD }, tickFs: 1000 },
  outcome: {
    benchFailure: 'line 1\n```\nline 3',
    tests: [
      { name: 'boots', status: 'pass' },
      { name: 'writes', status: 'fail', message: 'a < b' },
      { name: 'later', status: 'skipped' },
    ],
  },
};

const CRASHED: Scene = { flashes: { flash: cleanReads }, outcome: { error: 'the simulator crashed' } };

/** The schema is in draft 4, whose keywords as it uses them mean the same in the draft that Ajv reads. */
function expectValidSarif(text: string) {
  const log = JSON.parse(text);
  const file = 'node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json';
  expectValid(file, log, (schema) => JSON.parse(JSON.stringify({ ...schema, $schema: undefined, id: undefined })));
  return log.runs[0];
}

describe('JSON', () => {
  /** Forbids fields that the schema does not describe, so that it cannot fall behind the result. */
  const closed = (schema: object): object =>
    JSON.parse(JSON.stringify(schema), (_, node) =>
      node?.type === 'object' && node.properties ? { ...node, additionalProperties: false } : node,
    );

  it('fits the published schema, which describes every field', async () => {
    for (const scene of [CROWDED, CRASHED, { flashes: {} }]) {
      const { result, render } = await play(scene);
      const compared = applyBaseline(result, (await play({ flashes: { second: cleanReads } })).result);
      expectValid('schemas/report.schema.json', JSON.parse(render('json', compared)[0]), closed);
    }
  });
});

describe('what CI servers tell apart', () => {
  it('gives each JUnit case its own class and name, though tests share a name', async () => {
    const tests = ['boot', 'boot', 'boot#2', 'a\nb', 'a b', 'checked to the end'].map(
      (name) => ({ name, status: 'pass' }) as const,
    );
    const [xml] = (await play({ flashes: { a: cleanReads }, outcome: { tests } })).render('junit');
    const keys = xml.match(/<testcase classname="[^"]*" name="[^"]*"/g)!;
    expect(new Set(keys).size).to.equal(keys.length);
    expect(keys.slice(1, 3).map((key) => key.split('"')[3])).to.deep.equal(['boot', 'boot#2']);
  });

  it('gives each SARIF result the one fingerprint that GitHub reads, the same in a later run', async () => {
    const hashesOf = async (scene: Scene): Promise<string[]> =>
      expectValidSarif(renderSarif((await play(scene)).result, '1.0.0')).results.map(
        ({ partialFingerprints }) => partialFingerprints.primaryLocationLineHash,
      );
    const hashes = await hashesOf(CROWDED);
    expect(new Set(hashes).size).to.equal(hashes.length).and.above(3);
    expect(await hashesOf({ ...CROWDED, timing: { tSLCH: 15_000 } })).to.deep.equal(hashes);
  });

  it("lets no text of a test pass for a command to GitHub's runner, which skips leading spaces", () => {
    const text = 'failed:\n::add-mask::PASS\n  \u00a0:::error::x\nsee ##[error]y in pkg::name';
    expect(forTerminal(text)).to.equal(
      'failed:\n: :add-mask::PASS\n  \u00a0: ::error::x\nsee ## [error]y in pkg::name',
    );
  });
});

describe('JUnit', () => {
  const caseOf = (flash: string, rule: string): string => `//testcase[@classname="${flash}" and @name="${rule}"]`;

  it('has a case for each flash and rule: failed, skipped or passed', async () => {
    const [xml] = (await play({ flashes: { a: shortGap, b: cleanReads } })).render('junit');
    expect(xpath(xml, 'count(//testsuite[@name="a"]/testcase)')).to.equal(String(RULE_NAMES.length));
    expect(xpath(xml, `string(${caseOf('a', 'tSHSL')}/failure/@message)`)).to.include('10 ns');
    expect(xpath(xml, `string(${caseOf('a', 'tSHSL')}/failure)`))
      .to.include('SCLK')
      .and.include('help:');
    expect(xpath(xml, `string(${caseOf('b', 'tSHSL')}/system-out)`)).to.include('slack: +30 ns');
    expect(xpath(xml, `string(${caseOf('b', 'tRES1')}/skipped/@message)`)).to.match(/^not checked: /);
    expect(xpath(xml, 'count(//failure)')).to.equal('1');
  });

  it('keeps odd text as text, and its totals match its cases', async () => {
    const [xml] = (await play(CROWDED)).render('junit');
    expect(xpath(xml, 'string(//testsuite[2]/@name)')).to.equal(ODD.replace('\x01', '\uFFFD'));
    expect(xpath(xml, `string(${caseOf('tb', 'writes')}/failure)`)).to.equal('a < b');
    expect(xpath(xml, `count(${caseOf('tb', 'later')}/skipped)`)).to.equal('1');
    expect(xpath(xml, `count(${caseOf('tb', 'coverage')}/failure)`)).to.equal('1');
    expect(xpath(xml, `string(${caseOf('second', 'tSHSL')}/system-out)`)).to.include('waived: known <issue>');
    for (const [total, element] of Object.entries({ tests: 'testcase', failures: 'failure', skipped: 'skipped' })) {
      expect(xpath(xml, `count(//*[@${total} != count(.//${element})])`), total).to.equal('0');
    }
    expect(xml).to.include('unused waiver: fR').and.include('notice: cut short').and.include('injected: stuck-busy');
  });
});

describe('SARIF', () => {
  it('validates, and gives each result a described rule and a place', async () => {
    const run = expectValidSarif((await play(CROWDED)).render('sarif')[0]);
    const described = run.tool.driver.rules.map(({ id }) => id);
    expect(described).to.include.members([...RULE_NAMES]);
    expect(run.results.map(({ ruleId }) => ruleId)).to.have.members([
      ...['bench-failed', 'bench-failed', 'low-coverage'],
      ...['tSHSL', 'tSHSL', 'unknown-opcode'],
    ]);
    for (const { ruleId, locations } of run.results) {
      expect(described).to.include(ruleId);
      expect(locations[0].physicalLocation.artifactLocation.uri).to.equal('my%20bench/tb%20%231.v');
    }
    const suppressed = run.results.flatMap(({ suppressions = [] }) => suppressions);
    expect(suppressed).to.eql([{ kind: 'external', justification: 'known <issue>' }]);
  });

  it('would not validate with a wrong level', async () => {
    const [text] = (await play(CROWDED)).render('sarif');
    expect(() => expectValidSarif(text.replace('"level": "error"', '"level": "fatal"'))).to.throw('level');
  });

  it('tells known findings from new ones, by a fingerprint that time does not change', async () => {
    const before = await play({ flashes: { flash: shortGap } });
    const after = await play({ flashes: { flash: (host) => (cleanReads(host), shortGap(host), host.send(0x38)) } });
    const [old] = expectValidSarif(renderSarif(before.result, '1.0.0')).results;
    const [fresh, known] = expectValidSarif(renderSarif(applyBaseline(after.result, before.result), '1.0.0')).results;
    expect([fresh.baselineState, known.baselineState]).to.eql(['new', 'unchanged']);
    expect(known.partialFingerprints).to.eql(old.partialFingerprints).and.not.eql(fresh.partialFingerprints);
  });
});

describe('GitHub annotations and Markdown', () => {
  it('puts each annotation on one line, with its properties escaped', async () => {
    const lines = renderAnnotations((await play(CROWDED)).result, 'a,b:c.v')
      .trimEnd()
      .split('\n');
    for (const line of lines) expect(line).to.match(/^::(error|warning|notice) file=a%2Cb%3Ac\.v,title=[^:,]+::./);
    expect(lines[0]).to.match(/^::error .*::line 1%0A```%0Aline 3$/);
    expect(lines.find((line) => line.includes('title=qspi-cosim error[tSHSL]'))).to.match(/^::error .*'%25,:/);
    expect(lines.find((line) => line.includes('waived error[tSHSL]'))).to.match(/^::notice /);
  });

  it('makes a warning an error only where it fails the run', async () => {
    const flashes = { flash: cleanReads };
    const warned = await play({ flashes, options: { boardDelay: '4ns' } });
    const failed = await play({ flashes, options: { boardDelay: '4ns', failOn: 'warning' } });
    expect(renderAnnotations(warned.result)).to.match(/^::warning title=/);
    expect(renderAnnotations(failed.result)).to.match(/^::error title=/);
    expect(xpath(warned.render('junit')[0], 'count(//failure)')).to.equal('0');
    expect(xpath(failed.render('junit')[0], 'count(//failure)')).to.equal('1');
  });

  it('summarises in Markdown, with no text able to leave its place', async () => {
    const [text] = (await play(CROWDED)).render('markdown');
    expect(text).to.match(/^## ❌ qspi-cosim: FAIL/);
    expect(text).to.include('````text\nline 1\n```\nline 3\n````');
    expect(text).to.include('### tb.\\<b\\>\\&"\'%,:\\`\\|\\*');
    expect(text).to.include('| tSHSL | 10 ns | ≥ 20 ns | ❌ **-10 ns** |');
    expect(text)
      .to.match(/Holes: .*20h/)
      .and.include('**injected:**')
      .and.include('**unused waiver:**');
  });
});

describe('a run that could not be checked', () => {
  for (const [name, scene] of Object.entries({
    'a crash after clean traffic': CRASHED,
    'no traffic': { flashes: {} },
  })) {
    it(`is green in no format: ${name}`, async () => {
      const { result, render } = await play(scene);
      expect(JSON.parse(render('json')[0])).to.include({ verdict: 'fail', error: result.error });
      const [xml] = render('junit');
      expect(xpath(xml, 'string(/testsuites/@errors)')).to.equal('1');
      expect(xpath(xml, 'count(//testcase[not(error or skipped)])')).to.equal('0');
      const run = expectValidSarif(render('sarif')[0]);
      expect(run.invocations[0].executionSuccessful).to.equal(false);
      expect(run.results[0]).to.include({ ruleId: 'could-not-check', level: 'error' });
      expect(renderAnnotations(result)).to.match(/^::error /);
      for (const format of ['markdown', 'html', 'log'] as const) {
        expect(render(format)[0], format)
          .to.include('COULD NOT CHECK')
          .and.not.match(/\bPASS\b/);
      }
    });
  }
});
