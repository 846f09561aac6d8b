// Two flashes, each behind a reader with a port of its own: 32 bits wide at 0, and 128 bits wide at 2000_0000h.
// The bench moves its signals with blocking assignments in the time step of the clock's edge, which a careless monitor
// would see too soon. +SWAP swaps two bytes of the wide reader's second answer; +READS=N sets the length.
`timescale 1ns / 1ps

module bus_tb;
  /* verilator lint_off DECLFILENAME */
  reg         clk = 0;
  reg         valid = 0;
  reg  [31:0] address = 0;
  wire [ 1:0] ready;
  integer     reads, done;

  bus_tb_reader #(.BYTES(4)) narrow (.clk, .Mem_VALID_i(valid && !address[29]), .Mem_Addr_i(address), .mem_ready_o(ready[0]));
  bus_tb_reader #(.BYTES(16)) wide (.clk, .Mem_VALID_i(valid && address[29]), .Mem_Addr_i(address), .mem_ready_o(ready[1]));

  initial begin
    if (!$value$plusargs("READS=%d", reads)) reads = 4;
    #20 valid = 1;
    for (done = 0; done < reads; done = done + 1) begin
      address = 32'h30 * done + (done[0] ? 32'h2000_0000 : 0);
      wait (ready != 0);
      #20 address[23:16] = '1;
      wait (ready == 0);
    end
    $finish;
  end

  initial forever #10 clk = !clk;
endmodule

// One 03h frame for each request.
module bus_tb_reader #(
  parameter BYTES = 4
) (
  input  wire        clk,
  input  wire        Mem_VALID_i,
  input  wire [31:0] Mem_Addr_i,
  output reg         mem_ready_o = 0
);
  reg cs_n = 1, sclk = 0, swap = 0;
  reg [31:0] sent = 0;
  reg [8*BYTES-1:0] word = 0;
  integer clocks = 0, answers = 0;
  wire [3:0] in;
  wire [8*BYTES-1:0] MEM_RDATA_O = swap && answers == 2 ? {word[8*BYTES-1:16], word[7:0], word[15:8]} : word;
  wire unused = &{MEM_RDATA_O, in, Mem_Addr_i};

  initial swap = BYTES > 4 && $test$plusargs("SWAP") != 0;

  qspi_cosim_flash_split #(.PART("GD25Q127C")) flash (
    .cs_n, .sclk, .reset_n(1'b1), .host_out({3'b110, sent[31]}), .host_oe(4'b1101), .host_in(in)
  );

  always @(posedge clk) begin
    mem_ready_o <= 0;
    if (cs_n) begin
      if (Mem_VALID_i && !mem_ready_o) {cs_n, sent, clocks} <= {1'b0, 8'h03, Mem_Addr_i[23:0], 32'd0};
    end else if (sclk) {sclk, sent} <= {1'b0, sent << 1};
    else if (clocks == 32 + 8 * BYTES) {cs_n, mem_ready_o, answers} <= {2'b11, answers + 32'd1};
    else begin
      {sclk, clocks} <= {1'b1, clocks + 32'd1};
      if (clocks >= 32) word[(clocks-32)^7] <= in[1];
    end
  end
endmodule
