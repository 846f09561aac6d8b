/** Why a rule had nothing to judge: the part lacks it, the source cannot show it, or the traffic never called on it. */
import type { StartState } from '../model/config.js';
import type { FlashView } from '../model/flash.js';
import type { Action, Command } from '../model/parts/command.js';
import { bitMask, commandsOf, kindMask, type AcParameters, type Part } from '../model/parts/part.js';
import type { Visibility } from '../model/pins.js';
import { formatTime } from '../support/units.js';
import { RULE_NAMES, type ProtocolRule, type RuleName, type TimingRule } from './catalogue.js';
import type { CheckContext } from './context.js';
import type { CheckSummary, Margin } from './result.js';

const NEVER_MEASURED: Readonly<Record<TimingRule, string>> = {
  fR: 'no command under this limit was sent',
  fC: 'no command under this limit was sent',
  tCLH: 'no frame held a whole high pulse',
  tCLL: 'no frame held a whole low pulse',
  tSLCH: 'SCLK never rose after CS# fell',
  tCHSH: 'CS# never rose after a clock',
  tSHCH: 'SCLK never rose after a frame',
  tCHSL: 'SCLK never rose before a frame',
  tSHSL: 'no frame followed another',
  tDVCH: 'no lane changed before it was sampled',
  tCHDX: 'no lane changed after it was sampled',
  tCLQV: 'no read data was clocked out',
  tCLQX: 'no read data was clocked out',
  tSHQZ: 'the host never drove a lane after the flash had',
  tHLCH: 'HOLD# never fell before a clock',
  tHHCH: 'HOLD# never rose before a clock',
  tCHHL: 'HOLD# never fell after a clock',
  tCHHH: 'HOLD# never rose after a clock',
  tWHSL: 'WP# never rose before a status write',
  tSHWL: 'WP# never fell after a status write',
  tRLRH: 'RESET# was never pulsed',
  tRHSL: 'no frame followed a rise of RESET#',
  tRB: 'no command followed a hardware reset',
  tVSL: 'no command followed a power-up; give --power-on',
  tPUW: 'no write followed a power-up; give --power-on',
  tDP: 'no command followed B9h',
  tRES1: 'no command followed a bare ABh',
  tRES2: 'no command followed an ABh that woke the flash and read its ID',
  tSUS: 'no command followed a suspend',
  tRS: 'no suspend followed a resume',
  tRST: 'no command followed 66h 99h',
  tRST_E: 'no command followed a reset during an erase',
};

type Test = (command: Command) => boolean;

const does =
  (...actions: readonly Action[]): Test =>
  ({ action }) =>
    actions.includes(action);
const writes = does(
  'program',
  'erase',
  'erase-chip',
  'write-status',
  'program-security',
  'erase-security',
  'write-config',
  'write-lock',
  'lock',
  'unlock',
  'lock-otp',
);
const programs = does('program', 'program-security');
const hasWritableQe = (part: Part): boolean => (bitMask(part, 'QE') & kindMask(part, 'writable')) !== 0;

/** The commands that give a protocol rule something to judge. */
const CALLED_ON: Readonly<Record<ProtocolRule, readonly [what: string, test: Test]>> = {
  'unknown-opcode': ['command', () => true],
  'no-write-enable': ['program, erase or status write', writes],
  busy: ['program, erase or status write', writes],
  'byte-boundary': ['write-type command', ({ direction }) => direction !== 'out'],
  'status-length': ['status write', does('write-status')],
  'quad-disabled': ['quad command', ({ needsQe }) => needsQe === true],
  'powered-down': ['B9h', does('power-down')],
  protected: ['program or erase', does('program', 'erase', 'erase-chip')],
  'status-locked': ['status write', does('write-status')],
  'otp-locked': ['write to a security register', does('program-security', 'erase-security', 'enter-otp')],
  'suspend-illegal': ['suspend', does('suspend')],
  'suspended-read': ['suspend', does('suspend')],
  'reset-not-enabled': ['99h', does('reset')],
  'bad-address': [
    'word read or security register command',
    ({ evenAddress, action }) => evenAddress || action.endsWith('-security') || action === 'enter-otp',
  ],
  'lost-opcode': ['command for continuous read or QPI', ({ continuous, bus }) => continuous || bus !== 'spi'],
  'early-poll': ['resume', does('resume')],
  'page-wrap': ['program', programs],
  'program-over-data': ['program', programs],
  'qe-cleared': ['status write', does('write-status')],
  'reset-while-busy': ['reset', does('reset')],
  'address-wrap': ['read, program or erase', does('read', 'program', 'erase')],
  'permanent-lock': ['status write', does('write-status', 'lock-otp', 'program-security')],
  'unaligned-erase': ['sector or block erase', does('erase')],
  'unspecified-value': ['command that takes only certain values', ({ expects }) => expects !== undefined],
  'empty-read': ['read', ({ direction }) => direction === 'out'],
  'undefined-data': ['read', ({ direction }) => direction === 'out'],
  'swallowed-command': ['one-lane read', ({ direction, dataLanes }) => direction === 'out' && dataLanes === 1],
  'unaccounted-frame': ['command', () => true],
  'held-command': ['command', () => true],
  'no-effect': ['suspend, resume or ABh', does('suspend', 'resume', 'release')],
  'floating-pin': ['command', () => true],
  contention: ['read', ({ direction }) => direction === 'out'],
  'blind-overlap': ['read that can be continuous', ({ continuous }) => continuous],
  'clock-glitch': ['command', () => true],
  'read-mismatch': ['read', ({ direction }) => direction === 'out'],
  'dead-pad': ['command', () => true],
  'flash-timing': ['read', ({ direction }) => direction === 'out'],
};

const HOLD_RULES: readonly RuleName[] = ['tHLCH', 'tHHCH', 'tCHHL', 'tCHHH', 'held-command'];
const WP_RULES: readonly RuleName[] = ['tWHSL', 'tSHWL'];
const RESET_RULES: readonly RuleName[] = ['tRLRH', 'tRHSL', 'tRB'];

/** A wait of 0 stands for one that the part has no command for. */
const isAbsent = (limits: AcParameters, symbol: keyof AcParameters): boolean =>
  limits[symbol] === undefined || (limits[symbol] === 0 && /^t(DP|RES|SUS|RST)/.test(symbol));

/** Why the rule can never apply to this part. */
export function lackedBy({ part, state: { limits } }: FlashView, rule: RuleName): string | undefined {
  const { name, pins } = part;
  if (HOLD_RULES.includes(rule) && !pins.hold) return `${name} has no HOLD#`;
  if (WP_RULES.includes(rule) && !pins.wp) return `${name} has no WP#`;
  if (RESET_RULES.includes(rule) && !pins.reset && !pins.io3Reset && !bitMask(part, 'HOLD/RST'))
    return `${name} has no RESET#`;
  if ((rule === 'quad-disabled' || rule === 'qe-cleared') && !hasWritableQe(part))
    return bitMask(part, 'QE') ? `QE is always 1 on ${name}` : `${name} has no QE`;
  if (rule === 'tRS' && limits.tRS2) return undefined;
  if (/^t[A-Z]/.test(rule) && isAbsent(limits, rule as keyof AcParameters))
    return `the ${name} datasheet gives no ${rule}`;
  return undefined;
}

function hiddenBy(visibility: Visibility, rule: RuleName): string | undefined {
  const { live, fourState, hostDrive, lanes, reset, adapted } = visibility;
  const source = adapted ? "the bench's model" : 'the trace';
  if (rule === 'floating-pin' && !fourState && !(live && hostDrive))
    return 'this source has two states, so it shows no X or Z';
  if (rule === 'clock-glitch' && !live && !adapted) return 'most waveform files hold no pulse of zero width';
  const ofAnswers = rule === 'read-mismatch' || rule === 'flash-timing' || rule === 'undefined-data';
  if (ofAnswers && live) return 'in a live run the model itself answers';
  if (rule === 'undefined-data' && !fourState) return 'this source has two states, so it shows no X or Z';
  if ((ofAnswers || rule === 'busy') && !(lanes & 2)) return 'the trace has no IO1';
  if ((rule === 'contention' || rule === 'blind-overlap' || rule === 'tSHQZ') && !hostDrive) {
    const remedy = live
      ? `only a one against the flash's zero shows, so ${adapted ? 'run it under Icarus too' : 'use qspi_cosim_flash_split'}`
      : adapted
        ? 'under Icarus, --replace shows it on inout ports'
        : 'dump its output enables';
    return `this source does not show which lanes the host drives; ${remedy}`;
  }
  if (HOLD_RULES.includes(rule) && !(lanes & 8)) return `${source} has no IO3`;
  if (WP_RULES.includes(rule) && !(lanes & 4)) return `${source} has no IO2`;
  if (RESET_RULES.includes(rule) && !reset)
    return adapted ? `${source} has no RESET#` : 'no RESET# was found in the trace; name it with --reset';
  return undefined;
}

interface Seen {
  readonly margins: Readonly<Partial<Record<RuleName, Margin>>>;
  /** Executed or not. */
  readonly commands: ReadonlySet<Command>;
}

/** The states that a flash can start in call on some rules as a command would. */
const START_CALLS_ON: Readonly<Partial<Record<RuleName, readonly StartState[]>>> = {
  busy: ['busy'],
  'powered-down': ['powered-down'],
  'suspend-illegal': ['suspended'],
  'suspended-read': ['suspended'],
  'lost-opcode': ['qpi', 'dpi', 'xip-quad', 'xip-dual'],
};

function hiddenByOptions(
  { sample, resolutionPs }: CheckContext,
  rule: RuleName,
  margin: Margin | undefined,
): string | undefined {
  if (rule === 'tCLQX' && sample === undefined) return 'the sample point is not declared; give --sample';
  return (
    margin && `a resolution of ${formatTime(resolutionPs)} is too coarse for a limit of ${formatTime(margin.limitPs)}`
  );
}

function neverOccurred(
  { flash: { part, config }, monitor, visibility }: CheckContext,
  rule: RuleName,
  { margins, commands }: Seen,
): string | undefined {
  if (rule in NEVER_MEASURED) return NEVER_MEASURED[rule as TimingRule];
  if (rule === 'read-mismatch' && !monitor.answers?.compared)
    return 'no byte was read whose value was known; give --image';
  if (rule === 'dead-pad' && !visibility.inner) return 'no signals before the pads were seen';
  const [what, test] = CALLED_ON[rule as ProtocolRule];
  const started = config.start.some((state) => START_CALLS_ON[rule]?.includes(state));
  if (started || [...commands].some(test) || (rule === 'reset-while-busy' && margins.tRLRH)) return undefined;
  return commandsOf(part).some(test) ? `no ${what} was sent` : `${part.name} has no ${what}`;
}

/** The measure is sure to pass, or could have been short enough to fail. */
const isTelling = ({ bound, limitPs, slackPs }: Margin, resolutionPs: number): boolean =>
  slackPs >= resolutionPs || limitPs > resolutionPs || bound === 'max';

export function notChecked(context: CheckContext, seen: Seen): Pick<CheckSummary, 'notChecked' | 'unseen'> {
  const reasons: Record<string, string> = {};
  const unseen: string[] = [];
  for (const rule of RULE_NAMES) {
    const margin = seen.margins[rule];
    if (context.log.has(rule) || (margin && isTelling(margin, context.resolutionPs))) continue;
    const lacked = lackedBy(context.flash, rule);
    const hidden = lacked ? undefined : (hiddenBy(context.visibility, rule) ?? hiddenByOptions(context, rule, margin));
    const reason = lacked ?? hidden ?? neverOccurred(context, rule, seen);
    if (hidden) unseen.push(rule);
    if (reason) reasons[rule] = reason;
  }
  return { notChecked: reasons, unseen };
}
