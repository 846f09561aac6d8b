/**
 * `unused-lanes` and `cut-by-reset`: traffic that the flash does not read, which shows that the host meant something
 * else.
 */
import type { Frame, Phase } from '../../model/frame.js';
import { byteClocksOf } from '../../model/parts/command.js';
import { HOLD_N, hostLanesOf, IO, levelBits, unknownOf, WP_N, type Pins } from '../../model/pins.js';
import { hex, plural } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import type { Occurrence, Wording } from '../log.js';
import { commandText, inFrame, lanePins, lanesText } from '../wording/phrases.js';

const IO1 = 2;

/** One lane that moves fewer times than this may be a pin that is released, or picks up noise. */
const DATA_MOVES = 4;

/** A host that is reset together with the flash stops within so many clocks. */
const STOPPING_CLOCKS = 16;

export class WastedTraffic {
  /** The pins at the last rising edge that the flash sampled, if this frame has had one. */
  private last: Pins | undefined;
  /** The lanes that toggled during the opcode. Some hosts toggle unused lanes all the time. */
  private restless = 0;
  /** The lanes that took a new level while the flash was not reading them, at how many edges, and first in which phase. */
  private moved = 0;
  private moves = 0;
  private phase: Phase = 'idle';
  private width = 0;
  /** The host began to drive IO1, which in a one-lane phase is the flash's output. */
  private tookIo1 = false;
  private reset: { readonly clock: number; readonly timePs: number; readonly byIo3: boolean } | undefined;

  constructor(private readonly context: CheckContext) {}

  begin(): void {
    this.last = this.reset = undefined;
    this.restless = this.moved = this.moves = 0;
    this.tookIo1 = false;
  }

  /** A rising edge at which the flash read the lanes in `sampled`. */
  sample(pins: Pins, sampled: number, phase: Phase): void {
    const { last = pins } = this;
    this.last = pins;
    const changed = (pins ^ last) & levelBits(IO & ~sampled);
    if (changed === 0) return;
    const { flash, visibility } = this.context;
    const driven = visibility.hostDrive ? hostLanesOf(pins) : ~unknownOf(pins);
    const lanes = (changed | unknownOf(changed)) & IO & driven & ~(flash.port.holdLive ? HOLD_N : 0);
    if (phase === 'opcode') this.restless |= lanes;
    if ((phase !== 'address' && phase !== 'data-in') || sampled > 3 || (lanes & ~this.restless) === 0) return;
    if (this.moves++ === 0) [this.phase, this.width] = [phase, sampled === 1 ? 1 : 2];
    this.moved |= lanes & ~this.restless;
    this.tookIo1 ||= (unknownOf(last) & lanes & IO1) !== 0 && phase === 'address';
  }

  /** During a hold, IO0 and IO1 may serve another chip, but WP# should not move. If it does, IO2 and IO3 are data. */
  heldClock(pins: Pins): void {
    const { listening, phase } = this.context.flash.decoder;
    if (listening && this.last !== undefined && (pins ^ this.last) & levelBits(WP_N))
      this.sample(pins, listening, phase);
  }

  /** RESET#, or IO3 in that role, has fallen inside a frame. */
  resetFell(timePs: number): void {
    const { decoder, state } = this.context.flash;
    this.reset ??= { clock: decoder.clocks, timePs, byIo3: state.io3InReset };
  }

  end(timePs: number, frame: Frame, meant: boolean): void {
    const { command, ignored } = frame;
    const occurrence =
      ignored === 'interrupted'
        ? this.cutByReset(frame)
        : meant && (!ignored || ignored === 'byte-boundary' || ignored === 'open-end') && this.unusedLanes(frame);
    if (!command || !occurrence) return;
    const interval = { fromPs: frame.startPs, toPs: timePs };
    this.context.log.add({ key: hex(command.opcode), timePs: frame.startPs, interval, frame, ...occurrence });
  }

  private unusedLanes(frame: Frame): Pick<Occurrence, 'rule' | 'word'> | undefined {
    const { moved, moves, phase, width } = this;
    // If the flash ignored the frame and other lanes toggled during the opcode too, the host sent no one-lane opcode.
    if (moves === 0 || (frame.ignored && this.restless)) return undefined;
    const { fourState, hostDrive, measured } = this.context.visibility;
    // In a two-state simulation a released lane shows as a change, and on a board it picks up its neighbours' levels.
    const together = (moved & (moved - 1)) !== 0 && (moves > 1 || fourState || hostDrive);
    if (!together && (measured || (moves < DATA_MOVES && !this.tookIo1))) return undefined;
    const [what, read] = [phase === 'address' ? 'address' : 'data', width === 1 ? 'IO0 alone' : 'IO0 and IO1'];
    const word = (): Wording => ({
      message: `${lanesText(moved)} carried data in the ${what} of ${commandText(frame)}, which the flash takes from ${read}`,
      notes: [inFrame(frame)],
      help: `send the ${what} on ${read}, or use a command that takes it on more lanes; \`qspi-cosim parts ${this.context.partName}\` lists the lanes of each`,
      pins: lanePins(IO),
      section: frame.command?.section,
    });
    return { rule: 'unused-lanes', word };
  }

  private cutByReset(frame: Frame): Pick<Occurrence, 'rule' | 'word' | 'severity'> | undefined {
    const { reset } = this;
    const { command } = frame;
    if (!reset || !command) return undefined;
    const { clock, byIo3 } = reset;
    const clocks = frame.clocks - frame.heldClocks - clock;
    if (clocks < (byIo3 ? byteClocksOf(command, command.dataLanes) : STOPPING_CLOCKS)) return undefined;
    const word = (): Wording => ({
      message: `${byIo3 ? 'IO3, which is RESET# here,' : 'RESET#'} fell after ${plural(clock, 'clock')} of ${commandText(frame)}, and the host went on for ${clocks} more`,
      notes: [inFrame(frame), `from then on the flash ${command.direction === 'out' ? 'sent' : 'took'} nothing`],
      help: byIo3 ? 'keep IO3 high all through one- and two-lane commands, their dummy clocks and data too' : undefined,
      pins: ['CS#', 'SCLK', byIo3 ? 'IO3' : 'RESET#'],
    });
    return { rule: 'cut-by-reset', severity: byIo3 ? 'error' : undefined, word };
  }
}
