/** The ways to wire the data lanes to one select and clock, each with a score. */
import { groupBy } from '../../support/group.js';
import { HIGH, LOW, Z } from '../waveform.js';
import type { Lanes } from '../wiring.js';
import { type Candidates, SAME_PORT, type Family, affinity, type Signal } from './candidates.js';
import { isActiveLow, isFlashScope, namesFlash } from './names.js';
import {
  type RawFrame,
  readsInOrder,
  most,
  replies,
  type Decode,
  decodeCommands,
  restsLikeAnOutput,
} from './traffic.js';
import type { Wave, Window } from './window.js';

export interface LaneChoice {
  readonly lanes: Lanes;
  /** The lanes with the host's commands on them. */
  readonly sent: readonly Signal[];
  readonly decode: Decode;
  readonly answered: boolean;
  /** The names alone make these the lanes of this select. */
  readonly named: boolean;
  readonly score: number;
}

/**
 * A pad's name scores more than good opcodes, so that a pad which a faulty controller garbles is still chosen over the
 * clean signal behind it. The flash's answers score more than a name, since only the pad and the host's input can carry
 * them.
 */
const SCORE = { pad: 4, split: 2, echo: 2.5, enable: 1, decoy: -3, floats: 1, quad: 1, replies: 5 } as const;

export class LaneSearch {
  private readonly decodes = new Map<number, Decode>();

  constructor(
    private readonly candidates: Candidates,
    private readonly window: Window,
    private readonly select: Signal,
    private readonly clock: Signal,
    private readonly rawFrames: readonly RawFrame[],
    /** The evidence of commands that a lane needs if it is not named as one. */
    private readonly needed: number,
  ) {}

  choices(): LaneChoice[] {
    const { givenLanes, givenInputs, given } = this.candidates;
    const { families, singles } = this.candidates.poolOf(this.select);
    if (givenLanes && (given.io ?? givenInputs)) {
      const lanes = given.io ? { io: givenLanes } : { ioOut: givenLanes, ioIn: givenInputs };
      return [{ ...this.choice(lanes, givenLanes, givenInputs ?? givenLanes, 0), named: true }];
    }
    // If the select is not named as one, D0 to D3 are an analyser's channels and not a data bus.
    const namedSelect = this.select.given || this.select.meaning.role === 'select';
    const buses = families.filter(
      ({ lanes }) => lanes.every((lane) => this.isFree(lane)) && (namedSelect || lanes[0].variable.range),
    );
    const inBus = new Set(buses.flatMap(({ lanes }) => lanes));
    const free = singles.filter((single) => this.isFree(single) && single.meaning.direction !== 'enable');
    const loose = free.filter((single) => !inBus.has(single));
    if (givenLanes ?? givenInputs) return this.otherSide(buses, loose).map((choice) => ({ ...choice, named: true }));
    return [
      ...buses.filter(({ lanes }) => this.mayBeIo0(lanes[0])).flatMap((family) => this.fromFamily(family, buses)),
      ...loose.filter((single) => this.mayBeIo0(single)).flatMap((single) => this.fromSingle(single, loose)),
    ];
  }

  decode(lane: Signal): Decode {
    let decode = this.decodes.get(lane.probe);
    if (!decode)
      this.decodes.set(lane.probe, (decode = decodeCommands(this.rawFrames, this.wave(lane), this.candidates.opcodes)));
    return decode;
  }

  /** The same lanes swapped, if the commands are on the one named as IO1. */
  swapped(sent: readonly Signal[]): LaneChoice[] {
    const io = sent.map((_, lane) => sent[lane ^ 1]);
    // Without quad commands, IO2 and IO3 are WP# and HOLD#, and as likely swapped as the others.
    const orders = io.length === 4 && this.decode(io[0]).quad ? this.quadOrders(io) : [io];
    return orders.map((lanes) => this.choice({ io: lanes }, lanes, lanes, 0));
  }

  /** "qspi_rst_n" is as likely the controller's reset as the chip's. */
  reset(): Signal | undefined {
    const { select } = this;
    const isPin = ({ variable }: Signal): boolean =>
      /#$|flash.*(?:n|b)(?:_o)?$/i.test(variable.name) ||
      (isFlashScope(variable.scope) && !/qspi/i.test(variable.name));
    return this.candidates
      .poolOf(select)
      .resets.find(
        (other) => affinity(other, select) >= SAME_PORT + Number(!namesFlash(other.meaning.stem)) && isPin(other),
      );
  }

  /** The user has named the host's outputs or its inputs, and not both. One bit alone is MOSI or MISO. */
  private otherSide(buses: readonly Family[], loose: readonly Signal[]): LaneChoice[] {
    const { givenLanes: out, givenInputs: input } = this.candidates;
    const side = (out ?? input) as readonly Signal[];
    const isOther = ({ probe }: Signal): boolean => probe !== side[0].probe;
    if (side.length === 1) {
      if (out) return this.fromSingle(out[0], loose);
      const leads = loose.filter((mosi) => isOther(mosi) && this.mayBeIo0(mosi));
      return leads.map((mosi) => this.choice({ io: [mosi, side[0]] }, [mosi, side[0]], [mosi, side[0]], 0));
    }
    const others = buses.filter(
      ({ lanes, direction }) => lanes.length === side.length && isOther(lanes[0]) && direction !== 'enable',
    );
    const found = others.flatMap(({ lanes, direction }) => {
      const [ioOut, ioIn] = out ? [out, lanes] : [lanes, side];
      const isNamedSo = direction === (out ? 'in' : 'out') && affinity(lanes[0], side[0]) >= SAME_PORT;
      const ioOe = this.enableOf(ioOut, buses);
      const choice = this.choice({ ioOut, ioOe, ioIn }, ioOut, ioIn, isNamedSo ? SCORE.split : 0);
      return isNamedSo || choice.answered ? [choice] : [];
    });
    return found.length > 0
      ? found
      : [out ? this.choice({ io: [out[0]] }, out, [], 0) : this.choice({ io: side }, side, side, 0)];
  }

  private fromFamily({ lanes, direction }: Family, buses: readonly Family[]): LaneChoice[] {
    if (direction === 'enable') return [];
    const beside = (wanted: Family['direction']): (readonly Signal[])[] => besideOf(lanes, wanted, buses);
    const ioOe = this.enableOf(lanes, buses);
    const found: LaneChoice[] = [];
    if (direction !== 'out') {
      const io = this.withWpAndHold(lanes);
      // An enable counts only if it acts on these very pads, with no delay between.
      const direct = io === lanes && beside('out').some(([out]) => this.drivesDirectly(out, lanes[0]));
      const score = direction === 'in' ? SCORE.echo : lanes[0].meaning.plain ? SCORE.pad : 0;
      const choice = this.choice({ io, ioOe: direct ? ioOe : undefined }, io, io, score);
      if (direction === 'pad' || this.showsHost(io[0])) found.push(choice);
    }
    // With nothing that shows the flash's side, only what the host sends on IO0 can be followed.
    if (direction === 'out' && beside('in').length === 0)
      found.push(this.choice({ io: [lanes[0]] }, [lanes[0]], [], 0));
    for (const ioIn of direction === 'in' ? [] : beside('in')) {
      // Without the enable, an input that reads the pad back shows more than the output does.
      if (!ioOe && this.showsHost(ioIn[0])) continue;
      found.push(this.choice({ ioOut: lanes, ioOe, ioIn }, lanes, ioIn, SCORE.split + (ioOe ? SCORE.enable : 0)));
    }
    return found;
  }

  private fromSingle(mosi: Signal, loose: readonly Signal[]): LaneChoice[] {
    const nameScore = ({ meaning }: Signal, lane: number): number =>
      !meaning.plain ? 0 : meaning.lane === lane ? SCORE.pad : meaning.lane === undefined ? SCORE.split : 0;
    const isNamedPartner = (miso: Signal): boolean => nameScore(miso, 1) > 0 && affinity(miso, mosi) >= SAME_PORT;
    const partners = loose.filter((miso) => {
      if (miso.probe === mosi.probe) return false;
      if (isNamedPartner(miso)) return true;
      if (!this.window.moved(miso.probe) || !this.candidates.complete) return false;
      return (
        restsLikeAnOutput(this.rawFrames, this.wave(miso)) &&
        replies(this.rawFrames, this.decode(mosi), this.wave(miso))
      );
    });
    if (partners.length === 0) return [this.choice({ io: [mosi] }, [mosi], [], nameScore(mosi, 0) / 2)];
    const closest = Math.max(...partners.map((miso) => affinity(miso, mosi)));
    const wires = groupBy(
      partners.filter((miso) => affinity(miso, mosi) === closest || isNamedPartner(miso)),
      ({ probe }) => probe,
    );
    if (wires.length === 3 && this.decode(mosi).quad && !partners.some(isNamedPartner)) {
      return this.unnamedQuad(
        mosi,
        wires.map(([first]) => first),
      );
    }
    return wires.map((names) => {
      const miso = names.reduce((a, b) => (affinity(b, mosi) > affinity(a, mosi) ? b : a));
      const io = this.withWpAndHold([mosi, miso]);
      const decoy = miso.meaning.decoy ? SCORE.decoy : 0;
      return this.choice(
        { io },
        io,
        io,
        (nameScore(mosi, 0) + nameScore(miso, 1)) / 2 + decoy + affinity(miso, mosi) / 10,
      );
    });
  }

  /**
   * Orders unnamed lanes. Answers to one-lane commands identify IO1. Sequential addresses, or the names WP and HOLD,
   * tell IO2 from IO3.
   */
  private unnamedQuad(io0: Signal, others: readonly Signal[]): LaneChoice[] {
    const decode = this.decode(io0);
    return others.flatMap((io1) => {
      const [a, b] = others.filter((other) => other !== io1);
      const score = replies(this.rawFrames, decode, this.wave(io1), false) ? SCORE.pad : 0;
      const orders = this.quadOrders([io0, io1, a, b]);
      const named = orders.filter((io) =>
        [2, 3].every((lane) => io[lane].meaning.lane === lane && !io[lane].meaning.family),
      );
      return (named.length > 0 ? named : orders).map((io) => this.choice({ io }, io, io, score));
    });
  }

  /** The lanes with IO2 and IO3 either way round, or in the one order that the traffic shows. */
  private quadOrders([io0, io1, a, b]: readonly Signal[]): Signal[][] {
    const orders = [
      [io0, io1, a, b],
      [io0, io1, b, a],
    ];
    const runs = orders.map((io) =>
      readsInOrder(
        this.rawFrames,
        this.decode(io0),
        io.map((lane) => this.wave(lane)),
      ),
    );
    return orders.filter((_, i) => runs[1 - i] < runs[i] + 3);
  }

  private choice(lanes: Lanes, sent: readonly Signal[], seen: readonly Signal[], nameScore: number): LaneChoice {
    const decode = this.decode(sent[0]);
    const io1 = seen.length > 1 ? this.wave(seen[1]) : undefined;
    const answered = io1 !== undefined && replies(this.rawFrames, decode, io1);
    const score =
      nameScore +
      affinity(sent[0], this.select) +
      (sent[0].meaning.decoy ? SCORE.decoy : 0) +
      (sent.length === 4 ? SCORE.quad : 0) +
      (lanes.io && io1?.levels.includes(Z) ? SCORE.floats : 0) +
      (answered ? SCORE.replies : 0);
    const sides = sent[0].given ? {} : this.sidePins(sent);
    return { lanes: { ...lanes, ...sides }, sent, decode, answered, named: this.isNamed(sent[0]), score };
  }

  private withWpAndHold(lanes: readonly Signal[]): readonly Signal[] {
    const { wp, hold } = this.sidePins(lanes, SAME_PORT);
    return lanes.length === 2 && wp && hold ? [...lanes, wp, hold] : lanes;
  }

  /** Accepts WP# and HOLD# when both are found. One alone might be any "hold", so it must be named just as the lanes are, and as active low. */
  private sidePins(lanes: readonly Signal[], least?: number): { wp?: Signal; hold?: Signal } {
    if (lanes.length > 2 || !this.isNamed(lanes[0]) || !this.select.meaning.role) return {};
    const isPin = (other: Signal): boolean =>
      least !== undefined ||
      (!other.meaning.family &&
        (isActiveLow(other.variable.name) ||
          most(this.rawFrames, ({ rises }) => this.wave(other).before(rises[1]) === HIGH)));
    const { singles } = this.candidates.poolOf(this.select);
    const [wp, hold] = [2, 3].map((lane) =>
      singles.find(
        (other) =>
          other.meaning.lane === lane &&
          // Beside MOSI and MISO, D2 and D3 are channels that nobody named, unless commands use four lanes.
          (other.meaning.plain || !lanes[0].meaning.plain || this.decode(lanes[0]).quad) &&
          !other.meaning.decoy &&
          other.meaning.direction !== 'enable' &&
          !lanes.includes(other) &&
          affinity(other, lanes[0]) >= (least ?? SAME_PORT + 1) &&
          isPin(other),
      ),
    );
    return { wp, hold };
  }

  /**
   * Finds the output enable. The host drives IO0 during an opcode, which gives the polarity. A flash model's own enable
   * is low then too, so an active-low one must belong to an output that toggles during opcodes.
   */
  private enableOf(lanes: readonly Signal[], buses: readonly Family[]): readonly Signal[] | undefined {
    const outputs = [lanes, ...besideOf(lanes, 'out', buses)].filter(([first]) => first.meaning.direction === 'out');
    for (const enable of besideOf(lanes, 'enable', buses)) {
      const holds = (level: number): boolean =>
        most(this.rawFrames, ({ rises }) => this.wave(enable[0]).before(rises[1]) === level);
      if (holds(HIGH)) return enable;
      const isHosts = outputs.some(([out]) => this.movesInOpcodes(out));
      if (holds(LOW) && isHosts) return enable.map((lane) => ({ ...lane, inverted: true }));
    }
    return undefined;
  }

  /**
   * No flash drives IO0 during an opcode, so an input that toggles then must read the pad, even if every opcode is
   * garbled.
   */
  private showsHost(input: Signal): boolean {
    return this.decode(input).evidence > 0 || (this.isNamed(input) && this.movesInOpcodes(input));
  }

  private movesInOpcodes(lane: Signal): boolean {
    return this.rawFrames.some(
      ({ rises }) => this.wave(lane).changesIn(rises[0], rises[Math.min(7, rises.length - 1)]).length > 0,
    );
  }

  private drivesDirectly(out: Signal, pad: Signal): boolean {
    const [from, to] = [this.wave(out), this.wave(pad)];
    return most(this.rawFrames, ({ rises }) => {
      const times = [from, to].flatMap((wave) => [...wave.changesIn(rises[0], rises[Math.min(6, rises.length - 1)])]);
      return times.every((timePs) => from.before(timePs + 1) === to.before(timePs + 1));
    });
  }

  private mayBeIo0(lane: Signal): boolean {
    // If the commands are on a lane that is named as another, the user is asked whether they are swapped.
    const namedSelect = this.select.given ?? this.select.meaning.role === 'select';
    if (namedSelect && this.isNamed(lane) && lane.meaning.lane && !lane.variable.range) return false;
    return this.isNamed(lane) || (this.window.moved(lane.probe) && this.decode(lane).evidence >= this.needed);
  }

  private isNamed(lane: Signal): boolean {
    const { role, plain } = lane.meaning;
    return role === 'data' && (plain || lane.variable.size === 4) && affinity(lane, this.select) >= SAME_PORT;
  }

  private isFree({ probe }: Signal): boolean {
    return probe !== this.select.probe && probe !== this.clock.probe;
  }

  private wave({ probe }: Signal): Wave {
    return this.window.wave(probe);
  }
}

/** The buses of this direction that belong to the same port as the lanes, the likeliest first. */
function besideOf(
  lanes: readonly Signal[],
  wanted: Family['direction'],
  buses: readonly Family[],
): (readonly Signal[])[] {
  return buses
    .filter(
      (other) => other.direction === wanted && other.lanes.length === lanes.length && !other.lanes[0].meaning.decoy,
    )
    .map((other) => other.lanes)
    .filter(([first]) => affinity(first, lanes[0]) >= SAME_PORT)
    .sort(([a], [b]) => affinity(b, lanes[0]) - affinity(a, lanes[0]));
}
