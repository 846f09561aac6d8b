/** The other settings of a part that give its reads other numbers of dummy clocks. */
import type { Frame } from '../../../model/frame.js';
import { byteClocksOf, type CommandSpec } from '../../../model/parts/command.js';
import { bitMask, bitName, commandsOf, type Part } from '../../../model/parts/part.js';
import type { FailedRun } from '../hypothesis.js';
import type { Reading } from '../replay.js';
import type { Premise } from './premise.js';

export function dummySettings(run: FailedRun): Premise[] {
  const { part, baseline } = run;
  const tables = commandsOf(part).flatMap(({ dummy }) =>
    typeof dummy === 'number' || dummy.by === 'EN4B' ? [] : dummy,
  );
  const settings = new Map(tables.map(({ by, clocks }) => [by, clocks.length]));
  const witness = (reading: Reading): boolean =>
    baseline.misread.length > 0 || roundReads(reading) > roundReads(baseline);
  return [...settings].flatMap(([by, count]) =>
    Array.from({ length: count - 1 }, (_, index): Premise => {
      const value = index + 1;
      const [mask, name] = [bitMask(part, by), by === 'DC' ? bitName(part, by) : by];
      const premise = {
        text: `with the dummy clocks of ${name}=${value}`,
        explains: ['overclocked'],
        witness,
      } as const;
      if (mask) return { ...premise, mask, bits: value * (mask & -mask) };
      return { ...premise, part: startingAt(part, by, value), remedy: `the host must set ${name} first` };
    }),
  );
}

/** A host reads whole words. Under another dummy count than its own it seems to read a few bytes more or less. */
function roundReads({ done }: Reading): number {
  const isRound = ({ command, clocks, dataClock }: Frame): boolean =>
    command?.action === 'read' && (clocks - dataClock) % (4 * byteClocksOf(command, command.dataLanes)) === 0;
  return done.filter(isRound).length;
}

function startingAt(part: Part, by: string, value: number): Part {
  const change = (spec: CommandSpec): CommandSpec =>
    typeof spec.dummy === 'object' && spec.dummy.by === by ? { ...spec, dummy: spec.dummy.clocks[value] } : spec;
  const table = (specs: Part['commands']['spi']): Part['commands']['spi'] =>
    Object.fromEntries(Object.entries(specs).map(([opcode, spec]) => [opcode, change(spec)]));
  const { spi, qpi } = part.commands;
  return { ...part, commands: { spi: table(spi), qpi: qpi && table(qpi) } };
}
