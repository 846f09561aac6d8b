// Bus ports under awkward names and ranges. Each read gives back the address that the port was sent.
`timescale 1ns / 1ps

module odd_ports (
  input  wire        clk,
  // APB with word addresses, a wake-up input, and strobes under a name of its own
  input  wire        a_psel, a_penable, a_pwrite, a_pwakeup,
  input  wire [11:2] a_paddr,
  input  wire [31:0] a_pwdata,
  input  wire [3:0]  a_byte_en,
  output wire [31:0] a_prdata,
  // APB whose address cannot reach every word
  input  wire        b_psel, b_penable,
  input  wire [11:4] b_paddr,
  output wire [31:0] b_prdata,
  // APB with parity
  input  wire        c_psel, c_penable, c_paddrchk,
  input  wire [7:0]  c_paddr,
  output wire [7:0]  c_prdata,
  // AHB with word addresses, and a select and a burst type under the subordinate's name
  input  wire        HSEL_ROM, HWRITE,
  input  wire [11:2] HADDR,
  input  wire [1:0]  HTRANS,
  input  wire [2:0]  HSIZE, HBURST_ROM,
  input  wire [31:0] HWDATA,
  output reg  [31:0] HRDATA = 0,
  output wire        HREADYOUT
);
  wire unused = &{a_psel, a_penable, a_pwrite, a_pwdata, a_byte_en, b_psel, b_penable, c_psel, c_penable, c_paddrchk, HWRITE, HWDATA,
                  HTRANS[0], HBURST_ROM};

  assign a_prdata = a_pwakeup ? {20'd0, a_paddr, 2'd0} : 0;
  assign b_prdata = {24'd0, b_paddr};
  assign c_prdata = c_paddr;
  assign HREADYOUT = 1;
  always @(posedge clk) HRDATA <= HSEL_ROM && HTRANS[1] ? {13'd0, HSIZE, 4'd0, HADDR, 2'd0} : 0;
endmodule
