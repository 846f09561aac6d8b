/** Puts times to the phases and bytes of each frame, for the waveform views. Every value is the model's own. */
import type { FlashView } from '../../model/flash.js';
import { UNKNOWN_BYTE, unknownOfByte, valueOfByte, type FourStateByte } from '../../model/four-state.js';
import type { Frame, Phase } from '../../model/frame.js';
import { isLow, SCLK, type Pins } from '../../model/pins.js';
import { hexDigits, plural } from '../../support/units.js';
import type { Span } from './wave.js';

/** A `data` label is two hex digits; "XX" where a bit was not 0 or 1; "3 bits" where the byte was cut short. */
export type PhaseSignal = 'phase' | 'data';

const LABELS: Readonly<Partial<Record<Phase, string>>> = { 'data-in': 'write', 'data-out': 'read' };
const BYTES = Array.from({ length: 256 }, (_, byte) => hexDigits(byte));

const byteLabel = (byte: FourStateByte): string => (unknownOfByte(byte) ? 'XX' : BYTES[valueOfByte(byte)]);

/** A clock lasts from the falling edge before it to the one after it. */
export class PhaseMonitor {
  private frame: Frame | undefined;
  private clocks = 0;
  /** The model has taken a rising edge, and SCLK has not yet fallen. */
  private inClock = false;
  private readonly phase = { name: 'idle' as Phase, lanes: 1, rate: 0, fromPs: 0, clocks: 0 };
  private readonly byte = { fromPs: 0, bits: 0 };
  /** The last whole byte of a read. It waits for its label, as a recorded flash's bits may arrive after their clock. */
  private readonly read = { fromPs: 0, toPs: 0, index: -1, waiting: false };

  /** `lasted` is called with each signal's spans in order of time. */
  constructor(
    private readonly flash: FlashView,
    private readonly lasted: (signal: PhaseSignal, span: Span) => void,
  ) {}

  step(timePs: number, pins: Pins): void {
    const { frame, phase } = this.flash.decoder;
    if (frame === undefined) return;
    if (frame !== this.frame) this.begin(frame, timePs);
    this.countRise();
    if (!this.inClock || !isLow(pins, SCLK)) return;
    this.endClock(timePs, true);
    if (phase === this.phase.name) return;
    this.endPhase(timePs);
    this.beginPhase(timePs);
  }

  /** CS# has risen, or the recording has stopped. */
  end(timePs: number): void {
    if (this.frame === undefined) return;
    this.countRise();
    if (this.inClock) this.endClock(timePs, false);
    this.endPhase(timePs);
    this.frame = undefined;
  }

  private begin(frame: Frame, timePs: number): void {
    this.frame = frame;
    this.clocks = this.flash.decoder.clocks;
    this.inClock = false;
    this.read.index = -1;
    this.beginPhase(timePs);
  }

  private beginPhase(fromPs: number): void {
    const { phase: name, width: lanes, rate } = this.flash.decoder;
    Object.assign(this.phase, { name, lanes, rate, fromPs, clocks: 0 });
    Object.assign(this.byte, { fromPs, bits: 0 });
  }

  private countRise(): void {
    const { clocks } = this.flash.decoder;
    this.inClock ||= clocks !== this.clocks;
    this.clocks = clocks;
  }

  /** In DTR the host's second bits of a clock are read only if SCLK `fell`. */
  private endClock(toPs: number, fell: boolean): void {
    const { phase, byte, read } = this;
    this.inClock = false;
    phase.clocks++;
    if (phase.name === 'dummy') return;
    const reading = phase.name === 'data-out';
    byte.bits += fell || reading ? phase.lanes << phase.rate : phase.lanes;
    if (byte.bits < 8) return;
    if (reading) {
      this.labelRead();
      read.fromPs = byte.fromPs;
      read.toPs = toPs;
      read.index++;
      read.waiting = true;
    } else this.lasted('data', { fromPs: byte.fromPs, toPs, label: byteLabel(this.flash.decoder.lastByte) });
    byte.fromPs = toPs;
    byte.bits = 0;
  }

  /** The model has no byte where the flash stayed off the bus, or where the source lacks the lanes. */
  private labelRead(): void {
    const { fromPs, toPs, index, waiting } = this.read;
    if (!waiting) return;
    this.read.waiting = false;
    const { buffer } = this.flash.decoder;
    const count = this.frame?.byteCount || buffer.count;
    this.lasted('data', { fromPs, toPs, label: byteLabel(index < count ? buffer.recent(index) : UNKNOWN_BYTE) });
  }

  private endPhase(toPs: number): void {
    const { name, lanes, rate, fromPs, clocks } = this.phase;
    const { byte } = this;
    this.labelRead();
    if (byte.bits > 0) this.lasted('data', { fromPs: byte.fromPs, toPs, label: plural(byte.bits, 'bit') });
    if (clocks === 0) return;
    const size = name === 'dummy' ? ` ${clocks}clk` : `${lanes > 1 ? ` x${lanes}` : ''}${rate ? ' DTR' : ''}`;
    this.lasted('phase', { fromPs, toPs, label: (LABELS[name] ?? name) + size });
  }
}
