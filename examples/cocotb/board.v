// The reference controller with a flash on its pins. The cocotb tests drive the clock, the reset and both buses.
`timescale 1ns / 1ps

module board (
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
  output wire [31:0] hrdata,
  output wire        hready,
  output wire        hresp
);
  wire       cs_n, sclk, reset_n;
  wire [3:0] io_out, io_oe, io_in;

  qspi_controller #(.RECOVER_AT_RESET(0)) controller (
    .clk(clk), .rst_n(rst_n),
    .apb_psel(psel), .apb_penable(penable), .apb_pwrite(pwrite), .apb_paddr(paddr), .apb_pwdata(pwdata),
    .apb_prdata(prdata), .apb_pready(pready), .apb_pslverr(pslverr),
    .xip_hsel(1'b1), .xip_haddr(haddr), .xip_htrans(htrans), .xip_hwrite(1'b0), .xip_hready(hready),
    .xip_hreadyout(hready), .xip_hresp(hresp), .xip_hrdata(hrdata),
    .qspi_cs_n(cs_n), .qspi_sclk(sclk), .qspi_reset_n(reset_n),
    .qspi_io_out(io_out), .qspi_io_oe(io_oe), .qspi_io_in(io_in)
  );

  qspi_cosim_flash_split #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .host_out(io_out), .host_oe(io_oe), .host_in(io_in)
  );
endmodule
