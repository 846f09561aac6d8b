// Gives a CPU words from an SPI flash, each with a 03h read of its own, at half the rate of clk.
`timescale 1ns / 1ps

module boot_reader (
  input  wire        clk,
  input  wire        rst_n,
  output reg         cs_n,
  output reg         sclk,
  output wire        mosi,
  input  wire        miso,
  input  wire        valid,
  output wire        ready,
  input  wire [23:0] addr,
  output wire [31:0] rdata
);
  localparam GAP = 1;  // cycles of clk between two reads

  reg [31:0] command, word;
  reg [ 6:0] bits;
  reg [ 3:0] pause;

  assign mosi  = command[31];
  assign ready = !cs_n && bits == 64;
  assign rdata = {word[7:0], word[15:8], word[23:16], word[31:24]};

  always @(posedge clk)
    if (!rst_n) {cs_n, sclk, command, pause} <= {1'b1, 37'b0};
    else if (cs_n) begin
      if (pause > 1) pause <= pause - 1;
      else if (valid) {cs_n, command, bits} <= {1'b0, 8'h03, addr, 7'd0};
    end else if (ready) begin
      cs_n  <= 1;
      pause <= GAP;
    end else begin
      sclk <= !sclk;
      if (sclk) {command, bits} <= {command << 1, bits + 7'd1};
      else word <= {word[30:0], miso};
    end
endmodule
