/** Compares what a controller returned on its bus with what the flash holds, and says why they differ. */
import type { FlashHarness } from '../../harness/harness.js';
import type { Frame } from '../../model/frame.js';
import { UserError } from '../../support/errors.js';
import { hex, plural } from '../../support/units.js';
import { bytesOf, describeDifference } from '../difference.js';
import { delay, type Context } from '../waiting.js';
import type { WatchedFlash } from '../watched-flash.js';
import type { MismatchCause, ReadFrame } from './causes.js';
import { diagnose, type Diagnosis } from './diagnose.js';

export interface Scoreboard {
  /** Calls `read`, and compares the bytes that it gives. X and Z on the way are diagnosed too, and always fail. */
  read(
    address: number,
    length: number,
    read: (address: number, length: number) => Promise<ArrayLike<number>>,
  ): Promise<Uint8Array>;
  /** Compares bytes that were read since the scoreboard was made or last used. */
  check(address: number, returned: ArrayLike<number>): Promise<void>;
}

export class MismatchError extends Error {
  override readonly name = 'MismatchError';

  constructor(
    message: string,
    /** Each fault, or set of faults, that fits all the data. With more than one, the data cannot tell them apart. */
    readonly candidates: Diagnosis['candidates'],
  ) {
    super(message);
  }
}

/** A prefetch is given this long to come to rest, so that the length of its frame means something. */
const [REST_STEP_PS, MOST_REST_STEPS] = [2e6, 100];
const MOST_LISTED = 6;

export class FlashScoreboard implements Scoreboard {
  private firstOwnFrame: number;

  constructor(
    private readonly context: Context,
    private readonly watched: WatchedFlash,
  ) {
    this.firstOwnFrame = this.nextFrame;
  }

  async read(...[address, length, read]: Parameters<Scoreboard['read']>): Promise<Uint8Array> {
    const { context } = this;
    const firstOwnFrame = this.nextFrame;
    const unknowns: Error[] = [];
    context.excusing.push(unknowns);
    const returned = await Promise.resolve()
      .then(() => read(address, length))
      .finally(() => context.excusing.splice(context.excusing.indexOf(unknowns), 1));
    if (returned?.length !== length) {
      throw new UserError(
        `the read at ${hex(address, 6)} was to give ${plural(length, 'byte')}, and gave ${returned?.length ?? 'no list'}`,
      );
    }
    await this.compare(address, returned, firstOwnFrame, unknowns.at(0));
    if (unknowns.length > 0) throw unknowns[0];
    return Uint8Array.from(returned);
  }

  check(address: number, returned: ArrayLike<number>): Promise<void> {
    return this.compare(address, returned, this.firstOwnFrame);
  }

  /** The frame that is open, or else the one to come. */
  private get nextFrame(): number {
    return this.watched.harness.frames + 1;
  }

  private async compare(
    address: number,
    given: ArrayLike<number>,
    firstOwnFrame: number,
    unknown?: Error,
  ): Promise<void> {
    const { harness } = this.watched;
    const returned = bytesOf(given, 'the scoreboard');
    const expected = harness.flash.read(address, returned.length);
    const difference = describeDifference(address, ['flash', expected], ['returned', returned]);
    this.firstOwnFrame = this.nextFrame;
    if (difference === undefined) return;

    await this.comeToRest();
    const byteAt = (at: number): number => expected[at - address] ?? harness.flash.read(at, 1)[0];
    const { sizeBytes } = harness.flash.part;
    const diagnosis = diagnose({ address, returned, sizeBytes, byteAt, frames: readFrames(harness), firstOwnFrame });
    const lines = [
      `the read of ${plural(returned.length, 'byte')} at ${hex(address, 6)} is wrong: ${conclusion(diagnosis)}`,
      difference,
      ...(unknown ? [`X and Z are shown as 0: ${unknown.message}`] : []),
    ];
    throw new MismatchError(this.watched.explain(lines.join('\n')), diagnosis.candidates);
  }

  private async comeToRest(): Promise<void> {
    const { flash } = this.watched.harness;
    for (
      let steps = 0, clocks = -1;
      flash.port.selected && flash.decoder.clocks !== clocks && steps < MOST_REST_STEPS;
      steps++
    ) {
      clocks = flash.decoder.clocks;
      await delay(this.context, REST_STEP_PS);
    }
  }
}

function conclusion({ candidates, thin }: Diagnosis): string {
  const wordings = candidates.map((faults: readonly MismatchCause[]) =>
    faults.map(({ message }) => message).join('; and '),
  );
  if (wordings.length === 1) return wordings[0];
  if (thin) return 'too few or too uniform bytes to say why; read 8 or more that all differ';
  if (wordings.length === 0) return 'no wrong dummy count, lane order, byte order or address explains it';
  const more = wordings.length > MOST_LISTED ? [`and ${wordings.length - MOST_LISTED} more`] : [];
  const listed = [...wordings.slice(0, MOST_LISTED), ...more].map((wording) => `  - ${wording}`);
  return ['this read cannot tell these causes apart:', ...listed].join('\n');
}

function readFrames(harness: FlashHarness): ReadFrame[] {
  const { flash } = harness;
  const open: Frame[] = flash.decoder.frame
    ? [{ ...flash.decoder.frame, clocks: flash.decoder.clocks, heldClocks: 0 }]
    : [];
  return [...harness.recentFrames(), ...open].flatMap((frame) => {
    const { index, command, address, addressBytes, dummyClock, dataClock } = frame;
    if (command?.action !== 'read' || address === undefined || frame.ignored !== undefined) return [];
    return {
      index,
      command: `${hex(command.opcode)} on ${flash.part.name}`,
      address: (address + (command.addressBase ?? 0)) % flash.part.sizeBytes,
      addressBytes,
      addressLanes: command.addressLanes,
      dataLanes: command.dataLanes,
      dtr: command.dtr,
      hasMode: command.modeBits === true,
      dummyClocks: dataClock - dummyClock,
      dataClocks: frame.clocks - frame.heldClocks - dataClock,
      sent: frame.data,
    };
  });
}
