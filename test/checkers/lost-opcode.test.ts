import { expect } from 'chai';
import { beatsOf, released, type Host, type HostFrame } from '../helpers/host.js';
import { ERASE, ID, live, PROGRAM, QE, QUAD_READ, READ, STATUS, type Script, type Setup } from './bench.js';

const TWO_STATES = { fourState: false, hostDrive: false };
const DUAL_READ = { opcode: 0xbb, lanes: '1-2-2', address: 0, mode: 0xa5, read: 2 } as const;

const lost = (setup: Setup, script: Script) =>
  live(setup, script).findings.filter(({ rule }) => rule === 'lost-opcode');
const severities = (setup: Setup, script: Script) => lost(setup, script).map(({ severity }) => severity);

describe('one command lost to QPI', () => {
  for (const visibility of [{}, TWO_STATES]) {
    const severityOf = (frame) =>
      severities({ part: 'GD25LB16E', start: ['qpi'], visibility }, (host) => host.frame(frame));

    it('is an error if it was to do some work, with an address or without', () => {
      const frames = [READ, PROGRAM, ERASE, { opcode: 0x06 }, { opcode: 0x60 }, { opcode: 0xb9 }];
      expect(frames.flatMap(severityOf)).to.eql(frames.map(() => 'error'));
    });

    it('is a warning if it may be a probe, or part of a recovery', () => {
      const frames = [ID, STATUS, { opcode: 0xab }, { opcode: 0x66 }];
      expect(frames.flatMap(severityOf)).to.eql(frames.map(() => 'warning'));
    });
  }
});

describe('a frame of ones on IO0 alone that was to end QPI', () => {
  it('is named by the command that is lost after it', () => {
    const leaveOn = (drive: number, value: number, clocks: number) =>
      lost({ part: 'GD25LB16E', start: ['qpi'] }, (host) => {
        host.clocks(Array.from({ length: clocks }, () => ({ drive, value })));
        host.frame(READ);
      }).filter(({ severity }) => severity === 'error');
    const [finding] = leaveOn(13, 9, 8);
    expect(finding.notes.join()).to.include('failed to end it: its ones were not on all the lanes');
    expect(leaveOn(15, 15, 2)).to.eql([]);
  });
});

describe('in two states, a frame in continuous read whose IO0 spells an opcode', () => {
  const setup = { status: QE, visibility: TWO_STATES };

  it('is a read if its length, or the lanes beside IO0, do not fit that command', () => {
    // IO0 spells 20h, which takes 32 clocks.
    for (const read of [2, 10]) {
      const script: Script = (host) => {
        host.frame({ ...QUAD_READ, mode: 0xa0 });
        host.frame({ ...QUAD_READ, opcode: undefined, address: 0x001000, mode: 0, read });
      };
      expect(live(setup, script).findings).to.eql([]);
    }
  });

  it('is a warning that gives both readings if it fits both', () => {
    const [finding] = lost(setup, (host) => [host.frame({ ...QUAD_READ, mode: 0xa0 }), host.frame(READ)]);
    expect(finding.severity).to.equal('warning');
    expect(finding.notes.join()).to.include('also fit legal traffic').and.include('output enables');
  });

  it('also where the only opcode so far had a lane moving in its last clock', () => {
    const script: Script = (host) => {
      const opcode = beatsOf([0xeb], 1).with(7, { drive: 15, value: 9 });
      host.clocks([...opcode, ...beatsOf([0, 0, 0, 0xa0], 4), ...released(6)]);
      host.frame(READ);
    };
    expect(severities(setup, script)).to.eql(['warning']);
  });

  it('is an error after a frame of ones that was too short, and names that frame (GD25Q127C 7.10)', () => {
    const leaveWith = (clocks: number) => (host: Host) => {
      host.frame(DUAL_READ);
      host.clocks(beatsOf([0xff, 0xff], 1).slice(0, clocks));
      host.frame({ ...QUAD_READ, address: 0x100310, read: 8 });
    };
    const [finding] = lost(setup, leaveWith(8));
    expect([finding.severity, finding.frame!.index, finding.cause!.index]).to.eql(['error', 3, 2]);
    expect(finding.notes.join()).to.include('8 clocks of ones, where 16 are needed');
    expect(lost(setup, leaveWith(16))).to.eql([]);
  });
});

describe('a QPI command in continuous read', () => {
  const after = (script: Script) =>
    severities({ part: 'GD25LB16E', start: ['qpi'] }, (host) => {
      host.frame({ ...QUAD_READ, lanes: '4-4-4', mode: 0x20, dummy: 2 });
      script(host);
    });

  it('is found with an address and without', () => {
    const frames = [STATUS, ERASE, { ...QUAD_READ, mode: 0x20, dummy: 2 }];
    for (const frame of frames) expect(after((host) => host.frame({ ...frame, lanes: '4-4-4' }))).to.have.length(1);
  });

  it('but not in a read whose address begins like one', () => {
    expect(after((host) => host.clocks([...beatsOf([0x0b, 0, 0, 0x20], 4), ...released(10)]))).to.eql([]);
  });
});

describe('a command in continuous read on one lane', () => {
  const found = (...frames: HostFrame[]) =>
    live({ part: 'N25Q128A', start: ['xip-single'] }, (host) =>
      frames.forEach((frame) => host.frame(frame)),
    ).findings.map(({ rule, severity }) => `${severity} ${rule}`);
  const read = { address: 0x060000, write: [0], read: 2 };

  it('is a warning where the frame is too short for a read, and none where it is an address', () => {
    expect([found(read, { opcode: 0x06 }), found(read, read)]).to.eql([['warning lost-opcode'], []]);
  });
});
