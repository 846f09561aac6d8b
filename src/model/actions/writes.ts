/** Program and erase, of the array and of the security registers. */
import { fourStateMask, valueOfByte } from '../four-state.js';
import type { Cause, Operation, Range, IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { BusySymbol, Command } from '../parts/command.js';
import { WEL } from '../parts/part.js';
import { overlap } from '../parts/protection.js';
import { hash, share, STREAM } from '../random.js';
import type { FlashState } from '../state/flash-state.js';
import type { Effect } from '../state/operations.js';
import { guard, targetOf, type Target } from './targets.js';

export function lacksWriteEnable({ status }: FlashState, { needsWel }: Command): IgnoredCommand | undefined {
  if (!needsWel || status.value & WEL) return undefined;
  return { reason: 'no-write-enable', cause: status.causeOf(WEL), volatileCancelled: false };
}

/** For a command that takes effect at once. */
export function useUpWriteEnable({ status }: FlashState, frame: Frame, { keeps, needsWel }: Command): undefined {
  if (needsWel && !keeps?.includes('WEL')) status.set(WEL, 0, frame);
}

/** `latch` holds byte n of the frame's data at n modulo the page size, so that later bytes replace earlier ones. */
export function write(
  state: FlashState,
  frame: Frame,
  command: Command,
  latch: Uint8Array,
  timePs: number,
): IgnoredCommand | undefined {
  const target = targetOf(state, command, frame.address ?? 0);
  if (!target) return { reason: 'bad-address', why: state.otpMode ? 'otp-mode' : 'no-register' };
  const first = { fromAddress: frame.address ?? 0, toAddress: (frame.address ?? 0) + 1 };
  if (target.space === 'security' && overlap(state.areas.factoryBytes, first))
    return { reason: 'bad-address', why: 'unique-id' };
  const whyIgnored = lacksWriteEnable(state, command) ?? guard(state, frame, command, target);
  if (whyIgnored) return whyIgnored;
  if (command.action === 'erase') noteDataBelow(state, frame, target);
  if (command.direction === 'in') program(state, frame, target, latch, timePs);
  else beginErase(state, target, command.busy ?? (command.action === 'erase-chip' ? 'tCE' : 'tSE'), frame, timePs);
  return undefined;
}

/** An erase clears the whole block that holds its address. The host seldom means to lose data below that address. */
function noteDataBelow(state: FlashState, frame: Frame, { memory, fromAddress, toAddress }: Target): void {
  const below = memory.read(fromAddress, (frame.address ?? 0) % (toAddress - fromAddress));
  const first = below.findIndex((byte) => byte !== 0xff);
  if (first >= 0) state.note(frame, { kind: 'unaligned-erase', fromAddress, toAddress, address: fromAddress + first });
}

function program(state: FlashState, frame: Frame, target: Target, latch: Uint8Array, timePs: number): void {
  const { memory, fromAddress } = target;
  const factory = state.areas.factoryBytes;
  const pageBytes = target.toAddress - fromAddress;
  const wraps = target.space === 'array' || !state.part.security.lockByte;
  const first = ((frame.address ?? 0) - fromAddress) % pageBytes;
  const count = Math.min(frame.byteCount, wraps ? pageBytes : pageBytes - first);
  const wrappedBytes = first + frame.byteCount - pageBytes;
  if (wrappedBytes > 0) state.note(frame, { kind: 'page-wrap', pageBytes, wrappedBytes, dropped: !wraps });

  const page = new Uint8Array(pageBytes).fill(0xff);
  let clash: { address: number; old: number; written: number; count: number } | undefined;
  for (let index = 0; index < count; index++) {
    const at = (first + index) % pageBytes;
    const written = (page[at] = latch[index]);
    const old = valueOfByte(memory.byte(fromAddress + at));
    if (written !== 0xff && written & ~old) (clash ??= { address: fromAddress + at, old, written, count: 0 }).count++;
  }
  if (target.space === 'security' && fromAddress === factory.fromAddress)
    page.fill(0xff, 0, factory.toAddress - fromAddress);
  if (!wraps && !(page[pageBytes - 1] & 1)) state.note(frame, { kind: 'permanent-lock', bits: 0, fields: [] });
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
    if (byte !== 0xff) memory.set(fromAddress + at, memory.byte(fromAddress + at) & fourStateMask(byte));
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
  const { tBP1, tBP2 } = state.limits;
  const symbol = (typeof cause === 'object' && cause.command?.busy) || 'tPP';
  const operation = operationOf(state, 'program', symbol, target, cause, timePs);
  const units = Math.ceil(count / (state.part.features.programUnitBytes ?? 1));
  const time = (which: 'typ' | 'max'): number => {
    const wholePs = operation[`${which}Ps`];
    return tBP1 && tBP2 && symbol === 'tPP' ? Math.min(wholePs, tBP1[which] + (units - 1) * tBP2[which]) : wholePs;
  };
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
  const { typ, max } = state.limits[symbol] ?? state.limits.tPP;
  return { kind, space, symbol, fromAddress, toAddress, cause, startPs, typPs: typ, maxPs: max };
}

const tornKey = ({ config }: FlashState, cause: Cause): number =>
  hash(hash(config.seed, STREAM.torn), typeof cause === 'object' ? cause.index : 0);
