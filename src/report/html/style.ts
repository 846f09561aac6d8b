/** The style of every HTML report. The waveform viewer takes its colours from the variables too. */

export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #ffffff; --text: #1b2029; --muted: #636c7a; --line: #e2e5ea;
  --good: #14793b; --error: #cf2230; --warning: #a86200; --note: #0b62c9;
  --host: #1f62d4; --flash: #08876f; --cursor: #7a44d6; --quiet: var(--muted);
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1116; --card: #171b22; --text: #e3e7ee; --muted: #929caa; --line: #2a303a;
    --good: #4ac26b; --error: #ff6b70; --warning: #e3a83a; --note: #63a9ff;
    --host: #66a5ff; --flash: #3ccfb0; --cursor: #b493ff;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0 auto; padding: 20px 24px 48px; max-width: 1560px; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; overflow-wrap: break-word; }
h1 { margin: 0; font-size: 20px; overflow-wrap: anywhere; }
h2 { margin: 26px 0 10px; font-size: 16px; }
h3 { margin: 0 0 8px; font-size: 12px; letter-spacing: .05em; text-transform: uppercase; color: var(--muted); }
p { margin: 4px 0; }
code, pre { font: 12.5px/1.45 var(--mono); }
pre { margin: 0; white-space: pre-wrap; }
.flag { font-size: .92em; } .flag span { display: inline-block; max-width: 100%; }
a { color: var(--note); }
#sweep:not(:empty) { margin: -8px 0 8px; }
.good { --tone: var(--good); } .error { --tone: var(--error); } .warning { --tone: var(--warning); }
.note { --tone: var(--note); } .quiet { --tone: var(--muted); }
.toned { color: var(--tone); font-weight: 600; }
.muted { color: var(--muted); font-weight: normal; }
header { display: flex; flex-wrap: wrap; gap: 10px 16px; align-items: center; margin-bottom: 16px; }
header p { margin: 0; }
header .chips { margin-left: auto; }
.verdict { padding: 8px 16px; border-radius: 8px; background: var(--tone); color: var(--card); font-size: 18px;
  font-weight: 700; letter-spacing: .04em; }
.card { min-width: 0; padding: 14px 16px; background: var(--card); border: 1px solid var(--line); border-radius: 10px; }
.banner { margin-bottom: 12px; padding: 9px 14px; border-left: 4px solid var(--tone); }
.cause p { margin: 2px 0; } .cause b { font-size: 15px; } .cause code + code { margin-right: 4px; }
.paste { padding: 2px 8px; border-radius: 6px; background: var(--page); user-select: all; }
.stack { display: grid; gap: 12px; align-content: start; grid-template-columns: minmax(0, 1fr); }
.columns { display: flex; flex-wrap: wrap; gap: 12px; margin-bottom: 12px; align-items: start; }
.columns > .stack { flex: 2 1 380px; min-width: 0; } .columns > .card, .columns > .wide { flex: 3 1 auto; }
.scroll { overflow: auto; }
.chips { display: flex; flex-wrap: wrap; gap: 5px; margin: 0; padding: 0; list-style: none; }
.chips li { padding: 1px 9px; border: 1px solid var(--line); border-radius: 11px; background: var(--card); font-size: 12px; }
dl { display: grid; grid-template-columns: fit-content(45%) 1fr; gap: 5px 16px; margin: 0; }
dt { font-weight: 600; } dd { margin: 0; overflow-wrap: anywhere; }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; text-align: left; }
th { color: var(--muted); font-size: 12px; font-weight: 500; white-space: nowrap; }
td { border-top: 1px solid var(--line); }
button, select, input { padding: 3px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--card);
  color: inherit; font: inherit; }
button, summary, [data-target], [data-timeline] { cursor: pointer; }
button:hover, tr[tabindex]:hover, tr.chosen { background: var(--page); }
:focus-visible { outline: 2px solid var(--note); outline-offset: -2px; }
.coverage summary { display: grid; grid-template-columns: 10px minmax(0, 3fr) minmax(0, 2fr) 64px; gap: 8px;
  align-items: center; padding: 3px 0; }
.coverage summary::before { content: "▸"; color: var(--muted); } .coverage[open] summary::before { content: "▾"; }
.coverage .chips { margin-bottom: 10px; }
.figure { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.meter { height: 7px; overflow: hidden; border-radius: 4px; background: var(--line); }
.meter i { display: block; height: 100%; background: var(--good); }
@media (max-width: 640px) { body { padding: 12px 10px 32px; } .card { padding: 10px; } header .chips { margin: 0; } }
`;

/** What only the report of a single run needs. */
export const RUN_STYLE = `
.margins small { display: block; white-space: nowrap; }
.margins td span { white-space: nowrap; } .margins :is(th, td):not(:first-child) { text-align: right; }
.margins .plot { position: relative; width: 30%; min-width: 190px; }
.plot * { position: absolute; } .plot span { top: 5px; font-size: 10px; transform: translateX(-50%); }
.plot u { top: 0; bottom: 0; border-left: 1px solid var(--line); } .plot u.zero { border-color: var(--muted); }
.plot i { top: calc(50% - 6px); height: 12px; min-width: 2px; border-radius: 2px; background: var(--tone); }
.timeline { display: grid; grid-template-columns: fit-content(40%) max-content minmax(0, 1fr); gap: 3px 12px;
  align-items: center; font-size: 12.5px; }
.timeline .command { --tone: var(--cursor); } .timeline .busy { --tone: var(--flash); }
.timeline svg { display: block; width: 100%; height: 14px; overflow: visible; background: var(--page); }
.timeline path { fill: var(--tone); stroke: var(--tone); stroke-width: 1.5; vector-effect: non-scaling-stroke; }
.timeline .axis { grid-column: 3; display: flex; justify-content: space-between; color: var(--muted); font-size: 11px; }
.more { margin-top: 8px; } .more summary { color: var(--muted); } .more dl { margin-top: 6px; font-size: 13px; }
@media (max-width: 860px) { .margins :is(th, td):nth-child(5) { display: none; } }
@media (max-width: 640px) {
  .margins :is(th, td):nth-child(3) { display: none; }
  .margins td { padding: 4px; font-size: 12px; }
  .margins .plot { min-width: 76px; } .plot span { font-size: 8px; }
}
`;
