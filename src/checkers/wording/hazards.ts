/** The messages for commands whose effect the host cannot have intended. */
import type { FlashEvent, Wait, WaitSymbol } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { bitMask, bitName, commandsOf, findCommand, symbolName, type Part } from '../../model/parts/part.js';
import { IO } from '../../model/pins.js';
import { listed } from '../../support/lists.js';
import { formatTime, hex, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { Reading } from '../meter.js';
import {
  address,
  BUS_NAMES,
  causeFrame,
  causeText,
  commandText,
  frameText,
  howToSwitch,
  inFrame,
  lanePins,
  needs,
  opcodeText,
  operationText,
  OUTRAN,
  since,
  span,
} from './phrases.js';
import { ignored } from './ignored.js';

export type EventOf<Kind extends FlashEvent['kind']> = Extract<FlashEvent, { readonly kind: Kind }>;

const WAITS_AFTER: Readonly<Record<WaitSymbol, string>> = {
  tVSL: 'power-up',
  tPUW: 'power-up',
  tDP: 'B9h',
  tRES1: 'ABh',
  tRES2: 'ABh and its ID read',
  tSUS: 'the suspend',
  tRS: 'the resume',
  tRST: 'the reset',
  tRST_E: 'a reset that stopped an erase',
  tRB: 'RESET# fell',
  tQEN: 'the switch to four lanes',
  tQEX: 'the switch back from four lanes',
};

const RAN_BECAUSE: Readonly<Partial<Record<WaitSymbol, string>>> = {
  tSUS: 'the operation had ended, which the host had not made sure of',
  tRST_E: 'the erase had ended, which the host had not made sure of',
  tRB: 'the operation had ended, which the host had not made sure of',
};

export function wordWait({ measuredPs, limitPs, frame, detail: wait }: Reading<Wait>, part: Part): Wording {
  const { symbol, cause } = wait;
  const suspendOrResume = (symbol === 'tSUS' || symbol === 'tRS') && causeFrame(cause)?.opcode;
  const byPulse = symbol === 'tRES1' && !causeFrame(cause)?.command?.traits.wakes;
  const after = suspendOrResume
    ? hex(suspendOrResume)
    : byPulse
      ? 'the pulse of CS# that woke the flash'
      : WAITS_AFTER[symbol];
  const waitFor = `wait ${formatTime(limitPs)} after ${after}`;
  const help: Partial<Record<WaitSymbol, string>> = {
    tSUS: `after ${after}, poll 05h until ${bitName(part, 'WIP')}=0, or wait ${formatTime(limitPs)}`,
    tRS: `${waitFor} before the next ${opcodeText(part, 'suspend')}`,
    tPUW: `${waitFor} before the first 06h`,
  };
  return {
    message: `${frame?.opcode === undefined ? 'the fall of CS#' : commandText(frame)} came ${formatTime(measuredPs)} after ${after}; ${needs(part.name, limitPs)}${wait.typical ? ', typically, to make progress' : ''}`,
    notes: [
      inFrame(frame),
      typeof cause === 'object' && `the wait began at the end of ${frameText(cause)}, at ${formatTime(wait.fromPs)}`,
      frame?.ignored === 'wait' && 'the flash ignored the command',
      isTimingDependent(wait) && `the command ran only because ${RAN_BECAUSE[symbol] ?? 'the flash was awake already'}`,
    ],
    help: help[symbol] ?? `${waitFor}, with CS# high`,
    cause: causeFrame(cause),
  };
}

/** The model did not need this wait, but a slower chip would have. */
const isTimingDependent = ({ symbol, enforced }: Wait): boolean => !enforced && symbol !== 'tRS';

/** No flash is sure to need this wait: it was known to be awake, or the limit is only typical. */
export const isNeedless = ({ symbol, enforced, typical }: Wait): boolean =>
  typical ?? (!enforced && symbol === 'tRES1');

export function wordSplit(first: Frame, highPs: number): Wording {
  return {
    message: `CS# went high for ${formatTime(highPs)} in the middle of ${frameText(first)}, which split it in two`,
    help: "look for a spike on CS#; in a capture it may be the probe's own, from a long ground lead or a poor threshold",
    cause: first,
  };
}

export function wordBusy({ frame, operation, elapsedPs, polled }: EventOf<'busy'>, part: Part): Wording {
  const { typPs, maxPs, cause } = operation;
  const [symbol, wip] = [symbolName(part, operation.symbol), bitName(part, 'WIP')];
  const name = operationText(operation);
  const into = `${formatTime(elapsedPs)} after the ${name} began`;
  const timingDependent = frame.ignored !== 'busy';
  return {
    message: timingDependent
      ? `${commandText(frame)} came ${into}, with no read of ${wip}=0; ${part.name} may be busy for ${formatTime(maxPs)} (${symbol})`
      : `${ignored(frame)}: the flash was busy, ${into}`,
    notes: [
      `it began with ${causeText(cause)}`,
      timingDependent &&
        `this flash happened to be done (${formatTime(typPs)} is the typical ${symbol}), but only the maximum is promised`,
      polled && `the host had read ${wip}=1, and went on all the same`,
    ],
    help: `poll 05h until ${wip} (bit 0) reads 0, or wait ${formatTime(maxPs)}`,
    cause: causeFrame(cause),
  };
}

export function wordLostOpcode(event: EventOf<'lost-opcode'>, part: Part): Wording {
  const { frame, opcode, bus: sentOn, cause, doubtful, attempt } = event;
  const { continuousRead, bus, dummyClock } = frame;
  const meant = commandText(findCommand(part, sentOn, opcode) ?? { opcode });
  const mode = continuousRead ? `continuous read${bus === sentOn ? '' : ` and ${BUS_NAMES[bus]}`}` : BUS_NAMES[bus];
  const exits = [
    continuousRead && `a frame of ${dummyClock} clocks with all lanes high`,
    bus !== sentOn && howToSwitch(part, bus, 'spi'),
  ];
  return {
    message: `${sentOn === 'spi' ? 'IO0' : 'the four lanes'} spelled ${meant}, but the flash was in ${mode} and took it for ${continuousRead ? 'an address' : `a ${bus === 'qpi' ? 'four' : 'two'}-lane opcode`}`,
    notes: [
      `it has been so ${since(cause)}`,
      attempt &&
        `${causeText(attempt)} failed to end it: ${attempt.continuousRead ? `it had ${plural(attempt.clocks, 'clock')} of ones, where ${attempt.dummyClock} are needed` : 'its ones were not on all the lanes'}`,
      doubtful &&
        `the levels also fit legal traffic in ${mode}; the host's output enables, or the data that it expected, would settle which`,
    ],
    help: `leave ${mode} first, also after a reset of the host alone: send ${exits.filter(Boolean).join(', then ')}`,
    cause: attempt ?? causeFrame(cause),
    pins: lanePins(IO),
  };
}

/** What keeps a part in continuous read, in words. */
function continuousRule({ modeRule, modeNibble }: Command): string {
  if (modeNibble !== undefined) return `M7-4 are ${hex(modeNibble, 1)}`;
  if (modeRule === 'xip-bit') return 'XIP is enabled in its configuration, and IO0 is low in the first dummy clock';
  return modeRule === 'complement' ? 'M7-4 are the inverse of M3-0, as in A5h' : 'M5-4 are 10, as in A5h';
}

export function wordMissingOpcode({ cause, command, mode }: EventOf<'missing-opcode'>, part: Part): Wording {
  return {
    message: `the host left out the opcode, as in continuous read, but mode bits ${hex(mode)} had not put ${part.name} in it`,
    notes: [`they came in ${causeText(cause)}`, 'so the flash took the address for an opcode'],
    help: `${part.name} stays in continuous read only if ${continuousRule(command)}`,
    section: command.section,
    cause,
    pins: lanePins(IO),
  };
}

export function wordHeldOpcode(meant: Command, heldClocks: number, part: Part): Wording {
  return {
    message: `${ignored(meant)}: HOLD# was low for ${heldClocks} of its 8 clocks, so the flash took later bits for the opcode`,
    help: `drive IO3 high in the opcode: on ${part.name} it is HOLD# ${bitMask(part, 'QE') ? 'while QE=0' : 'there, even in a quad command'}`,
  };
}

export function wordHoldRestart({ frame }: EventOf<'hold-restart'>): Wording {
  return {
    message: `${commandText(frame)} began before HOLD# had risen, after CS# rose in a hold; a real flash may not take it`,
    help: 'after CS# has risen in a hold, raise HOLD# (IO3) before CS# falls again',
  };
}

export function wordEarlyPoll({ elapsedPs, limitPs, cause }: EventOf<'early-poll'>, part: Part): Wording {
  return {
    message: `the host read ${bitName(part, 'WIP')} ${formatTime(elapsedPs)} after ${opcodeText(part, 'resume')}; it may read 0 for ${formatTime(limitPs)}, though the work goes on`,
    notes: [`the resume is ${frameText(cause)}`],
    section: cause.command?.section,
    cause,
  };
}

export function wordPageWrap({ frame, pageBytes, wrappedBytes, dropped }: EventOf<'page-wrap'>): Wording {
  const { address: at = 0, byteCount } = frame;
  if (dropped) {
    return {
      message: `${commandText(frame)} of ${plural(byteCount, 'byte')} at ${address(at)} ran past the end of its ${pageBytes} bytes, and lost ${plural(wrappedBytes, 'byte')}`,
      help: `send at most ${plural(byteCount - wrappedBytes, 'byte')} here; bit 0 of the last locks them all for good`,
    };
  }
  const page = at - (at % pageBytes);
  const room = page + pageBytes - at;
  return {
    message:
      `${commandText(frame)} of ${plural(byteCount, 'byte')} at ${address(at)} ran past the end of its ${pageBytes}-byte page: ` +
      `${plural(wrappedBytes, 'byte')} wrapped to ${address(page)}`,
    notes: [byteCount > pageBytes && `only the last ${pageBytes} bytes were programmed`],
    help: `split it at the page boundary: ${plural(room, 'byte')} here, then 06h and another program at ${address(page + pageBytes)}`,
  };
}

export function wordProgramOverData({
  frame,
  address: at,
  old,
  written,
  count,
}: EventOf<'program-over-data'>): Wording {
  return {
    message: `${commandText(frame)} wrote ${hex(written)} over ${hex(old)} at ${address(at)}, which leaves ${hex(old & written)}`,
    notes: [count > 1 && `${count} bytes of the frame needed a 0 to become 1`],
    help: 'erase before programming: a program only turns 1 into 0',
  };
}

export function wordHeldRead(frame: Frame): Wording {
  const held = `HOLD# was low for ${frame.heldClocks} of its ${frame.clocks} clocks, and still as CS# rose`;
  return { message: `${commandText(frame)} gave no data: ${held}` };
}

export function wordQeCleared({ frame, short, cause }: EventOf<'qe-cleared'>, part: Part): Wording {
  return {
    message: `${commandText(frame)} ${short ? `had only one byte, which clears QE on ${part.name}` : 'turned QE off'}`,
    notes: [`QE had been 1 ${since(cause)}; quad commands will now be ignored`],
    help: short
      ? `send two bytes, the second as 35h reads it, with QE (${hex(bitMask(part, 'QE') >> 8)}) set`
      : undefined,
    cause: causeFrame(cause),
  };
}

export function wordAddressWrap({ frame, why, spanBytes }: EventOf<'address-wrap'>, part: Part): Wording {
  const at = frame.address ?? 0;
  const from = (at - (at % spanBytes)) % part.sizeBytes;
  const what = `${commandText(frame)} at ${address(at)}`;
  const enter = commandsOf(part).find(({ action }) => action === 'enter-4byte');
  return {
    message:
      why === 'end'
        ? `${what} ran past ${address(from + spanBytes - 1)} and went on from ${address(from)}`
        : `${what} lies beyond the end of ${part.name}, and reached ${address(at % spanBytes)}`,
    help:
      enter && from + spanBytes < part.sizeBytes
        ? `send ${commandText(enter)} to reach past ${address(spanBytes - 1)}`
        : `keep within 000000h to ${address(part.sizeBytes - 1)}; look for a prefetch past the top, or a base address that is not masked off`,
  };
}

export function wordSuspendedRead({
  frame,
  address: at,
  operation,
  cause,
  timingDependent,
}: EventOf<'suspended-read'>): Wording {
  return {
    message: `${commandText(frame)} reached ${address(at)}, which is undefined while the ${operationText(operation)} of ${span(operation)} is suspended`,
    notes: [`it was suspended by ${causeText(cause)}`, timingDependent && OUTRAN],
    cause: causeFrame(cause),
  };
}

export function wordPermanentLock({ frame, bits, fields: names }: EventOf<'permanent-lock'>, part: Part): Wording {
  return {
    message: `${commandText(frame)} ${bits ? `sets ${listed(names)}` : 'locks the security register'}, which on a real chip can never be undone`,
    notes: [names.includes(bitName(part, 'SRP1')) && 'SRP1 and SRP0 together lock the status register for good'],
    section: frame.command?.action === 'write-status' ? part.sections.status : frame.command?.section,
  };
}

export function wordUnalignedErase(event: EventOf<'unaligned-erase'>): Wording {
  const { frame, fromAddress } = event;
  return {
    message: `${commandText(frame)} at ${address(frame.address ?? 0)} is not aligned, and erases ${span(event)}: that wipes the data from ${address(event.address)} on`,
    help: `use a smaller erase for the part below the next boundary; if the whole block is meant, send ${address(fromAddress)}`,
  };
}

export function wordUnspecifiedValue({ frame, expects, value }: EventOf<'unspecified-value'>, part: Part): Wording {
  const { of, says, section = frame.command?.section } = expects;
  const field = { address: `at ${address(value)}`, mode: `with mode bits ${hex(value)}`, data: `with ${hex(value)}` };
  return { message: `${commandText(frame)} ${field[of]}: ${part.name} is specified only for ${says}`, section };
}

export function wordResetWhileBusy({ frame, operation, suspended, ended }: EventOf<'reset-while-busy'>): Wording {
  const name = operationText(operation);
  const when = ended
    ? `before the host knew that the ${name} had ended`
    : `during the ${suspended ? 'suspended ' : ''}${name}`;
  const region = operation.space === 'array' && operation.kind !== 'unknown' ? span(operation) : 'what it was writing';
  return {
    message: `${frame ? commandText(frame) : 'RESET#'} came ${when}, which ${ended ? 'on a slower flash ' : ''}leaves ${region} undefined`,
    notes: [`it began with ${causeText(operation.cause)}`],
    cause: causeFrame(operation.cause),
  };
}

export function wordBusyOverrun({ operation, elapsedPs }: EventOf<'busy-overrun'>, part: Part): Wording {
  return {
    message:
      `the flash in the trace still showed ${bitName(part, 'WIP')}=1 ${formatTime(elapsedPs)} after the ${operationText(operation)} began; ` +
      `${part.name} takes at most ${formatTime(operation.maxPs)} (${symbolName(part, operation.symbol)})`,
    notes: [`it began with ${causeText(operation.cause)}`],
    help: 'check that --part and --temp describe the flash in the trace',
    cause: causeFrame(operation.cause),
  };
}
