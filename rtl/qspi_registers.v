// The APB slave: the register map of docs/controller.md, and the two queues behind DATA.
// An access waits only for something that will happen without further help from software. Otherwise it is an error.
`timescale 1ns / 1ps
`default_nettype none

module qspi_registers #(
  parameter        CLK_MHZ    = 100,
  parameter        FIFO_WORDS = 8,
  parameter [31:0] XIP_RESET  = 32'h2003_0003
) (
  input  wire        clk,
  input  wire        rst_n,
  // APB.
  input  wire        psel,
  input  wire        penable,
  input  wire        pwrite,
  input  wire [ 7:0] paddr,
  input  wire [31:0] pwdata,
  output reg  [31:0] prdata,
  output wire        pready,
  output wire        pslverr,
  // The registers, with their reserved bits at 0.
  output reg  [31:0] config_reg,
  output reg  [31:0] timing_reg,
  output reg  [31:0] xip_reg,
  output reg  [31:0] mode_reg,
  output reg  [31:0] address_reg,
  output reg  [31:0] length_reg,
  output reg  [31:0] command_reg,
  // Control and status.
  output wire        start,
  output wire        cancel,
  output wire        recover,
  output wire        vacate,
  input  wire        vacated,
  input  wire        command_busy,
  input  wire        data_to_come,
  input  wire        discard,
  input  wire        recovering,
  input  wire        no_flash,
  // Data.
  output wire        tx_valid,
  output wire [31:0] tx_word,
  input  wire        tx_pop,
  output wire [ 1:0] rx_room,
  input  wire        rx_push,
  input  wire [31:0] rx_word
);
  localparam [7:0]
    CONFIG = 8'h00, TIMING = 8'h04, XIP = 8'h08, MODE = 8'h0c, ADDRESS = 8'h10,
    LENGTH = 8'h14, COMMAND = 8'h18, DATA = 8'h1c, STATUS = 8'h20, CONTROL = 8'h24;
  // Out of reset SCLK is 25 MHz or less, and CS# stays high for 40 ns or more.
  localparam [31:0] BOOT_DIVIDER = (CLK_MHZ - 1) / 50, BOOT_CS_HIGH = (CLK_MHZ - 1) / 25;

  reg         locked;
  wire        rx_empty, tx_empty;
  wire [31:0] rx_head;
  wire [ 1:0] tx_room;

  wire        busy = command_busy || recovering;
  wire        access = psel && penable;
  wire        mapped = paddr <= CONTROL && paddr[1:0] == 2'b00;
  wire        is_setting = paddr <= MODE;
  wire        is_data = paddr == DATA;

  wire        bad_format = &pwdata[9:8] || &pwdata[11:10] || &pwdata[13:12] || pwdata[18:16] > 3'd4;
  wire        bad_xip = bad_format || pwdata[28] && !pwdata[19];
  wire        bad_write = paddr == STATUS || busy && (paddr <= COMMAND || paddr == CONTROL && pwdata[1])
                       || paddr == COMMAND && bad_format || paddr == XIP && bad_xip;
  wire        data_blocked = is_data && (pwrite ? tx_room == 2'd0 : rx_empty);
  wire        data_will_move = data_to_come && command_reg[28] == pwrite;
  wire        error = !mapped || pwrite && bad_write || data_blocked && !data_will_move;

  // Settings change only once the XIP port has closed its frame and left continuous read.
  wire        changes_setting = access && pwrite && !error && (is_setting || paddr == CONTROL && pwdata[1]);
  wire        completes = access && pready && !error;
  wire        write = completes && pwrite;

  assign pready   = !access || error || !(data_blocked || changes_setting && !vacated);
  assign pslverr  = access && error;
  assign start    = write && paddr == COMMAND;
  assign cancel   = write && paddr == CONTROL && pwdata[0];
  assign recover  = write && paddr == CONTROL && pwdata[1];
  assign vacate   = busy || locked || changes_setting;
  assign tx_valid = !tx_empty;

  qspi_fifo #(.WORDS(FIFO_WORDS)) tx (
    .clk(clk), .rst_n(rst_n), .clear(cancel),
    .push(write && is_data), .push_word(pwdata), .pop(tx_pop), .head(tx_word), .empty(tx_empty), .room(tx_room)
  );

  qspi_fifo #(.WORDS(FIFO_WORDS)) rx (
    .clk(clk), .rst_n(rst_n), .clear(cancel || discard),
    .push(rx_push), .push_word(rx_word), .pop(completes && !pwrite && is_data),
    .head(rx_head), .empty(rx_empty), .room(rx_room)
  );

  always @*
    case (paddr)
      CONFIG:  prdata = config_reg;
      TIMING:  prdata = timing_reg;
      XIP:     prdata = xip_reg;
      MODE:    prdata = mode_reg;
      ADDRESS: prdata = address_reg;
      LENGTH:  prdata = length_reg;
      COMMAND: prdata = command_reg;
      DATA:    prdata = rx_empty ? 32'd0 : rx_head;
      STATUS:  prdata = {26'd0, locked, no_flash, recovering, tx_room != 2'd0, !rx_empty, busy};
      default: prdata = 32'd0;
    endcase

  always @(posedge clk or negedge rst_n)
    if (!rst_n) begin
      config_reg  <= BOOT_DIVIDER << 8;
      timing_reg  <= 32'h1000_0000 | BOOT_CS_HIGH << 16;
      xip_reg     <= XIP_RESET;
      mode_reg    <= 32'h0000_a0ff;
      address_reg <= 32'd0;
      length_reg  <= 32'd0;
      command_reg <= 32'd0;
      locked      <= 1'b0;
    end else if (write) begin
      case (paddr)
        CONFIG:  config_reg <= pwdata & 32'h0007_ff07;
        TIMING:  timing_reg <= pwdata;
        XIP:     xip_reg <= pwdata & 32'h31ff_3fff;
        MODE:    mode_reg <= pwdata & 32'h0000_ffff;
        ADDRESS: address_reg <= pwdata;
        LENGTH:  length_reg <= pwdata;
        COMMAND: command_reg <= pwdata & 32'hf1ff_bfff;
        default: ;
      endcase
      if (start || cancel || recover) locked <= start && pwdata[31];
      // Recovery resets the flash, so the read that suited it before may not suit it after.
      if (recover) xip_reg <= XIP_RESET;
    end
endmodule

`default_nettype wire
