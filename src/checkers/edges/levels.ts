/** `floating-pin` and `clock-glitch`: levels that are not a clean 0 or 1. */
import type { Frame, Phase } from '../../model/frame.js';
import { byteClocksOf } from '../../model/parts/command.js';
import { bitMask } from '../../model/parts/part.js';
import {
  CS_GLITCH,
  CS_N,
  GLITCH_AT_ONCE,
  HOLD_N,
  IO3_GLITCH,
  isHigh,
  RESET_GLITCH,
  RESET_N,
  SCLK,
  SCLK_GLITCH,
  unknownBits,
  unknownOf,
  WP_N,
  type PinName,
  type Pins,
} from '../../model/pins.js';
import { formatTime } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import type { Occurrence, Wording } from '../log.js';
import type { Severity } from '../result.js';
import { inFrame, lanePins, lanesText } from '../wording/phrases.js';

export const UNCLEAN = unknownBits(CS_N | SCLK | RESET_N) | SCLK_GLITCH | CS_GLITCH | RESET_GLITCH | IO3_GLITCH;

/** Past this many clocks a frame that is not all ones is known to be a command. */
const OPCODE_CLOCKS = 8;

/** Once CS# has been high this long the design is out of reset. Earlier it may be an initial value that turns to X. */
const SETTLED_PS = 100_000;

const BOTH_READINGS = [
  'if one process assigns it a default and then its value, silicon has no such pulse: --waive clock-glitch:warning',
  'if two signals race into the logic that drives it, silicon has a runt pulse',
];

type Role = Phase | 'HOLD#' | 'WP#';

const ROLES: Readonly<Partial<Record<Role, readonly [what: string, help: string]>>> = {
  opcode: ['the opcode', 'turn the output enable on by the fall of CS#, and reset the shift register'],
  address: ['the address', 'drive a known address, on as many lanes as the command takes'],
  mode: [
    'the mode bits, which decide on continuous read',
    'drive the mode bits before releasing the lanes: FFh stays out of continuous read, and A5h enters it',
  ],
  'data-in': ['write data', 'drive known data: look for an empty FIFO or a buffer that was never written'],
  'HOLD#': [
    'HOLD#',
    'drive IO3 high in one- and two-lane commands, or give it a pull-up on the board and in the bench',
  ],
  'WP#': ['WP#', 'drive IO2 high in one- and two-lane commands, or give it a pull-up on the board and in the bench'],
};

/** An undriven lane and an unknown value have different remedies. */
const WHEN_Z: Readonly<Partial<Record<Role, string>>> = {
  opcode: 'keep the output enable on from the fall of CS# to the end of the opcode',
  'data-in': 'keep the output enables on to the last bit, on as many lanes as the command takes',
};
const WHEN_X: Readonly<Partial<Record<Role, string>>> = {
  opcode: 'reset the shift register and its output enable, and look for a second driver',
  mode: 'give the mode bits a known value: FFh stays out of continuous read, and A5h enters it',
};

const sampled = (role: Role): boolean => role !== 'HOLD#' && role !== 'WP#';

const levelOf = (pins: Pins, mask: number): string =>
  (pins & mask) === 0 ? 'Z' : (pins & mask) === mask ? 'X' : 'X or Z';

/**
 * The lanes float from exactly the clock at which a host would release them if it sent three address bytes, and not
 * four.
 */
function lacksFourthByte({ command, addressBytes, dummyClock }: Frame, clock: number): boolean {
  if (command?.address !== 'mode' || addressBytes !== 4) return false;
  return clock === dummyClock - byteClocksOf(command, command.addressLanes);
}

export class LevelChecks {
  /** The host has left reset: it has begun a frame. Until then unknown levels are ordinary. */
  awake = false;
  /** Before that: since when CS# has been high. */
  private idlePs = Infinity;
  /** The control pins that are unknown and have been reported. */
  floating = 0;
  /** IO0 was X or Z. The model reads that as 1, but such a frame is not a mode-bit reset. */
  io0Floated = false;
  /** This frame's first unknown bit of each role, until the frame shows whether it matters. */
  private readonly bits = new Map<Role, Occurrence | undefined>();

  constructor(private readonly context: CheckContext) {}

  /** CS#, SCLK and RESET#. SCLK matters only inside a frame. */
  control(timePs: number, pins: Pins, wasSelected: boolean): void {
    const { flash } = this.context;
    const { selected } = flash.port;
    if (this.awake && pins & CS_GLITCH) this.glitch('CS#', timePs, pins, selected && wasSelected);
    if (this.awake && pins & SCLK_GLITCH && (selected || wasSelected) && !flash.port.held)
      this.glitch('SCLK', timePs, pins);
    if (this.awake && pins & RESET_GLITCH && flash.part.pins.reset) this.glitch('RESET#', timePs, pins);
    if (this.awake && pins & IO3_GLITCH) {
      const holds = selected && wasSelected && flash.port.holdLive && !flash.decoder.frame?.afterIgnored;
      if (flash.state.io3Resets || holds) this.glitch('IO3', timePs, pins, false, holds ? 'warning' : undefined);
    }
    const watched = CS_N | (selected ? SCLK : 0) | (flash.part.pins.reset ? pins & RESET_N : 0);
    const settled = timePs - this.idlePs >= SETTLED_PS;
    if (!settled) this.idlePs = isHigh(pins, CS_N) ? Math.min(this.idlePs, timePs) : Infinity;
    const floating = unknownOf(pins) & (this.awake ? watched : settled ? CS_N : 0);
    const fresh = floating & ~this.floating;
    this.floating = floating;
    if (fresh & CS_N) this.floatingControl('CS#', levelOf(pins, CS_N), timePs);
    if (fresh & SCLK) this.floatingControl('SCLK', levelOf(pins, SCLK), timePs);
    if (fresh & RESET_N) this.floatingControl('RESET#', 'X', timePs);
  }

  /** Some IO lane was unknown at an edge that the flash took in `phase`. */
  rise(timePs: number, pins: Pins, phase: Phase, sinceRisePs: number): void {
    const { flash, frame } = this.context;
    if (!frame) return;
    const unknown = unknownOf(pins);
    const fromPs = Math.max(sinceRisePs, frame.startPs);
    if (unknown & flash.port.sampled & 1 && flash.decoder.clocks <= OPCODE_CLOCKS) this.io0Floated = true;
    const lanes = unknown & flash.port.sampled;
    // A CPU may well store a register that it has never set, and a RAM keeps the X.
    const storesX =
      phase === 'data-in' && frame.command?.traits.kind === 'write' && lanes && levelOf(pins, lanes) === 'X';
    if (lanes && !storesX) this.note(phase, pins, lanes, fromPs, timePs);
    // In a frame that the flash ignores, a host that uses IO2 and IO3 as data gets no second finding.
    if (frame.ignored === undefined && !frame.afterIgnored) {
      // A pull-up in the chip settles a Z, but not an X.
      const unsettled = flash.part.pins.pullUps ? unknown & pins : unknown;
      if (unsettled & HOLD_N && (flash.port.holdLive || flash.state.io3Resets))
        this.note('HOLD#', pins, HOLD_N, fromPs, timePs);
      const writesStatus = frame.command?.action === 'write-status';
      if (unsettled & WP_N && flash.state.wpLive && writesStatus) this.note('WP#', pins, WP_N, fromPs, timePs);
    }
    const plain = frame.bus === 'spi' && !frame.continuousRead && !frame.afterIgnored;
    if (this.bits.size > 0 && plain && flash.decoder.clocks >= OPCODE_CLOCKS && !this.context.monitor.allOnes)
      this.report();
  }

  /** The frame has ended. Returns the unknown bits that were not reported at once. */
  end(): Occurrence[] | undefined {
    const left = this.pending();
    if (!left) return undefined;
    this.bits.clear();
    this.io0Floated = false;
    return left;
  }

  /** No unknown level has been noted in this frame. */
  get clean(): boolean {
    return this.bits.size === 0 && this.floating === 0 && this.awake;
  }

  pending(): Occurrence[] | undefined {
    return this.bits.size === 0 ? undefined : [...this.bits.values()].filter((occurrence) => occurrence !== undefined);
  }

  private report(): void {
    for (const [role, occurrence] of this.bits) {
      if (!occurrence) continue;
      this.bits.set(role, undefined);
      const entry = this.context.log.follow(this.context.heldOpcode(), occurrence);
      if (sampled(role)) this.context.garbled ??= entry;
    }
  }

  private note(role: Role, pins: Pins, lanes: number, fromPs: number, timePs: number): void {
    // A floating bus stays so through the later phases, so only the first sampled phase is reported.
    if (this.bits.has(role) || (sampled(role) && [...this.bits.keys()].some(sampled))) return;
    const frame = this.context.frame as Frame;
    const resets = role === 'HOLD#' && this.context.flash.state.io3Resets;
    const { part } = this.context.flash;
    const short = sampled(role) && lacksFourthByte(frame, this.context.flash.decoder.clocks - 1);
    const word = (): Wording => {
      const [what, help] = ROLES[role] ?? ['a bit'];
      const state = `${lanesText(lanes)} ${lanes & (lanes - 1) ? 'were' : 'was'} ${levelOf(pins, lanes)}`;
      return {
        message: sampled(role)
          ? `${state} when the flash sampled ${what}`
          : `${state} in a frame while ${bitMask(part, 'QE') ? 'QE=0 makes it' : 'it is'} ${resets ? 'RESET#' : what}`,
        notes: [
          inFrame(frame),
          short && 'the flash was in 4-byte mode, and the host let go where one that sends three address bytes does',
          frame.ignored === 'floating' && 'what a real flash does then is unknown; the model ignored the frame',
        ],
        help: (levelOf(pins, lanes) === 'Z' ? WHEN_Z : WHEN_X)[role] ?? help,
        pins: lanePins(lanes),
      };
    };
    this.bits.set(role, { rule: 'floating-pin', key: role, timePs, interval: { fromPs, toPs: timePs }, frame, word });
  }

  private floatingControl(pin: PinName, level: string, timePs: number): void {
    this.add('floating-pin', pin, timePs, {
      message: `${pin} was ${level}${pin === 'SCLK' ? ' while CS# was low' : ''}`,
      help: `drive ${pin} at all times once the host has left reset, or give it a pull resistor on the board and in the bench`,
    });
  }

  /** `splits`: the glitch is a high pulse of CS#, which may also be two commands with no deselect time between them. */
  private glitch(pin: PinName, timePs: number, pins: Pins, splits = false, severity?: Severity): void {
    const { live, adapted } = this.context.visibility;
    // A waveform file does not say which process made each edge.
    const doubtful = (pins & GLITCH_AT_ONCE) !== 0 || !(live || adapted);
    const gap = formatTime(this.context.flash.state.limits.tSHSL);
    this.add(
      'clock-glitch',
      pin,
      timePs,
      {
        message: `${pin} moved and came back within one time step`,
        notes: doubtful ? BOTH_READINGS : [],
        help: splits
          ? `if a command ends here, hold CS# high for ${gap} (tSHSL) before the next; if not, drive CS# from a flip-flop`
          : undefined,
      },
      doubtful ? 'warning' : severity,
    );
  }

  private add(
    rule: 'floating-pin' | 'clock-glitch',
    pin: PinName,
    timePs: number,
    wording: Wording,
    severity?: Severity,
  ): void {
    const { context } = this;
    const frame = context.frame && (context.frame.endPs ?? timePs) === timePs ? context.frame : undefined;
    const pins: PinName[] = pin === 'RESET#' || pin === 'IO3' ? ['CS#', pin] : ['CS#', 'SCLK'];
    const word = (): Wording => ({ ...wording, notes: [inFrame(frame), ...(wording.notes ?? [])], pins });
    const entry = context.log.add({
      rule,
      key: pin,
      severity,
      timePs,
      interval: { fromPs: timePs, toPs: timePs },
      frame,
      word,
    });
    if (frame && severity !== 'warning') context.garbled ??= entry;
  }
}
