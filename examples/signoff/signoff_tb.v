// Reads a few words by quad I/O at 50 MHz, and fails on wrong data. The same bench runs the RTL and the netlist.
// +tap=N sets the controller's SAMPLE_DELAY, and the macro SDF names the delays of the netlist.
`timescale 1ns / 1ps

module signoff_tb;
  `include "qspi_registers.vh"
  localparam [24:0] BASE = 25'h5a_3c90;

  wire        clk, rst_n, psel, penable, pwrite, pready, pslverr, hwrite, hready, hresp, cs_n, sclk, reset_n;
  wire [ 7:0] paddr;
  wire [31:0] pwdata, prdata, hrdata;
  wire [24:0] haddr;
  wire [ 1:0] htrans;
  wire [ 3:0] io;

  demo_bus bus (
    .clk(clk), .rst_n(rst_n),
    .psel(psel), .penable(penable), .pwrite(pwrite), .paddr(paddr), .pwdata(pwdata),
    .prdata(prdata), .pready(pready), .pslverr(pslverr),
    .haddr(haddr), .htrans(htrans), .hwrite(hwrite), .hrdata(hrdata), .hready(hready), .hresp(hresp)
  );

  chip chip (
    .clk(clk), .rst_n(rst_n),
    .psel(psel), .penable(penable), .pwrite(pwrite), .paddr(paddr), .pwdata(pwdata),
    .prdata(prdata), .pready(pready), .pslverr(pslverr),
    .haddr(haddr), .htrans(htrans), .hwrite(hwrite), .hrdata(hrdata), .hready(hready), .hresp(hresp),
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .io(io)
  );

  qspi_cosim_flash #(.PART("GD25B128E")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(reset_n), .io0(io[0]), .io1(io[1]), .io2(io[2]), .io3(io[3])
  );

`ifdef SDF
  initial $sdf_annotate(`SDF, chip);
`endif

  function [7:0] pattern(input [7:0] index);
    pattern = index * 8'd37 + 8'h5a;
  endfunction

  reg [31:0] tap, word, at;

  initial begin
    if (!$value$plusargs("tap=%d", tap)) tap = 0;
    for (at = 0; at < 16; at = at + 1) flash.write_byte({7'd0, BASE} + at, pattern(at[7:0]));

    bus.reset_for_us(1);
    bus.write(CONFIG, tap * SAMPLE_DELAY);
    bus.write(XIP, 'heb | X144 | ADDRESS3 | HAS_MODE | 4 * DUMMY | ENABLE);
    // Backwards, so that each word takes a frame of its own.
    for (at = 16; at > 0; at = at - 1) begin
      if (at % 4 == 0) bus.fetch(BASE + at[24:0] - 25'd4, word);
      if (word[8*((at-1)%4)+:8] !== pattern(at[7:0] - 8'd1)) $fatal(1, "wrong data: %h", word);
    end
    bus.write(XIP, 0);
    $finish;
  end
endmodule
