/**
 * A host that does not know the flash's state may probe it with a status or ID read. A sleeping or busy flash ignores
 * the probe, which is an error unless the host recovers before it sends anything else.
 */
import type { FrameEvent } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import type { Action, Command } from '../../model/parts/command.js';
import type { CheckContext } from '../context.js';
import type { Entry } from '../log.js';
import { frameText } from '../wording/phrases.js';

interface Episode {
  /** The findings on the probes. None of them includes an earlier frame. */
  readonly entries: Set<Entry>;
  /** The ignored probes that the host has not yet sent again. */
  readonly unanswered: Set<Action>;
  frames: number;
  /** The frame that woke the flash, or showed that it was ready. */
  recovery?: Frame;
}

const isProbe = ({ traits }: Command): boolean => traits.probe || (traits.space === 'sfdp' && traits.onlyReads);

/** The flash was in a state that the host could not know. A program or erase that the host started does not count. */
const meetsUnknownState = (event: FrameEvent): boolean =>
  event.kind === 'busy'
    ? typeof event.operation.cause !== 'object'
    : event.kind === 'ignored' && event.reason === 'powered-down';

export class Probes {
  private episode: Episode | undefined;

  /** `harmless` is called with the number of frames that turned out to be harmless. */
  constructor(
    private readonly context: CheckContext,
    private readonly harmless: (frames: number) => void,
  ) {}

  /** The protocol checks have seen the frame. */
  frame(frame: Frame, events: readonly FrameEvent[]): void {
    const { command } = frame;
    if ((!this.episode && events.length === 0) || !command || frame.allOnes) return;
    if (!isProbe(command)) return this.finish();
    const entry = this.context.log.worstOn(frame);
    const rule = entry?.shown.rule;
    if (entry && (rule === 'busy' || rule === 'powered-down') && events.some(meetsUnknownState))
      this.ignored(frame, command, entry);
    else if (this.episode && frame.executed) this.executed(frame, command, this.episode);
  }

  /** The host has gone on to other work, or the run is over. */
  finish(): void {
    const { episode } = this;
    this.episode = undefined;
    const recovery = episode?.recovery;
    if (!recovery) return;
    const lost = episode.unanswered.size > 0;
    const note = lost
      ? `the host recovered in ${frameText(recovery)}, but did not send it again`
      : `it was only a probe, and the host recovered in ${frameText(recovery)}`;
    const help = lost ? 'send it again, if the host counts on it' : 'none is needed';
    for (const entry of episode.entries) {
      const { word } = entry.shown;
      this.context.log.lower(entry, lost ? 'warning' : 'note', () => {
        const { notes = [], ...wording } = word();
        return { ...wording, notes: [...notes, note], help };
      });
    }
    if (!lost) this.harmless(episode.frames);
  }

  private ignored(frame: Frame, { action, traits }: Command, entry: Entry): void {
    if (frame.executed && this.episode?.unanswered.has(action) && frame.byteCount > 0) {
      // The flash has answered at last, which shows that it is ready.
      this.episode.frames++;
      this.episode.recovery = frame;
      if (entry.shown.frame === frame) this.episode.entries.add(entry);
      return this.executed(frame, frame.command as Command, this.episode);
    }
    if (this.episode?.recovery) this.finish();
    if (entry.shown.frame !== frame && !this.episode?.entries.has(entry)) return;
    const episode = (this.episode ??= { entries: new Set(), unanswered: new Set(), frames: 0 });
    episode.entries.add(entry);
    episode.frames++;
    // An ignored status read has served its purpose, and need not be sent again.
    if (traits.space !== 'status' && !frame.executed) episode.unanswered.add(action);
  }

  private executed(frame: Frame, { action, traits }: Command, episode: Episode): void {
    const { state } = this.context.flash;
    episode.unanswered.delete(action);
    const asleep = [...episode.entries].some(({ shown }) => shown.rule === 'powered-down');
    const ready = asleep ? !state.poweredDown : !state.operations.unconfirmed && traits.space === 'status';
    if (ready) episode.recovery ??= frame;
    if (episode.recovery && episode.unanswered.size === 0) this.finish();
  }
}
