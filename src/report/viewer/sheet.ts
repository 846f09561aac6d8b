/** The canvas as the painters see it: its colours, its rows, and time turned into pixels. */
import { indexAt } from '../../harness/recording/wave.js';
import type { Track } from './tracks.js';
import type { View } from './view.js';

export const AXIS_HEIGHT = 26;
const LABEL_ROW = 22;
const MARKS_HEIGHT = 44;
const PIN_ROW = 28;
const PIN_GAP = 5;
export const FONT = '12px ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace';

/** Anything narrower than this is painted as one block with its neighbours. */
const DENSE_PIXELS = 1.5;

export interface Band {
  readonly top: number;
  readonly bottom: number;
}

export class Sheet {
  readonly width: number;
  /** The width of the column of names. */
  readonly left: number;
  readonly marksTop: number;
  readonly busTop: number;
  readonly height: number;
  private readonly style: CSSStyleDeclaration;
  private readonly colours = new Map<string, string>();

  constructor(
    readonly pen: CanvasRenderingContext2D,
    readonly view: View,
  ) {
    const { labels, pins, bus } = view.waves;
    this.width = pen.canvas.clientWidth;
    this.left = this.width > 640 && pins.some(({ signal }) => signal) ? 132 : 72;
    this.marksTop = AXIS_HEIGHT + labels.length * LABEL_ROW + 4;
    this.busTop = this.marksTop + MARKS_HEIGHT + pins.length * PIN_ROW;
    this.height = this.busTop + bus.length * LABEL_ROW + 24;
    this.style = getComputedStyle(pen.canvas);
  }

  /** One of the page's colours, by the name of its CSS variable. */
  colour(name: string): string {
    const colour = this.colours.get(name) ?? this.style.getPropertyValue(`--${name}`);
    this.colours.set(name, colour);
    return colour;
  }

  labelBand(index: number): Band {
    const top = AXIS_HEIGHT + 4 + index * LABEL_ROW;
    return { top: top + 2, bottom: top + LABEL_ROW - 2 };
  }

  pinBand(index: number): Band {
    const top = this.marksTop + MARKS_HEIGHT + index * PIN_ROW;
    return { top: top + PIN_GAP, bottom: top + PIN_ROW - PIN_GAP };
  }

  busBand(index: number): Band {
    const top = this.busTop + 4 + index * LABEL_ROW;
    return { top: top + 2, bottom: top + LABEL_ROW - 2 };
  }

  /** Whether a height is on a band, or in the gap beside it. */
  isOn({ top, bottom }: Band, y: number): boolean {
    return y >= top - PIN_GAP / 2 && y <= bottom + PIN_GAP / 2;
  }

  /** Held just outside the plot, since a canvas paints far-off shapes slowly and wrongly. */
  xOf(timePs: number): number {
    const x = this.left + ((timePs - this.view.fromPs) / this.view.spanPs) * (this.width - this.left);
    return Math.max(this.left - 8, Math.min(this.width + 8, x));
  }

  timeAt(x: number): number {
    return this.view.fromPs + ((x - this.left) / (this.width - this.left)) * this.view.spanPs;
  }

  /** Visits the entries in sight. Those too narrow to tell apart come as one dense piece, so the cost is bounded. */
  visit<Value>(
    { timesPs }: Track<Value>,
    paint: (index: number, x0: number, x1: number, dense: boolean) => void,
  ): void {
    for (let index = Math.max(0, indexAt(timesPs, this.timeAt(this.left))); index < timesPs.length - 1;) {
      const x0 = this.xOf(timesPs[index]);
      if (x0 > this.width) return;
      const reach = indexAt(timesPs, this.timeAt(x0 + DENSE_PIXELS));
      const next = Math.max(index + 1, reach);
      paint(index, x0, this.xOf(timesPs[next]), next > index + 1);
      index = next;
    }
  }

  fill(colour: string, alpha: number, x0: number, x1: number, { top, bottom }: Band): void {
    this.pen.globalAlpha = alpha;
    this.pen.fillStyle = this.colour(colour);
    this.pen.fillRect(x0, top, x1 - x0, bottom - top);
    this.pen.globalAlpha = 1;
  }

  outline(colour: string, x0: number, x1: number, { top, bottom }: Band): void {
    this.line(colour, [x0, top, x1, top, x1, bottom, x0, bottom, x0, top], 1.5);
  }

  /** A line through points given as x, y, x, y… */
  line(colour: string, points: readonly number[], width = 1, dashes: readonly number[] = []): void {
    const { pen } = this;
    pen.strokeStyle = this.colour(colour);
    pen.lineWidth = width;
    pen.setLineDash(dashes);
    pen.beginPath();
    for (let index = 0; index < points.length; index += 2) pen.lineTo(points[index], points[index + 1]);
    pen.stroke();
  }

  text(colour: string, text: string, x: number, y: number, align: CanvasTextAlign = 'center'): void {
    this.pen.fillStyle = this.colour(colour);
    this.pen.textAlign = align;
    this.pen.fillText(text, x, y);
  }

  widthOf(text: string): number {
    return this.pen.measureText(text).width;
  }
}
