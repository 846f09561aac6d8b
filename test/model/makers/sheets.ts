/** Tables from the Winbond, Macronix and Micron datasheets. */
import type { FlashConfig } from '../../../src/model/config.js';
import { MS, NS, US, type HostFrame } from '../../helpers/host.js';
import { S } from '../bench.js';

/** Opcode, lanes, whether a mode byte follows the address, the dummy clocks after that, and the highest clock in MHz. */
type Read = readonly [opcode: number, lanes: HostFrame['lanes'], mode: boolean, dummy: number, mhz: number];

export interface MakerSheet {
  readonly part: string;
  readonly id: readonly number[];
  /** A status with which quad commands work. */
  readonly quad: number;
  readonly opcodes: Readonly<Partial<Record<'spi' | 'dpi' | 'qpi', string>>>;
  readonly reads: Readonly<Partial<Record<'spi' | 'dpi' | 'qpi', readonly Read[]>>>;
  /** Opcode, bytes, and the typical and maximum time. */
  readonly erases: readonly (readonly [number, number, number, number])[];
  readonly figures: Readonly<Record<string, number | readonly number[]>>;
}

const W25Q_SPI = `06 50 04 AB 90 9F 4B 03 0B 02 20 52 D8 C7 60 05 01 35 31 15 11 5A 44 42 48 7E 98 3D 36 39 75 7A B9 66 99
  3B BB 92 32 6B 94 EB 77 AA`;
const W25Q_READS: readonly Read[] = [
  [0x03, '1-1-1', false, 0, 50],
  [0x0b, '1-1-1', false, 8, 133],
  [0x3b, '1-1-2', false, 8, 133],
  [0x6b, '1-1-4', false, 8, 133],
  [0xbb, '1-2-2', true, 0, 133],
  [0xeb, '1-4-4', true, 4, 133],
];
const w25qErases = (sectorPs: number): MakerSheet['erases'] => [
  [0x20, 0x1000, sectorPs, 400 * MS],
  [0x52, 0x8000, 120 * MS, 1600 * MS],
  [0xd8, 0x10000, 150 * MS, 2000 * MS],
];
const W25Q128 = {
  ...{ tSLCH: 3 * NS, tCHSL: 3 * NS, tDVCH: NS, tCHDX: 2 * NS, tCHSH: 3 * NS, tSHCH: 3 * NS, tSHSL: 10 * NS },
  ...{
    tSHSL2: 50 * NS,
    tSHQZ: 7 * NS,
    tCLQV: 6 * NS,
    tCLQX: 1500,
    tCLH: 3383,
    tCLL: 3383,
    tVSL: 20 * US,
    tPUW: 5 * MS,
  },
  ...{
    tDP: 3 * US,
    tRES1: 3 * US,
    tRES2: 1.8 * US,
    tSUS: 20 * US,
    tRS: 20 * US,
    tRST: 30 * US,
    tRLRH: US,
    tWIP: 200 * NS,
  },
  ...{ tW: [10 * MS, 15 * MS], tPP: [400 * US, 3 * MS], tCE: [40 * S, 200 * S] },
};
const WP = { tWHSL: 20 * NS, tSHWL: 100 * NS };
const MX_BOTH = 'EB ED 02 20 52 D8 60 C7 06 04 41 05 15 01 B0 30 B9 AB C0 5A B1 C1 2B 2F 00 66 99';
const N25Q_ALL = '66 99 5A 0B 06 04 05 01 E8 E5 70 50 B5 B1 85 81 65 61 02 20 D8 C7 7A 75 4B 42';
const alike = (opcodes: number[], lanes: HostFrame['lanes'], dummy: number): Read[] =>
  opcodes.map((opcode) => [opcode, lanes, false, dummy, 108]);

export const MAKER_SHEETS: readonly MakerSheet[] = [
  {
    part: 'W25Q128JV',
    id: [0xef, 0x40, 0x18],
    quad: 0x200,
    opcodes: { spi: W25Q_SPI },
    reads: { spi: W25Q_READS },
    erases: w25qErases(45 * MS),
    figures: W25Q128,
  },
  {
    part: 'W25Q128JV-IM',
    id: [0xef, 0x70, 0x18],
    quad: 0x200,
    opcodes: {
      spi: `${W25Q_SPI} 38 0D BD ED`,
      qpi: '06 50 04 AB 90 9F C0 0B 0C EB 02 20 52 D8 C7 60 05 01 35 31 15 11 7E 98 3D 36 39 75 7A B9 66 99 FF 0E 0D ED',
    },
    reads: {
      spi: W25Q_READS,
      qpi: [
        [0x0b, '4-4-4', false, 2, 50],
        [0xeb, '4-4-4', true, 0, 50],
      ],
    },
    erases: w25qErases(45 * MS),
    figures: {
      ...W25Q128,
      ...WP,
      tHLCH: 5 * NS,
      tCHHH: 5 * NS,
      tHHCH: 5 * NS,
      tCHHL: 5 * NS,
      tHHQX: 7 * NS,
      tHLQZ: 12 * NS,
    },
  },
  {
    part: 'W25Q256JV',
    id: [0xef, 0x40, 0x19],
    quad: 0x200,
    opcodes: { spi: `${W25Q_SPI} 13 0C 12 21 DC C8 C5 B7 E9 3C BC 34 6C EC` },
    reads: { spi: W25Q_READS },
    erases: w25qErases(50 * MS),
    figures: {
      ...W25Q128,
      tSLCH: 5 * NS,
      tCHSL: 5 * NS,
      tDVCH: 2 * NS,
      tCHDX: 3 * NS,
      tPP: [700 * US, 3 * MS],
      tCE: [80 * S, 400 * S],
    },
  },
  {
    part: 'MX25L12845G',
    id: [0xc2, 0x20, 0x18],
    quad: 0x40,
    opcodes: { spi: `${MX_BOTH} 03 0B BB 3B 6B 38 68 35 9F 90 E3 E4 E2 E1 E0 7E 98 2C 2D`, qpi: `${MX_BOTH} F5 AF` },
    reads: {
      spi: [...W25Q_READS.slice(0, 4), [0xbb, '1-2-2', false, 4, 80], [0xeb, '1-4-4', true, 4, 80]],
      qpi: [[0xeb, '4-4-4', true, 4, 80]],
    },
    erases: [
      [0x20, 0x1000, 30 * MS, 400 * MS],
      [0x52, 0x8000, 180 * MS, S],
      [0xd8, 0x10000, 380 * MS, 2 * S],
    ],
    figures: {
      ...{
        tSLCH: 3 * NS,
        tCHSL: 3 * NS,
        tDVCH: 2 * NS,
        tCHDX: 2 * NS,
        tCHSH: 3 * NS,
        tSHCH: 3 * NS,
        tSHSL: 7 * NS,
        ...WP,
      },
      ...{ tSHSL2: 30 * NS, tSHQZ: 8 * NS, tCLQV: 8 * NS, tCLQX: NS, tVSL: 1200 * US, tDP: 10 * US, tRES1: 30 * US },
      ...{ tRES2: 30 * US, tSUS: 25 * US, tRS: 300 * NS, tRLRH: 10 * US, tRHSL: 10 * US, tRB: 35 * US, tRST: 40 * US },
      ...{ tW: [40 * MS, 40 * MS], tBP1: [15 * US, 30 * US], tPP: [250 * US, 750 * US], tCE: [55 * S, 100 * S] },
    },
  },
  {
    part: 'N25Q128A',
    id: [0x20, 0xba, 0x18],
    quad: 0,
    opcodes: {
      spi: `${N25Q_ALL} 9E 9F 03 3B BB 6B EB A2 D2 32 12`,
      dpi: `${N25Q_ALL} AF 3B BB A2 D2 FF`,
      qpi: `${N25Q_ALL} AF 6B EB 32 12 FF`,
    },
    reads: {
      spi: [
        [0x03, '1-1-1', false, 0, 54],
        [0x0b, '1-1-1', false, 8, 108],
        [0x3b, '1-1-2', false, 8, 108],
        [0xbb, '1-2-2', false, 8, 108],
        [0x6b, '1-1-4', false, 8, 108],
        [0xeb, '1-4-4', false, 10, 108],
      ],
      dpi: alike([0x0b, 0x3b, 0xbb], '2-2-2', 8),
      qpi: alike([0x0b, 0x6b, 0xeb], '4-4-4', 10),
    },
    erases: [
      [0x20, 0x1000, 250 * MS, 800 * MS],
      [0xd8, 0x10000, 700 * MS, 3 * S],
    ],
    figures: {
      ...{
        tCLH: 4 * NS,
        tCLL: 4 * NS,
        tSLCH: 4 * NS,
        tCHSL: 4 * NS,
        tDVCH: 2 * NS,
        tCHDX: 3 * NS,
        tCHSH: 4 * NS,
        ...WP,
      },
      ...{ tSHCH: 4 * NS, tSHSL: 20 * NS, tSHSL2: 50 * NS, tSHQZ: 8 * NS, tCLQV: 7 * NS, tCLQX: NS, tVSL: 150 * US },
      ...{ tHLCH: 4 * NS, tCHHH: 4 * NS, tHHCH: 4 * NS, tCHHL: 4 * NS, tHHQX: 8 * NS, tHLQZ: 8 * NS, tRST: 90 * NS },
      ...{ tW: [1.3 * MS, 8 * MS], tWNVCR: [200 * MS, 3 * S], tPP: [500 * US, 5 * MS], tCE: [170 * S, 250 * S] },
    },
  },
];

export const onBus = ({ part, quad }: MakerSheet, bus: string): FlashConfig => ({
  part,
  status: quad,
  start: bus === 'spi' ? [] : [bus as 'dpi' | 'qpi'],
});
