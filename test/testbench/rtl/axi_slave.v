// AXI4-Lite, 64 bits wide. It takes the address of a write before or after its data, turn and turn about.
// `fault` says that the master broke the protocol.
`timescale 1ns / 1ps

module axi_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  input  wire        s_axi_awvalid, s_axi_wvalid, s_axi_bready, s_axi_arvalid, s_axi_rready,
  input  wire [11:0] s_axi_awaddr, s_axi_araddr,
  input  wire [63:0] s_axi_wdata,
  input  wire [7:0]  s_axi_wstrb,
  output reg  [63:0] s_axi_rdata = 0,
  output reg  [1:0]  s_axi_bresp = 0,
  output reg  [1:0]  s_axi_rresp = 0,
  output wire        s_axi_awready, s_axi_wready, s_axi_arready,
  output reg         s_axi_bvalid = 0,
  output reg         s_axi_rvalid = 0
);
  reg has_address = 0, has_data = 0, reading = 0, data_first = 0;
  reg [11:0] address = 0;
  reg [63:0] wdata = 0;
  reg [7:0] strobes = 0;
  reg [12:0] aw_held = 0, ar_held = 0;
  reg [72:0] w_held = 0;
  wire ready, error;
  wire [63:0] rdata;

  slave_core #(.BYTES(8)) core (
    .clk, .waits, .request(reading ? !s_axi_rvalid : has_address && has_data && !s_axi_bvalid), .write(!reading),
    .address, .strobes, .wdata, .ready, .error, .rdata
  );

  assign s_axi_awready = s_axi_awvalid && !has_address && (has_data || !data_first);
  assign s_axi_wready = s_axi_wvalid && !has_data && (has_address || data_first);
  assign s_axi_arready = !reading;

  always @(posedge clk) begin
    if (s_axi_awready) {has_address, address} <= {1'b1, s_axi_awaddr};
    if (s_axi_wready) {has_data, wdata, strobes} <= {1'b1, s_axi_wdata, s_axi_wstrb};
    if (s_axi_arvalid && s_axi_arready) {reading, address} <= {1'b1, s_axi_araddr};
    if (s_axi_bready) s_axi_bvalid <= 0;
    if (s_axi_rready) s_axi_rvalid <= 0;
    if (ready && reading) {reading, s_axi_rvalid, s_axi_rresp, s_axi_rdata} <= {2'b01, error, error, rdata};
    if (ready && !reading) {has_address, has_data, data_first, s_axi_bvalid, s_axi_bresp} <= {2'b00, !data_first, 1'b1, error, 1'b0};

    aw_held <= {s_axi_awvalid && !s_axi_awready, s_axi_awaddr};
    w_held <= {s_axi_wvalid && !s_axi_wready, s_axi_wdata, s_axi_wstrb};
    ar_held <= {s_axi_arvalid && !s_axi_arready, s_axi_araddr};
    if (aw_held[12] && aw_held != {s_axi_awvalid, s_axi_awaddr}) fault <= 1;
    if (w_held[72] && w_held != {s_axi_wvalid, s_axi_wdata, s_axi_wstrb}) fault <= 1;
    if (ar_held[12] && ar_held != {s_axi_arvalid, s_axi_araddr}) fault <= 1;
  end
endmodule
