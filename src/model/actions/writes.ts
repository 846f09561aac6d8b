/** Program and erase, of the array and of the security registers. */
import { cellBits, cellValue } from '../cell.js';
import type { Cause, Operation, Range, Refusal } from '../facts.js';
import type { Frame } from '../frame.js';
import type { BusySymbol, Command } from '../parts/command.js';
import { WEL } from '../parts/part.js';
import { allowsChipErase, overlap, protectedRange, PROTECTION_BITS } from '../parts/protection.js';
import { hash, share, STREAM } from '../random.js';
import type { FlashState } from '../state/flash-state.js';
import { SECURITY_STRIDE, securityRegisterAt } from '../state/id-areas.js';
import type { Memory } from '../state/memory.js';
import type { Effect } from '../state/operations.js';

/** The page, sector, block or register that a command acts on. */
export interface Target extends Range {
  readonly space: 'array' | 'security';
  readonly memory: Memory;
}

/** A program or an erase. */
export const isWrite = ({ action }: Command): boolean => action.startsWith('program') || action.startsWith('erase');

export function pageBytesOf({ part }: FlashState, { action }: Command): number {
  return action === 'program-security' ? part.security.pageBytes : part.pageBytes;
}

/** Undefined where there is no such security register. */
export function targetOf(state: FlashState, command: Command, address: number): Target | undefined {
  const { part } = state;
  const security = command.action.endsWith('security');
  if (security && securityRegisterAt(part, address) === undefined) return undefined;
  const whole = security ? part.security.bytes : part.sizeBytes;
  const bytes = command.direction === 'in' ? pageBytesOf(state, command) : (command.eraseBytes ?? whole);
  const fromAddress = (address - (address % bytes)) % part.sizeBytes;
  const memory = security ? state.areas.security : state.array;
  return { space: security ? 'security' : 'array', memory, fromAddress, toAddress: fromAddress + bytes };
}

export function lacksWriteEnable({ status }: FlashState): Refusal | undefined {
  if (status.value & WEL) return undefined;
  return { reason: 'no-write-enable', cause: status.causeOf(WEL), volatileCancelled: false };
}

/** `latch` holds byte n of the frame's data at n modulo the page size, so that later bytes replace earlier ones. */
export function write(
  state: FlashState,
  frame: Frame,
  command: Command,
  latch: Uint8Array,
  timePs: number,
): Refusal | undefined {
  const target = targetOf(state, command, frame.address ?? 0);
  if (!target) return { reason: 'bad-address', why: 'no-register' };
  const refusal = lacksWriteEnable(state) ?? guard(state, frame, command, target);
  if (refusal) return refusal;
  if (command.action === 'erase') noteDataBelow(state, frame, target);
  if (command.direction === 'in') program(state, frame, target, latch, timePs);
  else beginErase(state, target, command.busy ?? (command.action === 'erase-chip' ? 'tCE' : 'tSE'), frame, timePs);
  return undefined;
}

function guard(state: FlashState, frame: Frame, command: Command, target: Target): Refusal | undefined {
  const { part, status, operations } = state;
  if (target.space === 'security') {
    const register = Math.floor(target.fromAddress / SECURITY_STRIDE);
    const lock = status.mask(`LB${register}`);
    return status.value & lock ? { reason: 'otp-locked', register, cause: status.causeOf(lock) } : undefined;
  }
  const range = protectedRange(part, status.value);
  if (overlap(range, target) || (command.action === 'erase-chip' && !allowsChipErase(part, status.value))) {
    const bits = PROTECTION_BITS.reduce((mask, name) => mask | status.mask(name), 0);
    return { reason: 'protected', range, status: status.value, cause: status.causeOf(bits) };
  }
  const job = operations.suspended ?? operations.outran;
  return job && command.direction === 'in' && overlap(job.operation, target)
    ? state.refuseInSuspend(frame, 'region', job)
    : undefined;
}

/** An erase takes the whole block that holds its address. Data below that address is seldom meant to go. */
function noteDataBelow(state: FlashState, frame: Frame, { memory, fromAddress, toAddress }: Target): void {
  const below = memory.read(fromAddress, (frame.address ?? 0) % (toAddress - fromAddress));
  const first = below.findIndex((byte) => byte !== 0xff);
  if (first >= 0) state.note(frame, { kind: 'unaligned-erase', fromAddress, toAddress, address: fromAddress + first });
}

function program(state: FlashState, frame: Frame, target: Target, latch: Uint8Array, timePs: number): void {
  const { memory, fromAddress } = target;
  const pageBytes = target.toAddress - fromAddress;
  const first = (frame.address ?? 0) % pageBytes;
  const count = Math.min(frame.byteCount, pageBytes);
  const wrappedBytes = first + frame.byteCount - pageBytes;
  if (wrappedBytes > 0) state.note(frame, { kind: 'page-wrap', pageBytes, wrappedBytes });

  const page = new Uint8Array(pageBytes).fill(0xff);
  let clash: { address: number; old: number; written: number; count: number } | undefined;
  for (let index = 0; index < count; index++) {
    const at = (first + index) % pageBytes;
    const written = (page[at] = latch[index]);
    const old = cellValue(memory.cell(fromAddress + at));
    if (written !== 0xff && written & ~old) (clash ??= { address: fromAddress + at, old, written, count: 0 }).count++;
  }
  if (clash) state.note(frame, { kind: 'program-over-data', ...clash });
  beginProgram(state, target, page, count, frame, timePs);
}

export function beginProgram(
  state: FlashState,
  target: Target,
  page: Uint8Array,
  count: number,
  cause: Cause,
  timePs: number,
): void {
  const { memory, fromAddress } = target;
  // A bit programmed to 0 is known, whatever it was.
  const clear = (at: number, byte: number): void => {
    if (byte !== 0xff) memory.set(fromAddress + at, memory.cell(fromAddress + at) & cellBits(byte));
  };
  const key = tornKey(state, cause);
  const effect: Effect = {
    commit: () => page.forEach((byte, at) => clear(at, byte)),
    tear: (progress) => {
      const odds = Math.min(Math.max(progress, 0.1), 0.9);
      page.forEach((byte, at) => {
        let missed = 0;
        for (let bit = 0; bit < 8; bit++) missed |= +(share(key, at * 8 + bit) >= odds) << bit;
        clear(at, byte | missed);
      });
    },
  };
  const { tPP, tBP1, tBP2 } = state.limits;
  const time = (which: 'typ' | 'max'): number =>
    tBP1 && tBP2 ? Math.min(tPP[which], tBP1[which] + (count - 1) * tBP2[which]) : tPP[which];
  const operation = operationOf(state, 'program', 'tPP', target, cause, timePs);
  state.operations.begin(operation, effect, time('typ'), time('max'));
}

export function beginErase(state: FlashState, target: Target, symbol: BusySymbol, cause: Cause, timePs: number): void {
  const { memory, fromAddress, toAddress } = target;
  const key = tornKey(state, cause);
  const effect: Effect = {
    commit: () => memory.clear(fromAddress, toAddress),
    tear: () => {
      for (let address = fromAddress; address < toAddress; address++) memory.set(address, hash(key, address) & 0xff);
    },
  };
  const operation = operationOf(state, 'erase', symbol, target, cause, timePs);
  state.operations.begin(operation, effect);
}

export function operationOf(
  state: FlashState,
  kind: Operation['kind'],
  symbol: BusySymbol,
  { space, fromAddress, toAddress }: Range & Pick<Operation, 'space'>,
  cause: Cause,
  startPs: number,
): Operation {
  const { typ, max } = state.limits[symbol];
  return { kind, space, symbol, fromAddress, toAddress, cause, startPs, typPs: typ, maxPs: max };
}

const tornKey = ({ config }: FlashState, cause: Cause): number =>
  hash(hash(config.seed, STREAM.torn), typeof cause === 'object' ? cause.index : 0);
