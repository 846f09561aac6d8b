/** A progress bar on one line of a terminal. It shows only once the work has lasted long enough to need it. */
import type { WriteStream } from 'node:tty';
import { barOf, CLEAR_LINE } from '../support/bar.js';

const QUIET_MS = 300;
const REDRAW_MS = 100;
const BAR_CELLS = 24;

export class ProgressBar {
  private dueAt: number;
  private drawn = false;

  constructor(
    private readonly terminal: Pick<WriteStream, 'isTTY' | 'columns' | 'write'>,
    private readonly now: () => number = Date.now,
  ) {
    this.dueAt = terminal.isTTY ? now() + QUIET_MS : Infinity;
  }

  show(label: string, bytes: number, totalBytes?: number): void {
    if (this.now() < this.dueAt) return;
    this.dueAt = this.now() + REDRAW_MS;
    let bar = '';
    if (totalBytes) {
      const share = Math.min(1, bytes / totalBytes);
      bar = `${barOf(share, BAR_CELLS)} ${Math.floor(share * 100)}% `;
    }
    const line = `${label} ${bar}${Math.round(bytes / 1e6)} MB`;
    this.terminal.write(CLEAR_LINE + line.slice(0, (this.terminal.columns || 80) - 1));
    this.drawn = true;
  }

  clear(): void {
    if (this.drawn) this.terminal.write(CLEAR_LINE);
  }
}
