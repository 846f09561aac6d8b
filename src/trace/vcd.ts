/** An open VCD: its declarations, and any number of passes over its value changes. */
import { UserError } from '../support/errors.js';
import type { ChangeSink, ProbeSet } from './changes.js';
import { CodeTable } from './code-table.js';
import { type Header, HeaderReader } from './header.js';
import type { TraceText } from './input.js';
import { Scanner } from './scanner.js';

export interface TimeBase {
  /** Overrides the file's `$timescale`. */
  readonly tickFs?: number;
  /** Nothing after this time is read. */
  readonly toPs?: number;
}

export interface Pass {
  readonly probes: ProbeSet;
  readonly sink: ChangeSink;
  /** No pass follows, so a pipe need not be kept. */
  readonly last?: boolean;
}

export interface PassEnd {
  /** The last time that was read, or the end of the time base. */
  readonly endPs: number;
  /** The file has no more after it. */
  readonly atEnd: boolean;
  /** The line in the middle of which the file stops. */
  readonly cutAtLine?: number;
}

const FS_PER_SECOND = 1e15;

export class Vcd {
  readonly tickFs: number;
  private readonly toPs: number;
  private readonly codes: CodeTable;

  private constructor(
    private readonly text: TraceText,
    readonly header: Header,
    private readonly body: { readonly offset: number; readonly line: number },
    { tickFs, toPs = Infinity }: TimeBase,
  ) {
    this.tickFs = tickFs ?? this.declaredTick();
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
