// One bench for every scenario of the unchanged controller, so that one build serves them all: +scenario=NAME chooses.
// +config=HEX and +timing=HEX set those registers. The scenarios that need data expect bench.ts's image in the flash.
`timescale 1ns / 1ps

module scenarios_tb #(
  parameter CLK_MHZ          = 100,
  parameter RECOVER_AT_RESET = 1,
  parameter RECOVER_QPI      = 1
);
  `include "qspi_registers.vh"
  localparam [31:0] IMAGE_BYTES = 'h4000, SCRATCH = 'h8000;

  demo_board #(.CLK_MHZ(CLK_MHZ), .RECOVER_AT_RESET(RECOVER_AT_RESET), .RECOVER_QPI(RECOVER_QPI)) board ();

  reg [8*16-1:0] scenario;
  reg [    31:0] word;
  reg [     7:0] status;
  integer        i;

  function [7:0] pattern(input [31:0] address);
    pattern = address[7:0] * 8'd7 + address[15:8] + address[23:16] + address[31:24] + 8'd3;
  endfunction

  function [31:0] pattern_word(input [31:0] address);
    pattern_word = {pattern(address + 3), pattern(address + 2), pattern(address + 1), pattern(address)};
  endfunction

  task check(input [8*32-1:0] what, input [31:0] got, input [31:0] expected);
    if (got !== expected) $fatal(1, "%0s: got %h, expected %h", what, got, expected);
  endtask

  // The first bytes of the driver's buffer, in the order of a datasheet.
  function [31:0] bytes(input integer count);
    integer at;
    begin
      bytes = 0;
      for (at = 0; at < count; at = at + 1) bytes = {bytes[23:0], board.driver.buffer[at]};
    end
  endfunction

  task check_read(input [31:0] command, input [31:0] address, input [31:0] length);
    reg [31:0] at;
    begin
      for (at = 0; at < length; at = at + 1) board.driver.buffer[at] = ~pattern(address + at);
      board.driver.run(command, address, length);
      for (at = 0; at < length; at = at + 1)
        if (board.driver.buffer[at] !== pattern(address + at))
          $fatal(1, "command %h: got %h at %h", command, board.driver.buffer[at], address + at);
    end
  endtask

  task check_fetch(input [31:0] address);
    begin
      board.bus.fetch(address[24:0], word);
      check("XIP", word, pattern_word(address));
    end
  endtask

  task check_status(input [7:0] opcode, input [7:0] mask, input [7:0] expected);
    begin
      board.driver.read_status(opcode, status);
      check("status", {16'd0, opcode, status & mask}, {16'd0, opcode, expected});
    end
  endtask

  `include "commands.vh"
  `include "ports.vh"
  `include "traffic.vh"

  // A CPU's first fetch comes straight after reset. Then the flash must be in plain standby.
  task boot;
    begin
      board.bus.reset_for_us(1);
      check_fetch('h2000);
      board.driver.identify;
      check_status(8'h05, 8'h03, 8'h00);
      case (board.driver.maker)
        8'hc8:   check_status(8'h35, 8'h8c, 8'h00);
        8'hc2:   check_status(8'h2b, 8'h0c, 8'h00);
        8'h20:   check_status(8'h70, 8'hc4, 8'h80);
        default: check_status(8'h35, 8'h80, 8'h00);
      endcase
    end
  endtask

  initial begin
    if ($value$plusargs("scenario=%s", scenario) == 0) $fatal(1, "give +scenario=NAME");
    if (scenario == "boot") boot;
    else begin
      board.driver.power_up;
      if ($value$plusargs("timing=%h", word) != 0) board.bus.write(TIMING, word);
      if ($value$plusargs("config=%h", word) == 0) word = 0;
      board.bus.write(CONFIG, word);
      board.driver.identify;
      board.driver.enable_quad;
      case (scenario)
        "commands":  every_command;
        "registers": registers;
        "queues":    queues;
        "abort":     abort;
        "lock":      lock;
        "recover":   recover;
        "give-up":   give_up;
        "prefetch":  prefetch;
        "long":      long_read;
        "timing":    timing;
        "handover":  handover;
        default:     $fatal(1, "no scenario %0s", scenario);
      endcase
    end
    board.bus.write(XIP, 0);
    $display("%0s: finished", scenario);
    $finish;
  end

  // No scenario needs this many cycles.
  integer cycles = 0;
  always @(posedge board.clk) begin
    cycles <= cycles + 1;
    if (cycles == 1_000_000) $fatal(1, "hung");
  end
endmodule
