/** A port's signals, cycle by cycle, through a dump, the binder and the monitor. */
import { BusMonitor } from '../../../src/checkers/bus/monitor.js';
import { parseBusSpec } from '../../../src/checkers/bus/spec.js';
import type { BusRead } from '../../../src/checkers/data/bus-sink.js';
import { bindPort } from '../../../src/trace/bus/bind.js';
import { PortSampler } from '../../../src/trace/bus/sampler.js';
import { openWaveform } from '../../../src/trace/formats/index.js';
import { Player } from '../../../src/trace/player.js';
import { ProbeSet } from '../../../src/trace/waveform.js';
import { inPieces } from '../../trace/waveform.js';

/** What changes in a cycle, by the signals' names. All begin at 0. A text is binary digits. */
export type Cycle = Readonly<Record<string, number | bigint | string>>;

export interface Setup {
  /** Names with their ranges, such as "clk addr[23:2]", in tb.dut unless they have a path. The first is the clock. */
  readonly signals: string;
  readonly bus?: string;
  readonly order?: 'big';
  /** The dump begins at this cycle. */
  readonly from?: number;
}

const PERIOD_PS = 10_000;

/** The edge that ends cycle N comes at N + 1 periods, in the time step in which the next cycle's values appear. */
export function dumpOf({ signals, from = 0 }: Setup, cycles: readonly Cycle[] = []): string {
  const declared = signals.split(' ').map((text) => {
    const [, scope = 'tb.dut', name, range = '', left = 0, right = 0] = /^(?:(.+)\.)?(\w+)(\[(\d+):(\d+)\])?$/.exec(
      text,
    )!;
    return { scopes: scope.split('.'), name, range, size: Math.abs(Number(left) - Number(right)) + 1 };
  });
  const lines = ['$version Icarus Verilog $end', '$timescale 1ps $end'];
  declared.forEach(({ scopes, name, range, size }, code) => {
    lines.push(
      ...scopes.map((scope) => `$scope module ${scope} $end`),
      `$var wire ${size} s${code} ${name} ${range} $end`,
    );
    lines.push(...scopes.map(() => '$upscope $end'));
  });
  lines.push('$enddefinitions $end');
  let values: Cycle = {};
  [...cycles, {}].forEach((cycle, index) => {
    values = { ...values, ...cycle };
    if (index < from) return;
    const changes = declared.slice(1).map(({ name }, code) => `b${(values[name] ?? 0).toString(2)} s${code + 1}`);
    lines.push(`#${index * PERIOD_PS}`, ...changes, '1s0', `#${(index + 0.5) * PERIOD_PS}`, '0s0');
  });
  return `${lines.join('\n')}\n`;
}

export const variablesOf = async (signals: string) => (await openWaveform(inPieces(dumpOf({ signals })), {})).variables;

const cycleOf = (timePs: number) => timePs / PERIOD_PS - 1;
const digits = (byte: number) => (byte > 0xff ? 'xx' : byte.toString(16).padStart(2, '0'));

/** Each transfer as "read ADDRESS: BYTES, cycles FIRST-LAST". */
export async function watch(setup: Setup, cycles: readonly Cycle[] = []) {
  const waveform = await openWaveform(inPieces(dumpOf(setup, cycles)), {});
  const port = bindPort(waveform.variables, parseBusSpec(setup.bus ?? 'tb.dut'));
  const heard = { description: '', guess: undefined as string | undefined, transfers: [] as string[] };
  const note = (kind: string) => (transfer: BusRead) => {
    const what = transfer.error ? 'error' : Array.from(transfer.bytes, digits).join(' ');
    const when = `${cycleOf(transfer.requestPs)}-${cycleOf(transfer.answerPs)}`;
    heard.transfers.push(`${kind} ${transfer.address.toString(16)}: ${what}, cycles ${when}`);
  };
  const monitor = new BusMonitor(
    port,
    { base: 0, order: setup.order ?? 'little', flashBytes: 1 << 24 },
    {
      bind: ({ description, guess }) => Object.assign(heard, { description, guess: guess?.message }),
      read: note('read'),
      write: note('write'),
      unanswered: ({ address, requestPs }, withdrawnPs) =>
        heard.transfers.push(
          `unanswered ${address.toString(16)}, from cycle ${cycleOf(requestPs)}${withdrawnPs ? ` to ${cycleOf(withdrawnPs)}` : ''}`,
        ),
      unrequested: (timePs, shared) =>
        heard.transfers.push(`${shared ? 'perhaps ' : ''}unrequested, cycle ${cycleOf(timePs)}`),
      suggest: () => undefined,
    },
  );
  const probes = new ProbeSet();
  const player = new Player([], 0, [new PortSampler(port, probes, monitor, 0)]);
  const { endPs } = await waveform.scan({ probes, sink: (changes) => (player.take(changes), false) });
  player.finish(endPs);
  monitor.finish();
  return heard;
}
