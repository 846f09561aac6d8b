// Reads for ever through examples/attach/flash_reader.v, from our module or, with ATTACH, from a flash that Python attaches.
`timescale 1ns / 1ps

module attach_bench;
  reg clk = 0, rst_n = 0;
  reg [23:0] addr = 0;
  wire cs_n, sclk, mosi, ready;
  wire [31:0] rdata;
  wire unused = ^{rdata, mosi, cs_n, sclk};

`ifdef ATTACH
  reg miso = 0;
`else
  wire miso, unused_wp, unused_hold;
  qspi_cosim_flash #(.PULLUP(4'b1100)) flash (
    .cs_n, .sclk, .reset_n(1'b1), .io0(mosi), .io1(miso), .io2(unused_wp), .io3(unused_hold)
  );
`endif

  flash_reader dut (.clk, .rst_n, .valid(1'b1), .addr, .ready, .rdata, .cs_n, .sclk, .mosi, .miso);

  always #10 clk <= !clk;
  always @(posedge clk) if (ready) addr <= addr + 4;
  initial #100 rst_n = 1;
endmodule
