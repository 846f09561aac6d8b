// Ports of the kinds that SystemVerilog designs have. The test moves the flash's pins through `host`.
`timescale 1ns / 1ps

/* verilator lint_off DECLFILENAME */
typedef struct packed {logic psel; logic penable; logic [11:2] paddr;} request_t;
typedef struct packed {logic [31:0] prdata; logic pready;} response_t;
typedef struct packed {logic sck; logic csb; logic [3:0] oe;} spi_t;
typedef struct packed {logic clk; logic select; logic sck; logic [3:0] out; logic [3:0] oe;} host_t;
typedef struct packed {logic [2:0] tag; logic [3:0] sd; logic flag;} pads_t;
`ifdef TYPES
typedef request_t [1:0] pair_t;
`endif

`ifdef TYPES
interface port_if #(parameter BITS = 8) (input logic clk);
  logic psel, penable;
  logic [BITS-1:0] paddr;
  logic [31:0] prdata;
  modport slave(input clk, psel, penable, paddr, output prdata);
endinterface
`endif

module typed_ports
`ifdef TYPES
  #(parameter type pair_t = logic)
`endif
(
`ifdef TYPES
  input  pair_t pair,
  output logic [9:0] pair_address,
  port_if.slave bus,
`endif
  input  request_t  req_i,
  output response_t rsp_o,
  input  host_t     host,
  output spi_t      spi_o,
  output wire                  sd_o [0:3],
  input  pads_t     pads_i,
  output wire [7:0]            pads_seen,
  input  wire [7:0]            bytes [2:1],
  output wire [15:0]           joined,
  output reg  [7:0]            count = 0
);
  wire clk = host.clk;
  wire [3:0] out = host.out;

  assign rsp_o = {20'd0, req_i.paddr, 2'd0, req_i.psel && req_i.penable};
  assign spi_o = {host.sck, !host.select, host.oe};
  assign pads_seen = pads_i;
  assign joined = {bytes[2], bytes[1]};
  for (genvar lane = 0; lane < 4; lane = lane + 1) begin : lanes
    assign sd_o[lane] = out[lane];
  end
  always @(posedge clk) count <= count + 1;

`ifdef TYPES
  assign pair_address = pair[1].paddr;
  always @(posedge bus.clk) bus.prdata <= bus.psel && !bus.penable ? 32'(bus.paddr) : 0;
`endif
endmodule
