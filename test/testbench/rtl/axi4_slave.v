// AXI4, 32 bits wide. It works out the address of each beat from AxSIZE and AxBURST, and gives only the bytes of that
// beat. At 7D0h it forgets RLAST. `fault` says that the master broke the protocol; `seen` has a bit each for an INCR
// burst, a WRAP burst, a response that was held back, and data that came late.
`timescale 1ns / 1ps

module axi4_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  output reg  [3:0]  seen = 0,
  input  wire        full_awvalid, full_wvalid, full_wlast, full_bready, full_arvalid, full_rready,
  input  wire [12:0] full_awaddr, full_araddr,
  input  wire [7:0]  full_awlen, full_arlen,
  input  wire [2:0]  full_awsize, full_arsize,
  input  wire [1:0]  full_awburst, full_arburst,
  input  wire [31:0] full_wdata,
  input  wire [3:0]  full_wstrb,
  output reg  [31:0] full_rdata = 0,
  output reg  [1:0]  full_bresp = 0,
  output reg  [1:0]  full_rresp = 0,
  output wire        full_awready, full_wready, full_arready,
  output reg         full_bvalid = 0,
  output reg         full_rvalid = 0,
  output reg         full_rlast = 0
);
  localparam [1:0] INCR = 1, WRAP = 2;

  wire [25:0] aw = {full_awaddr, full_awlen, full_awsize, full_awburst};
  wire [25:0] ar = {full_araddr, full_arlen, full_arsize, full_arburst};
  reg [26:0] aw_held = 0, ar_held = 0;
  reg [37:0] w_held = 0;
  reg reading = 0, writing = 0, failed = 0;
  reg [12:0] address = 0;
  reg [7:0] length = 0, beat = 0;
  reg [2:0] size = 0;
  reg [1:0] kind = 0;
  wire ready, error;
  wire [31:0] rdata;

  wire [12:0] step = 13'd1 << size;
  wire [12:0] span = ({5'd0, length} + 13'd1) << size;
  wire [12:0] next = kind == WRAP ? address & ~(span - 1) | (address + step) & (span - 1) : address + step;
  wire [3:0] lanes = (size == 0 ? 4'b0001 : size == 1 ? 4'b0011 : 4'b1111) << address[1:0];
  wire [31:0] mask = {{8{lanes[3]}}, {8{lanes[2]}}, {8{lanes[1]}}, {8{lanes[0]}}};
  wire last = beat == length;
  wire legal = size <= 2 && (address & (step - 1)) == 0
    && (kind == INCR ? last || next[12] == address[12] : kind == WRAP && (length == 1 || length == 3 || length == 7 || length == 15));

  slave_core core (
    .clk, .waits, .request(reading ? !full_rvalid || full_rready : writing && full_wvalid), .write(writing),
    .address(address[11:0]), .strobes(full_wstrb), .wdata(full_wdata), .ready, .error, .rdata
  );

  assign full_arready = !reading && !writing;
  assign full_awready = full_arready && !full_arvalid && !full_bvalid;
  assign full_wready = writing && ready;

  always @(posedge clk) begin
    if (full_arvalid && full_arready) {reading, beat, address, length, size, kind} <= {1'b1, 8'd0, ar};
    if (full_awvalid && full_awready) {writing, failed, beat, address, length, size, kind} <= {2'b10, 8'd0, aw};
    if (full_bready) full_bvalid <= 0;
    if (full_rready) full_rvalid <= 0;
    if (ready) begin
      {address, beat, failed} <= {next, beat + 8'd1, failed || error};
      if (last) {reading, writing} <= 0;
      if (reading) {full_rvalid, full_rlast, full_rresp, full_rdata} <= {1'b1, last && address != 'h7d0, error, error, rdata & mask};
      if (writing && last) {full_bvalid, full_bresp} <= {1'b1, failed || error, 1'b0};
      if (!legal || writing && (full_wlast != last || (full_wstrb & ~lanes) != 0)) fault <= 1;
    end

    aw_held <= {full_awvalid && !full_awready, aw};
    w_held <= {full_wvalid && !full_wready, full_wdata, full_wstrb, full_wlast};
    ar_held <= {full_arvalid && !full_arready, ar};
    if (aw_held[26] && aw_held != {full_awvalid, aw}) fault <= 1;
    if (w_held[37] && w_held != {full_wvalid, full_wdata, full_wstrb, full_wlast}) fault <= 1;
    if (ar_held[26] && ar_held != {full_arvalid, ar}) fault <= 1;
    seen <= seen | {writing && beat != 0 && !full_wvalid, full_rvalid && !full_rready, kind == WRAP, kind == INCR && length != 0};
  end
endmodule
