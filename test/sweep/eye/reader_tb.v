// Two frames of `reader`. +tap=N sets its sample point, and +judge=N who checks its data: 0 nobody, 1 the bench,
// 2 expect_read, 3 the bench, by trying until the data is right. With SDF defined, `reader` is a netlist.
`timescale 1ns / 1ps

module reader_tb #(
  parameter STYLE   = 0,
  parameter MODE3   = 0,
  parameter DTR     = 0,
  parameter EARLY   = 0,
  parameter HALF_PS = 5000
);
  localparam [15:0] WORD = 16'ha569;

  reg         clk = 0, rst_n = 0;
  reg  [ 1:0] tap;
  wire        cs_n, sclk, mosi, miso;
  wire [15:0] word;
  wire        wp_n = 1, hold_n = 1;
  integer     judge;

`ifdef SDF
  reader dut (.clk(clk), .rst_n(rst_n), .tap(tap), .cs_n(cs_n), .sclk(sclk), .mosi(mosi), .miso(miso), .word(word));
  initial $sdf_annotate(`SDF, dut);
`else
  reader #(.STYLE(STYLE), .MODE3(MODE3), .DTR(DTR), .EARLY(EARLY)) dut (
    .clk(clk), .rst_n(rst_n), .tap(tap), .cs_n(cs_n), .sclk(sclk), .mosi(mosi), .miso(miso), .word(word)
  );
`endif

  qspi_cosim_flash #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .io0(mosi), .io1(miso), .io2(wp_n), .io3(hold_n)
  );

  always #(HALF_PS / 1000.0) clk <= !clk;

  initial begin
    if (!$value$plusargs("tap=%d", tap)) tap = 1;
    if (!$value$plusargs("judge=%d", judge)) judge = 1;
    flash.write_byte('h5a3c90, WORD[15:8]);
    flash.write_byte('h5a3c91, WORD[7:0]);
    #101 rst_n = 1;
    repeat (2) begin
      @(posedge cs_n) #1;
      while (judge == 3 && word !== WORD) @(posedge cs_n) #1;
      if (judge == 1 && word !== WORD) $fatal(1, "read %h", word);
      if (judge == 2) flash.expect_read('h5a3c90, {word[7:0], word[15:8]}, 2);
    end
    $finish;
  end
endmodule
