import { expect } from 'chai';
import { ERASE, ID, live, PROGRAM, READ } from './bench.js';

describe('one command lost to QPI', () => {
  const severities = (frame, visibility = {}) =>
    live({ part: 'GD25LB16E', start: ['qpi'], visibility }, (host) => host.frame(frame))
      .findings.filter(({ rule }) => rule === 'lost-opcode')
      .map(({ severity }) => severity);

  it('is an error if it was to read, program or erase the array', () => {
    expect([READ, PROGRAM, ERASE].flatMap((frame) => severities(frame))).to.eql(['error', 'error', 'error']);
  });

  it('is a warning if it may be a probe, or if the source cannot tell it from four-lane traffic', () => {
    expect(severities(ID)).to.eql(['warning']);
    expect(severities({ opcode: 0x03 })).to.eql(['warning']);
    expect(severities(READ, { fourState: false, hostDrive: false })).to.eql(['warning']);
  });
});
