/** Puts a new flash in the state that its configuration asks for. */
import { continuousCommand, needsQe, startBus } from '../config.js';
import { commandsOf, kindMask, programsInSuspend, WEL } from '../parts/part.js';
import type { FlashState } from '../state/flash-state.js';
import { restoreSnapshot } from '../state/snapshot.js';
import type { Target } from './targets.js';
import { beginErase, beginProgram } from './writes.js';

export function start(state: FlashState): void {
  const { config, status, part } = state;
  const states = config.start;
  if (config.state) restoreSnapshot(state, config.state, 0);
  if (config.status !== undefined) {
    status.store(-1, config.status, 'start');
    state.registers.reset('power', 'start');
    status.set(config.status | kindMask(part, 'volatile'), config.status, 'start');
  }
  state.followRegisters('start');

  if (needsQe(part, states)) status.store(status.mask('QE'), -1, 'start');
  if (states.includes('4byte')) state.registers.setField('EN4B', 1, 'start');
  // In standby a loaded configuration decides the bus and continuous read, as at power-on.
  if (!states.includes('standby')) {
    state.setBus(startBus(states), 'start');
    state.setContinuous(continuousCommand(part, states), 'start');
  }
  state.refresh(0);
  if (states.includes('busy') || states.includes('suspended')) startOperations(state);
  if (states.includes('powered-down')) state.poweredDown = 'start';
  if (config.powerOnPs !== undefined) state.powerUp(config.powerOnPs, 'start');
  state.refresh(0);
  for (const fault of config.faults) state.faults.add(fault);
}

/** An erase of the last sector, which is the least likely to hold boot code. Both states: a program below it too. */
function startOperations(state: FlashState): void {
  const { config, part, operations, status } = state;
  const both = config.start.includes('busy') && config.start.includes('suspended');
  const erases = commandsOf(part).filter(
    ({ action, busy }) => action === 'erase' && (!both || programsInSuspend(part, busy)),
  );
  const { eraseBytes = 0, busy = 'tSE' } = erases.reduce((a, b) => ((b.eraseBytes ?? 0) < (a.eraseBytes ?? 0) ? b : a));
  const below = (toAddress: number, bytes: number): Target => {
    return { space: 'array', memory: state.array, fromAddress: toAddress - bytes, toAddress };
  };
  const sector = below(part.sizeBytes, eraseBytes);
  beginErase(state, sector, busy, 'start', 0);
  if (config.start.includes('suspended') && operations.running) {
    operations.suspend(operations.running, 0, 'start', 0);
    operations.settleSuspend();
    if (!both) return;
    const page = new Uint8Array(part.pageBytes).fill(0xff);
    beginProgram(state, below(sector.fromAddress, part.pageBytes), page, page.length, 'start', 0);
  }
  status.set(WEL, WEL, 'start');
}
