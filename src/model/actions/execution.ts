/** What a command does as CS# rises. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import { unitAt } from '../parts/blocks.js';
import type { Bus } from '../parts/command.js';
import { ERROR_ROLES, WEL, WIP, type Role } from '../parts/part.js';
import type { Action, ActionWith } from '../parts/traits.js';
import { KiB } from '../parts/units.js';
import { LOCKED } from '../state/block-locks.js';
import type { FlashState } from '../state/flash-state.js';
import type { Ending } from './ending.js';
import { lockOtp, writeLocks } from './lock-writes.js';
import { powerDown, release, reset, ultraPowerDown } from './power.js';
import { writeRegisters } from './register-writes.js';
import { resume, suspend } from './suspend.js';
import { lacksWriteEnable, useUpWriteEnable, write } from './writes.js';

type Handler = (ending: Ending) => IgnoredCommand | undefined;

/** For a command that cannot be ignored once it has been admitted and has the right length. */
const always =
  (change: (ending: Ending) => unknown): Handler =>
  (ending) =>
    void change(ending);

const setsBit = (role: Role, value: 0 | 1): Handler =>
  always(({ state, frame }) => state.registers.setField(role, value, frame));
const setsBus = (bus: Bus): Handler => always(({ state, frame }) => state.setBus(bus, frame));
const writesArray: Handler = ({ state, frame, command, latch, timePs }) => write(state, frame, command, latch, timePs);
const writesRegisters: Handler = ({ state, frame, command, wpLow, timePs }) =>
  writeRegisters(state, frame, command, wpLow, timePs);
const writesLocks =
  (bitsOf: (frame: Frame) => number | undefined): Handler =>
  ({ state, frame, command, wpLow }) =>
    writeLocks(state, frame, command, wpLow, bitsOf(frame));
const nothing: Handler = () => undefined;

/** A plain read has done its work before CS# rises. Every other action has a row here. */
const HANDLERS: Record<Exclude<Action, ActionWith<{ kind: 'read' }>> | ActionWith<{ wakes: true }>, Handler> = {
  program: writesArray,
  'program-security': writesArray,
  erase: writesArray,
  'erase-chip': writesArray,
  'erase-security': writesArray,
  'write-status': writesRegisters,
  'write-config': writesRegisters,
  lock: writesLocks(() => LOCKED),
  unlock: writesLocks(() => 0),
  'write-lock': writesLocks(({ data }) => data[0]),
  'write-all-locks': writesLocks(() => undefined),
  'lock-otp': ({ state, frame, command, timePs }) => lockOtp(state, frame, command, timePs),
  suspend,
  resume,
  reset,
  release,
  'power-down': powerDown,
  'ultra-power-down': ultraPowerDown,
  // A RAM has stored each byte as it came.
  write: nothing,
  // These two only enable the frame that follows: see `remember`.
  'reset-enable': nothing,
  'volatile-enable': nothing,
  // The row's `sets` and `toggles` are all that it does.
  'set-bits': nothing,
  nop: nothing,
  'not-modelled': () => ({ reason: 'not-modelled' }),
  'write-enable': setsBit('WEL', 1),
  'write-disable': setsBit('WEL', 0),
  'enter-4byte': setsBit('EN4B', 1),
  'exit-4byte': setsBit('EN4B', 0),
  'high-performance': setsBit('HPF', 1),
  'enter-qpi': setsBus('qpi'),
  'exit-qpi': setsBus('spi'),
  rescue: setsBus('spi'),
  // Only one sector can be open, and a second command does not replace it.
  'open-sector': always(({ state, frame: { address } }) => {
    state.openSector = address === undefined ? undefined : (state.openSector ?? unitAt(state.part, address, 4 * KiB));
  }),
  'enter-otp': always(({ state }) => (state.otpMode = true)),
  'exit-otp': always(({ state }) => (state.otpMode = false)),
  'clear-errors': always(({ state, frame }) => {
    if (state.pendingError) state.status.set(WIP, 0, frame);
    for (const role of ERROR_ROLES) state.registers.setField(role, 0, frame);
  }),
  'set-burst-length': always(({ state, frame: { data } }) => {
    state.wrapOn = (data[0] & 0x10) === 0;
    state.wrapBytes = 8 << (data[0] & 3);
  }),
  'set-wrap': always(({ state, frame }) => {
    const w6to4 = (frame.data[0] >> 4) & 7;
    state.wrapOn = (w6to4 & 1) === 0;
    state.wrapBytes = 8 << (w6to4 >> 1);
    state.registers.setField('wrap', w6to4, frame);
  }),
  'set-read-parameters': always(({ state, frame: { data } }) => {
    state.readParameters = (data[0] >> 4) & 3;
    state.wrapBytes = 8 << (data[0] & 3);
  }),
};

/** 2 in QPI, 1 where QE alone is set, and else 0. */
const quadLevel = ({ bus, status }: FlashState): number => (bus === 'qpi' ? 2 : +status.has('QE'));

export function execute(ending: Ending): IgnoredCommand | undefined {
  const { state, frame, command, timePs } = ending;
  const { registers, limits } = state;
  const { sets, toggles } = command;
  // Programs, erases and stores each have their own point at which they look at WEL.
  const control = command.traits.kind === 'control';
  const before = quadLevel(state);
  const whyIgnored =
    (control ? lacksWriteEnable(state, command) : undefined) ??
    HANDLERS[command.action as keyof typeof HANDLERS](ending);
  if (whyIgnored) return whyIgnored;
  if (control) useUpWriteEnable(state, frame, command);
  if (command.resetsWrap) state.wrapBytes = 8;
  if (sets ?? toggles) {
    for (const [name, value] of Object.entries(sets ?? {})) registers.setField(name, value, frame);
    if (toggles) registers.setField(toggles, +!registers.has(toggles), frame);
    state.followRegisters(frame);
  }
  const change = quadLevel(state) - before;
  const symbol = change > 0 ? 'tQEN' : 'tQEX';
  if (change !== 0 && limits[symbol]) state.startWait(symbol, timePs, limits[symbol], frame);
  return undefined;
}

/** Records a frame that had an opcode, for later frames that depend on it. */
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
