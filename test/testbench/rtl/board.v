// Hands the test's own pin wiggling to flashes that are wired in every way that `pins` has. Bit n of `select`
// selects flash n.
`timescale 1ns / 1ps

module board (
  input  wire [6:0] select,
  input  wire       clock,
  input  wire [3:0] out, enable,
  output reg  [3:0] seen,

  output wire [5:0] cs_n,
  output wire       sclk,
  // 0 and 1 share split lanes, whose enables are active low
  output wire [3:0] io_out, io_oe_n,
  input  wire [3:0] io_in,
  // 2: a vector of pads
  inout  wire [3:0] io,
  // 3: pads of one bit
  inout  wire       d0, d1, d2, d3,
  // 4: MOSI, and MISO among other inputs
  output wire       mosi,
  input  wire [7:0] gpio,
  output wire [7:0] gpio_seen,
  // 5: two lanes, whose direction is a mode
  output wire [1:0] mode,
  input  wire [1:0] pair
);
  wire [3:0] inner;

  assign {cs_n, sclk, io_out, io_oe_n, mosi, gpio_seen, mode} = {~select[5:0], clock, out, ~enable, out[0], gpio, enable[1:0]};
  assign d0 = enable[0] ? out[0] : 1'bz;
  assign d1 = enable[1] ? out[1] : 1'bz;
  assign d2 = enable[2] ? out[2] : 1'bz;
  assign d3 = enable[3] ? out[3] : 1'bz;
  for (genvar lane = 0; lane < 4; lane = lane + 1) begin : lanes
    assign io[lane] = enable[lane] ? out[lane] : 1'bz;
  end

  // 6: a flash that the design holds itself
  qspi_cosim_flash_split #(.PART("GD25LB16E")) own (
    .cs_n(!select[6]), .sclk, .reset_n(1'b1), .host_out(out), .host_oe(enable), .host_in(inner)
  );

  always @*
    seen = select[2] ? io : select[3] ? {d3, d2, d1, d0} : select[4] ? {2'b0, gpio[5], 1'b0}
         : select[5] ? {2'b0, pair} : select[6] ? inner : io_in;
endmodule
