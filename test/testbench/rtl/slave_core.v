// The memory behind each test slave, and its wait states.
//   000h-7FFh memory    800h-8FFh error    900h-9FFh no answer    A00h counts its own reads    B00h X
//   C00h-CFFh the memory at 0 again, after 250 cycles
`timescale 1ns / 1ps

module slave_core #(
  parameter BYTES = 4
) (
  input  wire               clk,
  input  wire [3:0]         waits,     // 15: a different number each time
  input  wire               request,
  input  wire               write,
  input  wire [11:0]        address,
  input  wire [BYTES-1:0]   strobes,
  input  wire [8*BYTES-1:0] wdata,
  output wire               ready,
  output wire               error,
  output wire [8*BYTES-1:0] rdata
);
  localparam LOW = $clog2(BYTES);

  reg [8*BYTES-1:0] memory[0:2048/BYTES-1];
  reg [8*BYTES-1:0] reads = 0;
  reg [7:0] waited = 0;
  reg [7:0] noise = 8'hA7;
  wire unused = &address[LOW-1:0];
  wire slow = address[11:8] == 12;
  wire [7:0] needed = slow ? 250 : {4'b0, waits == 15 ? {2'b0, noise[1:0]} : waits};
  wire [8*BYTES-1:0] word = !address[11] || slow ? memory[{address[10] && !slow, address[9:LOW]}]
    : address[8] ? {8 * BYTES{1'bx}} : reads;

  assign ready = request && address[11:8] != 9 && waited >= needed;
  assign error = address[11:8] == 8;
  // Data that is taken a cycle early or late is wrong.
  assign rdata = ready ? word : {BYTES{8'hEE}};

  initial for (integer i = 0; i < 2048 / BYTES; i = i + 1) memory[i] = 0;

  always @(posedge clk) begin
    waited <= request && !ready ? waited + 1 : 0;
    if (ready) begin
      noise <= {noise[6:0], ^(noise & 8'hB8)};
      if (!write && address[11:8] == 10) reads <= reads + 1;
      for (integer i = 0; i < BYTES; i = i + 1)
        if (write && !address[11] && strobes[i]) memory[address[10:LOW]][8*i+:8] <= wdata[8*i+:8];
    end
  end
endmodule
