/** What commands mean to a NOR flash or a RAM, as the decoder asks for it. */
import type { IgnoredCommand } from '../events.js';
import type { FourStateByte } from '../four-state.js';
import type { Frame } from '../frame.js';
import { BUS_LANES, type Command } from '../parts/command.js';
import type { Semantics } from '../serial/semantics.js';
import type { FlashState } from '../state/flash-state.js';
import { ReadPointer } from '../state/read-pointer.js';
import { admit, admitSelect } from './admission.js';
import { execute, remember } from './execution.js';
import { checkLength, ignoredSoFar, noteOddFields } from './frame-checks.js';
import { wakeByPulse } from './power.js';
import { pageBytesOf } from './targets.js';

const isBareFF = ({ executed, allOnes, clocks, bus }: Frame): boolean =>
  executed && allOnes && clocks === 8 / BUS_LANES[bus];

export class Actions implements Semantics {
  readonly pointer: ReadPointer;
  /** The page buffer of a program. */
  private readonly latch: Uint8Array;

  constructor(private readonly state: FlashState) {
    this.pointer = new ReadPointer(state);
    this.latch = new Uint8Array(Math.max(state.part.pageBytes, state.part.security.pageBytes));
  }

  select(frame: Frame): IgnoredCommand | undefined {
    return admitSelect(this.state, frame);
  }

  admit(frame: Frame, settle: (command: Command) => void): IgnoredCommand | undefined {
    return admit(this.state, frame, settle);
  }

  take(command: Command, index: number, byte: FourStateByte): void {
    const { state } = this;
    if (command.traits.kind === 'write') state.array.set(this.pointer.addressAt(index), byte);
    else this.latch[index % pageBytesOf(state, command)] = byte;
  }

  execute(frame: Frame, command: Command, timePs: number, wpLow: boolean): IgnoredCommand | undefined {
    const { state, latch } = this;
    const wrongLength = checkLength(frame, command);
    if (wrongLength && command.needsWel && state.part.features.refusalClearsWel === 'wrong-length-too')
      state.registers.setField('WEL', 0, frame);
    const whyIgnored = wrongLength ?? execute({ state, frame, command, timePs, latch, wpLow });
    state.refresh(timePs);
    return whyIgnored;
  }

  ignoredSoFar(frame: Frame, command: Command): IgnoredCommand | undefined {
    return ignoredSoFar(this.state, frame, command);
  }

  remark(frame: Frame): void {
    noteOddFields(this.state, frame);
  }

  end(frame: Frame): void {
    const { state } = this;
    if (frame.opcode !== undefined) remember(state, frame);
    if (state.poweredDown) wakeByPulse(state, frame);
    if (state.continuous?.exitsOnFF && isBareFF(frame)) {
      state.setContinuous(undefined, frame);
      state.refresh(frame.endPs ?? frame.startPs);
    }
  }
}
