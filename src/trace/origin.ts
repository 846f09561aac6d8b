/** What kind of tool wrote a trace, which decides what the trace is able to show. */
import { type Probe, ProbeSet, Z } from './changes.js';
import type { Vcd } from './vcd.js';

export interface Origin {
  /** X and Z can appear. */
  readonly fourState: boolean;
  /** Its times are those of the events, not of samples. */
  readonly simulated: boolean;
  /** The time between samples, if the file states it. */
  readonly samplePs?: number;
  /** The writer may record a change later than it happened, as Verilator does for a process with delays. */
  readonly mayLag?: boolean;
}

const TWO_STATE_SIMULATOR = /verilat|amaranth|treadle|cxxrtl/i;
const FOUR_STATE_SIMULATOR = /icarus|modelsim|questa|vcs|xmsim|ncsim|xcelium|aldec|riviera|ghdl|nvc|[ix]sim|cvc/i;
const ANALYSER = /sigrok|samplerate|saleae|chronovu|dsview|kingst/i;
const HZ_PER_UNIT: Readonly<Record<string, number>> = { '': 1, k: 1e3, M: 1e6, G: 1e9 };

/** A writer that we do not know has four states if one of this many changes of the pins shows it. */
const CHANGES_TO_TRY = 4096;

export async function originOf(vcd: Vcd, pins: readonly Probe[]): Promise<Origin> {
  const { origin } = vcd.header;
  if (ANALYSER.test(origin)) {
    const rate = /(?:channels at|samplerate:) (\d+(?:\.\d+)?) ?([kMG]?)/.exec(origin);
    const hz = rate ? Number(rate[1]) * HZ_PER_UNIT[rate[2]] : 0;
    return { fourState: false, simulated: false, samplePs: hz > 0 ? Math.ceil(1e12 / hz) : undefined };
  }
  if (TWO_STATE_SIMULATOR.test(origin)) return { fourState: false, simulated: true, mayLag: /verilat/i.test(origin) };
  if (FOUR_STATE_SIMULATOR.test(origin)) return { fourState: true, simulated: true };
  let [fourState, tried] = [false, 0];
  await vcd.scan({
    probes: new ProbeSet(pins),
    sink({ events, count }) {
      const fresh = events.subarray(0, Math.min(count, CHANGES_TO_TRY - tried));
      fourState = fresh.some((event) => event >= 0 && (event & Z) !== 0);
      return fourState || (tried += fresh.length) === CHANGES_TO_TRY;
    },
  });
  return { fourState, simulated: fourState };
}
