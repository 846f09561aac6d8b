/** What the text of the sources says about a design: where its top module is, and whether it states a timescale. */
import fs from 'node:fs';
import path from 'node:path';
import type { Design } from './design.js';

export interface Survey {
  readonly topFile?: string;
  /** Sources that got the default timescale, and either hold the top module or have delays. */
  readonly untimed: readonly string[];
}

const STRING_OR_COMMENT = /("(?:\\.|[^"\\\n])*")|\/\/.*|\/\*[^]*?\*\//g;
const DELAY = /#\s*[\w`]|(?:always|forever|assign|begin|=|;)\s*#/;
/** More than this is a netlist, whose head says enough. */
const MOST_BYTES = 16 << 20;

/** `read` holds every file that the compiler read. */
export function survey(design: Design, read: readonly string[]): Survey {
  const top = new RegExp(`\\bmodule\\s+(?:automatic\\s+)?${design.top.replaceAll('$', '\\$')}(?![\\w$])`);
  const headers = read.filter((file) => !design.sources.includes(file));
  const statesTimescale = (code: string): boolean => /`timescale\b/.test(code);
  const includesTimescale = (code: string): boolean =>
    [...code.matchAll(/`include\s*"([^"]+)"/g)].some(([, name]) =>
      headers.some((file) => path.basename(file) === path.basename(name) && statesTimescale(codeOf(file))),
    );

  let topFile: string | undefined;
  let timed = false;
  const untimed: string[] = [];
  for (const file of design.sources) {
    const code = codeOf(file);
    if (top.test(code)) topFile ??= file;
    timed ||= statesTimescale(code) || includesTimescale(code);
    if (!timed && !/\btimeunit\b/.test(code) && (file === topFile || DELAY.test(code))) untimed.push(file);
  }
  return { topFile, untimed };
}

function codeOf(file: string): string {
  return fs.readFileSync(file).toString('latin1', 0, MOST_BYTES).replace(STRING_OR_COMMENT, '$1');
}
