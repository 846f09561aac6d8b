// Classic Wishbone. `fault` says that the master broke the protocol.
`timescale 1ns / 1ps

module wishbone_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  input  wire        wb_cyc_i, wb_stb_i, wb_we_i,
  input  wire [11:0] wb_adr_i,
  input  wire [3:0]  wb_sel_i,
  input  wire [31:0] wb_dat_i,
  output wire [31:0] wb_dat_o,
  output wire        wb_ack_o, wb_err_o
);
  wire [49:0] payload = {wb_stb_i, wb_we_i, wb_adr_i, wb_sel_i, wb_dat_i};
  reg [49:0] held = 0;
  reg under_way = 0;
  wire ready, error;

  slave_core core (
    .clk, .waits, .request(wb_cyc_i && wb_stb_i), .write(wb_we_i), .address(wb_adr_i), .strobes(wb_sel_i),
    .wdata(wb_dat_i), .ready, .error, .rdata(wb_dat_o)
  );

  assign wb_ack_o = ready && !error;
  assign wb_err_o = ready && error;

  always @(posedge clk) begin
    held <= payload;
    under_way <= wb_stb_i && !ready;
    if (wb_stb_i && !wb_cyc_i || under_way && payload != held) fault <= 1;
  end
endmodule
