// What --watch puts into a bench's own model, and what --replace makes of one that has ports for each direction.
// Not for use on its own. The host_ buses are as in qspi_cosim_flash_split, but all are inputs.
// A build may name this file although our flags have given it already.
`ifndef QSPI_COSIM_TAP_V
`define QSPI_COSIM_TAP_V
`ifdef __ICARUS__
`timescale 1ps / 1ps
`else
`begin_keywords "1800-2012"
`endif

module qspi_cosim_tap #(
  parameter ADAPTED = "",
  // Another flash answers, on host_in.
  parameter [0:0] WATCH = 1'b0,
  // host_oe is the host's own. Otherwise it is all ones.
  parameter [0:0] ENABLES = 1'b0
) (
  input  wire       cs_n,
  input  wire       sclk,
  input  wire       reset_n,
  input  wire [3:0] host_out,
  input  wire [3:0] host_oe,
  input  wire [3:0] host_in,
  output wire [3:0] flash_io,
  output wire [3:0] flash_oe
);
  wire [3:0] driven = ENABLES ? host_oe : 4'b0;

`ifdef __ICARUS__
  localparam SHOWS = {WATCH, ENABLES, 1'b1};
  reg  [3:0] flash_out = 4'bz;
  wire [3:0] level;
  wire [11:0] host = {host_in, driven, level};

  nmos host_driver[3:0] (level, host_out, host_oe);
  assign flash_io = flash_out;
  assign flash_oe = {flash_out[3] !== 1'bz, flash_out[2] !== 1'bz, flash_out[1] !== 1'bz, flash_out[0] !== 1'bz};

  initial $qspi_cosim_flash_split("", "", ADAPTED, SHOWS, cs_n, sclk, reset_n, host, flash_out);
`else
  timeunit 1ps;
  timeprecision 1ps;

  qspi_cosim_pins #(.ADAPTED(ADAPTED), .SHOWS({WATCH, ENABLES, ENABLES && !WATCH})) shim (
    .cs_n, .sclk, .reset_n, .level(host_out & host_oe), .floating(~host_oe), .driven, .seen(host_in),
    .flash_oe, .flash_out(flash_io)
  );
`endif
endmodule

`ifdef __ICARUS__
`resetall
`else
`end_keywords
`endif
`endif
