// The bench behind pass.vcd and fail.vcd: a host that reads the ID, programs four bytes and reads them on four lanes.
// With FAULTY it sets QE as another vendor's flash wants it, and keeps CS# high for only one 10 ns system clock.
`timescale 1ns / 1ps

module samples #(parameter FAULTY = 0);
  reg cs_n = 1, sclk = 0;
  reg [3:0] out = 4'b1100, drive = 4'b1101;
  reg [31:0] received = 0;  // IO3 to IO0 at each of the last eight clocks
  wire [3:0] io;

  bufif1 pad[3:0] (io, out, drive);
  qspi_cosim_flash #(.PART("GD25Q127C")) flash (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .io0(io[0]), .io1(io[1]), .io2(io[2]), .io3(io[3])
  );

  task clock;
    begin
      #10 sclk = 1;
      received = {received[27:0], io};
      #10 sclk = 0;
    end
  endtask

  task send(input [63:0] bits, input integer bytes);
    integer i;
    begin
      cs_n = 0;
      for (i = 8 * bytes - 1; i >= 0; i = i - 1) begin
        out[0] = bits[i];
        clock;
      end
    end
  endtask

  task deselect;
    begin
      #10 cs_n = 1;
      #(FAULTY != 0 ? 10 : 40) drive = 4'b1101;
    end
  endtask

  task write(input [63:0] bits, input integer bytes);
    begin
      send(64'h06, 1);
      deselect;
      send(bits, bytes);
      deselect;
      received[1] = 1;
      while (received[1]) begin
        #1_000_000 send(64'h05_00, 2);
        deselect;
      end
    end
  endtask

  initial begin
    $dumpfile("samples.vcd");
    $dumpvars(0, cs_n, sclk, io);
    #100 send(64'h9f_000000, 4);
    deselect;
    write(FAULTY != 0 ? 64'h01_40 : 64'h31_02, 2);
    write(64'h02_001000_c0ffee42, 8);
    send(64'h6b_001000, 4);
    drive = 0;
    repeat (8 + 8) clock;
    deselect;
    $display("read %h", received);
    #100 $finish;
  end
endmodule
