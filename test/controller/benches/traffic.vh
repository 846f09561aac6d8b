// Both ports at once: pipelined fetches at random, while commands, erases and changes of settings cut in.

reg [31:0] dice = 1;
reg        commands_finished;
integer    fetches = 0;

task roll;
  begin
    dice = dice ^ dice << 13;
    dice = dice ^ dice >> 17;
    dice = dice ^ dice << 5;
  end
endtask

task fetch_at_random;
  reg [31:0] next, in_flight;
  reg        addressing, awaiting;
  begin
    {next, in_flight, addressing, awaiting} = 0;
    while (!commands_finished || addressing || awaiting) begin
      @(negedge board.clk);
      if (board.bus.ahb_ready) begin
        if (awaiting) begin
          check("XIP response", {31'd0, board.bus.ahb_error}, 0);
          check("XIP", board.bus.ahb_word, pattern_word(in_flight & ~3));
          fetches = fetches + 1;
        end
        {awaiting, in_flight} = {addressing, next};
        roll;
        addressing = !commands_finished && (awaiting ? dice[9:8] != 0 : dice[11:8] == 0);
        if (addressing)
          case (dice[2:0])
            0:       next = (dice >> 12) % IMAGE_BYTES;
            1:       next = (next + 1) % IMAGE_BYTES;
            2:       next = dice[3] ? (next + 8) % IMAGE_BYTES : next | 'hf8;
            default: next = (next + 4) % IMAGE_BYTES;
          endcase
        {board.bus.htrans, board.bus.haddr} = {addressing, 1'b0, next[24:0]};
      end
    end
  end
endtask

task commands_between;
  reg [31:0] format, answer;
  integer    round;
  for (round = 0; round < 24; round = round + 1) begin
    format = read_format(round % 6);
    board.bus.write(XIP, format | ENABLE | ((format & HAS_MODE) != 0 ? CONTINUOUS : 0));
    board.bus.write(CONFIG, round / 6 % 2 * MODE3 | round / 12 * DIVIDER | round % 2 * SAMPLE_DELAY);
    board.bus.write(TIMING, 3 * CS_HIGH | round % 5 * XIP_IDLE);
    repeat (700 + round) @(negedge board.clk);
    board.driver.run('h9f, 0, 3);
    check("9Fh", bytes(3), {8'd0, board.driver.id});
    repeat (300) @(negedge board.clk);
    {board.driver.buffer[0], board.driver.buffer[1]} = round[15:0];
    if (round % 8 == 0) board.driver.run(WRITE_ENABLE | POLL | ADDRESS3 | 'h20, SCRATCH, 0);
    board.driver.run(WRITE_ENABLE | WRITE | POLL | ADDRESS3 | 'h02, SCRATCH + 2 * round, 2);
    board.driver.run(read_format(1), SCRATCH + 2 * round, 2);
    answer = bytes(2);
    check("programmed", answer, round);
  end
endtask

task handover;
  begin
    // What was prefetched before a program must not be served after it.
    board.bus.fetch(SCRATCH[24:0], word);
    idle(100);
    board.bus.write(DATA, pattern_word(SCRATCH + 4));
    start(WRITE_ENABLE | WRITE | POLL | ADDRESS3 | 'h02, SCRATCH + 4, 4);
    check_fetch(SCRATCH + 4);

    {addressed, in_qpi, commands_finished} = {ADDRESS3, 2'b00};
    fork
      begin
        fetch_at_random;
      end
      begin
        commands_between;
        commands_finished = 1;
      end
    join
    if (fetches < 200) $fatal(1, "the commands starved XIP: %0d fetches", fetches);
  end
endtask
