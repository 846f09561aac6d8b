/** A random legal program for each seed. The built-in parts take turns. */
import { continuousCommand, startStatesOf, type StartState } from '../../src/model/config.js';
import { commonParts } from '../../src/model/parts/index.js';
import { bitMask, type Part } from '../../src/model/parts/part.js';
import { NS } from '../helpers/host.js';
import { Author, BANK } from './author.js';
import { Dice } from './dice.js';
import { EPISODES, learnAddressLength, protectionOf, read, readOn, wake } from './episodes.js';
import type { Fitted, Manners, Program, Speed } from './program.js';

const BLOCK = 64 * 1024;

/** The states that a host can take for granted at its start. */
export const modesOf = (part: Part): StartState[] =>
  startStatesOf(part).filter((state) => !['standby', 'busy', 'suspended'].includes(state));

export function legalProgram(seed: number): Program {
  const dice = new Dice(seed);
  const fitted = fit(commonParts()[seed % commonParts().length], dice);
  const setup = { fitted, speed: speedOf(dice), manners: mannersOf(dice), wiring: {} };
  const author = new Author(setup, dice);
  const continuous = continuousCommand(fitted.part, fitted.start ?? []);
  if (continuous) readOn(author, continuous);
  if (fitted.start?.includes('powered-down')) wake(author);
  if (fitted.start?.includes('4byte')) learnAddressLength(author);
  for (let more = dice.between(1, 3); more > 0; more--) dice.pick(EPISODES)(author);
  if (!author.transfers.at(-1)?.means) read(author);
  const last = author.transfers.length - 1;
  // An XIP controller leaves CS# low.
  const transfers = author.transfers.with(last, { ...author.transfers[last], keepsSelect: dice.chance(0.15) });
  return { ...setup, transfers };
}

function fit(part: Part, dice: Dice): Fitted {
  const start = dice.chance(0.25) ? [dice.pick(modesOf(part))] : undefined;
  const reach = start?.[0].startsWith('xip') ? Math.min(part.sizeBytes, BANK) : part.sizeBytes;
  const imageAt = dice.chance(0.3) ? 0 : dice.between(0, reach / BLOCK - 1) * BLOCK;
  const protection = dice.pick([0, 0, 0, protectionOf(part), bitMask(part, 'block-locks')]);
  const bits = bitMask(part, 'QE') | protection;
  return { part, start, imageAt, status: dice.chance(0.4) ? part.deliveredStatus | bits : undefined };
}

function speedOf(dice: Dice): Speed {
  const busy = dice.pick(['typ', 'max', 'random'] as const);
  return { busy, busyScale: dice.pick([1, 1, 0.001, 0]), seed: dice.between(1, 1000) };
}

/** At most 50 MHz, which every command of every part allows. */
function mannersOf(dice: Dice): Manners {
  const pulledUp = dice.chance(0.5);
  return {
    halfPs: dice.pick([10, 12.5, 20, 50]) * NS,
    gapPs: dice.pick([60, 100, 400]) * NS,
    spiMode: dice.pick([0, 0, 3]),
    pulledUp,
    spare: pulledUp && dice.chance(0.5) ? 0 : 0xc,
    dontCare: dice.pick([0, 1, undefined]),
  };
}
