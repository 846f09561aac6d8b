/** How long the controller takes to answer a read on its bus, and whether a read that waits at the end is stuck. */
import type { FlashView } from '../../model/flash.js';
import type { FindingLog } from '../log.js';
import type { Throughput } from '../result.js';
import type { BusRequest } from './bus-sink.js';
import { wordUnanswered } from './wording.js';

/**
 * In clocks of SCLK: enough for any command and a word of data, and the cap on the latency that the first read
 * contributes.
 */
const [GRACE_CLOCKS, FIRST_READ_CLOCKS] = [256, 1024];

interface Wait extends BusRequest {
  readonly toPs: number;
  /** The part of the wait during which the flash was ready. */
  readonly readyPs: number;
}

export class Latency {
  /** The reads in the flash's window that were waiting when the run ended. */
  readonly waiting: BusRequest[] = [];
  /** Of the reads that the manager gave up, the one that waited longest. */
  private givenUp: Wait | undefined;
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

  /** A manager may legally abort a read, but an abort may also be a testbench's timeout. */
  withdrawn(request: BusRequest, timePs: number, lastBusyPs: number): void {
    const wait = this.waitOf(request, timePs, lastBusyPs);
    if (wait.readyPs > (this.givenUp?.readyPs ?? 0)) this.givenUp = wait;
  }

  restart(): void {
    this.givenUp = undefined;
    this.reads = this.totalPs = this.firstPs = this.slowestLaterPs = 0;
    this.minPs = Infinity;
  }

  summary(): Throughput['latency'] {
    const { reads, minPs, totalPs } = this;
    const maxPs = Math.max(this.firstPs, this.slowestLaterPs);
    // A port that is given as expressions shows no requests.
    return maxPs === 0 ? undefined : { minPs, meanPs: Math.round(totalPs / reads), maxPs };
  }

  /**
   * A bench may end in the middle of any read. So a read is stuck only if it has waited far longer than the others took,
   * with the flash ready, or if no read was ever answered.
   */
  finish(clockPs = 0, lastBusyPs = 0): void {
    const { waiting, flash } = this;
    const [oldest] = waiting.toSorted((a, b) => a.requestPs - b.requestPs);
    const usualPs = Math.max(this.slowestLaterPs, Math.min(this.firstPs, FIRST_READ_CLOCKS * clockPs || Infinity));
    const allowedPs = this.reads === 0 ? 0 : 2 * usualPs + GRACE_CLOCKS * clockPs;
    const atEnd = oldest && this.waitOf(oldest, flash.nowPs, lastBusyPs);
    const stuck = [this.givenUp, atEnd].find((wait) => wait && wait.readyPs > allowedPs);
    if (!stuck) return;
    const { requestPs: fromPs, address, toPs } = stuck;
    const wording = wordUnanswered(address, toPs - fromPs, this.summary()?.maxPs, stuck === atEnd ? waiting.length : 0);
    this.log.add({ rule: 'unanswered-read', timePs: fromPs, interval: { fromPs, toPs }, word: () => wording });
  }

  private waitOf({ address, requestPs }: BusRequest, toPs: number, lastBusyPs: number): Wait {
    return { address, requestPs, toPs, readyPs: this.flash.wip ? 0 : toPs - Math.max(requestPs, lastBusyPs) };
  }
}
