/** An open VCD: its declarations, and any number of passes over its value changes. */
import { UserError } from '../../../support/errors.js';
import type { Origin, Pass, PassEnd, Variable, Waveform } from '../../waveform.js';
import type { Format, TimeBase } from '../format.js';
import { CodeTable } from './code-table.js';
import { type Header, HeaderReader } from './header.js';
import type { TraceText } from '../../input/input.js';
import { Scanner } from './scanner.js';

const FS_PER_SECOND = 1e15;

export const VCD: Format = {
  recognises: (head) => /^\s*(?:\$|META)/.test(head.toString('latin1', 0, 256)),
  open: (text, timeBase) => Vcd.open(text, timeBase),
};

class Vcd implements Waveform {
  readonly variables: readonly Variable[];
  readonly origin?: Origin;
  readonly tickFs: number;
  private readonly toPs: number;
  private readonly codes: CodeTable;

  private constructor(
    private readonly text: TraceText,
    private readonly header: Header,
    private readonly body: { readonly offset: number; readonly line: number },
    { tickFs, toPs = Infinity }: TimeBase,
  ) {
    this.tickFs = tickFs ?? this.declaredTick();
    this.variables = header.variables;
    this.origin = originOf(header.origin);
    this.toPs = toPs;
    this.codes = new CodeTable(header.variables.map(({ code }) => code));
  }

  static async open(text: TraceText, timeBase: TimeBase): Promise<Vcd> {
    const reader = await HeaderReader.open(text.name);
    let header: Header | undefined;
    for await (const chunk of text.read(false)) if ((header = reader.write(chunk))) break;
    header ??= reader.end();
    return new Vcd(text, header, { offset: reader.length, line: reader.line }, timeBase);
  }

  get name(): string {
    return this.text.name;
  }

  async scan({ probes, sink, last = false }: Pass): Promise<PassEnd> {
    const { name, body, codes, tickFs, toPs } = this;
    const scanner = new Scanner({ file: name, line: body.line, codes, tickFs, toPs }, probes, sink);
    let skip = body.offset;
    try {
      for await (const chunk of this.text.read(last)) {
        scanner.write(chunk.subarray(skip));
        skip = Math.max(0, skip - chunk.length);
        if (scanner.stopped) break;
      }
    } catch (error) {
      // A fault beyond the point where the sink had seen enough is no concern of this pass.
      if (!scanner.stopped) throw error;
    }
    const cutOff = !scanner.stopped && (scanner.end() || this.text.cutOff);
    const endPs = Math.min(scanner.clock.timePs, toPs);
    return { endPs, atEnd: !scanner.stopped, cutAtLine: cutOff && !scanner.stopped ? scanner.line : undefined };
  }

  private declaredTick(): number {
    const { tickFs } = this.header;
    if (tickFs !== undefined && tickFs < FS_PER_SECOND) return tickFs;
    const cause =
      tickFs === undefined
        ? 'it has no $timescale'
        : 'one tick is a second or more, as when the design has no `timescale, and at that speed every timing check passes';
    throw new UserError(`${this.name}: ${cause}. Say how long a tick is, as in --tick 1ns`);
  }
}

const TWO_STATE_SIMULATOR = /verilat|amaranth|treadle|cxxrtl/i;
const FOUR_STATE_SIMULATOR = /icarus|modelsim|questa|vcs|xmsim|ncsim|xcelium|aldec|riviera|ghdl|nvc|[ix]sim|cvc/i;
const ANALYSER = /sigrok|samplerate|saleae|chronovu|dsview|kingst/i;
const HZ_PER_UNIT: Readonly<Record<string, number>> = { '': 1, k: 1e3, M: 1e6, G: 1e9 };

function originOf(origin: string): Origin | undefined {
  if (ANALYSER.test(origin)) {
    const rate = /(?:channels at|samplerate:) (\d+(?:\.\d+)?) ?([kMG]?)/.exec(origin);
    const hz = rate ? Number(rate[1]) * HZ_PER_UNIT[rate[2]] : 0;
    return { fourState: false, simulated: false, samplePs: hz > 0 ? Math.ceil(1e12 / hz) : undefined };
  }
  if (TWO_STATE_SIMULATOR.test(origin)) return { fourState: false, simulated: true, mayLag: /verilat/i.test(origin) };
  if (FOUR_STATE_SIMULATOR.test(origin)) return { fourState: true, simulated: true };
  return undefined;
}
