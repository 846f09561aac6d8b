// A GD25 flash with bidirectional pins, answered and checked by qspi-cosim. Tie reset_n high where it is unused.
// Only qspi_cosim_flash_split shows contention and floating pins in a simulator with two states.
`ifdef VERILATOR
`begin_keywords "1800-2012"
`else
`timescale 1ps / 1ps
`endif

module qspi_cosim_flash #(
  parameter PART = ""
) (
  input wire cs_n,
  input wire sclk,
`ifdef VERILATOR
  input tri1 reset_n,
`else
  input wire reset_n,
`endif
  inout wire io0,
  inout wire io1,
  inout wire io2,
  inout wire io3
);
`ifdef VERILATOR
  timeunit 1ps;
  timeprecision 1ps;

  wire [3:0] flash_oe, flash_out;

  assign io0 = flash_oe[0] ? flash_out[0] : 1'bz;
  assign io1 = flash_oe[1] ? flash_out[1] : 1'bz;
  assign io2 = flash_oe[2] ? flash_out[2] : 1'bz;
  assign io3 = flash_oe[3] ? flash_out[3] : 1'bz;

  // With two states an undriven pin reads 0, which here would be WP# and HOLD#.
  pullup (io2);
  pullup (io3);

  // Drivers are resolved by OR, so masking the flash's own ones leaves the host's. A low IO3 is driven so.
  qspi_cosim_pins #(.PART(PART), .SPLIT(0)) shim (
    .cs_n, .sclk, .reset_n, .level({io3, io2, io1, io0} & ~flash_out), .floating(4'b0),
    .driven({!io3 && !flash_oe[3], 3'b0}), .flash_oe, .flash_out
  );
`else
  // tb/shim/vpi_pads.c writes these, and says why there are two strengths.
  reg pull_0 = 1'bz, pull_1 = 1'bz, pull_2 = 1'bz, pull_3 = 1'bz;
  reg strong_0 = 1'bz, strong_1 = 1'bz, strong_2 = 1'bz, strong_3 = 1'bz;

  assign (pull0, pull1) io0 = pull_0, io1 = pull_1, io2 = pull_2, io3 = pull_3;
  assign io0 = strong_0, io1 = strong_1, io2 = strong_2, io3 = strong_3;

  initial $qspi_cosim_flash(PART, cs_n, sclk, reset_n, io0, pull_0, strong_0, io1, pull_1, strong_1,
                            io2, pull_2, strong_2, io3, pull_3, strong_3);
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
