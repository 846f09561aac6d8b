/**
 * A hypothesis is an alternative assumption under which a failed run is replayed. This is its type, and that of its
 * inputs.
 */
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
  /** The replay under the run's own assumptions. */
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
  /** Rules that its rewiring breaks as a side effect, which are not held against it. */
  readonly disturbs?: readonly string[];
  /** Tests for positive evidence. A fit alone could be chance, or an ordinary mistake in one frame. */
  readonly witness?: (reading: Reading) => boolean;
  /** It contradicts an option that the user gave. It is never reported, but still suppresses less likely hypotheses. */
  readonly ruledOut?: boolean;
}

/**
 * Whether the evidence for a wiring fault is more than chance. One wrong opcode in four is some valid command, so this
 * needs two different commands. An ID read or several array reads will also do, unless the opcode as sent differs by
 * just one bit. Continuous-read frames do not count, since almost any bits make a valid one.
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
