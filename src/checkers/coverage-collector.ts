/** Counts what the traffic exercised, in bins made from the part's own tables. No bin needs an error to hit it. */
import type { Operation, OperationEvent, Transition } from '../model/events.js';
import type { FlashView } from '../model/flash.js';
import type { Frame } from '../model/frame.js';
import type { Command } from '../model/parts/command.js';
import { commandFor, commandsOf, type Part } from '../model/parts/part.js';
import { transitionsOf } from '../model/parts/transitions.js';
import { formatSize } from '../support/units.js';
import { TIMING_RULE_NAMES, type TimingRule } from './catalogue.js';
import { lackedBy } from './not-checked.js';
import type { Coverage, Margin } from './result.js';
import { commandText } from './wording/phrases.js';

const THREE_BYTE_SPAN = 1 << 24;

/** The bytes that a read, program or erase touched. */
interface Access {
  first: number;
  last: number;
}

interface Boundary {
  readonly name: string;
  readonly action: Command['action'];
  readonly hit: (access: Access) => boolean;
  hits: number;
}

function boundariesOf(part: Part): Boundary[] {
  const { pageBytes, sizeBytes } = part;
  const top = sizeBytes - 1;
  const eraseSizes = [...new Set(commandsOf(part).flatMap(({ eraseBytes }) => eraseBytes ?? []))].sort((a, b) => a - b);
  const lines = [...eraseSizes, ...(sizeBytes > THREE_BYTE_SPAN ? [THREE_BYTE_SPAN] : [])];
  const bin = (action: Command['action'], what: string, hit: Boundary['hit']): Boundary => ({
    name: `${action} ${what}`,
    action,
    hit,
    hits: 0,
  });
  const crosses =
    (bytes: number): Boundary['hit'] =>
    ({ first, last }) =>
      (first % bytes) + last - first >= bytes;
  const bins = [
    bin('read', 'at an odd address', ({ first }) => first % 2 === 1),
    bin('read', 'across a page boundary', crosses(pageBytes)),
    ...lines.map((bytes) => bin('read', `across a ${formatSize(bytes)} boundary`, crosses(bytes))),
    bin('program', 'of one byte', ({ first, last }) => first === last),
    bin('program', 'of a whole page', ({ first, last }) => first % pageBytes === 0 && last - first + 1 === pageBytes),
    bin(
      'program',
      'from inside a page to its end',
      ({ first, last }) => first % pageBytes > 0 && (last + 1) % pageBytes === 0,
    ),
    bin('write', 'of one byte', ({ first, last }) => first === last),
    bin('write', 'across a page boundary', crosses(pageBytes)),
    ...(['read', 'write', 'program', 'erase'] as const).flatMap((action) => [
      bin(action, 'of the first byte', ({ first }) => first === 0),
      bin(action, 'of the last byte', ({ first, last }) => first <= top && last >= top),
    ]),
  ];
  return bins.filter(({ action }) => commandFor(part, action));
}

const operationName = ({ kind, fromAddress, toAddress }: Operation): string =>
  kind === 'erase' ? `${formatSize(toAddress - fromAddress)} erase` : kind;

function suspendBinsOf(part: Part): string[] {
  const commands = commandsOf(part);
  if (!commands.some(({ action }) => action === 'suspend')) return [];
  const erases = commands.flatMap(({ eraseBytes, action }) =>
    action === 'erase' && eraseBytes ? `${formatSize(eraseBytes)} erase` : [],
  );
  return [
    ...['program', ...erases].flatMap((name) => [`suspend a ${name}`, `resume a ${name}`]),
    'suspend again after a resume',
    'read in a program suspend',
    'read in an erase suspend',
    ...(part.features.programInEraseSuspend ? ['program in an erase suspend'] : []),
    ...(part.features.eraseInProgramSuspend ? ['erase in a program suspend'] : []),
  ];
}

const zeroed = (bins: readonly string[]): Map<string, number> => new Map(bins.map((bin) => [bin, 0]));

function count(bins: Map<string, number>, bin: string): void {
  const hits = bins.get(bin);
  if (hits !== undefined) bins.set(bin, hits + 1);
}

export class CoverageCollector {
  /** Every command that was sent, executed or not. */
  readonly sent = new Set<Command>();
  /** Executions of each command: with its opcode and without, each with a 3-byte (or no) address and a 4-byte one. */
  private readonly executed = new Map<Command, number[]>();
  private readonly boundaries: readonly Boundary[];
  private readonly transitions: Map<string, number>;
  private readonly suspends: Map<string, number>;
  private readonly access: Access = { first: 0, last: 0 };
  private suspended: Operation | undefined;
  private resumed: Operation | undefined;

  constructor(private readonly flash: FlashView) {
    const { part } = flash;
    this.boundaries = boundariesOf(part);
    this.transitions = zeroed(transitionsOf(part).map(([from, to]) => `${from} -> ${to}`));
    this.suspends = zeroed(suspendBinsOf(part));
  }

  /** A read counts once it has given a byte, also if the run ends inside it. */
  frame(frame: Frame): void {
    const { command, address, byteCount } = frame;
    if (!command) return;
    this.sent.add(command);
    if (!frame.executed || (command.traits.onlyReads && byteCount === 0)) return;
    const hits = this.executed.get(command) ?? [0, 0, 0, 0];
    this.executed.set(command, hits);
    hits[(frame.continuousRead ? 2 : 0) + (frame.addressBytes === 4 && command.address === 'mode' ? 1 : 0)]++;
    const { wrapOn, otpMode } = this.flash.state;
    if (address === undefined || otpMode) return;
    const { access, suspended } = this;
    const { action, eraseBytes, addressBase = 0 } = command;
    if (suspended && (action === 'read' || action === 'program' || action === 'erase')) {
      count(this.suspends, `${action} in ${suspended.kind === 'erase' ? 'an erase' : 'a program'} suspend`);
    }
    // A wrapped read crosses no boundary.
    if (command.wrap === 'always' || (command.wrap === 'burst' && wrapOn)) return;
    access.first = addressBase + address - (eraseBytes ? address % eraseBytes : 0);
    access.last = access.first + (eraseBytes ?? byteCount) - 1;
    if (frame.addressBytes === 3) access.last = Math.min(access.last, access.first | (THREE_BYTE_SPAN - 1));
    for (const boundary of this.boundaries) if (boundary.action === action && boundary.hit(access)) boundary.hits++;
  }

  operation({ event, operation }: OperationEvent): void {
    if (event === 'suspend' || event === 'resume') count(this.suspends, `${event} a ${operationName(operation)}`);
    if (event === 'suspend' && operation === this.resumed) count(this.suspends, 'suspend again after a resume');
    if (event === 'resume') this.resumed = operation;
    if (event === 'suspend') this.suspended = operation;
    else if (operation === this.suspended) this.suspended = undefined;
  }

  transition({ from, to }: Transition): void {
    count(this.transitions, `${from} -> ${to}`);
  }

  /** A timing parameter counts once in each run that measured it. */
  coverage(margins: Partial<Record<TimingRule, Margin>>): Coverage {
    const { flash } = this;
    const timing = TIMING_RULE_NAMES.filter((rule) => !lackedBy(flash, rule)).map((rule) => [
      rule,
      margins[rule] ? 1 : 0,
    ]);
    return {
      commands: Object.fromEntries(commandsOf(flash.part).flatMap((command) => this.commandBins(command))),
      transitions: Object.fromEntries(this.transitions),
      boundaries: Object.fromEntries(this.boundaries.map(({ name, hits }) => [name, hits])),
      suspend: Object.fromEntries(this.suspends),
      timing: Object.fromEntries(timing),
    };
  }

  private commandBins(command: Command): [string, number][] {
    if (command.action === 'not-modelled') return [];
    const hits = this.executed.get(command);
    const wide =
      command.address === 'mode' && commandsOf(this.flash.part).some(({ action }) => action === 'enter-4byte');
    return (command.continuous ? ['', ', continuous'] : ['']).flatMap((form, continuousRead) =>
      (wide ? [', 3-byte', ', 4-byte'] : ['']).map((width, four): [string, number] => [
        `${command.bus.toUpperCase()} ${commandText(command)}${form}${width}`,
        hits?.[2 * continuousRead + four] ?? 0,
      ]),
    );
  }
}
