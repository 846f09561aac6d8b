/** Shows a sweep's progress: a bar on a terminal, and a line for each run elsewhere. */
import { barOf, CLEAR_LINE } from '../../support/bar.js';
import type { Axis, SweepRun } from '../../sweep/result.js';
import type { Palette } from '../colour.js';
import { oneLine } from '../escape.js';
import { paintMark } from './terminal.js';
import { briefly, markOf, placeOf } from './wording.js';

const BAR_WIDTH = 30;

export class Progress {
  private done = 0;
  private failed = 0;

  constructor(
    private readonly total: number,
    private readonly axes: readonly Axis[],
    private readonly stream: NodeJS.WriteStream,
    private readonly paint: Palette,
  ) {
    this.drawBar();
  }

  add(run: SweepRun): void {
    this.done++;
    if (run.verdict === 'fail') this.failed++;
    if (!this.stream.isTTY || run.verdict === 'fail') {
      const why = briefly(run);
      const text = `${placeOf(run, this.axes)}${why && `: ${why}`}${'resumed' in run ? ' (from the earlier sweep)' : ''}`;
      this.end();
      this.stream.write(`[${this.done}/${this.total}] ${paintMark(markOf(run), this.paint)} ${oneLine(text)}\n`);
    }
    this.drawBar();
  }

  end(): void {
    if (this.stream.isTTY) this.stream.write(CLEAR_LINE);
  }

  private drawBar(): void {
    if (!this.stream.isTTY) return;
    const bar = barOf(this.done / Math.max(1, this.total), BAR_WIDTH);
    this.stream.write(
      `${CLEAR_LINE}${bar} ${this.done}/${this.total}${this.failed > 0 ? `, ${this.failed} failed` : ''}`,
    );
  }
}
