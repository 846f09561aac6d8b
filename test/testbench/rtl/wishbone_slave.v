// Classic Wishbone. `fault` says that the master broke the protocol; `seen` has a bit each for a linear burst, a
// wrapping one, a wait inside a burst, and the end of one.
`timescale 1ns / 1ps

module wishbone_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  output reg  [3:0]  seen = 0,
  input  wire        wb_cyc_i, wb_stb_i, wb_we_i,
  input  wire [11:0] wb_adr_i,
  input  wire [3:0]  wb_sel_i,
  input  wire [2:0]  wb_cti_i,
  input  wire [1:0]  wb_bte_i,
  input  wire [31:0] wb_dat_i,
  output wire [31:0] wb_dat_o,
  output wire        wb_ack_o, wb_err_o
);
  wire [49:0] payload = {wb_stb_i, wb_we_i, wb_adr_i, wb_sel_i, wb_dat_i};
  reg [49:0] held = 0;
  reg under_way = 0;
  wire ready, error;
  reg in_burst = 0;
  reg [11:0] expected = 0;
  wire [11:0] span = wb_bte_i == 0 ? 0 : 12'd8 << wb_bte_i;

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
    if (ready) begin
      in_burst <= wb_cti_i == 2 && !error;
      expected <= wb_adr_i & ~(span - 1) | (wb_adr_i + 4) & (span - 1);
    end
    if (in_burst && (!wb_cyc_i || wb_stb_i && (wb_adr_i != expected || wb_cti_i == 0))) fault <= 1;
    if (in_burst) seen <= seen | {wb_cti_i == 7, !wb_stb_i, wb_bte_i != 0, wb_bte_i == 0};
  end
endmodule
