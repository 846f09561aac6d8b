import { expect } from 'chai';
import { tempDir } from '../helpers/cli.js';
import { complaint, useOwnTempFolder } from './designs.js';
import { QUIET_BUGS, sourcesWith } from './quiet-bugs.js';
import { quick, recovering, run } from './suite.js';

/** The examples run the whole suite on the controller with no bug, which passes. */
describe('the conformance suite, on bugs that leave the pins legal', () => {
  useOwnTempFolder();

  for (const planted of QUIET_BUGS) {
    it(`finds that ${planted.bug}`, async () => {
      const design = planted.foundBy.includes('reset') ? recovering : quick;
      const simulation = { ...design, sources: sourcesWith(planted, tempDir()), waitLimit: '400us' };
      const message = await complaint(run(planted.foundBy, { simulation }));
      expect(message)
        .to.match(/^step \d+, /)
        .and.not.include('error[');
    });
  }
});
