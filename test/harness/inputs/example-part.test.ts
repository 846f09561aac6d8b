/** The example part file is IS25LP128 written out, so it must agree with the built-in part. */
import path from 'node:path';
import { expect } from 'chai';
import { loadPart } from '../../../src/harness/inputs/part-file.js';
import { headerClocksOf } from '../../../src/model/parts/command.js';
import { findPart } from '../../../src/model/parts/index.js';
import { cornersOf, limitsOf } from '../../../src/model/parts/limits.js';
import { commandsOf, type Part } from '../../../src/model/parts/part.js';
import { deliveredWith } from '../../../src/model/parts/registers.js';
import { ROOT } from '../../helpers/cli.js';

const DUMMY_CODES = [0, 1, 2, 3];

describe('the example part file', () => {
  const example = loadPart(path.join(ROOT, 'examples/parts/is25lp128.json'));
  const agrees = (view: (part: Part) => unknown): unknown => expect(view(example)).to.eql(view(findPart('IS25LP128')));

  it('has the commands of the built-in IS25LP128, framed alike', () => {
    agrees((part) =>
      commandsOf(part).map((command) => {
        const { bus, opcode, action, dataLanes, dtr, needsWel, barredInSuspend } = command;
        const clocks = DUMMY_CODES.map((dc) => headerClocksOf(command, { addressBytes: 3, dc, readParameters: 0 }));
        return { bus, opcode, action, dataLanes, dtr, needsWel, barredInSuspend, clocks };
      }),
    );
  });

  it('has its protection, and its limits at every corner', () => {
    const limits = (part: Part): unknown[] =>
      cornersOf(part).flatMap((corner) =>
        DUMMY_CODES.map((dc) => {
          const { clocks, fastest, ...times } = limitsOf(part, corner, { words: deliveredWith(part, 'DC', dc) });
          return [times, fastest.hz, clocks.map(({ hz }) => hz)];
        }),
      );
    agrees((part) => [part.jedecId, part.protection, limits(part)]);
  });
});
