// The reference controller boots a flash, identifies it, erases its last sector, programs it and reads it back.
// It works on whichever part `--part` names, from any `--start` state.
`timescale 1ns / 1ps

module demo_tb;
  `include "qspi_registers.vh"
  localparam BYTES = 320;  // more than a page, so the driver has to split the program

  demo_board board ();

  reg [31:0] size, base, word;
  integer    i;

  function [7:0] pattern(input integer index);
    pattern = index[7:0] * 8'd7 + index[15:8] + index[23:16] + index[31:24] + 8'd3;
  endfunction

  task check(input [31:0] address, input [7:0] got, input [7:0] expected);
    if (got !== expected) $fatal(1, "demo: read %h at %h, expected %h", got, address, expected);
  endtask

  initial begin
    board.driver.power_up;
    board.bus.write(CONFIG, 0);  // SCLK = clk / 2 = 50 MHz, sampled on its rising edge

    board.driver.identify;
    size = 1 << board.driver.id[7:0];
    base = size - 4096;
    $display("demo: ID %h, %0d MiB", board.driver.id, size >> 20);
    board.driver.enable_quad;
    if (size > 1 << 24) board.driver.set_4byte(1);

    board.driver.erase_sector(base);
    board.driver.run(board.driver.quad_io_read(0), base, BYTES);
    for (i = 0; i < BYTES; i = i + 1) check(base + i, board.driver.buffer[i], 8'hff);
    $display("demo: erased the sector at %h", base);

    for (i = 0; i < BYTES; i = i + 1) board.driver.buffer[i] = pattern(i);
    board.driver.program_bytes(board.driver.quad_program(0), base, BYTES);
    $display("demo: programmed %0d bytes", BYTES);

    for (i = 0; i < BYTES; i = i + 1) board.driver.buffer[i] = ~pattern(i);
    board.driver.run(board.driver.quad_io_read(0), base, BYTES);
    for (i = 0; i < BYTES; i = i + 1) check(base + i, board.driver.buffer[i], pattern(i));
    $display("demo: read them back by quad I/O");

    board.driver.enable_xip;
    board.bus.write(XIP, board.driver.quad_io_read(ENABLE | CONTINUOUS));
    for (i = 0; i < BYTES; i = i + 1) begin
      if (i % 4 == 0) board.bus.fetch(base[24:0] + i[24:0], word);
      check(base + i, word[8*(i%4)+:8], pattern(i));
    end
    $display("demo: read them back through the XIP port, in continuous read");

    board.bus.write(XIP, 0);
    $finish;
  end
endmodule
