// A whole SoC: PicoSoC boots from the flash, with SCLK at 25 MHz, and runs firmware.hex, which adds up its own image.
// -DSTUB puts PicoSoC's own flash model in place of ours.
`timescale 1ns / 1ps

module soc_bench;
  reg         clk = 0;
  reg  [ 7:0] start = 0;
  wire [31:0] sum;
  wire [ 3:0] out, oe;
  wire        cs_n, sclk, io0, io1, io2, io3, done;

  initial forever #10 clk = ~clk;
  assign io0 = oe[0] ? out[0] : 1'bz;
  assign io1 = oe[1] ? out[1] : 1'bz;
  assign io2 = oe[2] ? out[2] : 1'bz;
  assign io3 = oe[3] ? out[3] : 1'bz;

  picosoc soc (
    .clk(clk), .resetn(&start), .irq_5(1'b0), .irq_6(1'b0), .irq_7(1'b0), .ser_tx(), .ser_rx(1'b1),
    .iomem_valid(done), .iomem_ready(1'b0), .iomem_wstrb(), .iomem_addr(), .iomem_wdata(sum), .iomem_rdata(32'b0),
    .flash_csb(cs_n), .flash_clk(sclk),
    .flash_io0_oe(oe[0]), .flash_io1_oe(oe[1]), .flash_io2_oe(oe[2]), .flash_io3_oe(oe[3]),
    .flash_io0_do(out[0]), .flash_io1_do(out[1]), .flash_io2_do(out[2]), .flash_io3_do(out[3]),
    .flash_io0_di(io0), .flash_io1_di(io1), .flash_io2_di(io2), .flash_io3_di(io3)
  );

`ifdef STUB
  spiflash flash (.csb(cs_n), .clk(sclk), .io0(io0), .io1(io1), .io2(io2), .io3(io3));
`else
  qspi_cosim_flash #(.PART("W25Q128JV")) flash (.cs_n(cs_n), .sclk(sclk), .reset_n(1'b1),
                                                .io0(io0), .io1(io1), .io2(io2), .io3(io3));
`endif

  always @(posedge clk)
    if (!(&start)) start <= start + 1;
    else if (done) begin
      $display("sum %h", sum);
      $finish;
    end
endmodule
