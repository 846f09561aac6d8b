// One host of player.v. A line of INDEX.steps is, in hex, the time to the next step in ps, then enables, CS#, SCLK and
// levels. Under Verilator, INDEX.pads gets the time and the pads at each change.
`timescale 1ps / 1ps

module seat #(
  parameter INDEX = 0,
  parameter PULLED_UP = 0
) (
  output reg done = 0
);
  reg cs_n = 1, sclk = 0;
  reg [3:0] out = 0, oe = 0;
  wire io0, io1, io2, io3;

  assign io0 = oe[0] ? out[0] : 1'bz;
  assign io1 = oe[1] ? out[1] : 1'bz;
  assign io2 = oe[2] ? out[2] : 1'bz;
  assign io3 = oe[3] ? out[3] : 1'bz;
  if (PULLED_UP) begin : g_resistors
    pullup (io0);
    pullup (io1);
    pullup (io2);
    pullup (io3);
  end

  qspi_cosim_flash pads (.cs_n, .sclk, .reset_n(1'b1), .io0, .io1, .io2, .io3);

  string folder;
  integer steps;
  reg [63:0] pause;
  reg [9:0] line;

`ifdef VERILATOR
  wire [3:0] unused;
  qspi_cosim_flash_split #(.PULLUP({4{PULLED_UP}})) split (
    .cs_n, .sclk, .reset_n(1'b1), .host_out(out), .host_oe(oe), .host_in(unused)
  );

  integer log = 0;
  /* verilator lint_off SYNCASYNCNET */
  wire [5:0] seen = {cs_n, sclk, io3, io2, io1, io0};
  /* verilator lint_on SYNCASYNCNET */
  always @(seen or log) if (log != 0) $fwrite(log, "%0d %b\n", $time, seen);
`endif

  initial begin
    if (!$value$plusargs("folder=%s", folder)) $fatal(1, "give +folder=DIR");
    steps = $fopen($sformatf("%s/%0d.steps", folder, INDEX), "r");
`ifdef VERILATOR
    log = $fopen($sformatf("%s/%0d.pads", folder, INDEX), "w");
`endif
    while ($fscanf(steps, "%h %h", pause, line) == 2) begin
      {oe, cs_n, sclk, out} = line;
      #(pause);
    end
    $fflush;
    done = 1;
  end
endmodule
