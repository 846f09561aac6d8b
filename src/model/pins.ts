/**
 * The level of every pin at the end of one time step, packed into a small integer.
 *
 * Bits 0 to 6 hold the values, and the same bits shifted by UNKNOWN_SHIFT say which are not 0 or 1:
 * unknown with value 1 is X, unknown with value 0 is Z (the aval/bval coding of VPI).
 *
 * The IO bits are what the flash's inputs receive. Live, and in a trace of split pins, that is the
 * host's side alone, without the flash's own output; in a trace of bidirectional pads it is the pad.
 */
export type Pins = number;

/** IO3 to IO0. IO0 is SI, IO1 is SO, IO2 is WP#, IO3 is HOLD#. */
export const IO = 0xf;
export const WP_N = 1 << 2;
export const HOLD_N = 1 << 3;
export const SCLK = 1 << 4;
export const CS_N = 1 << 5;
export const RESET_N = 1 << 6;
export const UNKNOWN_SHIFT = 8;

/** Four bits: the lanes that the host drives. Without `Visibility.hostDrive`, only those whose levels show it. */
export const HOST_DRIVE_SHIFT = 16;

/** Four value bits and four unknown bits: the lanes as the host's receivers see them. Traces only. */
export const SEEN_SHIFT = 20;
export const SEEN_UNKNOWN_SHIFT = 24;

/** The pin moved and came back inside this time step. */
export const SCLK_GLITCH = 1 << 28;
export const CS_GLITCH = 1 << 29;
/** Set only while IO3 is HOLD# or RESET#. */
export const IO3_GLITCH = 1 << 7;
export const RESET_GLITCH = 1 << 30;
/** Each such pin came back before another process ran, as when one process assigns a default and then the value. */
export const GLITCH_AT_ONCE = 1 << 15;

/** These pins' unknown bits, as a mask over `Pins`. */
export function unknownBits(mask: number): number {
  return mask << UNKNOWN_SHIFT;
}

/** These pins' value bits and unknown bits. Both are 0 only where a pin is plainly low. */
export function levelBits(mask: number): number {
  return mask | (mask << UNKNOWN_SHIFT);
}

export function isLow(pins: Pins, pin: number): boolean {
  return (pins & levelBits(pin)) === 0;
}

export function isHigh(pins: Pins, pin: number): boolean {
  return (pins & levelBits(pin)) === pin;
}

/** The pins that are X or Z. */
export function unknownOf(pins: Pins): number {
  return (pins >> UNKNOWN_SHIFT) & 0x7f;
}

/** The pins that the flash reads as 1. That includes X and Z. */
export function onesOf(pins: Pins): number {
  return (pins | (pins >> UNKNOWN_SHIFT)) & 0x7f;
}

/** These lanes' host-drive bits, as a mask over `Pins`. */
export function hostBits(lanes: number): number {
  return lanes << HOST_DRIVE_SHIFT;
}

export function hostLanesOf(pins: Pins): number {
  return (pins >> HOST_DRIVE_SHIFT) & IO;
}

export function seenValueOf(pins: Pins): number {
  return (pins >> SEEN_SHIFT) & IO;
}

export function seenUnknownOf(pins: Pins): number {
  return (pins >> SEEN_UNKNOWN_SHIFT) & IO;
}

/** What the flash puts on IO3-0: four bits each for the lanes that it drives, their values, and which are X. */
export type Drive = number;

export function driveOf(lanes: number, value: number, unknown: number): Drive {
  return lanes | (value << 4) | (unknown << 8);
}

export function drivenLanes(drive: Drive): number {
  return drive & IO;
}

export function drivenValue(drive: Drive): number {
  return (drive >> 4) & IO;
}

export function drivenUnknown(drive: Drive): number {
  return (drive >> 8) & IO;
}

export type PinName = 'CS#' | 'SCLK' | 'IO0' | 'IO1' | 'IO2' | 'IO3' | 'RESET#';

/** Takes pin changes: one call for each time step, in rising order of time. The first gives the initial levels. */
export interface PinSink {
  step(timePs: number, pins: Pins): void;
}

/** What a source of pin changes is able to show. A rule that needs more is reported as not checked. */
export interface Visibility {
  /** The model answers the host. Otherwise it follows a trace in which some other flash answered. */
  readonly live: boolean;
  /** X and Z can appear. */
  readonly fourState: boolean;
  /** The levels were measured on a board, so a 0 is no undriven pin of a two-state simulator. */
  readonly measured?: boolean;
  /** The source knows which lanes the host drives. */
  readonly hostDrive: boolean;
  /** Mask of the IO lanes that the source has. An absent lane is given as a steady 1. */
  readonly lanes: number;
  /** The source has RESET#. If not, it is given as a steady 1. */
  readonly reset: boolean;
  /** The source also has a controller's signals before its pads. */
  readonly inner?: boolean;
  /** The pins are the ports of the bench's own model, under `--replace` or `--watch`. */
  readonly adapted?: boolean;
  /** How far an interval may be off because of sampling; 0 for a simulator. */
  readonly resolutionPs: number;
}

/** Commands that a trace shows before the pads and not at them. */
export interface LostCommands {
  count: number;
  /** The first of them. */
  readonly fromPs: number;
  readonly toPs: number;
  readonly opcode: number;
  /** The pin that did not toggle, and its signals before the pads and at them. */
  readonly pin: PinName;
  readonly inner: string;
  readonly pad: string;
}

/** Whether the source has all the lanes of a phase that is this wide. */
export function hasLanes({ lanes }: Visibility, width: number): boolean {
  return (lanes + 1) % (1 << width) === 0;
}

/** A four-state simulator in which the model answers. */
export const FOUR_STATE_SIMULATOR: Visibility = {
  live: true,
  fourState: true,
  hostDrive: false,
  lanes: IO,
  reset: true,
  resolutionPs: 0,
};
