/** One-line changes to rtl/ that leave the pins legal, in a bench that checks nothing itself. */
import { expect } from 'chai';
import type { RunResult } from '../../src/harness/results/result.js';
import { buildBench, describeAll, simulate } from './bench.js';
import { bugsBench, flashName, type Bug } from './bug.js';

const FETCHES = [0x1100, 0x1104, 0x1108, 0x2344, 0x0a08, 0x0a0c, 0x13ff0, 0x1774, 0x0030, 0x0034];
const fetch = (address: number): string => `bus.fetch('h${address.toString(16)}, word);`;
const SCENARIO = `begin : reads
  reg [31:0] word;
  bus.write(XIP, driver.quad_io_read(ENABLE | CONTINUOUS));
  ${FETCHES.map(fetch).join(' ')}
end`;

/** What goes wrong, the module, the old and the new text, and the cause or the rule that must be named. */
const CHANGES: readonly (readonly [string, string, string, string, string])[] = [
  ['nothing', 'qspi_xip', 'hit ? head', 'hit ? head', ''],
  ['bytes reversed', 'qspi_xip', 'hit ? head', 'hit ? {head[7:0], head[15:8], head[23:16], head[31:24]}', 'byte-order'],
  ['halves swapped', 'qspi_xip', 'hit ? head', 'hit ? {head[15:0], head[31:16]}', 'byte-order'],
  ['a data bit tied low', 'qspi_xip', 'hit ? head', "hit ? head & ~32'h200", 'wrong-bits'],
  ['an address bit dropped', 'qspi_xip', "first, 2'b00};", "first & ~23'h400, 2'b00};", 'wrong-address'],
  ['a word address sent as bytes', 'qspi_xip', "first, 2'b00};", "2'b00, first};", 'wrong-address'],
  ['a buffer that is not advanced', 'qspi_xip', '.pop(advance)', ".pop(1'b0)", 'early-answer & other-address'],
  ['a dummy clock too many', 'qspi_sequencer', '= format[24:20];', "= format[24:20] + 5'd1;", 'dummy-clocks'],
  ['two dummy clocks too many', 'qspi_sequencer', '= format[24:20];', "= format[24:20] + 5'd2;", 'dummy-clocks'],
  ['a dummy clock too few', 'qspi_sequencer', '= format[24:20];', "= format[24:20] - 5'd1;", 'dummy-clocks'],
  ['a sample one clock late', 'qspi_phy', '<< sample_delay;', '<< sample_delay + 4;', 'sample-point'],
  ['nibbles swapped', 'qspi_phy', '{rx_byte[3:0], io_in}', '{io_in, rx_byte[7:4]}', 'bit-order'],
  ['lanes swapped', 'qspi_phy', '3:0], io_in}', '3:0], io_in[2], io_in[3], io_in[1:0]}', 'swapped-lanes'],
];

const BUGS = CHANGES.map(([bug, module, from, to]): Bug => ({
  bug,
  module,
  edits: [[from, to]],
  rules: [],
  scenario: SCENARIO,
}));

describe('--bus on one-line changes to the controller', () => {
  let result: RunResult;
  before(async () => {
    const flashes = Object.fromEntries(
      BUGS.map((_, index) => [flashName(index), { bus: flashName(index).replace(/flash$/, 'controller.xip_') }]),
    );
    const bench = await buildBench('icarus', { top: 'bugs_tb', generated: { 'bugs_tb.v': bugsBench(BUGS, true) } });
    ({ result } = await simulate(bench, { status: '0x000200', fill: 'random', flashes }));
  });

  CHANGES.forEach(([change, , , , cause], index) => {
    it(
      cause ? `names ${cause} for ${change}` : 'compares every byte of the unchanged controller, and finds nothing',
      () => {
        const findings = result.findings.filter(({ flash }) => flash === flashName(index));
        const { data } = result.flashes.find(({ name }) => name === flashName(index))!;
        const said = [...describeAll(findings), ...findings.flatMap(({ notes }) => notes)].join('\n');
        const rules = findings.map(({ rule }) => rule);
        expect(rules, said).to.eql(cause ? ['wrong-data'] : []);
        expect(data?.comparedBytes).to.equal(4 * FETCHES.length);
        // The frames of this controller's prefetch end anywhere, so they cannot tell a dummy clock from a late sample.
        const alike = ['dummy-clocks', 'sample-point'];
        const kinds = (data?.causes ?? []).map((faults) => faults.map(({ kind }) => kind).join(' & '));
        expect(kinds, said).to.eql(alike.includes(cause) && kinds.length === 2 ? alike : cause ? [cause] : []);
      },
    );
  });
});
