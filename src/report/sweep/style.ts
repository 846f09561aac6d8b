/** What only the page of a sweep needs. */

export const SWEEP_STYLE = `
h3 code { font: inherit; letter-spacing: 0; text-transform: none; color: var(--text); }
.grid { table-layout: fixed; width: 100%; min-width: calc(110px + var(--columns) * 84px);
  max-width: calc(110px + var(--columns) * 190px); border-collapse: separate; border-spacing: 3px; }
.grid.list { max-width: 640px; }
.grid col:first-child { width: calc(var(--label) * 1ch + 20px); }
.grid th { padding: 4px; text-align: center; white-space: normal; color: var(--text); }
.grid th[scope=row] { padding-right: 8px; text-align: right; }
.grid th.axis { color: var(--muted); } .grid th.up { text-align: left; }
.grid td { height: 48px; padding: 0; border: 0; }
.cell { display: grid; place-content: center; height: 100%; padding: 4px; border-radius: 6px; line-height: 1.3;
  background: color-mix(in srgb, var(--tone) 14%, var(--card)); color: var(--tone); font-weight: 650;
  text-align: center; text-decoration: none; }
.cell.error { background: color-mix(in srgb, var(--tone) 22%, var(--card)); }
.cell.quiet { background: var(--page); font-weight: normal; }
.cell[href]:hover, .cell:target, .skips p:has(:target) { outline: 2px solid var(--tone); outline-offset: -2px; }
.cell small { font-size: 11px; font-weight: normal; color: var(--text); }
.grid.dense { min-width: calc(70px + var(--columns) * 34px); } .dense small, .dense .word, .card:has(.dense) .key { display: none; }
.dense td { height: 30px; } .dense th { padding: 4px 0; font-size: 11px; }
.key { margin-top: 8px; font-size: 12px; }
.failure { border-left: 4px solid var(--tone); } .failure:target { outline: 2px solid var(--tone); }
.failure h4 { margin: 0 0 6px; font-size: 14px; } .failure h4 a { margin-left: 8px; font-weight: normal; }
pre.command { margin-top: 8px; padding: 6px 10px; border-radius: 6px; background: var(--page); user-select: all; }
.worst :is(th, td):not(:first-child, :last-child) { text-align: right; white-space: nowrap; }
.worst td:last-child { font-size: 12px; color: var(--muted); }
.skips { --tone: var(--muted); } .skips p { padding: 2px 6px; border-radius: 6px; } .skips a { margin-left: 4px; }
:target { scroll-margin: 30vh; }
.covers, .causes { display: grid; gap: 12px 24px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 340px), 1fr)); }
.covers { gap: 12px; align-items: start; } .covers .card { max-width: 640px; }
.causes { font-size: 13px; overflow-wrap: anywhere; } .causes .cause b { font-size: inherit; } .causes pre { font-size: 11px; } .causes a { margin-left: 2px; }
@media (max-width: 640px) {
  .grid { min-width: calc(70px + var(--columns) * 30px); border-spacing: 2px; } .grid td { height: 32px; }
  .grid:not(.list) :is(small, .word), .key { display: none; } .grid th { font-size: 11px; }
  .grid:not(.shmoo) th[scope=col] { vertical-align: bottom; }
  .grid:not(.shmoo) th[scope=col] span { writing-mode: vertical-rl; rotate: 180deg; white-space: nowrap; }
  .worst :is(th, td):is(:nth-child(2), :nth-child(3), :nth-child(5)) { display: none; }
}
`;
