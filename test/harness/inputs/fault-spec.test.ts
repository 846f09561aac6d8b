import { expect } from 'chai';
import { parseFault } from '../../../src/harness/inputs/fault-spec.js';
import { UserError } from '../../../src/support/errors.js';

describe('fault specs', () => {
  const good = {
    'power-loss': { kind: 'power-loss', during: 'any', nth: 1, at: undefined },
    'reset:during=erase:nth=3:at=12.5%': { kind: 'reset', during: 'erase', nth: 3, at: { share: 0.125 } },
    'Power-Loss : at = 7us': { kind: 'power-loss', during: 'any', nth: 1, at: { ps: 7e6 } },
    'stuck-busy:during=write-status': { kind: 'stuck-busy', during: 'write-status', nth: 1 },
    absent: { kind: 'absent' },
    'flip:address=0x100:bit=0': { kind: 'flip', address: 256, bit: 0 },
    'flip:rate=1e-3': { kind: 'flip-rate', rate: 0.001 },
    'stuck:address=0:bit=7:value=0': { kind: 'stuck', address: 0, bit: 7, value: 0 },
  };
  for (const [label, fault] of Object.entries(good)) {
    it(`reads ${label}`, () => expect(parseFault(label)).to.deep.equal({ label, ...fault }));
  }

  const bad = {
    powerloss: 'did you mean power-loss?',
    '': 'the faults are power-loss, reset, stuck-busy, absent, flip, stuck',
    'absent:nth=1': 'takes no settings',
    'reset:erase': '"erase" is not a setting',
    'reset:nth=1,at=5%': 'is not a setting',
    'reset:nth=1:nth=2': 'nth is given twice',
    'reset:nth=0': 'nth: "0" is not a number of 1 or more',
    'reset:at=5': 'is not a time',
    'reset:at=101%': 'from 0 to 100',
    'stuck-busy:at=5%': 'there is no option "at"',
    'flip:address=1': 'write flip:address=0x100:bit=3',
    'flip:rate=0.1:bit=1': 'or flip:rate=0.001',
    'flip:address=1:bit=8': 'from 0 to 7',
    'stuck:address=1:bit=1': 'value=0',
  };
  for (const [text, message] of Object.entries(bad)) {
    it(`refuses "${text}"`, () => expect(() => parseFault(text)).to.throw(UserError, message));
  }
});
