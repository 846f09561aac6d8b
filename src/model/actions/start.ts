/** Puts a new chip in the state that its configuration asks for. */
import { continuousCommand, needsQe } from '../config.js';
import { commandsOf, WEL, WIP } from '../parts/part.js';
import type { Chip } from '../state/flash-state.js';
import { restoreSnapshot } from '../state/snapshot.js';
import { beginErase, beginProgram, type Target } from './writes.js';

export function start(chip: Chip): void {
  const { config, status, part } = chip;
  const states = config.start;
  if (config.state) restoreSnapshot(chip, config.state, 0);
  if (config.status !== undefined) status.store(-1, config.status, 'start');
  if (!config.live) status.assumed = config.status === undefined && !config.state ? ~status.fixed : WIP | WEL;

  if (needsQe(states)) status.store(status.mask('QE'), -1, 'start');
  if (states.includes('4byte')) status.set(status.mask('EN4B'), -1, 'start');
  if (states.includes('qpi')) chip.bus = 'qpi';
  chip.continuous = continuousCommand(part, states);
  chip.refresh(0);
  if (states.includes('busy') || states.includes('suspended')) startOperations(chip);
  if (states.includes('powered-down')) chip.poweredDown = 'start';
  if (config.powerOnPs !== undefined) chip.startWait('tVSL', config.powerOnPs, chip.limits.tVSL, 'start');
  chip.refresh(0);
  for (const fault of config.faults) chip.faults.add(fault);
}

/** An erase of the last sector, which is the least likely to hold boot code. Both states: a program below it too. */
function startOperations(chip: Chip): void {
  const { config, part, operations, status } = chip;
  const erases = commandsOf(part).filter(({ action }) => action === 'erase');
  const { eraseBytes = 0, busy = 'tSE' } = erases.reduce((a, b) => ((b.eraseBytes ?? 0) < (a.eraseBytes ?? 0) ? b : a));
  const below = (toAddress: number, bytes: number): Target => {
    return { space: 'array', memory: chip.array, fromAddress: toAddress - bytes, toAddress };
  };
  const sector = below(part.sizeBytes, eraseBytes);
  beginErase(chip, sector, busy, 'start', 0);
  if (config.start.includes('suspended') && operations.running) {
    operations.suspend(operations.running, 0, 'start', 0);
    operations.settleSuspend();
    if (!config.start.includes('busy')) return;
    const page = new Uint8Array(part.pageBytes).fill(0xff);
    beginProgram(chip, below(sector.fromAddress, part.pageBytes), page, page.length, 'start', 0);
  }
  status.set(WEL, WEL, 'start');
}
