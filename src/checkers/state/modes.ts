/** The states that change what a frame means, and how the pins tell whether the host knew of each. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import { otpAddress } from '../../model/parts/blocks.js';
import {
  byteClocksOf,
  headerClocksOf,
  keepsContinuous,
  type Action,
  type Command,
  type Framing,
} from '../../model/parts/command.js';
import { commandFor, type Role } from '../../model/parts/part.js';
import { hex, plural } from '../../support/units.js';
import { address, causeFrame, commandText, opcodeText } from '../wording/phrases.js';

/** A frame that the flash executed, with the mode's real value and the value that the host has reason to believe. */
export interface Use {
  readonly frame: Frame;
  readonly command: Command;
  readonly flash: FlashView;
  readonly value: number;
  readonly believed: number;
}

export interface Mode {
  /** The register field that holds it, on parts that have one. */
  readonly role?: Role;
  /** The commands that set it, beside writes of that field. */
  readonly setBy: readonly Action[];
  /** A function of the mode alone. Where there is a field, its value. */
  readonly value: (state: FlashView['state']) => number;
  /**
   * Undefined unless the frame's meaning depends on something that the host may not know. Otherwise the evidence on its
   * pins: above 0 that the host knew, below 0 that it did not, and PROOF if it certainly did.
   */
  readonly weigh: (use: Use) => number | undefined;
  /** It is called as the frame ends. `state` completes "the flash was ...". */
  readonly word: (use: Use) => { readonly state: string; readonly effect: string; readonly help: string };
}

const PROOF = Infinity;

/**
 * The don't-care bytes that hosts send during a read. As the last byte of an address, one may not be meant as address.
 */
const DONT_CARES = [0x00, 0xff, 0x55, 0xaa, 0x5a, 0xa5];

/** A prefetch may run a little past the end of a burst. */
const WORD_BYTES = 4;

/** By how many clocks the data begins later than it would with these settings. */
function delayOf({ command, flash: { state } }: Use, believed: Partial<Framing>): number {
  const { addressBytes, dc, readParameters, xipEnabled } = state;
  const framing = { addressBytes, dc, readParameters, xipEnabled, ...believed };
  return headerClocksOf(command, state) - headerClocksOf(command, framing);
}

/**
 * Hosts transfer whole words, or at least whole bytes. The framing that gives this frame the rounder length is the
 * likelier.
 */
function weighLength({ frame, command }: Use, delay: number): number {
  // The flash has carried the command out, so it had the one length that it takes.
  if (command.direction !== 'out' && !command.traits.streams) return PROOF;
  const byteClocks = byteClocksOf(command, command.dataLanes);
  const roundness = (clocks: number): number =>
    +(clocks % byteClocks === 0) + +(clocks % (WORD_BYTES * byteClocks) === 0);
  const clocks = frame.clocks - frame.heldClocks - frame.dataClock;
  return Math.sign(roundness(clocks) - roundness(clocks + delay));
}

/** A host that sends three address bytes fills the fourth with its mode bits, or with what it sends while it reads. */
function weighFourthByte({ frame: { address: sent = 0, addressBytes }, command, flash }: Use): number {
  if (addressBytes < 4) return 0;
  if (sent >= flash.part.sizeBytes) return -2;
  if (command.direction !== 'out') return 0;
  const last = sent & 0xff;
  const likeModeBits = command.modeBits && (last >= 0xf0 || keepsContinuous(command, last));
  return likeModeBits || [...DONT_CARES, command.opcode, (sent >> 8) & 0xff].includes(last) ? -0.5 : 1;
}

const isArrayAccess = ({ traits, address }: Command): boolean => traits.space === 'array' && address !== undefined;

export const MODES: Readonly<Record<string, Mode>> = {
  'address width': {
    role: 'EN4B',
    setBy: ['enter-4byte', 'exit-4byte'],
    value: ({ addressBytes }) => addressBytes - 3,
    weigh: (use) => {
      const delay = use.value === use.believed ? 0 : delayOf(use, { addressBytes: use.believed ? 4 : 3 });
      return delay === 0 ? undefined : weighLength(use, delay) + weighFourthByte(use);
    },
    word: ({ frame, value, flash: { part } }) => ({
      state: `in ${value + 3}-byte mode`,
      effect: frame.addressBytes
        ? `took ${frame.addressBytes} address bytes, ${address(frame.address ?? 0)}`
        : 'had another count of dummy clocks',
      help: `send ${opcodeText(part, 'exit-4byte')} or ${opcodeText(part, 'enter-4byte')} before the first address, also after a reset of the host alone`,
    }),
  },

  'extended address': {
    role: 'bank',
    setBy: [],
    value: ({ registers, extendedAddress }) => registers.field(extendedAddress ?? 'bank') ?? 0,
    weigh: ({ frame, command, flash, value, believed }) => {
      const banked = frame.addressBytes === 3 && command.address === 'mode' && isArrayAccess(command);
      return banked && (value - believed) % Math.ceil(flash.part.sizeBytes / 2 ** 24) !== 0 ? 0 : undefined;
    },
    word: ({ frame, value, flash: { part, state } }) => ({
      state: `holding ${hex(value)} in its extended address register`,
      effect: `sent ${address((frame.address ?? 0) % 2 ** 24)} and reached ${address(frame.address ?? 0)}`,
      help: `write the register${state.extendedAddress === 'bank' ? ` with ${opcodeText(part, 'write-config')} before a 3-byte address: a 4-byte address overwrites it` : ' before a 3-byte address'}`,
    }),
  },

  'dummy clocks': {
    role: 'DC',
    setBy: [],
    value: ({ dc }) => dc,
    weigh: (use) => {
      const delay = use.value === use.believed ? 0 : delayOf(use, { dc: use.believed });
      return delay === 0 ? undefined : weighLength(use, delay);
    },
    word: (use) => {
      const clocks = use.frame.dataClock - use.frame.modeClock;
      return {
        state: 'set to another count of dummy clocks',
        effect: `had ${plural(clocks, 'clock')} between its address and its data, and not ${clocks - delayOf(use, { dc: use.believed })}`,
        help: 'write or read the count of dummy clocks before the first read that has them',
      };
    },
  },

  wrap: {
    role: 'wrap',
    setBy: ['set-wrap', 'set-burst-length', 'set-read-parameters'],
    value: ({ wrapOn, wrapBytes }) => (wrapOn ? wrapBytes : 0),
    weigh: ({ frame, command, flash: { state }, value, believed }) => {
      if (command.wrap !== 'always' && !(command.wrap && value)) return undefined;
      const { wrapBytes } = state;
      const wraps = ((frame.address ?? 0) % wrapBytes) + frame.byteCount > wrapBytes;
      return frame.byteCount >= wrapBytes + WORD_BYTES || (wraps && value !== believed) ? 0 : undefined;
    },
    word: ({ frame, command, flash: { state } }) => ({
      state: `wrapping this read at ${state.wrapBytes} bytes`,
      effect:
        frame.byteCount > state.wrapBytes
          ? `read ${frame.byteCount} bytes, and so got the same ${state.wrapBytes} over again`
          : 'went on from the start of its burst',
      help: `${command.wrap === 'always' ? 'use a read that does not wrap' : 'turn wrap off first'}, or end each read with its burst`,
    }),
  },

  'OTP window': {
    setBy: ['enter-otp', 'exit-otp'],
    value: ({ otpMode }) => +otpMode,
    weigh: ({ frame, command, flash, value }) =>
      value && isArrayAccess(command) && otpAddress(flash.part, frame.address ?? 0) !== frame.address ? 0 : undefined,
    word: ({ frame, command, flash: { part } }) => {
      const [sent, { bytes }] = [frame.address ?? 0, part.security];
      const did = command.direction === 'in' ? 'programmed, for good,' : 'read';
      return {
        state: 'in secured OTP mode',
        effect: `at ${address(sent)} ${did} ${address(otpAddress(part, sent))} of the ${bytes} OTP bytes, and not the array`,
        help: `leave the mode with ${opcodeText(part, 'exit-otp')} before any access to the array`,
      };
    },
  },

  // On two or four lanes an opcode does not look like an address, and `lost-opcode` finds it.
  'continuous read': {
    setBy: [],
    value: ({ continuous }) => +(continuous !== undefined),
    weigh: ({ frame: { continuousRead, io0Byte }, command, flash: { state } }) => {
      if (!continuousRead || command.addressLanes > 1 || io0Byte === undefined) return undefined;
      const enteredAt = causeFrame(state.continuousCause)?.address ?? -1;
      const spelled = state.tables.spi[io0Byte];
      return spelled && spelled.direction !== 'none' && enteredAt >> 16 !== io0Byte ? 0 : PROOF;
    },
    word: ({ frame, flash: { state, part } }) => ({
      state: 'in continuous read',
      effect: `took ${commandText(state.tables.spi[frame.io0Byte ?? 0] ?? frame)} for the top of an address`,
      help: `leave continuous read first, also after a reset of the host alone: send ${frame.dummyClock} clocks with IO0 high${commandFor(part, 'write-config') ? ', and keep XIP off in the configuration' : ''}`,
    }),
  },
};
