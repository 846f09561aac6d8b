// AHB-Lite, with the two-cycle error response. `fault` says that the master broke the protocol; `seen` has a bit
// each for an incrementing burst, a wrapping one, BUSY, and a transfer to another slave.
`timescale 1ns / 1ps

module ahb_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  output reg  [3:0]  seen = 0,
  input  wire        HSEL, HWRITE, HREADY,
  input  wire [11:0] HADDR,
  input  wire [1:0]  HTRANS,
  input  wire [2:0]  HSIZE, HBURST,
  input  wire [31:0] HWDATA,
  output wire [31:0] HRDATA,
  output wire        HREADYOUT, HRESP
);
  wire [52:0] payload = {HBURST, HTRANS, HWRITE, HADDR, HSIZE, HWDATA};
  reg [52:0] held = 0;
  reg active = 0, write = 0, failing = 0, stalled = 0;
  reg [11:0] address = 0;
  reg [3:0] strobes = 0;
  wire ready, error;

  // The burst under way: its controls, the address of its next beat, and how many beats it must still have.
  reg [6:0] controls = 0;
  reg [11:0] expected = 0, left = 0;
  wire [11:0] beats = HBURST[2:1] == 0 ? 1 : 12'd2 << HBURST[2:1];
  wire [11:0] step = 12'd1 << HSIZE, span = beats << HSIZE;
  wire wraps = HBURST != 0 && !HBURST[0];
  wire goes_on = HADDR == expected && controls == {HWRITE, HSIZE, HBURST} && (left != 0 || HBURST == 1)
    && (wraps || HADDR[9:0] != 0);

  slave_core core (
    .clk, .waits, .request(active && !failing), .write, .address, .strobes, .wdata(HWDATA), .ready, .error, .rdata(HRDATA)
  );

  assign HREADYOUT = !active || failing || ready && !error;
  assign HRESP = failing || ready && error;

  always @(posedge clk) begin
    failing <= ready && error;
    if (HREADY) begin
      if (HTRANS[0] ? !HSEL || !goes_on : left != 0) fault <= 1;
      if (HTRANS[1]) begin
        controls <= {HWRITE, HSIZE, HBURST};
        expected <= wraps ? HADDR & ~(span - 1) | (HADDR + step) & (span - 1) : HADDR + step;
        left <= HTRANS[0] && HBURST != 1 ? left - 1 : beats - 1;
      end
      seen <= seen | {HTRANS == 2 && !HSEL, HTRANS == 1, HTRANS == 3 && wraps, HTRANS == 3 && !wraps};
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
