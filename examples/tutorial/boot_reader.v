// Fetches the first four words of an SPI flash, each with a 03h read of its own, at half the rate of clk.
`timescale 1ns / 1ps

module boot_reader (
  input  wire        clk,
  input  wire        rst_n,
  output reg         cs_n,
  output reg         sclk,
  output wire        mosi,
  input  wire        miso,
  output reg  [31:0] word,
  output reg         valid
);
  localparam GAP = 1;  // cycles of clk between two reads

  reg [31:0] command;
  reg [23:0] address;
  reg [ 6:0] bits;
  reg [ 3:0] pause;

  assign mosi = command[31];

  always @(posedge clk)
    if (!rst_n) {cs_n, sclk, valid, command, address, pause} <= {1'b1, 62'b0};
    else if (cs_n) begin
      valid <= 0;
      if (pause > 1) pause <= pause - 1;
      else if (address < 16) {cs_n, command, bits} <= {1'b0, 8'h03, address, 7'd0};
    end else if (bits == 64) begin
      {cs_n, valid} <= 2'b11;
      pause         <= GAP;
      address       <= address + 4;
    end else begin
      sclk <= !sclk;
      if (sclk) {command, bits} <= {command << 1, bits + 7'd1};
      else word <= {word[30:0], miso};
    end
endmodule
