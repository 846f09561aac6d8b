/** The style of the findings, the waveform and the list of frames. */

export const STAGE_STYLE = `
.stage, .side, .main { display: flex; flex-direction: column; gap: 8px; min-width: 0; min-height: 0; }
.stage { scroll-margin: 8px; } .stage:has(#no-script) :is(#frame, .frames) { display: none; }
.findings { position: relative; display: grid; gap: 6px; align-content: start; max-height: 60vh; overflow: auto; }
.finding { padding: 6px 12px; border-left: 4px solid var(--tone); font-size: 13px; }
.finding .when { float: right; margin: 1px 0 0 8px; }
.stage:has(#viewer):not(:has(#no-script)) .finding:not(.chosen) .detail { display: none; }
.finding.chosen { border-color: var(--tone); background: color-mix(in srgb, var(--tone) 6%, var(--card)); }
.findings:focus-visible { outline-offset: 2px; border-radius: 10px; }
.finding .message { clear: both; margin: 0; } .finding:is(.chosen, :only-child) .message { font-weight: 600; }
.finding .small, .legend, .keys { font-size: 12px; color: var(--muted); }
#viewer, .frames, #frame { padding: 8px 12px; }
.toolbar, .legend { display: flex; flex-wrap: wrap; gap: 4px 6px; align-items: center; }
.toolbar { margin-bottom: 6px; font-size: 13px; } .toolbar button { padding: 2px 9px; user-select: none; }
#steps { margin: 0 6px; white-space: nowrap; } #occurrence { margin: 0 6px; font-variant-numeric: tabular-nums; }
#time { width: 104px; } #search { flex: 0 1 360px; min-width: 0; } #flash, #only { max-width: 100%; }
#cursors { margin-left: auto; color: var(--cursor); font: 600 12px var(--mono); }
#range { font: 12px var(--mono); color: var(--muted); }
#waves { display: block; width: 100%; border-radius: 6px; cursor: crosshair; touch-action: pan-y; outline-width: 1px; }
.legend { position: relative; gap: 2px 14px; }
.legend i { display: inline-block; width: 18px; height: 11px; margin-right: 5px; vertical-align: -1px; }
.legend .host, .legend .z { height: 6px; border-top: 2px solid var(--host); }
.legend .z { border-top: 2px dashed var(--warning); }
.legend .flash { border-top: 2px solid var(--flash); background: color-mix(in srgb, var(--flash) 20%, transparent); }
.legend .undriven { height: 6px; border-top: 2px solid var(--muted); }
.legend .hatched { background: repeating-linear-gradient(135deg, var(--tone) 0 1px, transparent 1px 4px); }
.help { margin-left: auto; }
.help dl { position: absolute; z-index: 2; top: 100%; right: 0; color: var(--text); box-shadow: 0 4px 16px #0004; }
.frames { display: flex; flex-direction: column; }
.transactions { position: relative; height: max(120px, 28vh); }
.transactions th { position: sticky; top: 0; padding: 2px 8px; background: var(--card); }
.transactions td { padding: 2px 8px; font: 12px/1.5 var(--mono); white-space: nowrap; }
.transactions tbody tr { cursor: pointer; } .transactions tbody tr:hover { background: var(--page); }
.transactions tbody tr.chosen { background: color-mix(in srgb, var(--cursor) 16%, var(--card)); }
#frame { overflow: auto; font-size: 13px; } #frame pre { margin: 6px 0; font-size: 11.5px; white-space: pre; }
#frame button { margin: 2px 4px 2px 0; padding: 0 6px; font: 600 11.5px/1.6 var(--mono); color: var(--tone); }
@media (max-width: 1099px) { .side { display: contents; } #frame { order: 1; max-height: 50vh; } }
@media (min-width: 1100px) {
  .stage:has(#viewer) { display: grid; grid-template-columns: minmax(420px, 1fr) minmax(0, 2.2fr); }
  .stage:has(#viewer):not(:has(#no-script)) { min-height: calc(100vh - min(var(--above) + 10px, 240px)); }
  /* The waveform and the window set the height of the stage. The lists scroll within it. */
  .stage:has(#viewer) .side, .transactions { contain: size; }
  .stage .findings { flex: 0 1 auto; max-height: none; }
  #frame { flex: 1 1 0; min-height: 140px; } .side:not(:has(.finding.chosen)) #frame { min-height: 50%; }
  .frames { flex: 1; } .transactions { flex: 1 0 112px; height: auto; }
}
`;
