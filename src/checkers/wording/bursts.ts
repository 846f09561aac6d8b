/** The messages for what goes wrong with the data of a RAM. */
import type { Part } from '../../model/parts/part.js';
import { formatFrequency, formatSize, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { EventOf } from './hazards.js';
import { address, commandText, opcodeText } from './phrases.js';

export function wordPageCrossing(
  { frame, crossings }: EventOf<'page-crossing'>,
  part: Part,
  periodPs: number,
): Wording {
  const { most = 0, mhz = 0 } = part.pageCrossing ?? {};
  const page = formatSize(part.pageBytes);
  const what = `${commandText(frame)} of ${plural(frame.byteCount, 'byte')} at ${address(frame.address ?? 0)}`;
  const tooMany = crossings > most;
  return {
    message: tooMany
      ? `${what} crossed ${crossings} page boundaries; ${part.name} allows ${most}`
      : `${what} crossed a page boundary at ${formatFrequency(1e12 / periodPs)}; ${part.name} allows that up to ${mhz} MHz`,
    help: `end the frame at each ${page} boundary${tooMany ? '' : `, or slow SCLK to ${mhz} MHz`}`,
    section: part.sections.array,
  };
}

export function wordPartialByte({ frame, clocks }: EventOf<'partial-byte'>): Wording {
  return {
    message: `${commandText(frame)} ended ${plural(clocks, 'clock')} into a byte, which was not written`,
    notes: [`it wrote the ${plural(frame.byteCount, 'byte')} before that`],
  };
}

export function wordMissingReset({ frame }: EventOf<'missing-reset'>, part: Part): Wording {
  return {
    message: `${commandText(frame)} came after power-up with no reset; ${part.name} needs one to finish its initialisation`,
    help: `send ${opcodeText(part, 'reset-enable')} and ${opcodeText(part, 'reset')} first`,
    section: part.sections.powerOn,
  };
}
