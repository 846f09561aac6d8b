/** An open VCD: its declarations, and any number of passes over its value changes. */
import type { ChangeSink, ProbeSet } from './changes.js';
import { CodeTable } from './code-table.js';
import { type Header, HeaderReader } from './header.js';
import type { TraceText } from './input.js';
import { Scanner } from './scanner.js';

export interface Pass {
  readonly probes: ProbeSet;
  readonly sink: ChangeSink;
  readonly tickFs: number;
  /** No pass follows, so a pipe need not be kept. */
  readonly last?: boolean;
}

export interface PassEnd {
  /** The last time that was read. */
  readonly timePs: number;
  /** The line in the middle of which the file stops. */
  readonly cutAtLine?: number;
}

export class Vcd {
  private readonly codes: CodeTable;

  private constructor(
    private readonly text: TraceText,
    readonly header: Header,
    private readonly body: { readonly offset: number; readonly line: number },
  ) {
    this.codes = new CodeTable(header.variables.map(({ code }) => code));
  }

  static async open(text: TraceText): Promise<Vcd> {
    const reader = await HeaderReader.open(text.name);
    let header: Header | undefined;
    for await (const chunk of text.read(false)) if ((header = reader.write(chunk))) break;
    header ??= reader.end();
    return new Vcd(text, header, { offset: reader.length, line: reader.line });
  }

  get name(): string {
    return this.text.name;
  }

  async scan({ probes, sink, tickFs, last = false }: Pass): Promise<PassEnd> {
    const scanner = new Scanner({ file: this.name, line: this.body.line, codes: this.codes, tickFs }, probes, sink);
    let skip = this.body.offset;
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
    return { timePs: scanner.clock.timePs, cutAtLine: cutOff ? scanner.line : undefined };
  }
}
