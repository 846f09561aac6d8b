/** Benches with flash models of their own, in the styles that makers and projects write. None knows of qspi-cosim. */

/** The tasks of a host. `IN` is the lanes of the flash that `cs_n` selects. */
export const host = (lanes: string) => `
  reg [15:0] cs_n = 16'hffff;
  reg sclk = 0, mosi = 0, quad = 0;
  reg [31:0] got;
  integer at;
  task frame(input integer flash, input [31:0] head, input integer bits, input integer dummies, input integer width);
    begin
      cs_n = ~(16'd1 << flash);
      for (at = 0; at < bits; at = at + 1) begin mosi = head[31 - at]; #20 sclk = 1; #20 sclk = 0; end
      quad = width == 4;
      repeat (dummies) begin #20 sclk = 1; #20 sclk = 0; end
      got = 0;
      repeat (24 / width) begin #20 sclk = 1; got = width == 4 ? {got[27:0], ${lanes}} : {got[30:0], ${lanes}[1]}; #20 sclk = 0; end
      #20 cs_n = 16'hffff;
      $display("flash %0d says %h", flash, got[23:0]);
      if ($test$plusargs("short_gap")) #10; else #100;
      quad = 0;
    end
  endtask`;

/** It answers 9Fh with `ID`, and nothing else. */
const ANSWERING = `\`timescale 1ns / 1ps
module answering #(parameter [23:0] ID = 24'hc84018) (input csb, input clk, inout io0, io1, io2, io3);
  reg [7:0] count = 0, opcode = 0;
  reg bit_out = 0, driving = 0;
  reg [7:0] memory [0:15];
  initial memory[15] = 8'hff;
  wire late_bit, late_driving;
  assign #3 {late_bit, late_driving} = {bit_out, driving};
  assign io1 = late_driving ? late_bit : 1'bz;
  always @(posedge clk or posedge csb)
    if (csb) count <= 0;
    else begin count <= count + 1; if (count < 8) opcode <= {opcode[6:0], io0}; end
  always @(negedge clk or posedge csb)
    if (csb) driving <= 0;
    else if (count >= 8 && opcode == 8'h9f) begin driving <= 1; bit_out <= ID[23 - (count - 8) % 24]; end
endmodule
`;

/** One flash, whose side pins are left open. `more` goes into the bench. */
export const simpleBench = (more = '') => ({
  'answering.v': ANSWERING,
  'tb.v': `\`timescale 1ns / 1ps
module tb;
  wire [3:0] io;
  ${host('io')}
  assign io[0] = mosi;
  answering model (.csb(cs_n[0]), .clk(sclk), .io0(io[0]), .io1(io[1]), .io2(), .io3());
  initial begin #100 frame(0, 32'h9f000000, 8, 0, 1); frame(0, 32'h9f000000, 8, 0, 1); $finish; end
  ${more}
endmodule
`,
});

/** Each chip answers 03h with the first byte of its array, over and over. */
export const THREE_CHIPS = {
  'tb.v': `\`timescale 1ns / 1ps
module pmod (input sclk, flash_cs_n, ram_a_cs_n, ram_b_cs_n, mosi, output reg miso);
  reg [7:0] rom [0:3], ram_a [0:3], ram_b [0:3];
  integer clocks = 0, i;
  initial for (i = 0; i < 4; i = i + 1) {rom[i], ram_a[i], ram_b[i]} = 24'hf0aabb;
  wire idle = flash_cs_n & ram_a_cs_n & ram_b_cs_n;
  wire [7:0] data = !flash_cs_n ? rom[0] : !ram_a_cs_n ? ram_a[0] : ram_b[0];
  always @(posedge sclk or posedge idle) clocks <= idle ? 0 : clocks + 1;
  always @(negedge sclk) miso <= #3 data[7 - clocks % 8];
endmodule
module tb;
  wire [3:0] io;
  ${host('io')}
  pmod pmod (sclk, cs_n[0], cs_n[1], cs_n[2], mosi, io[1]);
  initial begin #100 frame(0, 32'h03000000, 32, 0, 1); frame(1, 32'h03000000, 32, 0, 1); frame(2, 32'h03000000, 32, 0, 1); end
endmodule
`,
};

/** Every way in which a build may come by a model is here too: by name, by \`include, by -y and by -v. */
export const ZOO = {
  'answering.v': ANSWERING,
  'a.hex': '@0\na0 a1 a2\n',
  'b.hex': 'b0 b1 b2\n',
  'e.hex': 'e0 e1 e2\n',
  'f.hex': 'f0 f1 f2\n',
  'spiflash.v': `module spiflash #(parameter FILENAME = "firmware.hex", LATENCY = 8) (
  input csb, input clk,
  inout io0, // MOSI
  inout io1, inout io2, inout io3);
  reg [7:0] memory [0:255];
  initial $readmemh(FILENAME, memory);
endmodule`,
  'lib/W25Q.v': `module W25Q (CSn, CLK, DIO, DO, WPn, HOLDn);
  function integer twice; input integer n; twice = 2 * n; endfunction
  localparam BASE = twice(4);
  parameter tCLQV = BASE;
  parameter MEM_FILE = "none";
  input CSn, CLK;
  reg [7:0] array [0:2], sfdp_array [0:255];
  initial $readmemh(MEM_FILE, array);
  inout DIO; inout WPn, HOLDn; inout DO;
  task unused; input [7:0] CLK; begin end endtask
endmodule`,
  'sst.v': `module sst (SCK, SIO, CEb);
  input SCK; input CEb; inout [3:0] SIO;
  defparam I0.SIZE = 1;
  sst_core I0 (SCK, SIO, CEb);
endmodule
module sst_core (SCK, SIO, CEb);
  parameter SIZE = 0;
  input SCK; input CEb; inout [3:0] SIO;
  assign SIO = 4'b0;
endmodule`,
  'micron.v': `\`define HOLD_pin
\`define RANGE [31:0]
\`ifdef RESET_pin
module N25Qxxx (S, C, RESET_DQ3, DQ0, DQ1, Vcc, Vpp_W_DQ2);
  inout RESET_DQ3;
\`else
module N25Qxxx (S, C, HOLD_DQ3, DQ0, DQ1, Vcc, Vpp_W_DQ2);
  inout HOLD_DQ3;
\`endif
  \`define SUPPLY 32'd3000
  input S, C; input \`RANGE Vcc; inout DQ0, DQ1, Vpp_W_DQ2;
endmodule`,
  'others.v': `module plain (input wire clk, rst, sck, cs_n, mosi, output reg miso);
  reg [7:0] memory [0:255];
  reg [1023:0] file;
  initial begin
    if (!$value$plusargs("firmware=%s", file)) file = "firmware.hex";
    $readmemh(file, memory);
  end
endmodule
module pmod (input [3:0] qspi_data_in, output reg [3:0] qspi_data_out, input qspi_clk,
             input qspi_flash_select, input qspi_ram_a_select, input debug_clk, output reg [7:0] debug_data);
\`ifdef VERILATOR
  parameter string INIT_FILE = "";
\`else
  parameter INIT_FILE = "";
\`endif
  reg [7:0] rom [0:2], ram_a [0:255];
  initial $readmemh(INIT_FILE, rom);
endmodule
module MX25L (SCLK, CS, SI, SO, WP, SIO3, RESET);
  input SCLK, CS, RESET; inout SI, SO, WP, SIO3;
  parameter Init_File_SFDP = "sfdp.hex", Init_File = "none";
endmodule`,
  'modern.v': `package sizes; localparam LANES = 4; endpackage
module modern (sclk, ce_n, dq, reset_n);
  import sizes::*;
  parameter WIDTH = LANES;
\`ifdef VERILATOR
  typedef enum logic {SLOW, FAST} grade_t;
  parameter grade_t GRADE = FAST;
\`endif
  input sclk, ce_n, reset_n; inout [0:WIDTH-1] dq;
  reg [7:0] memory [0:255];
endmodule : modern`,
  'tb.v': `\`timescale 1ns / 1ps
\`default_nettype none
\`include "micron.v"
module tb;
  wire [3:0] a, b, c, d, f, g, h;
  wire e, i0, i1, j0, j1, k0, k1, k2, k3;
  wire [3:0] lanes;
  ${host('lanes')}
  assign lanes = !cs_n[0] ? a : !cs_n[1] ? b : !cs_n[2] ? c : !cs_n[3] ? d : !cs_n[4] ? {2'b0, e, 1'b0} : !cs_n[5] ? f : !cs_n[6] ? g : !cs_n[7] ? h :
    {2'b0, !cs_n[8] ? i1 : !cs_n[9] ? j1 : k1, 1'b0};
  wire [3:0] sent = {3'b110, mosi};
  \`define DRIVE(bus) assign bus[0] = quad ? 1'bz : mosi; assign bus[3:2] = quad ? 2'bz : 2'b11;
  \`DRIVE(b) \`DRIVE(c) \`DRIVE(d) \`DRIVE(g)
  assign a[0] = mosi, h[0] = mosi, i0 = mosi, j0 = mosi, k0 = mosi;

  spiflash #("a.hex") spiflash (.csb(cs_n[0]), .clk(sclk), .io0(a[0]), .io1(a[1]), .io2());
  W25Q #(.tCLQV(6), .MEM_FILE("b.hex")) winbond (cs_n[1], sclk, b[0], b[1], b[2], b[3]);
  generate if (1) begin : board sst sst (.SCK(sclk), .SIO(c), .CEb(cs_n[2])); end endgenerate
  N25Qxxx micron (cs_n[3], sclk, d[3], d[0], d[1], \`SUPPLY, d[2]);
  plain plain (.clk(1'b0), .rst(1'b0), .sck(sclk), .cs_n(cs_n[4]), .mosi(mosi), .miso(e));
  pmod pmod (.qspi_data_in(sent), .qspi_data_out(f), .qspi_clk(sclk), .qspi_flash_select(cs_n[5]), .qspi_ram_a_select(1'b1));
  defparam pmod.INIT_FILE = "f.hex";
  MX25L macronix (sclk, cs_n[6], g[0], g[1], g[2], g[3], );
  answering watched (cs_n[7], sclk, h[0], h[1], , );
  spiflash #(.FILENAME("b.hex")) row [0:0] (cs_n[8], sclk, i0, i1, , );
  generate case (1) 1: spiflash #("e.hex") arm (cs_n[9], sclk, j0, j1, , ); endcase endgenerate
  modern modern (.*, .ce_n(cs_n[10]), .dq({k0, k1, k2, k3}), .reset_n());
  string file = "f.hex";
  initial #1 if (sclk) $stop; else $readmemh(file,
    tb.modern.memory);

  initial begin
    #100 frame(0, 32'h03000000, 32, 0, 1);
    frame(1, 32'h6b000000, 32, 8, 4);
    frame(2, 32'h6b000000, 32, 8, 4);
    frame(3, 32'h9f000000, 8, 0, 1);
    frame(4, 32'h03000000, 32, 0, 1);
    frame(5, 32'h6b000000, 32, 8, 4);
    frame(6, 32'h9f000000, 8, 0, 1);
    frame(7, 32'h9f000000, 8, 0, 1);
    frame(8, 32'h03000000, 32, 0, 1);
    frame(9, 32'h03000000, 32, 0, 1);
    frame(10, 32'h03000000, 32, 0, 1);
    $finish;
  end
endmodule
`,
};
