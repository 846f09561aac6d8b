/** Whether the flash takes up a command, decided as the last bit of its opcode arrives. */
import type { Chip } from '../state/flash-state.js';
import type { Command } from '../parts/command.js';
import type { Refusal, Wait, WaitSymbol } from '../facts.js';
import type { Frame } from '../frame.js';
import { elapsedOf } from '../state/operations.js';
import { isWrite } from './writes.js';

export function admit(chip: Chip, frame: Frame, timePs: number): Refusal | undefined {
  const { command } = frame;
  if (chip.wait && mustWait(chip, frame)) return { reason: 'wait' };
  if (chip.poweredDown && !wakes(chip, command)) return { reason: 'powered-down', cause: chip.poweredDown };
  if (!command) return { reason: 'unknown-opcode', cause: chip.busCause };
  if (chip.operations.unconfirmed && isBusy(chip, frame, command, timePs)) return { reason: 'busy' };
  if (command.needsQe && !chip.quadEnabled) {
    return { reason: 'quad-disabled', cause: chip.status.causeOf(chip.status.mask('QE')) };
  }
  const operation = chip.operations.suspended?.operation;
  if (operation && (isWrite(command) || command.action === 'write-status')) {
    const programs = isWrite(command) && command.direction === 'in';
    if (programs && operation.kind === 'erase' && chip.part.features.programInEraseSuspend) return undefined;
    return { reason: 'suspend-illegal', why: 'command', operation, cause: chip.operations.suspendCause };
  }
  return undefined;
}

/** For these the datasheets ask that CS# stay high, and not only that no command be sent. */
const DESELECTED: readonly WaitSymbol[] = ['tVSL', 'tRES1', 'tRES2'];

const breaksDeselect = ({ symbol, enforced, fromPs, limitPs }: Wait, { startPs, openStart }: Frame): boolean =>
  enforced && !openStart && startPs - fromPs < limitPs && DESELECTED.includes(symbol);

/** As CS# falls. */
export function noteEarlySelect(chip: Chip, frame: Frame): void {
  const { wait } = chip;
  if (wait && breaksDeselect(wait, frame))
    chip.note(frame, { kind: 'wait', wait, elapsedPs: frame.startPs - wait.fromPs });
}

/** FFh is sent blindly, so it is no breach of the other waits, though the flash may ignore it. */
const isBlind = (frame: Frame): boolean => frame.opcode === 0xff;

function mustWait(chip: Chip, frame: Frame): boolean {
  const { wait } = chip;
  // WIP shows when a suspend has taken hold, so the host may poll instead of waiting.
  if (!wait || (wait.symbol === 'tSUS' && frame.command?.allowedWhileBusy)) return false;
  const elapsedPs = frame.startPs - wait.fromPs;
  const early = elapsedPs < wait.limitPs && wait.enforced;
  if (isBlind(frame) || breaksDeselect(wait, frame)) return early;
  chip.note(frame, { kind: 'wait', wait, elapsedPs });
  if (early) return true;
  chip.wait = wait.longer;
  return mustWait(chip, frame);
}

function wakes(chip: Chip, command: Command | undefined): boolean {
  const resets = command?.action === 'reset-enable' || command?.action === 'reset';
  return command?.action === 'release' || (resets && chip.part.features.resetInPowerDown);
}

function isBusy(chip: Chip, frame: Frame, command: Command, timePs: number): boolean {
  const { operations } = chip;
  const { running } = operations;
  // A trace does not show when an operation ends. A command that depends on it goes by the expected time.
  const polls = command.direction === 'out' && command.allowedWhileBusy;
  if (!chip.config.live && running && !polls && elapsedOf(running, timePs) >= running.durationPs) {
    operations.finish(timePs);
    chip.refresh(timePs);
  }
  if (command.allowedWhileBusy) return false;
  const job = operations.inDoubt(frame.startPs);
  const busy = operations.running !== undefined;
  if (job && (busy || !job.stated) && !isBlind(frame)) {
    const { operation, polled } = job;
    chip.note(frame, { kind: 'busy', operation, elapsedPs: elapsedOf(job, frame.startPs), polled });
    // ABh is sent blindly at start-up, so the command after it has to answer for itself.
    job.stated ||= !busy && command.action !== 'release';
  }
  return busy;
}
