// Brings the flash to standby, in SPI mode with 3-byte addresses, from whatever state an earlier life left it in.
// A program or erase that is running or suspended is finished, never cut short. docs/controller.md explains each step.
`timescale 1ns / 1ps
`default_nettype none

module qspi_recovery #(
  parameter AT_RESET    = 1,
  parameter QPI         = 1,
  parameter WAIT_CYCLES = 5000  // the longest of tRES1 and tRST
) (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        start,
  input  wire        cancel,
  input  wire        granted,
  output wire        busy,
  output reg         no_flash,
  // Sequencer. The data of a frame that writes is all ones.
  output wire        request,
  output wire [24:0] format,
  output wire        writes,
  output wire [31:0] length,
  input  wire        done,
  input  wire [ 7:0] answer
);
  localparam [3:0]
    ONES_8 = 4'd0, ONES_10 = 4'd1, ONES_16 = 4'd2, ONES_20 = 4'd3,
    QPI_WAKE = 4'd4, QPI_PROBE = 4'd5, QPI_POLL = 4'd6, QPI_LEAVE = 4'd7,
    WAKE = 4'd8, PROBE = 4'd9, POLL = 4'd10, RESUME = 4'd11, ENABLE_RESET = 4'd12, RESET = 4'd13, FINISHED = 4'd14;
  localparam TIMER_BITS = $clog2(WAIT_CYCLES + 1);
  localparam [TIMER_BITS-1:0] WAIT = WAIT_CYCLES[TIMER_BITS-1:0], ONE = 1;

  reg [           3:0] step;
  reg [TIMER_BITS-1:0] timer;
  reg                  suspended;
  reg                  aborted;

  // {opcode, bytes after it, wait afterwards}
  function [12:0] row(input [3:0] of);
    case (of)
      ONES_8:         row = {8'hff, 4'd3, 1'b0};
      ONES_10:        row = {8'hff, 4'd4, 1'b0};
      ONES_16:        row = {8'hff, 4'd7, 1'b0};
      ONES_20:        row = {8'hff, 4'd9, 1'b0};
      QPI_WAKE:       row = {8'hab, 4'd0, 1'b1};
      QPI_PROBE:      row = {8'h35, 4'd1, 1'b0};
      QPI_POLL:       row = {8'h05, 4'd1, 1'b0};
      QPI_LEAVE:      row = {8'hff, 4'd0, 1'b0};
      WAKE:           row = {8'hab, 4'd0, 1'b1};
      PROBE:          row = {8'h35, 4'd1, 1'b0};
      POLL:           row = {8'h05, 4'd1, 1'b0};
      RESUME:         row = {8'h7a, 4'd0, 1'b1};
      ENABLE_RESET:   row = {8'h66, 4'd0, 1'b0};
      RESET:          row = {8'h99, 4'd0, 1'b1};
      default:        row = 13'd0;
    endcase
  endfunction

  wire [12:0] now = row(step);
  wire [ 1:0] lanes = step < WAKE ? 2'd2 : 2'd0;

  assign busy    = step != FINISHED || timer != 0;
  assign request = step != FINISHED && timer == 0 && granted;
  assign format  = {11'd0, lanes, lanes, lanes, now[12:5]};
  assign writes  = step <= ONES_20;
  assign length  = {28'd0, now[4:1]};

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      step      <= AT_RESET != 0 ? ONES_8 : FINISHED;
      timer     <= 0;
      suspended <= 1'b0;
      aborted   <= 1'b0;
      no_flash  <= 1'b0;
    end else if (start) begin
      step     <= ONES_8;
      aborted  <= 1'b0;
      no_flash <= 1'b0;
    end else begin
      if (cancel) aborted <= 1'b1;
      if (timer != 0) timer <= timer - ONE;
      else if (request && done) begin
        if (now[0]) timer <= WAIT;
        step <= step + 4'd1;
        case (step)
          ONES_20: if (QPI == 0) step <= WAKE;
          // A flash in QPI has QE=1, and never both suspend bits. Lanes that nobody drives read as FFh if pulled up,
          // 00h if pulled down and 55h if they keep their charge. X in a simulation takes the `else` too.
          QPI_PROBE:
            if (answer[1] && answer != 8'hff) step <= QPI_POLL;
            else step <= WAKE;
          QPI_POLL: if (answer[0]) step <= QPI_POLL;
          PROBE:
            if (answer != 8'hff) suspended <= answer[7] || answer[2];
            else begin
              no_flash <= 1'b1;
              step     <= FINISHED;
            end
          POLL:
            if (answer[0]) step <= POLL;
            else if (!suspended) step <= ENABLE_RESET;
          RESUME:  step <= PROBE;
          default: ;
        endcase
        if (aborted) step <= FINISHED;
      end
    end
endmodule

`default_nettype wire
