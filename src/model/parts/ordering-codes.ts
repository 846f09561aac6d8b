/** The codes on the reel, from each datasheet's ordering pages. A code that is not here may be a different chip. */
import { MX25R_HOLD_TIMES } from './macronix/mx25r1635f.js';
import type { Part } from './part.js';
import { withRegisters } from './registers.js';

export interface OrderingCode {
  readonly part: string;
  /** Over the code in upper case. The group `grade` is the letter of its temperature range. */
  readonly pattern: RegExp;
  readonly grades?: Readonly<Record<string, number>>;
  /** Where the package has other pins than the part's tables. */
  readonly pins?: Partial<Part['pins']>;
  /** Whatever else the code changes. */
  readonly changes?: (part: Part) => Partial<Part>;
}

/** For an option that starts with this bit at 1. */
const startsWith =
  (name: string) =>
  ({ registers = [] }: Part): Partial<Part> =>
    withRegisters(
      registers.map((register) =>
        name in register.bits
          ? { ...register, delivered: (register.delivered ?? 0) | (1 << register.bits[name].bit) }
          : register,
      ),
    );

/** Package, grade, green code, packing. */
const gigadevice = (part: string, packages: string, grades: string): OrderingCode => ({
  part,
  pattern: new RegExp(`^${part}[${packages}](?<grade>[${grades}])[GRS][TYR]?$`),
  grades: { J: 105, E: 125 },
});

/** Package, grade, version, packing; or the name with grade and version. Only SOIC-16 and TFBGA have a RESET#. */
function winbond(
  part: string,
  stem: string,
  small: string,
  grades: string,
  version: string,
  large = '[FBC]|T[BC]',
): OrderingCode[] {
  const code = (packages: string): OrderingCode => ({
    part,
    pattern: new RegExp(`^${stem}(${packages})(?<grade>[${grades}])${version}[EST]?$`),
    grades: { J: 105 },
  });
  return [code(`|-|${large}`), { ...code(small), pins: { reset: false } }];
}

/** Speed, package, grade, model number, packing. Only SOIC-16 (00) and the BGAs (02, 03) have a RESET#. */
function s25flL(part: string, small: string): OrderingCode[] {
  const code = (packages: string, models: string): OrderingCode => ({
    part,
    pattern: new RegExp(`^${part}(AG|DP)(${packages})(?<grade>[IVABM])(${models})[013]?$`),
    grades: { V: 105, B: 105, M: 125 },
  });
  return [code('MF', '00'), code('BH', '0[23]'), { ...code(small, '01'), pins: { reset: false } }];
}

/** Package, grade, the mode at power-on, and an option that is odd where IO3 is HOLD# and not RESET#. */
const mx25r = (part: string): OrderingCode[] =>
  ['L', 'H'].flatMap((mode) =>
    [false, true].map((hold) => ({
      part,
      pattern: new RegExp(`^${part}(M1|M2|ZU|ZN|BD)I${mode}[${hold ? '13' : '02'}]$`),
      pins: { hold, io3Reset: !hold },
      changes: (base: Part) => ({
        ...(mode === 'H' && startsWith('LH')(base)),
        ...(hold && { timing: { ...base.timing, ...MX25R_HOLD_TIMES } }),
      }),
    })),
  );

/** Die, pin option, package, option, grade. Pin option 1 has no RESET#, as its extended ID shows. */
function mt25q(part: string, die: string, small: string, large: string, grades: string): OrderingCode[] {
  const code = (rest: string): OrderingCode => ({
    part,
    pattern: new RegExp(`^${part}${die}(${rest}(-?0[SA](?<grade>[${grades}])T)?)$`),
    grades: { A: 105, U: 125 },
  });
  const changes = (): Partial<Part> => ({ extendedId: [0x10, 0x40, 0x00] });
  return [code(`(8E(${large}))?`), { ...code(`1E(${small}|${large})`), pins: { reset: false }, changes }];
}

/** The letter of the grade follows the package. */
const is25lp = (part: string): OrderingCode => ({
  part,
  pattern: new RegExp(`^${part}-?J[BKLFMGW]L(?<grade>[EV]|A[123])$`),
  grades: { V: 125, A1: 85, A3: 125 },
});

/** Tape and reel, speed, grade, package. */
const sst26vf032b = (stem: string): OrderingCode => ({
  part: 'SST26VF032B',
  pattern: new RegExp(`^${stem}T?(-104(?<grade>[IV])(/?(MF|SM|TD))?)?$`),
  grades: { V: 105 },
});

/** Package, grade, QE code, packing, speed. */
const xmc = (qeCode: string, deliveredStatus: number): OrderingCode => ({
  part: 'XM25QH16C',
  pattern: new RegExp(`^XM25QH16C([HJW]|[UB]2?)(?<grade>[IP])${qeCode}([UTR](10)?)?$`),
  grades: { P: 105 },
  changes: () => ({ deliveredStatus }),
});

export const orderingCodes = (): OrderingCode[] => [
  gigadevice('GD25B128E', 'BFQSWY', 'IF'),
  gigadevice('GD25Q127C', 'BFPSVWYZ', 'I'),
  gigadevice('GD25LE256D', 'FWY', 'IJE'),
  gigadevice('GD25LB16E', 'ENSTW', 'IF'),
  gigadevice('GD25B32C', 'NPSW', 'IJEF'),
  gigadevice('GD25Q16C', 'ENPQSTVWZ', 'IJEF'),
  gigadevice('GD25Q32E', 'BENSTWZ', 'IJEF'),
  gigadevice('GD25Q64E', 'BFNQSTWYZ', 'IJEF'),
  ...winbond('W25Q80DV', 'W25Q80DV', 'S[NSV]|ZP|UX|BY', 'IJ', '[GE]', ''),
  { part: 'W25Q80DV', pattern: /^W25Q80DVZPIQ[EST]?$/, changes: () => ({ deliveredStatus: 0x200 }) },
  ...winbond('W25Q16JV', 'W25Q16JV', 'S[NST]|U[UX]|XG|ZP|BY', 'I', 'Q', ''),
  ...winbond('W25Q32JV', 'W25Q32JV', 'S[NST]|DA|XG|Z[PE]', 'IJ', 'Q', 'SF|T[BC]'),
  ...winbond('W25Q64JV', 'W25Q64JV', 'SS|XG|Z[PE]|BY', 'IJ', 'Q', 'SF|T[BC]'),
  ...winbond('W25Q512JV-IM', 'W25Q512JV', 'E', 'I', 'M', '[FB]'),
  { part: 'AT25SF161', pattern: /^AT25SF161-((MH|SH|SSH|SSP|UU)D(-[BT])?|DWF)$/ },
  xmc('G', 0x600000),
  xmc('Q', 0x600200),
  xmc('M', 0x400200),
  ...winbond('W25Q128JV', 'W25Q128JV', '[SPEY]|Z[PE]', 'IJ', 'Q'),
  ...winbond('W25Q128JV-IM', 'W25Q128JV', '[SPEY]|Z[PE]', 'IJ', 'M'),
  ...winbond('W25Q256JV', 'W25Q256JV', 'Z?E', 'I', 'Q'),
  { part: 'MX25L12845G', pattern: /^MX25L12845G(M|XC|XD)I(-?(08|10)G)?$/ },
  {
    part: 'MX25L12845G',
    pattern: /^MX25L12845G(M2|Z2|ZN)I(-?(08|10)G)?$/,
    pins: { reset: false, io3Reset: true },
  },
  { part: 'MX25L12833F', pattern: /^MX25L12833FMI(-?10G)?$/ },
  { part: 'MX25L12833F', pattern: /^MX25L12833F(M2|Z2|ZN)I(-?10G)?$/, pins: { reset: false, io3Reset: true } },
  { part: 'MX25L3233F', pattern: /^MX25L3233F(M|M1|M2|ZB|ZN)I(-?08[GQ])?$/ },
  ...mx25r('MX25R1635F'),
  ...mt25q('MT25QL128', 'ABA', 'SE|W7|W9', 'SF|12|14', 'IA'),
  ...mt25q('MT25QL512', 'ABB', 'W9', 'SF|12', 'IAU'),
  ...['IS25LP032', 'IS25LP064', 'IS25LP128'].map(is25lp),
  sst26vf032b('SST26VF032B'),
  { ...sst26vf032b('SST26VF032BA'), changes: startsWith('IOC') },
  { part: 'SST26VF080A', pattern: /^SST26VF080AT?(-(?<grade>104I|80E)(\/?(SN|MF))?)?$/, grades: { '80E': 125 } },
  { part: 'N25Q128A', pattern: /^N25Q128A13(E((F7|F8|12|14|SF|SE)(?<grade>[4AH])0[EFG]?)?)?$/, grades: { A: 125 } },
  ...s25flL('S25FL128L', '[MN]F'),
  ...s25flL('S25FL256L', 'NF'),
  { part: 'APS6404L', pattern: /^APS6404L-3SQR(?<grade>X?)(-(SN|ZR))?$/, grades: { X: 105 } },
];
