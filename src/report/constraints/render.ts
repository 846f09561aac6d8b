/** Writes the timing constraints of a flash interface as SDC or XDC. */
import type { BoardLimit, Launch } from '../../checkers/result.js';
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { formatTime } from '../../support/units.js';
import { oneLine } from '../escape.js';
import { wrap } from '../table.js';
import { ClockGrid, multipliers, type Halves } from './cycles.js';
import { tightest, type Evidence } from './evidence.js';
import { lanePorts, objectsOf, type LanePorts, type Output } from './ports.js';
import { sclkOf, type SclkSource } from './sclk.js';

export type Range = readonly [number, number];

export interface Design extends LanePorts, SclkSource {
  readonly period: number;
  readonly cs: string;
  readonly traceDelay?: Range;
  readonly sclkDelay?: Range;
}

interface Group {
  readonly ports: readonly string[];
  readonly launch: Required<Launch>;
}

const MEANINGS: Readonly<Record<BoardLimit, string>> = {
  tDVCH: 'Data setup',
  tCHDX: 'Data hold',
  tSLCH: 'CS# fall to SCLK rise',
  tCHSL: 'SCLK rise to CS# fall',
  tSHCH: 'CS# rise to SCLK rise',
  tCHSH: 'SCLK rise to CS# rise',
  tCLQV: 'SCLK edge to valid read data, at most',
  tCLQX: 'SCLK edge to the end of the last bit, at least',
};

/** A backslash at the end of a comment would swallow the next line. */
const comment = (text: string): string[] => wrap('', oneLine(text).replaceAll('\\', '/')).map((line) => `# ${line}`);

const time = (name: string, ps: number): string => `set ${name} ${Number((ps / 1000).toFixed(4))}`;

/** `notes` list the assumptions behind the constraints. The text holds them too. */
export function renderConstraints(evidence: Evidence, design: Design): { text: string; notes: string[] } {
  const grid = new ClockGrid(design.period, evidence.periodPs);
  evidence.periodsPs.forEach((periodPs) => grid.ratio(periodPs));
  const { outputs, inputs } = lanePorts(design, evidence);
  const sclk = sclkOf(evidence, design, grid);
  const [least, most] = evidence.boardDelayPs;
  const trace = design.traceDelay ?? [least / 2, most / 2];
  const notes = [
    ...evidence.notes,
    ...sclk.notes,
    ...(design.traceDelay
      ? []
      : [`with no --trace-delay, each wire takes half of --board-delay: ${formatTime(most / 2)}`]),
    ...(design.format === 'xdc' ? ['this XDC has not been tried in Vivado'] : []),
  ];
  const modes = listed(evidence.spiModes.map(String));
  const sections = [
    [
      ...comment(`Timing constraints for the flash ${evidence.flash}, written by qspi-cosim. Times are in ns.`),
      ...comment(
        `They cover what the run showed: SPI mode ${modes}${evidence.dtr ? ' with DTR' : ''}, and an SCLK period of ${formatTime(evidence.periodPs)} or more.`,
      ),
      ...notes.flatMap((note) => comment(`Note: ${note}.`)),
      ...(design.format === 'xdc' ? [] : ['set_units -time ns']),
    ],
    Object.entries(evidence.limits).flatMap(([symbol, { ps, source }]) => [
      ...comment(`${MEANINGS[symbol as BoardLimit]}: ${source}`),
      time(symbol, ps),
    ]),
    boardLines(trace, design.sclkDelay ?? [0, 0]),
    [time('clock_period', design.period), ...sclk.lines],
    selectLines(evidence, design.cs, grid),
    ...groupsOf(outputs, evidence).map((group, index) =>
      outputLines(group, `data_out${index || ''}`, evidence, design, grid),
    ),
    inputLines(inputs, evidence, grid),
  ];
  return { text: `${sections.map((lines) => lines.join('\n')).join('\n\n')}\n`, notes };
}

function boardLines([traceMin, traceMax]: Range, [extraMin, extraMax]: Range): string[] {
  return [
    '# The delay of each wire, one way',
    time('trace_min', traceMin),
    time('trace_max', traceMax),
    '# A further delay of SCLK alone, such as that of STARTUPE2',
    time('sclk_extra_min', extraMin),
    time('sclk_extra_max', extraMax),
    'set sclk_min [expr {$trace_min + $sclk_extra_min}]',
    'set sclk_max [expr {$trace_max + $sclk_extra_max}]',
  ];
}

function outputDelays(ports: string, flags: string, setup: BoardLimit, hold: BoardLimit): string[] {
  return [
    `set_output_delay -clock $sclk${flags} -max [expr {$${setup} + $trace_max - $sclk_min}] $${ports}`,
    `set_output_delay -clock $sclk${flags} -min [expr {$trace_min - $${hold} - $sclk_max}] $${ports}`,
  ];
}

/** `side` says which end of the path has the controller's clock, whose cycles are counted. */
function multicycles(name: string, halves: Halves, side: 'start' | 'end', path: string): string[] {
  const cycles = multipliers(halves);
  return (['setup', 'hold'] as const).flatMap((check) => [
    `set ${name}_${check}_cycles ${cycles[check]}`,
    `set_multicycle_path -${check} -${side} ${path} $${name}_${check}_cycles`,
  ]);
}

const margins = ({ setupPs, holdPs }: Required<Launch>, edge: string): string =>
  `at least ${formatTime(setupPs)} before ${edge} and ${formatTime(holdPs)} after one`;

function selectLines({ csFall, csRise }: Evidence, port: string, grid: ClockGrid): string[] {
  if (csFall.setupPs === undefined || csRise.holdPs === undefined)
    throw new UserError('the run shows no whole frame, from the fall of CS# to its rise; give a longer run');
  // A run of one frame shows no time between frames, so the other edge of CS# stands in, which errs on the safe side.
  const fall = { setupPs: csFall.setupPs, holdPs: csFall.holdPs ?? csRise.holdPs };
  const rise = { setupPs: csRise.setupPs ?? csFall.setupPs, holdPs: csRise.holdPs };
  return [
    `set cs ${objectsOf([port])}`,
    ...comment(`CS# falls ${margins(fall, 'a rising SCLK')}.`),
    ...outputDelays('cs', ' -fall', 'tSLCH', 'tCHSL'),
    ...multicycles('cs_fall', grid.launch(fall, 'CS#'), 'start', '-from $clock -fall_to $cs'),
    ...comment(`CS# rises ${margins(rise, 'a rising SCLK')}.`),
    ...outputDelays('cs', ' -rise', 'tSHCH', 'tCHSH'),
    ...multicycles('cs_rise', grid.launch(rise, 'CS#'), 'start', '-from $clock -rise_to $cs'),
  ];
}

/** Gathers the ports that move at the same times. A lane that never changed at full speed takes the worst of all. */
function groupsOf(outputs: readonly Output[], { lanes, periodPs }: Evidence): Group[] {
  const groups = new Map<string, Group>();
  for (const { port, lane } of outputs) {
    const own: Launch = lane === undefined ? {} : lanes[lane];
    const isShown = (own.setupPs ?? Infinity) + (own.holdPs ?? Infinity) <= periodPs;
    const { setupPs, holdPs } = isShown ? own : tightest(lanes);
    if (setupPs === undefined || holdPs === undefined)
      throw new UserError('no lane changed inside a frame of the run; give a run that sends commands');
    const key = `${setupPs} ${holdPs}`;
    groups.set(key, { ports: [...(groups.get(key)?.ports ?? []), port], launch: { setupPs, holdPs } });
  }
  return [...groups.values()];
}

function outputLines(
  { ports, launch }: Group,
  name: string,
  { dtr }: Evidence,
  design: Design,
  grid: ClockGrid,
): string[] {
  const [sclkEdge, otherEdge] = design.sclkEdge === 'falling' ? ['fall', 'rise'] : ['rise', 'fall'];
  const halves = grid.launch(launch, ports[0]);
  // The data changes between the clock edges that make SCLK. A signal that changes with SCLK, such as an enable, is
  // half a cycle further away.
  const hasTwoEdges = halves.setup % 2 === 1 && grid.ratio() > 1;
  const withSclk = { setup: halves.setup + 1, hold: halves.hold + 1 };
  const paths = hasTwoEdges
    ? [
        ...multicycles(name, halves, 'start', `-${otherEdge}_from $clock -to $${name}`),
        ...comment('Flip-flops on the same clock edge as SCLK are at least half a cycle further away.'),
        ...multicycles(`${name}_with_sclk`, withSclk, 'start', `-${sclkEdge}_from $clock -to $${name}`),
      ]
    : multicycles(name, halves, 'start', `-from $clock -to $${name}`);
  return [
    `set ${name} ${objectsOf(ports)}`,
    ...comment(`These change ${margins(launch, dtr ? 'an edge that the flash reads them on' : 'a rising SCLK')}.`),
    ...outputDelays(name, '', 'tDVCH', 'tCHDX'),
    ...(dtr ? outputDelays(name, ' -clock_fall -add_delay', 'tDVCH', 'tCHDX') : []),
    ...paths,
  ];
}

function inputLines(ports: readonly string[], { sample, dtr }: Evidence, grid: ClockGrid): string[] {
  const delays = (flags: string): string[] => [
    `set_input_delay -clock $sclk ${flags} -max [expr {$sclk_max + $tCLQV + $trace_max}] $data_in`,
    `set_input_delay -clock $sclk ${flags} -min [expr {$sclk_min + $tCLQX + $trace_min}] $data_in`,
  ];
  const { setupPs, holdPs } = sample;
  const next = `${formatTime(Math.abs(holdPs))} ${holdPs < 0 ? 'after' : 'before'} the next`;
  return [
    `set data_in ${objectsOf(ports)}`,
    ...comment(`Read data is sampled ${formatTime(setupPs)} after the SCLK edge that launches it, and ${next}.`),
    ...delays('-clock_fall'),
    ...(dtr ? delays('-add_delay') : []),
    ...multicycles('data_in', grid.launch(sample, 'read data'), 'end', '-from $data_in -to $clock'),
  ];
}
