// A flash for a host whose pads are not in the simulation, answered and checked by qspi-cosim.
// The three buses are IO3 to IO0 as the host sees them. Tie reset_n high where it is unused.
// A build may name this file although our flags have given it already.
`ifndef QSPI_COSIM_FLASH_SPLIT_V
`define QSPI_COSIM_FLASH_SPLIT_V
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

module qspi_cosim_flash_split #(
  parameter PART = "",
  // The lanes that have a pull-up on the board: undriven, they read 1 and do not float.
  parameter [3:0] PULLUP = 4'b0000,
  // As --image, which overrides it.
  parameter IMAGE = ""
) (
  input  wire       cs_n,
  input  wire       sclk,
`ifndef __ICARUS__
  input  tri1       reset_n,
`else
  input  wire       reset_n,
`endif
  input  wire [3:0] host_out,
  input  wire [3:0] host_oe,
  output wire [3:0] host_in
);
`ifndef __ICARUS__
  timeunit 1ps;
  timeprecision 1ps;

  wire [3:0] flash_oe, flash_out;
  wire [3:0] level = host_oe & host_out | ~host_oe & PULLUP;

  // In contention the host wins, so that it does not read the flash's data.
  wire [3:0] pad = flash_oe & ~host_oe & flash_out | ~(flash_oe & ~host_oe) & level;

`ifdef QSPI_COSIM_PORTABLE
  wire [3:0] undecided = flash_oe & host_oe & (flash_out ^ host_out) | ~flash_oe & ~host_oe & ~PULLUP;
  assign host_in = pad ^ (undecided & 4'bx);
`else
  assign host_in = pad;
`endif

  qspi_cosim_pins #(.PART(PART), .IMAGE(IMAGE), .SHOWS(3'b011)) shim (
    .cs_n, .sclk, .reset_n, .level, .floating(~host_oe & ~PULLUP), .driven(host_oe), .seen(4'b0),
    .flash_oe, .flash_out
  );
`else
  reg  [3:0] flash_out = 4'bz;
  wire [3:0] level, pad;
  wire [7:0] host = {host_oe, level};

  bufif1 host_driver[3:0] (level, host_out, host_oe);
  bufif1 (pull0, pull1) resistor[3:0] (level, 4'b1111, PULLUP);
  nmos board[3:0] (pad, level, 4'b1111);
  assign pad = flash_out;
  assign host_in = pad;

  initial $qspi_cosim_flash_split(PART, IMAGE, "", 3, cs_n, sclk, reset_n, host, flash_out);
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
