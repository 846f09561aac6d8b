/** Numbered mutants, and a session that judges one. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { hostLanesOf, IO, unknownBits } from '../../src/model/pins.js';
import type { RunResult } from '../../src/harness/results/result.js';
import { tempDir } from '../helpers/cli.js';
import { LIVE } from '../helpers/host.js';
import { Dice } from './dice.js';
import { run } from './host.js';
import { legalProgram } from './legal.js';
import { MUTATIONS } from './mutations.js';
import { harmOf } from './oracle.js';
import { IMAGE, type Program } from './program.js';
import { STATE_MUTATIONS } from './state-mutations.js';

/** Mutant n is made from legal program floor(n / FAMILY). */
export const FAMILY = 12;

export interface Mutant {
  readonly id: number;
  readonly mutation: string;
  readonly cause?: string;
  readonly shows?: true;
  readonly program: Program;
  readonly legal: Program;
  /** What the host reads wrongly. Absent from a harmless mutant. */
  readonly harm?: string;
}

export function mutantOf(id: number, legal = legalProgram(Math.floor(id / FAMILY))): Mutant {
  const dice = new Dice(id, FAMILY);
  for (;;) {
    const [mutation, { apply, cause, shows }] = dice.pick(Object.entries({ ...MUTATIONS, ...STATE_MUTATIONS }));
    // A fault of the whole run varies less than one of a single frame, so it is drawn less often.
    const program = cause && dice.chance(0.6) ? undefined : apply(legal, dice);
    if (program) return { id, mutation, cause, shows, program, legal, harm: harmOf(program) };
  }
}

let imageFile: string | undefined;

/** With the options that a user would give. `check` is not told how quick the chip was. */
export function sessionFor({ fitted, speed }: Program, live: boolean, Kind = Session): Session {
  if (!imageFile) writeFileSync((imageFile = path.join(tempDir(), 'image.bin')), IMAGE);
  const { part, orderingCode, start, status, imageAt } = fitted;
  return new Kind(
    resolveSettings({
      part: orderingCode ?? part.name,
      image: `${imageFile}@0x${imageAt.toString(16)}`,
      start: start?.join('+'),
      status: status === undefined ? undefined : `0x${status.toString(16)}`,
      ...(live && speed),
    }),
  );
}

/** A four-state live run with no simulator, which takes about a millisecond. */
export function judge(program: Program): RunResult {
  const { board, nowPs } = run(program);
  const session = sessionFor(program, true);
  const harness = session.attach('flash', LIVE);
  for (const [timePs, pins] of board.steps) {
    const loose = IO & ~hostLanesOf(pins);
    harness.step(timePs, (pins & ~loose) | (program.manners.pulledUp ? loose : unknownBits(loose)));
  }
  session.advance(nowPs);
  return session.finish({ kind: 'test', name: 'mutant' }, {});
}
