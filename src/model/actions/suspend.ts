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
  const { operations, resumeWait, part } = state;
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
  const progress = resumeWait?.fromPs !== active.resumedPs || ranLongEnough(state, frame, resumeWait, limits);
  // An operation that has just ended looks the same to the host as one that was suspended: either way it must wait.
  state.startWait('tSUS', timePs, limits.tSUS, frame, active === operations.running);
  if (active !== operations.running) {
    operations.suspendLate(active, timePs, frame, progress);
    return { reason: 'nothing-to-suspend' };
  }
  operations.suspend(active, timePs, frame, limits.tSUS, progress);
  return undefined;
}

/** Since its last resume, to get any further. */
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
