// What docs/controller.md promises of the two ports.

task check_refused(input write, input [7:0] offset, input [31:0] value);
  begin
    board.bus.apb(write, offset, value);
    check("PSLVERR", {23'd0, offset, board.bus.apb_error}, {23'd0, offset, 1'b1});
  end
endtask

task check_register(input [7:0] offset, input [31:0] expected);
  begin
    board.bus.read(offset, word);
    check("register", word, expected);
  end
endtask

task start(input [31:0] command, input [31:0] address, input [31:0] length);
  begin
    board.bus.write(ADDRESS, address);
    board.bus.write(LENGTH, length);
    board.bus.write(COMMAND, command);
  end
endtask

task wait_idle;
  begin
    word = BUSY;
    while ((word & BUSY) != 0) board.bus.read(STATUS, word);
  end
endtask

task idle(input integer count);
  repeat (count) @(negedge board.clk);
endtask

task registers;
  begin
    check_register(TIMING, 32'h1003_0000);
    check_register(XIP, 32'h2003_0003);
    check_register(MODE, 32'h0000_a0ff);
    check_register(STATUS, TX_READY);
    board.bus.write(CONFIG, 32'hffff_fff8);
    check_register(CONFIG, 32'h0007_ff00);
    board.bus.write(CONFIG, WP);
    idle(10);
    check("WP#", {30'd0, board.io_oe[2], board.io_out[2]}, 2);
    board.bus.write(CONFIG, RESET);
    check("RESET#", {31'd0, board.reset_n}, 0);
    board.bus.sleep_us(2);
    board.bus.write(CONFIG, 0);
    board.bus.sleep_us(12_000);

    for (i = 0; i < 8; i = i + 1)
      case (i)
        0:       check_refused(0, 8'h28, 0);
        1:       check_refused(1, 8'h02, 0);
        2:       check_refused(1, STATUS, 0);
        3:       check_refused(0, DATA, 0);
        4:       check_refused(1, XIP, ENABLE | CONTINUOUS | ADDRESS3 | 'h03);
        5:       check_refused(1, COMMAND, 5 << 16 | 'h03);
        default: check_refused(1, i[0] ? XIP : COMMAND, 3 << 2 * i - 4 | 'h9f);
      endcase
    check_register(XIP, 32'h2003_0003);

    // A read that is longer than the queue stays busy until software drains it.
    start(ADDRESS3 | 'h03, 0, 100);
    for (i = 0; i <= COMMAND; i = i + 4) check_refused(1, i[7:0], 0);
    check_refused(1, CONTROL, RECOVER);
    for (i = 0; i < 100; i = i + 4) check_register(DATA, pattern_word(i));
    check_refused(0, DATA, 0);

    for (i = 0; i < 2; i = i + 1) begin
      board.bus.ahb(i == 0, 0);
      check("ERROR response", {31'd0, board.bus.ahb_error}, 1);
      if (i == 0) check_fetch(0);
      board.bus.write(XIP, 0);
    end
  end
endtask

// Software that is early, and software that is slow.
task queues;
  begin
    for (i = 0; i < 32; i = i + 4) board.bus.write(DATA, pattern_word(SCRATCH + i));
    check_register(STATUS, 0);
    check_refused(1, DATA, 0);
    start(WRITE_ENABLE | WRITE | POLL | X114 | ADDRESS3 | 'h32, SCRATCH, 61);
    for (i = 32; i < 64; i = i + 4) begin
      idle(200);
      board.bus.write(DATA, pattern_word(SCRATCH + i));
    end
    wait_idle;

    board.bus.write(CONFIG, SAMPLE_DELAY);
    start(board.driver.quad_io_read(0), SCRATCH, 62);
    idle(400);
    check_register(STATUS, BUSY | RX_READY | TX_READY);
    for (i = 0; i < 60; i = i + 4) begin
      check_register(DATA, pattern_word(SCRATCH + i));
      idle(40);
    end
    check_register(STATUS, RX_READY | TX_READY);
    check_register(DATA, {16'd0, 8'hff, pattern(SCRATCH + 60)});
  end
endtask

task abort;
  begin
    for (i = 0; i < 40; i = i + 1) begin
      start(board.driver.quad_io_read(0), 0, 1000);
      idle(3 * i);
      board.bus.write(CONTROL, ABORT);
      wait_idle;
      check_register(STATUS, TX_READY);
    end
    // A program that gets only four of its bytes programs those, and POLL still waits for it.
    start(WRITE_ENABLE | WRITE | POLL | ADDRESS3 | 'h02, SCRATCH, 8);
    board.bus.write(DATA, pattern_word(SCRATCH));
    idle(300);
    board.bus.write(CONTROL, ABORT);
    check_fetch(SCRATCH);
    // Polling ends before the erase does.
    start(WRITE_ENABLE | POLL | ADDRESS3 | 'h20, SCRATCH, 0);
    idle(300);
    board.bus.write(CONTROL, ABORT);
    wait_idle;
    check_status(8'h05, 8'h01, 8'h01);
  end
endtask

// A fetch between 50h and 01h would cancel the 50h.
task lock;
  begin
    board.driver.send(LOCK | 'h50);
    check_register(STATUS, LOCKED | TX_READY);
    board.driver.buffer[0] = 8'h04;
    fork
      begin
        check_fetch('h100);
      end
      begin
        idle(300);
        board.driver.run(WRITE | 'h01, 0, 1);
      end
    join
    check_status(8'h05, 8'hff, 8'h04);
  end
endtask

// From the worst state that software can make on GD25LE256D, by CONTROL and then by a reset in the middle of a frame.
task recover;
  for (i = 0; i < 2; i = i + 1) begin
    board.driver.set_qpi(1);
    board.driver.set_4byte(1);
    board.driver.program_bytes('h02, SCRATCH, 4);
    board.driver.run(WRITE_ENABLE | ADDRESS4 | 'h20, SCRATCH, 0);
    board.driver.suspend;
    board.bus.write(XIP, board.driver.quad_io_read(ENABLE | CONTINUOUS));
    check_fetch('h40);
    idle(100);
    if (i == 0) board.bus.write(CONTROL, RECOVER);
    else board.bus.reset_for_us(1);
    board.driver.wait_recovered;
    check_fetch('h80);
    board.bus.fetch(SCRATCH[24:0], word);
    check("the suspended erase", word, 32'hffffffff);
  end
endtask

// Software can take over from a recovery that waits for a flash that stays busy.
task give_up;
  begin
    board.driver.run(WRITE_ENABLE | ADDRESS3 | 'h20, SCRATCH, 0);
    board.bus.write(CONTROL, RECOVER);
    #250_000 check_register(STATUS, RECOVERING | TX_READY | BUSY);
    board.bus.write(CONTROL, ABORT);
    wait_idle;
    check_status(8'h05, 8'h01, 8'h01);
  end
endtask

// The test counts the frames of these: a run through two pages, and the last word of the array.
task prefetch;
  begin
    board.bus.write(XIP, board.driver.quad_io_read(ENABLE | CONTINUOUS));
    for (i = 'h1080; i < 'h1180; i = i + 2) check_fetch(i & ~3);
    idle(300);
    check("CS# after XIP_IDLE", {31'd0, board.cs_n}, 1);
    board.bus.fetch((1 << board.driver.id[7:0]) - 4, word);
    idle(100);
  end
endtask

// More bytes than 16 bits can count.
task long_read;
  begin
    start(board.driver.quad_io_read(0), 0, 'h10004);
    for (i = 0; i < 'h10004; i = i + 4) check_register(DATA, i < IMAGE_BYTES ? pattern_word(i) : 32'hffffffff);
    wait_idle;
  end
endtask

// Reads on one, two and four lanes and a program.
task timing;
  begin
    addressed = ADDRESS3;
    in_qpi    = 0;
    base      = SCRATCH;
    program_pattern(X114 | 'h32, 5);
    for (i = 0; i < 6; i = i + 1) check_read(read_format(i), 'h101 + i, 9 + i);
    check_read(read_format(0), SCRATCH, 5);
  end
endtask
