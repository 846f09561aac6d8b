// One read, seen by flashes whose CS# or SCLK is made in different ways.
`timescale 1ns / 1ps

module pulses;
  reg clk = 0, active = 0, sclk = 0, early = 0, late = 0;
  reg [7:0] count = 0;
  reg [31:0] shift = 32'h03000000;
  initial forever #20 clk = !clk;
  initial #5000 $finish;

  always @(posedge clk) begin
    count <= count + 1;
    active <= count >= 4 && count < 88;
    sclk <= count >= 6 && count < 86 && !sclk;
    if (sclk) shift <= shift << 1;
  end
  always @(negedge clk) early <= count == 40;
  always @(early) late <= early;

  // A default, and then the value.
  reg cs_blocking = 1, cs_clocked = 1, sclk_blocking = 0;
  always @(count, active) begin
    cs_blocking = 1;
    if (active) cs_blocking = 0;
  end
  always @(posedge clk) begin
    cs_clocked <= 1;
    if (count >= 4 && count < 88) cs_clocked <= 0;
  end
  always @(clk, sclk) begin
    sclk_blocking = 0;
    if (sclk) sclk_blocking = 1;
  end

  pulses_seat blocking (cs_blocking, sclk, shift[31]);
  pulses_seat clocked (cs_clocked, sclk, shift[31]);
  pulses_seat clock (!active, sclk_blocking, shift[31]);
  pulses_seat cs_race (!active | (early ^ late), sclk, shift[31]);
  pulses_seat clock_race (!active, sclk ^ early ^ late, shift[31]);
  pulses_seat clean (!active, sclk, shift[31]);
  pulses_seat unreached (1'b1, sclk, shift[31]);
endmodule
