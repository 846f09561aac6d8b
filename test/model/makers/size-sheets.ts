/** Tables typed from the Macronix, Micron, ISSI and Microchip datasheets, as words: see `sizes.test.ts` for their form. */

export interface SizeSheet {
  readonly part: string;
  readonly id: string;
  readonly mebibytes: number;
  /** The bits of the status that are BP0 up, and TB. Then the 64 KiB blocks that each value protects; the last holds on. */
  readonly protects?: {
    readonly bits: readonly number[];
    readonly bottom?: number;
    readonly blocks: readonly number[];
  };
  readonly opcodes: Readonly<Record<string, string>>;
  /** By bus: opcode, lanes, the clocks from address to data, and MHz. `d` after the lanes is DTR. */
  readonly reads: Readonly<Record<string, string>>;
  /** By corner, such as `load=15`; the first is the default. A busy time is typical/maximum. */
  readonly times: Readonly<Record<string, string>>;
  /** By address, in hex. */
  readonly sfdp?: Readonly<Record<string, string>>;
}

const doubling = (most: number): number[] => [0, ...Array.from({ length: Math.log2(most) + 1 }, (_, at) => 2 ** at)];
const BP = [2, 3, 4, 5];
const all = (symbols: string, time: string): string => symbols.replace(/\S+/g, `$&=${time}`);
const [SELECT, HOLD] = ['tSLCH tCHSL tCHSH tSHCH', 'tHLCH tCHHH tHHCH tCHHL'];

const MX = '02 20 52 D8 60 C7 06 04 05 15 01 75 B0 7A 30 B9 AB C0 B1 C1 2B 2F 00 66 99 EB';
const MX_SPI = `${MX} 03 0B BB 3B 6B 38 9F 90 5A`;

const MT = `66 99 AF 5A 0B 0D 06 04 05 70 B5 85 65 96 01 B1 81 61 50 02 52 20 D8 C7 60 75 7A 4B 42 35 F5 B9 AB 2D 2C E8 E5 E2 E3
  E4 A6 28 29 9B`;

function mt25q(large: boolean): Pick<SizeSheet, 'opcodes' | 'reads'> {
  const more = (opcodes: string): string => (large ? ` ${opcodes}` : '');
  const every = MT + more('0C 0E C8 C5 12 DC 21 5C B7 E9 E0 E1');
  const [dual, quad] = [`3B BB 3D BD A2 D2${more('3C BC BE')}`, `6B EB 6D ED E7 32 38${more('6C EC EE 34 3E')}`];
  return {
    opcodes: {
      spi: `${every} ${dual} ${quad} 9E 9F 03 A7 27${more('13')}`,
      dpi: `${every} ${dual} FF`,
      qpi: `${every} ${quad} FF`,
    },
    reads: {
      spi: `03 1-1-1 0 54, 0B 1-1-1 8 133, 3B 1-1-2 8 133, BB 1-2-2 8 133, 6B 1-1-4 8 133, EB 1-4-4 10 125, E7 1-4-4 4 133,
        0D 1-1-1d 6 90, 3D 1-1-2d 6 90, BD 1-2-2d 6 83, 6D 1-1-4d 6 83, ED 1-4-4d 8 85`,
      dpi: '0B 2-2-2 8 133, 3B 2-2-2 8 133, BB 2-2-2 8 133, 0D 2-2-2d 6 83, 3D 2-2-2d 6 83, BD 2-2-2d 6 83',
      qpi: '0B 4-4-4 10 125, 6B 4-4-4 10 125, EB 4-4-4 10 125, 0D 4-4-4d 8 85, 6D 4-4-4d 8 85, ED 4-4-4d 8 85',
    },
  };
}

const mt25qTimes = (own: string): SizeSheet['times'] => ({
  '': `${all(`tCLH tCLL ${SELECT} ${HOLD}`, '3.375ns')} tDVCH=1.75ns tCHDX=2.3ns tSHSL=20ns tSHSL2=50ns tSHQZ=7ns tCLQV=6ns
    tCLQX=1.5ns tHHQX=8ns tHLQZ=8ns tWHSL=20ns tSHWL=100ns tDP=3us tRES1=30us tVSL=300us tRLRH=50ns tRST=40ns tSUS=30us
    tW=1.3ms/8ms tWNVCR=0.2s/1s tPOTP=0.12ms/0.8ms tSE=0.05s/0.4s tBE1=0.1s/1s tBE2=0.15s/1s ${own}`,
  'load=10': 'tCLQV=5ns',
  'during=tPP': 'tSUS=25us tRS2=5us tRST=30us tRB=30us',
});

const IS = '0B EB 0D ED 02 D7 20 52 D8 C7 60 06 04 05 01 48 42 75 B0 7A 30 B9 AB C0 90 4B 5A 00 66 99 64 62 68 26 24';

const is25lp = (part: string, id: string, mebibytes: number, tCE: string): SizeSheet => ({
  part,
  id,
  mebibytes,
  protects: { bits: BP, bottom: 9, blocks: doubling(16 * mebibytes) },
  opcodes: { spi: `${IS} 03 BB 3B BD 32 38 35 9F`, qpi: `${IS} F5 AF` },
  reads: {
    spi: `03 1-1-1 0 50, 0B 1-1-1 8 104, 3B 1-1-2 8 104, BB 1-2-2 4 104, EB 1-4-4 6 104, 0D 1-1-1d 4 66, BD 1-2-2d 2 66,
      ED 1-4-4d 3 66`,
    qpi: '0B 4-4-4 6 104, EB 4-4-4 6 104, 0D 4-4-4d 3 66, ED 4-4-4d 3 66',
  },
  times: {
    '': `tSHSL=7ns tSLCH=6ns tCHSH=6ns tDVCH=2ns tCHDX=2ns tCLQV=8ns tCLQX=2ns tSHQZ=8ns ${all(HOLD, '5ns')} tHHQX=12ns
      tHLQZ=12ns tSE=45ms/300ms tBE1=0.15s/0.75s tBE2=0.3s/1.5s tCE=${tCE} tPP=0.2ms/1ms tBP1=8us/40us tVSL=1ms tPUW=10ms
      tRES1=3us tDP=3us tW=2ms/15ms tSUS=100us tRST=100us`,
    'load=15': 'tCLQV=7ns fC=133',
  },
});

const SST = '00 66 99 FF 05 01 35 0B C0 06 04 20 D8 C7 02 B0 30 8D 88 A5 85';

function sst26(own: string, times: string): Pick<SizeSheet, 'opcodes' | 'reads' | 'times'> {
  return {
    opcodes: { spi: `${SST} ${own} 38 03 6B EB 3B BB EC 9F 5A 32`, qpi: `${SST} ${own} 0C AF` },
    reads: {
      spi: '03 1-1-1 0 40, 0B 1-1-1 8 104.16, 3B 1-1-2 8 104.16, BB 1-2-2 4 80, 6B 1-1-4 8 104.16, EB 1-4-4 6 104.16, EC 1-4-4 6 104.16',
      qpi: '0B 4-4-4 6 104.16, 0C 4-4-4 6 104.16',
    },
    times: {
      '': `tCLH=4.5ns tCLL=4.5ns ${all(`${SELECT} ${HOLD}`, '5ns')} tSHSL=12ns tSHQZ=12ns tHLQZ=8ns tHHQX=8ns tDVCH=3ns
        tCHDX=4ns tCLQX=0ns tCLQV=8ns tVSL=100us tSUS=25us tRST=20ns tRST_E=1ms tW=25ms/25ms tPP=1015us/1.5ms ${times}`,
      'load=10': 'tCLQV=5ns',
      'vcc=2.3': 'tCLH=5.5ns tCLL=5.5ns tSHSL=12.5ns tSHQZ=12.5ns fC=80',
      'during=tPP': 'tRST=100us',
    },
  };
}

export const SIZE_SHEETS: readonly SizeSheet[] = [
  {
    part: 'MX25L3233F',
    id: 'c22016',
    mebibytes: 4,
    protects: { bits: BP, bottom: 11, blocks: doubling(64) },
    opcodes: { spi: `${MX_SPI} 77` },
    reads: { spi: '03 1-1-1 0 50, 0B 1-1-1 8 133, 3B 1-1-2 8 133, BB 1-2-2 4 104, 6B 1-1-4 8 133, EB 1-4-4 6 104' },
    times: {
      '': `${all(SELECT, '4ns')} tDVCH=2ns tCHDX=3ns tSHSL=15ns tSHSL2=50ns tSHQZ=8ns ${all(HOLD, '5ns')} tHHQX=8ns tHLQZ=8ns
        tCLQV=8ns tCLQX=1ns tWHSL=20ns tSHWL=100ns tSUS=20us tRS=0.3us tRS2=200us tRST=20us tRST_E=12ms tDP=10us tRES1=100us
        tRES2=100us tW=40ms/40ms tBP1=10us/50us tPP=0.33ms/1.2ms tSE=25ms/200ms tBE1=0.14s/0.6s tBE2=0.25s/1s tCE=10s/30s
        tVSL=800us`,
      'load=15': 'tCLQV=6ns',
      'vcc=2.65': 'tSHQZ=10ns tHHQX=10ns tHLQZ=10ns',
    },
    sfdp: { '10': 'c2000104600000ff', '34': 'ffffff01', '60': '003650269ef97764fecf' },
  },
  {
    part: 'MX25L12833F',
    id: 'c22018',
    mebibytes: 16,
    protects: { bits: BP, bottom: 11, blocks: doubling(256) },
    opcodes: { spi: `${MX_SPI} 68 7E 98 41 35 2C 2D E0 E1 E2 E3 E4`, qpi: `${MX} 68 7E 98 41 F5 AF` },
    reads: {
      spi: '03 1-1-1 0 50, 0B 1-1-1 8 104, 3B 1-1-2 8 104, BB 1-2-2 4 84, 6B 1-1-4 8 104, EB 1-4-4 6 84',
      qpi: 'EB 4-4-4 6 84',
    },
    times: {
      '': `${all(SELECT, '3ns')} tDVCH=2ns tCHDX=2ns tSHSL=7ns tSHSL2=30ns tSHQZ=8ns tCLQV=8ns tCLQX=1ns tWHSL=20ns
        tSHWL=100ns tDP=10us tRES1=30us tRES2=30us tW=40ms/40ms tBP1=16us/40us tPP=0.33ms/1.2ms tSE=25ms/120ms
        tBE1=140ms/650ms tBE2=250ms/650ms tCE=26s/60s tSUS=25us tRS=0.3us tRS2=400us tRLRH=10us tRHSL=10us tVSL=800us`,
      'load=15': 'tCLQV=6ns',
      'during=tPP': 'tRST=310us tRS2=100us',
      'during=tBE2': 'tRST_E=25ms tRB=25ms',
    },
  },
  {
    part: 'MX25R1635F',
    id: 'c22815',
    mebibytes: 2,
    protects: { bits: BP, bottom: 11, blocks: doubling(32) },
    opcodes: { spi: MX_SPI },
    reads: { spi: '03 1-1-1 0 33, 0B 1-1-1 8 33, 3B 1-1-2 8 8, BB 1-2-2 4 8, 6B 1-1-4 8 8, EB 1-4-4 6 8' },
    times: {
      '': `${all(SELECT, '5ns')} tDVCH=2ns tCHDX=3ns tSHSL=5ns tSHSL2=30ns tSHQZ=8ns tCLQV=12ns tCLQX=0ns
        tWHSL=10ns tSHWL=10ns tCRDP=20ns tRES1=35us tW=10ms/30ms tSUS=60us tBP1=40us/100us tPP=3.2ms/10ms tSE=58ms/240ms
        tBE1=1s/3s tBE2=0.8s/3.5s tCE=30s/60s tRST=30us tVSL=800us`,
      'load=15': 'tCLQV=10ns',
      'LH=1': `fC=80 tCLQV=8ns tRES1=45us tW=9.5ms/20ms tSUS=40us tBP1=32us/100us tPP=0.85ms/4ms tSE=40ms/240ms
        tBE1=0.24s/1.5s tBE2=0.48s/3s tCE=13s/38s`,
      'during=tPP': 'tRST=80us',
      'during=tW': 'tRST=0.1ms',
    },
  },
  {
    part: 'MT25QL128',
    id: '20ba18',
    mebibytes: 16,
    protects: { bits: [2, 3, 4, 6], bottom: 5, blocks: doubling(256) },
    ...mt25q(false),
    times: mt25qTimes('tPP=120us/2800us tCE=38s/114s'),
  },
  {
    part: 'MT25QL512',
    id: '20ba20',
    mebibytes: 64,
    protects: { bits: [2, 3, 4, 6], bottom: 5, blocks: doubling(1024) },
    ...mt25q(true),
    times: mt25qTimes('tPP=120us/1800us tCE=153s/460s'),
  },
  is25lp('IS25LP032', '9d6016', 4, '8s/23s'),
  is25lp('IS25LP064', '9d6017', 8, '16s/45s'),
  is25lp('IS25LP128', '9d6018', 16, '30s/90s'),
  {
    part: 'SST26VF032B',
    id: 'bf2642',
    mebibytes: 4,
    ...sst26('72 42 E8 98', 'tSE=18ms/25ms tBE2=18ms/25ms tCE=35ms/50ms'),
    sfdp: { '4C': '0c200dd80fd810d820', '6C': 'f030c080', '10C': 'f9ff3d00', '25C': '0202070e' },
  },
  {
    part: 'SST26VF080A',
    id: 'bf2618',
    mebibytes: 1,
    protects: { bits: [2, 3, 4], blocks: doubling(16) },
    ...sst26('52 60 B9 AB', 'tSE=20ms/25ms tBE1=20ms/25ms tCE=40ms/50ms tDP=3us tRES1=10us tRLRH=100ns'),
    sfdp: { '34': 'ffff7f00', '64': 'f7a9d55c', '104': 'f7ff0f00', '238': 'af5ab9ab' },
  },
];
