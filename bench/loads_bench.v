// Speed workloads beside xip_bench.v, at 50 MHz, each folded into one checksum. -DLOAD= picks one:
//   0  COUNT pages programmed by 06h and 02h, each followed by 05h until WIP is 0
//   1  COUNT reads of 4 bytes by EBh, at random addresses all over the 16 MiB
//   2  one read of COUNT bytes by EBh
// -DSTUB selects a check-free Verilog flash: the baseline for every ratio. Both start erased.
`timescale 1ns / 1ps

`ifndef LOAD
`define LOAD 0
`endif
`ifndef COUNT
`define COUNT 20
`endif

/* verilator lint_off DECLFILENAME */
module loads_host #(parameter LOAD = 0, COUNT = 1) (
  input clk, output reg cs_n = 1, output reg sclk = 0, output reg [3:0] out = 4'b1100, output reg [3:0] oe = 4'b1101,
  input [3:0] in, output reg [31:0] sum = 0, output reg done = 0
);
  localparam [7:0] ENABLE = 8'h06, PROGRAM = 8'h02, STATUS = 8'h05, READ = 8'hEB;
  reg [7:0] opcode = LOAD == 0 ? ENABLE : READ;
  reg [31:0] count = 0, clocks = 0, random = 1;
  reg [39:0] shift = 0;
  reg [1:0] idle = 0;
  reg wip = 0;
  wire [31:0] length = opcode == ENABLE ? 8 : opcode == STATUS ? 16 : opcode == PROGRAM ? 32 + 8 * 256
                     : LOAD == 1 ? 20 + 2 * 4 : 20 + 2 * COUNT;
  wire [23:0] address = LOAD == 1 ? random[31:8] : {count[15:0], 8'h00};

  always @(posedge clk) if (!done) begin
    if (cs_n) begin
      idle <= idle + 1;
      if (idle == 3) begin
        done <= count == (LOAD == 2 ? 1 : COUNT);
        cs_n <= count == (LOAD == 2 ? 1 : COUNT);
        clocks <= 0; out <= {3'b110, opcode[7]}; oe <= 4'b1101;
        shift <= {opcode[6:0], address, 9'b0};
      end
    end else if (sclk) begin
      sclk <= 0;
      if (clocks < 8 || opcode != READ) begin out <= {3'b110, shift[39]}; shift <= shift << 1; end
      else if (clocks < 16) begin out <= shift[39:36]; oe <= 4'b1111; shift <= shift << 4; end
      else oe <= 0;
    end else if (clocks == length) begin
      cs_n <= 1;
      random <= random * 1664525 + 1013904223;
      if (opcode == READ || opcode == STATUS && !wip) count <= count + 1;
      if (opcode != READ) opcode <= opcode == ENABLE ? PROGRAM : opcode == PROGRAM || wip ? STATUS : ENABLE;
    end else begin
      sclk <= 1; clocks <= clocks + 1;
      if (opcode == STATUS && clocks == 15) begin wip <= in[1]; sum <= sum + 1; end
      if (opcode == READ && clocks >= 20) sum <= sum * 31 + {28'b0, in};
    end
  end
endmodule

`ifdef STUB
// Its array is 64 KiB, seen at every address. It is busy for GD25B128E's typical tPP of 0.5 ms, and stores nothing.
module loads_stub (input cs_n, input sclk, inout io0, inout io1, inout io2, inout io3);
  reg [7:0] memory [0:65535];
  reg [15:0] address = 0;
  reg [7:0] opcode = 0;
  reg [3:0] out = 0, oe = 0;
  time ready = 0;
  integer clocks = 0, i;

  initial for (i = 0; i < 65536; i = i + 1) memory[i] = 8'hff;
  assign io0 = oe[0] ? out[0] : 1'bz;
  assign io1 = oe[1] ? out[1] : 1'bz;
  assign io2 = oe[2] ? out[2] : 1'bz;
  assign io3 = oe[3] ? out[3] : 1'bz;

  always @(posedge sclk or posedge cs_n)
    if (cs_n) begin
      clocks <= 0;
      if (opcode == 8'h02) ready <= $time + 500_000;
    end else begin
      clocks <= clocks + 1;
      if (clocks < 8) opcode <= {opcode[6:0], io0};
      else if (clocks < 14) address <= {address[11:0], io3, io2, io1, io0};
      else if (clocks >= 20 && clocks[0]) address <= address + 1;
    end

  always @(negedge sclk or posedge cs_n)
    if (cs_n) oe <= #6 0;
    else if (opcode == 8'h05 && clocks >= 8) begin
      oe <= #7 4'b0010;
      out <= #7 {2'b0, clocks >= 14 && $time < ready, 1'b0};
    end else if (opcode == 8'hEB && clocks >= 20) begin
      oe <= #7 4'b1111;
      out <= #7 clocks[0] ? memory[address][3:0] : memory[address][7:4];
    end
endmodule
`endif
/* verilator lint_on DECLFILENAME */

/* verilator lint_off SYNCASYNCNET */
module loads_bench;
  reg clk = 0;
  wire cs_n, sclk, done, io0, io1, io2, io3;
  wire [3:0] out, oe;
  wire [31:0] sum;

  initial forever #5 clk = ~clk;
  assign io0 = oe[0] ? out[0] : 1'bz;
  assign io1 = oe[1] ? out[1] : 1'bz;
  assign io2 = oe[2] ? out[2] : 1'bz;
  assign io3 = oe[3] ? out[3] : 1'bz;

  loads_host #(.LOAD(`LOAD), .COUNT(`COUNT)) host (clk, cs_n, sclk, out, oe, {io3, io2, io1, io0}, sum, done);
`ifdef STUB
  loads_stub flash (cs_n, sclk, io0, io1, io2, io3);
`else
  qspi_cosim_flash #(.PART("GD25B128E")) flash (.cs_n(cs_n), .sclk(sclk), .reset_n(1'b1),
                                                .io0(io0), .io1(io1), .io2(io2), .io3(io3));
`endif

  always @(posedge done) begin $display("sum %h", sum); $finish; end
endmodule
