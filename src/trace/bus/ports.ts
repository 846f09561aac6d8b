/** The controllers' ports in a dump: those that `--bus` names, or else one to suggest. */
import type { CycleSink, Port } from '../../checkers/bus/port.js';
import type { BusSpec } from '../../checkers/bus/spec.js';
import { flashKey } from '../../support/flash-key.js';
import type { ProbeSet, Variables } from '../waveform.js';
import { bindPort } from './bind.js';
import { likelyPorts } from './find.js';
import { PortSampler } from './sampler.js';

/** `--bus` by the keys of "flashes", and under no key for every other flash. */
export type BusChoice = ReadonlyMap<string | undefined, BusSpec | undefined>;

export interface PortListener {
  /** Flashes count from 0, in the order in which they were attached. */
  bus?(flash: number, port: Port): CycleSink;
  likelyPort?(path: string): void;
}

interface Dump {
  readonly variables: Variables;
  readonly flashes: readonly { readonly name: string }[];
  readonly probes: ProbeSet;
  readonly fromPs: number;
}

export function samplePorts(
  { variables, flashes, probes, fromPs }: Dump,
  listener: PortListener,
  choice?: BusChoice,
): PortSampler[] {
  const keys = [...(choice?.keys() ?? [])].filter((key) => key !== undefined);
  const samplers = flashes.flatMap(({ name }, flash) => {
    const spec = choice?.get(flashKey(keys, name));
    const port = spec && bindPort(variables, spec);
    const sink = port && listener.bus?.(flash, port);
    return port && sink ? new PortSampler(port, probes, sink, fromPs) : [];
  });
  const likely = samplers.length === 0 && flashes.length === 1 ? likelyPorts(variables) : [];
  if (likely.length === 1) listener.likelyPort?.(likely[0]);
  return samplers;
}
