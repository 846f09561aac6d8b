import { expect } from 'chai';
import type { RunResult } from '../../src/harness/results/result.js';
import { checkChip, MISFITS } from './chips.js';
import { legalProgram } from './legal.js';

const SEEDS = Array.from({ length: 40 }, (_, seed) => seed);
const RULES = ['read-latency', 'no-answer', 'write-refused'];

const serious = ({ findings }: RunResult): string[] =>
  findings.filter(({ severity }) => severity !== 'note').map(({ rule }) => rule);

describe('generated legal hosts, in a trace with no image', () => {
  it('get no finding about a chip that behaves', () => {
    for (const legal of SEEDS.map(legalProgram))
      expect(serious(checkChip(legal, legal.fitted).result).filter((rule) => RULES.includes(rule))).to.eql([]);
  });

  for (const [name, misfit] of Object.entries(MISFITS)) {
    it(`are told of a chip that harms them: ${name}`, () => {
      // With pull-ups, one or two reads of unknown data show neither their latency nor a silent chip.
      const programs = SEEDS.map(legalProgram).filter(({ manners }) => name === 'protected' || !manners.pulledUp);
      const harmed = programs.map((legal) => checkChip(legal, misfit(legal.fitted))).filter(({ harm }) => harm);
      expect(harmed).to.have.length.above(4);
      expect(harmed.filter(({ result }) => serious(result).length === 0)).to.have.length(0);
    });
  }
});
