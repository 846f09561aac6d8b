/**
 * From the datasheets of MT25QL128ABA, revision I, and MT25QL512ABB, revision F: pin option 8, which has HOLD# and a
 * RESET# pin of its own. A size is one call of `mt25ql`.
 */
import type { BusySymbol } from '../command.js';
import type { BusyTime, Part } from '../part.js';
import { withRegisters, type Register } from '../registers.js';
import { busy, KiB, MiB, ms, ns, s, us } from '../units.js';
import { flag, protectionByBlock, volatile, wide, writable } from '../usual.js';
import { loaded, STATUS_BITS, SYMBOLS } from './common.js';
import { mt25qClocks, mt25qCommands } from './mt25q-commands.js';

/** `segments`: how many the array has of 16 MiB. NVCR comes third to keep the volatile settings out of `--status`. */
function registers(segments: number): Register[] {
  const large = segments > 1;
  const segment = {
    ...wide(volatile(0, 'segment'), Math.log2(segments)),
    from: 'NV_LOWEST',
    fromValues: [segments - 1, 0],
  };
  return [
    { name: 'SR', bits: STATUS_BITS },
    {
      name: 'FSR',
      bits: {
        ...(large && { ADDRESSING: { ...flag(0, 'EN4B'), from: 'NV_3BYTE', fromValues: [1, 0] } }),
        PROTECTION_ERROR: flag(1, 'protection-error'),
        PROGRAM_SUSPEND: flag(2, 'SUS2'),
        PROGRAM_ERROR: flag(4, 'program-error'),
        ERASE_ERROR: flag(5, 'erase-error'),
        ERASE_SUSPEND: flag(6, 'SUS1'),
        READY: flag(7, 'ready'),
      },
    },
    {
      name: 'NVCR',
      bytes: 2,
      delivered: 0xffff,
      bits: {
        ...(large && { NV_3BYTE: writable(0), NV_LOWEST: writable(1) }),
        NV_DUAL: writable(2),
        NV_QUAD: writable(3),
        NV_HOLD: writable(4),
        NV_DTR: writable(5),
        NV_DRIVE: wide(writable(6), 3),
        NV_XIP: { ...wide(writable(9, 'xip-at-reset'), 3), selects: [0x0b, 0x3b, 0xbb, 0x6b, 0xeb] },
        NV_DUMMY: wide(writable(12), 4),
      },
    },
    {
      name: 'VCR',
      delivered: 0xfb,
      bits: {
        WRAP: { ...wide(volatile(0, 'wrap'), 2), selects: [16, 32, 64] },
        XIP: volatile(3, 'xip-off'),
        DUMMY: loaded(wide(volatile(4, 'DC'), 4), 'NV_DUMMY'),
      },
    },
    {
      name: 'EVCR',
      delivered: 0xff,
      bits: {
        DRIVE: loaded(wide(volatile(0), 3), 'NV_DRIVE'),
        HOLD: loaded(volatile(4, 'hold-on'), 'NV_HOLD'),
        DTR: { ...loaded(volatile(5), 'NV_DTR'), notModelled: 'the protocol in which every command is DTR' },
        DUAL: loaded(volatile(6, 'dpi-off'), 'NV_DUAL'),
        QUAD: loaded(volatile(7, 'qpi-off'), 'NV_QUAD'),
      },
    },
    ...(large ? [{ name: 'EAR', bits: { SEGMENT: segment } }] : []),
  ];
}

/** After 99h as after RESET#. */
const recovery = (during: BusySymbol[], ps: number): Part['timingColumns'][number] => ({
  when: { during },
  timing: { tRST: ps, tRST_E: ps, tRB: ps },
});

interface Size {
  readonly name: string;
  readonly sizeBytes: number;
  /** The third byte of the ID. */
  readonly capacity: number;
  readonly temps: readonly number[];
  readonly tPP: BusyTime;
  readonly tCE: BusyTime;
}

function mt25ql({ name, sizeBytes, capacity, temps, tPP, tCE }: Size): Part {
  const segments = sizeBytes / (16 * MiB);
  const commands = mt25qCommands(segments > 1);
  return {
    name,
    sizeBytes,
    pageBytes: 256,
    jedecId: [0x20, 0xba, capacity],
    deviceId: 0,
    extendedId: [0x10, 0x44, 0x00],
    uniqueIdBytes: 14,
    vcc: { min: 2.7, nominal: 3.3, max: 3.6 },
    temps,
    loads: [30, 10],
    pins: { hold: true, wp: true, reset: true },
    ...withRegisters(registers(segments)),
    protection: protectionByBlock(sizeBytes),
    locks: { blockBytes: 64 * KiB, edgeBytes: 4 * KiB, lockedAtReset: false },
    security: { registers: [0], bytes: 65, pageBytes: 65, lockByte: true },
    features: {
      programInEraseSuspend: true,
      readOnlySuspends: ['tSE', 'tBE1'],
      nestedSuspend: true,
      suspendSpoilsBytes: 64 * KiB,
      suspendWaitFrom: 'erase',
      resetInPowerDown: true,
      resetWakesSlowly: true,
      resetEndsLockDown: false,
      chipEraseWithCmp: false,
      pollAtPowerUp: true,
      programUnitBytes: 6,
      wpTiming: 'when-locking',
    },
    sfdpBytes: 2048,
    commands,
    clocks: mt25qClocks(commands, temps),
    timing: {
      tCLH: ns(3.375),
      tCLL: ns(3.375),
      tSLCH: ns(3.375),
      tCHSH: ns(3.375),
      tSHCH: ns(3.375),
      tCHSH2: ns(5),
      tSHCH2: ns(5),
      tCHSL: ns(3.375),
      tSHSL: ns(20),
      tSHSL2: ns(50),
      tDVCH: ns(1.75),
      tCHDX: ns(2.3),
      tCLQV: ns(6),
      tCLQX: ns(1.5),
      tSHQZ: ns(7),
      tHLCH: ns(3.375),
      tHHCH: ns(3.375),
      tCHHL: ns(3.375),
      tCHHH: ns(3.375),
      tHLQZ: ns(8),
      tHHQX: ns(8),
      tWHSL: ns(20),
      tSHWL: ns(100),
      tRLRH: ns(50),
      tRHSL: ns(40),
      tRB: ns(40),
      tVSL: us(300),
      tDP: us(3),
      tRES1: us(30),
      tRES2: us(30),
      tSUS: us(30),
      tRS2: us(150),
      tRST: ns(40),
      tRST_E: us(30),
      tW: busy(ms, 1.3, 8),
      tWNVCR: busy(s, 0.2, 1),
      tBP1: { typ: us(18), max: tPP.max },
      tBP2: { typ: us(2.5), max: tPP.max },
      tPP,
      tPOTP: busy(ms, 0.12, 0.8),
      tSE: busy(s, 0.05, 0.4),
      tBE1: busy(s, 0.1, 1),
      tBE2: busy(s, 0.15, 1),
      tCE,
    },
    timingColumns: [
      { when: { load: 10 }, timing: { tCLQV: ns(5) } },
      { when: { during: ['tPP', 'tPOTP'] }, timing: { tSUS: us(25), tRS2: us(5) } },
      { when: { during: ['tSE', 'tBE1'] }, timing: { tRS2: us(50) } },
      recovery(['tPP', 'tPOTP', 'tBE2', 'tCE'], us(30)),
      recovery(['tSE'], s(0.4)),
      recovery(['tBE1', 'tWNVCR'], s(1)),
      recovery(['tW'], ms(8)),
    ],
    assumptions: ['word-read-clock', 'switch-after-wren'],
    sections: {
      pins: 'table 1',
      array: 'table 2',
      protection: 'table 4',
      status: 'tables 3 and 5',
      commands: 'Command Definitions',
      powerOn: 'Power-Up and Power-Down',
      ac: 'AC Characteristics and Operating Conditions',
      fC: 'Supported Clock Frequencies',
      tSUS: 'Program/Erase Specifications',
      tRS: 'Program/Erase Specifications',
      ...Object.fromEntries(
        ['tRLRH', 'tRHSL', 'tRB', 'tRST', 'tRST_E'].map((symbol) => [symbol, 'AC Reset Specifications']),
      ),
    },
    symbols: { ...SYMBOLS, tRES1: 'tRDP', tRES2: 'tRDP', tRB: 'tRHSL', tBE1: 'tSSE' },
  };
}

export const MT25QL128 = (): Part =>
  mt25ql({
    name: 'MT25QL128',
    sizeBytes: 16 * MiB,
    capacity: 0x18,
    temps: [85, 105],
    tPP: busy(us, 120, 2800),
    tCE: busy(s, 38, 114),
  });

export const MT25QL512 = (): Part =>
  mt25ql({
    name: 'MT25QL512',
    sizeBytes: 64 * MiB,
    capacity: 0x20,
    temps: [85, 105, 125],
    tPP: busy(us, 120, 1800),
    tCE: busy(s, 153, 460),
  });
