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
];
