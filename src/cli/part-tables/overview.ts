/** The list of parts, and the first table of one part. */
import { startStatesOf } from '../../model/config.js';
import { notModelledIn } from '../../model/not-modelled.js';
import { securityRegistersOf } from '../../model/parts/blocks.js';
import { byMaker } from '../../model/parts/makers.js';
import { originOf } from '../../model/parts/origins.js';
import { bitMask, commandFor, fieldIn, symbolName, type Part } from '../../model/parts/part.js';
import { hasPublishedSfdp } from '../../model/parts/sfdp.js';
import { formatSize, hex, hexDigits } from '../../support/units.js';
import type { Table } from './table.js';

const yesNo = (value: boolean): string => (value ? 'yes' : 'no');

function pins(part: Part): string {
  const io3 = bitMask(part, 'HOLD/RST')
    ? `${part.pins.hold ? 'HOLD# or ' : ''}RESET# on IO3`
    : part.pins.io3Reset
      ? 'RESET# on IO3'
      : part.pins.hold && 'HOLD#';
  return [part.pins.wp && 'WP#', io3, part.pins.reset && 'RESET#'].filter(Boolean).join(', ') || 'none';
}

const SUMMARY: Record<string, (part: Part) => string> = {
  size: (part) => `${formatSize(part.sizeBytes)}${part.kind === 'ram' ? ' RAM' : ''}`,
  supply: ({ vcc }) => `${vcc.min} to ${vcc.max} V`,
  'JEDEC ID': ({ jedecId }) => jedecId.map((byte) => hexDigits(byte)).join(' '),
  'top clock': ({ clocks }) => `${Math.max(...clocks.map(({ mhz }) => mhz))} MHz`,
  grades: ({ temps }) => `${temps.join(', ')} °C`,
  QE: (part) => {
    const kind = fieldIn(part, 'QE')?.[1].kind;
    return kind === undefined ? 'none' : kind === 'fixed' ? 'always 1' : 'writable';
  },
  'extra pins': pins,
};

export function overview(parts: readonly Part[]): Table {
  const rows = byMaker(parts).flatMap(([maker, own]) =>
    own.map((part) => [part.name, maker, ...Object.values(SUMMARY).map((text) => text(part))]),
  );
  return { title: 'Parts', header: ['part', 'maker', ...Object.keys(SUMMARY)], rows };
}

export function overviewOf(part: Part): Table {
  const { security, features, locks, pageCrossing } = part;
  const registers = securityRegistersOf(part)
    .map(({ fromAddress }) => hex(fromAddress, 6))
    .join(', ');
  const rows = [
    ...Object.entries(part.inherited ?? {}).map(([name, fields]) => [`from ${name}`, inheritedText(fields)]),
    ...Object.entries(SUMMARY).map(([name, text]) => [name, text(part)]),
    [
      'device ID',
      commandFor(part, 'release')?.maxBytes || commandFor(part, 'read-device-id') ? hex(part.deviceId) : 'none',
    ],
    ['extended ID', part.extendedId?.map((byte) => hexDigits(byte)).join(' ')],
    ['page', `${part.pageBytes} bytes`],
    ['blocks', part.blocks?.map(({ count, bytes }) => `${count} of ${formatSize(bytes)}`).join(', ')],
    ['page crossings', pageCrossing && `${pageCrossing.most} in a frame, at up to ${pageCrossing.mhz} MHz`],
    ['loads', `${part.loads.join(', ')} pF`],
    ['start states', startStatesOf(part).join(', ')],
    [
      'security registers',
      registers ? `${security.bytes} bytes at ${registers}; pages of ${security.pageBytes}` : 'none',
    ],
    ['SFDP', commandFor(part, 'read-sfdp') && sfdpOrigin(part)],
    [
      'program in an erase suspend',
      commandFor(part, 'suspend') &&
        yesNo(features.programInEraseSuspend) +
          (features.readOnlySuspends
            ? `, but for ${features.readOnlySuspends.map((symbol) => symbolName(part, symbol)).join(', ')}`
            : ''),
    ],
    ['erase in a program suspend', features.eraseInProgramSuspend && 'yes'],
    ['suspend inside a suspend', features.nestedSuspend && 'once'],
    ['66h 99h in deep power-down', commandFor(part, 'power-down') && yesNo(features.resetInPowerDown)],
    ['a reset ends lock-down', bitMask(part, 'SRP1') | bitMask(part, 'lock-down') && yesNo(features.resetEndsLockDown)],
    [
      'chip erase with CMP=1',
      bitMask(part, 'CMP') &&
        (features.chipEraseWithCmp
          ? `with ${part.protection.blocks.length > 8 || features.chipEraseWithAnyBp ? 'nothing protected' : 'BP2-0=111'}`
          : 'no'),
    ],
    [
      'locks',
      locks &&
        `for each ${formatSize(locks.blockBytes)}${locks.edgeBytes ? `, and each ${formatSize(locks.edgeBytes)} of the first and last` : ''}; ${locks.lockedAtReset ? 'set' : 'clear'} after a reset`,
    ],
    ...otherFeatures(part),
    ['not modelled', notModelledIn(part).join(', ')],
  ];
  return { title: 'Overview', header: ['', ''], rows: rows.filter((row): row is string[] => Boolean(row[1])) };
}

/** The fields that were taken from another part. The tables below mark each command and each AC parameter. */
function inheritedText(fields: readonly string[]): string {
  return [...new Set(fields.map((field) => field.split('.')[0]))].join(', ');
}

/** The features that only some parts have. */
function otherFeatures({ features, pins: { pullUps } }: Part): (string | false | undefined)[][] {
  const { suspendSpoilsBytes, programUnitBytes, wpTiming } = features;
  const wp = {
    'when-locking': 'only while it can lock the status',
    'through-write': 'to the end of a status write that it can lock',
  };
  return [
    ['unreadable in a suspend', suspendSpoilsBytes ? `${formatSize(suspendSpoilsBytes)} around the page` : undefined],
    ['the suspend bit rises', features.suspendBitsLag && 'only as WIP falls'],
    ['WEL falls', features.welLastsOperation && 'just as an operation ends or is suspended'],
    ['a refused write', features.refusalClearsWel && 'clears WEL'],
    ['a resume', features.resumeSetsWel && 'sets WEL'],
    ['within tVSL', features.pollAtPowerUp && 'status reads work'],
    ['WP# and HOLD#', pullUps && 'are pulled up in the chip'],
    ['after power-up', features.resetAfterPowerUp && 'it needs a reset'],
    ['WP# is timed', wpTiming && wp[wpTiming]],
    ['tBP1 and tBP2 are for', programUnitBytes ? `${programUnitBytes} bytes` : undefined],
  ];
}

function sfdpOrigin(part: Part): string {
  if (!part.sfdp) return 'synthesised from these tables';
  const origin = originOf(part, 'sfdp');
  if (origin) return `that of ${origin}`;
  return hasPublishedSfdp(part) ? 'as published' : 'as real chips of its family give it';
}
