/** The messages of the data check's findings. */
import { unknownOfByte, valueOfByte, type FourStateByte } from '../../model/four-state.js';
import { listed } from '../../support/lists.js';
import { formatSize, formatTime, hex, hexDigits, plural } from '../../support/units.js';
import type { Wording } from '../log.js';
import type { DataSummary } from '../result.js';
import { address as addressText, frameText, lanePins } from '../wording/phrases.js';
import type { BusPort } from './bus-sink.js';
import type { MismatchCause } from './causes.js';
import type { Diagnosis } from './diagnose.js';
import { reaches } from './fetches.js';
import { fetchOf, type Sample } from './sample.js';
import type { Write } from './writes.js';

const MOST_SHOWN = 16;

/** "12 3X 56". A digit with an X or a Z in it is shown as X. */
export function bytesText(bytes: readonly FourStateByte[]): string {
  const digit = (byte: FourStateByte, shift: number): string =>
    (unknownOfByte(byte) >> shift) & 0xf ? 'X' : hexDigits((valueOfByte(byte) >> shift) & 0xf, 1);
  const shown = bytes.slice(0, MOST_SHOWN).map((byte) => digit(byte, 4) + digit(byte, 0));
  return [...shown, ...(bytes.length > MOST_SHOWN ? ['…'] : [])].join(' ');
}

const baseFlag = (base: number): string =>
  base < 0 ? `--bus-base=-0x${hexDigits(-base)}` : `--bus-base 0x${hexDigits(base, 1)}`;

export const writeText = ({ frame, aborted }: Write): string =>
  `${frameText(frame)} at ${formatTime(frame.startPs)}${aborted ? ', which was cut short' : ''}`;

export function oldData(write: Write | undefined): MismatchCause {
  const change = write ? writeText(write) : 'they were last written';
  return { kind: 'old-data', message: `this is old data: the controller fetched these bytes before ${change}` };
}

/** The flag that would make the reads right, if the controller is meant to work as the cause says. */
function flagThatFits({ candidates }: Diagnosis, port: BusPort | undefined, base: number | undefined): string | false {
  if (!port || candidates.length !== 1) return false;
  const [faults] = candidates;
  if (
    faults.some(({ kind, message }) => kind === 'byte-order' && message.includes(`each ${8 * port.wordBytes}-bit word`))
  )
    return `if the port is meant to have that byte order, give --bus-order ${port.order === 'big' ? 'little' : 'big'}`;
  const moved = faults[0].kind === 'wrong-address' && base !== undefined && base !== port.base;
  return moved && `if the controller is meant to map its addresses so, give ${baseFlag(base)}`;
}

export interface Setting {
  readonly live: boolean;
  /** The part is a RAM, and the address was written on the bus. */
  readonly written: boolean;
  readonly port?: BusPort;
  /** The base under which the wrong reads would have been right. */
  readonly base?: number;
}

export function wordWrongData(sample: Sample, diagnosis: Diagnosis, { live, written, port, base }: Setting): Wording {
  const { address, bytes, byteAt } = sample;
  const expected = bytes.map((_, index) => byteAt(address + index));
  const fetch = fetchOf(sample);
  const fetched = fetch && reaches(fetch, address);
  const old = diagnosis.candidates.at(0)?.[0].kind === 'old-data';
  const source = written ? 'the bus had written' : `the flash ${live || old || !fetched ? 'holds' : 'sent'}`;
  const truth = expected.every(unknownOfByte)
    ? 'the flash was never asked for that address'
    : `${source} ${bytesText(expected)}`;
  const onBus = port?.base ? ` (${hex(address + port.base, 8)} on the bus)` : '';
  const [cause, ...alternatives] = diagnosis.lines;
  return {
    message: `the controller returned ${old ? 'old data, ' : ''}${bytesText(bytes)}${old ? ',' : ''} for ${addressText(address)}${onBus}, but ${truth}`,
    notes: [
      fetch
        ? `${fetched ? 'fetched in' : 'to fetch it, the controller sent'} ${frameText(fetch.frame)}`
        : 'no recent frame fetched it',
      `cause: ${cause}`,
      ...alternatives,
      flagThatFits(diagnosis, port, base),
    ],
    help: old ? "flush the controller's cache and prefetch buffer after each program or erase" : undefined,
    pins: lanePins(fetch ? Math.max(3, (1 << fetch.command.dataLanes) - 1) : 3),
  };
}

/** `count` is how many reads waited at the end, and 0 for one that was given up. */
export function wordUnanswered(
  address: number,
  waitedPs: number,
  slowestPs: number | undefined,
  count: number,
): Wording {
  return {
    message: `the read of ${hex(address, 8)} was never answered: it had waited ${formatTime(waitedPs)} when ${count > 0 ? 'the run ended' : 'it was given up'}`,
    notes: [
      slowestPs === undefined
        ? 'no read of the flash was answered in this run'
        : `the slowest read that was answered took ${formatTime(slowestPs)}`,
      count > 1 && `${plural(count - 1, 'more read')} waited behind it`,
    ],
  };
}

export const wordUnrequested = (shared: boolean): Wording => ({
  message: 'the controller gave an answer that no request had asked for',
  notes: [
    'a manager takes such an answer for that of its next request',
    shared && 'it is harmless if it answers the strobe of another port, in the same Wishbone cycle',
  ],
  help: 'give one answer for each request that was accepted, and for each beat of a burst',
});

/** Why a port that was watched gave nothing to compare. `fitting` is the base that the traffic suggests. */
export function nothingCompared(
  { description, base }: BusPort,
  { reads, outside, errors, writes }: Required<Pick<DataSummary, 'reads' | 'outside' | 'errors' | 'writes'>>,
  sizeBytes: number,
  fitting: number | undefined,
): string {
  const window = `the flash's window, ${formatSize(sizeBytes)} from ${base < 0 ? '-' : ''}${hex(Math.abs(base), 8)}`;
  const seen = [
    outside > 0 && `${plural(outside, 'read')} outside ${window}`,
    reads > 0 && `${plural(reads, 'read')} of bytes whose value the pins did not show`,
    errors > 0 && `${plural(errors, 'read')} that ended in an error`,
    writes > 0 && plural(writes, 'write'),
  ].filter((text) => text !== false);
  const remedy =
    fitting !== undefined && fitting !== base
      ? `${baseFlag(fitting)} fits the addresses on the pins`
      : reads > 0
        ? 'dump from the start, with all lanes, or give --image'
        : 'see that it is the port on which the CPU reads the flash; for a controller with only registers, use expect_read';
  return `--bus compared nothing: ${description} had ${listed(seen) || 'no read'}; ${remedy}`;
}
