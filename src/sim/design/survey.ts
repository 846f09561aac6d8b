/** What the text of the sources says about a design: where its top module is, and whether it states a timescale. */
import fs from 'node:fs';
import path from 'node:path';
import { abridged } from '../../support/lists.js';
import type { Arguments } from './file-list.js';

export interface Survey {
  readonly topFile?: string;
  /** Sources that got the default timescale, and either hold the top module or have delays. */
  readonly untimed: readonly string[];
}

const STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*")|\/\/.*|\/\*[^]*?\*\//g;
const DELAY = /#\s*[\w`]|(?:always|forever|assign|begin|=|;)\s*#/;
/** Its times carry their units. */
const VHDL = /\.vhdl?$/i;
/** A larger file is a netlist, of which only the start is read. */
const MOST_BYTES = 16 << 20;
const MOST_NAMES = 3;

/** `shared` is `Simulator.sharesTimescale`. */
export function survey({ sources, includes }: Arguments, top: string | undefined, shared = false): Survey {
  const name = top?.replaceAll('$', '\\$');
  const declaresTop = new RegExp(`\\bmodule\\s+(?:automatic\\s+)?${name}(?![\\w$])|\\b(?:entity|ENTITY)\\s+${name}\\s`);
  const statesTimescale = (code: string): boolean => /`timescale\b/.test(code);
  const includesTimescale = (code: string, file: string): boolean =>
    [...code.matchAll(/`include\s*"([^"]+)"/g)].some(([, name]) =>
      ['.', path.dirname(file), ...includes].some((folder) => statesTimescale(codeOf(path.resolve(folder, name)))),
    );

  let topFile: string | undefined;
  let timed = false;
  const untimed: string[] = [];
  for (const file of sources) {
    const code = codeOf(file);
    if (top !== undefined && declaresTop.test(code)) topFile ??= file;
    if (VHDL.test(file)) continue;
    timed ||= statesTimescale(code) || includesTimescale(code, file);
    if (!timed && !/\btimeunit\b/.test(code) && (file === topFile || DELAY.test(code))) untimed.push(file);
  }
  return { topFile, untimed: shared && timed ? [] : untimed };
}

export function timescaleNotice(files: readonly string[], timescale: string, way: string): string {
  const names = abridged(files, MOST_NAMES);
  return `no \`timescale in ${names}: ${timescale} is assumed, and every time in this report rests on that; ${way} states it`;
}

function codeOf(file: string): string {
  if (/\.(c|cc|cpp|cxx|[ao]|so)$/.test(file) || !fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return '';
  return fs.readFileSync(file).toString('latin1', 0, MOST_BYTES).replace(STRING_OR_COMMENT, '$1');
}
