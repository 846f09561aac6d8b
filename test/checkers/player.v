// Plays a table of pin steps (+steps=FILE) into three flashes: split pins with and without pull-ups, and pads.
// A line is the time to the next step in ps, and the pin word of src/model/pins.ts, both in hex.
`timescale 1ps / 1ps

module player;
  reg cs_n = 1, sclk = 0, reset_n = 1;
  reg [3:0] out = 0, oe = 0;
  wire [3:0] pulled_in, bare_in;
  tri1 io0, io1, io2, io3;
  wire unused = ^{pulled_in, bare_in, pins};

  assign io0 = oe[0] ? out[0] : 1'bz;
  assign io1 = oe[1] ? out[1] : 1'bz;
  assign io2 = oe[2] ? out[2] : 1'bz;
  assign io3 = oe[3] ? out[3] : 1'bz;

  qspi_cosim_flash_split #(.PULLUP(4'hf)) pulled (.cs_n, .sclk, .reset_n, .host_out(out), .host_oe(oe), .host_in(pulled_in));
  qspi_cosim_flash_split bare (.cs_n, .sclk, .reset_n, .host_out(out), .host_oe(oe), .host_in(bare_in));
  qspi_cosim_flash pads (.cs_n, .sclk, .reset_n, .io0, .io1, .io2, .io3);

  string name;
  integer file;
  reg [63:0] pause;
  reg [31:0] pins;

  initial begin
    if (!$value$plusargs("steps=%s", name)) $fatal(1, "give +steps=FILE");
    file = $fopen(name, "r");
    while ($fscanf(file, "%h %h", pause, pins) == 2) begin
      {reset_n, cs_n, sclk, out} = pins[6:0];
      oe = pins[19:16];
`ifndef VERILATOR
      out = out ^ (pins[11:8] & 4'bxxxx);
      if (pins[12]) sclk = pins[4] ? 1'bx : 1'bz;
      if (pins[13]) cs_n = pins[5] ? 1'bx : 1'bz;
      if (pins[28]) repeat (2) #0 sclk = !sclk;
      if (pins[29]) repeat (2) #0 cs_n = !cs_n;
      if (pins[30]) repeat (2) #0 reset_n = !reset_n;
      if (pins[7]) begin
        oe[3] = 1;
        repeat (2) #0 out[3] = !out[3];
      end
`endif
      #(pause);
    end
    $fclose(file);
    $finish;
  end
endmodule
