// The flash's pins, for a C++ harness or a cocotb test to wiggle.
`timescale 1ns / 1ps

module pins_top (input wire cs_n, input wire sclk, input wire mosi, output wire miso);
  /* verilator lint_off UNUSEDSIGNAL */
  wire [3:0] lanes;
  /* verilator lint_on UNUSEDSIGNAL */
  assign miso = lanes[1];

  qspi_cosim_flash_split #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .host_out({3'b110, mosi}), .host_oe(4'b1101), .host_in(lanes)
  );
endmodule
