/** Checks the outputs of the flash in a trace: their timing, and any X that shows a second driver. */
import type { Frame } from '../../model/frame.js';
import { formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { NEVER } from '../meter.js';
import { contentionKey, wordLateX, wordPartlyX } from '../wording/contention.js';
import { inFrame, lanePins, relative } from '../wording/phrases.js';

const BITS_SET = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];

export class AnswerChecks {
  private launchPs = NEVER;
  /** In DTR, the previous launching edge, whose bits may still be arriving. */
  private earlierPs = NEVER;
  /** The window after a launching edge in which data may change. Each side is reported once a frame. */
  earliestPs = 0;
  latestPs = 0;
  /** This is the first launching edge, at which the host releases the lanes. That may show as a change. */
  private first = true;
  private readonly judgesX: boolean;
  private bits = 0;
  private xBits = 0;
  private xLanes = 0;
  private xPs = NEVER;
  /** The time of a change later than tCLQV. It is blamed on the flash unless CS# rises within one sample of it. */
  private latePs = NEVER;
  private lateLanes = 0;

  constructor(private readonly context: CheckContext) {
    this.judgesX = context.visibility.fourState && !context.visibility.hostDrive;
  }

  /** An X in this byte, or a late change, is yet to be judged. */
  get pending(): boolean {
    return this.xBits > 0 || this.latePs !== NEVER;
  }

  begin(): void {
    const { flash, boardDelayPs, resolutionPs } = this.context;
    this.earliestPs = flash.state.limits.tCLQX - resolutionPs;
    this.latestPs = flash.state.limits.tCLQV + boardDelayPs + resolutionPs;
    this.launchPs = NEVER;
    this.bits = this.xBits = this.xLanes = 0;
  }

  /** The bit on `lanes` ends here, and `xLanes` of them were X. `launches`: another follows. */
  launch(timePs: number, lanes: number, xLanes: number, launches: boolean): void {
    this.settleLate(launches ? Infinity : timePs);
    if (xLanes !== 0 && this.judgesX && timePs - this.launchPs > this.latestPs) {
      if (this.xBits === 0) this.xPs = this.launchPs;
      this.xBits += BITS_SET[xLanes];
      this.xLanes |= xLanes;
    }
    this.bits += BITS_SET[lanes];
    if (this.bits >= 8) {
      // Verilog models return a whole byte of X for memory that was never written, so only a partial one is reported.
      if (this.xBits > 0 && this.xBits < 8) this.reportX(timePs);
      this.bits = this.xBits = this.xLanes = 0;
    }
    this.first = this.launchPs === NEVER;
    this.earlierPs = this.context.flash.decoder.rate === 0 ? NEVER : this.launchPs;
    this.launchPs = launches ? timePs : NEVER;
  }

  /** CS# has risen, perhaps inside a byte. */
  end(timePs: number): void {
    this.settleLate(timePs);
    if (this.xBits > 0 && this.xBits < this.bits) this.reportX(timePs);
  }

  /** These lanes, which the flash alone should be driving, have changed; `unknown` if to or from X or Z. */
  change(timePs: number, lanes: number, unknown: boolean): void {
    if (this.context.contended || this.xBits > 0) return;
    const delayPs = timePs - this.launchPs;
    if (delayPs > this.latestPs && this.launchPs !== NEVER) {
      this.latestPs = Infinity;
      [this.latePs, this.lateLanes] = [timePs, lanes];
      if (this.context.resolutionPs === 0) this.settleLate(Infinity);
    } else if (delayPs < this.earliestPs && !this.first && !unknown && timePs - this.earlierPs > this.latestPs) {
      this.earliestPs = -Infinity;
      this.reportDelay('tCLQX', timePs, lanes);
    }
  }

  /**
   * These lanes have stopped being X later than the others. In the first bits, that means that the host released them
   * late.
   */
  cleared(timePs: number, lanes: number): boolean {
    const { context, launchPs } = this;
    const frame = context.frame as Frame;
    const late = this.first && launchPs !== NEVER && timePs - launchPs > this.latestPs;
    if (!late || !this.judgesX || context.contended || context.monitor.allOnes) return false;
    context.log.add({
      rule: 'contention',
      key: 'late X',
      severity: 'warning',
      timePs: launchPs,
      interval: { fromPs: launchPs, toPs: timePs },
      frame,
      word: () => wordLateX(lanes, frame, timePs - launchPs),
    });
    return true;
  }

  private settleLate(deselectPs: number): void {
    if (this.latePs === NEVER) return;
    if (deselectPs - this.latePs > this.context.resolutionPs) this.reportDelay('tCLQV', this.latePs, this.lateLanes);
    this.latePs = NEVER;
  }

  private reportDelay(symbol: 'tCLQV' | 'tCLQX', timePs: number, lanes: number): void {
    const { log, frame, flash, partName, boardDelayPs, resolutionPs } = this.context;
    const late = symbol === 'tCLQV';
    const limitPs = flash.state.limits[symbol];
    const delayPs = timePs - this.launchPs;
    const measuredPs = late ? delayPs - boardDelayPs : delayPs;
    const board = late && boardDelayPs > 0 ? `, and the board adds ${formatTime(boardDelayPs)}` : '';
    log.add({
      rule: 'flash-timing',
      key: symbol,
      timePs,
      interval: { fromPs: this.launchPs, toPs: timePs },
      frame,
      measured: { measuredPs, limitPs, slackPs: -Math.abs(measuredPs - limitPs) },
      word: () => ({
        message:
          `the flash in the trace changed its output ${relative(delayPs, 'after')} ${frame?.command?.dtr ? 'an edge of' : 'a falling'} SCLK; ` +
          `${partName} ${late ? 'takes at most' : 'holds it for at least'} ${formatTime(limitPs)} (${symbol})${board}`,
        notes: [inFrame(frame)],
        help: late
          ? `if the trace includes the board's delay, give it with --board-delay${resolutionPs > 0 ? '' : '; for a logic analyser, give --resolution'}`
          : 'a flash with no output delay hides a host that samples too early: see the tCLQV margin, or let ours answer, with qspi-cosim run or --replace',
        pins: lanePins(lanes),
      }),
    });
  }

  private reportX(toPs: number): void {
    const { context, xLanes, xPs } = this;
    const frame = context.frame as Frame;
    if (context.contended || context.monitor.allOnes) return;
    context.contended = context.log.add({
      rule: 'contention',
      key: contentionKey('turnaround', frame),
      timePs: xPs,
      interval: { fromPs: xPs, toPs },
      frame,
      word: () => wordPartlyX(xLanes, frame, context.misread.has(frame)),
    });
  }
}
