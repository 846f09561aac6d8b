// Reads the ID at the full rate of its clock, so SCLK has to come from a DDR output cell. All its outputs go through
// the cells, which take a cycle. In reset it reads straps from the data lanes.
`timescale 1ns / 1ps

module ddr_reader (
  input  wire        clk,
  input  wire        rst_n,
  output wire        cs_n,
  output wire        sck_en,
  output wire [3:0]  io_out,
  output wire [3:0]  io_oe,
  input  wire [3:0]  io_in,
  output reg  [3:0]  straps = 0,
  output reg  [23:0] id = 0,
  output wire        done
);
  localparam [7:0] READ_ID = 8'h9f;

  reg  [5:0] step = 0;
  wire [5:0] clock = step - 6'd4;

  assign cs_n = step < 3 || step > 36;
  assign sck_en = clock < 32;
  assign io_out = {3'b110, READ_ID[~clock[2:0]]};
  assign io_oe = rst_n ? 4'b1101 : 4'b0000;
  assign done = step == 40;

  always @(posedge clk) begin
    if (!rst_n) straps <= io_in;
    else if (!done) step <= step + 1;
    if (clock >= 9 && clock < 33) id <= {id[22:0], io_in[1]};
  end
endmodule
