/** Bugs in the RTL. */
import type { Bug } from './bug.js';

const QE = { status: '0x000200' };
const READ_ID = "driver.run('h9f, 0, 3);";
const ERASE = "driver.run(WRITE_ENABLE | ADDRESS3 | 'h20, 'h1000, 0);";
const QUAD_READ = 'driver.run(driver.quad_io_read(0), 0, 4);';
const QUAD_XIP = 'bus.write(XIP, driver.quad_io_read(ENABLE | CONTINUOUS));';
const LINGER = 'repeat (100) @(negedge board.clk);';

const RAISE_SCLK = "sclk  <= 1'b1;\n          timer <= divider;";
const RAISE_CS = "cs_n  <= 1'b1;\n            timer <= cs_high;";
const PREFETCH_TO_PAGE_END = "{23'd0, 9'd256 - {1'b0, first[5:0], 2'b00}}";

export const CONTROLLER_BUGS: Bug[] = [
  {
    bug: 'the CS# high time is not counted between frames',
    rules: ['tSHSL'],
    module: 'qspi_phy',
    edits: [[RAISE_CS, "cs_n <= 1'b1;"]],
    scenario: ERASE,
    clkMhz: 200,
  },
  {
    bug: 'CS# rises one fast clock after the last rising edge',
    rules: ['tCHSH'],
    module: 'qspi_phy',
    edits: [
      [
        'end else if (!tick) timer',
        "end else if (state == HIGH && close && !mid_beat && !cs_n) cs_n <= 1'b1;\n else if (!tick) timer",
      ],
    ],
    scenario: "driver.send('h06);",
    clkMhz: 250,
  },
  {
    bug: 'CS# falls one fast clock before the first rising edge',
    rules: ['tSLCH'],
    module: 'qspi_phy',
    edits: [
      ["cs_n  <= 1'b0;", ''],
      [
        "if (!tick) timer <= timer - 8'd1;",
        "if (!tick) begin timer <= timer - 8'd1; if (state == LOW && timer == 8'd1) cs_n <= 1'b0; end",
      ],
    ],
    scenario: READ_ID,
    clkMhz: 250,
  },
  {
    bug: 'in mode 3, SCLK goes back to its idle level only just before CS# falls',
    rules: ['tCHSL'],
    module: 'qspi_phy',
    edits: [
      ['sclk       <= mode3;', "sclk <= 1'b0;"],
      ['sclk  <= mode3;\n            timer <= cs_high;', 'sclk <= mode3;'],
    ],
    scenario: `bus.write(CONFIG, MODE3 | 4 * DIVIDER); ${ERASE}`,
    clkMhz: 250,
  },
  {
    bug: 'the divider stretches only the low half of SCLK',
    rules: ['tCLH'],
    module: 'qspi_phy',
    edits: [[RAISE_SCLK, "sclk <= 1'b1;"]],
    scenario: `bus.write(TIMING, 9 * CS_HIGH | CS_HOLD); ${READ_ID}`,
    clkMhz: 250,
  },
  {
    bug: 'the divider stretches only the high half of SCLK',
    rules: ['tCLL'],
    module: 'qspi_phy',
    edits: [['timer       <= divider;', '']],
    scenario: "driver.send('h06);",
    clkMhz: 250,
  },
  {
    bug: 'the boot clock ignores CLK_MHZ, so 03h runs at 100 MHz',
    rules: ['fR', 'tCLQV'],
    module: 'qspi_registers',
    edits: [['BOOT_DIVIDER << 8', "32'd0"]],
    scenario: 'bus.ahb(0, 0);',
    clkMhz: 200,
  },
  {
    bug: 'the divider is taken from the wrong bits of CONFIG',
    rules: ['fC'],
    module: 'qspi_controller',
    edits: [['.divider(config_reg[15:8])', '.divider(config_reg[16:9])']],
    scenario: "bus.write(CONFIG, DIVIDER); driver.send('h06);",
    clkMhz: 215,
  },
  {
    bug: 'the data pads are 8.5 ns slower than the clock pad',
    rules: ['tDVCH'],
    module: 'qspi_controller',
    edits: [
      ['.io_out(qspi_io_out)', '.io_out(early)'],
      [
        '  assign qspi_reset_n',
        '  wire [3:0] early;\n  reg [3:0] late = 15;\n  always @(early) late <= #8.5 early;\n  assign qspi_io_out = late;\n  assign qspi_reset_n',
      ],
    ],
    scenario: `bus.write(CONFIG, 0); ${READ_ID}`,
  },
  {
    bug: 'the lanes turn round on the rising edge of the last mode bits',
    rules: ['tCHDX'],
    module: 'qspi_phy',
    edits: [[RAISE_SCLK, `${RAISE_SCLK} if (!mid_beat && beat_valid && !beat_sends) io_oe <= beat_oe;`]],
    scenario: QUAD_READ,
    flash: QE,
  },
  {
    bug: 'HOLD# and WP# are driven again as CS# rises after a quad read',
    rules: ['tSHQZ'],
    module: 'qspi_phy',
    edits: [[RAISE_CS, `${RAISE_CS} io_oe <= 4'b1100;`]],
    scenario: QUAD_READ,
    flash: QE,
  },
  {
    bug: 'IO0 stays an output in a dual read',
    rules: ['contention'],
    module: 'qspi_phy',
    edits: [["DUAL   ? 4'b1100", "DUAL ? 4'b1101"]],
    scenario: "driver.run(X112 | ADDRESS3 | 8 * DUMMY | 'h3b, 0, 4);",
  },
  {
    bug: 'HOLD# and WP# stay driven in a quad read',
    rules: ['contention'],
    module: 'qspi_phy',
    edits: [["  4'b0000;", " 4'b1100;"]],
    scenario: QUAD_READ,
    flash: QE,
  },
  {
    bug: 'the lanes turn round one clock late in BBh, which has no dummy clocks',
    rules: ['contention'],
    module: 'qspi_phy',
    edits: [
      ['io_oe    <= beat_oe;', 'if (beat_sends) io_oe <= beat_oe;'],
      ['io_out      <= next_out;', "io_out <= next_out; if (mid_beat && receives) io_oe <= 4'b1100;"],
    ],
    scenario: "driver.run(X122 | ADDRESS3 | HAS_MODE | 'hbb, 0, 4);",
  },
  {
    bug: 'HOLD# is left to a pull-up that the board does not have',
    rules: ['floating-pin'],
    module: 'qspi_phy',
    edits: [["SINGLE ? 4'b1101", "SINGLE ? 4'b0101"]],
    scenario: READ_ID,
  },
  {
    bug: 'the mode bits are treated as dummy clocks',
    rules: ['floating-pin'],
    module: 'qspi_sequencer',
    edits: [['&& state != DUMMY;', '&& state != DUMMY && state != MODE;']],
    scenario: QUAD_READ,
    flash: QE,
  },
  {
    bug: 'the address counter sends one byte too many',
    rules: ['byte-boundary'],
    module: 'qspi_sequencer',
    edits: [["address_bytes[1:0] - 2'd1", 'address_bytes[1:0]']],
    scenario: ERASE,
  },
  {
    bug: 'the last byte of a quad program loses its second clock',
    rules: ['byte-boundary'],
    module: 'qspi_sequencer',
    edits: [["5'd8 >> beat_lanes;", "(5'd8 >> beat_lanes) - {4'd0, in_data && bytes_left == 32'd1};"]],
    scenario: "driver.run(WRITE_ENABLE | WRITE | X114 | ADDRESS3 | 'h32, 0, 4);",
    flash: QE,
  },
  {
    bug: 'the opcode goes out least significant bit first',
    rules: ['unknown-opcode'],
    module: 'qspi_sequencer',
    edits: [
      ['opcode = format[7:0];', `opcode = {${[0, 1, 2, 3, 4, 5, 6, 7].map((bit) => `format[${bit}]`).join(', ')}};`],
    ],
    scenario: READ_ID,
  },
  {
    bug: 'WRITE_ENABLE is wired to the bit of WRITE, so an erase has no 06h',
    rules: ['no-write-enable'],
    module: 'qspi_controller',
    edits: [['.enable_write(command_reg[29])', '.enable_write(command_reg[28])']],
    scenario: ERASE,
  },
  {
    bug: 'polling takes the first bit of the status for WIP',
    rules: ['busy'],
    module: 'qspi_controller',
    edits: [['.wip(rx_word[0])', '.wip(rx_word[7])']],
    scenario: "driver.run(WRITE_ENABLE | WRITE | POLL | ADDRESS3 | 'h02, 0, 1); bus.ahb(0, 0);",
  },
  {
    bug: 'LOCK does not keep XIP out between 66h and 99h',
    rules: ['reset-not-enabled'],
    module: 'qspi_registers',
    edits: [['busy || locked || changes_setting', 'busy || changes_setting']],
    scenario: `driver.send(LOCK | 'h66);
      fork
        begin bus.ahb(0, 0); end
        begin ${LINGER} driver.send('h99); bus.sleep_us(50); end
      join`,
  },
  {
    bug: 'XIP hands the flash over while it is still in continuous read',
    rules: ['lost-opcode'],
    module: 'qspi_xip',
    edits: [
      ['vacate && !in_continuous', 'vacate'],
      ['vacate && in_continuous', "1'b0"],
    ],
    scenario: `${QUAD_XIP} bus.ahb(0, 0); driver.send('h06);`,
    flash: QE,
  },
  {
    bug: 'prefetch runs past the top of the array',
    rules: ['address-wrap'],
    module: 'qspi_xip',
    edits: [[PREFETCH_TO_PAGE_END, "32'd256"]],
    scenario: `bus.ahb(0, 'hfffffc); ${LINGER}`,
  },
  {
    bug: 'prefetch runs into the sector whose erase is suspended',
    rules: ['suspended-read'],
    module: 'qspi_xip',
    edits: [[PREFETCH_TO_PAGE_END, "32'd256"]],
    scenario: `${ERASE} driver.suspend; bus.ahb(0, 'hffc); ${LINGER} driver.send('h7a);`,
  },
  {
    bug: 'recovery resets a flash whose erase is suspended',
    rules: ['reset-while-busy', 'tRST_E'],
    module: 'qspi_recovery',
    edits: [["8'h35, 8'h84", "8'h35, 8'h04"]],
    scenario: READ_ID,
    flash: { start: 'suspended', busyScale: 0.001 },
    clkMhz: 10,
    recovers: true,
  },
  {
    bug: 'recovery relies on the reset to wake the flash, which GD25B32C does not do',
    rules: ['powered-down'],
    module: 'qspi_recovery',
    edits: [['IDENTIFY: maker <= answer;', 'QPI_LEAVE_F5: step <= ENABLE_RESET;']],
    scenario: READ_ID,
    flash: { part: 'GD25B32C', start: 'powered-down' },
    clkMhz: 10,
    recovers: true,
  },
  {
    bug: 'the waits of recovery are a tenth of what they should be',
    rules: ['tRES1', 'tRST'],
    module: 'qspi_controller',
    edits: [['50 * CLK_MHZ', '5 * CLK_MHZ']],
    scenario: READ_ID,
    clkMhz: 10,
    recovers: true,
  },
];
