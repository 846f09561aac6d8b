// The reference controller behind bidirectional pads: the design that is synthesised.
`timescale 1ns / 1ps

module chip (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        psel,
  input  wire        penable,
  input  wire        pwrite,
  input  wire [ 7:0] paddr,
  input  wire [31:0] pwdata,
  output wire [31:0] prdata,
  output wire        pready,
  output wire        pslverr,
  input  wire [24:0] haddr,
  input  wire [ 1:0] htrans,
  input  wire        hwrite,
  output wire [31:0] hrdata,
  output wire        hready,
  output wire        hresp,
  output wire        cs_n,
  output wire        sclk,
  output wire        reset_n,
  inout  wire [ 3:0] io
);
  wire [3:0] io_out, io_oe;

  qspi_controller #(.FIFO_WORDS(2), .RECOVER_AT_RESET(0)) controller (
    .clk(clk), .rst_n(rst_n),
    .apb_psel(psel), .apb_penable(penable), .apb_pwrite(pwrite), .apb_paddr(paddr), .apb_pwdata(pwdata),
    .apb_prdata(prdata), .apb_pready(pready), .apb_pslverr(pslverr),
    .xip_hsel(1'b1), .xip_haddr(haddr), .xip_htrans(htrans), .xip_hwrite(hwrite), .xip_hready(hready),
    .xip_hreadyout(hready), .xip_hresp(hresp), .xip_hrdata(hrdata),
    .qspi_cs_n(cs_n), .qspi_sclk(sclk), .qspi_reset_n(reset_n),
    .qspi_io_out(io_out), .qspi_io_oe(io_oe), .qspi_io_in(io)
  );

  assign io[0] = io_oe[0] ? io_out[0] : 1'bz;
  assign io[1] = io_oe[1] ? io_out[1] : 1'bz;
  assign io[2] = io_oe[2] ? io_out[2] : 1'bz;
  assign io[3] = io_oe[3] ? io_out[3] : 1'bz;
endmodule
