// Everything that the tests of signals and buses need, in one design, so that one build serves them all.
`timescale 1ns / 1ps

module playground #(
  parameter WIDE = 8,
  parameter NAME = "none"
) (
  input  wire            clk,
  input  wire            other_clk,
  input  wire [7:0]      d,
  output reg  [7:0]      q = 0,
  output reg  [7:0]      other_q = 0,
  output wire [7:0]      sum,
  output reg  [31:0]     count = 0,
  output reg             half_clk = 0,
  output reg  [7:0]      half_q = 0,
  output reg             late = 0,
  output reg  [7:0]      glitches = 0,
  input  wire [WIDE-1:0] wide_in,
  output wire [WIDE-1:0] wide_out,
  output wire            named,
  inout  wire [3:0]      pad,
  input  wire            drive_pad,
  input  wire [1:0]      quit,
  input  wire [3:0]      waits,
  output wire [7:0]      faults,
  output wire [3:0]      ahb_seen, classic_seen, axi4_seen,

  input  wire        apb_psel, apb_penable, apb_pwrite,
  input  wire [11:0] apb_paddr,
  input  wire [31:0] apb_pwdata,
  input  wire [3:0]  apb_pstrb,
  output wire [31:0] apb_prdata,
  output wire        apb_pready, apb_pslverr,

  input  wire        HSEL, HWRITE, HREADY,
  input  wire [11:0] HADDR,
  input  wire [1:0]  HTRANS,
  input  wire [2:0]  HSIZE, HBURST,
  input  wire [31:0] HWDATA,
  output wire [31:0] HRDATA,
  output wire        HREADYOUT, HRESP,

  input  wire        wb_cyc_i, wb_stb_i, wb_we_i,
  input  wire [11:0] wb_adr_i,
  input  wire [3:0]  wb_sel_i,
  input  wire [2:0]  wb_cti_i,
  input  wire [1:0]  wb_bte_i,
  input  wire [31:0] wb_dat_i,
  output wire [31:0] wb_dat_o,
  output wire        wb_ack_o, wb_err_o,

  input  wire        i_pipe_cyc, i_pipe_stb, i_pipe_we,
  input  wire [9:0]  i_pipe_addr,
  input  wire [3:0]  i_pipe_sel,
  input  wire [31:0] i_pipe_data,
  output wire [31:0] o_pipe_data,
  output wire        o_pipe_ack, o_pipe_err, o_pipe_stall,

  input  wire        s_axi_awvalid, s_axi_wvalid, s_axi_bready, s_axi_arvalid, s_axi_rready,
  input  wire [11:0] s_axi_awaddr, s_axi_araddr,
  input  wire [63:0] s_axi_wdata,
  input  wire [7:0]  s_axi_wstrb,
  output wire [63:0] s_axi_rdata,
  output wire [1:0]  s_axi_bresp, s_axi_rresp,
  output wire        s_axi_awready, s_axi_wready, s_axi_bvalid, s_axi_arready, s_axi_rvalid,

  input  wire        full_awvalid, full_wvalid, full_wlast, full_bready, full_arvalid, full_rready,
  input  wire [12:0] full_awaddr, full_araddr,
  input  wire [7:0]  full_awlen, full_arlen,
  input  wire [2:0]  full_awsize, full_arsize,
  input  wire [1:0]  full_awburst, full_arburst,
  input  wire [31:0] full_wdata,
  input  wire [3:0]  full_wstrb,
  output wire [31:0] full_rdata,
  output wire [1:0]  full_bresp, full_rresp,
  output wire        full_awready, full_wready, full_bvalid, full_arready, full_rvalid, full_rlast
);
  always @(posedge clk) begin
    q <= d;
    count <= count + 1;
    half_clk <= ~half_clk;
  end
  always @(posedge other_clk) other_q <= q;
  always @(posedge half_clk) half_q <= half_q + 1;
  always @(posedge d[7]) glitches <= glitches + 1;
  always @(posedge d[6]) late <= #2.5 1;

  assign sum = q + d;
  assign wide_out = ~wide_in;
  assign named = NAME == "four";
  assign pad[1:0] = drive_pad ? 2'b10 : 2'bzz;

  wire stop = quit == 1 || quit == 3 && count == 100, give_up = quit == 2;
  always @(posedge stop) $finish;
  always @(posedge give_up) begin
    $fatal(1, "the design gave up");
  end

  assign faults[7:6] = 0;
  apb_slave apb (.fault(faults[0]), .*);
  ahb_slave ahb (.fault(faults[1]), .seen(ahb_seen), .*);
  wishbone_slave classic (.fault(faults[2]), .seen(classic_seen), .*);
  pipelined_slave pipelined (.fault(faults[3]), .*);
  axi_slave axi (.fault(faults[4]), .*);
  axi4_slave axi4 (.fault(faults[5]), .seen(axi4_seen), .*);
endmodule
