/** An open VCD: its declarations, and any number of passes over its value changes. */
import { UserError } from '../../../support/errors.js';
import type { Origin, Pass, PassEnd, Waveform } from '../../waveform.js';
import { captured, type Format, refuseSampleTicks } from '../format.js';
import { type Header, readHeader } from './header.js';
import { parseRate } from '../../../support/units.js';
import { ChangeWriter } from '../../change-writer.js';
import { after } from '../../input/unpack.js';
import { isIla, withWindows } from './ila.js';
import { Scanner } from './scanner.js';

const FS_PER_SECOND = 1e15;

export const VCD: Format = {
  recognises: ({ head }) => /^\s*(?:META.*\s+)?\$/.test(head),
  async open({ text }, timeBase) {
    const header = await readHeader(text);
    const tickFs = timeBase.tickFs ?? declaredTick(header, text.name);
    const { variables, codes, origin, notices } = header;
    const source = { file: text.name, line: header.line, codes, tickFs };
    const scan = (pass: Pass): Promise<PassEnd> => {
      const out = new ChangeWriter(pass, timeBase.toPs);
      const scanner = new Scanner(source, pass.probes, out);
      return out.run(async () => {
        for await (const chunk of after(header.bytes, text.read(pass.last ?? false))) {
          scanner.write(chunk);
          if (out.stopped) return undefined;
        }
        return (scanner.end() || text.cutOff) && !out.stopped ? scanner.line : undefined;
      });
    };
    const vcd: Waveform = { name: text.name, variables, tickFs, notices, scan };
    return isIla(origin)
      ? { ...withWindows(vcd), origin: captured(tickFs, false) }
      : { ...vcd, origin: originOf(origin) };
  },
};

function declaredTick({ tickFs, origin }: Header, file: string): number {
  if (isIla(origin)) refuseSampleTicks(file);
  if (tickFs !== undefined && tickFs < FS_PER_SECOND) return tickFs;
  const cause =
    tickFs === undefined
      ? 'it has no $timescale'
      : 'one tick is a second or more, as when the design has no `timescale, and at that speed every timing check passes';
  throw new UserError(`${file}: ${cause}. Say how long a tick is, as in --tick 1ns`);
}

const TWO_STATE_SIMULATOR = /verilat|amaranth|treadle|cxxrtl/i;
const FOUR_STATE_SIMULATOR = /icarus|modelsim|questa|vcs|xmsim|ncsim|xcelium|aldec|riviera|ghdl|nvc|[ix]sim|cvc/i;
const ANALYSER = /sigrok|samplerate|saleae|chronovu|dsview|kingst/i;

function originOf(origin: string): Origin | undefined {
  if (ANALYSER.test(origin)) {
    const hz = parseRate(`${/(?:channels at|samplerate:) (\d+(?:\.\d+)? ?[kMG]?)/.exec(origin)?.[1]}Hz`);
    return captured(hz && 1e15 / hz, true);
  }
  if (TWO_STATE_SIMULATOR.test(origin)) return { fourState: false, simulated: true, mayLag: /verilat/i.test(origin) };
  if (FOUR_STATE_SIMULATOR.test(origin)) return { fourState: true, simulated: true };
  return undefined;
}
