/** What a rule's row holds. Every field that decides behaviour is required, so a half-written row does not compile. */
import type { StartState } from '../../model/config.js';
import type { Action, Command } from '../../model/parts/command.js';
import type { Topic } from '../../model/parts/part.js';
import type { PinName } from '../../model/pins.js';
import type { Severity } from '../result.js';
import type { Need } from './needs.js';

/** A test for the commands that have one of these actions. */
export const does =
  (...actions: readonly Action[]) =>
  ({ action }: Command): boolean =>
    actions.includes(action);

export type RuleGroup = 'clock' | 'select' | 'data' | 'pins' | 'waits' | 'commands' | 'bus' | 'port' | 'trace';

/**
 * What one wrong assumption, such as swapped lanes, does to a frame. `garbled`: the flash could not take it as a whole
 * command. `raced`: its data changed on the clock edge. `misread`: a recorded flash gave another answer than the model.
 * `disabled`: it was a write that found WEL=0.
 */
export const SYMPTOMS = ['garbled', 'raced', 'misread', 'disabled'] as const;
export type Symptom = (typeof SYMPTOMS)[number];

/** The traffic that exercises a rule. Without it, the rule is listed as not checked. */
export type CalledOn =
  /** A measurement. `never` says why a run has none. */
  | { readonly never: string }
  | {
      /** Completes "no ... was sent". */
      readonly what: string;
      readonly by: (command: Command) => boolean;
      /** Starting in one of these states also exercises the rule. */
      readonly start?: readonly StartState[];
      /** So does a measurement of this AC parameter. */
      readonly measured?: string;
    };

/** One entry of the catalogue. */
export interface Rule {
  readonly name: string;
  readonly group: RuleGroup;
  /** The default. The explanation names the cases in which a finding has another. */
  readonly severity: Severity;
  /** A few words, fit for a table. */
  readonly summary: string;
  readonly explanation: string;
  readonly remedy: string;
  /** The part of the datasheet that states the rule. Each part has its own section number for it. `undefined`: none does. */
  readonly topic: Topic | undefined;
  /** A finding on a frame cites the section of that frame's command, unless this names the topic or another command. */
  readonly cites?: 'topic' | Action;
  /** The pins worth drawing, where a finding does not know better. */
  readonly pins: readonly PinName[];
  /** What the part must have and the source must show. The first that is missing is the reason for "not checked". */
  readonly needs: readonly Need[];
  readonly calledOn: CalledOn;
  /** For the search for a likely cause. `none`: the flash understood the host, so the finding is a fault of its own. */
  readonly symptom: Symptom | 'none';
}

/** A row of a rule table, under the rule's name. Without a severity it is an error. */
export type RuleRow = Omit<Rule, 'name' | 'severity'> & { readonly severity?: Severity };

export const BUS_PINS = ['CS#', 'SCLK', 'IO0', 'IO1', 'IO2', 'IO3'] as const;
