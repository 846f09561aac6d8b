/** The tables of a part's register bits, and of the ranges that they protect. */
import { originOf } from '../../model/parts/origins.js';
import { bitMask, bitName, fieldMask, fieldValue, type Bits, type Part, type Role } from '../../model/parts/part.js';
import { protectedRange } from '../../model/parts/protection.js';
import type { Register } from '../../model/parts/registers.js';
import { hex } from '../../support/units.js';
import { titled, type Table } from './table.js';

function bits(title: string, prefix: string, fields: Bits, delivered: number): Table {
  const kinds = {
    writable: 'writable',
    stored: 'non-volatile',
    otp: 'one-time',
    flag: 'read-only',
    fixed: 'always 1',
    volatile: 'volatile',
  };
  const rows = Object.entries(fields)
    .sort(([, a], [, b]) => a.bit - b.bit)
    .map(([name, { bit, width = 1, kind, role, from, survives }]) => [
      `${prefix}${width > 1 ? `${bit + width - 1}-` : ''}${bit}`,
      name,
      `${kinds[kind]}${from ? `, from ${from}` : ''}${survives ? `, survives ${survives.replace('-', ' ')}` : ''}`,
      String(role === 'ready' || kind === 'fixed' ? 1 : fieldValue(delivered, fieldMask(fields, name))),
    ]);
  return { title, header: ['bit', 'name', 'kind', 'delivered'], rows };
}

export function registerTables(part: Part): Table[] {
  const title = (what: string): string => titled(what, part.sections.status);
  if (!part.registers) {
    const status = bits(title('Status bits'), 'S', part.statusBits, part.deliveredStatus);
    return part.configBits
      ? [status, bits('Configuration bits', '', part.configBits, part.deliveredConfig ?? 0)]
      : [status];
  }
  const addresses = ({ address, storedAddress }: Register): string =>
    [address !== undefined && hex(address, 6), storedAddress !== undefined && `${hex(storedAddress, 6)} non-volatile`]
      .filter(Boolean)
      .join(', ');
  const rows = part.registers.flatMap((register) =>
    bits('', '', register.bits, register.delivered ?? 0).rows.map((row, at) =>
      at === 0 ? [register.name, ...row, addresses(register)] : ['', ...row, ''],
    ),
  );
  const note =
    part.kind === 'ram' ? undefined : '`--status` gives the first three bytes, the first in its lowest bits.';
  return [
    { title: title('Registers'), header: ['register', 'bit', 'name', 'kind', 'delivered', 'address'], rows, note },
  ];
}

export function protection(part: Part): Table {
  const digits = (part.sizeBytes - 1).toString(16).length;
  const sizeBits: Role[] = part.protection.blocks.length > 8 ? ['BP3', 'BP2', 'BP1', 'BP0'] : ['BP2', 'BP1', 'BP0'];
  const otherBits = (['BP4', 'bottom', 'BP3'] as const).filter(
    (role) => bitMask(part, role) && !sizeBits.includes(role),
  );
  const values = (roles: readonly Role[]): string[] =>
    Array.from({ length: 2 ** roles.length }, (_, value) => value.toString(2).padStart(roles.length, '0'));
  const range = (digitsOfBits: string): string => {
    const status = [...otherBits, ...sizeBits].reduce(
      (all, role, at) => all | (digitsOfBits[at] === '1' ? bitMask(part, role) : 0),
      0,
    );
    const { fromAddress, toAddress } = protectedRange(part, status);
    if (toAddress - fromAddress === part.sizeBytes) return 'all';
    return toAddress === 0 ? 'none' : `${hex(fromAddress, digits)}-${hex(toAddress - 1, digits)}`;
  };
  const columns = otherBits.length > 0 ? values(otherBits) : [''];
  return {
    title: titled('Protection', part.sections.protection, originOf(part, 'protection')),
    header: [
      `BP${sizeBits.length - 1}-0`,
      ...columns.map((high) => otherBits.map((role, at) => `${bitName(part, role)}=${high[at]}`).join(' ')),
    ],
    rows: values(sizeBits).map((low) => [low, ...columns.map((high) => range(high + low))]),
    note: bitMask(part, 'CMP') ? 'With CMP=1 the rest of the array is protected instead.' : undefined,
  };
}
