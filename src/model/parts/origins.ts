/** Which part each value came from, where a part file extends another chip. */
import type { Command } from './command.js';
import type { AcParameters, Part } from './part.js';

/** A command's place in a part file. */
export const commandField = ({ bus, opcode }: Command): string =>
  `commands.${bus}.${opcode.toString(16).toUpperCase().padStart(2, '0')}`;

/** The part from which this field, or anything in it, was taken. Undefined where all of it is the part's own. */
export function originOf({ inherited = {} }: Part, field: string): string | undefined {
  return Object.keys(inherited).find((name) =>
    inherited[name].some((each) => each === field || each.startsWith(`${field}.`)),
  );
}

/** The fields that can give the value of an AC parameter, each with the time that it gives. */
function fieldsGiving(part: Part, symbol: string): [field: string, ps: unknown][] {
  if (symbol === 'fR' || symbol === 'fC') return [['clocks', undefined]];
  const pulse = symbol === 'tCLH' || symbol === 'tCLL';
  // tSHSL2, tRS2, tRB2 and tRST_E are checked by the rules tSHSL, tRS, tRB and tRST.
  const symbols = [symbol, `${symbol}2`, `${symbol}_E`] as (keyof AcParameters)[];
  const given = (timing: Partial<AcParameters>): (keyof AcParameters)[] => symbols.filter((each) => each in timing);
  const fields: [string, unknown][] = [
    ...given(part.timing).map((each): [string, unknown] => [`timing.${each}`, part.timing[each]]),
    ...part.timingColumns.flatMap(({ timing }) =>
      given(timing).map((each): [string, unknown] => ['timingColumns', timing[each]]),
    ),
  ];
  if (!pulse) return fields;
  if (!(symbol in part.timing)) fields.push(['timing.clockDuty', undefined], ['clocks', undefined]);
  for (const { tPulse } of part.clocks) if (tPulse) fields.push(['clocks', tPulse]);
  if (part.slowClock) fields.push(['slowClock', part.slowClock.tPulse]);
  return fields;
}

/** The part from which an AC parameter was taken. Where several fields can give it, `limitPs` tells which one did. */
export function originOfLimit(part: Part, symbol: string, limitPs?: number): string | undefined {
  if (!part.inherited) return undefined;
  const fields = fieldsGiving(part, symbol);
  const exact = fields.filter(([, ps]) => ps === limitPs);
  const derived = fields.filter(([, ps]) => ps === undefined);
  const deciding = (limitPs === undefined ? undefined : [exact, derived].find(({ length }) => length > 0)) ?? fields;
  return deciding.map(([field]) => originOf(part, field)).find(Boolean);
}
