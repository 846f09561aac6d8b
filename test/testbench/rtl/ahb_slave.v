// AHB-Lite, with the two-cycle error response. `fault` says that the master broke the protocol.
`timescale 1ns / 1ps

module ahb_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  input  wire        HSEL, HWRITE, HREADY,
  input  wire [11:0] HADDR,
  input  wire [1:0]  HTRANS,
  input  wire [2:0]  HSIZE,
  input  wire [31:0] HWDATA,
  output wire [31:0] HRDATA,
  output wire        HREADYOUT, HRESP
);
  wire [49:0] payload = {HTRANS, HWRITE, HADDR, HSIZE, HWDATA};
  reg [49:0] held = 0;
  reg active = 0, write = 0, failing = 0, stalled = 0;
  reg [11:0] address = 0;
  reg [3:0] strobes = 0;
  wire ready, error;

  slave_core core (
    .clk, .waits, .request(active && !failing), .write, .address, .strobes, .wdata(HWDATA), .ready, .error, .rdata(HRDATA)
  );

  assign HREADYOUT = !active || failing || ready && !error;
  assign HRESP = failing || ready && error;

  always @(posedge clk) begin
    failing <= ready && error;
    if (HREADY) begin
      active <= HSEL && HTRANS[1];
      write <= HWRITE;
      address <= HADDR;
      strobes <= (HSIZE == 0 ? 4'b0001 : HSIZE == 1 ? 4'b0011 : 4'b1111) << HADDR[1:0];
    end
    held <= payload;
    stalled <= !HREADYOUT;
    if (HSEL && HREADY != HREADYOUT || stalled && payload != held) fault <= 1;
  end
endmodule
