/** The table of a part's commands on one bus. */
import { BUS_LANES, byteClocksOf, type Bus, type Command, type Dummy } from '../../model/parts/command.js';
import { commandField, originOf } from '../../model/parts/origins.js';
import { bitMask, bitName, commandsOf, fieldIn, type Part } from '../../model/parts/part.js';
import { hex } from '../../support/units.js';
import { condition, type Table } from './table.js';

export function commands(part: Part, bus: Bus): Table {
  const row = (command: Command): string[] => {
    const { address, dummy } = command;
    const lanes = (count: number): string => `${count}${command.dtr ? 'D' : ''}`;
    const bytes = address === 'mode' ? (bitMask(part, 'EN4B') ? '3 or 4' : 3) : (address ?? '');
    return [
      hex(command.opcode),
      command.name,
      [
        BUS_LANES[bus],
        address ? lanes(command.addressLanes) : 0,
        command.direction === 'none' ? 0 : lanes(command.dataLanes),
      ].join('-'),
      String(bytes),
      command.modeBits ? String(byteClocksOf(command, command.addressLanes)) : '',
      dummyText(part, dummy),
      remarks(part, command),
      originOf(part, commandField(command)) ?? command.section ?? '',
    ];
  };
  return {
    title: `${bus.toUpperCase()} commands`,
    header: [
      'opcode',
      'command',
      'lanes',
      'address',
      'mode',
      'dummy',
      'notes',
      part.inherited ? 'section, or from' : 'section',
    ],
    rows: commandsOf(part)
      .filter((command) => command.bus === bus && command.action !== 'not-modelled')
      .map(row),
    note: 'Lanes are opcode-address-data, with D for both edges. Address is in bytes; mode and dummy are in clocks, and add up.',
  };
}

function dummyText(part: Part, dummy: Dummy): string {
  if (typeof dummy === 'number') return String(dummy || '');
  const by = dummy.by === 'P5-4' ? dummy.by : bitName(part, dummy.by);
  const direct = dummy.clocks.length > 4 && dummy.clocks.slice(1, -1).every((count, at) => count === at + 1);
  return direct ? `${dummy.clocks[0]}, or as ${by} says` : `${dummy.clocks.join(', ')} by ${by}`;
}

const CONTINUOUS = { 'M5-4': 'continuous', complement: 'continuous if M7-4 invert M3-0', 'xip-bit': 'XIP' };

function remarks(part: Part, command: Command): string {
  return [
    command.needsQe && ![undefined, 'fixed'].includes(fieldIn(part, 'QE')?.[1].kind) && 'needs QE',
    command.modeRule && CONTINUOUS[command.modeRule],
    command.wrap === 'burst' && 'can wrap',
    command.registers?.join(' '),
    command.needsWel && command.traits.kind === 'control' && 'needs WEL',
    command.needsBits && `needs ${condition(part, { bits: command.needsBits })}`,
    command.withoutWel && 'needs no WEL',
    command.keeps && `keeps ${command.keeps.join(' ')}`,
    command.barredInSuspend && `not in a ${command.barredInSuspend === true ? '' : 'program '}suspend`,
    command.expects && `specified for ${command.expects.says}`,
    command.busy && `takes ${command.busy}`,
    command.evenAddress && 'even address',
    command.action === 'write-status' && (command.maxBytes === 1 ? '1 byte' : `up to ${command.maxBytes} bytes`),
    command.shortWriteClears && `fewer clear ${command.shortWriteClears.join(' and ')}`,
  ]
    .filter(Boolean)
    .join(', ');
}
