/** Notices about polling: the host's polls never saw the flash busy, or the run ended in a polling loop. */
import type { Operation } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import type { Command } from '../../model/parts/command.js';
import { bitName, symbolName } from '../../model/parts/part.js';
import { elapsedOf, type ActiveOperation } from '../../model/state/operations.js';
import { listed } from '../../support/lists.js';
import { formatTime, hex } from '../../support/units.js';
import type { CheckContext } from '../context.js';
import { commandText, operationText } from '../wording/phrases.js';
import { fieldsOf, reachOf } from './registers.js';

/** This many equal answers in a row mean that the host is waiting for a different one. */
const ENDLESS_ANSWERS = 16;

/** A loop may have other frames than its poll, such as a 06h or a read of a second register. */
const LOOP_FRAMES = 4;

/** The latest read by one command, and how many answers in a row have been the same. */
interface Streak {
  frame: Frame;
  answers: number;
}

const isRegisterRead = ({ traits }: Command): boolean =>
  traits.kind === 'read' && (traits.space === 'status' || traits.space === 'config' || traits.space === 'id');

export class Polls {
  /** The kinds of operation in which a poll has seen the flash busy, and those that a first poll found done. */
  private readonly sawBusy = new Set<Operation['kind']>();
  private readonly foundDone = new Map<Operation['kind'], Operation>();
  /** The operation whose end the host had not yet read when the last frame ended. */
  private awaited: ActiveOperation | undefined;
  private readonly streaks = new Map<Command, Streak>();
  private lastIndex = 0;

  constructor(private readonly context: CheckContext) {}

  /** The flash has carried out this frame as the host meant it. */
  frame(frame: Frame): void {
    const { awaited } = this;
    const { command } = frame;
    this.awaited = this.context.flash.state.operations.unconfirmed;
    this.lastIndex = frame.index;
    if (command && isRegisterRead(command)) {
      if (frame.byteCount > 0) this.count(frame, command);
      if (awaited && command.traits.space === 'status') this.polled(awaited, frame);
    } else if (this.streaks.size > 0 && command?.traits.kind !== 'control') this.streaks.clear();
  }

  notices(): string[] {
    // Without IO1 the source does not show the answers.
    return this.context.visibility.lanes & 2 ? [...this.untested(), ...this.endless()] : [];
  }

  private polled(awaited: ActiveOperation, { startPs }: Frame): void {
    const { operation } = awaited;
    if (awaited.polled) this.sawBusy.add(operation.kind);
    else if (this.awaited !== awaited && elapsedOf(awaited, startPs) < operation.maxPs)
      this.foundDone.set(operation.kind, operation);
  }

  private count(frame: Frame, command: Command): void {
    const { data, byteCount } = frame;
    const streak = this.streaks.get(command) ?? { frame, answers: 0 };
    // A status read repeats its byte for as long as CS# stays low.
    const steady = command.traits.space !== 'status' || data.every((byte) => byte === data[0]);
    const answers = command.traits.space === 'status' ? byteCount : 1;
    streak.answers = !steady ? 0 : (streak.frame.data[0] === data[0] ? streak.answers : 0) + answers;
    streak.frame = frame;
    this.streaks.set(command, streak);
  }

  private untested(): string[] {
    const { flash, visibility, log } = this.context;
    const { part, config } = flash;
    const operations = [...this.foundDone.values()].filter(({ kind }) => !this.sawBusy.has(kind));
    // A flash that refuses writes is never busy, and a slower one would not help.
    if (operations.length === 0 || log.findings().some(({ rule }) => rule === 'write-refused')) return [];
    const names = operations.map(
      (each) => `the ${operationText(each)} (${symbolName(part, each.symbol)} is up to ${formatTime(each.maxPs)})`,
    );
    const whenLive = config.busyScale < 1 ? 'raise --busy-scale' : 'run with --busy max';
    const whenRecorded = visibility.adapted ? 'run with --replace' : 'record a slower flash, or use `qspi-cosim run`';
    return [
      `no poll saw ${bitName(part, 'WIP')}=1 after ${listed(names, 'or')}, so nothing shows that the host would wait; ` +
        (visibility.live ? whenLive : whenRecorded),
    ];
  }

  private endless(): string[] {
    const { flash, visibility } = this.context;
    const streak = [...this.streaks.values()].find(
      ({ frame, answers }) => answers >= ENDLESS_ANSWERS && this.lastIndex - frame.index < LOOP_FRAMES,
    );
    if (!streak) return [];
    const { frame, answers } = streak;
    const answer = [...frame.data.subarray(0, frame.command?.traits.space === 'id' ? 3 : 1)].map((byte) => hex(byte));
    const poll = `the run ends in a poll: ${commandText(frame)} gave ${answer.join(' ')} ${answers} times in a row`;
    const { running } = flash.state.operations;
    if (!running) return [`${poll}, and nothing under way can change that; ${this.awaitedBy(frame)}`];
    if (!visibility.live) return [];
    const leftPs = running.durationPs - elapsedOf(running, flash.nowPs);
    const why =
      leftPs === Infinity
        ? 'an injected fault keeps from ending'
        : `needs ${formatTime(leftPs)} more; let the bench run longer, or shorten it with --busy-scale`;
    return [`${poll}; the host waits for the ${operationText(running.operation)}, which ${why}`];
  }

  /** What the host may be waiting for, by the bits of the register that it polls. */
  private awaitedBy(frame: Frame): string {
    const { flash } = this.context;
    const fields = fieldsOf(flash).filter(({ register, mask }) => mask & reachOf(flash, frame, register));
    if (fields.length === 0) return `the host may be waiting for another chip than ${flash.part.name}`;
    const names = (set: boolean): string[] =>
      fields.filter(({ register, mask }) => ((register.value & mask) !== 0) === set).map(({ name }) => name);
    const [ones, zeros] = [names(true), names(false)];
    const waits = [
      ones.length > 0 && `${listed(ones, 'or')} to fall`,
      zeros.length > 0 && `${listed(zeros, 'or')} to rise`,
    ];
    const wel = ones.includes('WEL') ? '; WEL falls only at 04h or at the end of a write' : '';
    return `if the host waits, it is for ${waits.filter(Boolean).join(', or for ')}${wel}`;
  }
}
