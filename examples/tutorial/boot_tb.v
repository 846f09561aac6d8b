`timescale 1ns / 1ps

module boot_tb;
  reg clk = 0, rst_n = 0;
  reg [127:0] text;
  wire cs_n, sclk, mosi, miso, valid;
  wire [31:0] word;

  boot_reader reader (clk, rst_n, cs_n, sclk, mosi, miso, word, valid);
  spiflash #(.FILE("firmware.hex")) flash (.csb(cs_n), .clk(sclk), .mosi(mosi), .miso(miso));

  always #5 clk <= !clk;
  always @(posedge clk) if (valid) text <= {text[95:0], word};

  initial begin
    #100 rst_n = 1;
    #6000 $display("read: %s", text);
    if (text !== "Hello from flash") $fatal(1, "wrong data");
    $finish;
  end
endmodule
