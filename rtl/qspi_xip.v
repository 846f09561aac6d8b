// The memory-mapped port: an AHB-Lite slave that reads the flash.
//
// A miss opens a read that runs to the end of the 256-byte page and stays at most one word ahead of the bus. Since it
// never leaves the page, it cannot prefetch past the top of the array or into a suspended program or erase.
// On `vacate` the port closes its frame and takes the flash out of continuous read; `vacated` says that it has.
`timescale 1ns / 1ps
`default_nettype none

module qspi_xip #(
  parameter ADDRESS_BITS = 25
) (
  input  wire                    clk,
  input  wire                    rst_n,
  // AHB-Lite.
  input  wire                    hsel,
  input  wire [ADDRESS_BITS-1:0] haddr,
  input  wire [             1:0] htrans,
  input  wire                    hwrite,
  input  wire                    hready,
  output wire                    hreadyout,
  output wire                    hresp,
  output wire [            31:0] hrdata,
  // Settings, which change only while `vacated`.
  input  wire                    enable,
  input  wire                    continuous,
  input  wire [            24:0] read_format,
  input  wire [             7:0] continuous_mode,
  input  wire [             7:0] idle_limit,
  input  wire                    vacate,
  output wire                    vacated,
  // Sequencer.
  output wire                    request,
  output wire [            24:0] format,
  output wire [            31:0] address,
  output wire [             7:0] mode,
  output wire [            31:0] length,
  output wire                    stop,
  input  wire                    done,
  output wire [             1:0] rx_room,
  input  wire                    rx_push,
  input  wire [            31:0] rx_word
);
  localparam [1:0] IDLE = 2'd0, STREAM = 2'd1, STOP = 2'd2, EXIT = 2'd3;
  localparam WORD_BITS = ADDRESS_BITS - 2;
  localparam [WORD_BITS-1:0] ONE = 1;

  reg  [          1:0] state;
  reg                  in_continuous;  // the flash expects an address, with no opcode
  reg                  pending;        // the bus is in a data phase
  reg                  pending_write;
  reg                  erring;         // the second cycle of an ERROR response
  reg                  served;         // this frame has answered the read that opened it
  reg  [WORD_BITS-1:0] wanted, first;  // word addresses: of the bus, and of the head of the buffer
  reg  [         11:0] idle_cycles;

  wire                 empty;
  wire                 refused = pending && (pending_write || !enable);
  wire                 reading = pending && !refused;
  wire                 at_first = wanted == first;
  wire                 at_second = wanted == first + ONE;
  wire                 hit = reading && at_first && !empty;
  wire                 advance = reading && at_second && !empty;
  wire                 miss = reading && !at_first && !at_second;
  wire                 opens = state == IDLE && !vacate && (miss || reading && empty);
  wire                 timed_out = !reading && idle_cycles[11:4] == idle_limit;
  wire                 stops = state == STREAM && (miss || served && vacate || timed_out);
  wire                 exits = state == EXIT;
  wire                 unused = &{htrans[0], haddr[1:0], read_format[15]};

  assign hreadyout = !pending || hit;
  assign hresp     = refused || erring;
  assign vacated   = state == IDLE && vacate && !in_continuous;

  // The way out of continuous read is a read with all ones for address and mode bits, cut off before its dummy clocks.
  assign request   = state != IDLE;
  assign format    = {exits ? 5'd0 : read_format[24:20], read_format[19:16], in_continuous, read_format[14:0]};
  assign address   = exits ? 32'hffff_ffff : {{32 - ADDRESS_BITS{1'b0}}, first, 2'b00};
  assign mode      = continuous && !exits ? continuous_mode : 8'hff;
  assign length    = exits ? 32'd0 : {23'd0, 9'd256 - {1'b0, first[5:0], 2'b00}};
  assign stop      = state == STOP;

  wire [31:0] head;
  assign hrdata = hit ? head : 32'd0;

  qspi_fifo #(.WORDS(2)) buffer (
    .clk(clk), .rst_n(rst_n), .clear(opens || stop || vacated),
    .push(rx_push && state == STREAM), .push_word(rx_word), .pop(advance), .head(head), .empty(empty), .room(rx_room)
  );

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      pending       <= 1'b0;
      pending_write <= 1'b0;
      erring        <= 1'b0;
      wanted        <= 0;
    end else begin
      erring <= refused;
      if (hsel && hready && htrans[1]) begin
        pending       <= 1'b1;
        pending_write <= hwrite;
        wanted        <= haddr[ADDRESS_BITS-1:2];
      end else if (hit || refused) pending <= 1'b0;
    end

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      state         <= IDLE;
      in_continuous <= 1'b0;
      served        <= 1'b0;
      first         <= 0;
      idle_cycles   <= 12'd0;
    end else begin
      if (opens || advance) first <= wanted;
      if (opens || hit) served <= hit;
      if (reading) idle_cycles <= 12'd0;
      else if (state == STREAM) idle_cycles <= idle_cycles + 12'd1;

      if (request && done) begin
        in_continuous <= continuous && !exits;
        state         <= IDLE;
      end else if (opens) state <= STREAM;
      else if (stops) state <= STOP;
      else if (state == IDLE && vacate && in_continuous) state <= EXIT;
    end
endmodule

`default_nettype wire
