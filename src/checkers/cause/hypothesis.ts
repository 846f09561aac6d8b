/** One other assumption under which to replay a run, and what there is to base one on. */
import type { FlashOptions } from '../../harness/inputs/options.js';
import type { Frame } from '../../model/frame.js';
import type { Part } from '../../model/parts/part.js';
import type { Visibility } from '../../model/pins.js';
import type { CauseKind } from '../../harness/results/result.js';
import type { BufferedFrame } from './raw-frames.js';
import type { Reading, Rewiring } from './replay.js';
import type { Symptom } from '../catalogue.js';
import type { ReplayBuffer } from './replay-buffer.js';

/** What a run assumed of its flash. */
export interface Assumptions {
  readonly part: Part;
  readonly options: FlashOptions;
  readonly visibility: Visibility;
}

export interface FailedRun extends Assumptions {
  readonly buffer: ReplayBuffer;
  readonly rawFrames: readonly BufferedFrame[];
  /** The replay buffer as it is, under the run's own assumptions. */
  readonly baseline: Reading;
  /** For a waveform: the signal that was taken for a pin. */
  readonly signalOf: (pin: string) => string | undefined;
}

export interface Hypothesis extends Partial<Pick<Assumptions, 'part' | 'options'>> {
  readonly kind: CauseKind;
  /** `equals` are the other hypotheses of this kind that fit as well. */
  readonly message: string | ((equals: readonly Hypothesis[]) => string);
  /** Command-line options that make a run assume it. */
  readonly flags?: readonly string[];
  readonly rewiring?: Rewiring;
  /** How much it assumes: 1 for a single everyday thing. Of those that fit equally well, the lowest is reported. */
  readonly cost: number | ((reading: Reading) => number);
  /** What it can account for besides garbled frames. */
  readonly explains?: readonly Symptom[];
  /** Rules that its rewiring breaks by itself. */
  readonly disturbs?: readonly string[];
  /** The evidence for it. A fit alone could be chance, or an ordinary mistake in one frame. */
  readonly witness?: (reading: Reading) => boolean;
  /** The user has said otherwise. It is never reported, but still beats the less likely ones. */
  readonly ruledOut?: boolean;
}

/**
 * The evidence for a fault of the wires. One wrong opcode in four turns into some command or other, so it takes two
 * commands. Or it takes a read of the ID, or several of the array, whose opcode as sent is no mere flip of one bit.
 * A frame in continuous read has no opcode, and almost any bits pass for one.
 */
export function beyondChance({ done, refused }: Reading, baseline: Reading): boolean {
  const understood = [...done, ...refused].filter(({ openStart, continuousRead }) => !openStart && !continuousRead);
  if (new Set(understood.map(({ command }) => command)).size > 1) return true;
  const isEveryday = ({ command }: Frame): boolean =>
    command?.action === 'read-jedec-id' || (command?.action === 'read' && done.length > 1);
  const [first] = understood;
  const flipped =
    (baseline.frames.find(({ startPs }) => startPs === first?.startPs)?.opcode ?? 0xff) ^ (first?.opcode ?? 0);
  return understood.some(isEveryday) && (flipped === 0 || (flipped & (flipped - 1)) !== 0);
}

/** A signal's name as `--cs` and `--sclk` take its inverse. */
export function inverse(signal: string): string {
  if (/[\s&|^]/.test(signal)) return `~(${signal})`;
  return signal.startsWith('~') ? signal.slice(1) : `~${signal}`;
}
