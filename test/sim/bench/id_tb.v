// Reads the ID twice, and then ends as its plusargs say.
`timescale 1ns / 1ps

module id_tb;
  reg        cs_n = 1, sclk = 0, mosi = 0;
  reg [23:0] id;
  reg [31:0] spins = 0;
  /* verilator lint_off UNUSEDSIGNAL */
  wire [3:0] lanes;
  /* verilator lint_on UNUSEDSIGNAL */

  qspi_cosim_flash_split #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .host_out({3'b110, mosi}), .host_oe(4'b1101), .host_in(lanes)
  );

  task read_id;
    integer clock;
    begin
      cs_n = 0;
      for (clock = 0; clock < 32; clock = clock + 1) begin
        mosi = clock < 8 && (8'h9f & (8'h80 >> clock)) != 0;
        #20 sclk = 1;
        id = {id[22:0], lanes[1]};
        #20 sclk = 0;
      end
      #20 cs_n = 1;
    end
  endtask

  initial begin
    #100;
    if (!$test$plusargs("silent")) begin
      read_id;
      if ($test$plusargs("short_gap")) #10; else #100;
      read_id;
      #100 $display("id %h", id);
    end
    if ($test$plusargs("warning")) $warning("only a warning");
    if ($test$plusargs("lookalike")) $display("ERROR: 0 of 3 checks failed");
    if ($test$plusargs("error")) $error("word %0d is wrong", 7);
    if ($test$plusargs("assert")) assert (id == 0);
    if ($test$plusargs("fatal")) $fatal(1, "giving up");
    if ($test$plusargs("stop")) $stop;
    if ($test$plusargs("chatter")) forever #1 $display("a line of chatter at %t", $time);
    if ($test$plusargs("hang")) forever #1000 spins = spins + 1;
    if ($test$plusargs("spin")) while ($test$plusargs("spin")) spins = spins + 1;
    $finish;
  end
endmodule
