// The pins: CS# timing, SCLK, shifting and sampling. It knows no command, only beats: runs of clocks that send a byte,
// receive a byte or do neither. Every output comes straight from a flip-flop.
//
// While no beat is on offer SCLK waits high, in either mode. So a falling edge, on which the flash may start to drive,
// always comes with the output enables of the beat that it begins.
`timescale 1ns / 1ps
`default_nettype none

module qspi_phy (
  input  wire       clk,
  input  wire       rst_n,
  // Settings, steady while CS# is low.
  input  wire       mode3,
  input  wire       wp_n,
  input  wire [7:0] divider,
  input  wire [2:0] sample_delay,
  input  wire [7:0] cs_setup,
  input  wire [7:0] cs_hold,
  input  wire [7:0] cs_high,
  // The first beat opens a frame, and `close` ends it.
  input  wire       beat_valid,
  output wire       beat_ready,
  input  wire [4:0] beat_clocks,
  input  wire [1:0] beat_lanes,    // log2
  input  wire       beat_sends,
  input  wire       beat_receives,
  input  wire [7:0] beat_byte,
  input  wire       close,
  output reg        rx_valid,
  output reg  [7:0] rx_byte,
  // Pins.
  output reg        cs_n,
  output reg        sclk,
  output reg  [3:0] io_out,
  output reg  [3:0] io_oe,
  input  wire [3:0] io_in
);
  localparam [1:0] IDLE = 2'd0, LOW = 2'd1, HIGH = 2'd2, HOLD = 2'd3;
  localparam [1:0] SINGLE = 2'd0, DUAL = 2'd1;

  reg  [1:0] state;
  reg  [7:0] timer;        // clk cycles until the state acts
  reg  [4:0] clocks_left;  // of this beat, not yet begun
  reg  [1:0] lanes;
  reg        receives;
  reg  [7:0] shift;
  reg  [6:0] samples_due;  // bit n: take a sample in n cycles
  reg  [2:0] rx_bits;

  wire       tick = timer == 8'd0;
  wire       mid_beat = clocks_left != 5'd0;
  wire [1:0] next_lanes = mid_beat ? lanes : beat_lanes;
  wire [7:0] next_bits = mid_beat ? shift : beat_byte;

  // Below four lanes IO3 and IO2 may be HOLD# and WP#, so they stay driven.
  wire [1:0] hold_wp = {1'b1, wp_n};
  wire [3:0] next_out = next_lanes == SINGLE ? {hold_wp, 1'b1, next_bits[7]}
                      : next_lanes == DUAL   ? {hold_wp, next_bits[7:6]}
                      :                        next_bits[7:4];
  wire [3:0] beat_oe = beat_lanes == SINGLE ? 4'b1101
                     : beat_sends           ? 4'b1111
                     : beat_lanes == DUAL   ? 4'b1100
                     :                        4'b0000;

  assign beat_ready = state == HIGH && tick && !mid_beat;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state       <= IDLE;
      timer       <= 8'd63;  // the reset may have cut a frame short, with the flash still driving
      clocks_left <= 5'd0;
      lanes       <= SINGLE;
      receives    <= 1'b0;
      shift       <= 8'd0;
      cs_n        <= 1'b1;
      sclk        <= 1'b0;
      io_out      <= 4'b1111;
      io_oe       <= 4'b0000;
    end else if (!tick) timer <= timer - 8'd1;
    else
      case (state)
        IDLE: begin
          // Only now, a whole CS# high time after a quad read, has the flash surely let go of IO3 and IO2.
          io_out <= {hold_wp, 2'b11};
          io_oe  <= 4'b1100;
          if (sclk != mode3) begin
            sclk  <= mode3;
            timer <= cs_high;
          end else if (beat_valid) begin
            cs_n  <= 1'b0;
            timer <= cs_setup;
            state <= HIGH;
          end
        end
        HIGH:
          if (mid_beat || beat_valid) begin
            sclk        <= 1'b0;
            io_out      <= next_out;
            shift       <= next_bits << (3'd1 << next_lanes);
            clocks_left <= (mid_beat ? clocks_left : beat_clocks) - 5'd1;
            timer       <= divider;
            state       <= LOW;
            if (!mid_beat) begin
              io_oe    <= beat_oe;
              lanes    <= beat_lanes;
              receives <= beat_receives;
            end
          end else if (close) begin
            // A dual read that ends with its mode bits makes the flash drive on this last falling edge.
            io_oe[1:0] <= 2'b00;
            sclk       <= mode3;
            timer      <= cs_hold;
            state      <= HOLD;
          end
        LOW: begin
          sclk  <= 1'b1;
          timer <= divider;
          state <= HIGH;
        end
        HOLD:
          if (samples_due == 7'd0) begin
            cs_n  <= 1'b1;
            timer <= cs_high;
            state <= IDLE;
          end
      endcase

  // Each rising edge of a receiving beat books a sample, `sample_delay` cycles ahead.
  wire       rises = state == LOW && tick && receives;
  wire [7:0] samples = {1'b0, samples_due} | {7'd0, rises} << sample_delay;
  wire [3:0] rx_total = {1'b0, rx_bits} + (4'd1 << lanes);

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      samples_due <= 7'd0;
      rx_bits     <= 3'd0;
      rx_valid    <= 1'b0;
      rx_byte     <= 8'd0;
    end else begin
      samples_due <= samples[7:1];
      rx_valid    <= samples[0] && rx_total[3];
      if (samples[0]) begin
        rx_bits <= rx_total[2:0];
        rx_byte <= lanes == SINGLE ? {rx_byte[6:0], io_in[1]}
                 : lanes == DUAL   ? {rx_byte[5:0], io_in[1:0]}
                 :                   {rx_byte[3:0], io_in};
      end
    end
endmodule

`default_nettype wire
