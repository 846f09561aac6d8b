// The controller, a flash, and a bus and driver to work them. With SPLIT defined, the flash is the split-pin module.
`timescale 1ns / 1ps

module demo_board #(
  parameter CLK_MHZ          = 100,
  parameter RECOVER_AT_RESET = 1,
  parameter RECOVER_QPI      = 1
);
  wire        clk, rst_n, psel, penable, pwrite, pready, pslverr, hwrite, hready, hresp;
  wire [ 7:0] paddr;
  wire [31:0] pwdata, prdata, hrdata;
  wire [24:0] haddr;
  wire [ 1:0] htrans;
  wire        cs_n, sclk, reset_n;
  wire [ 3:0] io_out, io_oe, io_in;

  demo_bus #(.CLK_MHZ(CLK_MHZ)) bus (
    .clk(clk), .rst_n(rst_n),
    .psel(psel), .penable(penable), .pwrite(pwrite), .paddr(paddr), .pwdata(pwdata),
    .prdata(prdata), .pready(pready), .pslverr(pslverr),
    .haddr(haddr), .htrans(htrans), .hwrite(hwrite), .hrdata(hrdata), .hready(hready), .hresp(hresp)
  );

  demo_driver driver ();

  qspi_controller #(.CLK_MHZ(CLK_MHZ), .RECOVER_AT_RESET(RECOVER_AT_RESET), .RECOVER_QPI(RECOVER_QPI)) controller (
    .clk(clk), .rst_n(rst_n),
    .apb_psel(psel), .apb_penable(penable), .apb_pwrite(pwrite), .apb_paddr(paddr), .apb_pwdata(pwdata),
    .apb_prdata(prdata), .apb_pready(pready), .apb_pslverr(pslverr),
    .xip_hsel(1'b1), .xip_haddr(haddr), .xip_htrans(htrans), .xip_hwrite(hwrite), .xip_hready(hready),
    .xip_hreadyout(hready), .xip_hresp(hresp), .xip_hrdata(hrdata),
    .qspi_cs_n(cs_n), .qspi_sclk(sclk), .qspi_reset_n(reset_n),
    .qspi_io_out(io_out), .qspi_io_oe(io_oe), .qspi_io_in(io_in)
  );

`ifdef SPLIT
  qspi_cosim_flash_split #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .host_out(io_out), .host_oe(io_oe), .host_in(io_in)
  );
`else
  wire io0 = io_oe[0] ? io_out[0] : 1'bz;
  wire io1 = io_oe[1] ? io_out[1] : 1'bz;
  wire io2 = io_oe[2] ? io_out[2] : 1'bz;
  wire io3 = io_oe[3] ? io_out[3] : 1'bz;
  assign io_in = {io3, io2, io1, io0};

  qspi_cosim_flash #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .io0(io0), .io1(io1), .io2(io2), .io3(io3)
  );
`endif
endmodule
