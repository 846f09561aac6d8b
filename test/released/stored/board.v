// A bench that names every released port and parameter. Both flashes see the same single-lane traffic:
// a read, a read of the ID after too short a gap, and an erase without write enable.
`timescale 1ns / 1ps

module board #(parameter GAP = 10);
  reg cs_n = 1, sclk = 0, mosi = 0;
  reg [31:0] from_boot = 0, from_data = 0;
  /* verilator lint_off UNUSEDSIGNAL */
  wire [3:0] lanes, pads;
  /* verilator lint_on UNUSEDSIGNAL */

  assign pads[0] = mosi;
  assign pads[3:2] = 2'b11;

  qspi_cosim_flash #(.PART("GD25Q127C")) boot (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .io0(pads[0]), .io1(pads[1]), .io2(pads[2]), .io3(pads[3])
  );
  qspi_cosim_flash_split #(.PART("GD25B32C"), .PULLUP(4'b1100)) data (
    .cs_n(cs_n), .sclk(sclk), .reset_n(1'b1), .host_out({3'b000, mosi}), .host_oe(4'b0001), .host_in(lanes)
  );

  task frame(input [31:0] command, input integer clocks);
    integer clock;
    begin
      cs_n = 0;
      for (clock = 0; clock < clocks; clock = clock + 1) begin
        mosi = clock < 32 && command[31-clock];
        #20 sclk = 1;
        from_boot = {from_boot[30:0], pads[1]};
        from_data = {from_data[30:0], lanes[1]};
        #20 sclk = 0;
      end
      #20 cs_n = 1;
    end
  endtask

  initial begin
    #100 frame(32'h03001000, 64);
    $display("read %h %h", from_boot, from_data);
    #GAP frame(32'h9f000000, 32);
    $display("id %h %h", from_boot[23:0], from_data[23:0]);
    #100 frame(32'h20002000, 32);
    #100 $finish;
  end
endmodule
