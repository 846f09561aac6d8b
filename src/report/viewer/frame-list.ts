/** The list of frames, with its search. It is one stop for the Tab key, and the arrow keys move within it. */
import { formatTime } from '../../support/units.js';
import type { FrameRow } from '../html/page-data.js';
import { element, holdsSelection, make, revealWaveform, scrollWithin } from './dom.js';
import { broke, readSearch } from './search.js';
import type { View } from './view.js';

const WITH_FINDINGS = 'findings';
/** Rows are made this many at a time, as they are scrolled to. */
const PAGE_ROWS = 200;
const ROW_BYTES = 16;
const MOVES: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

export class FrameList {
  private readonly list = element('list');
  private readonly body = element<HTMLTableSectionElement>('transaction-rows');
  private readonly search = element<HTMLInputElement>('search');
  private readonly only = element<HTMLSelectElement>('only');
  private readonly rules: string[];
  private matches: FrameRow[] = [];
  private shown: Partial<Pick<View, 'filter' | 'frame'>> = {};

  constructor(private readonly view: View) {
    const { list, body, search, only } = this;
    this.rules = [...new Set(view.data.transactions.flatMap(({ rules }) => rules.map(({ rule }) => rule)))].sort();
    const option = (value: string, name: string): HTMLOptionElement =>
      new Option(`${name} (${this.framesOf(value).length})`, value);
    only.append(option('', 'All frames'), option(WITH_FINDINGS, 'With findings'));
    only.append(...this.rules.map((rule) => option(rule, rule)));
    const filter = (): void => {
      view.filter = { search: search.value, only: only.value };
      view.onChange();
    };
    search.addEventListener('input', filter);
    only.addEventListener('change', filter);
    search.addEventListener('keydown', (event) => {
      if (event.key !== 'Enter' && event.key !== 'ArrowDown') return;
      event.preventDefault();
      list.focus({ preventScroll: true });
      this.choose(0);
    });
    list.addEventListener('keydown', (event) => {
      if (!Object.hasOwn(MOVES, event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.choose(this.chosenIndex + MOVES[event.key]);
      body.querySelector('.chosen')?.scrollIntoView({ block: 'nearest', inline: 'nearest' });
    });
    body.addEventListener('click', ({ target }) => {
      const row = (target as Element).closest('tr');
      if (row && !holdsSelection(row)) this.choose(row.sectionRowIndex);
    });
    list.addEventListener('scroll', () => {
      if (list.scrollTop + 2 * list.clientHeight > list.scrollHeight) this.makeRowsUpTo(body.rows.length);
    });
  }

  /** Brings the list into line with the view. */
  update(): void {
    const { filter, frame } = this.view;
    if (filter === this.shown.filter && frame === this.shown.frame) return;
    if (filter !== this.shown.filter) this.applyFilter();
    this.shown = { filter, frame };
    const index = this.chosenIndex;
    this.makeRowsUpTo(index);
    this.body.querySelector('.chosen')?.removeAttribute('aria-current');
    this.body.querySelector('.chosen')?.classList.remove('chosen');
    if (index < 0) return;
    const row = this.body.rows[index];
    row.classList.add('chosen');
    row.setAttribute('aria-current', 'true');
    scrollWithin(this.list, row, row.offsetHeight);
  }

  private get chosenIndex(): number {
    return this.matches.findIndex((row) => row === this.view.frame);
  }

  private choose(index: number): void {
    const row = this.matches.at(Math.max(0, Math.min(index, this.matches.length - 1)));
    if (row === undefined) return;
    this.view.chooseFrame(row);
    revealWaveform();
  }

  private framesOf(only: string): readonly FrameRow[] {
    const { transactions } = this.view.data;
    if (only === '') return transactions;
    return transactions.filter(only === WITH_FINDINGS ? ({ rules }) => rules.length > 0 : broke(only).matches);
  }

  private applyFilter(): void {
    const { filter, data } = this.view;
    if (this.search.value !== filter.search) this.search.value = filter.search;
    this.only.value = filter.only;
    if (this.only.selectedIndex < 0) this.only.value = '';
    const textOf = ({ flash, command, lanes, class: kind, why, rules, direction }: FrameRow): string =>
      [data.flashes[flash].name, command, lanes, kind, why, direction, ...rules.map(({ rule }) => rule)].join(' ');
    const terms = readSearch(filter.search, this.rules, textOf);
    this.matches = this.framesOf(this.only.value).filter((row) => terms.every(({ matches }) => matches(row)));
    const meanings = terms.map(({ meaning }) => meaning).join(', ');
    element('matches').textContent =
      `${this.matches.length} of ${data.transactions.length}${meanings && ` with ${meanings}`}`;
    this.body.replaceChildren();
    this.list.scrollTop = 0;
    this.makeRowsUpTo(0);
  }

  private makeRowsUpTo(index: number): void {
    const made = this.body.rows.length;
    if (index >= made) this.body.append(...this.matches.slice(made, index + PAGE_ROWS).map((row) => this.rowOf(row)));
  }

  private rowOf(row: FrameRow): HTMLTableRowElement {
    const { flashes, targets } = this.view.data;
    const { direction, byteCount, data, why } = row;
    const bytes = data.slice(0, 2 * ROW_BYTES).replace(/../g, ' $&');
    const cell = (...content: (Node | string)[]): HTMLElement => make('td', '', ...content);
    const kind = cell(make('span', row.class === 'faulty' ? 'toned error' : '', row.class));
    kind.title = why;
    return make(
      'tr',
      '',
      cell(`${flashes.length > 1 ? `${flashes[row.flash].name} ` : ''}${row.index}`),
      cell(formatTime(row.fromPs)),
      cell(row.command),
      cell(row.address),
      kind,
      cell(...row.rules.flatMap(({ rule, target }) => [make('span', `toned ${targets[target].tone}`, rule), ' '])),
      cell(
        make('span', 'muted', why && `${why}${direction ? '; ' : ''}`),
        direction ? `${direction} ${byteCount}:${bytes}${byteCount > ROW_BYTES ? ' …' : ''}` : '',
      ),
      cell(row.lanes),
      cell(String(row.clocks)),
    );
  }
}
