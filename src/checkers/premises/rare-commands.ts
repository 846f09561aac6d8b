/** More entries of docs/assumptions.md: those about commands and states that few hosts use. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { sfdpOf } from '../../model/parts/sfdp.js';
import { does } from '../rules/rule.js';
import { commandText } from '../wording/phrases.js';
import { dummyClocks, type Assumption } from './assumption.js';

type Test = (frame: Frame, flash: FlashView, previous: Frame | undefined) => unknown;

/** The message is the command's name and then `claim`. */
const that = (about: Assumption['about'], claim: string, when: Test = () => true): Assumption => ({
  about,
  used: (frame, flash, previous) => Boolean(when(frame, flash, previous)) && `${commandText(frame)} ${claim}`,
});
const onEveryPart = (row: Assumption): Assumption => ({ ...row, everyPart: true });

const isWrite = ({ traits }: Command): boolean => traits.writes;
const switchesBus = ({ action }: Command): boolean => action === 'enter-qpi' || action === 'exit-qpi';
const endOf = ({ address = 0, byteCount }: Frame): number => address + byteCount;
const isSet = ({ state }: FlashView, ...roles: string[]): boolean => roles.some((role) => state.registers.has(role));
const isAbove = (mhz: number, { startPs, endPs = Infinity, clocks }: Frame): boolean =>
  (endPs - startPs) / clocks < 1e6 / mhz;

const readsPastSfdp: Test = (frame, { part }) =>
  sfdpOf(part).every(({ address, bytes }) => endOf(frame) > address + bytes.length);

const readsBesideSuspended: Test = ({ address = 0 }, { part, state }) => {
  const { kind, fromAddress = 0 } = state.operations.suspended?.operation ?? {};
  return kind === 'program' && !part.features.suspendSpoilsBytes && address >> 12 === fromAddress >> 12;
};

const setsSrp1: Test = (_, { state: { status, operations } }) =>
  operations.running?.effect.changes?.some(
    ({ word, mask, bits }) => word === status && mask & bits & status.mask('SRP1'),
  );

export const RARE_COMMANDS = {
  'unique-id': onEveryPart(that(does('read-unique-id'), 'gives an ID that differs from chip to chip')),
  'id-address': onEveryPart(
    that(
      ({ action }) => action === 'read-device-id',
      'ignores its upper address bits',
      ({ address = 0 }) => address > 1,
    ),
  ),
  'id-mode-bits': onEveryPart(
    that(
      ({ action, modeBits }) => action === 'read-device-id' && modeBits === true,
      'does not enter continuous read',
      ({ mode = 0 }) => (mode & 0x30) === 0x20,
    ),
  ),
  'past-sfdp': onEveryPart(that(does('read-sfdp'), 'gives FFh past its tables, until they repeat', readsPastSfdp)),
  'beside-suspended': onEveryPart(that(does('read'), "works in a suspended program's sector", readsBesideSuspended)),
  'instant-power-cycle': onEveryPart({
    about: ({ traits }) => traits.space === 'array',
    used: (_, { state }) => state.resetCause === 'power-cycle' && 'the supply was off for long enough (tPWD)',
  }),
  'lock-down': that(does('write-status'), 'can set SRP1, which the maker offers on special order', setsSrp1),
  'qpi-flags': that(does('read-flags'), 'gives WEL and WIP in turn on IO0'),
  'parameters-kept': that(does('enter-qpi'), 'finds P5-4 as C0h last set them', (_, { state }) => state.readParameters),
  'unlisted-clock': that(
    ({ opcode }) => [0x0b, 0x3b, 0x15, 0x48].includes(opcode),
    'may run above 104 MHz without A3h',
    (frame, flash) => isAbove(104, frame) && !isSet(flash, 'HPF'),
  ),
  'high-performance-wait': that(does('high-performance'), 'needs no wait after it'),
  'security-wrap': that(
    does('read-security'),
    'reads on past the end of its register',
    (frame, { part }) => ((frame.address ?? 0) % part.security.bytes) + frame.byteCount > part.security.bytes,
  ),
  'short-status-write': that(
    does('write-status'),
    'leaves the second register alone',
    ({ byteCount }) => byteCount === 1,
  ),
  'ultra-power-down': that(does('ultra-power-down'), 'works in standby'),
  'quick-suspend': that(
    does('suspend'),
    'may follow a resume by less than 1 ms',
    ({ startPs }, { state }) => startPs - (state.resumedBy?.endPs ?? -Infinity) < 1e9,
  ),
  'second-resume': that(({ opcode }) => opcode === 0x7a, 'works in a suspend'),
  'dual-dummy-unread': that(
    ({ action, addressLanes }) => action === 'read' && addressLanes === 2,
    'ignores the lanes in its first two dummy clocks',
  ),
  'reset-wakes': that(does('reset-enable'), 'works in deep power-down', (_, { state }) => state.poweredDown),
  'mode-switch-clock': that(
    does('write-status'),
    'may switch modes above 33 MHz',
    (frame) => frame.byteCount === 3 && isAbove(33, frame),
  ),
  'otp-clock': that(does('read-security'), 'has the clock limit of 0Bh'),
  'short-rescue': that(does('rescue'), 'brings back SPI without the frames before it'),
  'suspend-latency': that(does('suspend'), 'takes no longer than its typical time'),
  'otp-program-time': that(does('program-security'), 'takes no longer than a page program'),
  'stale-errors': that(isWrite, 'works while an error flag is set', (_, flash) =>
    isSet(flash, 'program-error', 'erase-error', 'protection-error'),
  ),
  'bulk-erase-bottom': that(does('erase-chip'), 'runs with TB=1', (_, flash) => isSet(flash, 'bottom')),
  'word-read-clock': that(({ opcode }) => opcode === 0xe7, 'may run at fC'),
  'switch-after-wren': that(
    switchesBus,
    'works after 06h',
    (_, __, previous) => previous?.command?.action === 'write-enable',
  ),
  'qpi-dtr-dummy': { about: ({ dtr, bus, modeBits }) => dtr && bus === 'qpi' && !modeBits, used: dummyClocks },
  'busy-function-read': that(
    ({ opcode }) => opcode === 0x48,
    'works while the flash is busy',
    (_, { wip }) => wip,
  ),
  'unlisted-busy-time': that(({ opcode }) => opcode === 0x42 || opcode === 0x64, 'takes tW, or if it erases tSE'),
  'instant-status-write': that(does('write-status'), 'takes no time', (_, { wip }) => !wip),
  'lock-bytes': that(does('write-all-locks'), 'drops the bytes after its tenth', ({ byteCount }) => byteCount > 10),
  'locks-outlast-reset': that(does('reset'), 'leaves the block locks alone'),
  'ram-reset': that(does('reset'), 'keeps the array, and brings back linear bursts'),
  'ram-id': that(
    does('read-jedec-id'),
    'gives an EID that differs from chip to chip',
    ({ byteCount }) => byteCount > 2,
  ),
} as const satisfies Record<string, Assumption>;
