/** The faults in force, and when each first took effect. */
import type { FourStateByte } from '../four-state.js';
import type { Operation } from '../events.js';
import type { Fault, InjectedFault } from '../fault.js';
import { hash, share, STREAM } from '../random.js';

export interface Injected {
  readonly fault: Fault;
  /** Matching operations since it was injected. */
  seen: number;
  timePs?: number;
}

/** The faults that apply to one operation. */
export interface Fate {
  readonly stuck: boolean;
  /** A power loss or a reset, once the operation has run for `afterPs`. */
  readonly cut?: { readonly afterPs: number; readonly by: Injected };
}

export class FaultInjector {
  /** Some bits of the array read wrongly. */
  distorts = false;
  absent: Injected | undefined;
  private readonly all: Injected[] = [];
  private readonly flipKey: number;

  constructor(private readonly seed: number) {
    this.flipKey = hash(seed, STREAM.flip);
  }

  get records(): InjectedFault[] {
    return this.all.map(({ fault, timePs }) => ({ fault: fault.label, ...(timePs !== undefined && { timePs }) }));
  }

  /** An operation yet to start, or one under way, may be cut short. */
  get mayCut(): boolean {
    return this.all.some(({ fault, timePs }) => timePs === undefined && ['power-loss', 'reset'].includes(fault.kind));
  }

  add(fault: Fault): void {
    const injected = { fault, seen: 0, timePs: undefined };
    this.all.push(injected);
    if (fault.kind === 'absent') this.absent ??= injected;
    this.distorts ||= fault.kind === 'flip' || fault.kind === 'flip-rate' || fault.kind === 'stuck';
  }

  fateOf(operation: Operation, durationPs: number): Fate {
    let stuck = false;
    let cut: Fate['cut'];
    for (const [index, injected] of this.all.entries()) {
      const { fault } = injected;
      if (!('during' in fault) || !matches(fault.during, operation) || ++injected.seen !== fault.nth) continue;
      if (fault.kind === 'stuck-busy') {
        stuck = true;
        injected.timePs = operation.startPs;
        continue;
      }
      const at = fault.at ?? { share: share(hash(this.seed, STREAM.moment), index) };
      const afterPs = 'ps' in at ? at.ps : Math.floor(at.share * durationPs);
      if (!cut || afterPs < cut.afterPs) cut = { afterPs, by: injected };
    }
    return { stuck, cut };
  }

  /**
   * A byte of the array as a read returns it. If a time is given the host has read it, and the faults that changed it
   * record that.
   */
  distort(address: number, stored: FourStateByte, timePs?: number): FourStateByte {
    let byte = stored;
    for (const injected of this.all) {
      const changed = this.apply(injected.fault, address, byte);
      if (changed !== byte) injected.timePs ??= timePs;
      byte = changed;
    }
    return byte;
  }

  private apply(fault: Fault, address: number, byte: FourStateByte): FourStateByte {
    switch (fault.kind) {
      case 'flip':
        return fault.address === address ? byte ^ (1 << fault.bit) : byte;
      case 'stuck':
        return fault.address === address ? (byte & ~(1 << fault.bit)) | (fault.value << fault.bit) : byte;
      case 'flip-rate':
        return share(this.flipKey, address) < fault.rate ? byte ^ (1 << (hash(address, this.flipKey) & 7)) : byte;
      default:
        return byte;
    }
  }
}

function matches(during: string, { kind }: Operation): boolean {
  return during === 'any' ? kind === 'program' || kind === 'erase' : during === kind;
}
