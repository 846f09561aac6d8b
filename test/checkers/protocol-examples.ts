/** The protocol rules that the field faults leave out, and further ways into those that they have. */
import {
  CS_GLITCH,
  CS_N,
  IO3_GLITCH,
  RESET_GLITCH,
  RESET_N,
  SCLK,
  SCLK_GLITCH,
  UNKNOWN_SHIFT,
} from '../../src/model/pins.js';
import { beatsOf, MS, NS, released, US, type Host } from '../helpers/host.js';
import { completed, enabled, ERASE, ID, PROGRAM, QE, QUAD_READ, READ, SRP0, writeStatus } from './bench.js';
import type { Example } from './field-faults.js';

const BP0 = 0x04;
const SRP1 = 0x100;
const LB1 = 0x800;

/** One step that the scripted host cannot make, with the IO lanes high. */
export function raw(host: Host, pins: number): void {
  host.sink.step(host.nowPs, pins | RESET_N | 0xf);
  host.wait(50 * NS);
}

export const unknown = (pin: number): number => pin | (pin << UNKNOWN_SHIFT);

function suspendErase(host: Host): void {
  enabled(host, ERASE);
  host.send(0x75);
  host.wait(20 * US);
}

export const PROTOCOL_EXAMPLES: readonly Example[] = [
  {
    title: "another part's opcode",
    twinSetup: { part: 'GD25B128E' },
    script: (host) => host.frame({ opcode: 0x4b, address: 0, dummy: 8, read: 2 }),
    rules: ['unknown-opcode'],
    says: ['not a command of GD25Q127C', 'GD25B128E'],
  },
  {
    title: 'an SPI opcode in QPI',
    setup: { part: 'GD25LB16E', start: ['qpi'] },
    script: (host, bad) => host.frame({ ...READ, lanes: '4-4-4', opcode: bad ? 0x03 : 0x0b, dummy: 4 }),
    rules: ['unknown-opcode'],
    says: ['in SPI mode only', 'leave QPI'],
  },
  {
    title: '04h between 06h and a program',
    script: (host, bad) => [host.send(0x06), bad && host.send(0x04), host.frame(PROGRAM)],
    rules: ['no-write-enable'],
    says: ['frame 2 (04h', 'cleared WEL'],
  },
  {
    title: 'a command between 50h and its status write',
    script: (host, bad) => [host.send(0x50), bad && host.frame(ID), host.send(0x31, 2)],
    rules: ['no-write-enable'],
    says: ['frame 2 (9Fh', 'straight after 50h'],
  },
  {
    title: 'a wait that covers only a scaled busy time',
    setup: { busy: 'max', busyScale: 0.001 },
    script: (host, bad) => [enabled(host, ERASE), host.wait(400 * MS - host.timing.tSHSL - Number(bad)).frame(READ)],
    rules: ['busy'],
    says: ['400 ms (tSE)'],
  },
  {
    title: 'a program one clock short',
    script: (host, bad) => enabled(host, { ...PROGRAM, extra: bad ? -1 : 0 }),
    rules: ['byte-boundary'],
    says: ['47 clocks', 'steps of 8'],
  },
  {
    title: 'an erase with four address bytes in 3-byte mode',
    setup: { part: 'GD25LE256D' },
    script: (host, bad) => [bad || host.send(0xb7), enabled(host, { ...ERASE, addressBytes: 4 })],
    rules: ['byte-boundary'],
    says: ['send 3 address bytes', 'B7h'],
  },
  {
    title: 'a write that ends in a hold',
    script: (host, bad) => {
      for (const io of beatsOf([0x06], 1))
        host
          .set({ cs: 0, sclk: 0, io })
          .wait(10 * NS)
          .set({ sclk: 1 })
          .wait(10 * NS);
      host
        .set({ sclk: 0, io: { drive: 8, value: bad ? 0 : 8 } })
        .wait(10 * NS)
        .set({ cs: 1 });
    },
    rules: ['byte-boundary'],
    says: ['while HOLD# was low'],
  },
  {
    title: 'a frame that begins in the hold in which the last one ended (GD25Q127C 4)',
    script: (host, bad) => {
      const io3 = (value: number) => host.set({ io: { drive: 8, value } }).wait(50 * NS);
      const select = (cs: 0 | 1) => host.set({ cs }).wait(50 * NS);
      io3(8);
      select(0);
      io3(0);
      select(1);
      if (!bad) io3(8);
      select(0);
      io3(8);
      host.send(0x06);
    },
    rules: ['held-command'],
    says: ['06h write enable began before HOLD# had risen'],
  },
  {
    title: 'WIP read within 200 ns of 7Ah (GD25Q127C 7.27)',
    script: (host, bad) => {
      suspendErase(host);
      // The status byte begins 160 ns after CS# falls.
      host.frame({ opcode: 0x7a, timing: { tSHSL: 40 * NS - Number(bad) } });
      host.frame({ opcode: 0x05, read: 1 });
    },
    rules: ['early-poll'],
    says: ['199.999 ns after 7Ah', 'wait 200 ns'],
  },
  ...Object.entries({ 'all ones': beatsOf([0xff], 1), 'four clocks': released(4), 'no clock': [] }).map(
    ([what, beats]): Example => ({
      title: `a frame of ${what} while CS# must stay high for tRES1 (GD25Q127C 7.21)`,
      setup: { start: ['powered-down'] },
      script: (host, bad) => [host.send(0xab), host.wait(bad ? US : 30 * US).clocks(beats)],
      rules: ['tRES1'],
      says: ['1.05 µs after ABh', 'with CS# high'],
    }),
  ),
  {
    title: 'a command on one lane after an FFh that the busy flash ignored',
    setup: { part: 'GD25LB16E', start: ['qpi', 'busy'], busyScale: 0.001 },
    script: (host, bad) => {
      if (!bad) host.poll(10 * US, '4-4-4');
      host.frame({ opcode: 0xff, lanes: '4-4-4' });
      host.wait(MS).frame(ID);
    },
    rules: ['lost-opcode'],
    says: ['frame 1 (FFh disable QPI) was ignored'],
  },
  {
    title: 'a QPI command in continuous read',
    setup: { part: 'GD25LB16E', start: ['qpi'] },
    script: (host, bad) => {
      host.frame({ ...QUAD_READ, lanes: '4-4-4', mode: bad ? 0x20 : 0xff, dummy: 2 });
      host.frame({ opcode: 0x06, lanes: '4-4-4' });
    },
    rules: ['lost-opcode'],
    says: ['the four lanes spelled 06h', 'leave continuous read first'],
  },
  {
    title: 'an opcode that QPI lacks, with IO0 high throughout',
    setup: { part: 'GD25LB16E', start: ['qpi'] },
    script: (host, bad) =>
      host.frame({ opcode: bad ? 0x3b : 0x0b, lanes: '4-4-4', address: 0x111111, dummy: 4, read: 2 }),
    rules: ['unknown-opcode'],
    says: ['3Bh'],
  },
  {
    title: 'tRST alone after an erase that the host never saw end (GD25Q127C 7.31)',
    script: (host, bad) => {
      enabled(host, ERASE);
      host.wait(60 * MS);
      if (!bad) host.poll();
      host.send(0x66);
      host.send(0x99);
      host.wait(30 * US).frame(ID);
    },
    rules: ['reset-while-busy', 'tRST_E'],
    says: ['needs 12 ms', 'the erase had ended'],
  },
  {
    title: 'a RESET# pulse, which does not shorten tRST_E',
    script: (host, bad) => {
      if (bad) enabled(host, ERASE);
      host.send(0x66);
      host.send(0x99);
      host.set({ reset: 0 }).wait(US).set({ reset: 1 });
      host.wait(100 * US).frame(ID);
    },
    rules: ['reset-while-busy', 'tRST_E'],
    says: ['needs 12 ms'],
  },
  {
    title: 'a short pulse on an IO3 that a volatile write made RESET# (GD25Q127C 4)',
    script: (host, bad) => {
      host.send(0x50);
      host.send(0x11, 0xc0);
      host.set({ io: { drive: 8, value: 0 } }).wait(US - Number(bad));
      host.set({ io: { drive: 8, value: 8 } }).wait(10 * US);
      host.frame(ID);
    },
    rules: ['tRLRH'],
    says: ['999.999 ns'],
  },
  {
    title: 'lanes left floating for 90h in QPI, in more than its two dummy bytes (GD25LB16E table 7)',
    setup: { part: 'GD25LB16E', start: ['qpi'] },
    script: (host, bad) => {
      host.pullUps = 0;
      host.clocks([
        ...beatsOf([0x90], 4),
        ...released(bad ? 5 : 4),
        ...beatsOf([0], 4).slice(Number(bad)),
        ...released(4),
      ]);
    },
    rules: ['floating-pin'],
    says: ['address'],
  },
  {
    title: 'IO3 driven low in a one-lane command',
    script: (host, bad) => [(host.idle = { drive: 8, value: bad ? 0 : 8 }), host.frame(READ)],
    rules: ['held-command'],
    says: ['03h read was ignored', 'IO3 high'],
  },
  {
    title: 'a program into a protected block',
    script: (host, bad) => [
      writeStatus(host, 0x01, BP0),
      enabled(host, { ...PROGRAM, address: bad ? 0xfc0000 : 0xfbfffe }),
    ],
    rules: ['protected'],
    says: ['BP4-0=00001', 'FC0000h to FFFFFFh', 'frame 2 (01h'],
  },
  {
    title: 'a status write with WP# low',
    setup: { status: SRP0 },
    script: (host, bad) => [(host.idle = { drive: 4, value: bad ? 0 : 4 }), writeStatus(host, 0x01, 0)],
    rules: ['status-locked'],
    says: ['WP# was low'],
  },
  {
    title: 'a status write in lock-down',
    setup: { status: SRP1 },
    twinSetup: {},
    script: (host) => writeStatus(host, 0x01, 0),
    rules: ['status-locked'],
    says: ['until power is cycled'],
  },
  {
    title: 'a write to a locked security register',
    setup: { status: LB1 },
    script: (host, bad) => enabled(host, { ...PROGRAM, opcode: 0x42, address: bad ? 0x1000 : 0x2000 }),
    rules: ['otp-locked'],
    says: ['LB1=1'],
  },
  {
    title: 'an erase in an erase suspend',
    script: (host, bad) => [suspendErase(host), enabled(host, bad ? { ...ERASE, address: 0 } : PROGRAM)],
    rules: ['suspend-illegal'],
    says: ['sector erase is suspended', 'frame 3 (75h', '7Ah'],
  },
  {
    title: 'a suspend of a chip erase',
    script: (host, bad) => [enabled(host, bad ? { opcode: 0xc7 } : ERASE), host.send(0x75)],
    rules: ['suspend-illegal'],
    says: ['cannot be suspended'],
  },
  {
    title: 'a read that runs into the suspended sector',
    script: (host, bad) => [suspendErase(host), host.frame({ ...READ, address: bad ? 0xfff : 0xffe })],
    rules: ['suspended-read'],
    says: ['001000h to 001FFFh'],
  },
  ...Object.entries({ typ: [1, 60 * MS], scaled: [0.001, MS] }).flatMap(([chip, [busyScale, runsPs]]): Example[] => {
    const setup = { busyScale };
    /** A careful host then reads SUS1, and so learns that there is nothing to resume (GD25Q127C 7.26). */
    const suspendLate = (host: Host, bad: boolean, waitPs = 20 * US) => {
      enabled(host, ERASE);
      host.wait(runsPs).send(0x75);
      host.wait(waitPs);
      if (!bad) host.frame({ opcode: 0x35, read: 1 });
    };
    return [
      {
        title: `${chip}: no poll after resuming an erase that only a slower flash still holds`,
        setup,
        script: (host, bad) => {
          suspendLate(host, true);
          host.send(0x7a);
          host.wait(US);
          if (!bad) host.poll();
          host.frame(READ);
        },
        rules: ['no-effect', 'no-effect', 'busy'],
        notes: 2,
        says: ['no read of WIP=0'],
      },
      {
        title: `${chip}: a read of the sector that a slower flash holds suspended`,
        setup,
        script: (host, bad) => [suspendLate(host, bad), host.frame({ ...READ, address: 0x1000 })],
        rules: ['no-effect', 'suspended-read'],
        notes: 1,
        says: ['happened to end'],
      },
      {
        title: `${chip}: an erase while a slower flash holds another suspended`,
        setup,
        script: (host, bad) => [suspendLate(host, bad), enabled(host, { ...ERASE, address: 0 })],
        rules: ['no-effect', 'suspend-illegal'],
        notes: 1,
        says: ['would be ignored by a slower flash'],
      },
      {
        title: `${chip}: no tSUS after a suspend that found the erase over`,
        setup,
        script: (host, bad) => [suspendLate(host, true, bad ? US : 20 * US), host.frame(READ)],
        rules: ['no-effect', 'tSUS'],
        notes: 1,
        says: ['had not made sure of'],
      },
    ];
  }),
  {
    title: 'a status write that sets a one-time bit (GD25Q127C 6)',
    twinSetup: { status: LB1 },
    script: (host) => writeStatus(host, 0x31, LB1 >> 8),
    rules: ['permanent-lock'],
    says: ['sets LB1,'],
  },
  {
    title: 'SRP1 set beside SRP0 (GD25Q127C 6)',
    setup: { status: SRP0 },
    twinSetup: {},
    script: (host) => writeStatus(host, 0x31, SRP1 >> 8),
    rules: ['permanent-lock'],
    says: ['SRP0 and SRP1', 'for good'],
  },
  {
    title: 'an erase from the middle of a sector (GD25Q127C 7.16)',
    script: (host, bad) => [completed(host, PROGRAM), enabled(host, { ...ERASE, address: bad ? 0x101 : 0x100 })],
    rules: ['unaligned-erase'],
    says: ['000000h to 000FFFh', 'from 000100h on'],
  },
  {
    title: 'CS# raised between a status command and its data',
    script: (host, bad) => (bad ? [host.send(0x05), host.send(0xff)] : host.frame({ opcode: 0x05, read: 1 })),
    rules: ['empty-read'],
    says: ['delivered no byte', 'the rest of this one', 'no read of the whole run'],
  },
  {
    title: 'a CS# that stays low from a status read into 06h',
    script: (host, bad) => host.send(0x05, 0x00, bad ? 0x06 : 0x00),
    rules: ['swallowed-command'],
    says: ['06h write enable from clock 17 of 05h'],
  },
  {
    title: 'a CS# that stays low from ABh into a read',
    script: (host, bad) => host.send(0xab, bad ? 0x03 : 0x00, 0, 0, 0, 0),
    rules: ['swallowed-command'],
    says: ['03h read from clock 9 of ABh'],
  },
  {
    title: 'a glitch on RESET#',
    script: (host, bad) => [host.frame(READ), raw(host, CS_N | (bad ? RESET_GLITCH : 0)), host.frame(READ)],
    rules: ['clock-glitch'],
    says: ['RESET# moved and came back'],
  },
  {
    title: 'a glitch on IO3 while it is HOLD#',
    twinSetup: { status: QE },
    script: (host) => [host.frame(READ), raw(host, 0), raw(host, IO3_GLITCH), host.set({ cs: 1 })],
    rules: ['clock-glitch'],
    says: ['IO3 moved and came back'],
  },
  {
    title: 'E7h at an odd address',
    setup: { status: QE },
    script: (host, bad) => host.frame({ ...QUAD_READ, opcode: 0xe7, dummy: 2, address: bad ? 1 : 2 }),
    rules: ['bad-address'],
    says: ['even'],
  },
  {
    title: 'a security register that the part lacks',
    setup: { part: 'GD25LE256D' },
    script: (host, bad) => host.frame({ opcode: 0x48, address: bad ? 0x1000 : 0x2000, dummy: 8, read: 1 }),
    rules: ['bad-address'],
    says: ['002000h'],
  },
  {
    title: 'a program with no erase',
    script: (host, bad) => [completed(host, PROGRAM), completed(host, { ...PROGRAM, write: [bad ? 0x21 : 0x10] })],
    rules: ['program-over-data'],
    says: ['21h over 12h at 000100h', 'leaves 00h'],
  },
  {
    title: 'a reset during a program',
    script: (host, bad) => [(bad ? enabled : completed)(host, PROGRAM), host.send(0x66), host.send(0x99)],
    rules: ['reset-while-busy'],
    says: ['undefined', 'frame 2 (02h'],
  },
  {
    title: 'a read past the top',
    setup: { part: 'GD25LB16E' },
    script: (host, bad) => host.frame({ ...READ, address: bad ? 0x1fffff : 0x1ffffe }),
    rules: ['address-wrap'],
    says: ['past 1FFFFFh'],
  },
  {
    title: 'IO0 never driven',
    setup: { status: QE },
    script: (host, bad) => [(host.pullUps = 0), host.clocks(bad ? released(16) : beatsOf([0xff, 0xff], 1))],
    rules: ['floating-pin'],
    says: ['IO0 was Z', 'the opcode'],
  },
  {
    title: 'X in program data',
    script: (host, bad) => [
      host.send(0x06),
      host.clocks([...beatsOf([2, 0, 0, 0, 0], 1).slice(0, -1), { drive: 1, value: 0, x: Number(bad) }]),
    ],
    rules: ['floating-pin'],
    says: ['IO0 was X', 'write data'],
  },
  {
    title: 'WP# floating in a status write',
    script: (host, bad) => [(host.pullUps = bad ? 8 : 12), writeStatus(host, 0x01, 0)],
    rules: ['floating-pin'],
    says: ['IO2 was Z', 'WP#'],
  },
  {
    title: 'CS# released between frames',
    script: (host, bad) => [host.frame(READ), raw(host, bad ? CS_N << UNKNOWN_SHIFT : CS_N), host.set({ cs: 1 })],
    rules: ['floating-pin'],
    says: ['CS# was Z'],
  },
  {
    title: 'CS# unknown after reset, before the first frame',
    script: (host, bad) => [
      raw(host, bad ? unknown(CS_N) : CS_N),
      host
        .set({ cs: 1 })
        .wait(50 * NS)
        .frame(READ),
    ],
    rules: ['floating-pin'],
    says: ['CS# was X'],
  },
  {
    title: 'SCLK unknown in a frame',
    script: (host, bad) => [host.frame(READ), raw(host, unknown(SCLK) | (bad ? 0 : CS_N)), host.set({ cs: 1 })],
    rules: ['floating-pin'],
    says: ['SCLK was X'],
  },
  {
    title: 'the host driving IO1 in a one-lane read',
    script: (host, bad) =>
      host.clocks([...beatsOf([0x05], 1), ...beatsOf([0, 0], 2).map((beat) => ({ ...beat, drive: bad ? 3 : 1 }))]),
    rules: ['contention'],
    says: ['never drive IO1'],
  },
  {
    title: 'a glitch on SCLK',
    script: (host, bad) => [host.frame(READ), raw(host, SCLK_GLITCH | (bad ? 0 : CS_N)), host.set({ cs: 1 })],
    rules: ['clock-glitch'],
    says: ['SCLK moved and came back'],
  },
  {
    title: 'a glitch on CS#',
    script: (host, bad) => [bad && host.frame(READ), raw(host, CS_GLITCH | CS_N), host.frame(READ)],
    rules: ['clock-glitch'],
    says: ['CS# moved and came back'],
  },
  {
    title: 'no time at all between two commands',
    script: (host, bad) => {
      host.frame(READ);
      raw(host, 0);
      raw(host, bad ? CS_GLITCH : CS_N);
      host.send(0x06);
    },
    rules: ['clock-glitch'],
    says: ['hold CS# high for 20 ns (tSHSL)'],
  },
  {
    title: 'a CS# that never rises',
    script: (host, bad) => {
      for (const io of beatsOf([0x06, 0x02], 1).slice(0, bad ? 9 : 8)) {
        host.set({ cs: 0, sclk: 0, io }).wait(10 * NS);
        host.set({ sclk: 1 }).wait(10 * NS);
      }
    },
    rules: ['byte-boundary'],
    says: ['CS# was still low after 9 clocks, and it takes exactly 8'],
  },
  {
    title: 'a 06h that lacks its last clock',
    script: (host, bad) => [host.frame({ opcode: 0x06, extra: -Number(bad) }), host.frame(PROGRAM)],
    rules: ['no-write-enable'],
    says: ['frame 1 gave the flash only 7 clocks, and an opcode takes 8'],
  },
  {
    title: 'IO3 low from the address of a read on, as against a hold after its first byte',
    script: (host, bad) => {
      const beats = beatsOf([0x03, 0, 0, 0, 0, 0], 1);
      host.clocks(beats.map((beat, clock) => (clock < (bad ? 8 : 40) ? beat : { ...beat, drive: 9 })));
    },
    rules: ['held-command'],
    says: ['03h read gave no data', 'HOLD# was low for 40 of its 48 clocks', 'IO3 high'],
  },
];
