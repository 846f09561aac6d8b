/** `no-answer`, `write-refused` and `read-latency`: what a recorded flash did, and how to find out why. */
import { startStatesOf } from '../../model/config.js';
import type { Operation, RefusalSign } from '../../model/events.js';
import { bitMask, bitName, commandFor, ERROR_ROLES, type Part } from '../../model/parts/part.js';
import { protectedRange } from '../../model/parts/protection.js';
import { IO } from '../../model/pins.js';
import { listed } from '../../support/lists.js';
import { formatTime, hex, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { EventOf } from './hazards.js';
import { address, commandText, frameText, howToSwitch, lanePins, opcodeText, span } from './phrases.js';

/** The states in which this part ignores a read, each with a way to test for it. */
export function silenceReasons(part: Part): string[] {
  const starts = startStatesOf(part);
  const reasons = [
    starts.includes('powered-down') &&
      `in deep power-down, it answers once it has had ${opcodeText(part, 'release')} and tRES1 has passed`,
    starts.some((state) => state.startsWith('xip')) &&
      'left in continuous read, it answers after a frame of 16 clocks with all lanes high',
    starts.includes('qpi') && `left in QPI, it answers after ${howToSwitch(part, 'qpi', 'spi')}`,
    'busy with a program or an erase, it answers status reads and nothing else',
    'if none of that helps, look at its supply, at HOLD# and RESET#, at the wiring, and at which signal was taken for IO1',
  ];
  return reasons.filter((reason) => reason !== false);
}

/** `answered`: whether the flash answered any read, and `later` if it did so when the host asked again. */
export function wordSilence(
  { frame, level }: EventOf<'no-answer'>,
  part: Part,
  answered: 'never' | 'partly' | 'later',
): Wording {
  const message = `the flash did not answer ${commandText(frame)}: IO1 stayed ${level ? 'high' : 'low'}, as when nothing drives it`;
  if (answered === 'later')
    return { message, notes: ['it answered later'], help: 'nothing needs to change, if the host allows for that' };
  return { message, notes: [answered === 'never' && 'it answered no read of the whole run', ...silenceReasons(part)] };
}

/** Why a chip may refuse a write that looks right at its pins, each with the read that would confirm it. */
export function refusalReasons({ space, cause }: Operation, part: Part): string[] {
  const array = space === 'array';
  const readLock = commandFor(part, 'read-lock');
  const addressBytes = typeof cause === 'object' && cause.command?.address !== 4 ? cause.addressBytes : 0;
  const reasons = [
    array && 'the BP bits may protect that range: read the status registers before the write',
    array && readLock && `the block may be locked: read its lock with ${hex(readLock.opcode)}`,
    space === 'security' && 'the register may be locked for good: read its lock bit',
    space === 'status' && 'the status register may be locked: read its protect bits, and look at WP#',
    addressBytes > 0 &&
      bitMask(part, 'EN4B') !== 0 &&
      `the chip may be in ${7 - addressBytes}-byte mode, where this frame has the wrong length: read ${bitName(part, 'EN4B')}`,
    `it may have missed the ${opcodeText(part, 'write-enable')}, or counted a glitch as a clock: read WEL just before the write, and look at SCLK and the supply`,
  ];
  return reasons.filter((reason) => typeof reason === 'string');
}

export function wordRefusal({ frame, write, operation, signs, status }: EventOf<'write-refused'>, part: Part): Wording {
  const flags = ERROR_ROLES.filter((role) => status & bitMask(part, role)).map((role) => `${bitName(part, role)}=1`);
  const typical = operation.kind === 'erase' ? `, against a typical ${formatTime(operation.typPs)}` : '';
  const evidence: Record<RefusalSign, string> = {
    'error-flag': `it shows ${listed(flags)}`,
    protected: `its status bits protect ${span(protectedRange(part, status))}`,
    'wel-kept': 'it is not busy and still has WEL=1',
    'bits-kept': 'it is not busy and its bits are not as written',
    'too-soon': `it is idle after ${formatTime(frame.startPs - operation.startPs)}${typical}`,
  };
  const what = `${commandText(write)}${write.address === undefined ? '' : ` at ${address(write.address)}`}`;
  const verb =
    signs[0] === 'too-soon' ? 'seems to have refused' : signs.join() === 'error-flag' ? 'refused or failed' : 'refused';
  const known = signs.includes('protected');
  return {
    message: `the flash in the trace ${verb} ${what}: ${evidence[signs[0]]}`,
    notes: [
      `that is in ${frameText(frame)}${signs
        .slice(1)
        .map((sign) => `; ${evidence[sign]}`)
        .join('')}`,
      ...(known ? [] : refusalReasons(operation, part)),
    ],
    help: known ? 'clear the BP bits before the write, or write elsewhere' : undefined,
  };
}

/** `reads`: how many reads together suggest it, where no one of them proves it. */
export function wordLatency({ frame, clocks, byZ }: EventOf<'answer-start'>, part: Part, reads?: number): Wording {
  const late = clocks > 0;
  const by = plural(Math.abs(clocks), 'clock');
  const dummy = frame.dataClock - frame.dummyClock;
  const afterMode = frame.command?.modeBits ? ' after the mode bits' : '';
  const all = reads === undefined || reads === 1 ? '' : `in all ${reads} reads `;
  const seen = late
    ? `${all}the lanes ${byZ ? 'were Z' : 'kept their resting level'} for the first ${by} of the data`
    : `${all}the lanes ${byZ ? 'left Z' : 'carried changing levels'} up to ${by} before the data was due`;
  const otherwise = late
    ? 'the flash may also hold such bytes at just those addresses; --image would settle it'
    : 'the host may also have driven them; a dump of its output enables, or --image, would settle it';
  const addressByte =
    frame.addressBytes === 3 && clocks === 8 / (frame.command?.addressLanes ?? 1) && bitMask(part, 'EN4B');
  return {
    message: `the flash in the trace ${reads ? 'seems to answer' : 'answers'} ${commandText(frame)} ${by} ${late ? 'later' : 'earlier'} than ${part.name} does`,
    notes: [
      seen,
      reads !== undefined && otherwise,
      dummy > 0 && `it takes ${plural(dummy + clocks, 'dummy clock')}${afterMode}, where ${part.name} takes ${dummy}`,
      Boolean(addressByte) &&
        'that is as long as a fourth address byte: if the flash is in 4-byte mode, say --start 4byte',
    ],
    help:
      `a host that works with this flash reads shifted data from ${part.name}` +
      (dummy > 0 ? `: set the controller for ${plural(dummy, 'dummy clock')}${afterMode}` : ''),
    pins: lanePins(frame.command?.dataLanes === 4 ? IO : 3),
  };
}
