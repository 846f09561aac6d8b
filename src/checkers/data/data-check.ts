/** Judges the data that the controller hands to its CPU. */
import type { BusPort, BusRead, BusRequest, BusSink } from './bus-sink.js';

export class DataCheck implements BusSink {
  port: BusPort | undefined;
  suggestion: readonly string[] | undefined;
  readonly counts = { reads: 0, errors: 0, writes: 0 };
  readonly waiting: BusRequest[] = [];

  bind(port: BusPort): void {
    this.port = port;
  }

  read({ error }: BusRead): void {
    this.counts[error ? 'errors' : 'reads']++;
  }

  write(): void {
    this.counts.writes++;
  }

  unanswered(request: BusRequest): void {
    this.waiting.push(request);
  }

  suggest(options: readonly string[]): void {
    this.suggestion = options;
  }
}
