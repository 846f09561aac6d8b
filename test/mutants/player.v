// Plays many hosts at once, each to flashes of its own. +folder=DIR holds their steps.
`timescale 1ps / 1ps

module player #(
  parameter SEATS = 2
);
  wire [SEATS-1:0] done;

  for (genvar index = 0; index < SEATS; index++) begin : g_seat
    seat #(.INDEX(index), .PULLED_UP(index % 2 == 1)) host (.done(done[index]));
  end

  initial begin
    wait (&done);
    $finish;
  end
endmodule
