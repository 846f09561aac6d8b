// A GD25 flash for a host whose pads are not in the simulation, answered and checked by qspi-cosim.
// The three buses are IO3 to IO0 as the host sees them. Tie reset_n high where it is unused.
`ifdef VERILATOR
`begin_keywords "1800-2012"
`else
`timescale 1ps / 1ps
`endif

module qspi_cosim_flash_split #(
  parameter PART = "",
  // The lanes that have a pull-up on the board: undriven, they read 1 and do not float.
  parameter [3:0] PULLUP = 4'b0000
) (
  input  wire       cs_n,
  input  wire       sclk,
`ifdef VERILATOR
  input  tri1       reset_n,
`else
  input  wire       reset_n,
`endif
  input  wire [3:0] host_out,
  input  wire [3:0] host_oe,
  output wire [3:0] host_in
);
`ifdef VERILATOR
  timeunit 1ps;
  timeprecision 1ps;

  wire [3:0] flash_oe, flash_out;
  wire [3:0] level = host_oe & host_out | ~host_oe & PULLUP;

  // In contention the host wins, so that it does not read the flash's data.
  assign host_in = flash_oe & ~host_oe & flash_out | ~(flash_oe & ~host_oe) & level;

  qspi_cosim_pins #(.PART(PART), .SPLIT(1)) shim (
    .cs_n, .sclk, .reset_n, .level, .floating(~host_oe & ~PULLUP), .driven(host_oe), .flash_oe, .flash_out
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

  initial $qspi_cosim_flash_split(PART, cs_n, sclk, reset_n, host, flash_out);
`endif

  // Names the part in a waveform, for `qspi-cosim check`.
  /* verilator lint_off WIDTH */
  /* verilator lint_off UNUSED */
  wire [8*32-1:0] part_name = PART;
  /* verilator lint_on UNUSED */
  /* verilator lint_on WIDTH */
endmodule

`ifdef VERILATOR
`end_keywords
`else
`resetall
`endif
