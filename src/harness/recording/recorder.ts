/** The tap that every run has: it keeps enough pin history to draw any finding. */
import type { Finding } from '../../checkers/result.js';
import { PinHistory } from './history.js';
import { resolvePads } from './pads.js';
import type { TapFactory, Tapped } from './tap.js';
import type { Clip } from './wave.js';

export class Recorder {
  private readonly histories = new Map<string, PinHistory>();

  /** `firstBlocks`: how many blocks from the start of the run are always held. */
  constructor(private readonly firstBlocks = 0) {}

  /** Give this to the session, ahead of any tap that uses `historyOf`. */
  readonly tap: TapFactory = (harness) => this.historyOf(harness);

  /** The waveform around a finding. It may be asked for at any time, also while the run goes on. */
  readonly clipsOf = ({ flash, interval }: Finding): Clip[] => {
    const history = this.histories.get(flash);
    if (history === undefined) return [];
    return history.runs(history.around(interval)).map(({ blocks, endPs }) => {
      const pieces = [...resolvePads(blocks, history.probe, endPs)];
      return { timesPs: pieces.flatMap(({ timesPs }) => timesPs), pads: pieces.flatMap(({ pads }) => pads), endPs };
    });
  };

  /** The nth flash holds an nth of `firstBlocks`, since `exec` may serve hundreds. */
  historyOf(harness: Tapped): PinHistory {
    const firstBlocks = this.firstBlocks / (this.histories.size + 1);
    const history = this.histories.get(harness.name) ?? new PinHistory(harness, firstBlocks);
    this.histories.set(harness.name, history);
    return history;
  }
}
