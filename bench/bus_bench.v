// Speed workload for --bus: the reference controller serves WORDS reads on its AHB-Lite port without a pause, in
// continuous quad read at 50 MHz, with a jump after every eight. That is the most bus traffic that a flash can feed.
`timescale 1ns / 1ps

`ifndef WORDS
`define WORDS 8000
`endif

module bus_bench;
  // The XIP register: enabled, continuous EBh with four dummy clocks.
  localparam [31:0] QUAD_XIP = 32'h304b_28eb;

  reg         clk = 0;
  reg  [ 3:0] start = 0;
  reg  [31:0] words = 0, sum = 0;
  reg  [24:0] haddr = 0;
  wire [31:0] hrdata, prdata;
  wire [ 3:0] out, oe, in;
  wire        hready, hresp, pready, pslverr, cs_n, sclk, reset_n;
  wire        unused = &{prdata, pready, pslverr, hresp};
  wire        running = &start;

  initial forever #5 clk = ~clk;

  // After the reset, one APB write sets CONFIG to 0: SCLK is half of clk.
  qspi_controller #(.XIP_RESET(QUAD_XIP), .RECOVER_AT_RESET(0)) dut (
    .clk(clk), .rst_n(start > 3),
    .apb_psel(start == 6 || start == 7), .apb_penable(start == 7), .apb_pwrite(1'b1), .apb_paddr(8'h0), .apb_pwdata(0),
    .apb_prdata(prdata), .apb_pready(pready), .apb_pslverr(pslverr),
    .xip_hsel(1'b1), .xip_haddr(haddr), .xip_htrans({running, 1'b0}), .xip_hwrite(1'b0), .xip_hready(hready),
    .xip_hreadyout(hready), .xip_hresp(hresp), .xip_hrdata(hrdata),
    .qspi_cs_n(cs_n), .qspi_sclk(sclk), .qspi_reset_n(reset_n), .qspi_io_out(out), .qspi_io_oe(oe), .qspi_io_in(in)
  );

  qspi_cosim_flash_split #(.PART("GD25B128E")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .host_out(out), .host_oe(oe), .host_in(in)
  );

  always @(posedge clk)
    if (!running) start <= start + 1;
    else if (hready) begin
      haddr <= (haddr + (words[2:0] == 7 ? 25'd388 : 25'd4)) & 25'h1ffff;
      words <= words + 1;
      if (words != 0) sum <= sum * 31 + hrdata;
      if (words == `WORDS) begin
        $display("sum %h", sum);
        $finish;
      end
    end
endmodule
