/** What a command does as CS# rises. */
import type { Chip } from '../state/flash-state.js';
import type { Action, Command } from '../parts/command.js';
import type { Refusal } from '../facts.js';
import type { Frame } from '../frame.js';
import type { Job } from '../state/operations.js';
import { WEL } from '../parts/part.js';
import { writeStatus } from './status-write.js';
import { isWrite, write } from './writes.js';

export interface Ending {
  readonly chip: Chip;
  readonly frame: Frame;
  readonly command: Command;
  readonly timePs: number;
  /** The page buffer of a program. */
  readonly latch: Uint8Array;
  readonly wpLow: boolean;
}

type WrongLength = Extract<Refusal, { readonly maxClocks: number }>;

/** A read may end anywhere. All else must end on the right clock. */
export function checkLength(frame: Frame, command: Command): WrongLength | undefined {
  if (command.direction === 'out' || (command.action === 'exit-qpi' && frame.allOnes)) return undefined;
  const clocks = frame.clocks - frame.heldClocks;
  const stepClocks = 8 / command.dataLanes;
  const takesData = command.direction === 'in';
  const minClocks = frame.dataClock + (takesData ? stepClocks : 0);
  const maxClocks = frame.dataClock + (takesData ? stepClocks * (isWrite(command) ? Infinity : command.maxBytes) : 0);
  const onByte = (clocks - frame.dataClock) % stepClocks === 0;
  if (onByte && clocks >= minClocks && clocks <= maxClocks) return undefined;
  const reason = onByte && command.action === 'write-status' ? 'status-length' : 'byte-boundary';
  return { reason, clocks, minClocks, maxClocks, stepClocks };
}

/** A frame that is still open may yet get the clocks that it lacks, but cannot lose those that it has too many. */
export function checkExcess(frame: Frame, command: Command): Refusal | undefined {
  const refusal = checkLength(frame, command);
  return refusal && refusal.clocks > refusal.maxClocks ? refusal : undefined;
}

/** Commands that cannot be refused once they have been taken up and have the right length. */
const SETTERS: Partial<Record<Action, (ending: Ending) => void>> = {
  'write-enable': (ending) => setWriteEnable(ending, WEL),
  'write-disable': (ending) => setWriteEnable(ending, 0),
  'enter-4byte': ({ chip: { status }, frame }) => status.set(status.mask('EN4B'), -1, frame),
  'exit-4byte': ({ chip: { status }, frame }) => status.set(status.mask('EN4B'), 0, frame),
  'high-performance': ({ chip: { status }, frame }) => status.set(status.mask('HPF'), -1, frame),
  'enter-qpi': ({ chip, frame }) => Object.assign(chip, { bus: 'qpi', busCause: frame }),
  'exit-qpi': ({ chip, frame }) => Object.assign(chip, { bus: 'spi', busCause: frame }),
  'set-wrap': ({ chip, frame: { data } }) => {
    chip.wrapOn = (data[0] & 0x10) === 0;
    chip.wrapBytes = 8 << ((data[0] >> 5) & 3);
  },
  'set-read-parameters': ({ chip, frame: { data } }) => {
    chip.readParameters = (data[0] >> 4) & 3;
    chip.wrapBytes = 8 << (data[0] & 3);
  },
  'power-down': ({ chip, frame, timePs }) => {
    chip.poweredDown = frame;
    chip.status.set(chip.status.mask('HPF'), 0, frame);
    chip.startWait('tDP', timePs, chip.limits.tDP, frame);
  },
  release,
};

export function execute(ending: Ending): Refusal | undefined {
  const { chip, frame, command, timePs } = ending;
  if (isWrite(command)) return write(chip, frame, command, ending.latch, timePs);
  switch (command.action) {
    case 'write-status':
      return writeStatus(chip, frame, command, ending.wpLow, timePs);
    case 'suspend':
      return suspend(ending);
    case 'resume':
      return resume(ending);
    case 'reset':
      return reset(ending);
    default:
      SETTERS[command.action]?.(ending);
      return undefined;
  }
}

function setWriteEnable({ chip: { status, operations }, frame, timePs }: Ending, value: number): void {
  status.set(WEL, value, frame);
  if (!operations.inDoubt(timePs)) status.assumed &= ~WEL;
}

function release({ chip, frame, timePs }: Ending): void {
  const asleep = chip.poweredDown !== undefined;
  const symbol = frame.clocks - frame.heldClocks > frame.dataClock ? 'tRES2' : 'tRES1';
  chip.poweredDown = undefined;
  chip.status.set(chip.status.mask('HPF'), 0, frame);
  if (asleep || symbol === 'tRES1') chip.startWait(symbol, timePs, chip.limits[symbol], frame, asleep);
}

const canSuspend = ({ operation }: Job): boolean =>
  operation.kind === 'unknown' || (operation.space === 'array' && operation.symbol !== 'tCE');

function suspend({ chip, frame, timePs }: Ending): Refusal | undefined {
  const { operations, resumeWait, limits } = chip;
  const job = operations.inDoubt(frame.startPs);
  if (!job) return { reason: 'nothing-to-suspend' };
  if (operations.suspended || !canSuspend(job)) {
    return { reason: 'suspend-illegal', why: 'operation', operation: job.operation, cause: job.operation.cause };
  }
  const sinceResumePs = frame.startPs - (resumeWait?.fromPs ?? -Infinity);
  if (resumeWait?.fromPs === job.resumedPs)
    chip.note(frame, { kind: 'wait', wait: resumeWait, elapsedPs: sinceResumePs });
  // An operation that has just ended looks the same to the host as one that was suspended: either way it must wait.
  chip.startWait('tSUS', timePs, limits.tSUS, frame, job === operations.running);
  if (job !== operations.running) {
    operations.unconfirmed = undefined;
    return { reason: 'nothing-to-suspend' };
  }
  const progress = resumeWait?.fromPs !== job.resumedPs || sinceResumePs >= resumeWait.limitPs;
  operations.suspend(job, timePs, frame, limits.tSUS, progress);
  return undefined;
}

function resume({ chip, frame, timePs }: Ending): Refusal | undefined {
  const { operations, limits } = chip;
  if (!operations.suspended) return { reason: 'nothing-to-resume' };
  operations.resume(operations.suspended, timePs, frame);
  chip.resumedBy = frame;
  if (limits.tRS)
    chip.resumeWait = { symbol: 'tRS', fromPs: timePs, limitPs: limits.tRS, cause: frame, enforced: false };
  return undefined;
}

function reset({ chip, frame, timePs }: Ending): Refusal | undefined {
  const { previous, resetEnable, afterResetEnable } = chip.history;
  if (!resetEnable?.executed || previous !== resetEnable) {
    return { reason: 'reset-not-enabled', cause: resetEnable, between: afterResetEnable };
  }
  const { limits } = chip;
  chip.hostReset(
    timePs,
    (stopped) => (stopped.includes('erase') ? ['tRST_E', limits.tRST_E] : ['tRST', limits.tRST]),
    frame,
  );
  return undefined;
}

/** Notes a frame that had an opcode, for the frames whose fate will depend on it. */
export function remember({ history, status }: Chip, frame: Frame): void {
  const { previous } = history;
  const action = frame.command?.action;
  history.previous = frame;
  if (previous !== undefined && previous === history.resetEnable) history.afterResetEnable = frame;
  if (previous?.executed && previous.command?.action === 'volatile-enable') history.afterVolatileEnable = frame;
  if (action === 'reset-enable' || action === 'reset') {
    history.resetEnable = action === 'reset' ? undefined : frame;
    history.afterResetEnable = undefined;
  } else if (action === 'write-enable' || action === 'volatile-enable') {
    history.afterVolatileEnable = undefined;
    if (!frame.executed && !(status.value & WEL)) status.blame(WEL, frame);
  } else if (action === 'write-status') {
    history.afterVolatileEnable = undefined;
    if (!status.has('QE')) status.blame(status.mask('QE'), frame);
  }
}
