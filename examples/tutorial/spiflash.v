// The kind of flash model that many benches have: it answers 03h, and checks nothing.
`timescale 1ns / 1ps

module spiflash #(parameter FILE = "") (
  input  wire csb,
  input  wire clk,
  input  wire mosi,
  output reg  miso
);
  reg [7:0] memory[0:15];
  reg [6:0] position;  // of the next bit in `memory`
  integer   clocks = 0;

  initial $readmemh(FILE, memory);

  always @(posedge clk or posedge csb)
    if (csb) clocks <= 0;
    else begin
      clocks   <= clocks + 1;
      position <= clocks < 32 ? {position[5:3], mosi, 3'd0} : position + 1;
    end

  always @(negedge clk) miso <= memory[position[6:3]][~position[2:0]];
endmodule
