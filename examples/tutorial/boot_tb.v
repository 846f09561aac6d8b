`timescale 1ns / 1ps

module boot_tb;
  reg clk = 0, rst_n = 0;
  reg [23:0] addr = 0;
  reg [127:0] text;
  wire cs_n, sclk, mosi, miso, ready;
  wire [31:0] rdata;

  boot_reader reader (clk, rst_n, cs_n, sclk, mosi, miso, addr < 16, ready, addr, rdata);
  spiflash #(.FILE("firmware.hex")) flash (.csb(cs_n), .clk(sclk), .mosi(mosi), .miso(miso));

  always #5 clk <= !clk;

  always @(posedge clk)
    if (ready) begin
      text <= {text[95:0], rdata[7:0], rdata[15:8], rdata[23:16], rdata[31:24]};
      addr <= addr + 4;
    end

  initial begin
    #100 rst_n = 1;
    #6000 $display("read: %s", text);
    if (text !== "Hello from flash") $fatal(1, "wrong data");
    $finish;
  end
endmodule
