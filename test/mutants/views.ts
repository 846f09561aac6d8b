/** The five views of a program: Icarus, both Verilator modules, and `check` of a waveform and of a capture. */
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { FlashHarness } from '../../src/harness/harness.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { hostLanesOf } from '../../src/model/pins.js';
import type { FlashResult, RunResult, Source } from '../../src/harness/results/result.js';
import { build } from '../../src/sim/build.js';
import { launch } from '../../src/sim/launch.js';
import type { Build } from '../../src/sim/spec.js';
import { playFile, type TraceListener, type TraceSettings } from '../../src/trace/trace.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { run, type Host } from './host.js';
import { sessionFor } from './mutant.js';
import type { Sight } from './oracle.js';
import type { Program } from './program.js';

export const VIEWS = ['icarus', 'verilator', 'verilator split', 'waveform', 'capture'] as const;
export type View = (typeof VIEWS)[number];
export type Results = Record<View, RunResult>;

/** The odd ones have pull-ups. */
const SEATS = 16;

/** Between four and five samples a clock, and in no fixed phase to it. */
const samplePsOf = ({ manners }: Program): number => manners.halfPs * 0.44;

export function sightOf(view: View, program: Program): Sight {
  const hidden = ['float', 'fight of equals', 'zero against one'] as const;
  if (view === 'capture') return { hidden: [...hidden, 'one against zero'], samplePs: samplePsOf(program) };
  if (view === 'verilator') return { hidden };
  return view === 'waveform' ? { hidden: ['fight of equals'], pads: true } : {};
}

/** The likely cause changes no verdict, and would take most of the time. */
class Undiagnosed extends Session {
  protected override resultOf(harness: FlashHarness): FlashResult {
    return harness.result();
  }
}

/** Hands each flash of the bench to a session of its own, and keeps those of the empty seats. */
class Switchboard extends Session {
  private readonly sessions = new Map<string, Session>();

  constructor(
    private readonly seated: readonly (Program | undefined)[],
    private readonly source: Source,
    private readonly Kind: typeof Session,
  ) {
    super(resolveSettings({ part: 'GD25LB16E' }));
  }

  override attach(...args: Parameters<Session['attach']>): ReturnType<Session['attach']> {
    const [, seat, module] = /g_seat\D*(\d+).*\.(\w+)$/.exec(args[0]) ?? [];
    const program = this.seated[Number(seat)];
    if (!program) return super.attach(...args);
    const session = sessionFor(program, this.source.kind === 'run', this.Kind);
    this.sessions.set(`${seat} ${module}`, session);
    const harness = session.attach(...args);
    this.harnesses.push(harness);
    return harness;
  }

  resultAt(seat: number, module: 'pads' | 'split'): RunResult {
    return this.sessions.get(`${seat} ${module}`)!.finish(this.source, {});
  }
}

const CHECK: Source = { kind: 'check', name: 'trace' };

export class Player {
  /** `Session` gives the likely cause too. */
  Kind: typeof Session = Undiagnosed;

  private constructor(
    private readonly icarus: Build,
    private readonly verilator: Build,
    /** Holds the files of the last seats that were played. */
    readonly folder: string,
  ) {}

  static async open(folder = tempDir()): Promise<Player> {
    const sources = ['player.v', 'seat.v'].map((name) => path.join(ROOT, 'test/mutants', name));
    const spec = { top: 'player', sources, parameters: [`SEATS=${SEATS}`], optimize: 0 } as const;
    const icarus = await build({ sim: 'icarus', wave: true, ...spec });
    return new Player(icarus, await build({ sim: 'verilator', ...spec }), folder);
  }

  async play(programs: readonly Program[]): Promise<Map<Program, Results>> {
    const results = new Map<Program, Results>();
    const queues = [false, true].map((pulledUp) => programs.filter(({ manners }) => manners.pulledUp === pulledUp));
    const wave = path.join(this.folder, 'waveform.vcd');
    while (queues.some((queue) => queue.length > 0)) {
      const seated = Array.from({ length: SEATS }, (_, seat) => queues[seat % 2].shift());
      seated.forEach((program, seat) => writeFileSync(this.file(seat, 'steps'), program ? stepsOf(run(program)) : ''));
      const fourStates = await this.simulate(this.icarus, seated, wave);
      const twoStates = await this.simulate(this.verilator, seated);
      const traced = new Switchboard(seated, CHECK, this.Kind);
      await check(traced, wave, {});
      for (const [seat, program] of seated.entries()) {
        if (!program) continue;
        results.set(program, {
          icarus: fourStates.resultAt(seat, 'pads'),
          verilator: twoStates.resultAt(seat, 'pads'),
          'verilator split': twoStates.resultAt(seat, 'split'),
          waveform: traced.resultAt(seat, 'pads'),
          capture: await this.checkCapture(seat, program),
        });
      }
    }
    return results;
  }

  private async simulate(built: Build, seated: readonly (Program | undefined)[], wave?: string): Promise<Switchboard> {
    const switchboard = new Switchboard(seated, { kind: 'run', name: 'player', simulator: built.sim }, this.Kind);
    let output = '';
    const outcome = await launch(built, switchboard, {
      plusargs: [`folder=${this.folder}`],
      wave,
      timeoutMs: Infinity,
      output: (chunk) => (output += chunk),
    });
    const failure = outcome.error ?? outcome.benchFailure;
    if (failure) throw new Error(`${built.sim}: ${failure}\n${output}`);
    return switchboard;
  }

  /** The pads under Verilator, as a logic analyser would record them. */
  private async checkCapture(seat: number, program: Program): Promise<RunResult> {
    const [file, resolutionPs] = [this.file(seat, 'capture.csv'), samplePsOf(program)];
    writeFileSync(file, captureOf(readFileSync(this.file(seat, 'pads'), 'latin1'), resolutionPs, run(program).nowPs));
    const session = sessionFor(program, false, this.Kind);
    await check(session, file, { cs: 'cs_n', sclk: 'sclk', io: 'io0,io1,io2,io3', resolutionPs });
    return session.finish(CHECK, {});
  }

  private file(seat: number, ending: string): string {
    return path.join(this.folder, `${seat}.${ending}`);
  }
}

function stepsOf({ board: { steps }, nowPs }: Host): string {
  return steps
    .map(([timePs, pins], at) => {
      const pausePs = (steps[at + 1]?.[0] ?? nowPs) - timePs;
      return `${pausePs.toString(16)} ${((pins & 0x3f) | (hostLanesOf(pins) << 6)).toString(16)}\n`;
    })
    .join('');
}

/** What a seat logged, as a table with each change put off to the next sample. */
function captureOf(pads: string, samplePs: number, endPs: number): string {
  const rows = new Map<number, string>();
  for (const line of pads.trimEnd().split('\n')) {
    const [timePs, levels] = line.split(' ');
    rows.set(Math.ceil(Number(timePs) / samplePs) * samplePs, [...levels].join());
  }
  rows.set(Math.ceil(endPs / samplePs + 1) * samplePs, [...rows.values()].at(-1)!);
  const lines = Array.from(rows, ([timePs, levels]) => `${(timePs / 1e12).toFixed(12)},${levels}\n`);
  return `Time [s],cs_n,sclk,io3,io2,io1,io0\n${lines.join('')}`;
}

/** Where no frame begins, the session says so itself. */
async function check(session: Session, file: string, settings: TraceSettings): Promise<void> {
  const listener: TraceListener = {
    found: () => undefined,
    progress: () => undefined,
    attach: (...args) => session.attach(...args),
    notice: (text) => session.notice(text),
  };
  try {
    session.advance((await playFile(file, settings, listener)).endPs);
  } catch (error) {
    if (!(error as Error).message.startsWith('no flash traffic seen')) throw error;
  }
}
