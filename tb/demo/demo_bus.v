// What a CPU would give the controller: clock, reset, and APB and AHB-Lite transfers as tasks.
// Tasks drive on the falling edge of the clock, and see the slave only through registers, so no simulator can race.
`timescale 1ns / 1ps

module demo_bus #(
  parameter CLK_MHZ = 100
) (
  output reg        clk,
  output reg        rst_n,
  output reg        psel,
  output reg        penable,
  output reg        pwrite,
  output reg [ 7:0] paddr,
  output reg [31:0] pwdata,
  input      [31:0] prdata,
  input             pready,
  input             pslverr,
  output reg [24:0] haddr,
  output reg [ 1:0] htrans,
  output reg        hwrite,
  input      [31:0] hrdata,
  input             hready,
  input             hresp
);
  localparam real HALF_PERIOD_NS = 500.0 / CLK_MHZ;
  localparam [1:0] IDLE = 2'b00, NONSEQ = 2'b10;

  reg        running;
  reg        apb_ready, apb_error, ahb_ready, ahb_error;
  reg [31:0] apb_word, ahb_word;

  initial begin
    {clk, rst_n, psel, penable, pwrite, paddr, pwdata, haddr, htrans, hwrite} = 0;
    running = 1;
    forever begin
      #(HALF_PERIOD_NS) clk = 1;
      #(HALF_PERIOD_NS) clk = 0;
      wait (running);
    end
  end

  always @(posedge clk) begin
    if (psel) {apb_ready, apb_error, apb_word} <= {penable && pready, pslverr, prdata};
    {ahb_ready, ahb_error, ahb_word} <= {hready, hresp, hrdata};
  end

  // Lets time pass with the clock stopped, so that an erase of real length costs no simulation.
  // It counts in steps, because a single delay of more than 4.29 ms wraps under Verilator.
  task sleep_us(input integer us);
    begin
      running = 0;
      repeat (us / 1000) #1_000_000;
      #(us % 1000 * 1000 + 0.5);
      running = 1;
    end
  endtask

  task stop_clock;
    running = 0;
  endtask

  task reset_for_us(input integer us);
    begin
      @(negedge clk) rst_n = 0;
      sleep_us(us);
      @(negedge clk) rst_n = 1;
    end
  endtask

  // One APB transfer. The answer is in apb_word and apb_error.
  task apb(input write, input [7:0] offset, input [31:0] word);
    begin
      @(negedge clk) {psel, pwrite, paddr, pwdata} = {1'b1, write, offset, word};
      @(negedge clk) penable = 1;
      while (!apb_ready) @(negedge clk);
      {psel, penable} = 0;
    end
  endtask

  task write(input [7:0] offset, input [31:0] word);
    begin
      apb(1, offset, word);
      if (apb_error) $fatal(1, "%m: PSLVERR at offset %h", offset);
    end
  endtask

  task read(input [7:0] offset, output [31:0] word);
    begin
      apb(0, offset, 0);
      if (apb_error) $fatal(1, "%m: PSLVERR at offset %h", offset);
      word = apb_word;
    end
  endtask

  // One AHB-Lite transfer. The answer is in ahb_word and ahb_error.
  task ahb(input is_write, input [24:0] address);
    begin
      @(negedge clk) {htrans, hwrite, haddr} = {NONSEQ, is_write, address};
      @(negedge clk) htrans = IDLE;
      @(negedge clk);
      while (!ahb_ready) @(negedge clk);
    end
  endtask

  task fetch(input [24:0] address, output [31:0] word);
    begin
      ahb(0, address);
      if (ahb_error) $fatal(1, "%m: ERROR response at address %h", address);
      word = ahb_word;
    end
  endtask
endmodule
