/** The controller's clock, and SCLK as a clock that is generated from it. */
import { UserError } from '../../support/errors.js';
import type { ClockGrid } from './cycles.js';
import type { Evidence } from './evidence.js';
import { objectsOf } from './ports.js';

export interface SclkSource {
  readonly clock: string;
  readonly sclk: string;
  /** The edge of the clock on which SCLK rises. */
  readonly sclkEdge?: 'rising' | 'falling';
  readonly format?: 'sdc' | 'xdc';
}

interface Waveform {
  /** Flags of create_generated_clock, and the lines that must come before it. */
  readonly flags: string;
  readonly lines: readonly string[];
  readonly notes: readonly string[];
}

const clockName = (port: string): string => port.replace(/\W+/g, '_');

export function sclkOf(evidence: Evidence, source: SclkSource, grid: ClockGrid): Omit<Waveform, 'flags'> {
  const [clock, sclk] = [source.clock, source.sclk].map(clockName);
  const { flags, lines, notes } = (grid.ratio() === 1 ? forwarded : divided)(evidence, source, grid);
  return {
    notes,
    lines: [
      `set clock_port ${objectsOf([source.clock])}`,
      `set sclk_port ${objectsOf([source.sclk])}`,
      `create_clock -name ${clock} -period $clock_period $clock_port`,
      ...lines,
      `create_generated_clock -name ${sclk} -source $clock_port ${flags} $sclk_port`,
      `set clock [get_clocks ${clock}]`,
      `set sclk [get_clocks ${sclk}]`,
      // Vivado always propagates clocks.
      ...(source.format === 'xdc'
        ? []
        : [
            '# The time that SCLK takes to reach its port is part of every path below.',
            'set_propagated_clock $clock',
            'set_propagated_clock $sclk',
          ]),
    ],
  };
}

/** SCLK rises on the other edge of the clock than that on which CS# falls. */
const isOppositeCs = ({ csFall }: Evidence, grid: ClockGrid): boolean =>
  grid.halves(csFall.setupPs ?? 0, 'the setup time of CS#') % 2 === 1;

function divided(evidence: Evidence, { sclkEdge }: SclkSource, grid: ClockGrid): Waveform {
  if (!sclkEdge && isOppositeCs(evidence, grid)) {
    throw new UserError(
      'SCLK and CS# move on opposite edges of the clock, and the run cannot show which has which; ' +
        'give --sclk-edge rising or falling, for the edge on which SCLK rises',
    );
  }
  const first = sclkEdge === 'falling' ? 2 : 1;
  const edges = [first, first + grid.halves(evidence.highPs, 'the high time of SCLK'), first + 2 * grid.ratio()];
  return {
    flags: `-edges {${edges.join(' ')}}`,
    lines: [`# SCLK is the clock divided by ${grid.ratio()}, and rises on its ${sclkEdge ?? 'rising'} edge.`],
    notes: sclkEdge ? [] : ['the register that makes SCLK is taken to use the rising edge; if not, give --sclk-edge'],
  };
}

/** The pins look the same whether SCLK is inverted or every flip-flop is, so only the netlist or the user can tell. */
function forwarded(evidence: Evidence, { sclkEdge, format }: SclkSource, grid: ClockGrid): Waveform {
  const isInverted = sclkEdge ? sclkEdge === 'falling' : isOppositeCs(evidence, grid);
  const sense = isInverted ? 'inverted' : 'not inverted';
  const lines = [`# SCLK is the clock, forwarded or gated, and ${sense}.`];
  // Vivado forwards a clock through an ODDR, which is no combinational path.
  const flags = `${format === 'xdc' ? '' : '-combinational '}-divide_by 1`;
  const plain = { flags: isInverted ? `${flags} -invert` : flags, lines };
  if (sclkEdge) return { ...plain, notes: [] };
  const note = `SCLK is taken to be ${sense}, as it is if CS# comes from a rising edge of the clock; if not, give --sclk-edge`;
  if (format === 'xdc') return { ...plain, notes: [note] };
  const paths = (edge: string): string =>
    `[llength [find_timing_paths -unconstrained -${edge}_from $clock_port -rise_to $sclk_port]]`;
  return {
    flags: `${flags} {*}$sclk_sense`,
    lines: [
      ...lines,
      `set sclk_sense {${isInverted ? '-invert' : ''}}`,
      '# OpenSTA can tell from the netlist.',
      'if {[namespace exists ::sta]} {',
      `  set straight ${paths('rise')}`,
      `  set inverted ${paths('fall')}`,
      '  if {$straight != $inverted} { set sclk_sense [expr {$inverted ? "-invert" : ""}] }',
      '}',
    ],
    notes: [`${note}. OpenSTA reads it from the netlist instead`],
  };
}
