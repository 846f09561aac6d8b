/** One thing that a flash may hold as a run starts. A `start-state` hypothesis is made of one or more. */
import type { StartState } from '../../../model/config.js';
import type { Hypothesis } from '../hypothesis.js';

export interface Premise extends Pick<Hypothesis, 'part' | 'explains' | 'witness'> {
  /** Follows "the host expects the flash to start". */
  readonly text: string;
  readonly cost?: number;
  readonly state?: StartState;
  /** The status bits that it sets, and their values. */
  readonly mask?: number;
  readonly bits?: number;
  /** What to do, where no option brings it about. */
  readonly remedy?: string;
}
