/** Where a part file extends another chip: which of that chip's values a verdict and its findings depend on. */
import type { FlashView } from '../../model/flash.js';
import type { Frame } from '../../model/frame.js';
import type { BusySymbol, Command } from '../../model/parts/command.js';
import { commandField, originOf, originOfLimit } from '../../model/parts/origins.js';
import { bitMask, type Part, type Topic } from '../../model/parts/part.js';
import { listed } from '../../support/lists.js';
import { hex } from '../../support/units.js';
import type { Premise } from '../result.js';

/** The fields that describe each topic of a datasheet, the most important first. */
const FIELDS: Readonly<Record<Topic, readonly string[]>> = {
  pins: ['pins'],
  array: ['sizeBytes', 'pageBytes'],
  protection: ['protection'],
  status: ['statusBits', 'registers'],
  commands: ['commands'],
  powerOn: ['features'],
  ac: ['timing'],
};

/** The part whose value a finding goes by, if that is not the run's own. */
export function originOfFinding(
  part: Part,
  rule: string,
  topic: Topic,
  frame?: Frame,
  limitPs?: number,
): string | undefined {
  if (/^[tf][A-Z]/.test(rule)) return originOfLimit(part, rule, limitPs);
  const fields =
    rule === 'page-crossing'
      ? ['pageCrossing']
      : topic === 'commands' && frame?.command
        ? [commandField(frame.command)]
        : FIELDS[topic];
  return fields.map((field) => originOf(part, field)).find(Boolean);
}

function busyTimeOf({ busy, action, traits }: Command): BusySymbol | undefined {
  if (busy) return busy;
  if (traits.writes) return traits.kind === 'program' ? 'tPP' : action === 'erase-chip' ? 'tCE' : 'tSE';
  return action === 'write-status' ? 'tW' : undefined;
}

/** A program or an erase goes by the protection table only while a BP bit is set. */
export function protectionPremise({ part, state }: FlashView, { traits }: Command): Premise | undefined {
  const origin = traits.writes && traits.space === 'array' ? originOf(part, 'protection') : undefined;
  if (!origin || !['BP0', 'BP1', 'BP2', 'BP3'].some((role) => state.status.value & bitMask(part, role)))
    return undefined;
  return { id: 'inherited-protection', message: `the protection table of ${part.name} follows from that of ${origin}` };
}

/** `measured` are the AC parameters that the run was held to, and `commands` those that the flash carried out. */
export function inheritedPremises(part: Part, measured: readonly string[], commands: readonly Command[]): Premise[] {
  if (!part.inherited) return [];
  const premise = (
    id: string,
    what: string,
    items: (readonly [item: string, origin: string | undefined])[],
  ): Premise[] => {
    const phrases = Object.keys(part.inherited ?? {}).flatMap((origin) => {
      const own = new Set(items.filter(([, each]) => each === origin).map(([item]) => item));
      return own.size > 0 ? `${listed([...own])} from ${origin}` : [];
    });
    return phrases.length > 0 ? [{ id, message: `${part.name} takes ${what}${phrases.join(', and ')}` }] : [];
  };
  const symbols = [...measured, ...commands.flatMap((command) => busyTimeOf(command) ?? [])];
  const limits = symbols.map((symbol) => [symbol, originOfLimit(part, symbol)] as const);
  const rows = commands.map((command) => [hex(command.opcode), originOf(part, commandField(command))] as const);
  return [...premise('inherited-limits', 'its ', limits), ...premise('inherited-commands', '', rows)];
}
