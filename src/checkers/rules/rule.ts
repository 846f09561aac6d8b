import type { PinName } from '../../model/pins.js';
import type { Severity } from '../result.js';

export type RuleGroup = 'clock' | 'select' | 'data' | 'pins' | 'waits' | 'commands' | 'bus' | 'trace';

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
  /** The datasheet section, as the GD25 datasheets number it. A finding cites the part's own. */
  readonly section: string;
  /** The pins worth drawing, where a finding does not know better. */
  readonly pins: readonly PinName[];
}

/** A row of a rule table, under the rule's name. Without a severity it is an error. */
export type RuleRow = Omit<Rule, 'name' | 'severity'> & { readonly severity?: Severity };

export const BUS_PINS = ['CS#', 'SCLK', 'IO0', 'IO1', 'IO2', 'IO3'] as const;
