/** Makes findings of the wrong reads of a run. Their cause is worked out only when a finding is read. */
import type { FlashView } from '../../model/flash.js';
import type { Visibility } from '../../model/pins.js';
import type { FindingLog, Occurrence, Wording } from '../log.js';
import type { Premise } from '../result.js';
import type { BusRead } from './bus-sink.js';
import type { Diagnosis } from './diagnose.js';
import type { Judge, Judgement } from './judge.js';
import type { Read } from './sample.js';
import { wordWrongData, type Setting } from './wording.js';

export interface Host {
  readonly flash: FlashView;
  readonly visibility: Visibility;
  readonly log: FindingLog;
  readonly restsOn: { add(premise: Premise): void };
}

export type TimedRead = Read & Pick<BusRead, 'requestPs'>;

export class WrongReads {
  private diagnosed: { readonly atPs: number; readonly bytes: number; readonly diagnosis: Diagnosis } | undefined;

  constructor(
    private readonly host: Host,
    private readonly judge: Judge,
    private readonly onBus: () => Pick<Setting, 'port' | 'base'>,
  ) {}

  /** The judge has just compared this read. */
  add(read: TimedRead, judgement: Judgement): void {
    const { judge, host } = this;
    const { fetches } = judge;
    const occurrence: Occurrence = {
      rule: 'wrong-data',
      key: judgement === 'old' ? 'old data' : 'read',
      timePs: read.answerPs,
      interval: { fromPs: read.requestPs, toPs: read.answerPs },
      frame: (judge.fetch ?? fetches.recent.findLast(({ frame }) => frame.startPs >= read.sincePs))?.frame,
      word: () => word(),
    };
    const entry = host.log.add(occurrence);
    if (!entry?.waiver) judge.keep(read, judgement);
    // Only the first read of a finding is shown, so only that one is worth a copy.
    if (entry && entry.shown !== occurrence) return;
    const sample = judge.sample(read);
    const old = judgement === 'old' ? judge.oldDiagnosis(sample) : undefined;
    const setting = { live: host.visibility.live, written: fetches.written.has(read.address) };
    const word = (): Wording => {
      const diagnosis = old ?? (entry?.waiver ? judge.diagnosis([sample]) : this.diagnosis());
      return wordWrongData(sample, diagnosis, { ...setting, ...this.onBus() });
    };
  }

  /** The cause of all the wrong reads so far that were not waived. */
  diagnosis(): Diagnosis {
    const { judge, diagnosed } = this;
    const [atPs, bytes] = [this.host.flash.nowPs, judge.comparedBytes];
    if (diagnosed?.atPs === atPs && diagnosed.bytes === bytes) return diagnosed.diagnosis;
    judge.fetches.catchUp();
    this.diagnosed = { atPs, bytes, diagnosis: judge.diagnosis() };
    return this.diagnosed.diagnosis;
  }
}
