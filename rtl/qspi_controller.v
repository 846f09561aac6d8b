// A QSPI flash controller: an APB port for any command, an AHB-Lite port for execute-in-place, and a recovery sequence
// that runs after reset. Verilog-2005, one clock. docs/controller.md is its manual.
`timescale 1ns / 1ps
`default_nettype none

module qspi_controller #(
  parameter        CLK_MHZ          = 100,           // rounded up; sets the boot clock and the waits of recovery
  parameter        FIFO_WORDS       = 8,             // each way; a power of two, 2 or more
  parameter        XIP_ADDRESS_BITS = 25,            // 9 to 32
  parameter [31:0] XIP_RESET        = 32'h2003_0003, // the XIP register out of reset: enabled, 03h
  parameter        RECOVER_AT_RESET = 1,
  parameter        RECOVER_QPI      = 1              // 0 leaves out the QPI steps, which pulse IO3 low
) (
  input  wire                        clk,
  input  wire                        rst_n,
  // APB3: registers.
  input  wire                        apb_psel,
  input  wire                        apb_penable,
  input  wire                        apb_pwrite,
  input  wire [                 7:0] apb_paddr,
  input  wire [                31:0] apb_pwdata,
  output wire [                31:0] apb_prdata,
  output wire                        apb_pready,
  output wire                        apb_pslverr,
  // AHB-Lite: the flash as read-only memory.
  input  wire                        xip_hsel,
  input  wire [XIP_ADDRESS_BITS-1:0] xip_haddr,
  input  wire [                 1:0] xip_htrans,
  input  wire                        xip_hwrite,
  input  wire                        xip_hready,
  output wire                        xip_hreadyout,
  output wire                        xip_hresp,
  output wire [                31:0] xip_hrdata,
  // The flash.
  output wire                        qspi_cs_n,
  output wire                        qspi_sclk,
  output wire                        qspi_reset_n,
  output wire [                 3:0] qspi_io_out,
  output wire [                 3:0] qspi_io_oe,
  input  wire [                 3:0] qspi_io_in
);
  wire [31:0] config_reg, timing_reg, xip_reg, mode_reg, address_reg, length_reg, command_reg;
  wire        start, cancel, recover, vacate, vacated, command_busy, data_to_come, owns_data, recovering, no_flash;
  wire        command_request, command_writes, command_stop, recovery_request, recovery_writes, xip_request, xip_stop;
  wire [24:0] command_format, recovery_format, xip_format;
  wire [31:0] command_length, recovery_length, xip_length, xip_address, tx_word, rx_word;
  wire [ 7:0] xip_mode, beat_byte, rx_byte;
  wire [ 1:0] command_room, xip_room, beat_lanes;
  wire [ 4:0] beat_clocks;
  wire        done, tx_valid, tx_pop, rx_push, beat_valid, beat_ready, beat_sends, beat_receives, close, rx_valid;
  wire        unused = &{config_reg[31:19], config_reg[7:3], xip_reg[31:30], xip_reg[27:25], mode_reg[31:16],
                         command_reg[31], command_reg[27:25]};

  assign qspi_reset_n = !config_reg[2];

  qspi_registers #(.CLK_MHZ(CLK_MHZ), .FIFO_WORDS(FIFO_WORDS), .XIP_RESET(XIP_RESET)) registers (
    .clk(clk), .rst_n(rst_n),
    .psel(apb_psel), .penable(apb_penable), .pwrite(apb_pwrite), .paddr(apb_paddr), .pwdata(apb_pwdata),
    .prdata(apb_prdata), .pready(apb_pready), .pslverr(apb_pslverr),
    .config_reg(config_reg), .timing_reg(timing_reg), .xip_reg(xip_reg), .mode_reg(mode_reg),
    .address_reg(address_reg), .length_reg(length_reg), .command_reg(command_reg),
    .start(start), .cancel(cancel), .recover(recover), .vacate(vacate), .vacated(vacated),
    .command_busy(command_busy), .data_to_come(data_to_come), .discard(command_stop),
    .recovering(recovering), .no_flash(no_flash),
    .tx_valid(tx_valid), .tx_word(tx_word), .tx_pop(tx_pop && owns_data),
    .rx_room(command_room), .rx_push(rx_push && owns_data), .rx_word(rx_word)
  );

  qspi_command command (
    .clk(clk), .rst_n(rst_n), .start(start), .cancel(cancel), .granted(vacated),
    .command_format(command_reg[24:0]), .command_writes(command_reg[28]), .enable_write(command_reg[29]),
    .poll(command_reg[30]), .command_length(length_reg),
    .busy(command_busy), .data_to_come(data_to_come), .owns_data(owns_data),
    .request(command_request), .format(command_format), .writes(command_writes), .length(command_length),
    .stop(command_stop), .done(done), .wip(rx_word[0])
  );

  qspi_recovery #(.AT_RESET(RECOVER_AT_RESET), .QPI(RECOVER_QPI), .WAIT_CYCLES(50 * CLK_MHZ)) recovery (
    .clk(clk), .rst_n(rst_n), .start(recover), .cancel(cancel), .granted(vacated),
    .busy(recovering), .no_flash(no_flash),
    .request(recovery_request), .format(recovery_format), .writes(recovery_writes), .length(recovery_length),
    .done(done), .answer(rx_word[7:0])
  );

  qspi_xip #(.ADDRESS_BITS(XIP_ADDRESS_BITS)) xip (
    .clk(clk), .rst_n(rst_n),
    .hsel(xip_hsel), .haddr(xip_haddr), .htrans(xip_htrans), .hwrite(xip_hwrite), .hready(xip_hready),
    .hreadyout(xip_hreadyout), .hresp(xip_hresp), .hrdata(xip_hrdata),
    .enable(xip_reg[29]), .continuous(xip_reg[28]), .read_format(xip_reg[24:0]), .continuous_mode(mode_reg[15:8]),
    .idle_limit(timing_reg[31:24]), .vacate(vacate), .vacated(vacated),
    .request(xip_request), .format(xip_format), .address(xip_address), .mode(xip_mode), .length(xip_length),
    .stop(xip_stop), .done(done), .rx_room(xip_room), .rx_push(rx_push), .rx_word(rx_word)
  );

  // At most one of the three asks at a time: the other two wait for `vacated`, and STATUS.BUSY keeps them apart.
  qspi_sequencer sequencer (
    .clk(clk), .rst_n(rst_n),
    .request(xip_request || recovery_request || command_request),
    .format (xip_request ? xip_format  : recovering ? recovery_format : command_format),
    .length (xip_request ? xip_length  : recovering ? recovery_length : command_length),
    .address(xip_request ? xip_address : address_reg),
    .mode   (xip_request ? xip_mode    : mode_reg[7:0]),
    .stop   (xip_request ? xip_stop    : command_stop),
    .rx_room(xip_request ? xip_room    : owns_data ? command_room : 2'd2),
    .writes(recovering ? recovery_writes : command_writes), .done(done),
    .tx_valid(recovering || tx_valid), .tx_word(recovering ? 32'hffff_ffff : tx_word), .tx_pop(tx_pop),
    .rx_push(rx_push), .rx_word(rx_word),
    .beat_valid(beat_valid), .beat_ready(beat_ready), .beat_clocks(beat_clocks), .beat_lanes(beat_lanes),
    .beat_sends(beat_sends), .beat_receives(beat_receives), .beat_byte(beat_byte), .close(close),
    .cs_n(qspi_cs_n), .rx_valid(rx_valid), .rx_byte(rx_byte)
  );

  qspi_phy phy (
    .clk(clk), .rst_n(rst_n),
    .mode3(config_reg[0]), .wp_n(!config_reg[1]), .divider(config_reg[15:8]), .sample_delay(config_reg[18:16]),
    .cs_setup(timing_reg[7:0]), .cs_hold(timing_reg[15:8]), .cs_high(timing_reg[23:16]),
    .beat_valid(beat_valid), .beat_ready(beat_ready), .beat_clocks(beat_clocks), .beat_lanes(beat_lanes),
    .beat_sends(beat_sends), .beat_receives(beat_receives), .beat_byte(beat_byte), .close(close),
    .rx_valid(rx_valid), .rx_byte(rx_byte),
    .cs_n(qspi_cs_n), .sclk(qspi_sclk), .io_out(qspi_io_out), .io_oe(qspi_io_oe), .io_in(qspi_io_in)
  );
endmodule

`default_nettype wire
