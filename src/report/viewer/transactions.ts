/** The searchable list of transactions. */
import type { TransactionRow } from '../html/page-data.js';
import { element, revealWaveform } from './dom.js';
import type { View } from './view.js';

const PAGE_ROWS = 200;

export function listTransactions(view: View): void {
  const search = element<HTMLInputElement>('search');
  const body = element<HTMLTableSectionElement>('transaction-rows');
  const more = element('more');
  const entries = view.data.transactions.map((row) => ({ row, text: row.cells.join(' ').toLowerCase() }));
  let matches = entries;

  const addPage = (): void => {
    const shown = body.rows.length;
    body.append(...matches.slice(shown, shown + PAGE_ROWS).map(({ row }) => rowElement(row, view)));
    more.hidden = body.rows.length === matches.length;
  };
  const filter = (): void => {
    const words = search.value
      .toLowerCase()
      .split(/\s+/)
      .map((word) => word.replace(/^0x/, ''));
    matches = entries.filter(({ text }) => words.every((word) => text.includes(word)));
    element('matches').textContent = `${matches.length} of ${entries.length}`;
    body.replaceChildren();
    addPage();
  };
  search.addEventListener('input', filter);
  more.addEventListener('click', addPage);
  filter();
}

function rowElement(transaction: TransactionRow, view: View): HTMLTableRowElement {
  const row = document.createElement('tr');
  for (const text of transaction.cells) row.insertCell().textContent = text;
  row.classList.toggle('troubled', transaction.troubled);
  row.tabIndex = 0;
  row.addEventListener('click', () => {
    view.show(transaction.flash, transaction);
    revealWaveform();
  });
  return row;
}
