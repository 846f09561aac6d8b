/** Legal hosts with a chip that misbehaves, as `check` sees them with no image and no word of the chip's state. */
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import type { RunResult } from '../../src/harness/results/result.js';
import { Session } from '../../src/harness/session.js';
import { startStatesOf } from '../../src/model/config.js';
import type { CommandSpec } from '../../src/model/parts/command.js';
import { bitMask, type Part } from '../../src/model/parts/part.js';
import { hostBits, hostLanesOf, IO, unknownBits } from '../../src/model/pins.js';
import { flashOf, LIVE, NS, traced } from '../helpers/host.js';
import { run } from './host.js';
import { IMAGE, type Fitted, type Program } from './program.js';

/** The same part, with more or fewer dummy clocks in those of its SPI reads that have four or more. */
function withDummies(part: Part, more: number): Part {
  const change = (spec: CommandSpec): CommandSpec =>
    spec.action === 'read' && typeof spec.dummy === 'number' && spec.dummy >= 4
      ? { ...spec, dummy: spec.dummy + more }
      : spec;
  const spi = Object.fromEntries(Object.entries(part.commands.spi).map(([opcode, spec]) => [opcode, change(spec)]));
  return { ...part, commands: { ...part.commands, spi } };
}

/** What is on the board in place of what the host and the user expect. */
export const MISFITS: Readonly<Record<string, (fitted: Fitted) => Fitted>> = {
  'answers late': (fitted) => ({ ...fitted, part: withDummies(fitted.part, 2) }),
  'answers early': (fitted) => ({ ...fitted, part: withDummies(fitted.part, -2) }),
  asleep: (fitted) =>
    fitted.start || !startStatesOf(fitted.part).includes('powered-down')
      ? fitted
      : { ...fitted, start: ['powered-down'] },
  protected: ({ part, status = part.deliveredStatus, ...fitted }) => ({
    ...fitted,
    part,
    status: (['BP0', 'BP1', 'BP2', 'BP3'] as const).reduce(
      (bits, role) => bits | bitMask(part, role),
      status | (fitted.start ? bitMask(part, 'QE') : 0),
    ),
  }),
};

/** The pads as a simulator dumps them or, with pull-ups, as an analyser records them. The chip takes its typical times. */
export function checkChip(legal: Program, actual: Fitted): { harm?: string; result: RunResult } {
  const program: Program = { ...legal, fitted: actual, speed: { busy: 'typ', busyScale: 1, seed: 1 } };
  const { board, nowPs, wrong } = run(program);
  const { pulledUp } = program.manners;
  const { part, start, status } = legal.fitted;
  // A status that is given would turn every other into a mismatch, so it is given only where the host needs it.
  const session = new Session(
    resolveSettings({
      part: part.name,
      start: start?.join('+'),
      status: status === undefined ? undefined : `0x${status.toString(16)}`,
    }),
  );
  const capture = { fourState: false, measured: true, resolutionPs: NS };
  const harness = session.attach('flash', { ...LIVE, live: false, hostDrive: false, ...(pulledUp && capture) });
  const { imageAt, ...config } = actual;
  const chip = flashOf(config);
  chip.write(imageAt, IMAGE);
  const sink = traced(chip, { step: (timePs, pins) => harness.step(timePs, pins & ~hostBits(IO)) });
  for (const [timePs, pins] of board.steps) {
    const loose = IO & ~hostLanesOf(pins);
    sink.step(timePs, (pins & ~loose) | (pulledUp ? loose : unknownBits(loose)));
  }
  session.advance(nowPs);
  return { harm: wrong, result: session.finish({ kind: 'check', name: 'chip' }, {}) };
}
