// What the flash modules share under any simulator but Icarus: the calls into the shim. Not for use on its own.
// Its portable branch is standard SystemVerilog on tb/c/qspi_cosim_flash.c; the other is for Verilator and tb/shim/dpi.cpp.
`ifndef __ICARUS__
`ifndef VERILATOR
`undef QSPI_COSIM_PORTABLE
`define QSPI_COSIM_PORTABLE
`endif
`begin_keywords "1800-2012"
module qspi_cosim_pins #(
  parameter PART = "",
  parameter IMAGE = "",
  parameter ADAPTED = "",
  // As in tb/shim/wire.h: watches, shows the host's drive, shows floating lanes.
  parameter [2:0] SHOWS = 3'b000
) (
  /* verilator tracing_off */
  input  wire       cs_n,
  input  wire       sclk,
  input  wire       reset_n,
  input  wire [3:0] level,
  input  wire [3:0] floating,
  input  wire [3:0] driven,
  input  wire [3:0] seen,
  output wire [3:0] flash_oe,
  output wire [3:0] flash_out
);
  timeunit 1ps;
  timeprecision 1ps;
  // Version 5.006 scales the delays of an inlined module by its parent's time unit.
  /* verilator no_inline_module */
  /* verilator coverage_off */
  /* verilator lint_off BLKSEQ */
  /* verilator lint_off INITIALDLY */
  /* verilator lint_off MULTIDRIVEN */
  /* verilator lint_off UNUSED */
  /* verilator lint_off UNDRIVEN */
  /* verilator lint_off ZERODLY */

  string scope = $sformatf("%m"), part = $sformatf("%0s", PART), image = $sformatf("%0s", IMAGE);
  string adapted = $sformatf("%0s", ADAPTED);

`ifdef QSPI_COSIM_PORTABLE
  import "DPI-C" function chandle qspi_cosim_sv_open(string scope, string part, string image, string adapted, int shows);
  import "DPI-C" function int qspi_cosim_sv_step(chandle port, longint time_ps, int pins);
  import "DPI-C" function longint qspi_cosim_sv_next_ps(chandle port);
  import "DPI-C" function int qspi_cosim_sv_back_door(
    chandle port, longint time_ps, string method, int first, int second, string text
  );

  logic unset;
  bit four_state = $isunknown(unset);
  // An initial value is set before any process can use the back door.
  chandle port = qspi_cosim_sv_open(scope, part, image, adapted, {28'b0, !four_state, SHOWS | {2'b0, four_state}});
  // Four unknown bits, the values and the enables.
  int drive;
  longint due, alarm;
  event wake;
  bit started;

  assign flash_oe = drive[3:0];
  assign flash_out = four_state ? drive[7:4] ^ (drive[11:8] & 4'bx) : drive[7:4];

  // The pin word of src/model/pins.ts.
  function automatic int pins();
    logic [6:0] levels = {reset_n, cs_n, sclk, level};
    bit [6:0] value, unknown;
    bit [3:0] host;
    for (int pin = 0; pin < 7; pin++) begin
      unknown[pin] = $isunknown(levels[pin]);
      value[pin] = unknown[pin] ? levels[pin] === ~levels[pin] : levels[pin];
    end
    for (int lane = 0; lane < 4; lane++) begin
      unknown[lane] |= floating[lane] !== 1'b0 && (four_state || SHOWS[0]);
      host[lane] = driven[lane] !== 1'b0;
    end
    return {8'b0, seen, host, 1'b0, unknown, 1'b0, value};
  endfunction

  function automatic int back_door(bit [8*512-1:0] method, int first, int second, bit [8*512-1:0] text);
    return qspi_cosim_sv_back_door(port, $time, string'(method), first, second, string'(text));
  endfunction

  // The block below may begin to wait only after the pins have taken their first levels.
  initial started <= 1'b1;

  always @(cs_n, sclk, reset_n, level, floating, driven, seen, started, wake) begin
    drive = qspi_cosim_sv_step(port, $time, pins());
    due = qspi_cosim_sv_next_ps(port);
    if (due >= 0 && (due < alarm || alarm <= $time)) begin
      alarm = due;
      fork
        #(alarm - $time) -> wake;
      join_none
    end
  end

  final void'(qspi_cosim_sv_step(port, $time, pins()));
`else
  import "DPI-C" function chandle qspi_cosim_dpi_attach(string scope, string part, string image, string adapted, int shows);
  import "DPI-C" function int qspi_cosim_dpi_input(chandle port, int pins);
  import "DPI-C" function int qspi_cosim_dpi_wake(chandle port);
  import "DPI-C" function int qspi_cosim_dpi_back_door(chandle port, string method, int first, int second, string text);

  // The pin word of src/model/pins.ts.
  wire [31:0] pins = {8'b0, seen, driven, 4'b0, floating, 1'b0, reset_n, cs_n, sclk, level};
`ifdef QSPI_COSIM_BUS
  localparam int SAMPLES_BUS = 128;
`else
  localparam int SAMPLES_BUS = 0;
`endif
  // An initial value is set before any process can use the back door.
  chandle port = qspi_cosim_dpi_attach(scope, part, image, adapted, {29'b0, SHOWS} | SAMPLES_BUS);
  // The time to sleep, four unknown bits, the values and the enables.
  bit [31:0] state;

  assign flash_oe = state[3:0];
  assign flash_out = state[7:4];

  function automatic int back_door(string method, int first, int second, string text);
    return qspi_cosim_dpi_back_door(port, method, first, second, text);
  endfunction

  initial void'(qspi_cosim_dpi_input(port, pins));

  // A last step, in which nothing moves, tells Node how long the simulation ran.
  final void'(qspi_cosim_dpi_input(port, pins));

`ifdef QSPI_COSIM_BUS
  // This never fires. It only gets the shim called whenever the simulator looks for edges, with any main loop.
  always @(posedge $c1("[](uint64_t port) { bool qspi_cosim_poll(uint64_t); return qspi_cosim_poll(port); }(", port, ")"))
    void'(qspi_cosim_dpi_input(port, pins));
`endif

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
`endif

  /* verilator lint_on ZERODLY */
  /* verilator lint_on UNDRIVEN */
  /* verilator lint_on UNUSED */
  /* verilator lint_on MULTIDRIVEN */
  /* verilator lint_on INITIALDLY */
  /* verilator lint_on BLKSEQ */
  /* verilator coverage_on */
  /* verilator tracing_on */
endmodule
`end_keywords
`endif
