/** Runs a scripted host against a checker, live or as a trace. */
import { Checker, type CheckerListener, type CheckerSettings } from '../../src/checkers/checker.js';
import type { FlashConfig } from '../../src/model/config.js';
import { Flash } from '../../src/model/flash.js';
import type { Visibility } from '../../src/model/pins.js';
import { Host, LIVE, MS, traced, type HostFrame } from '../helpers/host.js';

export type Script = (host: Host) => unknown;

export interface Setup extends Partial<FlashConfig>, Partial<Omit<CheckerSettings, 'visibility'>> {
  visibility?: Partial<Visibility>;
  listener?: CheckerListener;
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

export function checkerFor(setup: Setup) {
  const visibility = { ...LIVE, ...setup.visibility };
  const { live, lanes, fourState } = visibility;
  const flash = new Flash({ part: 'GD25Q127C', ...setup, live, lanes, fourState });
  flash.write(0, setup.image ?? []);
  return { flash, checker: new Checker(flash, { name: 'tb.flash', ...setup, visibility }, setup.listener) };
}

function outcome(checker: Checker, flash: Flash, timePs: number) {
  checker.finish(timePs);
  const findings = checker.findings();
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

export function live(setup: Setup, script: Script) {
  const { flash, checker } = checkerFor(setup);
  const host = new Host(checker);
  script(host);
  return outcome(checker, flash, host.nowPs);
}

/** Checks a trace in which `answering` was the flash. That flash has no output delay. */
export function trace(setup: Setup, answering: Setup, script: Script) {
  const { flash, checker } = checkerFor({ ...setup, visibility: { live: false, ...setup.visibility } });
  const other = new Flash({ part: flash.part, ...answering });
  other.write(0, answering.image ?? []);
  const host = new Host(traced(other, checker));
  script(host);
  return outcome(checker, flash, host.nowPs);
}
