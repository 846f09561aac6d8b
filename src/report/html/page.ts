/** The frame of an HTML report: one file that loads nothing. */
import { createHash } from 'node:crypto';
import { markup, Markup, type Content } from '../escape.js';
import type { Cause, Remark, Standing } from '../wording.js';
import { STYLE } from './style.js';

export interface Page {
  readonly standing: Standing;
  /** What was run, and the line under it. */
  readonly title: string;
  readonly detail: string;
  readonly chips?: readonly string[];
  readonly body: Content;
  /** Our own code, which is not escaped. */
  readonly style?: string;
  readonly script?: string;
}

/** A sweep fills this in on the pages of its runs. */
const NO_SWEEP = '<nav id="sweep"></nav>';

export const withSweepNav = (page: string, nav: Markup): string =>
  page.replace(/<nav id="sweep">[^]*?<\/nav>/, () => `<nav id="sweep">${nav.text}</nav>`);

/** Sets `quoted text` and flags as code, which is not broken at its hyphens. */
export function prose(text: string): Content {
  return text.split(/(`[^`]+`|(?<![\w-])--[a-z][\w-]*)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    const words = piece.replaceAll('`', '').split(' ');
    return markup`<code class="flag">${words.map((word, at) => markup`${at > 0 && ' '}<span>${word}</span>`)}</code>`;
  });
}

const TONES: Readonly<Record<Standing, string>> = { PASS: 'good', FAIL: 'error', 'COULD NOT CHECK': 'warning' };

export function htmlPage({ standing, title, detail, chips = [], body, style = '', script = '' }: Page): string {
  const hash = createHash('sha256').update(script).digest('base64');
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'">
<title>${standing} ${title} · qspi-cosim</title>
<link rel="icon" href="data:,">
<style>${new Markup(STYLE + style)}</style>
${new Markup(NO_SWEEP)}<header><span class="verdict ${TONES[standing]}">${standing}</span>
<div><h1>${title}</h1><p class="muted">${detail}</p></div>
${chipList(chips)}</header>
${body}
${script && markup`<script>${new Markup(script)}</script>`}
</html>
`.text;
}

const chipList = (chips: readonly string[]): Markup =>
  markup`<ul class="chips">${chips.map((chip) => markup`<li>${chip}</li>`)}</ul>`;

/** A titled card, or nothing if there is no content. */
export function card(title: string, content: Content): Content {
  return content && markup`<section class="card"><h3>${title}</h3>${content}</section>\n`;
}

export function causeHtml({ kind, flash, message, flags }: Cause): Markup {
  const [title, ...advice] = message.split('; ');
  return markup`<div class="cause"><p><code class="toned warning">likely cause[${kind}]</code> <code class="muted">${flash}</code> <b>${prose(title)}</b></p>
<p>${advice.length > 0 && markup`<span class="good toned">help:</span> ${prose(advice.join('; '))}`}</p>
${flags !== undefined && markup`<p><span class="good toned">try:</span> <code class="paste">${flags}</code></p>`}</div>\n`;
}

export function remarkList(remarks: readonly Remark[]): Content {
  return (
    remarks.length > 0 &&
    markup`<dl>${remarks.map(([label, text]) => markup`<dt>${label}</dt><dd>${prose(text)}</dd>`)}</dl>`
  );
}
