/** A bug as a patch, and the bench that gives each bug its own copy of the controller, the driver and the flash. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { BOARD } from './bench.js';

export interface Bug {
  readonly bug: string;
  /** Every rule that it must break; no other may fire. */
  readonly rules: readonly string[];
  /** The module to patch, and pairs of old and new text. */
  readonly module: string;
  readonly edits: readonly (readonly [from: string, to: string])[];
  /** Verilog statements on `driver` and `bus`, which the unchanged design runs without a finding. */
  readonly scenario: string;
  readonly flash?: Record<string, unknown>;
  readonly clkMhz?: number;
  readonly recovers?: boolean;
}

const SOURCES = Object.fromEntries(BOARD.map((file) => [path.parse(file).name, readFileSync(file, 'utf8')]));
const MODULE_NAMES = new RegExp(`\\b(${Object.keys(SOURCES).join('|')})\\b(?!\\.vh)`, 'g');

export function patch({ bug, module, edits }: Pick<Bug, 'bug' | 'module' | 'edits'>): string {
  return edits.reduce((text, [from, to]) => {
    const pieces = text.split(from);
    if (pieces.length !== 2) throw new Error(`${bug}: "${from}" is in ${module} ${pieces.length - 1} times, not once`);
    return pieces.join(to);
  }, SOURCES[module]);
}

export const flashName = (index: number) => `bugs_tb.bug${index}.board.flash`;

function copy(bug: Bug, index: number, patched: boolean): string {
  const modules = Object.values(patched ? { ...SOURCES, [bug.module]: patch(bug) } : SOURCES);
  return `${modules.join('\n')}
module bug${index}_tb (output reg finished = 0);
  \`include "qspi_registers.vh"
  demo_board #(.CLK_MHZ(${bug.clkMhz ?? 100}), .RECOVER_AT_RESET(${bug.recovers ? 1 : 0})) board ();
  initial begin
    board.driver.power_up;
    ${bug.scenario.replace(/\b(driver|bus)\./g, 'board.$1.')}
    board.bus.write(XIP, 0);
    board.bus.stop_clock;
    finished = 1;
  end
  integer cycles = 0;
  always @(posedge board.clk) begin
    cycles <= cycles + 1;
    if (cycles == 100_000) $fatal(1, "%m hung");
  end
endmodule
`.replace(MODULE_NAMES, `$1_${index}`);
}

/** The text of `bugs_tb`. */
export function bugsBench(bugs: readonly Bug[], patched: boolean): string {
  return `${bugs.map((bug, index) => copy(bug, index, patched)).join('\n')}
module bugs_tb;
  wire [${bugs.length - 1}:0] finished;
  ${bugs.map((_, index) => `bug${index}_tb bug${index} (finished[${index}]);`).join('\n  ')}
  initial wait (&finished) #1000 $finish;
endmodule
`;
}
