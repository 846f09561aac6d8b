// A flash with bidirectional pins, answered and checked by qspi-cosim. Tie reset_n high where it is unused.
// Only qspi_cosim_flash_split shows contention and floating pins in a simulator with two states.
// A build may name this file although our flags have given it already.
`ifndef QSPI_COSIM_FLASH_V
`define QSPI_COSIM_FLASH_V
`ifdef __ICARUS__
`timescale 1ps / 1ps
`define QSPI_COSIM_BACK_DOOR $qspi_cosim_back_door
`else
`begin_keywords "1800-2012"
`define QSPI_COSIM_BACK_DOOR shim.back_door
`endif
`ifndef VERILATOR
`undef QSPI_COSIM_PORTABLE
`define QSPI_COSIM_PORTABLE
`endif
`ifdef QSPI_COSIM_PORTABLE
`define QSPI_COSIM_TEXT [8*512-1:0]
`else
`define QSPI_COSIM_TEXT string
`endif

module qspi_cosim_flash #(
  parameter PART = "",
  // As --image, which overrides it.
  parameter IMAGE = "",
  // The lanes that have a pull-up on the board.
  parameter [3:0] PULLUP = 4'b0000,
  // Set by --replace alone.
  parameter ADAPTED = ""
) (
  input wire cs_n,
  input wire sclk,
`ifndef __ICARUS__
  input tri1 reset_n,
`else
  input wire reset_n,
`endif
  inout wire io0,
  inout wire io1,
  inout wire io2,
  inout wire io3
);
`ifndef __ICARUS__
  timeunit 1ps;
  timeprecision 1ps;

  wire [3:0] flash_oe, flash_out;

  assign io0 = flash_oe[0] ? flash_out[0] : 1'bz;
  assign io1 = flash_oe[1] ? flash_out[1] : 1'bz;
  assign io2 = flash_oe[2] ? flash_out[2] : 1'bz;
  assign io3 = flash_oe[3] ? flash_out[3] : 1'bz;

`ifdef QSPI_COSIM_PORTABLE
  localparam [3:0] PULLED = PULLUP;
  wire [3:0] pad = {io3, io2, io1, io0};
  logic [3:0] level, opposed;

  // While the flash drives a lane, the host's drive shows only where the pad differs from the flash's output.
  always_comb
    for (int lane = 0; lane < 4; lane++) begin
      opposed[lane] = flash_oe[lane] && pad[lane] !== flash_out[lane];
      level[lane] = flash_oe[lane] ? opposed[lane] && !flash_out[lane] : pad[lane];
    end

  qspi_cosim_pins #(.PART(PART), .IMAGE(IMAGE), .ADAPTED(ADAPTED)) shim (
    .cs_n, .sclk, .reset_n, .level, .floating(flash_oe & ~opposed), .driven(opposed), .seen(4'b0), .flash_oe, .flash_out
  );
`else
  // With two states an undriven pin reads 0, which here would be WP# and HOLD#.
  localparam [3:0] PULLED = PULLUP | 4'b1100;

  // Drivers are resolved by OR, so masking the flash's own ones leaves the host's. The host is known to drive a low
  // IO3, and a one on a lane that the flash holds low.
  qspi_cosim_pins #(.PART(PART), .IMAGE(IMAGE), .ADAPTED(ADAPTED)) shim (
    .cs_n, .sclk, .reset_n, .level({io3, io2, io1, io0} & ~flash_out), .floating(4'b0),
    .driven({!io3 && !flash_oe[3], 3'b0} | {io3, io2, io1, io0} & ~flash_out & flash_oe),
    .seen(4'b0), .flash_oe, .flash_out
  );
`endif

  if (PULLED[0]) begin : resistor0 pullup (io0); end
  if (PULLED[1]) begin : resistor1 pullup (io1); end
  if (PULLED[2]) begin : resistor2 pullup (io2); end
  if (PULLED[3]) begin : resistor3 pullup (io3); end
`else
  // tb/shim/vpi_pads.c writes these, and says why there are two strengths.
  reg pull_0 = 1'bz, pull_1 = 1'bz, pull_2 = 1'bz, pull_3 = 1'bz;
  reg strong_0 = 1'bz, strong_1 = 1'bz, strong_2 = 1'bz, strong_3 = 1'bz;

  assign (pull0, pull1) io0 = pull_0, io1 = pull_1, io2 = pull_2, io3 = pull_3;
  assign io0 = strong_0, io1 = strong_1, io2 = strong_2, io3 = strong_3;

  generate
    if (PULLUP[0]) pullup (weak1) (io0);
    if (PULLUP[1]) pullup (weak1) (io1);
    if (PULLUP[2]) pullup (weak1) (io2);
    if (PULLUP[3]) pullup (weak1) (io3);
  endgenerate

  initial $qspi_cosim_flash(PART, IMAGE, ADAPTED, 3, cs_n, sclk, reset_n, io0, pull_0, strong_0,
                            io1, pull_1, strong_1, io2, pull_2, strong_2, io3, pull_3, strong_3);
`endif

  // The back door, which moves no pin and takes no time.
  /* verilator lint_off UNUSED */
  /* verilator lint_off BLKSEQ */
  /* verilator lint_off VARHIDDEN */
  function [7:0] read_byte(input [31:0] address);
    integer reply;
    begin
      reply = `QSPI_COSIM_BACK_DOOR("read", address, 1, "");
      read_byte = reply[7:0];
    end
  endfunction
  task get_status(output [23:0] status);
    integer reply;
    begin
      reply = `QSPI_COSIM_BACK_DOOR("get_status", 0, 0, "");
      status = reply[23:0];
    end
  endtask
  task request(input `QSPI_COSIM_TEXT method, input [31:0] first, input [31:0] second, input `QSPI_COSIM_TEXT text);
    integer reply;
    reply = `QSPI_COSIM_BACK_DOOR(method, first, second, text);
  endtask
  task write_byte(input [31:0] address, input [7:0] data); request("write_byte", address, {24'b0, data}, ""); endtask
  task erase(input [31:0] address, input [31:0] length); request("erase", address, length, ""); endtask
  task load(input `QSPI_COSIM_TEXT image); request("load", 0, 0, image); endtask
  task set_status(input [23:0] status); request("set_status", {8'b0, status}, 0, ""); endtask
  task inject(input `QSPI_COSIM_TEXT fault); request("inject", 0, 0, fault); endtask
  task power_cycle(input settled); request("power_cycle", {31'b0, settled}, 0, ""); endtask
  // The controller returned `data` for `bytes` bytes of the flash from `address`, the first in the lowest bits.
  task expect_read(input [31:0] address, input [255:0] data, input [31:0] bytes);
    reg [8*512-1:0] digits;
    begin
      $sformat(digits, "%b", data);
      request("expect_read", address, bytes, digits);
    end
  endtask
  /* verilator lint_on VARHIDDEN */
  /* verilator lint_on BLKSEQ */
  /* verilator lint_on UNUSED */

  // Names the part in a waveform, for `qspi-cosim check`.
  /* verilator lint_off WIDTH */
  /* verilator lint_off UNUSED */
  wire [8*32-1:0] part_name = PART;
  /* verilator lint_on UNUSED */
  /* verilator lint_on WIDTH */
endmodule

`undef QSPI_COSIM_BACK_DOOR
`undef QSPI_COSIM_TEXT
`ifdef __ICARUS__
`resetall
`else
`end_keywords
`endif

// expect_read takes data and an address of any width.
`ifdef VERILATOR
`verilator_config
lint_off -rule WIDTH -file "*" -match "*'expect_read' expects*"
`verilog
`endif
`endif
