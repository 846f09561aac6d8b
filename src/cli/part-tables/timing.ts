/** The tables of a part's clock limits and AC parameters. */
import { MEANINGS } from '../../harness/inputs/part-symbols.js';
import { originOf } from '../../model/parts/origins.js';
import type { AcParameters, Part } from '../../model/parts/part.js';
import { formatTime, hex } from '../../support/units.js';
import { condition, titled, type Table } from './table.js';

function slowClockText(part: Part): string {
  if (!part.slowClock) return '';
  const { mhz, tPulse } = part.slowClock;
  return ` ${titled(`At ${mhz} MHz or less, pulses must last ${formatTime(tPulse)}`, undefined, originOf(part, 'slowClock'))}.`;
}

export function clocks(part: Part): Table {
  return {
    title: titled('Clock limits', part.sections.ac, originOf(part, 'clocks')),
    header: ['rule', 'limit', 'commands', 'when'],
    rows: part.clocks.map(({ symbol, mhz, tPulse, opcodes, when }) => [
      symbol,
      `${mhz} MHz${tPulse ? `, pulses of ${formatTime(tPulse)}` : ''}`,
      opcodes?.map((opcode) => hex(opcode)).join(' ') ?? 'any',
      condition(part, when),
    ]),
    note: `The first row that applies decides.${slowClockText(part)}`,
  };
}

export function timing(part: Part): Table {
  const columns = [part.timing, ...part.timingColumns.map((column) => column.timing)];
  const valueText = (symbol: keyof AcParameters, parameters: Partial<AcParameters>): string => {
    const parameter = parameters[symbol];
    if (parameter === 0 || (typeof parameter === 'object' && parameter.max === 0)) return '';
    if (typeof parameter === 'object') return `${formatTime(parameter.typ)} / ${formatTime(parameter.max)}`;
    return parameter === undefined
      ? ''
      : symbol === 'clockDuty'
        ? `${Math.round(parameter * 100)}%`
        : formatTime(parameter);
  };
  return {
    title: titled('Timing', part.sections.ac),
    header: [
      'symbol',
      'what',
      'value',
      ...part.timingColumns.map(({ when }) =>
        titled(condition(part, when), undefined, originOf(part, 'timingColumns')),
      ),
      ...(part.inherited ? ['value from'] : []),
    ],
    rows: (Object.keys(MEANINGS) as (keyof AcParameters)[])
      .map((symbol) => [
        (symbol === 'clockDuty' ? 'tCLH, tCLL' : symbol) + (part.symbols?.[symbol] ? ` (${part.symbols[symbol]})` : ''),
        MEANINGS[symbol],
        ...columns.map((parameters) => valueText(symbol, parameters)),
        ...(part.inherited ? [originOf(part, `timing.${symbol}`) ?? ''] : []),
      ])
      .filter((row) => row.slice(2, 2 + columns.length).some(Boolean)),
    note: `Pairs are typical / maximum.${part.symbols ? " In brackets are the datasheet's own symbols." : ''}${columns.length > 1 ? ' Further columns hold only what differs.' : ''}`,
  };
}
