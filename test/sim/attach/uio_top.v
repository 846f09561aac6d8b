// Pins that a test drives, behind vectors as Tiny Tapeout has them, and on pads.
`timescale 1ns / 1ps

module uio_top (
  input  wire [7:0] level,
  input  wire [7:0] enable,
  output wire [7:0] uio_out,
  output wire [7:0] uio_oe,
  input  wire [7:0] uio_in,
  output wire [7:0] seen,
  inout  wire [3:0] pads
);
  assign {uio_out, uio_oe, seen} = {level, enable, uio_in};
  assign pads[0] = enable[1] ? level[1] : 1'bz;
  assign pads[1] = enable[2] ? level[2] : 1'bz;
  assign pads[2] = enable[4] ? level[4] : 1'bz;
  assign pads[3] = enable[5] ? level[5] : 1'bz;
endmodule
