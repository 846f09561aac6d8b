/**
 * `swallowed-command`: the host sends a new command on IO0 during a read, without raising CS#, so the flash never sees
 * it.
 */
import type { Frame } from '../../model/frame.js';
import { byteClocksOf } from '../../model/parts/command.js';
import { findCommand } from '../../model/parts/part.js';
import { hex } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { wordSwallowed } from '../wording/idle-frames.js';

/** Steady don't-care bits and then an opcode take far fewer changes. */
const MOST_CHANGES = 64;

/** Some hosts send the bytes that they have just read out again. */
const ECHO_BYTES = 4;

/** The clock from which the flash ignores IO0. For a release from power-down, that is the first dummy byte. */
const deafFrom = ({ command, addressClock, dataClock }: Frame): number =>
  command?.traits.wakes ? addressClock : dataClock;

export class DontCareChecks {
  /** For each change of IO0, the clock that first sees it, counted from 0. */
  private readonly changes = new Int32Array(MOST_CHANGES);
  private count = 0;
  private firstLevel = 0;
  /** The don't-care byte that the host sent throughout its last read. */
  private usual = 0xff;

  constructor(private readonly context: CheckContext) {}

  begin(): void {
    this.count = 0;
  }

  /** IO0 has changed level. `clock` is the first clock that samples the new one. */
  change(clock: number, level: number): void {
    const { frame } = this.context.flash.decoder;
    if (frame?.command?.direction !== 'out' || clock < deafFrom(frame) || this.count === MOST_CHANGES) return;
    if (this.count === 0) this.firstLevel = level ^ 1;
    this.changes[this.count++] = clock;
  }

  /** Returns the host's don't-care byte, if it sent nothing else. */
  judge(frame: Frame, endPs: number): number | undefined {
    const { command, executed, allOnes, afterIgnored } = frame;
    if (this.count === 0 || !executed || allOnes || afterIgnored) return undefined;
    if (command?.dataLanes !== 1 || frame.bus !== 'spi' || frame.continuousRead) return undefined;
    const from = deafFrom(frame);
    const to = this.count === MOST_CHANGES ? this.changes[MOST_CHANGES - 1] : frame.clocks - frame.heldClocks;
    const { wakes } = command.traits;
    const dontCare = wakes ? this.usual : this.byteAt(from);
    // After a prefetch that was cut inside a byte, the next command begins there.
    const ragged = (to - from) % 8 !== 0 && frame.endPs !== undefined && (dontCare === 0x00 || dontCare === 0xff);
    for (let clock = from + (wakes ? 0 : 8); clock + (ragged ? 1 : 8) <= to; clock += 8) {
      const byte = this.byteAt(clock);
      if (byte === dontCare || byte === 0x00 || byte === 0xff) continue;
      const steady = dontCare === 0x00 || dontCare === 0xff || dontCare === this.usual || clock - from > 8;
      // Some hosts repeat the opcode as their don't-care byte. A repeated status read gets its answer anyway.
      const again = byte === frame.opcode && (clock === from || command.action === 'read-status');
      if (!steady || again) return undefined;
      const first = this.changes[this.changes[0] === from && this.count > 1 ? 1 : 0];
      const starts = [clock, ...(ragged ? Array.from({ length: 8 }, (_, back) => first - back) : [])];
      starts.some((start) => start >= from && this.suspect(frame, endPs, this.byteAt(start), start));
      return undefined;
    }
    return dontCare;
  }

  end(frame: Frame, endPs: number): void {
    this.usual = this.judge(frame, endPs) ?? this.usual;
  }

  private suspect(frame: Frame, endPs: number, opcode: number, clock: number): boolean {
    const { flash, log } = this.context;
    const command = findCommand(flash.part, 'spi', opcode);
    const index = (clock - frame.dataClock) >> 3;
    const echoes = frame.data.subarray(Math.max(0, index - ECHO_BYTES), Math.max(0, index)).includes(opcode);
    const needs = 8 + (command?.address ? 3 * byteClocksOf(command, command.addressLanes) : 0);
    if (!command || frame.clocks - clock < needs || (echoes && frame.command?.action === 'read')) return false;
    // Some hosts go on shifting out old bits, so a write counts as a swallowed command only if WEL is set.
    if (!flash.wel && (command.traits.writes || command.action === 'write-status')) return false;
    const interval = { fromPs: frame.startPs, toPs: endPs };
    const word = () => wordSwallowed(frame, command, clock);
    log.add({ rule: 'swallowed-command', key: hex(opcode), timePs: frame.startPs, interval, frame, word });
    return true;
  }

  private byteAt(from: number): number {
    let [byte, passed] = [0, 0];
    for (let clock = from; clock < from + 8; clock++) {
      while (passed < this.count && this.changes[passed] <= clock) passed++;
      byte = (byte << 1) | (this.firstLevel ^ (passed & 1));
    }
    return byte;
  }
}
