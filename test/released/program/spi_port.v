// An APB slave whose registers are the pins of an SPI port: {CS#, SCLK, MOSI}, the last byte in, and a scratch word.
`timescale 1ns / 1ps

module spi_port #(parameter LAST = 0) (
  input  wire        clk, psel, penable, pwrite,
  input  wire [ 7:0] address,
  input  wire [31:0] pwdata,
  output wire [31:0] prdata,
  output wire        pslverr,
  output reg         cs_n = 1,
  output reg         sclk = 0,
  output reg         mosi = 0,
  input  wire        miso
);
  reg [ 7:0] received = 0;
  reg [31:0] scratch = 0;

  assign prdata = address == 4 ? {24'b0, received} : scratch;
  assign pslverr = address > LAST;

  always @(posedge clk)
    if (psel && penable && pwrite) begin
      if (address == 0) {cs_n, sclk, mosi} <= pwdata[2:0];
      if (address == 0 && pwdata[1]) received <= {received[6:0], miso};
      if (address == 8) scratch <= pwdata;
    end
endmodule
