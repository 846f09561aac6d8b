/** How long the controller takes to answer a read on its bus, and whether a read that waits at the end is stuck. */
import type { FlashView } from '../../model/flash.js';
import type { FindingLog } from '../log.js';
import type { Throughput } from '../result.js';
import type { BusRequest } from './bus-sink.js';
import { wordUnanswered } from './wording.js';

/** In clocks of SCLK: time for any command and a word of data, and the most that a first read is taken to show. */
const [GRACE_CLOCKS, FIRST_READ_CLOCKS] = [256, 1024];

export class Latency {
  /** The reads in the flash's window that were waiting when the run ended. */
  readonly waiting: BusRequest[] = [];
  private reads = 0;
  private totalPs = 0;
  private minPs = Infinity;
  /** The first read often waits for a start-up sequence, so it says little about the others. */
  private firstPs = 0;
  private slowestLaterPs = 0;

  constructor(
    private readonly flash: FlashView,
    private readonly log: FindingLog,
  ) {}

  answered(latencyPs: number): void {
    this.totalPs += latencyPs;
    this.minPs = Math.min(this.minPs, latencyPs);
    if (this.reads++ === 0) this.firstPs = latencyPs;
    else this.slowestLaterPs = Math.max(this.slowestLaterPs, latencyPs);
  }

  restart(): void {
    this.reads = this.totalPs = this.firstPs = this.slowestLaterPs = 0;
    this.minPs = Infinity;
  }

  summary(): Throughput['latency'] {
    const { reads, minPs, totalPs } = this;
    const maxPs = Math.max(this.firstPs, this.slowestLaterPs);
    return reads === 0 ? undefined : { minPs, meanPs: Math.round(totalPs / reads), maxPs };
  }

  /**
   * A bench may end in the middle of any read. So a read is stuck only if it has waited far longer than the others took,
   * with the flash ready, or if no read was ever answered.
   */
  finish(clockPs = 0, lastBusyPs = 0): void {
    const { waiting, flash } = this;
    const [oldest] = waiting.toSorted((a, b) => a.requestPs - b.requestPs);
    if (!oldest || flash.wip) return;
    const usualPs = Math.max(this.slowestLaterPs, Math.min(this.firstPs, FIRST_READ_CLOCKS * clockPs || Infinity));
    const allowedPs = this.reads === 0 ? 0 : 2 * usualPs + GRACE_CLOCKS * clockPs;
    const { requestPs: fromPs, address } = oldest;
    const { nowPs: toPs } = flash;
    if (toPs - Math.max(fromPs, lastBusyPs) <= allowedPs) return;
    const wording = wordUnanswered(address, toPs - fromPs, this.summary()?.maxPs, waiting.length);
    this.log.add({ rule: 'unanswered-read', timePs: fromPs, interval: { fromPs, toPs }, word: () => wording });
  }
}
