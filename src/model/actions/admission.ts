/** Whether the flash accepts a command, decided as the last bit of its opcode arrives. */
import type { Operation, IgnoredCommand, Wait, WaitSymbol } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { programsInSuspend, type Part } from '../parts/part.js';
import type { FlashState } from '../state/flash-state.js';
import { elapsedOf } from '../state/operations.js';

/** `settle` is called before the busy state is looked at. */
export function admit(state: FlashState, frame: Frame, settle: (command: Command) => void): IgnoredCommand | undefined {
  const { command } = frame;
  if (state.wait && mustWait(state, frame)) return { reason: 'wait' };
  if (state.poweredDown && !wakes(state, command)) return { reason: 'powered-down', cause: state.poweredDown };
  if (!command) return { reason: 'unknown-opcode', cause: state.busCause };
  if (command.action === 'not-modelled') {
    state.notModelled ??= { cause: frame, timePs: frame.startPs };
    return { reason: 'not-modelled' };
  }
  if (state.writeWait && mustWaitToWrite(state, frame, command, state.writeWait)) return { reason: 'wait' };
  if (state.operations.unconfirmed) settle(command);
  if (state.operations.unconfirmed && isBusy(state, frame, command)) return { reason: 'busy' };
  if (state.pendingError && !command.allowedWhileBusy) return { reason: 'error-pending', cause: state.pendingError };
  if (command.needsQe && !state.quadEnabled) {
    return { reason: 'quad-disabled', cause: state.status.causeOf(state.status.mask('QE')) };
  }
  if (command.needsBits && !state.registers.hold(command.needsBits)) return { reason: 'mode-off' };
  if (command.barredInOtp && state.otpMode) return { reason: 'bad-address', why: 'otp-mode' };
  const active = state.operations.suspended ?? state.operations.outran;
  return active && isBarred(state.part, command, active.operation)
    ? state.refuseInSuspend(frame, 'command', active)
    : undefined;
}

/** While this operation is suspended. */
function isBarred(part: Part, command: Command, { kind, symbol }: Operation): boolean {
  if (command.barredInSuspend === true || command.barredInSuspend === kind) return true;
  if (!command.traits.writes) return command.action === 'write-status' || command.busy !== undefined;
  if (command.direction === 'in') return kind !== 'erase' || !programsInSuspend(part, symbol);
  return kind !== 'program' || !part.features.eraseInProgramSuspend;
}

function mustWaitToWrite(state: FlashState, frame: Frame, command: Command, wait: Wait): boolean {
  if (!command.traits.writes && command.action !== 'write-enable' && command.action !== 'write-status') return false;
  const elapsedPs = frame.startPs - wait.fromPs;
  state.note(frame, { kind: 'wait', wait, elapsedPs });
  if (elapsedPs >= wait.limitPs) state.writeWait = undefined;
  return elapsedPs < wait.limitPs;
}

/** For these the datasheets ask that CS# stay high, and not only that no command be sent. */
const DESELECTED: readonly WaitSymbol[] = ['tVSL', 'tRES1', 'tRES2'];

function breaksDeselect({ limits }: FlashState, wait: Wait, { startPs, openStart }: Frame): boolean {
  const { symbol, enforced, fromPs, limitPs } = wait;
  const deselected = DESELECTED.includes(symbol) || (symbol === 'tDP' && limits.tCRDP !== undefined);
  return enforced && !openStart && startPs - fromPs < limitPs && deselected;
}

/** Called as CS# falls. A continuous-read frame has no opcode, so its wait is checked here. */
export function admitSelect(state: FlashState, frame: Frame): IgnoredCommand | undefined {
  const { wait } = state;
  if (wait && !state.mayPollIn(wait) && breaksDeselect(state, wait, frame))
    state.note(frame, { kind: 'wait', wait, elapsedPs: frame.startPs - wait.fromPs });
  return wait && frame.continuousRead && mustWait(state, frame) ? { reason: 'wait' } : undefined;
}

/** A host may send FFh in any state, so it does not violate the other waits, though the flash may ignore it. */
const isModeBitReset = (frame: Frame): boolean => frame.opcode === 0xff;

function mustWait(state: FlashState, frame: Frame): boolean {
  const { wait } = state;
  if (!wait) return false;
  const polls = state.mayPollIn(wait);
  if (polls && (wait.symbol === 'tSUS' ? frame.command?.allowedWhileBusy : frame.command?.action === 'read-status'))
    return false;
  const elapsedPs = frame.startPs - wait.fromPs;
  const early = elapsedPs < wait.limitPs && wait.enforced;
  if (isModeBitReset(frame) || (!polls && breaksDeselect(state, wait, frame))) return early;
  state.note(frame, { kind: 'wait', wait, elapsedPs });
  if (early) return true;
  state.wait = wait.longer;
  return mustWait(state, frame);
}

function wakes(state: FlashState, command: Command | undefined): boolean {
  const resets = command?.action === 'reset-enable' || command?.action === 'reset';
  // A host that can only send bytes makes the pulse that wakes such a part with a NOP.
  if (command?.action === 'nop' && state.limits.tCRDP !== undefined) return true;
  if (command?.action === 'ultra-power-down') return !state.registers.has('ultra-power-down');
  return command?.traits.wakes || (resets && state.part.features.resetInPowerDown);
}

function isBusy(state: FlashState, frame: Frame, command: Command): boolean {
  const { operations } = state;
  if (command.allowedWhileBusy) return false;
  const active = operations.inDoubt(frame.startPs);
  const busy = operations.running !== undefined;
  if (active && (busy || !active.stated) && !isModeBitReset(frame)) {
    const { operation, polled } = active;
    state.note(frame, { kind: 'busy', operation, elapsedPs: elapsedOf(active, frame.startPs), polled });
    // Hosts send ABh at start-up in any state, so the command after it is checked separately.
    active.stated ||= !busy && !command.traits.wakes;
  }
  return busy;
}
