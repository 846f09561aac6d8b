/** The entries of docs/assumptions.md that a run can be seen to use, by the id that the page gives each. */
import type { FlashView } from '../../model/flash.js';
import { keepsContinuous } from '../../model/parts/command.js';
import { hex } from '../../support/units.js';
import { does } from '../rules/rule.js';
import { commandText } from '../wording/phrases.js';
import { dummyClocks, type Assumption } from './assumption.js';
import { RARE_COMMANDS } from './rare-commands.js';

/** The host has not set the count, so the flash goes by its default. */
const hasDefaultDummy = ({ state: { dc } }: FlashView): boolean => dc % 15 === 0;

export const ASSUMPTIONS = {
  'dtr-timing': {
    everyPart: true,
    about: ({ dtr }) => dtr,
    used: () => 'in DTR, falling edges have the setup and hold times of rising ones',
  },
  'wrap-without-qe': {
    everyPart: true,
    about: does('set-wrap'),
    used: (frame, { state }) => !state.quadEnabled && `${commandText(frame)} works while QE=0`,
  },
  'id-repeats': {
    everyPart: true,
    about: ({ action, longId, afterEnd }) =>
      !afterEnd && ((action === 'read-jedec-id' && !longId) || action === 'read-unique-id'),
    used: (frame, { uniqueId }) =>
      frame.byteCount > (frame.command?.action === 'read-unique-id' ? uniqueId.length : 3) &&
      `${commandText(frame)} repeats after its last byte`,
  },
  'synthesised-sfdp': {
    everyPart: true,
    about: does('read-sfdp'),
    used: (_, { part }) => !part.sfdp && `the SFDP of ${part.name} is as the model builds it from the datasheet`,
  },
  'family-sfdp': {
    about: does('read-sfdp'),
    used: (_, { part }) => !!part.sfdp && `the SFDP of ${part.name} is that of real chips of its family`,
  },
  'short-wake': {
    everyPart: true,
    about: ({ traits, ignoresExtraBytes }) => traits.wakes && !ignoresExtraBytes,
    used: (frame) =>
      frame.clocks > frame.addressClock &&
      frame.clocks < frame.dataClock &&
      `${commandText(frame)} works though it is cut off in its dummy bytes`,
  },
  'power-down-keeps-modes': {
    everyPart: true,
    about: does('power-down'),
    used: (_, { bus, addressBytes }) =>
      (bus !== 'spi' || addressBytes === 4) && `deep power-down keeps ${bus === 'spi' ? '4-byte mode' : 'QPI'}`,
  },
  'mode-bit-reset': {
    about: ({ continuous }) => continuous,
    used: (frame, { state }) =>
      frame.continuousRead && frame.allOnes && !state.continuous && 'a frame of ones ends continuous read',
  },
  'volatile-write-time': {
    about: does('write-status'),
    used: (_, __, previous) =>
      previous?.command?.action === 'volatile-enable' && 'a volatile status write takes effect at once',
  },
  'three-byte-commands': {
    about: ({ address }) => address === 3,
    used: (frame, { addressBytes }) =>
      addressBytes === 4 && `${commandText(frame)} keeps three address bytes in 4-byte mode`,
  },
  'qpi-sfdp': { about: ({ action, bus }) => action === 'read-sfdp' && bus === 'qpi', used: dummyClocks },
  'security-page': {
    about: does('program-security'),
    used: (frame, { part }) =>
      ((frame.address ?? 0) % 256) + frame.byteCount > 256 &&
      `${commandText(frame)} wraps at ${part.security.pageBytes} bytes`,
  },
  'mode-bits': {
    about: ({ continuous }) => continuous,
    used: ({ command, mode }, { part }) =>
      command !== undefined &&
      mode !== undefined &&
      keepsContinuous(command, mode) &&
      `mode bits ${hex(mode)} keep ${part.name} in continuous read`,
  },
  'wel-kept': {
    about: ({ traits }) => traits.writes || traits.kind === 'store',
    used: (_, __, previous) =>
      previous?.command?.keeps?.includes('WEL') === true && `${commandText(previous)} leaves WEL set`,
  },
  'bank-overwritten': {
    about: ({ address }) => address === 4,
    used: (frame, { addressBytes }) =>
      addressBytes === 3 &&
      (frame.address ?? 0) > 0xffffff &&
      `${commandText(frame)} overwrites the extended address register in 3-byte mode too`,
  },
  'segment-kept': {
    about: ({ address }) => address === 'mode',
    used: (frame, { addressBytes }) =>
      addressBytes === 4 &&
      (frame.address ?? 0) > 0xffffff &&
      `${commandText(frame)} leaves the extended address register alone in 4-byte mode`,
  },
  'qpi-default-dummy': {
    about: ({ dummy }) => typeof dummy === 'object' && dummy.by === 'P5-4',
    used: (frame, { state }) => state.readParameters === 0 && dummyClocks(frame),
  },
  'security-erase': {
    about: does('erase-security'),
    used: (frame, { part }) =>
      `${commandText(frame)} erases all ${part.security.bytes} bytes of the security registers`,
  },
  'widest-read': {
    about: ({ action, dataLanes }) => action === 'read' && dataLanes < 4,
    used: (frame, { state }) =>
      (state.quadEnabled || frame.command?.dataLanes === 1) &&
      `${commandText(frame)} has the output delay of a read on ${state.quadEnabled ? 'four' : 'two'} lanes`,
  },
  'otp-lock-time': { about: does('lock-otp'), used: (frame) => `${commandText(frame)} takes tW` },
  'dtr-in-suspend': {
    about: ({ dtr }) => dtr,
    used: (frame, { activity }) => activity.endsWith('suspended') && `${commandText(frame)} works in a suspend`,
  },
  'quad-io-dummy': {
    about: ({ continuous, bus, addressLanes }) => continuous && bus === 'spi' && addressLanes === 4,
    used: (frame, flash) => hasDefaultDummy(flash) && dummyClocks(frame),
  },
  'protocol-dummy': {
    about: ({ continuous, bus }) => continuous && bus !== 'spi',
    used: (frame, flash) => hasDefaultDummy(flash) && dummyClocks(frame),
  },
  'suspend-without-wel': {
    about: does('resume'),
    used: (frame, _, previous) => previous?.command?.action !== 'write-enable' && `${commandText(frame)} needs no 06h`,
  },
  'locks-without-wel': {
    about: ({ traits }) => traits.kind === 'store' && traits.space === 'locks',
    used: (frame) => `${commandText(frame)} needs no 06h, and acts at once`,
  },
  'linear-clock': {
    about: ({ traits }) => traits.space === 'array',
    used: ({ startPs, endPs = Infinity, clocks }, { part: { pageCrossing }, state }) =>
      pageCrossing !== undefined &&
      !state.wrapOn &&
      (endPs - startPs) / clocks < 1e6 / pageCrossing.mhz &&
      `a linear burst that stays in its page may run above ${pageCrossing.mhz} MHz`,
  },
  ...RARE_COMMANDS,
} as const satisfies Record<string, Assumption>;
