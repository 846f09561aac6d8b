/** What a command does as CS# rises. */
import type { IgnoredCommand, Wait } from '../events.js';
import type { Frame } from '../frame.js';
import type { Bus, Command } from '../parts/command.js';
import type { Limits } from '../parts/limits.js';
import { ERROR_ROLES, WEL, type Role } from '../parts/part.js';
import type { Action, ActionWith } from '../parts/traits.js';
import type { FlashState } from '../state/flash-state.js';
import type { ActiveOperation } from '../state/operations.js';
import { lockOtp, writeConfiguration, writeLock } from './settings.js';
import { writeStatus } from './status-write.js';
import { lacksWriteEnable, write } from './writes.js';

export interface Ending {
  readonly state: FlashState;
  readonly frame: Frame;
  readonly command: Command;
  readonly timePs: number;
  /** The page buffer of a program. */
  readonly latch: Uint8Array;
  readonly wpLow: boolean;
}

type WrongLength = Extract<IgnoredCommand, { readonly maxClocks: number }>;

/** A read may end anywhere. All else must end on the right clock. */
export function checkLength(frame: Frame, command: Command): WrongLength | undefined {
  const onesLeaveQpi = command.action === 'exit-qpi' && command.opcode === 0xff && frame.allOnes;
  if (command.direction === 'out' || command.action === 'clear-errors' || onesLeaveQpi) return undefined;
  const clocks = frame.clocks - frame.heldClocks;
  const stepClocks = 8 / command.dataLanes;
  const takesData = command.direction === 'in';
  const minClocks =
    frame.dataClock + (takesData ? stepClocks * (command.action === 'write-config' ? command.maxBytes : 1) : 0);
  const maxClocks =
    frame.dataClock + (takesData ? stepClocks * (command.traits.writes ? Infinity : command.maxBytes) : 0);
  const onByte = (clocks - frame.dataClock) % stepClocks === 0;
  if (onByte && clocks >= minClocks && clocks <= maxClocks) return undefined;
  const reason = onByte && command.action === 'write-status' ? 'status-length' : 'byte-boundary';
  return { reason, clocks, minClocks, maxClocks, stepClocks };
}

/** A frame that is still open may yet get the clocks that it lacks, but cannot lose those that it has too many, nor gain WEL. */
export function ignoredSoFar(state: FlashState, frame: Frame, command: Command): IgnoredCommand | undefined {
  const ignoredCommand = checkLength(frame, command);
  if (ignoredCommand && ignoredCommand.clocks > ignoredCommand.maxClocks) return ignoredCommand;
  const writesStatus =
    command.action === 'write-status' && state.history.previous?.command?.action !== 'volatile-enable';
  return (command.traits.writes || writesStatus) && !command.withoutWel ? lacksWriteEnable(state) : undefined;
}

/** States the address, mode bits or data of a frame that ran, where the datasheet does not provide for them. */
export function noteOddFields(state: FlashState, frame: Frame): void {
  const { command, address = 0, addressBytes } = frame;
  const spanBytes = state.part.sizeBytes;
  // With four address bytes the datasheet makes the spare bits don't-care.
  if (addressBytes === 3 && address >= spanBytes && command?.address === 'mode')
    state.note(frame, { kind: 'address-wrap', why: 'high-bits', spanBytes });
  const expects = command?.expects;
  const value = expects && (expects.of === 'data' ? frame.data.at(0) : frame[expects.of]);
  if (expects && value !== undefined && !expects.values.includes(value & expects.mask))
    state.note(frame, { kind: 'unspecified-value', expects, value });
}

type Handler = (ending: Ending) => IgnoredCommand | undefined;

/** For a command that cannot be ignored once it has been admitted and has the right length. */
const always =
  (change: (ending: Ending) => unknown): Handler =>
  (ending) =>
    void change(ending);

const setsBit = (role: Role, value: 0 | 1): Handler =>
  always(({ state, frame }) => state.status.setField(role, value, frame));
const setsBus = (bus: Bus): Handler => always(({ state, frame }) => state.setBus(bus, frame));
const needsWel =
  (handler: Handler): Handler =>
  (ending) =>
    (ending.command.withoutWel ? undefined : lacksWriteEnable(ending.state)) ?? handler(ending);

const writes: Handler = ({ state, frame, command, latch, timePs }) => write(state, frame, command, latch, timePs);
const locks = needsWel(({ state, frame, command }) => writeLock(state, frame, command));
/** It counts only as the frame before another command: see `remember`. */
const arms: Handler = () => undefined;

/** A plain read has done its work before CS# rises. Every other action has a row here. */
const HANDLERS: Record<Exclude<Action, ActionWith<{ kind: 'read' }>> | ActionWith<{ wakes: true }>, Handler> = {
  program: writes,
  'program-security': writes,
  erase: writes,
  'erase-chip': writes,
  'erase-security': writes,
  'write-status': ({ state, frame, command, wpLow, timePs }) => writeStatus(state, frame, command, wpLow, timePs),
  'write-config': needsWel(({ state, frame, command, timePs }) => writeConfiguration(state, frame, command, timePs)),
  lock: locks,
  unlock: locks,
  'write-lock': locks,
  'lock-otp': needsWel(({ state, frame, timePs }) => lockOtp(state, frame, timePs)),
  suspend,
  resume,
  reset,
  release: always(release),
  'reset-enable': arms,
  'volatile-enable': arms,
  nop: () => undefined,
  'not-modelled': () => ({ reason: 'not-modelled' }),
  'write-enable': setsBit('WEL', 1),
  'write-disable': setsBit('WEL', 0),
  'enter-4byte': setsBit('EN4B', 1),
  'exit-4byte': setsBit('EN4B', 0),
  'high-performance': setsBit('HPF', 1),
  'enter-qpi': setsBus('qpi'),
  'exit-qpi': setsBus('spi'),
  rescue: setsBus('spi'),
  'enter-otp': always(({ state }) => (state.otpMode = true)),
  'exit-otp': always(({ state }) => (state.otpMode = false)),
  'clear-errors': always(({ state, frame }) => ERROR_ROLES.forEach((role) => state.status.setField(role, 0, frame))),
  'set-burst-length': always(({ state, frame: { data } }) => {
    state.wrapOn = (data[0] & 0x10) === 0;
    state.wrapBytes = 8 << (data[0] & 3);
  }),
  'set-wrap': always(({ state, frame: { data } }) => {
    state.wrapOn = (data[0] & 0x10) === 0;
    state.wrapBytes = 8 << ((data[0] >> 5) & 3);
  }),
  'set-read-parameters': always(({ state, frame: { data } }) => {
    state.readParameters = (data[0] >> 4) & 3;
    state.wrapBytes = 8 << (data[0] & 3);
  }),
  'power-down': always(({ state, frame, timePs }) => {
    state.poweredDown = frame;
    state.status.set(state.status.mask('HPF'), 0, frame);
    state.startWait('tDP', timePs, state.limits.tDP, frame);
  }),
};

export function execute(ending: Ending): IgnoredCommand | undefined {
  return HANDLERS[ending.command.action as keyof typeof HANDLERS](ending);
}

function release({ state, frame, timePs }: Ending): void {
  const asleep = state.poweredDown !== undefined;
  const symbol = frame.clocks - frame.heldClocks > frame.dataClock ? 'tRES2' : 'tRES1';
  state.poweredDown = undefined;
  state.status.set(state.status.mask('HPF'), 0, frame);
  if (asleep || symbol === 'tRES1') state.startWait(symbol, timePs, state.limits[symbol], frame, asleep);
}

/** In secured OTP mode a page program is one like any other. */
const canSuspend = ({ operation: { kind, space, symbol, cause } }: ActiveOperation): boolean =>
  kind === 'unknown' ||
  (space === 'array' ? symbol !== 'tCE' : typeof cause === 'object' && cause.command?.action === 'program');

function suspend({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
  const { operations, resumeWait, part } = state;
  const job = operations.inDoubt(frame.startPs);
  if (!job) return { reason: 'nothing-to-suspend' };
  const illegal = {
    reason: 'suspend-illegal',
    why: 'operation',
    operation: job.operation,
    cause: job.operation.cause,
  } as const;
  const nests = part.features.nestedSuspend === true;
  if ((operations.suspended && !nests) || !canSuspend(job)) return illegal;
  if (operations.outran && !nests) state.note(frame, { kind: 'timing-dependent', ...illegal });
  const limits = state.limitsDuring(job.operation.symbol);
  const progress = resumeWait?.fromPs !== job.resumedPs || ranLongEnough(state, frame, resumeWait, limits);
  // An operation that has just ended looks the same to the host as one that was suspended: either way it must wait.
  state.startWait('tSUS', timePs, limits.tSUS, frame, job === operations.running);
  if (job !== operations.running) {
    operations.suspendLate(job, timePs, frame, progress);
    return { reason: 'nothing-to-suspend' };
  }
  operations.suspend(job, timePs, frame, limits.tSUS, progress);
  return undefined;
}

/** Since its last resume, to get any further. */
function ranLongEnough(state: FlashState, frame: Frame, least: Wait, { tRS2 = 0 }: Limits): boolean {
  const elapsedPs = frame.startPs - least.fromPs;
  const wait = elapsedPs >= least.limitPs && tRS2 > least.limitPs ? { ...least, limitPs: tRS2, typical: true } : least;
  state.note(frame, { kind: 'wait', wait, elapsedPs });
  return elapsedPs >= wait.limitPs;
}

function resume({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
  const { operations, limits } = state;
  const { suspended, outran } = operations;
  if (suspended) operations.resume(suspended, timePs, frame, limits.tWIP ?? 0);
  else if (outran) operations.resumeLate(outran, timePs);
  else return { reason: 'nothing-to-resume' };
  state.resumedBy = frame;
  if (limits.tRS ?? limits.tRS2)
    state.resumeWait = { symbol: 'tRS', fromPs: timePs, limitPs: limits.tRS ?? 0, cause: frame, enforced: false };
  return suspended ? undefined : { reason: 'nothing-to-resume' };
}

function reset({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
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

/** Notes a frame that had an opcode, for the frames whose fate will depend on it. */
export function remember({ history, status }: FlashState, frame: Frame): void {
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
