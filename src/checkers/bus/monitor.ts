/** Turns the cycles of a controller's port into reads and writes, whether they come from a dump or a simulator. */
import { UserError } from '../../support/errors.js';
import type { BusPort, BusSink } from '../data/bus-sink.js';
import { AddressUnit } from './address-unit.js';
import { PROTOCOLS, sampleOf, type CycleSink, type Port } from './port.js';
import type { Decoder } from './protocol.js';
import { Signal } from './sample.js';
import { Transfers } from './transfers.js';

export interface MonitorSettings extends Pick<BusPort, 'base' | 'order'> {
  readonly flashBytes: number;
}

export class BusMonitor implements CycleSink {
  private readonly words: Int32Array;
  private readonly reset: Signal;
  private readonly signals: Readonly<Record<string, Signal>>;
  private readonly transfers: Transfers;
  /** Undefined during reset, which drops all transfers in flight. */
  private decoder: Decoder | undefined;
  private wasOutOfReset = false;

  constructor(
    private readonly port: Port,
    { base, order, flashBytes }: MonitorSettings,
    private readonly sink: BusSink,
  ) {
    const { roles, needs } = PROTOCOLS[port.protocol];
    const sample = sampleOf(port);
    this.words = sample.words;
    this.reset = new Signal(sample, [port.reset]);
    this.signals = Object.fromEntries(Object.keys(roles).map((role) => [role, new Signal(sample, port.signals[role])]));
    const [address, data] = needs.map((role) => this.signals[role]);
    const wordBytes = data.width / 8;
    const describe = (unit: AddressUnit): void => {
      const description = `${port.name} (${[...port.details, ...unit.description].join('; ')})`;
      sink.bind({ description, base, order, wordBytes, guess: unit.guess });
    };
    const unit = new AddressUnit({ stated: port.addressUnit, bits: address.width, wordBytes, flashBytes }, describe);
    this.transfers = new Transfers(wordBytes, order, unit, sink);
    describe(unit);
  }

  set(word: number, value: number): void {
    this.words[word] = value;
  }

  cycle(timePs: number): void {
    if (this.reset.isHigh) {
      this.decoder = undefined;
      this.transfers.unsure = this.transfers.missed = false;
      return;
    }
    this.wasOutOfReset = true;
    this.decoder ??= PROTOCOLS[this.port.protocol].decoder(this.signals, this.transfers);
    this.decoder.cycle(timePs);
  }

  gap(): void {
    this.decoder = undefined;
    this.transfers.unsure = this.transfers.missed = true;
  }

  /** The run has ended. */
  finish(): void {
    for (const request of this.decoder?.waiting() ?? []) this.transfers.unanswered(request);
    if (this.wasOutOfReset && this.reset.isHigh && !this.transfers.anyAnswered) {
      throw new UserError(
        `--bus: ${this.port.name} went into reset before any transfer and stayed there, so its reset may be active at ` +
          'the other level; add ,reset=!SIGNAL for one that is active low, or ,reset=SIGNAL for one that is active high',
      );
    }
  }
}
