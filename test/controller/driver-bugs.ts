/** Bugs in the driver. */
import type { Bug } from './bug.js';

const LE256D = { part: 'GD25LE256D' };
const READ_ID = "driver.run('h9f, 0, 3);";
const ERASE = "driver.run(WRITE_ENABLE | ADDRESS3 | 'h20, 'h1000, 0);";
const QUAD_READ = 'driver.identify; driver.enable_quad; driver.run(driver.quad_io_read(0), 0, 4);';
const TWO_PAGES = "driver.program_bytes('h02, 'hfc, 8);";

const dropWait = (opcode: string) =>
  [`send('h${opcode});\n      bus.sleep_us(TRES1_US);`, `send('h${opcode});`] as const;

const bugs: Omit<Bug, 'module'>[] = [
  {
    bug: "QE is set in another vendor's place, bit 6",
    // Bit 6 is CMP, which with no BP bit set protects the whole array: GD25Q127C datasheet, table 5.2.
    rules: ['quad-disabled', 'boot-change'],
    edits: [["high | 8'h02", "high | 8'h40"]],
    scenario: QUAD_READ,
  },
  {
    bug: 'GD25Q127C gets the two-byte 01h of the 1.8 V parts',
    rules: ['status-length'],
    edits: [["id[15:8] == 8'h60", "id[15:8] >= 8'h40"]],
    scenario: 'driver.identify; driver.enable_quad;',
  },
  {
    bug: 'GD25LE256D gets the 31h of the 3.3 V parts',
    rules: ['unknown-opcode'],
    edits: [["id[15:8] == 8'h60", "id[7:0] == 8'h60"]],
    scenario: 'driver.identify; driver.enable_quad;',
    flash: LE256D,
  },
  {
    bug: 'a one-byte 01h clears QE on GD25LE256D',
    rules: ['qe-cleared'],
    edits: [["'h01, 0, 2)", "'h01, 0, 1)"]],
    scenario: 'driver.identify; driver.write_status2(2);',
    flash: { ...LE256D, status: '0x000200' },
  },
  {
    bug: 'the two status bytes are swapped, which sets protection bits',
    rules: ['protected'],
    edits: [['= {low, value}', '= {value, low}']],
    scenario: "driver.identify; driver.write_status2('h06); driver.erase_sector('h1f0000);",
    flash: { part: 'GD25LB16E' },
  },
  {
    bug: 'one 06h has to do for every page',
    rules: ['no-write-enable'],
    edits: [['transfer(WRITE_ENABLE |', 'transfer((at == 0 ? WRITE_ENABLE : 0) |']],
    scenario: TWO_PAGES,
  },
  {
    bug: 'a fixed wait covers only the typical tPP',
    rules: ['busy'],
    edits: [['count, at);\n      wait_ready;', 'count, at);\n      bus.sleep_us(700);']],
    scenario: TWO_PAGES,
  },
  {
    bug: 'a program is split by length, not at page boundaries',
    rules: ['page-wrap'],
    edits: [['PAGE - (address + at) % PAGE', 'PAGE']],
    scenario: TWO_PAGES,
  },
  {
    bug: 'erase is given the number of the sector, not its address',
    rules: ['program-over-data'],
    edits: [["'h20, address, 0)", "'h20, address >> 12, 0)"]],
    scenario: `driver.buffer[0] = 'h0f; driver.program_bytes('h02, 'h5000, 1); driver.erase_sector('h5000);
      driver.buffer[0] = 'hf0; driver.program_bytes('h02, 'h5000, 1);`,
  },
  {
    bug: 'erase keeps a 3-byte address in 4-byte mode',
    rules: ['byte-boundary'],
    edits: [["addressed | 'h20", "ADDRESS3 | 'h20"]],
    scenario: "driver.set_4byte(1); driver.erase_sector('h1000000);",
    flash: LE256D,
  },
  {
    bug: 'commands stay on one lane after 38h',
    rules: ['lost-opcode'],
    edits: [['lanes = on ? X444 : 0;', '']],
    scenario: "driver.set_qpi(1); driver.send('h06);",
    flash: { part: 'GD25LB16E' },
  },
  {
    bug: 'the first command does not wait for tVSL of the slowest part',
    rules: ['tVSL'],
    edits: [['TVSL_US = 5000', 'TVSL_US = 1800']],
    scenario: READ_ID,
    flash: { powerOn: '0ns' },
  },
  {
    bug: 'no wait after B9h',
    rules: ['tDP'],
    edits: [dropWait('b9')],
    scenario: 'driver.power_down; driver.wake;',
  },
  {
    bug: 'no wait after ABh',
    rules: ['tRES1'],
    edits: [dropWait('ab')],
    scenario: `driver.power_down; driver.wake; ${READ_ID}`,
  },
  {
    bug: 'no wait after 75h',
    rules: ['tSUS'],
    edits: [dropWait('75')],
    scenario: `${ERASE} driver.suspend; driver.run(ADDRESS3 | 'h03, 0, 4); bus.sleep_us(20); driver.send('h7a);`,
  },
  {
    bug: 'no wait after 99h',
    rules: ['tRST'],
    edits: [dropWait('99')],
    scenario: `driver.reset_flash; ${READ_ID}`,
  },
  {
    bug: 'suspend follows resume too soon for the erase to advance',
    rules: ['tRS'],
    edits: [['bus.sleep_us(100);', 'bus.sleep_us(1);']],
    scenario: `${ERASE} driver.suspend; driver.resume; driver.suspend; driver.send('h7a);`,
    flash: LE256D,
  },
  {
    bug: 'resume sends 75h again, so the next erase meets a suspended one',
    rules: ['no-effect', 'suspend-illegal', 'unfinished-work'],
    edits: [["send('h7a);", "send('h75);"]],
    scenario: `${ERASE} driver.suspend; driver.run(ADDRESS3 | 'h03, 0, 4);
      driver.resume; driver.wait_ready; ${ERASE}`,
  },
  {
    bug: 'the status is polled between 66h and 99h',
    rules: ['reset-not-enabled'],
    edits: [["wait_ready;\n      send(LOCK | 'h66);", "send(LOCK | 'h66);\n      wait_ready;"]],
    scenario: 'driver.reset_flash;',
  },
  {
    bug: 'reset does not wait for a running erase',
    rules: ['reset-while-busy'],
    edits: [["wait_ready;\n      send(LOCK | 'h66);", "send(LOCK | 'h66);"]],
    scenario: `${ERASE} driver.reset_flash;`,
  },
];

export const DRIVER_BUGS: Bug[] = bugs.map((bug) => ({ ...bug, module: 'demo_driver' }));
