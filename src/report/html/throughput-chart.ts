/** Where the time on the pins went, as a bar for each use. It is plain HTML, so it shows without scripts. */
import type { Throughput, TimeUse } from '../../checkers/result.js';
import { formatTime, plural } from '../../support/units.js';
import { fasterText, percent, rateText, TIME_USES } from '../data.js';
import { markup, type Content } from '../escape.js';
import { rounded } from '../rounding.js';
import { remarkList } from './page.js';

export const THROUGHPUT_STYLE = `
.uses { display: grid; grid-template-columns: max-content minmax(0, 1fr) max-content max-content; gap: 4px 12px;
  align-items: center; margin: 8px 0 10px; font-size: 12.5px; }
.uses .meter { height: 12px; } .uses i { background: var(--host); }
.uses .data { background: var(--flash); } .uses :is(.paused, .deselected) { background: var(--muted); }
`;

export function throughputChart(throughput: Throughput | undefined): Content {
  if (!throughput) return false;
  const { bytes, bytesPerSecond, spanPs, timesPs, latency, fetchedBytes = 0, unusedBytes } = throughput;
  const time = (ps: number): string => rounded(formatTime(ps));
  const bars = Object.entries(TIME_USES).map(([use, name]) => {
    const ps = timesPs[use as TimeUse];
    return markup`<span>${name}</span><div class="meter"><i class="${use}" style="width:${((100 * ps) / spanPs).toFixed(1)}%"></i></div>
<span class="figure">${percent(ps, spanPs)}</span><span class="figure muted">${time(ps)}</span>\n`;
  });
  const remarks: [string, string | false | undefined][] = [
    ['read latency', latency && `${time(latency.minPs)} to ${time(latency.maxPs)}, ${time(latency.meanPs)} on average`],
    ['never used', unusedBytes !== undefined && `${unusedBytes} of ${plural(fetchedBytes, 'byte')} fetched`],
    ['faster read', throughput.faster && `${rounded(fasterText(throughput) ?? '')}, at the same SCLK`],
  ];
  return markup`<p><b>${rateText(bytesPerSecond)}</b> <span class="muted">${plural(bytes, 'byte')} in ${time(spanPs)}</span></p>
<div class="uses">${bars}</div>${remarkList(remarks.flatMap(([label, text]) => (text ? [[label, text] as const] : [])))}`;
}
