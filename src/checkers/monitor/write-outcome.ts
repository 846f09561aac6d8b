/** Whether a recorded flash carried out the last program, erase or status write, as far as its status reads show. */
import type { Operation, RefusalSign } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import { WEL, WIP } from '../../model/parts/part.js';
import { overlap, protectedRange, protectionMask } from '../../model/parts/protection.js';
import type { FlashState } from '../../model/state/flash-state.js';
import type { ActiveOperation } from '../../model/state/operations.js';
import type { RegisterWord } from '../../model/state/register-word.js';

/** No chip ends a program or an erase in less than this share of its typical time, unless it skips a blank sector. */
const LEAST_SHARE = 1 / 20;
/** Reading a sector to find it blank takes longer than this. */
const BLANK_CHECK_PS = 50e6;

/** One byte of a register as the trace showed it, in its place in its word. */
export interface StatusRead {
  readonly word: RegisterWord;
  readonly seen: number;
  readonly shown: number;
  /** The bits of the model's status that no read has confirmed, apart from those shown. */
  readonly assumed: number;
  readonly timePs: number;
}

export class WriteOutcome {
  /** The last write, until it is found to have been refused. */
  private write: ActiveOperation | undefined;
  private typicalPs = 0;
  /** No status read has shown WIP since it began. */
  private unpolled = false;
  private wasBusy = false;

  /** `measured`: the flash is a real chip. A simulator's model may well finish a write at once. */
  constructor(
    private readonly state: FlashState,
    private readonly measured: boolean,
  ) {}

  /** The last write, if the flash was never seen busy with it. */
  get unconfirmed(): Operation | undefined {
    return this.wasBusy ? undefined : this.write?.operation;
  }

  begin(write: ActiveOperation): void {
    const { cause, kind, typPs } = write.operation;
    this.write = typeof cause === 'object' ? write : undefined;
    this.unpolled = true;
    this.wasBusy = false;
    const clearsBits = typeof cause === 'object' && cause.data.some((byte) => byte !== 0xff);
    const programPs = clearsBits ? (this.state.limits.tBP1?.typ ?? typPs / this.state.part.pageBytes) : 0;
    this.typicalPs = kind === 'erase' ? typPs : kind === 'program' ? programPs : 0;
  }

  /** After any command but a status read, the next poll no longer shows the outcome of the write alone. */
  follow(frame: Frame): void {
    if (frame === this.write?.operation.cause || frame.command?.direction === 'out') return;
    this.unpolled = false;
    if (frame.ignored && frame.opcode !== undefined) this.forget();
  }

  /** Call when the flash may have had another write since. */
  forget(): void {
    this.write = undefined;
  }

  /** Call before the model takes in the read. */
  refusal(read: StatusRead): { readonly write: ActiveOperation; readonly signs: RefusalSign[] } | undefined {
    const { write, unpolled } = this;
    if (!write) return undefined;
    const { status, operations } = this.state;
    const { word, seen, shown } = read;
    const flags = word.mask(`${write.operation.kind}-error`) | word.mask('protection-error');
    const signs: RefusalSign[] = seen & shown & flags & ~word.value ? ['error-flag'] : [];
    if (word === status && shown & WIP) {
      this.unpolled = false;
      this.wasBusy ||= (seen & WIP) !== 0;
      if (unpolled && !this.wasBusy && operations.unconfirmed === write) signs.push(...this.signsWhenIdle(write, read));
    }
    if (signs.length === 0) return undefined;
    // An early end alone proves nothing, so keep watching the error flags.
    if (signs.some((sign) => sign !== 'too-soon')) this.write = undefined;
    return { write, signs };
  }

  /** The first poll after the write has found the flash idle. */
  private signsWhenIdle(
    { operation, effect }: ActiveOperation,
    { seen, shown, assumed, timePs }: StatusRead,
  ): RefusalSign[] {
    const { part, status } = this.state;
    const tooSoon =
      this.measured && timePs - operation.startPs < Math.min(this.typicalPs * LEAST_SHARE, BLANK_CHECK_PS);
    const held = (status.value & ~shown) | (seen & shown);
    const covered =
      operation.space === 'array' &&
      !(held & status.mask('block-locks')) &&
      overlap(protectedRange(part, held), operation);
    const signs = {
      protected: covered && (tooSoon || !(assumed & protectionMask(part))),
      'wel-kept': (seen & shown & WEL) !== 0,
      'bits-kept': effect.changes?.some(({ word, mask, bits }) => word === status && (seen ^ bits) & mask & shown),
      'too-soon': tooSoon,
    };
    return (['protected', 'wel-kept', 'bits-kept', 'too-soon'] as const).filter((sign) => signs[sign]);
  }
}
