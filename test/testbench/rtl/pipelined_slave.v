// Pipelined Wishbone with word addresses. It answers three cycles after it takes a request, and an error drops the
// rest of the cycle. `fault` says that the master broke the protocol.
`timescale 1ns / 1ps

module pipelined_slave (
  input  wire        clk,
  input  wire [3:0]  waits,
  output reg         fault = 0,
  input  wire        i_pipe_cyc, i_pipe_stb, i_pipe_we,
  input  wire [9:0]  i_pipe_addr,
  input  wire [3:0]  i_pipe_sel,
  input  wire [31:0] i_pipe_data,
  output wire [31:0] o_pipe_data,
  output wire        o_pipe_ack, o_pipe_err, o_pipe_stall
);
  wire [47:0] payload = {i_pipe_stb, i_pipe_we, i_pipe_addr, i_pipe_sel, i_pipe_data};
  reg [47:0] held = 0;
  reg stalled = 0, dropped = 0;
  reg [2:0] acks = 0, errors = 0;
  reg [95:0] words = 0;
  wire ready, error;
  wire [31:0] rdata;

  slave_core core (
    .clk, .waits, .request(i_pipe_cyc && i_pipe_stb && !dropped), .write(i_pipe_we), .address({i_pipe_addr, 2'b0}),
    .strobes(i_pipe_sel), .wdata(i_pipe_data), .ready, .error, .rdata
  );

  assign {o_pipe_stall, o_pipe_ack, o_pipe_err, o_pipe_data} = {!ready, acks[2], errors[2], words[95:64]};

  always @(posedge clk) begin
    acks <= i_pipe_cyc ? {acks[1:0], ready && !error} : 0;
    errors <= i_pipe_cyc ? {errors[1:0], ready && error} : 0;
    words <= {words[63:0], rdata};
    dropped <= i_pipe_cyc && (dropped || ready && error);
    held <= payload;
    stalled <= i_pipe_stb && !ready;
    if (i_pipe_cyc ? stalled && payload != held : i_pipe_stb || acks != 0) fault <= 1;
  end
endmodule
