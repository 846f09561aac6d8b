// What the two flash modules share under Verilator: the calls into tb/shim/dpi.cpp. Not for use on its own.
`ifdef VERILATOR
`begin_keywords "1800-2012"
module qspi_cosim_pins #(
  parameter PART = "",
  parameter int SPLIT = 0
) (
  /* verilator tracing_off */
  input  wire       cs_n,
  input  wire       sclk,
  input  wire       reset_n,
  input  wire [3:0] level,
  input  wire [3:0] floating,
  input  wire [3:0] driven,
  output wire [3:0] flash_oe,
  output wire [3:0] flash_out
);
  timeunit 1ps;
  timeprecision 1ps;
  // Version 5.006 scales the delays of an inlined module by its parent's time unit.
  /* verilator no_inline_module */
  /* verilator coverage_off */
  /* verilator lint_off BLKSEQ */
  /* verilator lint_off MULTIDRIVEN */
  /* verilator lint_off UNUSED */
  /* verilator lint_off ZERODLY */

  import "DPI-C" function chandle qspi_cosim_dpi_attach(string scope, string part, int split);
  import "DPI-C" function int qspi_cosim_dpi_input(chandle port, int pins);
  import "DPI-C" function int qspi_cosim_dpi_wake(chandle port);

  // The pin word of src/model/pins.ts.
  wire [31:0] pins = {12'b0, driven, 4'b0, floating, 1'b0, reset_n, cs_n, sclk, level};
  chandle port;
  // The time to sleep, four unknown bits, the values and the enables.
  bit [31:0] state;

  assign flash_oe = state[3:0];
  assign flash_out = state[7:4];

  initial begin
    port = qspi_cosim_dpi_attach($sformatf("%m"), $sformatf("%0s", PART), SPLIT);
    void'(qspi_cosim_dpi_input(port, pins));
  end

  // A last step, in which nothing moves, tells Node how long the simulation ran.
  final void'(qspi_cosim_dpi_input(port, pins));

`ifdef VERILATOR_TIMING
  always @(pins)
    if (qspi_cosim_dpi_input(port, pins) != 0)
      fork
        begin
          state = qspi_cosim_dpi_wake(port);
          while (state[31:12] != 0) begin
            #(state[31:12] * 1ps);
            state = qspi_cosim_dpi_wake(port);
          end
        end
      join_none
`else
  // With no delays the output is brought up to date whenever time has moved. Because `state` is in a sensitivity
  // list, that is scheduled as a clock is: before any flip-flop samples it.
  always @($time) state = qspi_cosim_dpi_wake(port);
  always @(pins or state[3:0]) void'(qspi_cosim_dpi_input(port, pins));
`endif

  /* verilator lint_on ZERODLY */
  /* verilator lint_on UNUSED */
  /* verilator lint_on MULTIDRIVEN */
  /* verilator lint_on BLKSEQ */
  /* verilator coverage_on */
  /* verilator tracing_on */
endmodule
`end_keywords
`endif
