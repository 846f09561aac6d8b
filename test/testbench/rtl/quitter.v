// Gives up between two edges of any clock, long after the test last heard from it.
`timescale 1ns / 1ps

module quitter;
  initial #1234.5 $fatal(1, "the design gave up");
endmodule
