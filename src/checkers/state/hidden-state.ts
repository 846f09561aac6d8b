/** `hidden-state`: a frame's meaning depends on a mode of the flash that the host has neither set nor read. */
import type { Cause } from '../../model/events.js';
import type { Frame } from '../../model/frame.js';
import { commandsOf } from '../../model/parts/part.js';
import type { CheckContext } from '../context.js';
import type { Wording } from '../log.js';
import { causeFrame, commandText, inFrame, since } from '../wording/phrases.js';
import { MODES, type Mode } from './modes.js';
import { fieldIn, fieldsOf, reachOf, sourceOf, type Field } from './registers.js';

/**
 * The frames that depend on one mode. They are judged when the run ends, since a later frame may show that the host
 * knew.
 */
interface Doubt {
  /** The first few, of which `--bus` may have compared the data. */
  readonly frames: Frame[];
  readonly endPs: number;
  readonly wording: Wording;
  readonly state: string;
  count: number;
  weight: number;
}

/** One mode of this flash. */
interface Watch {
  readonly name: string;
  readonly mode: Mode;
  readonly field?: Field;
  /** The non-volatile field that a reset loads it from, and whether the host has written or read that. */
  readonly source?: Field;
  knowsSource: boolean;
  /** The mode's value on a new chip. */
  readonly usual: number;
  believed: number;
  /** The last command that set it. */
  setBy: Cause;
  doubt?: Doubt;
}

const KEPT_FRAMES = 8;

const isReset = (cause: Cause): boolean =>
  typeof cause === 'object' ? cause.command?.action === 'reset' : cause !== 'start' && cause !== 'back-door';

export class HiddenState {
  private readonly watches: Watch[];

  constructor(private readonly context: CheckContext) {
    const fields = fieldsOf(context.flash);
    const commands = commandsOf(context.flash.part);
    this.watches = Object.entries(MODES).flatMap(([name, mode]) => {
      const field =
        mode.role && (fieldIn(fields, mode.role) ?? (mode.role === 'bank' ? fieldIn(fields, 'segment') : undefined));
      const exists = mode.setBy.length > 0 ? commands.some(({ action }) => mode.setBy.includes(action)) : !mode.role;
      if (!field && !exists) return [];
      const usual = field?.bit.selects ? (field.bit.selects[field.delivered] ?? 0) : (field?.delivered ?? 0);
      const source = field && sourceOf(fields, field);
      return { name, mode, field, source, knowsSource: false, usual, believed: usual, setBy: 'start' as const };
    });
  }

  /** The flash has carried out this frame as the host meant it. */
  frame(frame: Frame, endPs: number): void {
    const { flash } = this.context;
    const { command } = frame;
    if (!command) return;
    // A write neither sets nor shows a read-only bit in the bytes that it covers.
    const reaches = (field: Field | undefined): boolean =>
      field !== undefined &&
      (command.direction === 'out' || field.bit.kind !== 'flag') &&
      (field.mask & reachOf(flash, frame, field.register)) !== 0;
    for (const watch of this.watches) {
      const { mode } = watch;
      const value = mode.value(flash.state);
      const sets =
        mode.setBy.includes(command.action) || (command.toggles !== undefined && command.toggles === watch.field?.name);
      if (sets) watch.setBy = frame;
      watch.knowsSource ||= reaches(watch.source);
      if (value !== watch.believed && (sets || reaches(watch.field) || this.isExpected(watch, value)))
        watch.believed = value;
      const use = { frame, command, flash, value, believed: watch.believed };
      const weight = mode.weigh(use);
      if (weight === undefined) continue;
      watch.doubt ??= { frames: [], endPs, count: 0, weight: 0, ...this.word(watch, use) };
      watch.doubt.count++;
      watch.doubt.weight += weight;
      if (watch.doubt.frames.length < KEPT_FRAMES) watch.doubt.frames.push(frame);
    }
  }

  /** Forgets the frames so far, and keeps what the host knows. */
  restart(): void {
    for (const watch of this.watches) watch.doubt = undefined;
  }

  finish(): void {
    const { context } = this;
    for (const { name, doubt } of this.watches) {
      if (!doubt || doubt.weight === Infinity || doubt.frames.some((frame) => context.delivered(frame))) continue;
      const { frames, endPs, count, weight, wording, state } = doubt;
      const [frame] = frames;
      if (weight >= count / 2) {
        context.restsOn.add({ id: 'host-knew', message: `the host knew that the flash was ${state}`, flag: '--bus' });
        continue;
      }
      // A recording may have begun after the host set the mode.
      const sure = weight <= -2 && weight <= -count / 4 && (context.visibility.live || context.visibility.adapted);
      const evidence = sure
        ? 'the lengths and addresses of these frames fit a host that did not know'
        : 'the pins do not show whether the host meant that; --bus would, or if it did, --waive hidden-state:warning';
      context.log.add({
        rule: 'hidden-state',
        key: name,
        severity: sure ? 'error' : undefined,
        timePs: frame.startPs,
        interval: { fromPs: frame.startPs, toPs: endPs },
        frame,
        times: count,
        word: () => ({ ...wording, notes: [...(wording.notes ?? []), evidence] }),
      });
    }
    this.restart();
  }

  private causeOf({ field, mode, setBy }: Watch): Cause {
    if (field) return field.register.causeOf(field.mask);
    return mode.setBy.length > 0 ? setBy : this.context.flash.state.continuousCause;
  }

  /** The mode changed between frames, or as a side effect. True if the host could expect that from its own commands. */
  private isExpected(watch: Watch, value: number): boolean {
    if (!watch.field) return true;
    const cause = this.causeOf(watch);
    if (cause === 'trace') return true;
    if (isReset(cause)) return value === watch.usual || watch.knowsSource;
    // A non-volatile write takes effect some time after its frame.
    return causeFrame(cause)?.command?.traits.kind === 'store';
  }

  private word(watch: Watch, use: Parameters<Mode['word']>[0]): Pick<Doubt, 'wording' | 'state'> {
    const { state, effect, help } = watch.mode.word(use);
    const { frame, value, believed } = use;
    const cause = this.causeOf(watch);
    const unknown = value === believed ? '' : ', and the host has neither set nor read that since';
    const notes = [inFrame(frame), (cause !== 'start' || value !== 0) && `it has been so ${since(cause)}${unknown}`];
    const message = `${commandText(frame)} ${effect}: the flash was ${state}`;
    return { state, wording: { message, notes, help, cause: causeFrame(cause), section: frame.command?.section } };
  }
}
