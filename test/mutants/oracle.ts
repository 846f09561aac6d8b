/** Says, with no checker, whether a program does harm, and whether its pins could be those of a legal host. */
import type { Frame } from '../../src/model/frame.js';
import { SCLK } from '../../src/model/pins.js';
import type { Board, Chip, Flaw } from './board.js';
import { run } from './host.js';
import type { Program, Speed } from './program.js';

const FASTEST: Speed = { busy: 'typ', busyScale: 0, seed: 1 };
const SLOWEST: Speed = { busy: 'max', busyScale: 1, seed: 1 };
export const UNLUCKY: Speed = { busy: 'random', busyScale: 1, seed: 1 };

/** What the host reads wrongly, on the first chip on which it does. */
export function harmOf(program: Program): string | undefined {
  const chips: Record<string, Chip> = {
    slowest: { speed: SLOWEST, sluggish: true },
    fastest: { speed: FASTEST, floats: 15 },
    unlucky: { speed: { ...UNLUCKY, seed: program.speed.seed }, floats: 0 },
  };
  for (const [name, chip] of Object.entries(chips)) {
    const { wrong } = run(program, chip);
    if (wrong) return `${wrong} on the ${name} chip`;
  }
  return undefined;
}

/** The harmful mutants that may pass. docs/checks.md lists the same. */
export const EXCUSES = [
  'a command left out',
  'another command',
  'another address or other data',
  'a misread answer',
  'a poll that happened to be right',
  'a fault that the source cannot show',
] as const;
export type Excuse = (typeof EXCUSES)[number];

/** What a view cannot see. */
export interface Sight {
  /** With two states: the levels of lanes that float. */
  readonly floats?: number;
  readonly hidden?: readonly Flaw[];
  /** The time between its samples. */
  readonly samplePs?: number;
}

/** A host cannot know better than to send these. */
const HARMLESS = ['all-ones', 'nothing-to-suspend', 'nothing-to-resume'];

function flawOfFrame({ executed, ignored = 'absent', command, clocks, byteCount }: Frame): string | undefined {
  if (!executed) return HARMLESS.includes(ignored) || (ignored === 'no-opcode' && clocks < 8) ? undefined : ignored;
  // Only a read of the array can be a prefetch that was cut short.
  const mayBeEmpty = command?.direction !== 'out' || command.action === 'read' || command.action === 'release';
  return mayBeEmpty || byteCount > 0 ? undefined : 'a register read with no data';
}

const didWork = ({ executed, command, byteCount, allOnes }: Frame): boolean =>
  executed && (command?.direction !== 'out' || command.action === 'release' || (byteCount > 0 && !allOnes));

/** Something at the pins that no legal host does. */
function flawOf({ frames, flaws, shortfallPs }: Board, { hidden = [], samplePs = 0 }: Sight): string | undefined {
  const reads = frames.filter(({ command, allOnes }) => command?.action === 'read' && !allOnes);
  // Each end of an interval moves by up to a sample, and --resolution allows for one more.
  if (shortfallPs > 2 * samplePs) return 'tDVCH or tSHSL';
  if (!frames.some(didWork)) return 'nothing done';
  if (reads.length > 0 && !reads.some(didWork)) return 'no read delivers';
  return [...flaws].find((flaw) => !hidden.includes(flaw)) ?? frames.map(flawOfFrame).find(Boolean);
}

/** The host waits as long as the legal one, and every poll of its ends on a status that shows the flash ready. */
function sawReady({ frames }: Board, program: Program, legal: Program): boolean {
  const waits = ({ transfers }: Program): string => transfers.map(({ waitPs }) => waitPs).join();
  const polls = legal.transfers.filter(({ poll }) => poll);
  const pollOf = (frame?: Frame) => polls.find(({ command }) => command?.opcode === frame?.opcode)?.poll;
  const lasts = frames.filter((frame, at) => pollOf(frame) && !pollOf(frames[at + 1]));
  const ready = lasts.every(
    (frame) => frame.data.length > 0 && (frame.data.at(-1)! & pollOf(frame)!.mask) === pollOf(frame)!.ready,
  );
  return ready && waits(program) === waits(legal) && lasts.length >= polls.length;
}

/** One or the other. */
export interface Plea {
  readonly excuse?: Excuse;
  readonly flaw?: string;
}

function pleaIn(sight: Sight, program: Program, legal: Program): Plea {
  const on = (speed: Speed): Board => run(program, { speed, floats: sight.floats }).board;
  const played = on(program.speed);
  const flaw = flawOf(played, sight);
  if (flaw) return { flaw };
  const elsewhere = flawOf(on(SLOWEST), sight) ?? flawOf(on(FASTEST), sight);
  if (!elsewhere) return { excuse: difference(played, run(legal).board) };
  if (sawReady(played, program, legal)) return { excuse: 'a poll that happened to be right' };
  return { flaw: `on another chip, ${elsewhere}` };
}

/** A lane that changes in the same sample as a rising SCLK may as well have changed before it. */
function aheadOfClock(program: Program, { samplePs = 0 }: Sight): Program {
  const edgePs = program.wiring.inverted === SCLK ? 0 : program.manners.halfPs;
  const transfers = program.transfers.map((transfer) => {
    const { late } = transfer;
    return late && late.ps >= edgePs && late.ps < edgePs + samplePs
      ? { ...transfer, late: { ...late, ps: edgePs - 1 } }
      : transfer;
  });
  return { ...program, transfers };
}

/** Why a view with this sight need not blame a mutant of `legal`, or why it must. */
export function excuseOf(program: Program, legal: Program, sight: Sight = {}): Plea {
  const plea = pleaIn({}, program, legal);
  if (plea.excuse || Object.keys(sight).length === 0) return plea;
  const flaw = pleaIn(sight, program, legal).flaw && pleaIn(sight, aheadOfClock(program, sight), legal).flaw;
  return flaw ? { flaw } : { excuse: 'a fault that the source cannot show' };
}

/** How one legal host's frames differ from another's. */
function difference(board: Board, legal: Board): Excuse {
  const [done, meant] = [board, legal].map(({ frames }) =>
    frames.filter((frame) => didWork(frame) && frame.command?.action !== 'read-status'),
  );
  let matched = 0;
  for (const { opcode } of meant) if (done[matched]?.opcode === opcode) matched++;
  if (matched < done.length) return 'another command';
  if (done.length < meant.length) return 'a command left out';
  const sent = ({ address, command, data }: Frame): string =>
    `${address} ${command?.direction === 'in' && data.join()}`;
  return done.some((frame, at) => sent(frame) !== sent(meant[at]))
    ? 'another address or other data'
    : 'a misread answer';
}
