/** Why the flash ignored a command, in words that lead to the fix. */
import type { Refusal } from '../../model/facts.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { bitMask, commandsOf, findCommand, type Part } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { hex, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import { onOtherParts, onOtherVendors } from './foreign-opcodes.js';
import {
  address,
  causeFrame,
  causeText,
  commandText,
  frameText,
  operationText,
  OUTRAN,
  since,
  span,
} from './phrases.js';

type Of<Reason> = Refusal & { readonly reason: Reason; readonly frame: Frame };
type Worder<Reason> = (refusal: Of<Reason>, part: Part) => Wording;

export const ignored = (command: Frame | Command): string => `${commandText(command)} was ignored`;

/** The status write that holds QE, as this part takes it. */
function howToSetQe(part: Part): string {
  const { bit } = part.statusBits.QE;
  const register = bit >> 3;
  const writes = commandsOf(part).filter(({ action, bus }) => action === 'write-status' && bus === 'spi');
  const write = writes.find((row) => row.register <= register && register < row.register + row.maxBytes);
  if (!write) return `set QE (S${bit})`;
  const before = write.register < register ? `, status register ${register} as it was, and` : '';
  return `set QE (S${bit}): send 06h, then ${hex(write.opcode)}${before} ${hex(1 << (bit & 7))}, and poll WIP`;
}

function whyQeIsClear(cause: Of<'quad-disabled'>['cause'], part: Part): string {
  const write = causeFrame(cause);
  if (cause === 'start') return 'QE was 0 at the start, and no status write has set it';
  if (write?.command?.action !== 'write-status') return `QE has been 0 ${since(cause)}`;
  const { register, maxBytes, shortWriteClears } = write.command;
  const what = causeText(write);
  if (!write.executed) return `${what} would have written the status, but was itself ignored`;
  if (write.byteCount < maxBytes && shortWriteClears?.includes('QE') && !(write.data[0] & 0x40)) {
    return `${what} had only one byte, which clears QE on ${part.name}`;
  }
  if (register > 0 || !(write.data[0] & 0x40)) return `${what} left QE at 0`;
  return `${what} set bit 6 of status register 1: that is QE on Macronix and ISSI parts, but BP4 on ${part.name}`;
}

function lengthHelp({ frame, clocks, minClocks, maxClocks }: Of<'byte-boundary'>, part: Part): string | undefined {
  const byteClocks = 8 / (frame.command?.addressLanes ?? 1);
  if (frame.command?.address === 'mode' && maxClocks === minClocks && Math.abs(clocks - minClocks) === byteClocks) {
    const toggle = findCommand(part, frame.bus, frame.addressBytes === 3 ? 0xb7 : 0xe9);
    return `send ${frame.addressBytes} address bytes${toggle ? `, or first send ${commandText(toggle)}` : ''}`;
  }
  if (maxClocks === minClocks)
    return `raise CS# after exactly ${minClocks} clocks, and send the next command in a frame of its own`;
  return clocks < minClocks ? 'send the whole address and at least one byte of data' : undefined;
}

/** Reasons that bear the name of their rule. */
export const REFUSALS = {
  'unknown-opcode': (({ frame, cause }, part) => {
    const { bus, opcode = 0 } = frame;
    const mode = part.commands.qpi ? ` in ${bus.toUpperCase()} mode` : '';
    const other = findCommand(part, bus === 'spi' ? 'qpi' : 'spi', opcode);
    const elsewhere = onOtherParts(bus, opcode);
    // With nothing after it, an opcode that a sister part has was meant as on that part.
    const foreign = elsewhere && frame.clocks === frame.addressClock ? {} : onOtherVendors(part, bus, opcode);
    const otherHelp = bus === 'spi' ? 'enter QPI with 38h first' : 'leave QPI with FFh first';
    return {
      message: `${hex(opcode)} is not a command of ${part.name}${mode}, and was ignored`,
      notes: [
        other ? `${commandText(other)} exists in ${other.bus.toUpperCase()} mode only` : elsewhere,
        foreign.note,
        bus === 'qpi' && `the flash has been in QPI ${since(cause)}`,
      ],
      help:
        foreign.help ??
        (other
          ? otherHelp
          : `use an opcode that \`qspi-cosim parts ${part.name}\` lists; if the host meant one, check its bit order and SPI mode`),
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'unknown-opcode'>,

  'no-write-enable': (({ frame, cause, volatileCancelled }) => {
    const earlier = causeFrame(cause);
    const verb = volatileCancelled
      ? 'came after 50h, which must be straight before the write'
      : earlier && !earlier.executed
        ? 'was itself ignored'
        : ['write-disable', 'reset', undefined].includes(earlier?.command?.action)
          ? 'cleared WEL'
          : 'used up the last write enable';
    return {
      message: `${ignored(frame)}: WEL was 0`,
      notes: [
        cause === 'start'
          ? 'no 06h came before it'
          : cause === 'trace'
            ? 'a status read in the trace showed WEL=0'
            : `${causeText(cause)} ${verb}`,
      ],
      help: volatileCancelled
        ? 'send the status write straight after 50h'
        : `send 06h before every ${commandText(frame)}`,
      cause: earlier,
    };
  }) satisfies Worder<'no-write-enable'>,

  'byte-boundary': ((refusal, part) => {
    const { frame, clocks, minClocks, maxClocks, stepClocks } = refusal;
    const takes = maxClocks === minClocks ? `exactly ${minClocks}` : `${minClocks}, or more in steps of ${stepClocks}`;
    const foreign = clocks >= maxClocks + 8 ? onOtherVendors(part, frame.bus, frame.opcode ?? 0) : {};
    const ended = frame.endPs === undefined ? 'was still low' : 'rose';
    return {
      message: `${ignored(frame)}: CS# ${ended} after ${plural(clocks, 'clock')}, and it takes ${takes}`,
      notes: [foreign.note],
      help: foreign.help ?? lengthHelp(refusal, part),
    };
  }) satisfies Worder<'byte-boundary'>,

  'status-length': (({ frame, clocks, minClocks, maxClocks, stepClocks }, part) => {
    const had = plural((clocks - frame.dataClock) / stepClocks, 'data byte');
    const takes = maxClocks === minClocks ? 'exactly 1 byte' : `1 or ${1 + (maxClocks - minClocks) / stepClocks} bytes`;
    const writes = commandsOf(part).filter(({ action, bus }) => action === 'write-status' && bus === frame.bus);
    const each = listed(
      writes
        .toSorted((a, b) => a.register - b.register)
        .map(({ opcode, register }) => `${hex(opcode)} for register ${register + 1}`),
    );
    return {
      message: `${ignored(frame)}: it had ${had}, and ${part.name} takes ${takes}`,
      help:
        writes.length > 1
          ? `write one byte a frame, each after its own 06h: ${each}`
          : `send ${takes} after the opcode`,
    };
  }) satisfies Worder<'status-length'>,

  'quad-disabled': (({ frame, cause }, part) => ({
    message: `${ignored(frame)}: it needs QE=1, and QE was 0`,
    notes: [whyQeIsClear(cause, part)],
    help: `${howToSetQe(part)}${cause === 'start' ? `; if the flash is fitted with QE set, say --status 0x${bitMask(part, 'QE').toString(16)}` : ''}`,
    cause: causeFrame(cause),
  })) satisfies Worder<'quad-disabled'>,

  'powered-down': (({ frame, cause }) => ({
    message: `${ignored(frame)}: the flash was in deep power-down`,
    notes: [`it has been so ${since(cause)}`],
    cause: causeFrame(cause),
  })) satisfies Worder<'powered-down'>,

  protected: (({ frame, range, status, cause }, part) => {
    const bit = (name: string): number => Number((status & bitMask(part, name)) !== 0);
    const bits = `BP4-0=${[4, 3, 2, 1, 0].map((n) => bit(`BP${n}`)).join('')} and CMP=${bit('CMP')}`;
    const effect = range.toAddress > range.fromAddress ? `protect ${span(range)}` : `bar a chip erase on ${part.name}`;
    return {
      message: `${commandText(frame)}${frame.address === undefined ? '' : ` at ${address(frame.address)}`} was ignored: ${bits} ${effect}`,
      notes: [`they have been so ${since(cause)}`],
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'protected'>,

  'status-locked': (({ frame, by, cause }, { features }) => {
    const [why, help] = {
      wp: ['SRP0=1 and WP# was low', 'drive WP# (IO2) high for the status write'],
      'lock-down': [
        `SRP1=1 locks the status register until ${features.resetEndsLockDown ? 'a reset or a power cycle' : 'power is cycled'}`,
        'set SRP1 only with the last status write',
      ],
      otp: [
        'SRP1=1 and SRP0=1 lock the status register for good',
        'never set both SRP1 and SRP0 on a flash that must change',
      ],
    }[by];
    return {
      message: `${ignored(frame)}: ${why}`,
      notes: [`SRP was set by ${causeText(cause)}`],
      help,
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'status-locked'>,

  'otp-locked': (({ frame, register, cause }) => ({
    message: `${ignored(frame)}: LB${register}=1 locks security register ${register} for good`,
    notes: [`LB${register} was set by ${causeText(cause)}`],
    cause: causeFrame(cause),
  })) satisfies Worder<'otp-locked'>,

  'suspend-illegal': (({ frame, why, operation, cause }, part) => {
    const name = operationText(operation);
    const because = {
      command: `${part.name} does not allow it while the ${name} is suspended`,
      region: `it falls in ${span(operation)}, whose ${name} is suspended`,
      operation: `this ${name} cannot be suspended`,
    }[why];
    return {
      message: `${ignored(frame)}: ${because}`,
      notes: [
        why === 'operation' ? `it began with ${causeText(operation.cause)}` : `it was suspended by ${causeText(cause)}`,
      ],
      help:
        why === 'operation'
          ? 'poll 05h until WIP=0; only a page program or a sector or block erase can be suspended'
          : undefined,
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'suspend-illegal'>,

  'reset-not-enabled': (({ frame, cause, between }) => ({
    message: `${ignored(frame)}: it did not come straight after 66h`,
    notes: [
      between
        ? `${frameText(between)} came between them`
        : cause
          ? `${causeText(cause)} was itself ignored`
          : 'no 66h came before it',
    ],
    cause: between ?? cause,
  })) satisfies Worder<'reset-not-enabled'>,

  'bad-address': (({ frame, why }, part) => {
    const at = `${commandText(frame)} at ${address(frame.address ?? 0)}`;
    const { registers, bytes } = part.security;
    const ranges = registers.map((n) => span({ fromAddress: n * 0x1000, toAddress: n * 0x1000 + bytes }));
    return why === 'odd'
      ? { message: `${at} was ignored: its address must be even`, help: 'read from the even address below, or use EBh' }
      : {
          message: `${at} was ignored: ${part.name} has no security register there`,
          help: `use ${listed(ranges, 'or')}`,
        };
  }) satisfies Worder<'bad-address'>,
};

/** A refusal that only a slower flash would make. */
export function wordLucky(refusal: Of<'suspend-illegal'>, part: Part): Wording {
  const { message, notes, ...rest } = REFUSALS['suspend-illegal'](refusal, part);
  return {
    ...rest,
    message: message.replace('was ignored', 'would be ignored by a slower flash'),
    notes: [...notes, OUTRAN],
  };
}

export type WordedReason = keyof typeof REFUSALS;

/** `previous`: the frame before. One that is too short for an opcode is no finding, but may be the missing 06h or 66h. */
export function wordRefusal(refusal: Of<WordedReason>, part: Part, previous: Frame | undefined): Wording {
  const wording = (REFUSALS[refusal.reason] as Worder<WordedReason>)(refusal, part);
  const needsEnable = refusal.reason === 'no-write-enable' || refusal.reason === 'reset-not-enabled';
  if (!needsEnable || previous?.ignored !== 'no-opcode' || previous.clocks === 0) return wording;
  const taken = plural(previous.clocks - previous.heldClocks, 'clock');
  const note = `${frameText(previous)} gave the flash only ${taken}, and an opcode takes ${previous.addressClock}`;
  return { ...wording, notes: [...(wording.notes ?? []), note] };
}
