/** Tables from the datasheets of the smaller Winbond parts and W25Q512JV, the GD25Q C and E parts, AT25SF161 and XM25QH16C. */

/** The AC parameters by symbol, in ns unless a unit follows. A busy time is typical/maximum. */
type Times = string;

export interface Column {
  readonly corner: { readonly temp?: number; readonly vcc?: number; readonly load?: number; readonly status?: number };
  /** Those that differ from the default column. */
  readonly times?: Times;
  /** Clock limits in MHz, by opcode. */
  readonly mhz?: string;
}

export interface Sheet {
  readonly part: string;
  /** The bytes of 9Fh, and that of ABh. */
  readonly ids: string;
  readonly kibibytes: number;
  readonly delivered: number;
  readonly spi: string;
  readonly qpi?: string;
  /** KiB for each value of the BP bits, from 0 up; then the same with SEC or BP4 set. `-` is a value that has no row. */
  readonly protects: string;
  readonly times: Times;
  readonly mhz: string;
  readonly columns?: readonly Column[];
}

const BASIC = '01 02 03 04 05 06 0B 20 35 3B 42 44 48 50 52 60 6B 75 7A 90 9F AB B9 BB C7 D8 EB';
const USUAL = `${BASIC} 32 4B 5A 66 99`;
const W25Q_JV = `${USUAL} 11 15 31 36 39 3D 77 7E 92 94 98`;
const QPI = '01 02 04 05 06 0B 0C 11 15 20 31 35 50 52 60 66 75 7A 90 99 9F AB B9 C0 C7 D8 EB FF';
const OF_16_MBIT = '0 64 128 256 512 1024 2048 2048 0 4 8 16 32 32 2048 2048';
const HOLD_AND_WP = 'tHLCH=5 tCHHH=5 tHHCH=5 tCHHL=5 tWHSL=20 tSHWL=100';

const JV = `tSLCH=3 tCHSL=3 tDVCH=1 tCHDX=2 tCHSH=3 tSHCH=3 tSHSL=10 tSHSL2=50 tSHQZ=7 tCLQV=6 tCLQX=1.5 tCLH=3.383 tCLL=3.383
  tVSL=20us tPUW=5ms tDP=3us tRES1=3us tRES2=1.8us tSUS=20us tRST=30us tRLRH=1us tW=10/15ms tPP=0.4/3ms tSE=45/400ms
  tBE1=120/1600ms tBE2=150/2000ms`;
const SLOWER_INPUTS = 'tSLCH=5 tCHSL=5 tDVCH=2 tCHDX=3';
const JV_CLOCKS = { mhz: '03=50 0B=133 EB=133', columns: [{ corner: { vcc: 2.7 }, mhz: '03=50 0B=104 EB=104' }] };

const GD = `${HOLD_AND_WP} tSLCH=5 tCHSH=5 tSHCH=5 tCHSL=5 tSHSL=20 tSHQZ=6 tCLQX=1.2 tDVCH=2 tCHDX=2 tHLQZ=6 tHHQX=6 tCLQV=7
  tVSL=1.8ms tRES1=20us tRES2=20us tSUS=20us tRS=100us tRST=30us tRST_E=12ms tW=5/30ms tBP2=2.5/12us tSE=45/300ms tBE1=0.15/1.2s`;
const GD_E = `${GD} tCLH=4.326 tCLL=4.326 tDP=3us tBP1=40/70us tPP=0.5/2.4ms tBE2=0.25/1.6s`;
const GD_E_HOT = 'tBP1=40/140us tBP2=2.5/25us tPP=0.5/4ms tBE1=0.15/1.6s tBE2=0.25/3s';
const DC = 0x10000;
const gdColumns = (lowMhz: number, hot: Times): Column[] => [
  { corner: { status: DC }, mhz: '03=80 0B=133 EB=133' },
  { corner: { status: DC, vcc: 2.7 }, mhz: `0B=${lowMhz} EB=${lowMhz}` },
  { corner: { temp: 105 }, times: `${GD_E_HOT} ${hot} tSE=45/500ms` },
  { corner: { temp: 125 }, times: `${GD_E_HOT} ${hot} tSE=45/800ms` },
];
const GD_C_HOT = 'tCLQX=0.7 tHLQZ=7 tHHQX=7';

export const SHEETS: readonly Sheet[] = [
  {
    part: 'W25Q80DV',
    ids: 'EF 40 14 13',
    kibibytes: 1024,
    delivered: 0,
    spi: `${USUAL} 77 92 94`,
    protects: '0 64 128 256 512 - - 1024 0 4 8 16 32 - - 1024',
    times: `${HOLD_AND_WP} ${SLOWER_INPUTS} tCLH=4 tCLL=4 tCHSH=3 tSHCH=3 tSHSL=50 tSHQZ=7 tCLQV=6 tCLQX=0 tHHQX=7 tHLQZ=12
      tVSL=10us tPUW=5ms tDP=3us tRES1=3us tRES2=1.8us tSUS=20us tRST=30us tW=10/15ms tBP1=15/30us tBP2=2.5/5us tPP=0.8/3ms
      tSE=45/300ms tBE1=120/800ms tBE2=150/1000ms tCE=2/6s`,
    mhz: '03=50 0B=104 EB=104',
    columns: [
      {
        corner: { temp: 105 },
        times: `tCLQV=7 tRES1=30us tRES2=30us tW=10/20ms tBP1=15/60us tBP2=2.5/15us tPP=0.8/4ms tSE=45/500ms tBE1=120/1500ms
          tBE2=150/2000ms tCE=2/8s`,
        mhz: '03=50 0B=80',
      },
    ],
  },
  {
    part: 'W25Q16JV',
    ids: 'EF 40 15 14',
    kibibytes: 2048,
    delivered: 0x600200,
    spi: W25Q_JV,
    protects: OF_16_MBIT,
    times: `${JV} ${SLOWER_INPUTS} tCE=5/25s`,
    ...JV_CLOCKS,
  },
  {
    part: 'W25Q32JV',
    ids: 'EF 40 16 15',
    kibibytes: 4096,
    delivered: 0x600200,
    spi: `${W25Q_JV} AA`,
    protects: '0 64 128 256 512 1024 2048 4096 0 4 8 16 32 32 - 4096',
    times: `${JV} tCE=10/50s`,
    ...JV_CLOCKS,
  },
  {
    part: 'W25Q64JV',
    ids: 'EF 40 17 16',
    kibibytes: 8192,
    delivered: 0x600200,
    spi: `${W25Q_JV} AA`,
    protects: '0 128 256 512 1024 2048 4096 8192 0 4 8 16 32 32 - 8192',
    times: `${JV} tCE=20/100s`,
    ...JV_CLOCKS,
  },
  {
    part: 'W25Q512JV-IM',
    ids: 'EF 70 20 19',
    kibibytes: 65536,
    delivered: 0x600000,
    spi: `${W25Q_JV} AA 0C 12 13 21 34 3C 6C BC DC EC C5 C8 B7 E9 38 0D BD ED`,
    qpi: `${QPI} 36 39 3D 7E 98 C5 C8 B7 E9 0D 0E ED`,
    protects: '0 64 128 256 512 1024 2048 4096 8192 16384 32768 65536 65536 65536 65536 65536',
    times: `${JV} ${SLOWER_INPUTS} ${HOLD_AND_WP} tSLCH2=10 tSHQZ=10 tCLQV=6.5 tHHQX=8 tHLQZ=12 tPP=0.7/3.5ms tSE=50/400ms
      tCE=200/1000s`,
    mhz: '03=50 13=50 0B=133 EC=133 BB=90 BC=90 0D=84 ED=84 BD=66',
    columns: [{ corner: { vcc: 2.7 }, mhz: '0B=104 BB=90 0D=66 ED=66 BD=66' }],
  },
  {
    part: 'GD25Q16C',
    ids: 'C8 40 15 14',
    kibibytes: 2048,
    delivered: 0,
    spi: `${USUAL} A3 E7`,
    protects: OF_16_MBIT,
    times: `${GD} tCLH=4 tCLL=4 tDP=20us tBP1=30/50us tPP=0.6/2.4ms tBE2=0.25/2s tCE=7/20s`,
    mhz: '03=80 05=80 35=80 90=80 9F=80 AB=80 0B=120 01=120 BB=104 6B=104 EB=104',
    columns: [
      { corner: { vcc: 2.7 }, mhz: '0B=120 BB=80 6B=80 EB=80' },
      { corner: { temp: 105, vcc: 2.7 }, mhz: '03=60 3B=70 6B=70 BB=60 EB=60 E7=60' },
      {
        corner: { temp: 105 },
        times: `${GD_C_HOT} tBP1=30/60us tBP2=2.5/15us tPP=0.6/4ms tSE=50/400ms tBE1=0.2/1.6s tBE2=0.3/3s tCE=10/35s`,
        mhz: '03=60 3B=80 6B=80 BB=70 EB=70 E7=70',
      },
      {
        corner: { temp: 125 },
        times: `${GD_C_HOT} tCLQV=8 tW=5/40ms tBP1=30/80us tBP2=2.5/30us tPP=0.6/6ms tSE=50/500ms tBE1=0.2/2s tBE2=0.3/4s
          tCE=10/40s`,
      },
    ],
  },
  {
    part: 'GD25Q32E',
    ids: 'C8 40 16 15',
    kibibytes: 4096,
    delivered: 0x200000,
    spi: `${USUAL} 11 15 31 77`,
    protects: '0 64 128 256 512 1024 2048 4096 0 4 8 16 32 32 32 4096',
    times: `${GD_E} tCE=12/30s`,
    mhz: '03=80 0B=104 EB=104',
    columns: gdColumns(120, 'tCE=12/60s'),
  },
  {
    part: 'GD25Q64E',
    ids: 'C8 40 17 16',
    kibibytes: 8192,
    delivered: 0x200000,
    spi: `${USUAL} 11 15 31 77`,
    protects: '0 128 256 512 1024 2048 4096 8192 0 4 8 16 32 32 32 8192',
    times: `${GD_E} tCE=25/60s`,
    mhz: '03=80 0B=104 EB=104',
    columns: gdColumns(104, 'tCE=25/120s'),
  },
  {
    part: 'AT25SF161',
    ids: '1F 86 01 14',
    kibibytes: 2048,
    delivered: 0,
    spi: BASIC,
    protects: OF_16_MBIT,
    times: `${HOLD_AND_WP} tCLH=5 tCLL=5 tSHSL=10 tSLCH=5 tCHSH=5 tSHCH=5 tCHSL=5 tDVCH=2 tCHDX=2 tSHQZ=6 tCLQV=7 tCLQX=0 tHLQZ=6
      tHHQX=6 tDP=1us tRES1=5us tRES2=5us tSUS=15us tRS=5us tVSL=20us tPUW=10ms tPP=0.7/2.5ms tSE=60/300ms tBE1=300/1300ms
      tBE2=500/3000ms tCE=15/25s tPOTP=2.5/2.5ms tEOTP=15/15ms tW=15/15ms`,
    mhz: '03=50 0B=85 3B=85 BB=85 6B=85 EB=85 48=85 02=104 9F=104',
    columns: [
      { corner: { vcc: 2.5 }, times: 'tSHQZ=7 tPP=0.7/5ms', mhz: '03=50 0B=70 BB=70 EB=70 02=104' },
      { corner: { status: 0x200 }, times: 'tCLQV=8' },
    ],
  },
  {
    part: 'XM25QH16C',
    ids: '20 40 15 14',
    kibibytes: 2048,
    delivered: 0x600000,
    spi: `${USUAL} 11 15 31 33 38 77 79 92 94 E7`,
    qpi: QPI,
    protects: OF_16_MBIT,
    times: `${HOLD_AND_WP} ${SLOWER_INPUTS} tCLH=4 tCLL=4 tCHSH=5 tSHCH=5 tSHSL=7 tSHSL2=30 tSHQZ=6 tCLQV=7 tCLQX=1 tHHQX=6
      tHLQZ=6 tVSL=1ms tDP=3us tRES1=3us tRES2=1.8us tSUS=22us tRS=1000us tRLRH=1us tRST=0.3us tW=1/50ms tPP=0.5/3ms
      tSE=50/700ms tBE1=0.15/1.4s tBE2=0.3/1.8s tCE=10/30s`,
    mhz: '03=66 0B=108 EB=108',
    columns: [
      { corner: { load: 15 }, times: 'tCLQV=6' },
      { corner: { temp: 105 }, times: 'tPP=0.5/5ms' },
    ],
  },
];
