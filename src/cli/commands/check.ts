/** `qspi-cosim check`: judges a waveform. */
import { explain } from '../../harness/explain.js';
import type { Source } from '../../harness/result.js';
import type { Session } from '../../harness/session.js';
import { UserError } from '../../support/errors.js';
import { parseOptions } from '../../support/option.js';
import { formatTime } from '../../support/units.js';
import { TraceInput } from '../../trace/input.js';
import { ProgressBar } from '../../trace/progress.js';
import { Trace } from '../../trace/trace.js';
import type { Invocation } from '../invocation.js';
import { judge } from '../judge.js';
import { TRACE_OPTIONS } from '../options/trace.js';

export async function main(call: Invocation): Promise<number> {
  const [path] = call.args;
  const { from, to, resolution, timescale, ...pinFlags } = parseOptions(TRACE_OPTIONS, call.written);
  if (path === '-' && process.stdin.isTTY)
    throw new UserError('standard input is a terminal: pipe a trace in, or name a file');
  const named: Source =
    path === '-' ? { kind: 'check', name: 'standard input' } : { kind: 'check', name: path, file: path };

  return judge(call, named, async (session, signal) => {
    const bar = new ProgressBar(process.stderr);
    const input = new TraceInput(path, signal, (bytes, total) => bar.show(bytes, total));
    let source: Partial<Source> = {};
    try {
      bar.label = 'finding the pins';
      const settings = { ...pinFlags, fromPs: from, toPs: to, resolutionPs: resolution, tickFs: timescale };
      const trace = await Trace.open(input, { ...settings, notice: (text) => session.notice(text) });
      source = { pins: trace.pins, tickFs: trace.tickFs };
      bar.label = 'checking';
      const { endPs, samplePs } = await trace.play(({ name, part }, visibility) =>
        session.attach(name, visibility, part),
      );
      session.advance(endPs);
      if (samplePs && resolution === undefined) suggestResolution(session, samplePs);
      return { source };
    } catch (error) {
      return { source, error: explain(error) };
    } finally {
      bar.clear();
      input.close();
    }
  });
}

/** Speaks only where sampling could be the whole cause of a finding. */
function suggestResolution(session: Session, samplePs: number): void {
  const doubtful = session.harnesses
    .flatMap((harness) => harness.findings())
    .filter(({ measuredPs, limitPs }) => measuredPs !== undefined && Math.abs(measuredPs - (limitPs ?? 0)) <= samplePs);
  if (doubtful.length === 0) return;
  const rules = [...new Set(doubtful.map(({ rule }) => rule))].join(', ');
  const sample = formatTime(samplePs);
  session.notice(
    `the pins move only in steps of ${sample}, too coarse to be sure of ${rules}. ` +
      `If this is a logic analyser's capture, add --resolution ${sample.replace(' ', '').replace('µ', 'u')}`,
  );
}
