/** Samples a port in a dump: at each rising edge of its clock, what the signals held when the time step began. */
import { evaluate, wiresOf } from '../../checkers/bus/logic.js';
import { cycleFilter, sampleOf, type CycleSink, type Port } from '../../checkers/bus/port.js';
import type { Sample } from '../../checkers/bus/sample.js';
import { HIGH, LOW, X, type ProbeSet } from '../waveform.js';

export class PortSampler {
  /** As the changes so far leave it. */
  private readonly now: Sample;
  /** As the last time step left it, and as the sink has it. */
  private readonly before: Sample;
  private readonly sent: Int32Array;
  /** For each probe, its position in the sample plus 1; 0 for the probes of others. */
  private readonly positions: Int32Array;
  private readonly filter: ReturnType<typeof cycleFilter>;
  private clock = X;
  private moved = false;
  private begun = false;
  private mustSend = true;

  constructor(
    private readonly port: Port,
    probes: ProbeSet,
    private readonly sink: CycleSink,
    private readonly fromPs: number,
  ) {
    [this.now, this.before] = [sampleOf(port), sampleOf(port)];
    this.sent = new Int32Array(this.now.words.length);
    const wires = wiresOf([port.clock, port.reset, ...Object.values(port.signals).flat()]);
    const numbers = wires.map((wire) => probes.keep(wire));
    this.positions = new Int32Array(probes.list.length);
    wires.forEach((wire, index) => {
      this.positions[numbers[index]] = this.now.positionOf(wire) + 1;
      this.apply(4 * numbers[index] + X);
    });
    this.filter = cycleFilter(port, this.now);
  }

  apply(event: number): void {
    if (event >> 2 >= this.positions.length) return;
    const position = this.positions[event >> 2] - 1;
    if (position < 0) return;
    const { words } = this.now;
    const at = 2 * (position >> 5);
    words[at] = (words[at] & ~(1 << position)) | ((event & 1) << position);
    words[at + 1] = (words[at + 1] & ~(1 << position)) | (((event >> 1) & 1) << position);
    this.moved = true;
  }

  /** Ends a time step. */
  settle(timePs: number): void {
    if (!this.moved || timePs < this.fromPs) return;
    if (!this.begun && timePs > 0) this.gap();
    const clock = evaluate(this.port.clock, this.now.levelOf);
    if (this.clock === LOW && clock === HIGH && this.matters()) this.send(timePs);
    if (clock === LOW) this.before.words.set(this.now.words);
    this.clock = clock;
    this.moved = false;
    this.begun = true;
  }

  gap(): void {
    this.clock = X;
    this.moved = this.mustSend = true;
    this.sink.gap();
  }

  private matters(): boolean {
    const { sent, before } = this;
    const { controls } = this.filter;
    for (let at = 0; at < sent.length; at++) if ((before.words[at] ^ sent[at]) & controls[at >> 1]) return true;
    return this.mustSend;
  }

  private send(timePs: number): void {
    const { sent, before } = this;
    for (let at = 0; at < sent.length; at++) {
      if (before.words[at] !== sent[at]) this.sink.set(at, (sent[at] = before.words[at]));
    }
    this.sink.cycle(timePs);
    // A handshake goes on for as long as the controls stay as they are.
    this.mustSend = evaluate(this.filter.handshake, before.levelOf) !== LOW;
  }
}
