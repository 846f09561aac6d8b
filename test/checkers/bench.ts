/** Runs a scripted host against a checker, live or as a trace. */
import type { CheckerSettings } from '../../src/checkers/context.js';
import { FlashHarness } from '../../src/harness/harness.js';
import type { FlashConfig } from '../../src/model/config.js';
import type { Flash } from '../../src/model/flash.js';
import { findPart } from '../../src/model/parts/index.js';
import { hostBits, IO, type PinSink, type Visibility } from '../../src/model/pins.js';
import type { FlashTap } from '../../src/harness/recording/tap.js';
import { flashOf, Host, LIVE, MS, traced, type HostFrame } from '../helpers/host.js';

export type Script = (host: Host) => unknown;

export interface Setup extends Partial<FlashConfig>, Partial<Omit<CheckerSettings, 'visibility'>> {
  visibility?: Partial<Visibility>;
  listener?: FlashTap;
  /** Most scripts stop as soon as they have made their point, so `unfinished-work` is left out unless this is set. */
  whole?: boolean;
  /** Bytes from address 0. */
  image?: readonly number[];
}

export const QE = 0x200;
export const SRP0 = 0x80;
export const READ: HostFrame = { opcode: 0x03, address: 0x100, read: 2 };
export const FAST_READ: HostFrame = { ...READ, opcode: 0x0b, dummy: 8 };
export const QUAD_READ: HostFrame = { ...READ, opcode: 0xeb, lanes: '1-4-4', mode: 0xff, dummy: 4 };
export const STATUS: HostFrame = { opcode: 0x05, read: 1 };
export const ID: HostFrame = { opcode: 0x9f, read: 3 };
export const ERASE: HostFrame = { opcode: 0x20, address: 0x1000 };
export const PROGRAM: HostFrame = { opcode: 0x02, address: 0x100, write: [0x12, 0x34] };
export const PATTERN = Array.from({ length: 512 }, (_, index) => (index * 167 + 13) & 0xff);

/** 06h, then the frame. */
export function enabled(host: Host, frame: HostFrame): void {
  host.send(0x06);
  host.frame(frame);
}

/** 06h, the frame, and polls until it is done. */
export function completed(host: Host, frame: HostFrame): void {
  enabled(host, frame);
  host.poll(frame.opcode === 0x02 ? MS / 4 : 20 * MS);
}

export const writeStatus = (host: Host, opcode: number, ...write: number[]): void => completed(host, { opcode, write });

export function harnessFor(setup: Setup) {
  const {
    name = 'tb.flash',
    part = 'GD25Q127C',
    waivers,
    image = [],
    listener,
    powerOnPs,
    boardDelayPs,
    faults,
  } = setup;
  const harness = new FlashHarness({
    name,
    part: typeof part === 'string' ? findPart(part) : part,
    options: { ...setup, image: undefined, powerOn: powerOnPs, boardDelay: boardDelayPs, fault: faults },
    visibility: { ...LIVE, ...setup.visibility },
    waivers,
    taps: [() => listener],
  });
  harness.flash.write(0, image);
  return harness;
}

function outcome(harness: FlashHarness, timePs: number, { whole }: Setup) {
  const { checker, flash } = harness;
  harness.finish(timePs);
  const findings = checker.findings().filter(({ rule }) => whole || rule !== 'unfinished-work');
  const serious = findings.filter(({ severity }) => severity !== 'note');
  return {
    checker,
    flash,
    findings,
    ...checker.summary(),
    /** Of errors and warnings. */
    rules: serious.map(({ rule }) => rule),
    /** All the words of the first of those. */
    text: serious
      .slice(0, 1)
      .flatMap(({ message, notes, help }) => [message, ...notes, help])
      .join('\n'),
  };
}

/** The scripted host always says which lanes it drives. A source that cannot show that must not hear it. */
function seenBy(harness: FlashHarness): PinSink & { flash: Flash } {
  const hidden = harness.visibility.hostDrive ? 0 : hostBits(IO);
  return { flash: harness.flash, step: (timePs, pins) => harness.step(timePs, pins & ~hidden) };
}

export function live(setup: Setup, script: Script) {
  const harness = harnessFor(setup);
  const host = new Host(seenBy(harness));
  script(host);
  return outcome(harness, host.nowPs, setup);
}

/** Checks a trace in which `answering` was the flash. That flash has no output delay. */
export function trace(setup: Setup, answering: Setup, script: Script) {
  const harness = harnessFor({ ...setup, visibility: { live: false, ...setup.visibility } });
  const other = flashOf({ part: harness.flash.part, ...answering });
  other.write(0, answering.image ?? []);
  const host = new Host(traced(other, seenBy(harness)));
  script(host);
  return outcome(harness, host.nowPs, setup);
}
