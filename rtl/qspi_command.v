// Runs one command of the register port: Write Enable if asked, the command, then status polls if asked.
// The XIP port stays out from the first frame to the last, so it never meets a busy flash.
`timescale 1ns / 1ps
`default_nettype none

module qspi_command (
  input  wire        clk,
  input  wire        rst_n,
  input  wire        start,
  input  wire        cancel,
  input  wire        granted,
  // The command, steady while `busy`.
  input  wire [24:0] command_format,
  input  wire        command_writes,
  input  wire        enable_write,
  input  wire        poll,
  input  wire [31:0] command_length,
  output wire        busy,
  output wire        data_to_come,    // its own frame has not ended yet
  output wire        owns_data,       // the frame on the pins is its own
  // Sequencer.
  output wire        request,
  output wire [24:0] format,
  output wire        writes,
  output wire [31:0] length,
  output reg         stop,
  input  wire        done,
  input  wire        wip              // bit 0 of the byte last read
);
  localparam [2:0] IDLE = 3'd0, QUEUED = 3'd1, ENABLE = 3'd2, MAIN = 3'd3, POLL = 3'd4;

  reg  [2:0] state;
  reg        last_poll;

  // 06h and 05h go out as the command's opcode does: on one lane, or on four in QPI.
  wire [1:0] lanes = command_format[9:8];

  assign busy         = state != IDLE;
  assign data_to_come = busy && state != POLL;
  assign owns_data    = state == MAIN;
  assign request      = busy && state != QUEUED;
  assign format       = owns_data ? command_format : {11'd0, lanes, lanes, lanes, state == POLL ? 8'h05 : 8'h06};
  assign writes       = owns_data && command_writes;
  assign length       = owns_data ? command_length : {31'd0, state == POLL};

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state     <= IDLE;
      stop      <= 1'b0;
      last_poll <= 1'b0;
    end else begin
      if (cancel && data_to_come) stop <= 1'b1;
      if (cancel && state == POLL) last_poll <= 1'b1;
      case (state)
        IDLE: begin
          last_poll <= 1'b0;
          if (start) state <= QUEUED;
        end
        QUEUED: if (granted) state <= enable_write ? ENABLE : MAIN;
        ENABLE: if (done) state <= MAIN;
        MAIN:
          if (done) begin
            stop  <= 1'b0;
            state <= poll ? POLL : IDLE;
          end
        default: if (done && (!wip || last_poll)) state <= IDLE;
      endcase
    end
endmodule

`default_nettype wire
