/**
 * From the S25FL256L/S25FL128L datasheet, revision H: the standard parts, in the packages with a RESET# pin of its own.
 * A size is one call of `s25flL`.
 */
import type { CommandSpec } from '../command.js';
import type { Bits, BusyTime, ClockRow, Part } from '../part.js';
import { withRegisters, type Register } from '../registers.js';
import { busy, KiB, MiB, ms, ns, s, us } from '../units.js';
import * as usual from '../usual.js';
import { fixed, flag, fourByte, notModelled, otp, stored, USUAL_ROWS, volatile, wide, writable } from '../usual.js';

/** `high`: bits 6 and 5 of status register 1. The addresses are those of table 42. */
function registers(high: Bits): Register[] {
  const twin = (offset: number): Partial<Register> => ({ address: 0x800000 + offset, storedAddress: offset });
  const unmodelled = (
    name: string,
    bytes: number,
    storedAddress: number,
    delivered: number,
    what: string,
  ): Register => {
    const bits = { [name]: { ...wide(stored(0), 8 * bytes), notModelled: what } };
    return { name, bytes, bits, delivered, storedAddress };
  };
  return [
    {
      name: 'SR1',
      ...twin(0),
      bits: {
        WIP: flag(0),
        WEL: flag(1),
        BP0: writable(2),
        BP1: writable(3),
        BP2: writable(4),
        ...high,
        SRP0: writable(7),
      },
    },
    {
      name: 'CR1',
      ...twin(2),
      bits: {
        // Its twin SRP1_D can be programmed only while IRP[2:0]=111, and the standard part has 101 (10.3).
        SRP1V: { ...volatile(0, 'lock-down'), survives: 'software-reset' },
        QUAD: writable(1, 'QE'),
        LB0: otp(2),
        LB1: otp(3),
        LB2: otp(4),
        LB3: otp(5),
        CMP: writable(6),
        SUS: flag(7, 'suspended'),
      },
    },
    {
      name: 'CR2',
      ...twin(3),
      delivered: 0x60,
      bits: {
        ADS: { ...volatile(0, 'EN4B'), from: 'ADP' },
        ADP: stored(1),
        WPS: writable(2, 'block-locks'),
        QPI: writable(3, 'qpi-on'),
        OI: wide(writable(5), 2),
        IO3R: writable(7, 'HOLD/RST'),
      },
    },
    {
      name: 'CR3',
      ...twin(4),
      delivered: 0x78,
      // WRAP is the length WL above the bit WE, which turns wrap off.
      bits: {
        RL: wide(writable(0, 'DC'), 4),
        WRAP: { ...wide(writable(4, 'wrap'), 3), selects: [8, 0, 16, 0, 32, 0, 64] },
      },
      // Table 31, note 20: only the non-volatile twin is ever locked.
      lockedWhen: [
        { stored: true, bits: { SRP1V: 1 } },
        { stored: true, wpLow: true },
      ],
    },
    {
      name: 'SR2',
      address: 0x800001,
      bits: {
        PS: flag(0, 'SUS2'),
        ES: flag(1, 'SUS1'),
        P_ERR: { ...flag(5, 'program-error'), holdsWip: true },
        E_ERR: { ...flag(6, 'erase-error'), holdsWip: true },
      },
    },
    { name: 'DLR', ...twin(5), bits: { DLP: { ...wide(writable(0), 8), notModelled: 'the data learning pattern' } } },
    { name: 'PR', address: 0x800040, bits: { NVLOCK: fixed(0), SECRRP: fixed(6) } },
    unmodelled('PASS_LOW', 4, 0x20, 0xffffffff, 'password protection'),
    unmodelled('PASS_HIGH', 4, 0x24, 0xffffffff, 'password protection'),
    unmodelled('IRP', 2, 0x30, 0xfffd, 'individual and region protection'),
    unmodelled('PRPR', 3, 0x39, 0xffffff, 'pointer region protection'),
  ];
}

function commands(): Part['commands'] {
  // RL gives the count itself, and 0 gives 8 (6.6.5.1). Mode bits are not among them.
  const latency = { dummy: { by: 'DC', clocks: Array.from({ length: 16 }, (_, code) => code || 8) } } as const;
  // Table 44 lists what a suspend allows.
  const barred = (row: CommandSpec): CommandSpec => ({ ...row, barredInSuspend: true });
  const byMode = (row: CommandSpec): CommandSpec => ({ ...row, address: 'mode' });
  const reads = (name: string, register: string): CommandSpec => ({
    name,
    action: 'read-status',
    registers: [register],
  });
  const readsLate = (name: string, register: string): CommandSpec => ({
    name,
    action: 'read-config',
    registers: [register],
    dummy: 1,
    afterEnd: 'repeat',
    barredInSuspend: true,
  });
  const locking = { withoutWel: true, needsBits: { WPS: 1 } } as const;

  const rows = {
    ...USUAL_ROWS,
    '01': { name: 'write registers', action: 'write-status', registers: ['SR1', 'CR1', 'CR2', 'CR3'] },
    '05': reads('read status 1', 'SR1'),
    '07': reads('read status 2', 'SR2'),
    '0B': { ...USUAL_ROWS['0B'], ...latency },
    '15': reads('read configuration 2', 'CR2'),
    '2B': readsLate('read IRP register', 'IRP'),
    '30': { name: 'clear status', action: 'clear-errors', sets: { WEL: 0 }, whileBusy: true },
    '33': reads('read configuration 3', 'CR3'),
    '35': reads('read configuration 1', 'CR1'),
    '36': { name: 'lock block', action: 'lock', address: 'mode', ...locking },
    '38': barred({ name: 'enable QPI', action: 'enter-qpi' }),
    '39': { name: 'unlock block', action: 'unlock', address: 'mode', ...locking },
    '3B': { ...USUAL_ROWS['3B'], ...latency },
    '3D': { name: 'read block lock', action: 'read-lock', address: 'mode', needsBits: locking.needsBits },
    '41': readsLate('read data learning pattern', 'DLR'),
    '42': byMode(USUAL_ROWS['42']),
    '43': { name: 'program data learning pattern', action: 'write-config', registers: ['DLR'], busy: 'tPP' },
    '44': byMode(USUAL_ROWS['44']),
    '48': byMode({ ...USUAL_ROWS['48'], ...latency, afterEnd: 'undefined' }),
    '4A': barred({ name: 'write data learning pattern', action: 'write-config', registers: ['DLR'] }),
    '4B': { name: 'read unique ID', action: 'read-unique-id', dummy: 32, afterEnd: 'undefined' },
    '50': barred(USUAL_ROWS['50']),
    '5A': byMode({ ...USUAL_ROWS['5A'], ...latency }),
    '65': { name: 'read any register', action: 'read-status', address: 'mode', ...latency },
    '6B': { ...USUAL_ROWS['6B'], ...latency },
    '71': { name: 'write any register', action: 'write-status', address: 'mode' },
    '77': { ...USUAL_ROWS['77'], needsQe: true },
    '7E': barred({ name: 'lock all blocks', action: 'lock', ...locking }),
    '98': barred({ name: 'unlock all blocks', action: 'unlock', ...locking }),
    '9F': { ...USUAL_ROWS['9F'], afterEnd: 'undefined' },
    A7: readsLate('read protection register', 'PR'),
    // 8.12.2 points to table 51 for the byte of ABh, and that table does not say which of its bytes is meant.
    AB: barred({ ...USUAL_ROWS.AB, maxBytes: 0 }),
    AF: { name: 'read quad ID', action: 'read-jedec-id', dataLanes: 4, needsQe: true, afterEnd: 'undefined' },
    B7: barred(USUAL_ROWS.B7),
    B9: barred(USUAL_ROWS.B9),
    BB: { ...USUAL_ROWS.BB, ...latency, modeNibble: 0xa },
    E9: barred(USUAL_ROWS.E9),
    EB: { ...USUAL_ROWS.EB, ...latency, modeNibble: 0xa },
    ED: { ...USUAL_ROWS.EB, ...latency, name: 'DTR quad I/O read', dtr: true, modeRule: 'complement' },
    F5: barred(USUAL_ROWS.FF),
    FF: { name: 'mode bit reset', action: 'nop' },
    '2F': notModelled('program IRP register'),
    A6: notModelled('lock protection register'),
    E3: notModelled('set pointer region with 4-byte address'),
    E7: notModelled('read password'),
    E8: notModelled('program password'),
    EA: notModelled('password unlock'),
    FB: notModelled('set pointer region'),
  } as const satisfies Record<string, CommandSpec>;

  const pick = usual.picker({
    ...rows,
    '0C': fourByte(rows['0B']),
    '12': fourByte(rows['02']),
    '13': fourByte(rows['03']),
    '21': fourByte(rows['20']),
    '34': fourByte(rows['32']),
    '3C': fourByte(rows['3B']),
    '53': fourByte(rows['52']),
    '6C': fourByte(rows['6B']),
    BC: fourByte(rows.BB),
    DC: fourByte(rows.D8),
    E0: fourByte(rows['3D']),
    E1: fourByte(rows['36']),
    E2: fourByte(rows['39']),
    EC: fourByte(rows.EB),
    EE: fourByte(rows.ED),
  });
  const onBothBuses = `8.2.1 9F, 8.2.2 AF, 8.2.3 5A, 8.2.4 4B, 8.3.1 05, 8.3.4 01, 8.3.5 06, 8.3.6 04, 8.3.7 50, 8.3.8 30,
    8.3.9 43, 8.3.10 4A, 8.3.11 41, 8.3.12 B7, 8.3.13 E9, 8.3.14 65, 8.3.15 71, 8.3.16 77, 8.4.6 EB EC, 8.4.7 ED EE,
    8.5.2 02 12, 8.6.1 20 21, 8.6.2 52 53, 8.6.3 D8 DC, 8.6.4 60 C7, 8.6.5 75, 8.6.6 7A, 8.7.1 44, 8.7.2 42, 8.7.3 48,
    8.8.1 3D E0, 8.8.2 36 E1, 8.8.3 39 E2, 8.8.4 7E, 8.8.5 98, 8.9.1 FB E3, 8.10.1 2B, 8.10.2 2F, 8.10.3 A7, 8.10.4 A6,
    8.10.5 E7, 8.10.6 E8, 8.10.7 EA, 8.11.1 66, 8.11.2 99, 8.11.3 FF, 8.12.1 B9, 8.12.2 AB`;
  return {
    spi: pick(
      `${onBothBuses}, 8.3.2 07, 8.3.3 35 15 33, 8.3.17 38, 8.4.1 03 13, 8.4.2 0B 0C, 8.4.3 3B 3C, 8.4.4 6B 6C,
       8.4.5 BB BC, 8.5.3 32 34`,
    ),
    qpi: pick(`${onBothBuses}, 8.3.18 F5`, { AB: { dummy: 6 } }),
  };
}

/** Tables 20, 21 and 41. */
function clocks(): ClockRow[] {
  /** A column from latency code 1 on, for as long as it is below the limit of a later row. Code 0 is as code 8. */
  const column = (opcodes: number[], limits: number[], row: Partial<ClockRow> = {}): ClockRow[] =>
    usual.clocksBy('RL', [limits[7], ...limits], { symbol: 'fC', opcodes, ...row });
  const ddr = { tPulse: Math.floor(0.45e6 / 66) };
  return [
    { symbol: 'fR', mhz: 50, opcodes: [0x03, 0x13], tPulse: ns(9) },
    { symbol: 'fC', mhz: 108, opcodes: [0x9f, 0xaf, 0x05, 0x07, 0x35, 0x15, 0x33] },
    ...column([0x65, 0x48, 0x5a], [15, 25, 35, 45, 55, 65, 75, 85, 95, 108, 115, 115, 120, 120], {
      when: { bus: 'qpi' },
    }),
    ...column([0x0b, 0x0c, 0x65, 0x48, 0x5a], [50, 65, 75, 85, 95, 108, 108, 108]),
    ...column([0x3b, 0x3c], [50, 65, 75, 85, 95, 105, 108, 108]),
    ...column([0xbb, 0xbc], [75, 85, 95, 108, 108, 108, 133, 133]),
    ...column([0x6b, 0x6c, 0xeb, 0xec], [35, 45, 55, 65, 75, 85, 95, 108, 115, 115, 120, 120]),
    ...column([0xed, 0xee], [20, 25, 35, 45, 55, 60, 66, 66], ddr),
    { symbol: 'fC', mhz: 66, opcodes: [0xed, 0xee], ...ddr },
    { symbol: 'fC', mhz: 133 },
  ];
}

interface Size {
  readonly name: string;
  readonly sizeBytes: number;
  readonly high: Bits;
  readonly protection: Part['protection'];
  readonly tCE: BusyTime;
  /** Bytes 07h and 2Bh of the basic SFDP table: the density, and the time of a chip erase. */
  readonly sfdp: readonly [density: string, chipErase: string];
}

const s25flL = ({ name, sizeBytes, high, protection, tCE, sfdp: [density, chipErase] }: Size): Part => ({
  name,
  sizeBytes,
  pageBytes: 256,
  jedecId: [0x01, 0x60, Math.log2(sizeBytes)],
  deviceId: 0,
  uniqueIdBytes: 8,
  vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
  temps: [85, 105, 125],
  loads: [30, 15],
  pins: { hold: false, wp: true, reset: true },
  ...withRegisters(registers(high)),
  protection,
  locks: { blockBytes: 64 * KiB, edgeBytes: 4 * KiB, lockedAtReset: true, activeLow: true },
  security: {
    registers: [0, 1, 2, 3],
    addresses: [0, 0x100, 0x200, 0x300],
    bytes: 256,
    pageBytes: 256,
    contiguous: true,
  },
  notModelled: [
    { bits: { IO3R: 1, QUAD: 1 }, what: 'a reset by IO3 between quad frames' },
    { bits: { IO3R: 1, QPI: 1 }, what: 'a reset by IO3 between quad frames' },
  ],
  features: {
    programInEraseSuspend: true,
    resetInPowerDown: false,
    resetEndsLockDown: false,
    chipEraseWithCmp: true,
    wpTiming: 'when-locking',
  },
  sfdp: {
    '00': '53 46 44 50 06 01 01 FF 00 06 01 10 00 03 00 FF 84 00 01 02 40 03 00 FF',
    '300': `E5 20 FB FF FF FF FF ${density} 48 EB 08 6B 08 3B 88 BB FE FF FF FF FF FF FF FF FF FF 48 EB 0C 20 0F 52`,
    '320': `10 D8 00 FF 21 5A C1 FE 81 E4 29 ${chipErase} CC 83 18 44 7A 75 7A 75 F7 A2 D5 5C 22 F6 5D FF E8 50 F8 A1`,
    '340': 'FB 8E F3 FF 21 52 DC FF',
  },
  commands: commands(),
  clocks: clocks(),
  timing: {
    clockDuty: 0.45,
    tSLCH: ns(3),
    tCHSH: ns(5),
    tSHCH: 0,
    tCHSL: 0,
    tSHSL: ns(20),
    tSHSL2: ns(50),
    tDVCH: ns(3),
    tCHDX: ns(2),
    tCLQV: ns(8),
    tCLQX: ns(1),
    tSHQZ: ns(8),
    tWHSL: ns(20),
    tSHWL: ns(100),
    tRLRH: ns(200),
    tRHSL: ns(150),
    tRB: us(100),
    tVSL: us(300),
    tDP: us(3),
    tRES1: us(5),
    tRES2: us(5),
    tSUS: us(40),
    tRS: us(100),
    tQEN: us(1.5),
    tQEX: us(1),
    tRST: us(100),
    tRST_E: us(100),
    tW: busy(ms, 145, 750),
    tBP1: busy(us, 50, 60),
    tBP2: busy(us, 6, 20),
    tPP: busy(us, 300, 1200),
    tSE: busy(ms, 50, 250),
    tBE1: busy(ms, 190, 363),
    tBE2: busy(ms, 270, 725),
    tCE,
  },
  timingColumns: [{ when: { load: 15 }, timing: { tCLQV: ns(6) } }],
  assumptions: ['locks-without-wel'],
  sections: {
    pins: '3',
    array: '6.2',
    protection: '7.6',
    status: '6.6',
    commands: '8',
    powerOn: '11.5',
    ac: '12.4',
    fC: 'tables 20, 21 and 41',
    ...Object.fromEntries(['tRLRH', 'tRHSL', 'tRB', 'tRST', 'tRST_E'].map((symbol) => [symbol, 'table 61'])),
    tSUS: 'table 65',
    tRS: 'table 65',
  },
  symbols: {
    tCLH: 'tCH',
    tCLL: 'tCL',
    tSLCH: 'tCSS',
    tCHSH: 'tCSH',
    tSHSL: 'tCS',
    tSHSL2: 'tCS',
    tDVCH: 'tSU',
    tCHDX: 'tHD',
    tCLQV: 'tV',
    tCLQX: 'tHO',
    tSHQZ: 'tDIS',
    tWHSL: 'tWPS',
    tSHWL: 'tWPH',
    tRLRH: 'tRP',
    tRHSL: 'tRH',
    tRB: 'tRPH',
    tVSL: 'tPU',
    tRES1: 'tRES',
    tRES2: 'tRES',
    tSUS: 'tSL',
    tRS: 'tRNS',
    tRST: 'tRPH',
    tRST_E: 'tRPH',
    tBE1: 'tHBE',
    tBE2: 'tBE',
  },
});

export const S25FL128L = (): Part =>
  s25flL({
    name: 'S25FL128L',
    sizeBytes: 16 * MiB,
    high: { TBPROT: writable(5, 'bottom'), SEC: writable(6, 'BP4') },
    protection: usual.protectionByFraction(16 * MiB),
    tCE: busy(s, 70, 180),
    sfdp: ['07', 'D1'],
  });

export const S25FL256L = (): Part =>
  s25flL({
    name: 'S25FL256L',
    sizeBytes: 32 * MiB,
    high: { BP3: writable(5), TBPROT: writable(6, 'bottom') },
    protection: usual.protectionByBlock(32 * MiB),
    tCE: busy(s, 140, 360),
    sfdp: ['0F', 'E2'],
  });
