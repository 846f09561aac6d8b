// A flash connected by position, for the cocotb test to wiggle.
`timescale 1ns / 1ps

module pins_top (input wire cs_n, input wire sclk, input wire mosi, output wire miso);
  /* verilator lint_off UNUSEDSIGNAL */
  wire [3:0] lanes;
  /* verilator lint_on UNUSEDSIGNAL */
  assign miso = lanes[1];

  qspi_cosim_flash_split #("GD25Q127C", 4'b1100) flash (cs_n, sclk, 1'b1, {3'b000, mosi}, 4'b0001, lanes);
endmodule
