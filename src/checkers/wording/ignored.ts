/** The messages that say why the flash ignored a command, and how to fix that. */
import { sentStatus } from '../../model/actions/register-writes.js';
import type { IgnoredCommand } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { securityRegistersOf } from '../../model/parts/blocks.js';
import { allBits } from '../../model/parts/registers.js';
import { bitMask, bitName, busesOf, commandFor, commandsOf, findCommand, type Part } from '../../model/parts/part.js';
import { protectionMask } from '../../model/parts/protection.js';
import { listed } from '../../support/lists.js';
import { hex, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import { elsewhere } from './foreign-opcodes.js';
import {
  address,
  BUS_NAMES,
  causeFrame,
  causeText,
  commandText,
  frameText,
  howToSwitch,
  opcodeText,
  operationText,
  OUTRAN,
  since,
  span,
} from './phrases.js';

type Of<Reason> = IgnoredCommand & {
  readonly reason: Reason;
  readonly frame: Frame;
  /** `--status` or a recorded chip has said what QE is. */
  readonly qeKnown?: boolean;
};
type Worder<Reason> = (whyIgnored: Of<Reason>, part: Part) => Wording;

export const ignored = (command: Frame | Command): string => `${commandText(command)} was ignored`;

/** The status write that holds QE, as this part takes it. */
function howToSetQe(part: Part): string {
  const bit = Math.log2(bitMask(part, 'QE'));
  const register = bit >> 3;
  const writes = commandsOf(part).filter(
    ({ action, bus, byAddress }) => action === 'write-status' && !byAddress && bus === 'spi',
  );
  const write = writes.find((row) => row.register <= register && register < row.register + row.maxBytes);
  if (!write) return `set QE (S${bit})`;
  const before = write.register < register ? `, status register ${register} as it was, and` : '';
  return `set QE (S${bit}): send 06h, then ${hex(write.opcode)}${before} ${hex(1 << (bit & 7))}, and poll WIP`;
}

function whyQeIsClear(cause: Of<'quad-disabled'>['cause'], part: Part): string {
  const write = causeFrame(cause);
  if (cause === 'start') return 'QE was 0 at the start, and no status write has set it';
  if (write?.command?.action !== 'write-status') return `QE has been 0 ${since(cause)}`;
  const { maxBytes, shortWriteClears } = write.command;
  const what = causeText(write);
  if (!write.executed) return `${what} would have written the status, but was itself ignored`;
  // Makers put QE at S6 or at S9. A driver for the other kind sets the wrong one.
  const otherQe = bitMask(part, 'QE') === 0x40 ? 0x200 : 0x40;
  const setsOther = (sentStatus(write) & otherQe) !== 0;
  if (write.byteCount < maxBytes && shortWriteClears?.includes('QE') && !setsOther) {
    return `${what} had only one byte, which clears QE on ${part.name}`;
  }
  if (!setsOther) return `${what} left QE at 0`;
  const here = Object.keys(part.statusBits).find((name) => bitMask(part, name) & otherQe) ?? 'reserved';
  const [where, makers] =
    otherQe === 0x40
      ? ['6 of status register 1', 'Macronix and ISSI']
      : ['1 of its second byte', 'Winbond and GigaDevice'];
  return `${what} set bit ${where}: that is QE on ${makers} parts, but ${here} on ${part.name}`;
}

/** "BP4-0=00111 and CMP=0", by the part's own names. */
function protectionText(part: Part, status: number): string {
  const names = Object.keys(part.statusBits).filter((name) => bitMask(part, name) & protectionMask(part));
  const value = (name: string): number => +((status & bitMask(part, name)) !== 0);
  const bp = names
    .filter((name) => /^BP\d$/.test(name))
    .sort()
    .reverse();
  const others = names.filter((name) => !bp.includes(name)).map((name) => `${name}=${value(name)}`);
  return listed([...(bp.length > 0 ? [`${bp[0]}-0=${bp.map(value).join('')}`] : []), ...others]);
}

function lengthHelp({ frame, clocks, minClocks, maxClocks }: Of<'byte-boundary'>, part: Part): string | undefined {
  const byteClocks = 8 / (frame.command?.addressLanes ?? 1);
  if (frame.command?.address === 'mode' && maxClocks === minClocks && Math.abs(clocks - minClocks) === byteClocks) {
    const toggle = commandFor(part, frame.addressBytes === 3 ? 'enter-4byte' : 'exit-4byte', frame.bus);
    return `send ${frame.addressBytes} address bytes${toggle ? `, or first send ${commandText(toggle)}` : ''}`;
  }
  if (maxClocks === minClocks)
    return `raise CS# after exactly ${minClocks} clocks, and send the next command in a frame of its own`;
  return clocks < minClocks ? 'send the whole address and at least one byte of data' : undefined;
}

/** The reasons that have a rule of the same name. */
export const IGNORED_RULES = {
  'unknown-opcode': (({ frame, cause }, part) => {
    const { bus, opcode = 0 } = frame;
    const mode = part.commands.qpi ? ` in ${bus.toUpperCase()} mode` : '';
    const other = busesOf(part).flatMap((each) => findCommand(part, each, opcode) ?? [])[0] as Command | undefined;
    const foreign = elsewhere(part, frame);
    const otherHelp =
      other &&
      (bus === 'spi'
        ? `enter ${BUS_NAMES[other.bus]} with ${howToSwitch(part, bus, other.bus)} first`
        : `leave ${BUS_NAMES[bus]} with ${howToSwitch(part, bus, 'spi')} first`);
    return {
      message: `${hex(opcode)} is not a command of ${part.name}${mode}, and was ignored`,
      notes: [
        other && `${commandText(other)} exists in ${other.bus.toUpperCase()} mode only`,
        (!other || foreign.help) && foreign.note,
        bus !== 'spi' && `the flash has been in ${BUS_NAMES[bus]} ${since(cause)}`,
      ],
      help:
        foreign.help ??
        otherHelp ??
        `use an opcode that \`qspi-cosim parts ${part.name}\` lists; if the host meant one, check its bit order and SPI mode`,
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

  'byte-boundary': ((whyIgnored, part) => {
    const { frame, clocks, minClocks, maxClocks, stepClocks } = whyIgnored;
    const takes = maxClocks === minClocks ? `exactly ${minClocks}` : `${minClocks}, or more in steps of ${stepClocks}`;
    const foreign = clocks >= maxClocks + 8 || clocks === frame.addressClock ? elsewhere(part, frame) : {};
    const ended = frame.endPs === undefined ? 'was still low' : 'rose';
    return {
      message: `${ignored(frame)}: CS# ${ended} after ${plural(clocks, 'clock')}, and it takes ${takes}`,
      notes: [foreign.note],
      help: foreign.help ?? lengthHelp(whyIgnored, part),
    };
  }) satisfies Worder<'byte-boundary'>,

  'status-length': (({ frame, clocks, minClocks, maxClocks, stepClocks }, part) => {
    const had = plural((clocks - frame.dataClock) / stepClocks, 'data byte');
    const [least, most] = [minClocks, maxClocks].map((count) => (count - frame.dataClock) / stepClocks);
    const takes =
      least === most ? `exactly ${plural(most, 'byte')}` : `${least} ${most > 3 ? 'to' : 'or'} ${most} bytes`;
    const writes = commandsOf(part).filter(
      ({ action, bus, byAddress }) => action === 'write-status' && !byAddress && bus === frame.bus,
    );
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

  'quad-disabled': (({ frame, cause, qeKnown }, part) => ({
    message: `${ignored(frame)}: it needs QE=1, and QE was 0`,
    notes: [whyQeIsClear(cause, part)],
    help: `${howToSetQe(part)}${cause === 'start' && !qeKnown ? `; if the flash is fitted with QE set, say --status 0x${bitMask(part, 'QE').toString(16)}` : ''}`,
    cause: causeFrame(cause),
  })) satisfies Worder<'quad-disabled'>,

  'error-pending': (({ frame, cause }, part) => ({
    message: `${ignored(frame)}: the flash stays busy after a write has failed`,
    notes: [`${frameText(cause)} set an error bit, which holds ${bitName(part, 'WIP')} at 1`],
    help: `send ${opcodeText(part, 'clear-errors')} after a write that fails`,
    cause,
  })) satisfies Worder<'error-pending'>,

  'powered-down': (({ frame, cause }) => ({
    message: `${ignored(frame)}: the flash was in deep power-down`,
    notes: [`it has been so ${since(cause)}`],
    cause: causeFrame(cause),
  })) satisfies Worder<'powered-down'>,

  protected: (({ frame, by, range, status, cause }, part) => {
    const what = `${commandText(frame)}${frame.address === undefined ? '' : ` at ${address(frame.address)}`} was ignored`;
    if (by === 'bits') {
      const effect =
        range.toAddress > range.fromAddress ? `protect ${span(range)}` : `bar a chip erase on ${part.name}`;
      return {
        message: `${what}: ${protectionText(part, status)} ${effect}`,
        notes: [`they have been so ${since(cause)}`],
        cause: causeFrame(cause),
      };
    }
    const unlock = commandFor(part, 'unlock') ?? commandFor(part, 'write-lock');
    const chosenBy =
      bitMask(part, 'block-locks') !== 0 && `${bitName(part, 'block-locks')}=1 selects the locks of single blocks`;
    return {
      message: `${what}: ${by === 'lock' ? `${span(range)} is locked` : `the lock of ${span(range)} is locked down until a reset`}`,
      notes: [
        `it has been so ${since(cause)}`,
        chosenBy && `${chosenBy}${part.locks?.lockedAtReset ? ', and every reset sets them all' : ''}`,
      ],
      help:
        by === 'lock' && unlock
          ? `unlock it first, with 06h and ${commandText(unlock)}`
          : 'lock a block down only with the last write of its lock',
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'protected'>,

  'status-locked': (({ frame, by, field, cause }, part) => {
    const srp0 = bitName(part, 'SRP0');
    const lockDown = field ?? bitName(part, bitMask(part, 'lock-down') ? 'lock-down' : 'SRP1');
    const locked = frame.command?.traits.space === 'locks' ? 'the block locks' : 'the status register';
    const byPin = allBits(part)[lockDown]?.survives === 'software-reset';
    const until = part.features.resetEndsLockDown
      ? 'a reset or a power cycle'
      : byPin
        ? 'RESET# or a power cycle'
        : 'power is cycled';
    const [why, help] = {
      wp: [`${srp0}=1 and WP# was low`, 'drive WP# (IO2) high for the status write'],
      'lock-down': [`${lockDown}=1 locks ${locked} until ${until}`, `set ${lockDown} only with the last status write`],
      otp: [
        `${lockDown}=1 and ${srp0}=1 lock the status register for good`,
        `never set both ${lockDown} and ${srp0} on a flash that must change`,
      ],
    }[by];
    return {
      message: `${ignored(frame)}: ${why}`,
      notes: [`${by === 'wp' ? srp0 : lockDown} was set by ${causeText(cause)}`],
      help,
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'status-locked'>,

  'otp-locked': (({ frame, register, cause }, part) => {
    if (part.security.lockByte)
      return { message: `${ignored(frame)}: bit 0 of the last byte is 0, which locks the register for good` };
    const lock = bitName(part, `LB${register}`);
    return {
      message: `${ignored(frame)}: ${lock}=1 locks ${part.security.registers.length > 1 ? `security register ${register}` : 'the security register'} for good`,
      notes: [`${lock} was set by ${causeText(cause)}`],
      cause: causeFrame(cause),
    };
  }) satisfies Worder<'otp-locked'>,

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
          ? `poll 05h until ${bitName(part, 'WIP')}=0; only a page program or a sector or block erase can be suspended`
          : `resume with ${opcodeText(part, 'resume')}, and let the operation finish first`,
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
    const at = `${commandText(frame)}${frame.address === undefined ? '' : ` at ${address(frame.address)}`}`;
    if (why === 'otp-mode') {
      return {
        message: `${at} was ignored: the flash was in secured OTP mode`,
        help: `leave it first, with ${opcodeText(part, 'exit-otp')}`,
      };
    }
    if (why === 'unique-id') return { message: `${at} was ignored: the unique ID lies there` };
    if (why === 'no-such-register') {
      const help = `use an address that \`qspi-cosim parts ${part.name}\` lists`;
      return { message: `${at} was ignored: ${part.name} has no register there`, help };
    }
    const ranges = securityRegistersOf(part).map(span);
    return why === 'odd'
      ? { message: `${at} was ignored: its address must be even`, help: 'read from the even address below, or use EBh' }
      : {
          message: `${at} was ignored: ${part.name} has no security register there`,
          help: `use ${listed(ranges, 'or')}`,
        };
  }) satisfies Worder<'bad-address'>,
};

/** For a command that only a slower flash would ignore. */
export function wordTimingDependent(whyIgnored: Of<'suspend-illegal'>, part: Part): Wording {
  const { message, notes, ...rest } = IGNORED_RULES['suspend-illegal'](whyIgnored, part);
  return {
    ...rest,
    message: message.replace('was ignored', 'would be ignored by a slower flash'),
    notes: [...notes, OUTRAN],
  };
}

export type WordedReason = keyof typeof IGNORED_RULES;

/** `previous`: the frame before. It may be the missing 06h or 66h, cut short or taken for an address. */
export function wordIgnored(whyIgnored: Of<WordedReason>, part: Part, previous: Frame | undefined): Wording {
  const wording = (IGNORED_RULES[whyIgnored.reason] as Worder<WordedReason>)(whyIgnored, part);
  const needsEnable = whyIgnored.reason === 'no-write-enable' || whyIgnored.reason === 'reset-not-enabled';
  const note = needsEnable && previous && missedEnable(previous, part);
  return note ? { ...wording, notes: [...(wording.notes ?? []), note] } : wording;
}

function missedEnable(frame: Frame, part: Part): string | undefined {
  const { ignored, continuousRead, io0Byte = -1, clocks, heldClocks, addressClock } = frame;
  const meant = continuousRead && clocks === 8 ? findCommand(part, 'spi', io0Byte) : undefined;
  if (meant)
    return `frame ${frame.index} spelled ${commandText(meant)}, which in continuous read the model takes for an address`;
  if (ignored !== 'no-opcode' || clocks === 0) return undefined;
  return `${frameText(frame)} gave the flash only ${plural(clocks - heldClocks, 'clock')}, and an opcode takes ${addressClock}`;
}

/** `obeyed`: the flash went on to show WIP=1. */
export function wordUnseenEnable(frame: Frame, obeyed: boolean): Wording {
  return {
    message: obeyed
      ? `the trace has no 06h before ${commandText(frame)}, yet the flash went busy: its 06h came before the trace began`
      : `the capture opens with ${commandText(frame)}: either its 06h came before the capture, or the flash ignored it`,
    help: 'start the capture before the 06h, or say that WEL was set with --status 0x2',
  };
}
