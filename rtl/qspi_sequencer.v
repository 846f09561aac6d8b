// One frame at a time: opcode, address, mode bits, dummy clocks and data, each optional, as beats for the PHY.
// Data moves in little-endian words, and SCLK waits whenever there is no word to send or no room for one.
`timescale 1ns / 1ps
`default_nettype none

module qspi_sequencer (
  input  wire        clk,
  input  wire        rst_n,
  // The frame, steady from `request` until its data begins; `format` and `writes` until `done`.
  input  wire        request,
  input  wire [24:0] format,
  input  wire        writes,
  input  wire [31:0] address,
  input  wire [ 7:0] mode,
  input  wire [31:0] length,
  input  wire        stop,      // end the data at the next byte
  output wire        done,
  // Data.
  input  wire        tx_valid,
  input  wire [31:0] tx_word,
  output wire        tx_pop,
  input  wire [ 1:0] rx_room,
  output reg         rx_push,
  output reg  [31:0] rx_word,   // keeps the last word after `done`
  // PHY.
  output wire        beat_valid,
  input  wire        beat_ready,
  output wire [ 4:0] beat_clocks,
  output wire [ 1:0] beat_lanes,
  output wire        beat_sends,
  output wire        beat_receives,
  output wire [ 7:0] beat_byte,
  output wire        close,
  input  wire        cs_n,
  input  wire        rx_valid,
  input  wire [ 7:0] rx_byte
);
  localparam [2:0] IDLE = 3'd0, OPCODE = 3'd1, ADDRESS = 3'd2, MODE = 3'd3, DUMMY = 3'd4, DATA = 3'd5, CLOSE = 3'd6;

  wire [ 7:0] opcode = format[7:0];
  wire [ 1:0] opcode_lanes = format[9:8];
  wire [ 1:0] address_lanes = format[11:10];
  wire [ 1:0] data_lanes = format[13:12];
  wire        no_opcode = format[15];
  wire [ 2:0] address_bytes = format[18:16];
  wire        has_mode = format[19];
  wire [ 4:0] dummy_clocks = format[24:20];
  wire        unused = format[14];

  reg  [ 2:0] state;
  reg  [31:0] bytes_left;
  reg  [ 1:0] address_index;
  reg  [ 1:0] data_index;     // of the next data beat within its word
  reg  [ 1:0] rx_index;       // of the next byte to arrive, which may lag by the sample delay
  reg  [ 1:0] words_booked;   // begun on the pins, and not yet pushed

  wire [ 2:0] after_mode = dummy_clocks != 5'd0 ? DUMMY : DATA;
  wire [ 2:0] after_address = has_mode ? MODE : after_mode;
  wire [ 2:0] after_opcode = address_bytes != 3'd0 ? ADDRESS : after_address;

  wire        in_data = state == DATA;
  wire        data_ends = bytes_left == 32'd0 || stop;
  wire        data_flows = writes ? tx_valid : data_index != 2'd0 || rx_room > words_booked;
  wire        taken = beat_valid && beat_ready;
  wire        books_word = taken && beat_receives && data_index == 2'd0;

  assign beat_valid    = in_data ? !data_ends && data_flows : state != IDLE && state != CLOSE;
  assign beat_lanes    = state == OPCODE                   ? opcode_lanes
                       : state == ADDRESS || state == MODE ? address_lanes
                       :                                     data_lanes;
  assign beat_clocks   = state == DUMMY ? dummy_clocks : 5'd8 >> beat_lanes;
  assign beat_receives = in_data && !writes;
  assign beat_sends    = !beat_receives && state != DUMMY;
  assign beat_byte     = state == OPCODE   ? opcode
                       : state == ADDRESS  ? address[8*address_index+:8]
                       : state == MODE     ? mode
                       : in_data && writes ? tx_word[8*data_index+:8]
                       :                     8'h00;
  assign close         = state == CLOSE;
  assign tx_pop        = taken && in_data && writes && (data_index == 2'd3 || bytes_left == 32'd1);
  assign done          = close && cs_n && rx_index == 2'd0 && !rx_push;

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state         <= IDLE;
      bytes_left    <= 32'd0;
      address_index <= 2'd0;
      data_index    <= 2'd0;
    end else
      case (state)
        IDLE:
          if (request) begin
            bytes_left    <= length;
            address_index <= address_bytes[1:0] - 2'd1;
            data_index    <= 2'd0;
            state         <= no_opcode ? after_opcode : OPCODE;
          end
        OPCODE: if (taken) state <= after_opcode;
        ADDRESS:
          if (taken) begin
            address_index <= address_index - 2'd1;
            if (address_index == 2'd0) state <= after_address;
          end
        MODE:  if (taken) state <= after_mode;
        DUMMY: if (taken) state <= DATA;
        DATA:
          if (data_ends) state <= CLOSE;
          else if (taken) begin
            bytes_left <= bytes_left - 32'd1;
            data_index <= data_index + 2'd1;
          end
        default: if (done) state <= IDLE;
      endcase

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      rx_index     <= 2'd0;
      rx_push      <= 1'b0;
      rx_word      <= 32'd0;
      words_booked <= 2'd0;
    end else begin
      rx_push <= 1'b0;
      if (books_word != rx_push) words_booked <= books_word ? words_booked + 2'd1 : words_booked - 2'd1;
      if (rx_valid) begin
        if (rx_index == 2'd0) rx_word <= {24'd0, rx_byte};
        else rx_word[8*rx_index+:8] <= rx_byte;
        rx_index <= rx_index + 2'd1;
        rx_push  <= rx_index == 2'd3;
      end else if (cs_n && rx_index != 2'd0) begin
        rx_index <= 2'd0;
        rx_push  <= 1'b1;
      end
    end
endmodule

`default_nettype wire
