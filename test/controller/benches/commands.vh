// Every command of the part named by +part=NAME, in each of its bus and address modes, with its effect checked.
// Formats and answers are from the command and ID tables in section 7 of the datasheets.

reg [8*16-1:0] part;
reg            has_qpi, has_4byte, has_word_read, has_hpm, programs_in_suspend, in_qpi;
reg [    31:0] addressed, base;
reg [     7:0] device_id;

task status_commands;
  begin
    board.driver.send('h06);
    check_status(8'h05, 8'hff, 8'h02);
    if (in_qpi && has_4byte) check_status(8'h15, 8'h00, 8'h00);
    board.driver.send('h04);
    check_status(8'h05, 8'hff, 8'h00);

    // BP0: set as a volatile bit, and cleared for good.
    for (i = 0; i < 2; i = i + 1) begin
      {board.driver.buffer[0], board.driver.buffer[1]} = {i == 0 ? 8'h04 : 8'h00, 8'h02};
      board.driver.send(i == 0 ? 'h50 : 'h06);
      board.driver.run(WRITE | 'h01, 0, has_qpi ? 2 : 1);
      board.driver.wait_ready;
      check_status(8'h05, 8'hff, i == 0 ? 8'h04 : 8'h00);
    end

    // CMP, on and off.
    for (i = 0; i < 2; i = i + 1) begin
      board.driver.write_status2(i == 0 ? 8'h42 : 8'h02);
      check_status(8'h35, 8'h42, i == 0 ? 8'h42 : 8'h02);
    end

    if (!has_qpi) begin
      board.driver.buffer[0] = 8'h60;  // DRV1 and DRV0
      board.driver.run(WRITE_ENABLE | WRITE | 'h11, 0, 1);
      board.driver.wait_ready;
      check_status(8'h15, 8'h60, 8'h60);
    end
  end
endtask

task id_commands;
  begin
    board.driver.run('h9f, 0, 3);
    check("9Fh", bytes(3), {8'd0, board.driver.id});
    board.driver.run(ADDRESS3 | 'h90, 0, 2);
    check("90h", bytes(2), {24'hc8, device_id});
    board.driver.run((in_qpi ? 6 : 24) * DUMMY | 'hab, 0, 1);
    check("ABh", bytes(1), {24'd0, device_id});
    board.bus.sleep_us(50);
    board.driver.run(ADDRESS3 | (!in_qpi ? 8 : has_4byte ? 2 : 4) * DUMMY | 'h5a, 0, 4);
    check("5Ah", bytes(4), "SFDP");
    if (has_word_read && !in_qpi) begin
      board.driver.run(X122 | ADDRESS3 | HAS_MODE | 'h92, 0, 2);
      check("92h", bytes(2), {24'hc8, device_id});
      board.driver.run(X144 | ADDRESS3 | HAS_MODE | 4 * DUMMY | 'h94, 0, 2);
      check("94h", bytes(2), {24'hc8, device_id});
    end
    if (part != "GD25Q127C" && !in_qpi) begin
      board.driver.run(ADDRESS3 | 8 * DUMMY | 'h4b, 0, 16);
      word = bytes(4);
      board.driver.run(ADDRESS3 | 8 * DUMMY | 'h4b, 0, 16);
      check("4Bh", bytes(4), ^word === 1'bx || &word ? 0 : word);
    end
  end
endtask

task program_pattern(input [31:0] command, input [31:0] length);
  reg [31:0] at;
  begin
    for (at = 0; at < length; at = at + 1) board.driver.buffer[at] = pattern(base + at);
    board.driver.program_bytes(command, base, length);
  end
endtask

function [31:0] read_format(input integer index);
  case (index)
    0:       read_format = addressed | (in_qpi ? 4 : 8) * DUMMY | 'h0b;
    1:       read_format = board.driver.quad_io_read(0);
    2:       read_format = addressed | 'h03;
    3:       read_format = X112 | addressed | 8 * DUMMY | 'h3b;
    4:       read_format = X114 | addressed | 8 * DUMMY | 'h6b;
    5:       read_format = X122 | addressed | HAS_MODE | 'hbb;
    default: read_format = X144 | addressed | HAS_MODE | 2 * DUMMY | 'he7;
  endcase
endfunction

task write_commands;
  for (i = 0; i < 5; i = i + 1) begin
    program_pattern(i == 1 && !in_qpi ? X114 | 'h32 : i == 2 && has_hpm ? 'hf2 : 'h02, 5);
    check_read(read_format(0), base, 5);
    case (i)
      0:       word = addressed | 'h20;
      1:       word = addressed | 'h52;
      2:       word = addressed | 'hd8;
      3:       word = 'h60;
      default: word = 'hc7;
    endcase
    board.driver.run(WRITE_ENABLE | word, base, 0);
    board.driver.wait_ready;
    board.driver.run(read_format(0), base, 4);
    check("erased", bytes(4), 32'hffffffff);
  end
endtask

// Each read by the command port, then by XIP: in continuous read if it has mode bits.
task read_commands;
  for (i = 0; i < (in_qpi ? 2 : has_word_read ? 7 : 6); i = i + 1) begin
    check_read(read_format(i), base + 2, 7);
    word = read_format(i) | board.driver.lanes;
    board.bus.write(XIP, word | ENABLE | ((word & HAS_MODE) != 0 ? CONTINUOUS : 0));
    check_fetch(base + 8);
    check_fetch(base);
  end
endtask

// An 8-byte wrap, read from its seventh byte.
task check_wrap(input [31:0] command);
  begin
    board.driver.run(command, base + 6, 4);
    check("wrap", bytes(4), {pattern(base + 6), pattern(base + 7), pattern(base), pattern(base + 1)});
  end
endtask

task wrap_commands;
  if (in_qpi) begin
    board.driver.buffer[0] = 8'h30;
    board.driver.run(WRITE | 'hc0, 0, 1);
    check_wrap(addressed | 8 * DUMMY | 'h0c);
    if (has_4byte) begin
      check_wrap(ADDRESS3 | 8 * DUMMY | (base[24] ? 'h8d : 'h8c));
      board.driver.run(ADDRESS3 | 8 * DUMMY | (base[24] ? 'h8c : 'h8d), base, 4);
      check("the other half", bytes(4), 32'hffffffff);
    end
    board.driver.buffer[0] = 8'h00;
    board.driver.run(WRITE | 'hc0, 0, 1);
  end else begin
    board.driver.buffer[0] = 8'h00;
    board.driver.run(WRITE | X144 | ADDRESS3 | 'h77, 0, 1);
    check_wrap(read_format(1));
    board.driver.buffer[0] = 8'h10;
    board.driver.run(WRITE | X144 | ADDRESS3 | 'h77, 0, 1);
    check_read(read_format(1), base + 6, 4);
  end
endtask

task security_commands;
  for (i = 0; i < 2; i = i + 1) begin
    {board.driver.buffer[0], board.driver.buffer[1]} = 16'h5ec0;
    board.driver.run(WRITE_ENABLE | ADDRESS3 | (i == 0 ? WRITE | 'h42 : 'h44), 'h2000, i == 0 ? 2 : 0);
    board.driver.wait_ready;
    board.driver.run(ADDRESS3 | 8 * DUMMY | 'h48, 'h2000, 2);
    check("48h", bytes(2), i == 0 ? 'h5ec0 : 'hffff);
  end
endtask

// Suspends a program and each size of erase in the next block, twice each.
task suspend_commands;
  for (i = 0; i < 4; i = i + 1) begin
    word = i == 0 ? WRITE | 'h02 : i == 1 ? 'h20 : i == 2 ? 'h52 : 'hd8;
    board.driver.run(WRITE_ENABLE | addressed | word, base + 'h10000, i == 0 ? 256 : 0);
    repeat (2) begin
      board.driver.suspend;
      check_status(8'h35, 8'h84, i == 0 ? 8'h04 : 8'h80);
      check_read(read_format(0), base, 4);
      if (i == 1 && programs_in_suspend) program_pattern('h02, 4);
      board.driver.resume;
      check_status(8'h05, 8'h01, 8'h01);
    end
    board.driver.wait_ready;
  end
endtask

// The first and last page of the array, and reads across its inner boundaries.
task boundaries;
  begin
    if (has_4byte) board.driver.set_4byte(1);
    {addressed, in_qpi} = {board.driver.addressed, 1'b0};
    for (i = 0; i < 4; i = i + 1) begin
      case (i)
        0:       base = 0;
        1:       base = (1 << board.driver.id[7:0]) - 256;
        2:       base = 'h10000 - 1;
        default: base = (1 << board.driver.id[7:0] - 1) - 3;
      endcase
      if (i < 2) board.driver.erase_sector(base);
      program_pattern(X114 | 'h32, i < 2 ? 256 : 8);
      check_read(read_format(1), base, i < 2 ? 256 : 8);
    end
  end
endtask

task power_commands;
  begin
    if (has_hpm) begin
      board.driver.run(ADDRESS3 | 'ha3, 0, 0);
      check_status(8'h15, 8'h10, 8'h10);
    end
    board.driver.power_down;
    board.driver.wake;
    board.driver.send('h06);
    board.driver.reset_flash;
    check_status(8'h05, 8'hff, 8'h00);
  end
endtask

task every_command;
  integer modes;
  begin
    if ($value$plusargs("part=%s", part) == 0) $fatal(1, "give +part=NAME");
    has_4byte           = part == "GD25LE256D";
    has_qpi             = has_4byte || part == "GD25LB16E";
    has_hpm             = part == "GD25B32C";
    has_word_read       = has_4byte || has_hpm || part == "GD25Q127C";
    programs_in_suspend = part != "GD25B32C";
    device_id           = board.driver.id[7:0] - 8'd1;

    for (modes = 0; modes < (has_4byte ? 4 : has_qpi ? 2 : 1); modes = modes + 1) begin
      in_qpi = modes[0];
      if (in_qpi) begin
        board.driver.set_qpi(1);
        board.driver.set_qpi(0);
        board.driver.set_qpi(1);
      end
      if (has_4byte) begin
        board.driver.set_4byte(!modes[1]);
        board.driver.set_4byte(modes[1]);
        check_status(8'h35, 8'h08, {4'd0, modes[1], 3'd0});
      end
      addressed = board.driver.addressed;
      base      = modes[1] ? 'h1230000 : 'h30000;

      status_commands;
      id_commands;
      write_commands;
      program_pattern('h02, 16);
      read_commands;
      wrap_commands;
      if (!in_qpi) security_commands;
      suspend_commands;
      board.driver.erase_sector(base);
      power_commands;
    end
    boundaries;
  end
endtask
