// One flash of pulses.v, whose answers nobody reads.
`timescale 1ns / 1ps

module pulses_seat (
  input wire cs_n,
  input wire sclk,
  input wire io0
);
  /* verilator lint_off PINCONNECTEMPTY */
  qspi_cosim_flash_split flash (.cs_n, .sclk, .reset_n(1'b1), .host_out({3'b110, io0}), .host_oe(4'b1101), .host_in());
  /* verilator lint_on PINCONNECTEMPTY */
endmodule
