// Spins for ever in zero time once `go` is high.
`timescale 1ns / 1ps

module spinner (
  input wire go
);
  reg ring = 0;

  initial begin
    wait (go);
    while (go) ring = !ring;
  end
endmodule
