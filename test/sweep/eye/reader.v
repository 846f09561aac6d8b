// Reads two bytes from address 5A3C90h, again and again. It samples `tap` cycles of clk after a bit is launched.
`timescale 1ns / 1ps

module reader #(
  // 0: SCLK is clk / 2, from a register. 1: it is clk, inverted and gated. 2: it is clk, gated.
  parameter STYLE = 0,
  // With STYLE 0 only. DTR reads by 0Dh, and launches MOSI on the falling edge of clk.
  parameter MODE3 = 0,
  parameter DTR   = 0,
  // MISO goes through a flip-flop on the falling edge of clk, so it is sampled half a cycle sooner.
  parameter EARLY = 0
) (
  input  wire        clk,
  input  wire        rst_n,
  input  wire [ 1:0] tap,
  output reg         cs_n,
  output wire        sclk,
  output wire        mosi,
  input  wire        miso,
  output reg  [15:0] word
);
  localparam [31:0] COMMAND = {DTR != 0 ? 8'h0d : 8'h03, 24'h5a3c90};
  // In cycles of clk from the start of a frame: the first bit out, the first bit in, and the end of the last one.
  localparam [6:0] START = 2, BIT = STYLE == 0 && DTR == 0 ? 2 : 1;
  localparam [6:0] DATA = START + (DTR != 0 ? 7'd52 : 7'd32 * BIT), STOP = DATA + 7'd16 * BIT;

  wire      core = STYLE == 2 ? !clk : clk;
  reg [6:0] count;
  reg       phase, bit_out, late_out, early_in;

  wire [6:0] sent = count - START, got = count - DATA - {5'd0, tap};
  wire       running = count >= START && count < STOP;
  wire [4:0] index = DTR != 0 && sent >= 16 ? sent[4:0] - 5'd8 : STYLE == 0 ? sent[5:1] : sent[4:0];

  always @(posedge core) begin
    count    <= !rst_n || count == STOP + 7'd9 ? 7'd0 : count + 7'd1;
    cs_n     <= !rst_n || count == 0 || count > STOP + 7'd2;
    phase    <= !rst_n || !running ? MODE3 != 0 : STYLE != 0 || sent[0];
    bit_out  <= rst_n && running && COMMAND[~index];
    if (got < 7'd16 * BIT && (BIT == 1 || !got[0])) word <= {word[14:0], EARLY != 0 ? early_in : miso};
  end

  always @(negedge core) {late_out, early_in} <= {bit_out, miso};

  assign sclk = STYLE == 0 ? phase : phase && !core;
  assign mosi = DTR != 0 ? late_out : bit_out;
endmodule
