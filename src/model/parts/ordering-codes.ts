/** The codes on the reel, from each datasheet's ordering pages. A code that is not here may be a different chip. */
import type { Part } from './part.js';

export interface OrderingCode {
  readonly part: string;
  /** Over the code in upper case. The group `grade` is the letter of its temperature range. */
  readonly pattern: RegExp;
  readonly grades?: Readonly<Record<string, number>>;
  /** Where the package has other pins than the part's tables. */
  readonly pins?: Partial<Part['pins']>;
}

/** Package, grade, green code, packing. */
const gigadevice = (part: string, packages: string, grades: string): OrderingCode => ({
  part,
  pattern: new RegExp(`^${part}[${packages}](?<grade>[${grades}])[GRS][TYR]?$`),
  grades: { J: 105, E: 125 },
});

/** Package, grade, version, packing; or the name with grade and version. Only SOIC-16 and TFBGA have a RESET#. */
function winbond(part: string, stem: string, small: string, grades: string, version: string): OrderingCode[] {
  const code = (packages: string): OrderingCode => ({
    part,
    pattern: new RegExp(`^${stem}(${packages})(?<grade>[${grades}])${version}[EST]?$`),
    grades: { J: 105 },
  });
  return [code('|-|[FBC]|T[BC]'), { ...code(small), pins: { reset: false } }];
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

export const orderingCodes = (): OrderingCode[] => [
  gigadevice('GD25B128E', 'BFQSWY', 'IF'),
  gigadevice('GD25Q127C', 'BFPSVWYZ', 'I'),
  gigadevice('GD25LE256D', 'FWY', 'IJE'),
  gigadevice('GD25LB16E', 'ENSTW', 'IF'),
  gigadevice('GD25B32C', 'NPSW', 'IJEF'),
  ...winbond('W25Q128JV', 'W25Q128JV', '[SPEY]|Z[PE]', 'IJ', 'Q'),
  ...winbond('W25Q128JV-IM', 'W25Q128JV', '[SPEY]|Z[PE]', 'IJ', 'M'),
  ...winbond('W25Q256JV', 'W25Q256JV', 'Z?E', 'I', 'Q'),
  { part: 'MX25L12845G', pattern: /^MX25L12845G(M|XC|XD)I(-?(08|10)G)?$/ },
  {
    part: 'MX25L12845G',
    pattern: /^MX25L12845G(M2|Z2|ZN)I(-?(08|10)G)?$/,
    pins: { reset: false, io3Reset: true },
  },
  { part: 'N25Q128A', pattern: /^N25Q128A13(E((F7|F8|12|14|SF|SE)(?<grade>[4AH])0[EFG]?)?)?$/, grades: { A: 125 } },
  ...s25flL('S25FL128L', '[MN]F'),
  ...s25flL('S25FL256L', 'NF'),
  { part: 'APS6404L', pattern: /^APS6404L-3SQR(?<grade>X?)(-(SN|ZR))?$/, grades: { X: 105 } },
];
