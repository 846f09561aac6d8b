/** The commands of MT25QL128ABA (table 18) and MT25QL512ABB (table 21), and the highest clock of each. */
import { BUS_LANES, BUSES, type Bus, type CommandSpec } from '../command.js';
import type { ClockRow, Part } from '../part.js';
import { ns } from '../units.js';
import { fourByte, notModelled, picker, READ, type Changes } from '../usual.js';
import { dummy, MICRON_ROWS } from './common.js';

const DRIVES = {
  of: 'data',
  mask: 7,
  values: [1, 3, 5, 7],
  says: 'a driver strength of 001, 011, 101 or 111',
  section: 'Enhanced Volatile Configuration Register',
} as const;

function rows() {
  type Opcode = keyof typeof MICRON_ROWS;
  const of = (opcode: Opcode, register: string): CommandSpec => ({ ...MICRON_ROWS[opcode], registers: [register] });
  const byMode = (opcode: Opcode): CommandSpec => ({ ...MICRON_ROWS[opcode], address: 'mode' });
  const dtr = (opcode: Opcode, clocks: number): CommandSpec => {
    return { ...MICRON_ROWS[opcode], ...dummy(clocks), name: `DTR ${MICRON_ROWS[opcode].name}`, dtr: true };
  };
  const own = {
    ...MICRON_ROWS,
    '01': of('01', 'SR'),
    // After a protection error, only 50h clears WEL.
    '04': { ...MICRON_ROWS['04'], needsBits: { PROTECTION_ERROR: 0 } },
    '05': of('05', 'SR'),
    '0D': dtr('0B', 6),
    '35': { name: 'enter quad protocol', action: 'enter-qpi' },
    '38': MICRON_ROWS['12'],
    '3D': dtr('3B', 6),
    '42': byMode('42'),
    '4B': byMode('4B'),
    '50': { ...MICRON_ROWS['50'], sets: { WEL: 0 } },
    '52': { ...MICRON_ROWS['52'], name: '32 KiB subsector erase' },
    '60': MICRON_ROWS.C7,
    '61': { ...of('61', 'EVCR'), expects: DRIVES },
    '65': of('65', 'EVCR'),
    '6D': dtr('6B', 6),
    '70': of('70', 'FSR'),
    '81': of('81', 'VCR'),
    '85': of('85', 'VCR'),
    AB: { name: 'release power-down', action: 'release', maxBytes: 0 },
    AF: { ...MICRON_ROWS.AF, longId: true },
    B1: of('B1', 'NVCR'),
    B5: of('B5', 'NVCR'),
    BD: dtr('BB', 6),
    C5: { name: 'write extended address', action: 'write-config', registers: ['EAR'] },
    C8: { name: 'read extended address', action: 'read-config', registers: ['EAR'] },
    E5: byMode('E5'),
    E7: {
      name: 'quad I/O word read',
      ...READ,
      addressLanes: 4,
      dataLanes: 4,
      dummy: 4,
      evenAddress: true,
      wrap: 'burst',
    },
    E8: byMode('E8'),
    ED: dtr('EB', 8),
    F5: { name: 'reset quad protocol', action: 'exit-qpi' },
    FF: { ...MICRON_ROWS.FF, rescueClocks: { xip: [7, 9, 13, 17, 25, 33], bus: [8, 16] } },
    '27': notModelled('read password'),
    '28': notModelled('write password'),
    '29': notModelled('unlock password'),
    '2C': notModelled('program sector protection'),
    '2D': notModelled('read sector protection'),
    '96': notModelled('read the result of a CRC check'),
    '9B': notModelled('CRC check'),
    A6: notModelled('write global freeze bit'),
    A7: notModelled('read global freeze bit'),
    E2: notModelled('read non-volatile lock bits'),
    E3: notModelled('write non-volatile lock bits'),
    E4: notModelled('erase non-volatile lock bits'),
  } as const satisfies Record<string, CommandSpec>;
  return {
    ...own,
    '0C': fourByte(own['0B']),
    '0E': fourByte(own['0D']),
    '12': fourByte(own['02']),
    '13': fourByte(own['03']),
    '21': fourByte(own['20']),
    '34': fourByte(own['32']),
    '3C': fourByte(own['3B']),
    '3E': fourByte(own['38']),
    '5C': fourByte(own['52']),
    '6C': fourByte(own['6B']),
    BC: fourByte(own.BB),
    BE: fourByte(own.BD),
    DC: fourByte(own.D8),
    E0: fourByte(own.E8),
    E1: fourByte(own.E5),
    EC: fourByte(own.EB),
    EE: fourByte(own.ED),
  };
}

/** The datasheets have titles, and no section numbers. */
const LISTING = `Software RESET Operations 66 99, READ ID Operations 9E 9F AF,
  READ SERIAL FLASH DISCOVERY PARAMETER Operation 5A, READ MEMORY Operations 03 0B 3B BB 6B EB 0D 3D BD 6D ED E7,
  WRITE ENABLE/DISABLE Operations 06 04, READ REGISTER Operations 05 70 B5 85 65, WRITE REGISTER Operations 01 B1 81 61,
  CLEAR FLAG STATUS REGISTER Operation 50, PROGRAM Operations 02 A2 D2 32 38, ERASE Operations 20 52 D8 C7 60,
  SUSPEND/RESUME Operations 75 7A, ONE-TIME PROGRAMMABLE Operations 4B 42, QUAD PROTOCOL Operations 35 F5,
  Command Definitions B9 AB, Security Registers E5 E8 27 28 29 2C 2D A6 A7 E2 E3 E4,
  CYCLIC REDUNDANCY CHECK Operations 9B 96, Power Loss and Interface Rescue FF`;

const ABOVE_16_MIB = `4-BYTE READ MEMORY Operations 13 0C 3C BC 6C EC 0E BE EE, 4-BYTE PROGRAM Operations 12 34 3E,
  ERASE Operations 21 5C DC, Extended Address Register C5 C8, ADDRESS MODE Operations B7 E9, Security Registers E0 E1`;

const SPI_ONLY = ['03', '13', '9E', '9F', '27', 'A7'];

export function mt25qCommands(fourByteAddresses: boolean): Part['commands'] {
  const all = rows();
  const pick = picker(all);
  const listing = fourByteAddresses ? `${LISTING}, ${ABOVE_16_MIB}` : LISTING;
  /** Dual protocol lacks the commands that use four lanes, and quad protocol those that use two. */
  const on = (bus: Bus, changes: Changes<keyof typeof all> = {}): Record<string, CommandSpec> => {
    const has = ([opcode, { dataLanes = BUS_LANES[bus] }]: [string, CommandSpec]): boolean =>
      bus === 'spi' ? opcode !== 'FF' : dataLanes === BUS_LANES[bus] && !SPI_ONLY.includes(opcode);
    return Object.fromEntries(Object.entries(pick(listing, changes)).filter(has));
  };
  const [ten, eight] = [dummy(10), dummy(8)];
  const quad = { '0B': ten, '0C': ten, '4B': ten, '6B': ten, '6C': ten, '0D': eight, '0E': eight, '6D': eight };
  return { spi: on('spi'), dpi: on('dpi', { FF: { dummy: 4 } }), qpi: on('qpi', { ...quad, FF: { dummy: 6 } }) };
}

/** "Supported Clock Frequencies" by address and data lanes, from one dummy clock on, for as long as they are below fC. */
const MHZ: Readonly<Record<string, { readonly str: number[]; readonly dtr: number[] }>> = {
  '1-1': { str: [94, 112, 129], dtr: [59, 73, 82] },
  '1-2': { str: [79, 97, 106, 115, 125], dtr: [45, 59, 68, 76, 83] },
  '2-2': { str: [60, 77, 86, 97, 106, 115, 125], dtr: [40, 49, 59, 65, 75, 83] },
  '1-4': { str: [44, 61, 78, 97, 106, 115, 125], dtr: [26, 40, 59, 65, 75, 83] },
  '4-4': { str: [39, 48, 58, 69, 78, 86, 97, 106, 115, 125], dtr: [20, 30, 39, 49, 58, 68, 78, 85] },
};

const DTR_PULSE = { tPulse: ns(5) };

/** One row for each bus, limit and value of DUMMY, with every read that it holds for. */
function byDummy(commands: Part['commands']): ClockRow[] {
  const found = new Map<string, ClockRow>();
  for (const bus of BUSES) {
    for (const [opcode, { dummy: counts, dtr, addressLanes = 1, dataLanes = 1 }] of Object.entries(
      commands[bus] ?? {},
    )) {
      if (typeof counts !== 'object') continue;
      const lanes = bus === 'spi' ? `${addressLanes}-${dataLanes}` : `${BUS_LANES[bus]}-${BUS_LANES[bus]}`;
      counts.clocks.forEach((count, DUMMY) => {
        const mhz = MHZ[lanes][dtr ? 'dtr' : 'str'].at(count - 1);
        if (mhz === undefined) return;
        const key = [bus, DUMMY, mhz, dtr].join();
        const opcodes = [...(found.get(key)?.opcodes ?? []), parseInt(opcode, 16)];
        found.set(key, { symbol: 'fC', mhz, opcodes, ...(dtr && DTR_PULSE), when: { bus, bits: { DUMMY } } });
      });
    }
  }
  return [...found.values()];
}

/** The lowest limit that applies must decide, so the rows are in rising order. */
export function mt25qClocks(commands: Part['commands'], temps: readonly number[]): ClockRow[] {
  const opcodes = (test: (row: CommandSpec) => boolean | undefined): number[] =>
    Object.entries(commands.spi).flatMap(([opcode, row]) => (test(row) ? parseInt(opcode, 16) : []));
  const dtrReads = opcodes(({ dtr }) => dtr);
  const [str, dtr] = [
    { symbol: 'fC', mhz: 108, tPulse: ns(4) },
    { symbol: 'fC', mhz: 80, tPulse: ns(5.62) },
  ] as const;
  // The 125 °C grade is slower on four lanes.
  const hot: ClockRow[] = [
    { ...str, opcodes: opcodes(({ dataLanes }) => dataLanes === 4), when: { temp: [125] } },
    { ...dtr, opcodes: opcodes((row) => row.dtr && row.dataLanes === 4), when: { temp: [125] } },
    { ...str, when: { temp: [125], bus: 'qpi' } },
    { ...dtr, opcodes: dtrReads, when: { temp: [125], bus: 'qpi' } },
  ];
  const limits: ClockRow[] = [
    { symbol: 'fR', mhz: 54, opcodes: opcodes((row) => row.action === 'read' && !row.dummy) },
    ...byDummy(commands),
    ...(temps.includes(125) ? hot : []),
    { symbol: 'fC', mhz: 90, opcodes: dtrReads, ...DTR_PULSE },
    { symbol: 'fC', mhz: 133 },
  ];
  return limits.sort((a, b) => a.mhz - b.mhz);
}
