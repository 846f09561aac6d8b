/** Says, with no checker, whether a program does harm, and whether its pins could be those of a legal host. */
import type { Frame } from '../../src/model/frame.js';
import { FIGHTS, type Board, type Chip, type Flaw } from './board.js';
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

/** The harmful mutants that may pass. docs/pass.md lists the same. */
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
  readonly hidden?: readonly Flaw[];
  /** It has only the pads, which show a fight where the data should be valid, and only if the two sides disagree. */
  readonly pads?: boolean;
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
function flawOf({ frames, flaws, shortfallPs }: Board): string | undefined {
  const reads = frames.filter(({ command, allOnes }) => command?.action === 'read' && !allOnes);
  if (shortfallPs > 0) return 'tDVCH or tSHSL';
  if (!frames.some(didWork)) return 'nothing done';
  if (reads.length > 0 && !reads.some(didWork)) return 'no read delivers';
  return [...flaws.keys()][0] ?? frames.map(flawOfFrame).find(Boolean);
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

/** The first thing to go wrong is out of sight. What follows from it may then be anything. */
function isHidden(
  { flaws, frames, shortfallPs, holdPs, foughtAtEdge }: Board,
  { hidden = [], pads, samplePs = 0 }: Sight,
): boolean {
  // Each end of an interval moves by up to a sample, and --resolution allows for one more.
  if (shortfallPs > 2 * samplePs) return false;
  if (shortfallPs > 0 || holdPs < samplePs) return true;
  const [flaw, timePs] = [...flaws][0] ?? [];
  const unseen = hidden.includes(flaw) || (pads && !foughtAtEdge && FIGHTS.includes(flaw));
  return Boolean(unseen) && !frames.some((frame) => flawOfFrame(frame) && (frame.endPs ?? Infinity) < timePs);
}

/** Why a view with this sight need not blame a mutant of `legal`, or why it must. */
export function excuseOf(program: Program, legal: Program, sight: Sight = {}): Plea {
  const { board: played, hung } = run(program);
  const flaw = flawOf(played);
  if (flaw) return isHidden(played, sight) ? { excuse: 'a fault that the source cannot show' } : { flaw };
  const elsewhere = flawOf(run(program, { speed: SLOWEST }).board) ?? flawOf(run(program, { speed: FASTEST }).board);
  if (!elsewhere || hung) return { excuse: difference(played, run(legal).board) };
  if (sawReady(played, program, legal)) return { excuse: 'a poll that happened to be right' };
  return { flaw: `on another chip, ${elsewhere}` };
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
