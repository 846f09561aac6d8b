/** The ways to wire the data lanes to one select and clock, each with a score. */
import { groupBy } from '../bits.js';
import { HIGH, LOW, Z } from '../waveform.js';
import type { Lanes } from '../wiring.js';
import { type Candidates, SAME_PORT, type Family, affinity, type Signal } from './candidates.js';
import { type Burst, most, replies, type Decode, decodeCommands, waitsItsTurn } from './traffic.js';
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
 * A name outweighs good opcodes, so that a pad which a faulty controller garbles still beats the clean signal behind
 * it. The flash's answers outweigh a name, as only the pad and the host's input can carry them.
 */
const SCORE = { pad: 4, split: 2, echo: 2.5, enable: 1, decoy: -3, floats: 1, quad: 1, replies: 5 } as const;

export class LaneSearch {
  private readonly decodes = new Map<number, Decode>();

  constructor(
    private readonly candidates: Candidates,
    private readonly window: Window,
    private readonly select: Signal,
    private readonly clock: Signal,
    private readonly bursts: readonly Burst[],
    /** The evidence that a lane needs if its name does not speak for it. */
    private readonly needed: number,
  ) {}

  choices(): LaneChoice[] {
    const { givenLanes, given } = this.candidates;
    const { families, singles } = this.candidates.poolOf(this.select);
    if (givenLanes) {
      const { io, ioOut, ioOe, ioIn } = given;
      return [{ ...this.choice({ io, ioOut, ioOe, ioIn }, givenLanes, givenLanes, 0), named: true }];
    }
    // Next to a select with no name, D0 to D3 are an analyser's channels and no bus.
    const namedSelect = this.select.given || this.select.meaning.role === 'select';
    const buses = families.filter(
      ({ lanes }) => lanes.every((lane) => this.isFree(lane)) && (namedSelect || lanes[0].variable.range),
    );
    const inBus = new Set(buses.flatMap(({ lanes }) => lanes));
    const free = singles.filter((single) => this.isFree(single) && single.meaning.direction !== 'enable');
    const loose = free.filter((single) => !inBus.has(single));
    return [
      ...buses.filter(({ lanes }) => this.mayLead(lanes[0])).flatMap((family) => this.fromFamily(family, buses, loose)),
      ...loose.filter((single) => this.mayLead(single)).flatMap((single) => this.fromSingle(single, loose)),
    ];
  }

  decode(lane: Signal): Decode {
    let decode = this.decodes.get(lane.probe);
    if (!decode) this.decodes.set(lane.probe, (decode = decodeCommands(this.bursts, this.wave(lane))));
    return decode;
  }

  private fromFamily({ lanes, direction }: Family, buses: readonly Family[], loose: readonly Signal[]): LaneChoice[] {
    if (direction === 'enable') return [];
    const beside = (wanted: Family['direction']): (readonly Signal[])[] =>
      buses
        .filter(
          (other) => other.direction === wanted && other.lanes.length === lanes.length && !other.lanes[0].meaning.decoy,
        )
        .map((other) => other.lanes)
        .filter(([first]) => affinity(first, lanes[0]) >= SAME_PORT)
        .sort(([a], [b]) => affinity(b, lanes[0]) - affinity(a, lanes[0]));
    const [ioOe] = beside('enable').flatMap((enable) => this.asEnable(enable));
    const found: LaneChoice[] = [];
    if (direction !== 'out') {
      const io = this.withWpAndHold(lanes, loose);
      // An enable counts only if it acts on these very pads, with no delay between.
      const direct = io === lanes && beside('out').some(([out]) => this.drivesDirectly(out, lanes[0]));
      const score = direction === 'in' ? SCORE.echo : lanes[0].meaning.plain ? SCORE.pad : 0;
      const choice = this.choice({ io, ioOe: direct ? ioOe : undefined }, io, io, score);
      if (direction === 'pad' || choice.decode.evidence > 0) found.push(choice);
    }
    // With nothing that shows the flash's side, only what the host sends on IO0 can be followed.
    if (direction === 'out' && beside('in').length === 0)
      found.push(this.choice({ io: [lanes[0]] }, [lanes[0]], [], 0));
    for (const ioIn of direction === 'in' ? [] : beside('in')) {
      // Without the enable, an input that reads the pad back says more than the output does.
      if (!ioOe && this.decode(ioIn[0]).evidence > 0) continue;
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
      return waitsItsTurn(this.bursts, this.wave(miso)) && replies(this.bursts, this.decode(mosi), this.wave(miso));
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
      const io = this.withWpAndHold([mosi, miso], loose);
      const decoy = miso.meaning.decoy ? SCORE.decoy : 0;
      return this.choice(
        { io },
        io,
        io,
        (nameScore(mosi, 0) + nameScore(miso, 1)) / 2 + decoy + affinity(miso, mosi) / 10,
      );
    });
  }

  /** Answers to single-lane commands show which is IO1. Nothing tells IO2 from IO3, so these choices tie. */
  private unnamedQuad(io0: Signal, others: readonly Signal[]): LaneChoice[] {
    const decode = this.decode(io0);
    return others.flatMap((io1) => {
      const [a, b] = others.filter((other) => other !== io1);
      const score = replies(this.bursts, decode, this.wave(io1), false) ? SCORE.pad : 0;
      return [
        [io0, io1, a, b],
        [io0, io1, b, a],
      ].map((io) => this.choice({ io }, io, io, score));
    });
  }

  private choice(lanes: Lanes, sent: readonly Signal[], seen: readonly Signal[], nameScore: number): LaneChoice {
    const decode = this.decode(sent[0]);
    const io1 = seen.length > 1 ? this.wave(seen[1]) : undefined;
    const answered = io1 !== undefined && replies(this.bursts, decode, io1);
    const score =
      nameScore +
      affinity(sent[0], this.select) +
      (sent[0].meaning.decoy ? SCORE.decoy : 0) +
      (sent.length === 4 ? SCORE.quad : 0) +
      (lanes.io && io1?.levels.includes(Z) ? SCORE.floats : 0) +
      (answered ? SCORE.replies : 0);
    return { lanes, sent, decode, answered, named: this.isNamed(sent[0]), score };
  }

  private withWpAndHold(lanes: readonly Signal[], loose: readonly Signal[]): readonly Signal[] {
    const [wp, hold] = [2, 3].map((lane) =>
      loose.find(
        (other) => other.meaning.lane === lane && !other.meaning.decoy && affinity(other, lanes[0]) >= SAME_PORT,
      ),
    );
    return lanes.length === 2 && wp && hold && this.isNamed(lanes[0]) && this.select.meaning.role
      ? [...lanes, wp, hold]
      : lanes;
  }

  /** The host drives IO0 for an opcode, which tells an enable's polarity. */
  private asEnable(enable: readonly Signal[]): (readonly Signal[])[] {
    const holds = (level: number): boolean =>
      most(this.bursts, ({ rises }) => this.wave(enable[0]).before(rises[1]) === level);
    return holds(HIGH) ? [enable] : holds(LOW) ? [enable.map((lane) => ({ ...lane, inverted: true }))] : [];
  }

  private drivesDirectly(out: Signal, pad: Signal): boolean {
    const [from, to] = [this.wave(out), this.wave(pad)];
    return most(this.bursts, ({ rises }) => {
      const times = [from, to].flatMap((wave) => [...wave.changesIn(rises[0], rises[Math.min(6, rises.length - 1)])]);
      return times.every((timePs) => from.before(timePs + 1) === to.before(timePs + 1));
    });
  }

  private mayLead(lane: Signal): boolean {
    // Commands on a lane named as another are put to the user as a swap, never taken in silence.
    if (this.isNamed(lane) && lane.meaning.lane && !lane.variable.range) return false;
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
