// Answers each request on a valid/ready port with a word from a 03h read of its own, at half the rate of clk.
`timescale 1ns / 1ps

module flash_reader (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        valid,
  input  wire [23:0] addr,
  output reg         ready,
  output wire [31:0] rdata,
  output reg         cs_n,
  output reg         sclk,
  output wire        mosi,
  input  wire        miso
);
  reg [31:0] command, word;
  reg [6:0] bits;

  assign mosi  = command[31];
  assign rdata = {word[7:0], word[15:8], word[23:16], word[31:24]};

  always @(posedge clk)
    if (!rst_n) {cs_n, sclk, ready, command} <= {1'b1, 34'b0};
    else if (cs_n) begin
      ready <= 0;
      if (valid && !ready) {cs_n, command, bits} <= {1'b0, 8'h03, addr, 7'd0};
    end else if (bits == 64) {cs_n, ready} <= 2'b11;
    else begin
      sclk <= !sclk;
      if (sclk) {command, bits} <= {command << 1, bits + 7'd1};
      else word <= {word[30:0], miso};
    end
endmodule
