/** What a flash is made from, and the check that the part can be so. */
import { hexLiteral } from './arguments.js';
import { ModelError } from './errors.js';
import type { Fault } from './fault.js';
import type { Action, Bus, Command } from './parts/command.js';
import { findPart } from './parts/index.js';
import type { Corner } from './parts/limits.js';
import {
  bitMask,
  commandFor,
  commandsOf,
  ERROR_ROLES,
  fieldIn,
  kindMask,
  writableQe,
  type Part,
} from './parts/part.js';
import { XIP_STATES } from './parts/transitions.js';
import type { Segment } from './state/memory.js';

export const START_STATES = [
  'standby',
  'powered-down',
  'qpi',
  '4byte',
  'xip-quad',
  'xip-dual',
  'busy',
  'suspended',
  'dpi',
  'xip-single',
] as const;
export type StartState = (typeof START_STATES)[number];

/** What a flash keeps with its power off. */
export interface Snapshot {
  readonly version: 1;
  readonly part: string;
  /** The non-volatile status bits. */
  readonly status: number;
  /** The non-volatile configuration bits, on a part that has some. */
  readonly configuration?: number;
  /** The same for a part that lists its registers: those after S23, by name. */
  readonly registers?: Readonly<Record<string, number>>;
  readonly uniqueId: Uint8Array;
  /** Whatever is not listed is erased. */
  readonly array: readonly Segment[];
  readonly security: readonly Segment[];
}

export interface FlashConfig {
  /** A part, or the name of a built-in one in any letter case. */
  readonly part: Part | string;
  readonly vcc?: number;
  readonly temp?: number;
  readonly load?: number;
  /** S23-S0 at the start. */
  readonly status?: number;
  readonly start?: readonly StartState[];
  /** When VCC rose. Absent: long ago. */
  readonly powerOnPs?: number;
  readonly busy?: 'typ' | 'max' | 'random';
  readonly busyScale?: number;
  readonly seed?: number;
  readonly faults?: readonly Fault[];
  /** Non-volatile contents from an earlier run. `status` overrides its status. */
  readonly state?: Snapshot;
}

export interface ResolvedConfig extends FlashConfig, Corner {
  readonly part: Part;
  readonly vcc: number;
  readonly temp: number;
  readonly load: number;
  readonly start: readonly StartState[];
  readonly busy: 'typ' | 'max' | 'random';
  readonly busyScale: number;
  readonly seed: number;
  readonly faults: readonly Fault[];
}

/** Fills in the defaults. Throws a ModelError where the part cannot be as asked. */
export function resolveConfig(config: FlashConfig): ResolvedConfig {
  checkShapes(config);
  const part = typeof config.part === 'string' ? findPart(config.part) : config.part;
  const { vcc = part.vcc.nominal, temp = part.temps[0], load = part.loads[0], busyScale = 1 } = config;
  const { busy = 'typ', seed = 1, faults = [] } = config;
  if (!(vcc >= part.vcc.min && vcc <= part.vcc.max)) {
    throw new ModelError(`${part.name} runs from ${part.vcc.min} V to ${part.vcc.max} V, not at ${vcc} V`);
  }
  if (!part.temps.includes(temp)) {
    throw new ModelError(`${part.name} has no ${temp} °C grade; it has ${part.temps.join(', ')}`);
  }
  const column = Math.min(...part.loads.filter((pf) => pf >= load));
  if (column === Infinity) {
    throw new ModelError(`${part.name} is specified for loads up to ${Math.max(...part.loads)} pF, not ${load} pF`);
  }
  if (!(busyScale >= 0 && busyScale < Infinity))
    throw new ModelError(`the busy scale must be 0 or more, not ${busyScale}`);
  if (!['typ', 'max', 'random'].includes(busy)) throw new ModelError(`busy is typ, max or random, not ${busy}`);
  if (config.status !== undefined) checkStatus(part, config.status);
  faults.forEach((fault) => checkFault(part, fault));
  const start = config.start?.length ? [...new Set(config.start)] : (['standby'] as const);
  const resolved = { ...config, part, vcc, temp, load: column, start, busy, busyScale, seed, faults };
  checkStart(resolved);
  return resolved;
}

/** JavaScript callers write these as the command line takes them. */
function checkShapes({ start = [], faults = [], state }: FlashConfig): void {
  if (!Array.isArray(start)) throw new ModelError("start is a list of states, such as ['qpi', 'busy']");
  if (!Array.isArray(faults) || faults.some((fault) => typeof fault !== 'object')) {
    throw new ModelError("faults is a list such as [parseFault('absent')]");
  }
  if (typeof state === 'string') throw new ModelError("state takes loadState('FILE'), not the name of the file");
}

/** The value of `--status` on a part. `qe` is the status as delivered, with QE set wherever the part has it. */
export const statusOn = (part: Part, status: number | 'qe' | undefined): number | undefined =>
  status === 'qe' ? part.deliveredStatus | bitMask(part, 'QE') : status;

/** The bits of a status value that a user may set: all that the part has, but WIP and the suspend flags. */
export function checkStatus(part: Part, status: number): void {
  const flags = (['WEL', 'EN4B', 'HPF', 'ready', ...ERROR_ROLES] as const).reduce(
    (mask, role) => mask | bitMask(part, role),
    0,
  );
  const settable = kindMask(part, 'writable', 'stored', 'otp', 'fixed', 'volatile') | flags;
  if (!Number.isInteger(status) || status < 0 || status > 0xffffff) {
    throw new ModelError(`a status is 24 bits, S23 to S0, such as 0x000200; ${status} is not`);
  }
  const bit = 31 - Math.clz32(status & ~settable);
  if (bit < 0) return;
  const name = Object.keys(part.statusBits).find((key) => part.statusBits[key].bit === bit);
  const why = name ? `${name} follows from the start states busy and suspended` : `${part.name} has no such bit`;
  throw new ModelError(`status ${hexLiteral(status)} sets S${bit}, but ${why}; it can set ${hexLiteral(settable)}`);
}

export function checkFault(part: Part, fault: Fault): void {
  if ('address' in fault && fault.address >= part.sizeBytes) {
    throw new ModelError(`fault ${fault.label}: ${part.name} ends at ${hexLiteral(part.sizeBytes - 1)}`);
  }
}

export const startBus = (start: readonly StartState[]): Bus =>
  start.includes('qpi') ? 'qpi' : start.includes('dpi') ? 'dpi' : 'spi';

/** The read that a flash repeats if it starts in continuous read: of those that fit, the one with the highest opcode. */
export function continuousCommand(part: Part, start: readonly StartState[]): Command | undefined {
  const bus = startBus(start);
  const plain = (row: Command): boolean => !row.evenAddress && !row.dtr && row.address !== 4;
  return commandsOf(part).findLast(
    (row) =>
      row.continuous &&
      plain(row) &&
      row.bus === bus &&
      row.addressLanes === row.dataLanes &&
      start.includes(XIP_STATES[row.addressLanes]),
  );
}

/** The single start states that a part has. */
export function startStatesOf(part: Part): StartState[] {
  const can = (action: Action): boolean => commandFor(part, action) !== undefined;
  const has: Record<StartState, boolean> = {
    standby: true,
    'powered-down': can('power-down'),
    qpi: can('enter-qpi') || (fieldIn(part, 'qpi-off') ?? fieldIn(part, 'qpi-on')) !== undefined,
    dpi: fieldIn(part, 'dpi-off') !== undefined,
    '4byte': can('enter-4byte'),
    'xip-quad': continuousCommand(part, ['xip-quad']) !== undefined,
    'xip-dual': continuousCommand(part, ['xip-dual']) !== undefined,
    'xip-single': continuousCommand(part, ['xip-single']) !== undefined,
    busy: can('erase'),
    suspended: can('erase') && can('suspend'),
  };
  return START_STATES.filter((state) => has[state]);
}

/** The command that led to such a start needed QE. */
export function needsQe(part: Part, start: readonly StartState[]): boolean {
  return start.includes('qpi') ? commandFor(part, 'enter-qpi')?.needsQe === true : start.includes('xip-quad');
}

/** A flash can be in at most one state of each group. */
const EXCLUSIVE: readonly (readonly StartState[])[] = [
  ['powered-down', 'xip-quad', 'xip-dual', 'xip-single', 'busy'],
  ['qpi', 'xip-dual'],
  ['qpi', 'dpi'],
];

function checkStart({ part, start, status, powerOnPs }: ResolvedConfig): void {
  const states = startStatesOf(part);
  const lacking = start.find((state) => !states.includes(state));
  if (lacking) throw new ModelError(`${part.name} has no start state ${lacking}; it has ${states.join(', ')}`);
  const refuse = (why: string): never => {
    throw new ModelError(`${part.name} cannot start in ${start.join('+')}: ${why}`);
  };
  if (start.includes('standby') && start.length > 1) refuse('standby joins no other state');
  for (const group of EXCLUSIVE) {
    if (start.filter((state) => group.includes(state)).length > 1)
      refuse(`choose one of ${group.filter((state) => states.includes(state)).join(', ')}`);
  }
  if (start.some((state) => state.startsWith('xip-')) && !continuousCommand(part, start)) {
    refuse(`it has no such continuous read in ${startBus(start).toUpperCase()}`);
  }
  if (start.includes('busy') && start.includes('suspended') && !part.features.programInEraseSuspend) {
    refuse('it cannot program while an erase is suspended');
  }
  const qe = writableQe(part);
  if (needsQe(part, start) && status !== undefined && qe & ~status)
    refuse(`that needs QE (${hexLiteral(qe)}) in the status`);
  if (powerOnPs !== undefined && !start.includes('standby')) refuse('after power-on it is in standby');
}
