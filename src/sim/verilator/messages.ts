/** How a verilated program prints failures, and how the linker says that our shim is missing. */
import { failureAt, type Messages } from '../simulator.js';

const TASK = /%(?:Error|Fatal): (.+?:\d+): Assertion failed in \S+: ?(.*)/;
const END = /^%Error: ((?:(.+?:\d+): )?(.*))/;

export const messages: Messages = {
  pattern: /%Error|%Fatal/,
  reader: () => (line) => {
    const [task, end] = [TASK.exec(line), END.exec(line)];
    if (task) return failureAt(task[1], task[2]);
    if (end?.[3] === 'Verilog $stop') return { kind: 'stop', text: `${end[2]}: $stop` };
    return end ? { kind: 'fault', text: `Verilator gave up: ${end[1]}` } : undefined;
  },
  buildFault: {
    sign: 'undefined reference to `qspi_cosim_dpi_',
    advice:
      'the verilated design was linked without our shim: verilate it with --exe, or compile and link the .cpp file that `qspi-cosim flags verilator` names',
  },
};
