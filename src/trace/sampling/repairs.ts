/** The filters between a capture's pins and its flashes, which undo the effects of sampling. */
import { formatTime, plural } from '../../support/units.js';
import type { Opcodes } from '../opcodes.js';
import type { StepSink } from '../player.js';
import { Deglitcher } from './deglitcher.js';
import { EarlyData } from './early-data.js';
import { LostClocks } from './lost-clocks.js';

export class Repairs {
  private readonly deglitchers: Deglitcher[] = [];
  private readonly earlyData: EarlyData[] = [];
  private readonly lostClocks: LostClocks[] = [];

  constructor(
    /** 0 unless the analyser has a clock of its own, and its rate is known. */
    private readonly samplePs: number,
    private readonly opcodes: Opcodes,
    private readonly deglitchPs?: number,
  ) {}

  /** Puts the filters in front of `last`, and gives the first of them. */
  before(last: StepSink): StepSink {
    const { samplePs } = this;
    let sink = last;
    const add = <Stage extends StepSink>(stages: Stage[], stage: Stage): void => void stages.push((sink = stage));
    if (samplePs > 0) {
      add(this.lostClocks, new LostClocks(sink, samplePs));
      add(this.earlyData, new EarlyData(sink, samplePs, this.opcodes));
    }
    if (this.deglitchPs) add(this.deglitchers, new Deglitcher(sink, this.deglitchPs));
    return sink;
  }

  /** Hands on what is still kept back, and gives the notices. */
  finish(): string[] {
    for (const stage of [...this.deglitchers, ...this.earlyData]) stage.release();
    const notices = this.lostClocks
      .filter(({ count }) => count > 0)
      .map(
        ({ count, firstPs }) =>
          `the analyser took only two samples of each clock and missed clocks in ${plural(count, 'frame')}, the first at ` +
          `${formatTime(firstPs)}. Nothing after a missed clock is checked in its frame: capture at four times the rate of SCLK or more`,
      );
    const glitches = this.deglitchers.reduce((sum, { removed }) => sum + removed, 0);
    if (glitches > 0) notices.push(`--deglitch removed ${plural(glitches, 'short pulse')} of CS#`);
    return notices;
  }
}
