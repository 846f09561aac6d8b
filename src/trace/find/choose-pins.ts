/** Settles which flashes a trace holds and which signals are their pins: from flags, our own modules, or a search. */
import { labelled, UserError } from '../../support/errors.js';
import { flagName } from '../../support/option.js';
import { plural } from '../../support/units.js';
import { type Bit, nameOf, resolveBits, sameWire } from '../bits.js';
import { HIGH, ProbeSet, type Waveform, X } from '../waveform.js';
import type { Given } from './candidates.js';
import { findInstances } from './instances.js';
import type { BusMonitor } from './search.js';
import { LANE_KEYS, sentOn, type Wiring } from '../wiring.js';

/** As the user wrote them. */
export type PinFlags = { readonly [Key in keyof Given]?: string };

export interface TracedFlash {
  readonly name: string;
  readonly wiring: Wiring;
  /** It is one of our own modules, and this is its PART. */
  readonly isOurs: boolean;
  readonly part?: string;
}

export interface PinChoice {
  readonly flashes: readonly TracedFlash[];
  readonly monitor?: BusMonitor;
}

export async function choosePins(
  waveform: Waveform,
  flags: PinFlags,
  notice: (text: string) => void,
): Promise<PinChoice> {
  const given = resolveFlags(waveform, flags);
  const { cs, sclk, reset, ...lanes } = given;
  const hasLanes = sentOn(lanes).length > 0;
  const instances = findInstances(waveform.variables);
  const instanceOn = (select: Bit) => instances.find(({ wiring }) => sameWire(wiring.cs, select));
  const flashOn = async (
    select: Bit,
    wiring: Omit<Wiring, 'cs'>,
    instance = instanceOn(select),
  ): Promise<TracedFlash> => ({
    name: instance?.name ?? nameOf({ ...select, inverted: false }),
    wiring: { ...wiring, cs: select, reset: reset ?? wiring.reset },
    isOurs: instance !== undefined,
    part: instance && (await readText(waveform, instance.partBits)),
  });
  const flashes: TracedFlash[] = [];

  if (!sclk && !hasLanes && instances.length > 0 && (cs ?? []).every(instanceOn)) {
    for (const instance of instances) {
      const { wiring } = instance;
      if (!cs || cs.some((select) => sameWire(select, wiring.cs)))
        flashes.push(await flashOn(wiring.cs, wiring, instance));
    }
    return { flashes };
  }
  const found =
    cs && sclk && hasLanes
      ? { wiring: { cs: cs[0], sclk, ...lanes } }
      : await (await import('./search.js')).searchForPins(waveform, given, notice);
  for (const select of cs ?? [found.wiring.cs]) flashes.push(await flashOn(select, found.wiring));
  if (!('quad' in found)) return { flashes };
  const count = sentOn(found.wiring).length;
  if (!hasLanes && (count === 1 || (count === 2 && found.quad))) {
    const missing =
      count === 1
        ? "IO1 (MISO) was not found, so the flash's answers are"
        : 'IO2 and IO3 were not found, so quad transfers are';
    notice(`${missing} not checked. Name the lanes with --io`);
  }
  return { flashes, monitor: found.monitor };
}

function resolveFlags({ variables, name }: Waveform, flags: PinFlags): Given {
  const resolve = (key: keyof Given, counts?: readonly number[], wanted = 'one bit'): Bit[] | undefined => {
    const list = flags[key];
    if (list === undefined) return undefined;
    return labelled(`${name}: --${flagName(key)}`, () => {
      const bits = resolveBits(variables, list);
      if (counts && !counts.includes(bits.length))
        throw new UserError(`"${list}" is ${plural(bits.length, 'bit')}; give ${wanted}`);
      return bits;
    });
  };
  const [io, ioOut, enables, ioIn] = LANE_KEYS.map((key) => resolve(key, [1, 2, 4], 'four lanes, two, or IO0 alone'));
  const sent = io ?? ioOut;
  if (io ? (ioOut ?? ioIn) : (ioOut ?? ioIn ?? enables) && !(ioOut && ioIn)) {
    throw new UserError(
      "name the pads with --io, or the host's side with both --io-out and --io-in; --io-oe goes with either",
    );
  }
  const ioOe = enables?.length === 1 ? sent?.map(() => enables[0]) : enables;
  if ([ioOe, ioIn].some((bits) => bits && bits.length !== sent?.length)) {
    throw new UserError(`--io-in and --io-oe need as many lanes as ${io ? '--io' : '--io-out'} has`);
  }
  const given = {
    cs: resolve('cs'),
    sclk: resolve('sclk', [1])?.[0],
    reset: resolve('reset', [1])?.[0],
    io,
    ioOut,
    ioOe,
    ioIn,
  };
  const pins = [given.cs, given.sclk, io].flat().filter((bit) => bit !== undefined);
  // A simulator may merge lanes that are tied to one level, so WP# and HOLD# can be the same signal.
  const distinct = pins.slice(0, io?.length === 4 ? -1 : undefined);
  const twice = distinct.find((bit, i) => distinct.slice(0, i).some((other) => sameWire(bit, other)));
  if (twice) throw new UserError(`${nameOf(twice)} is given for two pins`);
  return given;
}

/** The first value of a vector that holds a Verilog string. */
async function readText(waveform: Waveform, bits: readonly Bit[]): Promise<string | undefined> {
  const bytes = Buffer.alloc(Math.ceil(bits.length / 8));
  let known = 0;
  await waveform.scan({
    probes: new ProbeSet(bits),
    sink({ events, count }) {
      for (const event of events.subarray(0, count).filter((item) => item >= 0)) {
        if (known++ < bits.length && (event & X) === HIGH) bytes[event >> 5] |= 1 << ((event >> 2) & 7);
      }
      return known >= bits.length;
    },
  });
  return bytes.reverse().toString().replaceAll('\0', '').trim() || undefined;
}
