/** Faults from public bug reports, each with the legal traffic that was meant and the words that lead to it. */
import { beatsOf, MS, NS, released, US, type Host, type HostFrame } from '../helpers/host.js';
import {
  completed,
  enabled,
  ERASE,
  FAST_READ,
  ID,
  PROGRAM,
  QE,
  QUAD_READ,
  READ,
  STATUS,
  writeStatus,
  type Script,
  type Setup,
} from './bench.js';
import { after, atPeriod } from './timing-examples.js';

export interface Example {
  readonly title: string;
  readonly setup?: Setup;
  /** The setup of the legal twin, where that differs. */
  readonly twinSetup?: Setup;
  /** Sends the fault if `bad`, else its legal twin. */
  readonly script: (host: Host, bad: boolean) => unknown;
  /** Every error and warning, in order. */
  readonly rules: readonly string[];
  /** What the last of them must say. */
  readonly says: readonly string[];
  /** How many `no-effect` notes the legal twin gets. */
  notes?: number;
}

const LE256D = { part: 'GD25LE256D' };
const QUAD_PROGRAM: HostFrame = { ...PROGRAM, opcode: 0x32, lanes: '1-1-4' };
const allOnes =
  (clocks: number): Script =>
  (host) =>
    host.clocks(beatsOf(Array(clocks / 2).fill(0xff), 4));
const BYTES = Array.from({ length: 32 }, (_, index) => index);

const macronixQuadProgram = (setup: Setup, rule: string): Example => ({
  title: `38h sent as a quad program to ${setup.part}`,
  setup: { ...setup, status: QE },
  script: (host, bad) => completed(host, bad ? { ...PROGRAM, opcode: 0x38, lanes: '1-4-4' } : QUAD_PROGRAM),
  rules: [rule],
  says: ['quad page program on MX25L12845G', '32h', 'address on one lane'],
});

const leftIn = (state: string, enter: Script, leave: Script, rule: string, says: string[]): Example => ({
  title: `an opcode sent to a flash left in ${state}`,
  setup: { ...LE256D, status: QE },
  script: (host, bad) => {
    enter(host);
    if (!bad) leave(host);
    host.frame({ opcode: 0x9f, read: 1, extra: bad && state === 'continuous read' ? -4 : 0 });
  },
  rules: [rule],
  says: ['9Fh', 'frame 1', ...says],
});

export const FIELD_FAULTS: readonly Example[] = [
  {
    title: "another vendor's QE bit, then a quad read",
    script: (host, bad) => [bad ? writeStatus(host, 0x01, 0x40) : writeStatus(host, 0x31, 0x02), host.frame(QUAD_READ)],
    rules: ['quad-disabled'],
    says: ['frame 2 (01h', '40h', 'Macronix', 'then 31h 02h'],
  },
  {
    title: '01h with two bytes on GD25Q127C',
    script: (host, bad) => [bad ? writeStatus(host, 0x01, 0, 2) : writeStatus(host, 0x31, 2), host.frame(QUAD_READ)],
    rules: ['status-length'],
    says: ['2 data bytes', 'exactly 1 byte', '31h for register 2', 'quad-disabled'],
  },
  {
    title: 'a one-byte 01h that clears QE on GD25LE256D',
    setup: { ...LE256D, status: QE },
    script: (host, bad) => [writeStatus(host, 0x01, ...(bad ? [0] : [0, 2])), host.frame(QUAD_READ)],
    rules: ['qe-cleared', 'quad-disabled'],
    says: ['frame 2 (01h', 'only one byte', 'and 02h'],
  },
  macronixQuadProgram({ part: 'GD25Q127C' }, 'unknown-opcode'),
  macronixQuadProgram(LE256D, 'byte-boundary'),
  {
    title: 'one 06h for a loop of erases',
    script: (host, bad) => {
      for (const sector of [0, 1, 2]) {
        if (!bad || sector === 0) host.send(0x06);
        host.frame({ ...ERASE, address: sector << 12 });
        host.poll(30 * MS);
      }
    },
    rules: ['no-write-enable'],
    says: ['frame 2 (20h sector erase 000000h)', 'used up', 'send 06h before every'],
  },
  {
    title: '9Fh during an erase',
    script: (host, bad) => [(bad ? enabled : completed)(host, ERASE), host.frame(ID)],
    rules: ['busy'],
    says: ['9Fh', 'frame 2 (20h', 'poll 05h'],
  },
  {
    title: 'a fixed wait that covers only the typical tPP',
    script: (host, bad) => [enabled(host, PROGRAM), after(host, bad ? 600 * US : 2400 * US, [])],
    rules: ['busy'],
    says: ['2.4 ms (tPP)', 'happened to be done', 'poll 05h'],
  },
  {
    title: 'a read straight after ABh',
    setup: { start: ['powered-down'] },
    script: (host, bad) => after(host, bad ? 50 * NS : 30 * US, [0xab]),
    rules: ['tRES1'],
    says: ['50 ns after ABh', 'wait 30 µs', 'ignored'],
  },
  {
    title: 'a read straight after 66h 99h',
    script: (host, bad) => after(host, bad ? 50 * NS : 30 * US, [0x66, 0x99]),
    rules: ['tRST'],
    says: ['frame 2 (99h', 'wait 30 µs'],
  },
  {
    title: 'a read straight after 75h',
    script: (host, bad) => [enabled(host, ERASE), host.send(0x75), bad || host.poll(5 * US), host.frame(READ)],
    rules: ['tSUS'],
    says: ['after 75h', 'poll 05h', '20 µs'],
  },
  {
    title: 'a status read between 66h and 99h',
    script: (host, bad) => [host.send(0x66), bad && host.frame(STATUS), after(host, 30 * US, [0x99])],
    rules: ['reset-not-enabled'],
    says: ['frame 2 (05h', 'came between', 'nothing between'],
  },
  {
    title: 'a program across a page boundary',
    script: (host, bad) => {
      completed(host, { opcode: 0x02, address: 0x1f0, write: bad ? BYTES : BYTES.slice(0, 16) });
      if (!bad) completed(host, { opcode: 0x02, address: 0x200, write: BYTES.slice(16) });
    },
    rules: ['page-wrap'],
    says: ['16 bytes wrapped to 000100h', 'another program at 000200h'],
  },
  {
    title: 'SCLK and CS# rising together',
    script: (host, bad) => host.frame({ opcode: 0x06, timing: { tCHSH: bad ? 0 : 5 * NS } }),
    rules: ['tCHSH'],
    says: ['in the same time step', 'needs 5 ns', 'raise CS#'],
  },
  {
    title: 'CS# high for one 10 ns clock',
    script: (host, bad) => after(host, bad ? 10 * NS : 20 * NS, [0x04]),
    rules: ['tSHSL'],
    says: ['CS# was high for 10 ns; GD25Q127C needs 20 ns', 'frame 1 (04h', 'frame 2 (03h read 000100h)'],
  },
  {
    title: '03h at 100 MHz',
    setup: { sample: 'falling' },
    script: (host, bad) => host.frame({ ...(bad ? READ : FAST_READ), timing: atPeriod(10 * NS) }),
    rules: ['fR'],
    says: ['100 MHz', '80 MHz for 03h', 'read with 0Bh'],
  },
  {
    title: 'mode bits left floating',
    setup: { status: QE },
    script: (host, bad) => {
      host.pullUps = 0;
      host.frame(bad ? { ...QUAD_READ, mode: undefined, dummy: 6 } : QUAD_READ);
    },
    rules: ['floating-pin'],
    says: ['mode bits', 'drive the mode bits'],
  },
  {
    title: 'HOLD# floating while QE=0',
    script: (host, bad) => {
      host.pullUps = bad ? 0 : 8;
      host.frame(READ);
    },
    rules: ['floating-pin'],
    says: ['IO3 was Z', 'HOLD#', 'pull-up'],
  },
  {
    title: 'the host still driving in the first data clock',
    setup: { status: QE },
    script: (host, bad) => {
      const driven = beatsOf([0, 1, 0, 0xff, 0, 0, 0], 4).slice(0, bad ? 13 : 12);
      host.clocks([...beatsOf([0xeb], 1), ...driven, ...released(4)]);
    },
    rules: ['contention'],
    says: ['IO0, IO1, IO2 and IO3', 'falling edge of clock 20', '4 dummy clocks'],
  },
  leftIn('continuous read', (host) => host.frame({ ...QUAD_READ, mode: 0xa0 }), allOnes(8), 'lost-opcode', [
    '8 clocks with all lanes high',
  ]),
  leftIn('QPI', (host) => host.send(0x38), allOnes(2), 'lost-opcode', ['FFh on four lanes']),
  leftIn(
    'deep power-down',
    (host) => [host.send(0xb9), host.wait(20 * US)],
    (host) => [host.send(0xab), host.wait(20 * US)],
    'powered-down',
    ['send ABh'],
  ),
  {
    title: 'sampling on the rising edge at 50 MHz with 4 ns of board delay',
    setup: { sample: 'rising', boardDelayPs: 4 * NS },
    twinSetup: { sample: 'falling', boardDelayPs: 4 * NS },
    script: (host) => host.frame(FAST_READ),
    rules: ['tCLQV'],
    says: ['10 ns after the falling edge', '10.5 ns', '4 ns of board delay', 'next falling edge', '47.61 MHz'],
  },
];
