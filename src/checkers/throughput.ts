/** Where the time on the pins goes, and what a faster read of the part would save. */
import type { FlashView } from '../model/flash.js';
import type { Frame, Phase } from '../model/frame.js';
import { byteClocksOf, headerClocksOf, type Command } from '../model/parts/command.js';
import { clockLimitOf } from '../model/parts/limits.js';
import { commandsOf } from '../model/parts/part.js';
import type { Throughput, TimeUse } from './result.js';

/** The time of one use: since the last frame ended, and before that. */
interface Times {
  pendingPs: number;
  totalPs: number;
}

const noTimes = (): Times => ({ pendingPs: 0, totalPs: 0 });

/** A saving of less than this share of the time is not worth a mention. */
const LEAST_SAVING = 0.05;
/** A phase may outlast its clocks by so many periods before the rest counts as a pause of SCLK. */
const SLACK_CLOCKS = 2;

/** The reads of the array by one command. */
interface Reads {
  frames: number;
  bytes: number;
  clocks: number;
  periodPs: number;
}

export class ThroughputMeter {
  private phase: Phase | undefined;
  private sincePs = 0;
  private readonly deselected = noTimes();
  private readonly opcode = noTimes();
  private readonly address = noTimes();
  private readonly dummy = noTimes();
  private readonly data = noTimes();
  private pausedPs = 0;
  private otherCommandsPs = 0;
  private anyFrame = false;
  private bytes = 0;
  private readonly reads = new Map<Command, Reads>();

  constructor(private readonly flash: FlashView) {}

  /** The slowest clock of any command that read the array. */
  get clockPs(): number | undefined {
    return this.reads.size === 0 ? undefined : Math.max(...[...this.reads.values()].map(({ periodPs }) => periodPs));
  }

  /** On the per-edge path. True at the first step, and where the phase has changed. */
  step(timePs: number): boolean {
    if (this.flash.decoder.phase === this.phase) return false;
    this.turn(timePs);
    return true;
  }

  /** The time counts from the first frame to the end of the last. */
  frame(frame: Frame, timePs: number): void {
    this.turn(timePs);
    const { deselected, opcode, address, dummy, data } = this;
    const { command, byteCount, executed } = frame;
    if (this.anyFrame) deselected.totalPs += deselected.pendingPs;
    this.anyFrame = true;
    if (executed && command?.traits.space === 'array' && byteCount > 0) this.transfer(frame, command);
    else this.otherCommandsPs += opcode.pendingPs + address.pendingPs + dummy.pendingPs + data.pendingPs;
    deselected.pendingPs = opcode.pendingPs = address.pendingPs = dummy.pendingPs = data.pendingPs = 0;
  }

  summary(): Throughput | undefined {
    const { bytes } = this;
    const timesPs: Record<TimeUse, number> = {
      deselected: this.deselected.totalPs,
      opcode: this.opcode.totalPs,
      address: this.address.totalPs,
      dummy: this.dummy.totalPs,
      data: this.data.totalPs,
      paused: this.pausedPs,
      otherCommands: this.otherCommandsPs,
    };
    const spanPs = Object.values(timesPs).reduce((sum, ps) => sum + ps);
    if (bytes === 0 || spanPs === 0) return undefined;
    const faster = this.fasterRead();
    return {
      bytes,
      spanPs,
      bytesPerSecond: Math.round((bytes * 1e12) / spanPs),
      timesPs,
      ...(faster && faster.savedPs >= LEAST_SAVING * spanPs && { faster }),
    };
  }

  private turn(timePs: number): void {
    if (this.phase) this.timesOf(this.phase).pendingPs += timePs - this.sincePs;
    this.phase = this.flash.decoder.phase;
    this.sincePs = timePs;
  }

  /** V8 is slow to look up a key that keeps changing, so this is no table. */
  private timesOf(phase: Phase): Times {
    if (phase === 'idle') return this.deselected;
    if (phase === 'opcode') return this.opcode;
    if (phase === 'address') return this.address;
    return phase === 'mode' || phase === 'dummy' ? this.dummy : this.data;
  }

  private transfer(frame: Frame, command: Command): void {
    const { opcode, address, dummy, data } = this;
    const addressClocks = frame.modeClock - frame.addressClock;
    const dummyClocks = frame.dataClock - frame.modeClock;
    const dataClocks = frame.clocks - frame.heldClocks - frame.dataClock;
    // SCLK may pause in any phase, so the period comes from the fastest phase. A frame's first clock has no period
    // before it.
    const periodPs = Math.min(
      address.pendingPs / (addressClocks - (frame.continuousRead ? 1 : 0)),
      dummyClocks > 0 ? dummy.pendingPs / dummyClocks : Infinity,
      data.pendingPs / dataClocks,
    );
    this.book(opcode, frame.addressClock, periodPs);
    this.book(address, addressClocks, periodPs);
    this.book(dummy, dummyClocks, periodPs);
    this.book(data, dataClocks, periodPs);
    this.bytes += frame.byteCount;
    if (command.direction !== 'out') return;
    let reads = this.reads.get(command);
    if (!reads) this.reads.set(command, (reads = { frames: 0, bytes: 0, clocks: 0, periodPs }));
    reads.frames++;
    reads.bytes += frame.byteCount;
    reads.clocks += frame.dataClock + frame.byteCount * byteClocksOf(command, command.dataLanes);
    reads.periodPs = Math.min(reads.periodPs, periodPs);
  }

  /** Whatever a phase took beyond its clocks was a pause. */
  private book(times: Times, clocks: number, periodPs: number): void {
    const beyondPs = times.pendingPs - Math.round(clocks * periodPs);
    const pausedPs = beyondPs > SLACK_CLOCKS * periodPs ? beyondPs : 0;
    times.totalPs += times.pendingPs - pausedPs;
    this.pausedPs += pausedPs;
  }

  /** The best plain read for the same frames at the same clock. DTR is offered only to a host that already uses it. */
  private fasterRead(): Throughput['faster'] {
    const { part, state } = this.flash;
    const used = [...this.reads];
    const dtr = used.some(([command]) => command.dtr);
    const savings = commandsOf(part)
      .filter((command) => command.action === 'read' && command.bus === 'spi' && (dtr || !command.dtr))
      .filter(({ evenAddress, wrap, addressBase }) => !evenAddress && wrap !== 'always' && !addressBase)
      .map((command) => {
        const { opcode, name, continuous, dataLanes } = command;
        const savedOn = ([old, { frames, bytes, clocks, periodPs }]: (typeof used)[number]): number => {
          const reaches = command.address === old.address || (old.address !== 4 && command.address === 'mode');
          if (!reaches || old.bus !== 'spi' || periodPs < clockLimitOf(state.limits, command).periodPs) return 0;
          const opcodeClocks = 8 * (continuous ? 1 : frames);
          const needed =
            opcodeClocks + frames * headerClocksOf(command, state) + bytes * byteClocksOf(command, dataLanes);
          return Math.max(0, clocks - needed) * periodPs;
        };
        return { opcode, name, continuous, savedPs: Math.round(used.reduce((sum, each) => sum + savedOn(each), 0)) };
      });
    return savings.sort((a, b) => b.savedPs - a.savedPs).at(0);
  }
}
