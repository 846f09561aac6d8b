// APB4. `fault` says that the master broke the protocol.
`timescale 1ns / 1ps

module apb_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  input  wire        apb_psel, apb_penable, apb_pwrite,
  input  wire [11:0] apb_paddr,
  input  wire [31:0] apb_pwdata,
  input  wire [3:0]  apb_pstrb,
  output wire [31:0] apb_prdata,
  output wire        apb_pready, apb_pslverr
);
  wire [48:0] payload = {apb_pwrite, apb_paddr, apb_pwdata, apb_pstrb};
  reg [48:0] held = 0;
  reg under_way = 0;

  slave_core core (
    .clk, .waits, .request(apb_psel && apb_penable), .write(apb_pwrite), .address(apb_paddr), .strobes(apb_pstrb),
    .wdata(apb_pwdata), .ready(apb_pready), .error(apb_pslverr), .rdata(apb_prdata)
  );

  always @(posedge clk) begin
    held <= payload;
    under_way <= apb_psel && !apb_pready;
    if (apb_penable != under_way || under_way && (!apb_psel || payload != held)) fault <= 1;
    if (apb_psel && (apb_paddr[1:0] != 0 || !apb_pwrite && apb_pstrb != 0)) fault <= 1;
  end
endmodule
