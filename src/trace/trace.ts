/** A waveform from its first byte to its last: find the pins, then play them to each flash. */
import type { Bus, Command } from '../model/parts/command.js';
import type { LostCommands, Visibility } from '../model/pins.js';
import { UserError } from '../support/errors.js';
import { formatTime, plural, timeFlag } from '../support/units.js';
import { type Origin, type Probe, ProbeSet, type Waveform, Z } from './waveform.js';
import { samplePorts, type BusChoice, type PortListener } from './bus/ports.js';
import { choosePins, type PinFlags, type TracedFlash } from './find/choose-pins.js';
import { TraceInput, type TraceSource } from './input/input.js';
import { PadWatch } from './pad-watch.js';
import { beginsWithFrame, jedecIdIn } from './pre-scan.js';
import { fastClockGuard, refuseSlowClock } from './time-scale.js';
import { Opcodes } from './opcodes.js';
import { PinWord } from './pin-word.js';
import { Player, type StepSink, type TraceSink, Track } from './player.js';
import type { TimeBase } from './formats/format.js';
import { openWaveform } from './formats/index.js';
import { Repairs } from './sampling/repairs.js';
import { allBits, pinNames } from './wiring.js';

export interface TraceSettings extends PinFlags, TimeBase {
  readonly fromPs?: number;
  readonly resolutionPs?: number;
  readonly deglitchPs?: number;
  /** No part was named, so the chip's JEDEC ID is looked for. */
  readonly identify?: boolean;
  /** Those of the parts that the user named. */
  readonly commands?: readonly Command[];
  /** The protocol in which the flash starts. */
  readonly startBus?: Bus;
  readonly buses?: BusChoice;
}

export interface TraceListener extends PortListener {
  /** The signal for each pin. With several flashes, each key begins with its flash's name. */
  found(pins: Readonly<Record<string, string>>, tickFs: number): void;
  attach(name: string, visibility: Visibility, part?: string, jedecId?: readonly number[]): TraceSink;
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
  readonly lost?: LostCommands;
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

export async function playText(text: TraceSource, settings: TraceSettings, listener: TraceListener): Promise<Played> {
  const { fromPs = 0, toPs = Infinity, deglitchPs } = settings;
  if (toPs <= fromPs) throw new UserError(`--to must be later than ${fromPs > 0 ? '--from' : '0'}`);
  const notice = (line: string): void => listener.notice(line);
  const source = await openWaveform(text, settings);
  source.notices?.forEach(notice);
  const opcodes = new Opcodes(settings.commands, settings.startBus);
  const { waveform, flashes, monitor, inner } = await choosePins(source, settings, opcodes, notice);
  const origin =
    waveform.origin ??
    (await guessOrigin(
      waveform,
      flashes.flatMap(({ wiring }) => allBits(wiring)),
    ));
  if (waveform.assumesSeconds) await refuseSlowClock(waveform, flashes[0].wiring.sclk);
  const { fourState, simulated, samplePs, mayLag } = origin;
  listener.found(allPinNames(flashes), waveform.tickFs);
  const resolutionPs = settings.resolutionPs ?? samplePs ?? 0;
  if (samplePs && settings.resolutionPs === undefined) {
    notice(
      `the capture has a sample every ${formatTime(samplePs)}, so it is checked as with --resolution ${timeFlag(samplePs)}`,
    );
  }

  const probes = monitor?.probes ?? new ProbeSet();
  const repairs = new Repairs(origin.asynchronous ? (samplePs ?? resolutionPs) : 0, opcodes, deglitchPs);
  const tracks: { word: PinWord; track: Track; sink: StepSink }[] = [];
  for (const { name, wiring, part, isOurs } of flashes) {
    const triggered = !simulated && !isOurs && (await beginsWithFrame(waveform, wiring, opcodes));
    if (triggered)
      notice(`the capture opens with ${name} low before a whole command, so it is taken as triggered by that fall`);
    const jedecId = settings.identify && !part ? await jedecIdIn(waveform, wiring, !simulated) : undefined;
    const word = new PinWord(wiring, fourState, probes);
    const [hostDrive, reset] = [wiring.ioOe !== undefined, wiring.reset !== undefined];
    if (!hostDrive && wiring.ioOut?.length === 4) {
      notice(
        `${name} has outputs but no enables, so each output is taken as always driven, and a 0 on IO3 as HOLD# low; ` +
          'if that is not so, name the enables with --io-oe, or the pads with --io',
      );
    }
    const visibility = {
      live: false,
      fourState,
      // Our module pulls IO3 up, so there too a 0 is a real level.
      measured: !fourState && (!simulated || (isOurs && !hostDrive)),
      hostDrive,
      lanes: word.lanes,
      reset,
      inner: inner && true,
      resolutionPs,
    };
    const track = new Track(listener.attach(name, visibility, part, jedecId), fromPs, isOurs && !fourState, triggered);
    tracks.push({ word, track, sink: repairs.before(track) });
  }
  const [{ wiring: pads }] = flashes;
  const watch = inner && new PadWatch({ inner, pads }, fromPs, opcodes);
  const beside =
    inner && watch
      ? [
          { word: new PinWord(pads, fourState, probes), sink: watch.pads },
          { word: new PinWord(inner, fourState, probes), sink: watch.inner },
        ]
      : [];
  const ports = samplePorts({ variables: source.variables, flashes, probes, fromPs }, listener, settings.buses);
  for (const { word } of [...tracks, ...beside]) word.start(probes.list.length);

  const player = new Player([...tracks.map(({ word, sink }) => ({ word, sink })), ...beside], fromPs, ports);
  const guard = fastClockGuard(waveform.name, probes.numberOf(pads.sclk));
  const { endPs, atEnd, cutAtLine } = await waveform.scan({
    probes,
    last: true,
    sink(changes) {
      guard(changes);
      player.take(changes);
      monitor?.take(changes);
      return false;
    },
  });
  player.finish(endPs);
  const repaired = repairs.finish();
  monitor?.look();
  watch?.settle(Infinity);

  const end = formatTime(endPs);
  if (cutAtLine !== undefined) {
    notice(
      `${waveform.name}:${cutAtLine}: the file stops inside this line, so it seems cut off; it was checked up to ${end}`,
    );
  } else if (atEnd && tracks.some(({ track }) => track.selected)) {
    notice(`the trace ends at ${end} with CS# low; if it was cut off, it was checked up to the cut`);
  }
  const { count, totalPs, firstPs } = player.gaps;
  if (count > 0) {
    const gaps = `${plural(count, simulated ? '$dumpoff gap' : 'gap')}, the first at ${formatTime(firstPs)}`;
    notice(`${formatTime(totalPs)} of the trace is not checked: it has ${gaps}`);
  }
  repaired.forEach(notice);
  if (!tracks.some(({ track }) => track.judging)) {
    throw new UserError(
      `no flash traffic seen: no frame begins from ${formatTime(fromPs)} on; the trace was read to ${end}`,
    );
  }
  return { endPs, mayLag, lost: watch?.lost, samplePs: simulated ? undefined : (samplePs ?? player.gridPs) };
}

function allPinNames(flashes: readonly TracedFlash[]): Record<string, string> {
  const entries = flashes.flatMap(({ name, wiring }) =>
    Object.entries(pinNames(wiring)).map(
      ([pin, signal]) => [flashes.length > 1 ? `${name} ${pin}` : pin, signal] as const,
    ),
  );
  return Object.fromEntries(entries);
}

/** A trace from an unknown tool counts as four-state if X or Z shows within this many changes of the pins. */
const CHANGES_TO_TRY = 4096;

async function guessOrigin(waveform: Waveform, pins: readonly Probe[]): Promise<Origin> {
  let [fourState, tried] = [false, 0];
  await waveform.scan({
    probes: new ProbeSet(pins),
    sink({ events, count }) {
      const fresh = events.subarray(0, Math.min(count, CHANGES_TO_TRY - tried));
      fourState = fresh.some((event) => event >= 0 && (event & Z) !== 0);
      return fourState || (tried += fresh.length) === CHANGES_TO_TRY;
    },
  });
  return { fourState, simulated: fourState };
}
