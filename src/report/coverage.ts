/** Functional coverage and its holes, for the terminal, Markdown and HTML. */
import { summarizeCoverage } from '../checkers/coverage.js';
import type { Coverage } from '../checkers/result.js';
import { escapeMarkdown, markup, oneLine, type Markup } from './escape.js';
import { wrap } from './table.js';

const groupsOf = (coverage: Coverage) => summarizeCoverage(coverage).groups.filter(({ total }) => total > 0);

/** "8.5% (commands 5/60, …)". */
export function coverageSummary(coverage: Coverage): string {
  const each = groupsOf(coverage).map(({ name, hit, total }) => `${name} ${hit}/${total}`);
  return `${summarizeCoverage(coverage).percent}%${each.length > 0 ? ` (${each.join(', ')})` : ''}`;
}

/** Lines for the terminal that name every hole. */
export function coverageHoles(coverage: Coverage): string[] {
  return groupsOf(coverage)
    .filter(({ holes }) => holes.length > 0)
    .flatMap(({ name, holes }) => [`  holes in ${name}:`, ...wrap('    ', oneLine(holes.join('; ')), '; ')]);
}

export function coverageMarkdown(coverage: Coverage): string[] {
  return groupsOf(coverage).map(
    ({ name, hit, total, holes }) =>
      `- **${escapeMarkdown(name)}** ${hit}/${total}${holes.length > 0 ? `. Holes: ${escapeMarkdown(holes.join('; '))}` : ''}`,
  );
}

/** A bar for each group, which opens to name its holes. */
export function coverageHtml(coverage: Coverage): Markup {
  const rows = groupsOf(coverage).map(
    ({ name, hit, total, percent, holes }) => markup`<details class="coverage"><summary><span>${name}</span>
<span class="meter"><i style="width:${percent}%"></i></span><span class="figure">${hit} / ${total}</span></summary>
${holes.length === 0 ? markup`<p class="muted">No holes.</p>` : markup`<p class="muted">Holes:</p><ul class="chips">${holes.map((hole) => markup`<li>${hole}</li>`)}</ul>`}
</details>`,
  );
  return markup`${rows}`;
}
