/** Whether a frame has the length and the field values that its command takes. */
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import type { FlashState } from '../state/flash-state.js';
import { isArmed } from './register-writes.js';
import { lacksWriteEnable } from './writes.js';

type WrongLength = Extract<IgnoredCommand, { readonly maxClocks: number }>;

/** The clocks after the last whole byte of data. */
const spareClocks = ({ clocks, heldClocks, dataClock }: Frame, { dataLanes }: Command): number =>
  (clocks - heldClocks - dataClock) % (8 / dataLanes);

/** A read may end anywhere. All else must end on the right clock. */
export function checkLength(frame: Frame, command: Command): WrongLength | undefined {
  const onesLeaveQpi = command.action === 'exit-qpi' && command.opcode === 0xff && frame.allOnes;
  if (command.direction === 'out' || command.action === 'clear-errors' || onesLeaveQpi) return undefined;
  const clocks = frame.clocks - frame.heldClocks;
  if (frame.allOnes && command.rescueClocks?.bus.includes(clocks)) return undefined;
  const stepClocks = 8 / command.dataLanes;
  const takesData = command.direction === 'in';
  const minClocks = frame.dataClock + (takesData ? stepClocks * command.minBytes : 0);
  const endless = command.ignoresExtraBytes || (takesData && command.traits.streams);
  const maxClocks = endless ? Infinity : frame.dataClock + (takesData ? stepClocks * command.maxBytes : 0);
  const onByte = command.dropsPartialByte || spareClocks(frame, command) === 0;
  if (onByte && clocks >= minClocks && clocks <= maxClocks) return undefined;
  const countsBytes = onByte && command.action === 'write-status' && !command.byAddress;
  return { reason: countsBytes ? 'status-length' : 'byte-boundary', clocks, minClocks, maxClocks, stepClocks };
}

/** An open frame may still get the clocks that it lacks, but too many clocks or a missing WEL are already final. */
export function ignoredSoFar(state: FlashState, frame: Frame, command: Command): IgnoredCommand | undefined {
  const whyIgnored = checkLength(frame, command);
  if (whyIgnored && whyIgnored.clocks > whyIgnored.maxClocks) return whyIgnored;
  return isArmed(state, command) ? undefined : lacksWriteEnable(state, command);
}

/** Reports an address, mode bits or data of an executed frame that the datasheet does not provide for. */
export function noteOddFields(state: FlashState, frame: Frame): void {
  const { command, address = 0, addressBytes } = frame;
  if (!command) return;
  const spanBytes = state.part.sizeBytes;
  // With four address bytes the datasheet makes the spare bits don't-care.
  if (addressBytes === 3 && address >= spanBytes && command.address === 'mode' && !command.byAddress)
    state.note(frame, { kind: 'address-wrap', why: 'high-bits', spanBytes });
  const { expects } = command;
  const value = expects && (expects.of === 'data' ? frame.data.at(0) : frame[expects.of]);
  if (
    expects &&
    value !== undefined &&
    !expects.values.includes(value & expects.mask) &&
    state.registers.hold(expects.bits)
  )
    state.note(frame, { kind: 'unspecified-value', expects, value });
  const clocks = command.dropsPartialByte ? spareClocks(frame, command) : 0;
  if (clocks > 0) state.note(frame, { kind: 'partial-byte', clocks });
  if (state.awaitsReset && command.traits.space === 'array') state.note(frame, { kind: 'missing-reset' });
}
