/** A waveform from its first byte to its last: find the pins, then play them to one follower for each flash. */
import type { Visibility } from '../model/pins.js';
import { UserError } from '../support/errors.js';
import { formatTime, plural } from '../support/units.js';
import { ProbeSet } from './changes.js';
import { choosePins, type PinFlags, type TracedFlash } from './choose-pins.js';
import { Deglitcher } from './deglitcher.js';
import { TraceInput, type TraceText } from './input.js';
import { originOf } from './origin.js';
import { PinWord } from './pin-word.js';
import { type Follower, Player, Track } from './player.js';
import { type TimeBase, Vcd } from './vcd.js';
import { allBits, pinNames } from './wiring.js';

export interface TraceSettings extends PinFlags, TimeBase {
  readonly fromPs?: number;
  readonly resolutionPs?: number;
  readonly deglitchPs?: number;
}

export interface TraceListener {
  /** The signal for each pin. With several flashes, each key begins with its flash's name. */
  found(pins: Readonly<Record<string, string>>, tickFs: number): void;
  attach(name: string, visibility: Visibility, part?: string): Follower;
  /** Something that the user should know about the trace. */
  notice(text: string): void;
  /** How far the present pass has come. */
  progress(bytes: number, totalBytes?: number): void;
}

export interface Played {
  readonly endPs: number;
  /** If the trace may come from a logic analyser: the time between its samples. */
  readonly samplePs?: number;
  /** Its writer may have recorded a change late. */
  readonly mayLag?: boolean;
}

/** `path` is "-" for standard input. */
export async function playFile(
  path: string,
  settings: TraceSettings,
  listener: TraceListener,
  signal?: AbortSignal,
): Promise<Played> {
  const input = new TraceInput(path, signal ?? new AbortController().signal, (bytes, total) =>
    listener.progress(bytes, total),
  );
  try {
    return await playText(input, settings, listener);
  } finally {
    input.close();
  }
}

export async function playText(text: TraceText, settings: TraceSettings, listener: TraceListener): Promise<Played> {
  const { fromPs = 0, toPs = Infinity, resolutionPs = 0, deglitchPs } = settings;
  if (toPs <= fromPs) throw new UserError(`--to must be later than ${fromPs > 0 ? '--from' : '0'}`);
  const notice = (line: string): void => listener.notice(line);
  const vcd = await Vcd.open(text, settings);
  const { flashes, lookout } = await choosePins(vcd, settings, notice);
  const { fourState, simulated, samplePs, mayLag } = await originOf(
    vcd,
    flashes.flatMap(({ wiring }) => allBits(wiring)),
  );
  listener.found(allPinNames(flashes), vcd.tickFs);

  const probes = lookout?.probes ?? new ProbeSet();
  const deglitchers: Deglitcher[] = [];
  const tracks = flashes.map(({ name, wiring, part, isOurs }) => {
    const word = new PinWord(wiring, fourState, probes);
    const [hostDrive, reset] = [wiring.ioOe !== undefined, wiring.reset !== undefined];
    const visibility = { live: false, fourState, hostDrive, lanes: word.lanes, reset, resolutionPs };
    const track = new Track(listener.attach(name, visibility, part), fromPs, isOurs && !fourState);
    if (deglitchPs) deglitchers.push(new Deglitcher(track, deglitchPs));
    return { word, track, sink: deglitchers.at(-1) ?? track };
  });
  for (const { word } of tracks) word.start(probes.list.length);

  const player = new Player(tracks, fromPs);
  const { endPs, atEnd, cutAtLine } = await vcd.scan({
    probes,
    last: true,
    sink(changes) {
      player.take(changes);
      lookout?.take(changes);
      return false;
    },
  });
  player.finish(endPs);
  for (const deglitcher of deglitchers) deglitcher.release();
  lookout?.look();

  const end = formatTime(endPs);
  if (cutAtLine !== undefined) {
    notice(
      `${vcd.name}:${cutAtLine}: the file stops inside this line, so it seems cut off; it was checked up to ${end}`,
    );
  } else if (atEnd && tracks.some(({ track }) => track.selected)) {
    notice(`the trace ends at ${end} with CS# low; if it was cut off, it was checked up to the cut`);
  }
  const { count, totalPs, firstPs } = player.gaps;
  if (count > 0) {
    const gaps = `${plural(count, '$dumpoff gap')}, the first at ${formatTime(firstPs)}`;
    notice(`${formatTime(totalPs)} of the trace is not checked: it has ${gaps}`);
  }
  const glitches = deglitchers.reduce((sum, { removed }) => sum + removed, 0);
  if (glitches > 0) notice(`--deglitch removed ${plural(glitches, 'short pulse')} of CS#`);
  if (!tracks.some(({ track }) => track.judging)) {
    throw new UserError(
      `no flash traffic seen: no frame begins from ${formatTime(fromPs)} on; the trace was read to ${end}`,
    );
  }
  return { endPs, mayLag, samplePs: simulated ? undefined : (samplePs ?? player.gridPs) };
}

function allPinNames(flashes: readonly TracedFlash[]): Record<string, string> {
  const entries = flashes.flatMap(({ name, wiring }) =>
    Object.entries(pinNames(wiring)).map(
      ([pin, signal]) => [flashes.length > 1 ? `${name} ${pin}` : pin, signal] as const,
    ),
  );
  return Object.fromEntries(entries);
}
