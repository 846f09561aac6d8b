/** Decides which flashes a trace holds and which signals are their pins: from flags, our own modules, or a search. */
import { labelled, UserError } from '../../support/errors.js';
import { flagName } from '../../support/option.js';
import { plural } from '../../support/units.js';
import { type Bit, nameOf, sameWire } from '../bits.js';
import { Expressions } from '../expression.js';
import type { Opcodes } from '../opcodes.js';
import { HIGH, ProbeSet, type Waveform, X } from '../waveform.js';
import type { Given } from './candidates.js';
import { findInstances } from './instances.js';
import type { BusMonitor } from './search.js';
import { LANE_KEYS, sentOn, SIDE_KEYS, type Wiring } from '../wiring.js';

/** As the user wrote them. */
export type PinFlags = { readonly [Key in keyof Given]?: string };

export interface TracedFlash {
  readonly name: string;
  readonly wiring: Wiring;
  /** The flash is one of our own modules, with this PART. */
  readonly isOurs: boolean;
  readonly part?: string;
}

export interface PinChoice {
  /** The trace, with any expressions among its signals. */
  readonly waveform: Waveform;
  readonly flashes: readonly TracedFlash[];
  readonly monitor?: BusMonitor;
  /** The controller's signals behind the pads, if the trace has both. */
  readonly inner?: Wiring;
}

export async function choosePins(
  source: Waveform,
  flags: PinFlags,
  opcodes: Opcodes,
  notice: (text: string) => void,
): Promise<PinChoice> {
  const expressions = new Expressions(source);
  const { waveform } = expressions;
  const given = resolveFlags(expressions, flags);
  const { cs, sclk, io, ioOut, ioIn } = given;
  const hasLanes = (io ?? ioOut ?? ioIn) !== undefined;
  const instances = findInstances(waveform.variables);
  const instanceOn = (select: Bit) => instances.find(({ wiring }) => sameWire(wiring.cs, select));
  const flashOn = async (
    select: Bit,
    wiring: Omit<Wiring, 'cs'>,
    instance = instanceOn(select),
  ): Promise<TracedFlash> => ({
    name: instance?.name ?? nameOf({ ...select, inverted: false }),
    wiring: withGiven({ ...wiring, cs: select }, given),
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
    return { waveform, flashes };
  }
  const found =
    cs && sclk && (io ?? (ioOut && ioIn))
      ? { wiring: { cs: cs[0], sclk, io, ioOut, ioIn } }
      : await (await import('./search.js')).searchForPins(waveform, given, opcodes, notice);
  for (const select of cs ?? [found.wiring.cs]) flashes.push(await flashOn(select, found.wiring));
  if (!('quad' in found)) return { waveform, flashes };
  const count = sentOn(found.wiring).length;
  if (!io && !(ioOut && ioIn) && (count === 1 || (count === 2 && found.quad))) {
    const missing =
      count === 1
        ? "IO1 (MISO) was not found, so the flash's answers are"
        : 'IO2 and IO3 were not found, so quad transfers are';
    notice(`${missing} not checked. Name the lanes with --io`);
  }
  return { waveform, flashes, monitor: found.monitor, inner: found.inner };
}

/** Adds the pins that a flag may name on their own. */
function withGiven(wiring: Wiring, given: Given): Wiring {
  const sent = sentOn(wiring);
  const { ioOe: enables = wiring.ioOe } = given;
  const ioOe = enables?.length === 1 ? sent.map(() => enables[0]) : enables;
  if ([ioOe, wiring.ioIn].some((bits) => bits && bits.length !== sent.length)) {
    throw new UserError(`--io-in and --io-oe need as many lanes as the data has: ${sent.map(nameOf).join(', ')}`);
  }
  const [wp, hold, reset] = SIDE_KEYS.map((key) => given[key] ?? wiring[key]);
  if (sent.length < 4) return { ...wiring, ioOe, wp, hold, reset };
  if (!wiring.io && (wp ?? hold)) throw new UserError('--wp and --hold are IO2 and IO3, which --io-out has already');
  return { ...wiring, io: wiring.io && [sent[0], sent[1], wp ?? sent[2], hold ?? sent[3]], ioOe, reset };
}

function resolveFlags(expressions: Expressions, flags: PinFlags): Given {
  const resolve = (key: keyof Given, counts?: readonly number[], wanted = 'one bit'): Bit[] | undefined => {
    const list = flags[key];
    if (list === undefined) return undefined;
    return labelled(`${expressions.waveform.name}: --${flagName(key)}`, () => {
      const bits = expressions.resolve(list);
      if (counts && !counts.includes(bits.length))
        throw new UserError(`"${list}" is ${plural(bits.length, 'bit')}; give ${wanted}`);
      return bits;
    });
  };
  const [io, ioOut, ioOe, ioIn] = LANE_KEYS.map((key) => resolve(key, [1, 2, 4], 'four lanes, two, or IO0 alone'));
  if (io && (ioOut ?? ioIn)) {
    throw new UserError(
      "name the pads with --io, or the host's side with --io-out and --io-in; --io-oe goes with either",
    );
  }
  const [sclk, wp, hold, reset] = (['sclk', ...SIDE_KEYS] as const).map((key) => resolve(key, [1])?.[0]);
  const given = { cs: resolve('cs'), sclk, io, ioOut, ioOe, ioIn, wp, hold, reset };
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
