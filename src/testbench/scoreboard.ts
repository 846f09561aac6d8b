/** Gives a test's reads to the data check, and throws where they are wrong. */
import type { Diagnosis } from '../checkers/data/diagnose.js';
import { UserError } from '../support/errors.js';
import { hex, plural } from '../support/units.js';
import { bytesOf, describeDifference } from './difference.js';
import { delay, type Context } from './waiting.js';
import type { WatchedFlash } from './watched-flash.js';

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

/** How long a prefetch is given to finish, so that the length of its frame is meaningful. */
const [REST_STEP_PS, MOST_REST_STEPS] = [2e6, 100];

export class FlashScoreboard implements Scoreboard {
  private sincePs: number;

  constructor(
    private readonly context: Context,
    private readonly watched: WatchedFlash,
  ) {
    this.sincePs = this.nextFramePs;
  }

  async read(...[address, length, read]: Parameters<Scoreboard['read']>): Promise<Uint8Array> {
    const { context } = this;
    const sincePs = this.nextFramePs;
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
    await this.compare(address, returned, sincePs, unknowns.at(0));
    if (unknowns.length > 0) throw unknowns[0];
    return Uint8Array.from(returned);
  }

  check(address: number, returned: ArrayLike<number>): Promise<void> {
    return this.compare(address, returned, this.sincePs);
  }

  /** The start of the frame that is open, or else now. */
  private get nextFramePs(): number {
    const { decoder, nowPs } = this.watched.harness.flash;
    return decoder.frame?.startPs ?? nowPs;
  }

  /** A test may catch the error and go on, so a wrong read here is no finding. */
  private async compare(address: number, given: ArrayLike<number>, sincePs: number, unknown?: Error): Promise<void> {
    const { flash, data } = this.watched.harness;
    const { judge } = data;
    const bytes = bytesOf(given, 'the scoreboard');
    const expected = flash.read(address, bytes.length);
    const read = { address, bytes, sincePs, answerPs: flash.nowPs };
    const judgement = judge.compare(read);
    this.sincePs = this.nextFramePs;
    if (judgement !== 'wrong' && judgement !== 'old') return;

    await this.comeToRest();
    const sample = judge.sample(read);
    const { candidates, lines } = judgement === 'old' ? judge.oldDiagnosis(sample) : judge.diagnosis([sample]);
    const complaint = [
      `the read of ${plural(bytes.length, 'byte')} at ${hex(address, 6)} is wrong: ${lines.join('\n')}`,
      describeDifference(address, ['flash', expected], ['returned', bytes]),
      ...(unknown ? [`X and Z are shown as 0: ${unknown.message}`] : []),
    ];
    throw new MismatchError(this.watched.explain(complaint.join('\n')), candidates);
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
