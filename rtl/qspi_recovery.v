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
  localparam [4:0]
    ONES_8 = 5'd0, ONES_10 = 5'd1, ONES_16 = 5'd2, ONES_20 = 5'd3, ONES_26 = 5'd4, RESCUE = 5'd5,
    QPI_WAKE = 5'd6, QPI_POLL = 5'd7, QPI_LEAVE_FF = 5'd8, QPI_LEAVE_F5 = 5'd9,
    WAKE = 5'd10, POLL = 5'd11, IDENTIFY = 5'd12, PROBE = 5'd13, RESUME = 5'd14,
    ENABLE_RESET = 5'd15, RESET = 5'd16, FINISHED = 5'd17;
  localparam TIMER_BITS = $clog2(WAIT_CYCLES + 1);
  // A thousandth of the long wait is 50 ns, the longest tSHSL.
  localparam [31:0] GAP_CYCLES = (WAIT_CYCLES + 999) / 1000;
  localparam [TIMER_BITS-1:0] WAIT = WAIT_CYCLES[TIMER_BITS-1:0], GAP = GAP_CYCLES[TIMER_BITS-1:0], ONE = 1;

  reg [           4:0] step;
  reg [TIMER_BITS-1:0] timer;
  reg [           7:0] maker;
  reg                  aborted;

  // By the maker's ID: the read that shows a suspend, its two bits, and the resume.
  wire [23:0] dialect = maker == 8'hc2 ? {8'h2b, 8'h0c, 8'h30}   // Macronix
                      : maker == 8'h20 ? {8'h70, 8'h44, 8'h7a}   // Micron
                      :                  {8'h35, 8'h84, 8'h7a};  // GigaDevice and Winbond

  // {opcode, bytes after it, wait afterwards}
  reg [12:0] now;
  always @*
    case (step)
      ONES_8:       now = {8'hff, 4'd3, 1'b0};
      ONES_10:      now = {8'hff, 4'd4, 1'b0};
      ONES_16:      now = {8'hff, 4'd7, 1'b0};
      ONES_20:      now = {8'hff, 4'd9, 1'b0};
      ONES_26:      now = {8'hff, 4'd12, 1'b0};
      RESCUE:       now = {8'hff, 4'd3, 1'b0};
      QPI_WAKE:     now = {8'hab, 4'd0, 1'b1};
      QPI_POLL:     now = {8'h05, 4'd1, 1'b0};
      QPI_LEAVE_FF: now = {8'hff, 4'd0, 1'b0};
      QPI_LEAVE_F5: now = {8'hf5, 4'd0, 1'b0};
      WAKE:         now = {8'hab, 4'd0, 1'b1};
      POLL:         now = {8'h05, 4'd1, 1'b0};
      IDENTIFY:     now = {8'h9f, 4'd1, 1'b0};
      PROBE:        now = {dialect[23:16], 4'd1, 1'b0};
      RESUME:       now = {dialect[7:0], 4'd0, 1'b1};
      ENABLE_RESET: now = {8'h66, 4'd0, 1'b0};
      RESET:        now = {8'h99, 4'd0, 1'b1};
      default:      now = 13'd0;
    endcase

  wire [1:0] lanes = step < WAKE ? 2'd2 : 2'd0;

  assign busy    = step != FINISHED || timer != 0;
  assign request = step != FINISHED && timer == 0 && granted;
  assign format  = {11'd0, lanes, lanes, lanes, now[12:5]};
  assign writes  = step <= RESCUE;
  assign length  = {28'd0, now[4:1]};

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      step     <= AT_RESET != 0 ? ONES_8 : FINISHED;
      timer    <= 0;
      maker    <= 8'h00;
      aborted  <= 1'b0;
      no_flash <= 1'b0;
    end else if (start) begin
      step     <= ONES_8;
      aborted  <= 1'b0;
      no_flash <= 1'b0;
    end else begin
      if (cancel) aborted <= 1'b1;
      if (timer != 0) timer <= timer - ONE;
      else if (request && done) begin
        timer <= now[0] ? WAIT : GAP;
        step  <= step + 5'd1;
        case (step)
          RESCUE:   if (QPI == 0) step <= WAKE;
          // Lanes that nobody drives read as FFh if pulled up, 00h if pulled down and 55h if they keep their charge.
          // X in a simulation counts as FFh.
          QPI_POLL: if (answer[0] && answer != 8'hff && answer != 8'h55) step <= QPI_POLL;
          POLL:
            if (answer != 8'hff) step <= answer[0] ? POLL : IDENTIFY;
            else begin
              no_flash <= 1'b1;
              step     <= FINISHED;
            end
          IDENTIFY: maker <= answer;
          PROBE:    if ((answer & dialect[15:8]) == 8'h00) step <= ENABLE_RESET;
          RESUME:   step <= POLL;
          default:  ;
        endcase
        if (aborted) step <= FINISHED;
      end
    end
endmodule

`default_nettype wire
