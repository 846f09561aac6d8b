import { conformance } from 'qspi-cosim';
import { design, QspiController } from './qspi-controller.js';

const PARTS = { icarus: ['GD25Q127C'], verilator: ['GD25LE256D', 'GD25LB16E'] };

for (const [sim, parts] of Object.entries(PARTS)) {
  conformance(`the reference controller under ${sim}`, {
    simulation: design(sim, { busyScale: 0.0002 }),
    parts,
    init: (simulation) => QspiController.start(simulation),
    read: (qspi, address, length) => qspi.read(address, length),
    program: (qspi, address, bytes) => qspi.program(address, bytes),
    erase: (qspi, address) => qspi.erase(address),
    reset: (qspi, simulation) => qspi.reset(simulation),
  });
}
