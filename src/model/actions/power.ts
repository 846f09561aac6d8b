/** Deep power-down, and the software reset. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { FlashState } from '../state/flash-state.js';
import type { Ending } from './ending.js';

export function powerDown({ state, frame, timePs }: Ending): undefined {
  state.poweredDown = frame;
  state.registers.setField('HPF', 0, frame);
  state.startWait('tDP', timePs, state.limits.tDP, frame);
}

export function ultraPowerDown(ending: Ending): undefined {
  const { state, frame, timePs } = ending;
  state.registers.setField('ultra-power-down', 1, frame);
  state.refresh(timePs);
  powerDown(ending);
}

function wake(state: FlashState, frame: Frame): void {
  state.poweredDown = undefined;
  state.registers.setField('HPF', 0, frame);
  state.registers.setField('ultra-power-down', 0, frame);
}

export function release({ state, frame, command, timePs }: Ending): IgnoredCommand | undefined {
  const asleep = state.poweredDown !== undefined;
  const clocks = frame.clocks - frame.heldClocks;
  const stepClocks = frame.addressClock;
  if (asleep && command.ignoresExtraBytes && clocks % stepClocks !== 0)
    return { reason: 'byte-boundary', clocks, minClocks: stepClocks, maxClocks: Infinity, stepClocks };
  const symbol = clocks > frame.dataClock ? 'tRES2' : 'tRES1';
  wake(state, frame);
  if (asleep || symbol === 'tRES1') state.startWait(symbol, timePs, state.limits[symbol], frame, asleep);
  return undefined;
}

/** A part that has tCRDP wakes on any pulse of CS# that is so long, once it is fully asleep. */
export function wakeByPulse(state: FlashState, frame: Frame): void {
  const { poweredDown, limits, wait } = state;
  const { startPs, endPs } = frame;
  if (limits.tCRDP === undefined || endPs === undefined || poweredDown === frame) return;
  if (endPs - startPs < limits.tCRDP || (wait && startPs < wait.fromPs + wait.limitPs)) return;
  wake(state, frame);
  state.startWait('tRES1', endPs, limits.tRES1, frame);
  state.refresh(endPs);
}

export function reset({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
  const { previous, resetEnable, afterResetEnable } = state.history;
  if (!resetEnable?.executed || previous !== resetEnable) {
    return { reason: 'reset-not-enabled', cause: resetEnable, between: afterResetEnable };
  }
  state.hostReset(
    timePs,
    (limits, stopped) => (stopped?.kind === 'erase' ? ['tRST_E', limits.tRST_E] : ['tRST', limits.tRST]),
    frame,
  );
  return undefined;
}
