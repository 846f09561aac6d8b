/** A waveform from its first byte to its last: find the pins, then play them to one follower for each flash. */
import type { Visibility } from '../model/pins.js';
import { UserError } from '../support/errors.js';
import { formatTime, plural } from '../support/units.js';
import { ProbeSet } from './changes.js';
import { choosePins, type PinChoice, type PinFlags, type TracedFlash } from './choose-pins.js';
import type { TraceText } from './input.js';
import { type Origin, originOf } from './origin.js';
import { PinWord } from './pin-word.js';
import { type Follower, Player, type Range, Track } from './player.js';
import { Vcd } from './vcd.js';
import { allBits, pinNames } from './wiring.js';

export interface TraceSettings extends PinFlags, Range {
  readonly resolutionPs?: number;
  /** Overrides the file's `$timescale`. */
  readonly tickFs?: number;
  /** Takes what the user should know about the trace. */
  readonly notice: (text: string) => void;
}

export interface Played {
  readonly endPs: number;
  /** If the trace may come from a logic analyser: the time between its samples. */
  readonly samplePs?: number;
}

const FS_PER_SECOND = 1e15;

export class Trace {
  private constructor(
    private readonly vcd: Vcd,
    private readonly settings: TraceSettings,
    readonly tickFs: number,
    private readonly choice: PinChoice,
    private readonly origin: Origin,
  ) {}

  static async open(text: TraceText, settings: TraceSettings): Promise<Trace> {
    const { fromPs = 0, toPs = Infinity } = settings;
    if (toPs <= fromPs) throw new UserError(`--to must be later than ${fromPs > 0 ? '--from' : '0'}`);
    const vcd = await Vcd.open(text);
    const tickFs = settings.tickFs ?? declaredTick(vcd);
    const choice = await choosePins(vcd, tickFs, settings, settings.notice);
    const origin = await originOf(
      vcd,
      tickFs,
      choice.flashes.flatMap(({ wiring }) => allBits(wiring)),
    );
    return new Trace(vcd, settings, tickFs, choice, origin);
  }

  /** The signal for each pin. With several flashes, each key begins with its flash's name. */
  get pins(): Record<string, string> {
    const { flashes } = this.choice;
    if (flashes.length === 1) return pinNames(flashes[0].wiring);
    return Object.fromEntries(
      flashes.flatMap(({ name, wiring }) =>
        Object.entries(pinNames(wiring)).map(([pin, signal]) => [`${name} ${pin}`, signal]),
      ),
    );
  }

  async play(attach: (flash: TracedFlash, visibility: Visibility) => Follower): Promise<Played> {
    const { vcd, tickFs, settings, origin } = this;
    const { flashes, lookout } = this.choice;
    const probes = lookout?.probes ?? new ProbeSet();
    const tracks = flashes.map((flash) => {
      const word = new PinWord(flash.wiring, probes);
      const follower = attach(flash, {
        live: false,
        fourState: origin.fourState,
        hostDrive: flash.wiring.ioOe !== undefined,
        lanes: word.lanes,
        reset: flash.wiring.reset !== undefined,
        resolutionPs: settings.resolutionPs ?? 0,
      });
      return new Track(word, follower, settings.fromPs);
    });
    for (const { word } of tracks) word.start(probes.list.length);

    const player = new Player(tracks, settings);
    const { timePs, cutAtLine } = await vcd.scan({
      probes,
      tickFs,
      last: true,
      sink(changes) {
        lookout?.take(changes);
        return player.take(changes);
      },
    });
    const endPs = Math.min(timePs, settings.toPs ?? Infinity);
    const cutOff = cutAtLine !== undefined && endPs === timePs;
    player.finish(endPs, cutOff);
    lookout?.look();

    if (cutOff) {
      settings.notice(
        `${vcd.name}:${cutAtLine}: the trace is cut off in this line; it was checked up to ${formatTime(endPs)}`,
      );
    } else if (endPs === timePs && tracks.some(({ selected }) => selected)) {
      settings.notice(
        `the trace ends at ${formatTime(endPs)} with CS# low; if it was cut off, it was checked up to the cut`,
      );
    }
    const { count, totalPs, firstPs } = player.gaps;
    if (count > 0) {
      settings.notice(
        `${formatTime(totalPs)} of the trace is not checked: it has ${plural(count, '$dumpoff gap')}, the first at ${formatTime(firstPs)}`,
      );
    }
    if (!tracks.some(({ judging }) => judging)) {
      const fromPs = formatTime(settings.fromPs ?? 0);
      throw new UserError(`no flash traffic seen: no frame begins between --from ${fromPs} and ${formatTime(endPs)}`);
    }
    return { endPs, samplePs: origin.simulated ? undefined : (origin.samplePs ?? player.gridPs) };
  }
}

function declaredTick(vcd: Vcd): number {
  const { tickFs } = vcd.header;
  if (tickFs !== undefined && tickFs < FS_PER_SECOND) return tickFs;
  const cause =
    tickFs === undefined
      ? 'it has no $timescale'
      : 'one tick is a second or more, as when the design has no `timescale, and at that speed every timing check passes';
  throw new UserError(`${vcd.name}: ${cause}. Say how long a tick is, as in --timescale 1ns`);
}
