// A flash driver for qspi_controller, as tasks: what firmware would do. Data passes through `buffer`.
// It works through the demo_bus named `bus` that stands beside it.
`timescale 1ns / 1ps

module demo_driver;
  `include "qspi_registers.vh"
  localparam PAGE = 256;
  localparam TVSL_US = 5000;           // the longest of the parts: GD25Q127C, datasheet 8.1; Winbond's tPUW too
  localparam TRES1_US = 50;            // the same for tDP, tRES1, tSUS and tRST: GD25Q127C in low-power mode, 8.6
  localparam TCE_US = 400_000_000;     // and for any operation: W25Q256JV's chip erase
  localparam [7:0] GIGADEVICE = 8'hc8, WINBOND = 8'hef, MACRONIX = 8'hc2, MICRON = 8'h20;

  reg [ 7:0] buffer[0:1023];
  reg [23:0] id = 0;                   // from 9Fh
  reg [31:0] lanes = 0;                // X444 in QPI
  reg [31:0] addressed = ADDRESS3;     // ADDRESS4 in 4-byte mode
  reg [31:0] io_dummy = 0;             // clocks that EBh takes beyond four: by GD25B128E's DC bit, or on Micron
  wire [7:0] maker = id[23:16];

  initial begin : clear
    integer at;
    for (at = 0; at < 1024; at = at + 1) buffer[at] = 0;
  end

  // One process runs every command, since Verilator copies the body of a task into each caller.
  reg [31:0] job_command, job_address, job_length, job_offset;
  reg        job_waiting = 0;

  initial forever begin : worker
    reg [31:0] word, at;
    wait (job_waiting);
    bus.write(ADDRESS, job_address);
    bus.write(LENGTH, job_length);
    bus.write(COMMAND, job_command | lanes);
    for (at = job_offset; at < job_offset + job_length; at = at + 4)
      if ((job_command & WRITE) != 0) bus.write(DATA, {buffer[at+3], buffer[at+2], buffer[at+1], buffer[at]});
      else begin
        bus.read(DATA, word);
        {buffer[at+3], buffer[at+2], buffer[at+1], buffer[at]} = word;
      end
    word = BUSY;
    while ((word & BUSY) != 0) bus.read(STATUS, word);
    job_waiting = 0;
  end

  task transfer(input [31:0] command, input [31:0] address, input [31:0] length, input [31:0] offset);
    begin
      {job_command, job_address, job_length, job_offset} = {command, address, length, offset};
      job_waiting = 1;
      wait (!job_waiting);
    end
  endtask

  task run(input [31:0] command, input [31:0] address, input [31:0] length);
    transfer(command, address, length, 0);
  endtask

  task send(input [31:0] command);
    transfer(command, 0, 0, 0);
  endtask

  // Reads into the end of the buffer, which leaves the data of a program alone.
  task read_status(input [7:0] opcode, output [7:0] value);
    begin
      transfer({24'd0, opcode}, 0, 1, 1020);
      value = buffer[1020];
    end
  endtask

  // Sleeps between polls, longer each time.
  integer waited_us;

  task back_off;
    begin
      if (waited_us > TCE_US) $fatal(1, "the flash stays busy");
      bus.sleep_us(10 + waited_us / 2);
      waited_us = waited_us + 10 + waited_us / 2;
    end
  endtask

  task wait_ready;
    reg [7:0] status;
    begin
      waited_us = 0;
      read_status(8'h05, status);
      while ((status & 8'h01) != 0) begin
        back_off;
        read_status(8'h05, status);
      end
    end
  endtask

  // Waits for the controller's recovery. A long one is waiting for the flash, so the clock mostly sleeps through it.
  task wait_recovered;
    reg [31:0] status;
    integer    polls;
    begin
      waited_us = 0;
      status    = BUSY;
      for (polls = 0; (status & BUSY) != 0; polls = polls + 1) begin
        if (polls > 50) back_off;
        #10_000 bus.read(STATUS, status);
      end
      if ((status & NO_FLASH) != 0) $fatal(1, "no flash answers");
      lanes     = 0;
      addressed = ADDRESS3;
    end
  endtask

  task power_up;
    begin
      bus.reset_for_us(TVSL_US);
      wait_recovered;
    end
  endtask

  // GD25Q127C and GD25B128E share an ID, and need not be told apart: S16 is DC on one, and reserved and 0 on the other.
  task identify;
    reg [ 7:0] status;
    reg [31:0] timing;
    begin
      run('h9f, 0, 3);
      id = {buffer[0], buffer[1], buffer[2]};
      case (id[23:16])
        GIGADEVICE: ;
        WINBOND, MACRONIX, MICRON: begin
          // These need CS# high for up to 50 ns after a write. Mode bits of A5h keep continuous read on every part.
          bus.read(TIMING, timing);
          bus.write(TIMING, timing | 7 * CS_HIGH);
          bus.write(MODE, 'ha5ff);
        end
        default: $fatal(1, "ID %h is of no maker that this driver knows", id);
      endcase
      status = 0;
      if (id == 24'hc84018) read_status(8'h15, status);
      io_dummy = (status & 8'h01) != 0 || id[23:16] == MICRON ? 4 : 0;
    end
  endtask

  // Writes S15-S8. The 1.8 V parts (memory type 60h) have no 31h, and their 01h clears bits if it gets only one byte.
  task write_status2(input [7:0] value);
    reg [7:0] low;
    begin
      if (id[15:8] == 8'h60) begin
        read_status(8'h05, low);
        {buffer[0], buffer[1]} = {low, value};
        run(WRITE_ENABLE | WRITE | 'h01, 0, 2);
      end else begin
        buffer[0] = value;
        run(WRITE_ENABLE | WRITE | 'h31, 0, 1);
      end
      wait_ready;
    end
  endtask

  // QE is S9, but S6 on Macronix. Micron has none.
  task enable_quad;
    reg [7:0] high;
    if (maker == MACRONIX) begin
      read_status(8'h05, buffer[0]);
      if (!buffer[0][6]) begin
        buffer[0] = buffer[0] | 8'h40;
        run(WRITE_ENABLE | WRITE | 'h01, 0, 1);
        wait_ready;
      end
    end else if (maker != MICRON) begin
      read_status(8'h35, high);
      if (!high[1]) write_status2(high | 8'h02);
    end
  endtask

  // Micron obeys the mode bits only once bit 3 of its volatile configuration is 0, and sets that again as XIP ends.
  task enable_xip;
    if (maker == MICRON) begin
      buffer[0] = 8'hf3;
      run(WRITE_ENABLE | WRITE | 'h81, 0, 1);
    end
  endtask

  task set_4byte(input on);
    begin
      send(on ? 'hb7 : 'he9);
      addressed = on ? ADDRESS4 : ADDRESS3;
    end
  endtask

  // From here on, QPI and suspend are by the opcodes of GigaDevice and Winbond.
  task set_qpi(input on);
    begin
      send(on ? 'h38 : 'hff);
      lanes = on ? X444 : 0;
    end
  endtask

  task erase_sector(input [31:0] address);
    begin
      run(WRITE_ENABLE | addressed | 'h20, address, 0);
      wait_ready;
    end
  endtask

  // Programs the start of the buffer by `command`, one page at a time.
  task program_bytes(input [31:0] command, input [31:0] address, input [31:0] length);
    reg [31:0] at, count;
    for (at = 0; at < length; at = at + count) begin
      count = PAGE - (address + at) % PAGE;
      if (count > length - at) count = length - at;
      transfer(WRITE_ENABLE | WRITE | addressed | command, address + at, count, at);
      wait_ready;
    end
  endtask

  function [31:0] quad_program(input [31:0] flags);
    quad_program = flags | (maker == MACRONIX ? X144 | 'h38 : X114 | 'h32);
  endfunction

  // EBh. In QPI that is with the read parameters of power-on: four clocks, of which the mode bits take two.
  function [31:0] quad_io_read(input [31:0] flags);
    quad_io_read = flags | X144 | lanes | addressed | HAS_MODE | (lanes != 0 ? 2 : 4 + io_dummy) * DUMMY | 'heb;
  endfunction

  task power_down;
    begin
      send('hb9);
      bus.sleep_us(TRES1_US);
    end
  endtask

  task wake;
    begin
      send('hab);
      bus.sleep_us(TRES1_US);
    end
  endtask

  task suspend;
    begin
      send('h75);
      bus.sleep_us(TRES1_US);
    end
  endtask

  // The operation needs tRS, 100 us, before it may be suspended again.
  task resume;
    begin
      send('h7a);
      bus.sleep_us(100);
    end
  endtask

  task reset_flash;
    begin
      wait_ready;
      send(LOCK | 'h66);
      send('h99);
      bus.sleep_us(TRES1_US);
      lanes     = 0;
      addressed = ADDRESS3;
    end
  endtask
endmodule
