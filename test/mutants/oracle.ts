/** Says, with no checker, whether a program does harm, and whether its pins could be those of a legal host. */
import type { Frame } from '../../src/model/frame.js';
import { FIGHTS, type Board, type Chip, type Flaw } from './board.js';
import { run, type Host } from './host.js';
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
    const host = run(program, chip);
    const wrong = host.wrong ?? program.afterwards?.(host.board.flash);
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
const HARMLESS = ['all-ones', 'nothing-to-suspend', 'nothing-to-resume', 'open-end'];

function flawOfFrame({ executed, ignored = 'absent', command, clocks, byteCount }: Frame): string | undefined {
  if (!executed) return HARMLESS.includes(ignored) || (ignored === 'no-opcode' && clocks < 8) ? undefined : ignored;
  // Only a read of the array can be a prefetch that was cut short.
  const mayBeEmpty = command?.direction !== 'out' || command.action === 'read' || command.action === 'release';
  return mayBeEmpty || byteCount > 0 ? undefined : 'a register read with no data';
}

const didWork = ({ executed, command, byteCount, allOnes }: Frame): boolean =>
  executed && (command?.direction !== 'out' || command.action === 'release' || (byteCount > 0 && !allOnes));

/** A sleeping chip ignored it, and the host woke the chip and asked again. */
function isProbe({ index, ignored, command }: Frame, frames: readonly Frame[]): boolean {
  const [wake, again] = frames.slice(index);
  const repeated = wake?.executed && again?.executed && again.command === command;
  return ignored === 'powered-down' && command?.action === 'read-jedec-id' && repeated;
}

/** Something at the pins that no legal host does. */
function flawOf({ frames, flaws, shortfallPs }: Board): string | undefined {
  const reads = frames.filter(({ command, allOnes }) => command?.action === 'read' && !allOnes);
  if (shortfallPs > 0) return 'tDVCH or tSHSL';
  if (!frames.some(didWork)) return 'nothing done';
  if (reads.length > 0 && !reads.some(didWork)) return 'no read delivers';
  return (
    [...flaws.keys()][0] ??
    frames
      .filter((frame) => !isProbe(frame, frames))
      .map(flawOfFrame)
      .find(Boolean)
  );
}

/** Between a write and what goes wrong after it on the other chip, a status read gave the host another answer there. */
function wasTold({ transfers }: Program, played: Host, other: Host): boolean {
  const { frames, flaws } = other.board;
  const flawPs = Math.min(...flaws.values(), ...frames.filter(flawOfFrame).map(({ startPs }) => startPs));
  const flawed = other.history.findLastIndex(({ startPs }) => startPs <= flawPs);
  const write = transfers.findLastIndex(
    ({ command }, at) => at < flawed && /^(program|erase|write-(status|config))/.test(command?.action ?? ''),
  );
  // A host that misreads both answers alike was told all the same.
  const answer = ({ history, board }: Host, at: number): string => {
    const { status, startPs } = history[at] ?? {};
    const frame = board.frames.find((each) => each.startPs >= startPs);
    return `${status} ${frame?.command?.action.match(/^read-(status|flags)/) && frame.data.join()}`;
  };
  return other.history.some((_, at) => at > write && at < flawed && answer(other, at) !== answer(played, at));
}

/** One or the other. */
export interface Plea {
  readonly excuse?: Excuse;
  readonly flaw?: string;
}

/** The first thing to go wrong is out of sight. What follows from it may then be anything. */
function isHidden(
  { flaws, frames, shortfallPs, briefestPs, foughtAtEdge }: Board,
  { hidden = [], pads, samplePs = 0 }: Sight,
): boolean {
  // Each end of an interval moves by up to a sample, and --resolution allows for one more.
  if (briefestPs < samplePs) return true;
  if (shortfallPs > 0) return shortfallPs <= 2 * samplePs;
  const [flaw, timePs] = [...flaws][0] ?? [];
  const unseen = hidden.includes(flaw) || (pads && !foughtAtEdge && FIGHTS.includes(flaw));
  return Boolean(unseen) && !frames.some((frame) => flawOfFrame(frame) && (frame.endPs ?? Infinity) < timePs);
}

/** Why a view with this sight need not blame a mutant of `legal`, or why it must. */
export function excuseOf(program: Program, legal: Program, sight: Sight = {}): Plea {
  const played = run(program);
  const flaw = flawOf(played.board);
  if (flaw) return isHidden(played.board, sight) ? { excuse: 'a fault that the source cannot show' } : { flaw };
  const other = [SLOWEST, FASTEST].map((speed) => run(program, { speed })).find(({ board }) => flawOf(board));
  if (!other || played.hung) return { excuse: difference(played.board, run(legal).board) };
  if (wasTold(program, played, other)) return { excuse: 'a poll that happened to be right' };
  return { flaw: `on another chip, ${flawOf(other.board)}` };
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
