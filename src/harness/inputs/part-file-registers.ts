/** What a schema cannot say about a part's registers. */
import { bitMask, fieldIn, fieldMask, masksWhere, type Bits, type Part, type Role } from '../../model/parts/part.js';
import { allBits, type WriteLock } from '../../model/parts/registers.js';
import { hex } from '../../support/units.js';

/** Whether it holds, the field, and what the field must be. */
export type Demand = readonly [holds: boolean, field: string, must: string];

/** The roles that `--status` must be able to reach, or that go with WIP. Any other may be in any register. */
const STATUS_ROLES: readonly Role[] = [
  ...(['WIP', 'WEL', 'ready', 'busy', 'QE', 'SRP0', 'SRP1', 'lock-down'] as const),
  ...(['BP0', 'BP1', 'BP2', 'BP3', 'BP4', 'CMP', 'bottom'] as const),
];

export const hasField = (part: Part, name: string, field: string): Demand => [
  fieldMask(allBits(part), name) !== 0,
  field,
  part.registers
    ? `needs the bit ${name}, which "registers" lacks`
    : `needs the status bit ${name}, which "statusBits" lacks`,
];

/** One table of bits, as the file has it. */
interface BitTable {
  readonly key: string;
  readonly bits: Bits;
  readonly size: number;
}

function tablesOf(part: Part): BitTable[] {
  return (
    part.registers?.map(({ bits, bytes = 1 }, at) => ({ key: `registers.${at}.bits`, bits, size: 8 * bytes })) ?? [
      { key: 'statusBits', bits: part.statusBits, size: 24 },
      { key: 'configBits', bits: part.configBits ?? {}, size: 32 },
    ]
  );
}

export function registerDemands(part: Part, given: Pick<Partial<Part>, 'statusBits' | 'configBits'>): Demand[] {
  const tables = tablesOf(part);
  const locked = part.security.lockByte ? [] : part.security.registers;
  const first = (role: 'WIP' | 'WEL', bit: number): Demand => {
    const [name, field] = fieldIn(part, role) ?? [role];
    const holds = field?.bit === bit && field.kind === 'flag' && name in part.statusBits;
    return [holds || part.kind === 'ram', `${tables[0].key}.${name}`, `must be a flag at bit ${bit}`];
  };
  return [
    [
      !part.registers || !(given.statusBits ?? given.configBits),
      'registers',
      'replaces "statusBits" and "configBits": remove those',
    ],
    [part.kind !== 'ram' || Object.keys(part.statusBits).length === 0, 'kind', 'is ram, and a RAM has no status bits'],
    first('WIP', 0),
    first('WEL', 1),
    ...deliveredDemands(part),
    ...locked.map((register) => hasField(part, `LB${register}`, 'security.registers')),
    [!fieldIn(part, 'block-locks') || part.locks !== undefined, 'locks', 'is missing; the role block-locks needs it'],
    ...tables.flatMap((table) => bitDemands(part, table, tables)),
    ...conditionDemands(part),
  ];
}

function deliveredDemands(part: Part): Demand[] {
  const demand = (bits: Bits, delivered: number, field: string, digits: number): Demand => {
    const settable = masksWhere(bits, ({ kind }) => kind !== 'flag');
    return [(delivered & ~settable) === 0, field, `may set only non-volatile bits (${hex(settable >>> 0, digits)})`];
  };
  if (!part.registers) return [demand(part.statusBits, part.deliveredStatus, 'deliveredStatus', 6)];
  return part.registers.flatMap(({ name, bits, bytes = 1, delivered = 0 }, at, all): Demand[] => [
    [all.findIndex((other) => other.name === name) === at, `registers.${at}.name`, 'is that of an earlier register'],
    // A reserved bit may read as 1, but a flag begins at 0.
    [
      (delivered & masksWhere(bits, ({ kind }) => kind === 'flag')) === 0,
      `registers.${at}.delivered`,
      'may set no flag',
    ],
    [delivered < 256 ** bytes, `registers.${at}.delivered`, `must fit in ${8 * bytes} bits`],
  ]);
}

function bitDemands(part: Part, table: BitTable, tables: readonly BitTable[]): Demand[] {
  const fields = Object.entries(table.bits);
  return fields.flatMap(([name, field]): Demand[] => {
    const { bit, width = 1, role, from, fromValues } = field;
    const [first] = fields.find(([, other]) => other.bit < bit + width && bit < other.bit + (other.width ?? 1)) ?? [];
    const sourceWidth = from && from in allBits(part) ? (allBits(part)[from].width ?? 1) : undefined;
    const at = `${table.key}.${name}`;
    const bus = role === 'dpi-off' ? 'dpi' : role === 'qpi-off' || role === 'qpi-on' ? 'qpi' : 'spi';
    const statusRole = STATUS_ROLES.find((each) => each === (role ?? (part.registers && name)));
    return [
      [bit + width <= table.size, `${at}.bit`, `reaches past bit ${table.size - 1}`],
      [first === name, at, `is at bit ${bit}, as ${first} is`],
      [
        tables.find(({ bits }) => name in bits) === table,
        at,
        part.registers ? 'has the name of an earlier bit' : 'has the name of a status bit',
      ],
      [
        !statusRole || bitMask(part, name) !== 0,
        `${at}.role`,
        `belongs in ${part.registers ? 'the first three bytes of "registers"' : '"statusBits"'}`,
      ],
      [!from || fromValues !== undefined || sourceWidth === width, `${at}.from`, 'must name a field that is as wide'],
      [
        !fromValues || (sourceWidth !== undefined && fromValues.length === 2 ** sourceWidth),
        `${at}.fromValues`,
        'must have an entry for each value of the field that "from" names',
      ],
      [
        (role !== 'wrap' && role !== 'xip-at-reset') || field.selects !== undefined,
        `${at}.selects`,
        `is missing; the role ${role} needs it`,
      ],
      [part.commands[bus] !== undefined, at, `selects a bus, but "commands.${bus}" is missing`],
    ];
  });
}

/** Conditions name only fields that the part has. */
function conditionDemands(part: Part): Demand[] {
  const lists: [string, readonly WriteLock[] | undefined][] = [
    ...(part.registers ?? []).map(({ lockedWhen }, at): (typeof lists)[0] => [
      `registers.${at}.lockedWhen`,
      lockedWhen,
    ]),
    ['locks.lockedWhen', part.locks?.lockedWhen],
    ['notModelled', part.notModelled],
  ];
  return lists.flatMap(([key, list = []]) =>
    list.flatMap(({ bits = {}, wpLow }, at): Demand[] => [
      [wpLow === true || Object.keys(bits).length > 0, `${key}.${at}`, 'names no condition'],
      ...[...Object.keys(bits), ...(wpLow ? ['SRP0'] : [])].map((name) => hasField(part, name, `${key}.${at}`)),
    ]),
  );
}
