/** The states of a flash, and the changes between them that a part's commands can make. */
import type { Action, Command } from './command.js';
import { busesOf, commandsOf, type Part } from './part.js';

/** Continuous read, by the lanes of its address. */
export const XIP_STATES = { 1: 'xip-single', 2: 'xip-dual', 4: 'xip-quad' } as const;

export const xipName = (command: Command | undefined): string =>
  command ? XIP_STATES[command.addressLanes] : 'no-xip';

export function transitionsOf(part: Part): (readonly [from: string, to: string])[] {
  const commands = commandsOf(part);
  const can = (action: Action): boolean => commands.some((command) => command.action === action);
  const pairs: [boolean, string, string][] = [
    [can('power-down'), 'standby', 'powered-down'],
    [can('write-status'), 'standby', 'write-status'],
    [can('program'), 'standby', 'program'],
    [can('erase'), 'standby', 'erase'],
    [can('suspend'), 'program', 'program-suspended'],
    [can('suspend'), 'erase', 'erase-suspended'],
    [can('suspend') && part.features.programInEraseSuspend, 'erase-suspended', 'program-in-erase-suspend'],
    [can('suspend') && part.features.eraseInProgramSuspend === true, 'program-suspended', 'erase-in-program-suspend'],
    ...busesOf(part).map((bus): [boolean, string, string] => [bus !== 'spi', 'spi', bus]),
    [can('enter-4byte'), '3byte', '4byte'],
    ...[...new Set(commands.filter((command) => command.continuous).map(xipName))].map(
      (name): [boolean, string, string] => [true, 'no-xip', name],
    ),
  ];
  return pairs.flatMap(([has, a, b]) => (has ? [[a, b] as const, [b, a] as const] : []));
}
