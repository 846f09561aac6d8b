// A first-word-fall-through queue of 32-bit words. The user never pushes when it is full nor pops when it is empty.
`timescale 1ns / 1ps
`default_nettype none

module qspi_fifo #(
  parameter WORDS = 8  // a power of two, 2 or more
) (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        clear,
  input  wire        push,
  input  wire [31:0] push_word,
  input  wire        pop,
  output wire [31:0] head,
  output wire        empty,
  output wire [ 1:0] room       // free words, counted no higher than 2
);
  localparam BITS = $clog2(WORDS);
  localparam [BITS:0] ONE = 1;

  reg  [  31:0] words[0:WORDS-1];
  reg  [BITS:0] written, taken;
  wire [BITS:0] level = written - taken;

  assign head  = words[taken[BITS-1:0]];
  assign empty = level == 0;
  assign room  = level[BITS] ? 2'd0 : &level[BITS-1:0] ? 2'd1 : 2'd2;

  always @(posedge clk) if (push) words[written[BITS-1:0]] <= push_word;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      written <= 0;
      taken   <= 0;
    end else if (clear) begin
      written <= 0;
      taken   <= 0;
    end else begin
      if (push) written <= written + ONE;
      if (pop) taken <= taken + ONE;
    end
endmodule

`default_nettype wire
