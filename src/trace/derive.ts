/** A pass whose changes are worked out from those of another, a settled time step at a time. */
import { type Pass, type PassEnd, type Probe, ProbeSet, type Waveform, X, GAP_BEGINS } from './waveform.js';
import { ChangeWriter } from './change-writer.js';

export interface Step {
  readonly timePs: number;
  /** The level that one of the inputs has at the end of the step. */
  levelOf(input: Probe): number;
  readonly out: ChangeWriter;
  /** Hands on the step's changes of the pass's own probes. */
  forward(): void;
}

/** The pass's probes that are `derived` are left to `onStep`. */
export async function derivePass(
  source: Waveform,
  pass: Pass,
  { inputs, derived }: { inputs: readonly Probe[]; derived?: (probe: Probe) => boolean },
  onStep: (step: Step) => void,
): Promise<PassEnd> {
  const probes = new ProbeSet(inputs);
  const numbers = new Map(inputs.map((input) => [input, probes.numberOf(input)]));
  const outer: number[] = [];
  pass.probes.list.forEach((probe, number) => {
    if (!derived?.(probe)) outer[probes.numberOf(probe)] = number;
  });
  const levels = new Uint8Array(probes.list.length).fill(X);
  const out = new ChangeWriter(pass);
  const held: number[] = [];
  const step = {
    timePs: -1,
    out,
    levelOf: (input: Probe) => levels[numbers.get(input) as number],
    forward(): void {
      out.moveTo(step.timePs);
      for (const event of held) if (outer[event >> 2] !== undefined) out.set(outer[event >> 2], event & X);
    },
  };
  const settle = (): void => {
    if (held.length > 0) onStep(step);
    held.length = 0;
  };
  let end: PassEnd = { endPs: 0, atEnd: false };
  await out.run(async () => {
    end = await source.scan({
      probes,
      last: pass.last,
      sink({ count, events, timesPs }) {
        for (let i = 0; i < count; i++) {
          const event = events[i];
          if (timesPs[i] !== step.timePs || event < 0 || held.length > 1 << 20) settle();
          step.timePs = timesPs[i];
          if (event < 0) {
            out.moveTo(step.timePs);
            out.gap(event === GAP_BEGINS);
          } else {
            levels[event >> 2] = event & X;
            held.push(event);
          }
        }
        out.flush();
        return out.stopped;
      },
    });
    settle();
    return end.cutAtLine;
  });
  return end;
}
