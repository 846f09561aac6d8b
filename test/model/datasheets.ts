/** Expected values, copied from the five datasheets and not from src/. */
const KiB = 1024;
const MiB = 1024 * KiB;

const opcodes = (list: string): number[] => list.match(/\w\w/g)?.map((opcode) => parseInt(opcode, 16)) ?? [];

export interface Sheet {
  part: string;
  size: number;
  jedec: number[];
  device: number;
  delivered: number;
  /** The bits that a status write can set, and of those the ones that it cannot clear. */
  writable: number;
  otp: number;
  qeFixed: boolean;
  spi: number[];
  qpi: number[];
  /** QPI dummy clocks by P5-4. */
  qpiDummy: number[];
  securityRegisters: number[];
  securityPage: number;
  starts: string;
}

export const SHEETS: Sheet[] = [
  {
    part: 'GD25B128E',
    size: 16 * MiB,
    jedec: [0xc8, 0x40, 0x18],
    device: 0x17,
    delivered: 0x200200,
    writable: 0x6179fc,
    otp: 0x3800,
    qeFixed: true,
    spi: opcodes(
      '06 04 05 35 15 01 31 11 50 03 0B 3B 6B BB EB 77 02 32 20 52 D8 C7 60 90 9F 4B 44 42 48 66 99 75 7A B9 AB 5A',
    ),
    qpi: [],
    qpiDummy: [],
    securityRegisters: [1, 2, 3],
    securityPage: 256,
    starts: 'standby powered-down xip-quad xip-dual busy suspended',
  },
  {
    part: 'GD25Q127C',
    size: 16 * MiB,
    jedec: [0xc8, 0x40, 0x18],
    device: 0x17,
    delivered: 0x400000,
    writable: 0xe47bfc,
    otp: 0x3800,
    qeFixed: false,
    spi: opcodes(
      '06 04 50 05 35 15 01 31 11 03 0B 3B BB 6B EB E7 02 32 20 52 D8 C7 60 66 99 77 75 7A AB B9 90 92 94 9F 5A 44 42 48',
    ),
    qpi: [],
    qpiDummy: [],
    securityRegisters: [1, 2, 3],
    securityPage: 1024,
    starts: 'standby powered-down xip-quad xip-dual busy suspended',
  },
  {
    part: 'GD25LE256D',
    size: 32 * MiB,
    jedec: [0xc8, 0x60, 0x19],
    device: 0x18,
    delivered: 0,
    writable: 0x73fc,
    otp: 0x3000,
    qeFixed: false,
    spi: opcodes(
      '06 04 50 05 35 01 03 0B 3B BB 6B EB E7 02 32 20 52 D8 C7 60 38 66 99 77 75 7A AB B9 90 92 94 9F 4B 5A 44 42 48 B7 E9',
    ),
    qpi: opcodes('06 50 04 05 35 15 01 02 20 52 D8 C7 60 75 7A B9 C0 0B 0C 8C 8D EB AB 90 9F 5A FF 66 99 B7 E9'),
    qpiDummy: [4, 6, 8, 8],
    securityRegisters: [2, 3],
    securityPage: 256,
    starts: 'standby powered-down qpi 4byte xip-quad xip-dual busy suspended',
  },
  {
    part: 'GD25LB16E',
    size: 2 * MiB,
    jedec: [0xc8, 0x60, 0x15],
    device: 0x14,
    delivered: 0x0200,
    writable: 0x79fc,
    otp: 0x3800,
    qeFixed: true,
    spi: opcodes(
      '06 04 05 35 01 50 03 0B 3B 6B BB EB 77 02 32 20 52 D8 C7 60 90 9F 4B 44 42 48 66 99 75 7A B9 AB 38 5A',
    ),
    qpi: opcodes('06 04 05 35 01 50 0B EB 02 20 52 D8 C7 60 C0 90 9F 66 99 0C 75 7A B9 AB FF 5A'),
    qpiDummy: [4, 4, 6, 8],
    securityRegisters: [1, 2, 3],
    securityPage: 256,
    starts: 'standby powered-down qpi xip-quad xip-dual busy suspended',
  },
  {
    part: 'GD25B32C',
    size: 4 * MiB,
    jedec: [0xc8, 0x40, 0x16],
    device: 0x15,
    delivered: 0x200200,
    writable: 0x6079fc,
    otp: 0x3800,
    qeFixed: true,
    spi: opcodes(
      '06 04 50 05 35 15 01 31 11 03 0B 3B BB 6B EB E7 02 32 F2 20 52 D8 C7 60 66 99 77 75 7A AB B9 90 92 94 9F A3 5A 4B 44 42 48',
    ),
    qpi: [],
    qpiDummy: [],
    securityRegisters: [1, 2, 3],
    securityPage: 1024,
    starts: 'standby powered-down xip-quad xip-dual busy suspended',
  },
];

/** The AC tables, one column each, in the datasheets' own units. "-": the table has no such figure. */
const AC = `
part    -   B128E    Q127C    Q127C    LE256D    LE256D    LE256D    LB16E    LB16E    B32C      B32C     B32C
column  -   85       85       LPE      85        105       125       85       15pF     85        105      125
tCLH    ns  4.326    4.5      4.5      3.5       4         4         3.383    3.383    4         4        4
tCLL    ns  4.326    4.5      4.5      3.5       4         4         3.383    3.383    4         4        4
tSLCH   ns  5        5        5        5         5         5         5        5        5         5        5
tCHSH   ns  5        5        5        5         5         5         5        5        5         5        5
tSHCH   ns  5        5        5        5         5         5         5        5        5         5        5
tCHSL   ns  5        5        5        5         5         5         5        5        5         5        5
tSHSL   ns  20       20       20       20        20        20        20       20       20        20       20
tSHQZ   ns  6        6        6        6         6         6         6        6        6         6        6
tCLQX   ns  1.2      1        1        1.2       1.2       1.2       1.2      1.2      1.2       0.7      0.7
tCLQV   ns  7        6.5      6.5      7         7         7         7        6        7         7        7
tDVCH   ns  2        2        2        2         2         2         2        2        2         2        2
tCHDX   ns  2        2        2        2         2         2         2        2        2         2        2
tHLCH   ns  -        5        5        5         5         5         -        -        -         -        -
tHHCH   ns  -        5        5        5         5         5         -        -        -         -        -
tCHHL   ns  -        5        5        5         5         5         -        -        -         -        -
tCHHH   ns  -        5        5        5         5         5         -        -        -         -        -
tHLQZ   ns  -        6        6        6         6         6         -        -        -         -        -
tHHQX   ns  -        6        6        6         6         6         -        -        -         -        -
tWHSL   ns  -        20       20       20        20        20        -        -        -         -        -
tSHWL   ns  -        100      100      100       100       100       -        -        -         -        -
tRLRH   us  1        1        1        -         -         -         -        -        -         -        -
tRHSL   ns  50       50       50       -         -         -         -        -        -         -        -
tRB     us  12000    5        5        -         -         -         -        -        -         -        -
tRB2    us  -        60       60       -         -         -         -        -        -         -        -
tVSL    ms  1.8      5        5        2.5       2.5       2.5       0.7      0.7      1.8       1.8      1.8
tDP     us  3        20       50       20        20        20        3        3        20        20       20
tRES1   us  20       30       50       20        20        20        20       20       20        20       20
tRES2   us  20       30       50       20        20        20        20       20       20        20       20
tSUS    us  20       20       50       20        20        20        20       20       20        20       20
tRS     us  100      -        -        100       100       100       100      100      100       100      100
tRST    us  30       30       50       30        30        30        30       30       30        30       30
tRST_E  ms  12       12       30       12        12        12        12       12       12        12       12
tW      ms  5/30     5/30     15/80    10/60     10/60     10/60     2/25     2/25     5/30      5/30     5/40
tBP1    us  40/70    30/50    60/150   -         -         -         30/60    30/60    30/50     30/60    30/80
tBP2    us  2.5/12   2.5/12   8/40     -         -         -         2.5/5    2.5/5    2.5/12    2.5/15   2.5/30
tPP     ms  0.5/2.4  0.6/2.4  1.6/5    0.5/2.4   0.5/2.4   0.5/4     0.4/2.4  0.4/2.4  0.6/2.4   0.6/4    0.6/6
tSE     ms  45/300   50/400   100/600  70/400    70/400    70/500    40/300   40/300   50/300    50/400   50/500
tBE1    s   0.15/1.2 0.2/1    0.3/1.4  0.16/0.8  0.16/1.2  0.16/1.5  0.15/0.8 0.15/0.8 0.15/1.6  0.2/1.6  0.2/2
tBE2    s   0.25/1.6 0.3/1.2  0.5/2.6  0.3/1.2   0.3/2.4   0.3/3     0.2/1.2  0.2/1.2  0.25/2    0.3/3    0.3/4
tCE     s   50/100   60/120   150/300  100/240   100/240   100/300   4.5/10   4.5/10   15/30     15/70    20/80`;

export interface Column {
  title: string;
  config: { part: string; temp?: number; load?: number; status?: number };
  /** In picoseconds: one figure, or the typical and the maximum. */
  figures: Record<string, number[] | undefined>;
}

const [parts, columns, ...rows] = AC.trim()
  .split('\n')
  .map((line) => line.split(/\s+/));
const PS: Record<string, number> = { ns: 1e3, us: 1e6, ms: 1e9, s: 1e12 };

export const COLUMNS: Column[] = parts.slice(2).map((name, index) => {
  const column = columns[index + 2];
  const picks = column === 'LPE' ? { status: 0x040000 } : column === '15pF' ? { load: 15 } : { temp: Number(column) };
  const figure = (text: string, unit: string): number[] | undefined =>
    text === '-' ? undefined : text.split('/').map((value) => Math.round(Number(value) * PS[unit]));
  return {
    title: `GD25${name} ${column}`,
    config: { part: `GD25${name}`, ...picks },
    figures: Object.fromEntries(rows.map(([symbol, unit, ...cells]) => [symbol, figure(cells[index], unit)])),
  };
});

/** A figure of a part's first column; for a busy time, the typical or the maximum. */
export function figure(part: string, symbol: string, which: 'typ' | 'max' = 'typ'): number {
  return COLUMNS.find(({ config }) => config.part === part)!.figures[symbol]![which === 'max' ? 1 : 0];
}
