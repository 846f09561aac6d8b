// The register map of qspi_controller (docs/controller.md), to include inside a module.
/* verilator lint_off UNUSEDPARAM */
localparam [7:0]
  CONFIG = 8'h00, TIMING = 8'h04, XIP = 8'h08, MODE = 8'h0c, ADDRESS = 8'h10,
  LENGTH = 8'h14, COMMAND = 8'h18, DATA = 8'h1c, STATUS = 8'h20, CONTROL = 8'h24;

// CONFIG
localparam [31:0] MODE3 = 1, WP = 2, RESET = 4, DIVIDER = 1 << 8, SAMPLE_DELAY = 1 << 16;
// TIMING
localparam [31:0] CS_SETUP = 1, CS_HOLD = 1 << 8, CS_HIGH = 1 << 16, XIP_IDLE = 1 << 24;
// The format of a frame. X112 is one lane for the opcode, one for the address and two for the data.
localparam [31:0]
  X112 = 32'h1000, X122 = 32'h1400, X114 = 32'h2000, X144 = 32'h2800, X444 = 32'h2a00, NO_OPCODE = 1 << 15,
  ADDRESS3 = 3 << 16, ADDRESS4 = 4 << 16, HAS_MODE = 1 << 19, DUMMY = 1 << 20;
// XIP
localparam [31:0] CONTINUOUS = 1 << 28, ENABLE = 1 << 29;
// COMMAND
localparam [31:0] WRITE = 1 << 28, WRITE_ENABLE = 1 << 29, POLL = 1 << 30, LOCK = 1 << 31;
// STATUS
localparam [31:0] BUSY = 1, RX_READY = 2, TX_READY = 4, RECOVERING = 8, NO_FLASH = 16, LOCKED = 32;
// CONTROL
localparam [31:0] ABORT = 1, RECOVER = 2;
/* verilator lint_on UNUSEDPARAM */
