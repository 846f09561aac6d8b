/** Suspend and resume. */
import type { IgnoredCommand, Wait } from '../events.js';
import type { Frame } from '../frame.js';
import type { Limits } from '../parts/limits.js';
import type { FlashState } from '../state/flash-state.js';
import type { ActiveOperation } from '../state/operations.js';
import type { Ending } from './ending.js';

/** In secured OTP mode a page program is one like any other. */
const canSuspend = ({ operation: { kind, space, symbol, cause } }: ActiveOperation): boolean =>
  kind === 'unknown' ||
  (space === 'array' ? symbol !== 'tCE' : typeof cause === 'object' && cause.command?.action === 'program');

export function suspend({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
  const { operations, part } = state;
  const active = operations.inDoubt(frame.startPs);
  if (!active) return { reason: 'nothing-to-suspend' };
  const illegal = {
    reason: 'suspend-illegal',
    why: 'operation',
    operation: active.operation,
    cause: active.operation.cause,
  } as const;
  const nests = part.features.nestedSuspend === true;
  if ((operations.suspended && !nests) || !canSuspend(active)) return illegal;
  if (operations.outran && !nests) state.note(frame, { kind: 'timing-dependent', ...illegal });
  const limits = state.limitsDuring(active.operation.symbol);
  const least = waitBeforeSuspend(state, active);
  const progress = !least || ranLongEnough(state, frame, least, limits);
  // To the host, an operation that has just ended looks like one that was suspended: either way it must wait tSUS.
  state.startWait('tSUS', timePs, limits.tSUS, frame, active === operations.running);
  if (active !== operations.running) {
    operations.suspendLate(active, timePs, frame, progress);
    return { reason: 'nothing-to-suspend' };
  }
  operations.suspend(active, timePs, frame, limits.tSUS, progress);
  return undefined;
}

/** The tRS that a suspend of this operation has to heed, if any. */
function waitBeforeSuspend(state: FlashState, { operation, resumedPs }: ActiveOperation): Wait | undefined {
  const { part, operations, resumeWait, limits } = state;
  const { suspendWaitFrom } = part.features;
  const newErase = suspendWaitFrom === 'erase' && operation.kind === 'erase' && resumedPs === operation.startPs;
  const cause = suspendWaitFrom === 'suspend' ? operations.suspendCause : newErase && operation.cause;
  if (typeof cause !== 'object') return resumeWait?.fromPs === resumedPs ? resumeWait : undefined;
  return { symbol: 'tRS', fromPs: cause.endPs ?? resumedPs, limitPs: limits.tRS ?? 0, cause, enforced: false };
}

/** Whether the operation has run long enough since the last resume to make progress. */
function ranLongEnough(state: FlashState, frame: Frame, least: Wait, { tRS2 = 0 }: Limits): boolean {
  const elapsedPs = frame.startPs - least.fromPs;
  const wait = elapsedPs >= least.limitPs && tRS2 > least.limitPs ? { ...least, limitPs: tRS2, typical: true } : least;
  state.note(frame, { kind: 'wait', wait, elapsedPs });
  return elapsedPs >= wait.limitPs;
}

export function resume({ state, frame, timePs }: Ending): IgnoredCommand | undefined {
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
