/** One bench with many forms of flash model and of instance. Each has its own host, which reads 4 bytes twice with 03h. */

/** What makes a model answer 03h. `byte` is an expression in `at`, the address. */
const reader = (byte: string, { cs = 'csb', clk = 'clk', si = 'mosi', so = 'miso' } = {}) => `
  reg [23:0] at; reg [7:0] data; integer clocks = 0;
  always @(posedge ${clk} or posedge ${cs})
    if (${cs}) clocks <= 0;
    else begin
      clocks <= clocks + 1;
      if (clocks < 32) at <= {at[22:0], ${si}}; else if (clocks % 8 == 7) at <= at + 1;
    end
  always @(negedge ${clk}) if (!${cs} && clocks >= 32) begin data = ${byte}; ${so} <= #0.3 data[7 - clocks % 8]; end`;

const PORTS = '(input wire csb, input wire clk, input wire mosi, output reg miso)';
const PINS = '(.csb(cs_n), .clk(sclk), .mosi(io[0]), .miso(io[1]))';
const BOTH = ['icarus', 'verilator'];
const ARRAY = 'reg [7:0] memory [0:15];';
const PADS = `reg out = 0; assign io1 = csb ? 1'bz : out; ${ARRAY} initial $readmemh("a.hex", memory);
  ${reader('memory[at]', { si: 'io0', so: 'out' })}`;

export interface Form {
  readonly name: string;
  /** What follows the module's name, up to its `endmodule`. */
  readonly model: string;
  /** What stands beside the host, if not a plain instance. `MODEL` is the module's name. */
  readonly bench?: string;
  readonly outside?: string;
  readonly address?: number;
  readonly stated?: string;
  /** The two reads, as the files and the Verilog give them. */
  readonly reads: string;
  /** Where it runs. Verilator's builds are slow, so it gets the forms whose handling differs there. */
  readonly under?: readonly string[];
}

const plain = (load: string, array = ARRAY, header = '') =>
  `${header} ${PORTS}; ${array} ${load} ${reader('memory[at]')}`;
const [A, B] = ['a0a1a2a3 a0a1a2a3', 'b0b1b2b3 b0b1b2b3'];

export const FORMS: readonly Form[] = [
  {
    name: 'two_files',
    model: plain('initial begin $readmemh("a.hex", memory); $readmemh("b.hex", memory, 2, 5); end'),
    reads: 'a0a1b0b1 a0a1b0b1',
  },
  {
    name: 'chosen',
    model: plain(
      'initial if (B) $readmemh("b.hex", memory); else $readmemh("a.hex", memory);',
      ARRAY,
      '#(parameter B = 0)',
    ),
    bench: `MODEL #(1) flash ${PINS};`,
    reads: B,
  },
  {
    name: 'window',
    under: BOTH,
    model: plain('initial $readmemh("a.hex", memory);', "reg [7:0] memory [24'h100003:24'h100000];").replace(
      'memory);',
      "memory, 24'h100000, 24'h100003);",
    ),
    address: 0x100000,
    reads: A,
  },
  {
    name: 'computed',
    model: plain("integer i; initial for (i = 0; i < 16; i = i + 1) memory[i] = 8'h55 * i;"),
    reads: '0055aaff 0055aaff',
  },
  {
    name: 'by_fread',
    model: plain('integer f, n; initial begin f = $fopen("c.bin", "rb"); n = $fread(memory, f); end'),
    reads: '41424344 41424344',
  },
  {
    name: 'by_plusarg',
    model: plain('reg [255:0] name; initial if ($value$plusargs("image=%s", name)) $readmemh(name, memory);'),
    reads: B,
  },
  {
    name: 'by_bench',
    under: BOTH,
    model: plain('task poke(input [3:0] a, input [7:0] d); memory[a] = d; endtask'),
    bench: `MODEL flash ${PINS}; initial begin #1 $readmemh("a.hex", flash.memory); flash.poke(0, 0); #7000 flash.memory[1] = 8'h77; end`,
    reads: '00a1a2a3 0077a2a3',
  },
  {
    name: 'wrapped',
    under: BOTH,
    model: '(csb, clk, mosi, miso); input csb, clk, mosi; output miso; wire miso; inner_model core (.*, .clk);',
    outside: `module inner_model ${plain('', `${ARRAY} reg [7:0] page [0:255];`)} endmodule`,
    bench: `MODEL flash (cs_n, sclk, io[0], io[1]); initial $readmemh("b.hex", flash.core.memory);`,
    reads: B,
  },
  {
    name: 'old_style',
    model: `(CEb, SCK, SI, SO, busy); input CEb; input SCK, SI; output SO, busy; reg SO = 0, busy = 0;
      real delays [0:1]; string names [0:1]; wire [7:0] nets [0:1]; initial begin delays[0] = 1.5; names[0] = "a"; end
      task unused; input SCK; begin end endtask
      bit [7:0] memory [0:3]; initial $readmemh("a.hex", memory); ${reader('memory[at]', { cs: 'CEb', clk: 'SCK', si: 'SI', so: 'SO' })}`,
    bench: 'if (1) begin : arm MODEL row [0:0] (cs_n, sclk, io[0], io[1], ); end',
    reads: A,
  },
  {
    name: 'words',
    model: `${PORTS}; reg [15:0] mem [0:1]; initial begin mem[0] = 16'hff02; mem[1] = 16'h0304; end ${reader('mem[at / 2] >> (at % 2 ? 0 : 8)')}`,
    stated: ':ORDER=big',
    reads: 'ff020304 ff020304',
  },
  {
    name: 'two_lanes',
    under: BOTH,
    model: `#(parameter N = 4) (input wire csb, clk, inout wire [N-1:0] io); wire io0 = io[0]; wire io1; assign io[1] = io1; ${PADS}`,
    bench: 'MODEL #(.N(2)) flash (cs_n, sclk, io[1:0]);',
    reads: A,
  },
  {
    name: 'by_macros',
    under: BOTH,
    model: `(
\`ifdef POWER_PINS
  inout wire vdd,
\`endif
  input wire csb, clk, inout wire io0, io1, io2, io3);
\`include "body.vh"`,
    bench: `\`define PINS .csb(cs_n), .clk(sclk), .io0(io[0]), .io1(io[1]), .io2(), .io3()
\`ifdef SECOND
  MODEL second (
\`else
  MODEL flash (
\`endif
  \`PINS); wire [\`FROM_BODY:0] needs_the_macro;`,
    reads: A,
  },
  {
    name: 'bound',
    model: plain('initial $readmemh("b.hex", memory);'),
    bench: '',
    outside: `bind bound_bench bound flash ${PINS};`,
    reads: B,
    under: ['verilator'],
  },
];

/** It prints what it read, its time unit, and a sum over the times of its edges. */
const HOST = `module host #(parameter NAME = "", parameter [23:0] AT = 0) (output reg cs_n, sclk, mosi, input wire miso);
  reg [31:0] command, word, first, edges = 0;
  always @(posedge sclk) edges = edges * 31 + $rtoi($realtime * 1000);
  initial begin
    {cs_n, sclk, mosi} = 3'b100;
    repeat (2) begin
      {first, command} = {word, 8'h03, AT};
      #500 cs_n = 0;
      repeat (64) begin {mosi, command} = {command, 1'b0}; #50 sclk = 1; word = {word[30:0], miso}; #50 sclk = 0; end
      #50 cs_n = 1;
    end
    #50 $display("host %0s read %h %h, edges %h", NAME, first, word, edges);
  end
endmodule`;

/** The host has no time scale of its own, and is found by -y. */
export function benchOf(forms: readonly Form[]): Record<string, string> {
  const benches = forms.map(
    ({ name, bench = `MODEL flash ${PINS};`, address = 0 }) => `module ${name}_bench;
  wire cs_n, sclk; wire [3:0] io;
  host #("${name}", ${address}) host (cs_n, sclk, io[0], io[1]);
  ${bench.replaceAll('MODEL', name)}
endmodule`,
  );
  return {
    'a.hex': 'a0 a1 a2 a3\n',
    'b.hex': 'b0 b1 b2 b3\n',
    'c.bin': 'ABCD',
    'body.vh': `\`define FROM_BODY 3\n${PADS}\n`,
    'lib/host.v': HOST,
    'tb.v': [
      '`timescale 10ns / 1ps\n`default_nettype none',
      ...forms.map(({ name, model, outside = '' }) => `module ${name} ${model}\nendmodule\n${outside}`),
      ...benches,
      `module tb; ${forms.map(({ name }) => `${name}_bench ${name} ();`).join(' ')} initial #20000 $finish; endmodule\n`,
    ].join('\n'),
  };
}
