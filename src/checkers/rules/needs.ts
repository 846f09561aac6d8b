/** What a rule can need before it can judge anything. Each test returns why the need is not met, or false. */
import type { FlashView } from '../../model/flash.js';
import { bitMask, writableQe, type AcParameters } from '../../model/parts/part.js';
import { allBits } from '../../model/parts/registers.js';
import type { Visibility } from '../../model/pins.js';
import type { SamplePoint } from '../result.js';

/** What the needs read of a run. */
export interface RunView {
  readonly visibility: Visibility;
  readonly sample: SamplePoint | undefined;
  readonly data: { readonly watchesBus: boolean; readonly comparesData: boolean };
  readonly monitor: { readonly answers?: { readonly compared: number } };
}

export interface NeedTests {
  /** The rule can never apply to this part. */
  readonly part?: (flash: FlashView, rule: string) => string | false;
  /** This source or these options cannot show it, whatever the traffic. The rule is then listed in `unseen`. */
  readonly source?: (run: RunView) => string | false;
  /** This run happened not to have it. */
  readonly run?: (run: RunView) => string | false;
}

const TWO_STATES = 'this source has two states, so it shows no X or Z';

const lacksLane =
  (lane: number) =>
  ({ visibility: { lanes, adapted } }: RunView): string | false =>
    !(lanes & (1 << lane)) && `${adapted ? "the bench's model" : 'the trace'} has no IO${lane}`;

function lacksParameter({ part, state: { limits } }: FlashView, rule: string): string | false {
  const limit = limits[rule as keyof AcParameters];
  // A wait of 0 means that the part has no command that starts it.
  const absent = limit === undefined || (limit === 0 && /^t(DP|RES|SUS|RST|SHCH|CHSL)/.test(rule));
  return (
    absent &&
    !(rule === 'tRS' && limits.tRS2) &&
    `the ${part.name} ${part.inherited ? 'part file' : 'datasheet'} gives no ${rule}`
  );
}

function lacksWritableQe({ part }: FlashView): string | false {
  const qe = bitMask(part, 'QE');
  return !writableQe(part) && (qe ? `QE is always 1 on ${part.name}` : `${part.name} has no QE`);
}

function hidesHostDrive({ visibility: { hostDrive, live, adapted } }: RunView): string | false {
  const whenLive = adapted ? 'run it under Icarus too' : 'use qspi_cosim_flash_split';
  const whenRecorded = adapted ? 'under Icarus, --replace shows it on inout ports' : 'dump its output enables';
  const remedy = live ? `only a one against the flash's zero shows, so ${whenLive}` : whenRecorded;
  return !hostDrive && `this source does not show which lanes the host drives; ${remedy}`;
}

export const NEEDS = {
  /** The part has a limit under the rule's name. */
  parameter: { part: lacksParameter },
  'writable QE': { part: lacksWritableQe },
  'HOLD#': { part: ({ part }) => !part.pins.hold && `${part.name} has no HOLD#`, source: lacksLane(3) },
  'WP#': { part: ({ part }) => !part.pins.wp && `${part.name} has no WP#`, source: lacksLane(2) },
  'RESET#': {
    part: ({ part }) =>
      !part.pins.reset && !part.pins.io3Reset && !bitMask(part, 'HOLD/RST') && `${part.name} has no RESET#`,
    source: ({ visibility: { reset, adapted } }) =>
      !reset &&
      (adapted ? "the bench's model has no RESET#" : 'no RESET# was found in the trace; name it with --reset'),
  },
  'page limits': { part: ({ part }) => !part.pageCrossing && `${part.name} sets no limit on crossing pages` },
  'reset after power-up': {
    part: ({ part, config }) =>
      part.features.resetAfterPowerUp
        ? config.powerOnPs === undefined && 'the run has no power-up; give --power-on'
        : `${part.name} needs no reset after power-up`,
  },
  'error that holds WIP': {
    part: ({ part }) =>
      !Object.values(allBits(part)).some(({ holdsWip }) => holdsWip) && `no error keeps ${part.name} busy`,
  },
  IO1: { source: ({ visibility }) => !(visibility.lanes & 2) && 'the trace has no IO1' },
  'four states': { source: ({ visibility }) => !visibility.fourState && TWO_STATES },
  /** As X and Z, or by the host's output enables in a live run. */
  'undriven pins': {
    source: ({ visibility: { fourState, live, hostDrive } }) => !fourState && !(live && hostDrive) && TWO_STATES,
  },
  'zero-width pulses': {
    source: ({ visibility: { live, adapted } }) =>
      !live && !adapted && 'most waveform files hold no pulse of zero width',
  },
  'host drive': { source: hidesHostDrive },
  'recorded flash': { source: ({ visibility }) => visibility.live && 'in a live run the model itself answers' },
  'sample point': { source: ({ sample }) => sample === undefined && 'the sample point is not declared; give --sample' },
  'known data': {
    run: ({ monitor }) => !monitor.answers?.compared && 'no byte was read whose value was known; give --image',
  },
  'compared data': {
    run: ({ data }) => !data.comparesData && "none of the controller's bytes was compared; give --bus",
  },
  bus: { run: ({ data }) => !data.watchesBus && "the controller's port was not watched; give --bus" },
  'inner signals': { run: ({ visibility }) => !visibility.inner && 'no signals before the pads were seen' },
} as const satisfies Record<string, NeedTests>;

export type Need = keyof typeof NEEDS;
