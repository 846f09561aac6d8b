/** Ready-made axes, from the parts' own tables. */
import { FLASH_OPTIONS } from '../harness/inputs/options.js';
import { needsQe, START_STATES, startStatesOf, statusOn } from '../model/config.js';
import { cornersOf } from '../model/parts/limits.js';
import { bitMask } from '../model/parts/part.js';
import { COMMON_NAMES, findPart, flashParts, GD25_NAMES } from '../model/parts/index.js';
import { UserError } from '../support/errors.js';
import { parseOptions, type Written } from '../support/option.js';
import type { Dimension, Level } from './vary.js';

const level = (label: string, flags: Record<string, string>): Level => ({ label, options: flags, flags });

const plain = (key: string, values: readonly string[]): Dimension => ({
  name: key,
  sets: [key],
  levels: () => values.map((value) => level(value, { [key]: value })),
});

function cornerLevels(chosen: Written): Level[] {
  const { part, status, start = [] } = parseOptions(FLASH_OPTIONS, chosen);
  if (!part) throw new UserError('--preset corners needs the part: give --part, or --preset parts');
  const corners = cornersOf(part).map(({ vcc, temp, load }) =>
    level(`${vcc}V ${temp}°C ${load}pF`, { vcc: String(vcc), temp: String(temp), load: String(load) }),
  );
  // Low-power mode has an AC table of its own, which a status bit selects.
  const lowPower = bitMask(part, 'LPE');
  if (!lowPower) return corners;
  const bits = (statusOn(part, status ?? (needsQe(part, start) ? 'qe' : undefined)) ?? part.deliveredStatus) | lowPower;
  const flag = { status: `0x${bits.toString(16).padStart(6, '0')}` };
  return [...corners, ...corners.map(({ label, flags }) => level(`${label} LPE`, { ...flags, ...flag }))];
}

/** The states that few parts have are tried only on those. */
function startLevels(chosen: Written): Level[] {
  const { part } = parseOptions(FLASH_OPTIONS, { part: chosen.part });
  const states = new Set([...GD25_NAMES.map(findPart), ...(part ? [part] : [])].flatMap(startStatesOf));
  return START_STATES.filter((start) => states.has(start)).map((start) => level(start, { start }));
}

/** The part that was given, then every other flash of its size that runs at its supply. */
function secondSourceLevels(chosen: Written): Level[] {
  const { part } = parseOptions(FLASH_OPTIONS, { part: chosen.part });
  if (!part || part.kind === 'ram')
    throw new UserError('--preset second-sources needs a flash: name yours with --part');
  const { nominal } = part.vcc;
  const others = flashParts()
    .filter(({ sizeBytes, vcc }) => sizeBytes === part.sizeBytes && vcc.min <= nominal && nominal <= vcc.max)
    .filter(({ name }) => name !== part.name);
  return [level(part.name, { part: String(chosen.part) }), ...others.map(({ name }) => level(name, { part: name }))];
}

export const PRESETS = {
  parts: plain('part', GD25_NAMES),
  'all-parts': plain('part', COMMON_NAMES),
  'second-sources': { name: 'part', sets: ['part'], levels: secondSourceLevels },
  starts: { name: 'start', sets: ['start'], levels: startLevels },
  corners: { name: 'corner', sets: ['vcc', 'temp', 'load'], levels: cornerLevels },
} as const satisfies Record<string, Dimension>;

export type PresetName = keyof typeof PRESETS;
