/**
 * Why a rule was not checked: the part lacks the feature, the source cannot show it, or the traffic never exercised it.
 */
import type { FlashView } from '../model/flash.js';
import type { Command } from '../model/parts/command.js';
import { commandsOf } from '../model/parts/part.js';
import { formatTime } from '../support/units.js';
import { RULE_NAMES, ruleNamed, type RuleName } from './catalogue.js';
import type { CheckContext } from './context.js';
import type { CheckSummary, Margin } from './result.js';
import { NEEDS, type NeedTests } from './rules/needs.js';

interface Seen {
  readonly margins: Readonly<Partial<Record<string, Margin>>>;
  /** The commands that were sent, executed or not. */
  readonly commands: ReadonlySet<Command>;
}

/** The reason for the first of the rule's needs that fails this test. */
function unmet(rule: RuleName, test: (need: NeedTests) => string | false | undefined): string | undefined {
  const reasons = ruleNamed(rule).needs.map((need) => test(NEEDS[need]));
  return reasons.find((reason) => typeof reason === 'string');
}

/** Why the rule can never apply to this part. */
export function lackedBy(flash: FlashView, rule: RuleName): string | undefined {
  return unmet(rule, ({ part }) => part?.(flash, rule));
}

function neverCalledOn({ part, config }: FlashView, rule: RuleName, { margins, commands }: Seen): string | undefined {
  const { calledOn } = ruleNamed(rule);
  if ('never' in calledOn) return calledOn.never;
  const { what, by, start, measured } = calledOn;
  const started = config.start.some((state) => start?.includes(state));
  if (started || [...commands].some(by) || (measured && margins[measured])) return undefined;
  return commandsOf(part).some(by) ? `no ${what} was sent` : `${part.name} has no ${what}`;
}

/** Whether a measurement means anything at this resolution: it is sure to pass, or could have failed. */
const isConclusive = ({ bound, limitPs, slackPs }: Margin, resolutionPs: number): boolean =>
  slackPs >= resolutionPs || limitPs > resolutionPs || bound === 'max';

export function notChecked(context: CheckContext, seen: Seen): Pick<CheckSummary, 'notChecked' | 'unseen'> {
  const { flash, log, resolutionPs } = context;
  const reasons: Record<string, string> = {};
  const unseen: string[] = [];
  for (const rule of RULE_NAMES) {
    const margin = seen.margins[rule];
    if (log.has(rule) || (margin && isConclusive(margin, resolutionPs))) continue;
    const lacked = lackedBy(flash, rule);
    const coarse =
      margin &&
      `a resolution of ${formatTime(resolutionPs)} is too coarse for a limit of ${formatTime(margin.limitPs)}`;
    const hidden = lacked ? undefined : (unmet(rule, ({ source }) => source?.(context)) ?? coarse);
    const reason = lacked ?? hidden ?? unmet(rule, ({ run }) => run?.(context)) ?? neverCalledOn(flash, rule, seen);
    if (hidden) unseen.push(rule);
    if (reason) reasons[rule] = reason;
  }
  return { notChecked: reasons, unseen };
}
