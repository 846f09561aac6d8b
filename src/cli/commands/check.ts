/** `qspi-cosim check`: judges a waveform. */
import type { BusMonitor } from '../../checkers/bus/monitor.js';
import { watchBus } from '../../harness/bus.js';
import { explain } from '../../harness/explain.js';
import { resolveSettings, type Settings } from '../../harness/inputs/settings.js';
import type { Source } from '../../harness/results/result.js';
import type { Session } from '../../harness/session.js';
import { startBus } from '../../model/config.js';
import { commandsOf } from '../../model/parts/part.js';
import { UserError } from '../../support/errors.js';
import { parseOptions } from '../../support/option.js';
import { formatTime, timeFlag } from '../../support/units.js';
import { ProgressBar } from '../../trace/progress.js';
import { isWorthAThread, ThreadedTrace, type BatchListener } from '../../trace/threaded.js';
import type { Played, TraceSettings } from '../../trace/trace.js';
import type { Invocation } from '../invocation.js';
import { TRACE_OPTIONS } from '../options/trace.js';

export async function main(call: Invocation): Promise<number> {
  const [path] = call.args;
  const { from, to, resolution, deglitch, tick, ...pinFlags } = parseOptions(TRACE_OPTIONS, call.written);
  const settings = {
    ...pinFlags,
    fromPs: from,
    toPs: to,
    resolutionPs: resolution,
    deglitchPs: deglitch,
    ...tick,
    ...partSettings(resolveSettings(call.written, call.config, call.flags)),
  };
  const isPiped = path === '-';
  if (isPiped && process.stdin.isTTY)
    throw new UserError('standard input is a terminal: pipe a trace in, or name a file');
  const named: Source = isPiped ? { kind: 'check', name: 'standard input' } : { kind: 'check', name: path, file: path };

  // The thread finds the pins while the model and the reports are still loading here.
  const thread = isWorthAThread(path) ? new ThreadedTrace(path, settings) : undefined;
  const play = async (listener: BatchListener, signal: AbortSignal): Promise<Played> =>
    thread?.play(listener, signal) ?? (await import('../../trace/trace.js')).playFile(path, settings, listener, signal);
  try {
    const { judge } = await import('../judge.js');
    return await judge(call, named, async (session, signal) => {
      const bar = new ProgressBar(process.stderr);
      let source: Partial<Source> | undefined;
      const monitors: BusMonitor[] = [];
      const listener: BatchListener = {
        found: (pins, tickFs) => (source = { pins, tickFs }),
        attach: (name, visibility, part, jedecId) => session.attach(name, visibility, part, jedecId),
        bus: (flash, port) => (monitors[flash] = watchBus(session.harnesses[flash], port, session.harnesses)),
        likelyPort: (bus) => session.harnesses[0].bus.suggest(['--bus', bus]),
        notice: (text) => session.notice(text),
        progress: (bytes, total) => bar.show(source ? 'checking' : 'finding the pins', bytes, total),
      };
      try {
        const { endPs, samplePs, mayLag, lost } = await play(listener, signal);
        session.advance(endPs);
        monitors.forEach((monitor) => monitor.finish());
        if (lost) session.harnesses[0].checker.deadPad(lost);
        if (samplePs) adviseOnCapture(session, settings, samplePs);
        if (mayLag) adviseOnLag(session);
        return { source };
      } catch (error) {
        return { source, error: explain(error) };
      } finally {
        bar.clear();
      }
    });
  } finally {
    thread?.close();
  }
}

/** What the reader needs to know of the flashes to tell their frames, and to find their controllers' ports. */
export function partSettings({ flash, flashes }: Settings): TraceSettings {
  const all = [flash, ...flashes.values()];
  return {
    identify: flash.part === undefined,
    commands: all.flatMap(({ part }) => (part ? commandsOf(part) : [])),
    startBus: startBus(flash.start ?? []),
    buses: new Map([[undefined, flash.bus], ...[...flashes].map(([key, { bus }]) => [key, bus] as const)]),
  };
}

/** A change that is dumped late lands on the next change, so it shows as an interval of 0. */
function adviseOnLag(session: Session): void {
  const findings = session.harnesses.flatMap((harness) => harness.findings());
  const rules = new Set(
    findings.filter(({ measuredPs, waived }) => measuredPs === 0 && !waived).map(({ rule }) => rule),
  );
  if (rules.size === 0) return;
  session.notice(
    `Verilator can dump a change late if a task or process with # delays makes it, which shows as ${[...rules].join(', ')} ` +
      'of 0 and garbles the frame. If the bench drives the pins so, build it with --public-flat-rw or with `qspi-cosim run`',
  );
}

/** Gives advice only where sampling could be the whole cause of a finding. */
function adviseOnCapture(session: Session, { resolutionPs, deglitchPs }: TraceSettings, samplePs: number): void {
  const sample = formatTime(samplePs);
  const asFlag = timeFlag(samplePs);
  const findings = session.harnesses.flatMap((harness) => harness.findings());
  const doubtful = findings.filter(
    ({ measuredPs, limitPs = 0 }) => Math.abs((measuredPs ?? Infinity) - limitPs) <= samplePs,
  );
  if (doubtful.length > 0 && resolutionPs === undefined && session.harnesses[0].visibility.resolutionPs === 0) {
    const rules = [...new Set(doubtful.map(({ rule }) => rule))].join(', ');
    session.notice(
      `the pins move only in steps of ${sample}, too coarse to be sure of ${rules} or of a bit that changes with its ` +
        `clock. If this is a logic analyser's capture, add --resolution ${asFlag}`,
    );
  }
  const worstOf = (rule: 'tCLH' | 'tCLL'): number =>
    Math.min(...session.harnesses.map(({ checker }) => checker.margins()[rule]?.worstPs ?? Infinity));
  const garbled = findings.some(({ rule }) => rule === 'unknown-opcode' || rule === 'byte-boundary');
  if (garbled && Math.max(worstOf('tCLH'), worstOf('tCLL')) <= samplePs) {
    session.notice(
      `SCLK is at times high or low for a single sample of ${sample}, so the analyser may have missed clocks and garbled ` +
        'frames that were right. Capture at four times the rate of SCLK or more',
    );
  }
  const hasBlip = session.harnesses.some(({ checker }) => {
    const { tSHSL } = checker.summary().margins;
    return tSHSL !== undefined && tSHSL.slackPs < 0 && tSHSL.worstPs <= samplePs;
  });
  if (hasBlip && deglitchPs === undefined && findings.some(({ limitPs }) => limitPs === undefined)) {
    session.notice(
      `CS# goes high for a single sample. If that is noise on the analyser's probe, add --deglitch ${asFlag}`,
    );
  }
}
