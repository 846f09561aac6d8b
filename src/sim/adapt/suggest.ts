/** For a run with no flash in it: the modules that look like one, and the flag that adopts each. */
import fs from 'node:fs';
import path from 'node:path';
import { attempt } from '../../support/attempt.js';
import { abridged } from '../../support/lists.js';
import { isFlashScope, meaningOf } from '../../trace/find/names.js';
import { definitionsIn, instancesIn, readModule, type Module } from './modules.js';
import { mapPins } from './pin-map.js';
import { tokenize } from './tokens.js';

const VERILOG = /\.s?vh?$/;
/** A larger file is taken to be a netlist, and is skipped. */
const MOST_BYTES = 2 << 20;
const MOST_FOLDERS = 2000;
const MOST_NAMED = 5;
/** The most ports, such as supplies, that a flash model has besides its pins. An SPI peripheral has more. */
const MOST_OTHER_PORTS = 2;

export function suggestionFrom(files: readonly string[]): string | undefined {
  const texts = files
    .filter(
      (file) => VERILOG.test(file) && (fs.statSync(file, { throwIfNoEntry: false })?.size ?? Infinity) < MOST_BYTES,
    )
    .map((file) => ({ file, code: tokenize(fs.readFileSync(file, 'latin1')).code }));
  const found = texts.flatMap(({ file, code }) =>
    definitionsIn(code)
      .map(readModule)
      .filter(looksLikeFlash)
      .map((module) => ({ file, module })),
  );
  const outermost = found.filter(({ module: { name } }) =>
    found.every(({ module }) => instancesIn(module.body, name).length === 0),
  );
  const used = outermost.filter(({ module }) => texts.some(({ code }) => instancesIn(code, module.name).length > 0));
  const named = new Map((used.length > 0 ? used : outermost).map(({ file, module }) => [module.name, file]));
  if (named.size === 0) return undefined;
  const each = [...named].map(([name, file]) => `--replace ${name} (${path.relative('.', file)})`);
  const [first] = named.keys();
  return (
    `${named.size > 1 ? 'these modules look' : `${first} looks`} like a flash. To put ours in its place, add ` +
    `${abridged(each, MOST_NAMED)}; to judge it as it is, add --watch ${named.size > 1 ? 'MODULE' : first}`
  );
}

function looksLikeFlash(module: Module): boolean {
  // A controller has the same pins as a flash, but drives the clock.
  const drivesClock = module.ports.some(
    ({ name, direction }) => direction === 'output' && meaningOf(name).role === 'clock',
  );
  if (drivesClock || module.name.startsWith('qspi_cosim_')) return false;
  try {
    const { pins } = mapPins(module, { mode: 'watch', module: module.name, pins: {} });
    const others = [...pins.values()].filter((pin) => pin === 'none').length;
    return others <= MOST_OTHER_PORTS || isFlashScope(module.name) || /qspi/i.test(module.name);
  } catch {
    return isFlashScope(module.name) && module.body.some(({ text }) => text === '$readmemh');
  }
}

/** The Verilog files of the project that holds this folder: its git checkout, or else the folder itself. */
export function verilogAround(folder: string): string[] {
  let root = path.resolve(folder);
  while (!fs.existsSync(path.join(root, '.git')) && root !== path.dirname(root)) root = path.dirname(root);
  const folders = [root === path.dirname(root) ? folder : root];
  const files: string[] = [];
  for (let index = 0; index < Math.min(folders.length, MOST_FOLDERS); index++) {
    for (const entry of attempt(() => fs.readdirSync(folders[index], { withFileTypes: true })) ?? []) {
      const file = path.join(folders[index], entry.name);
      if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) folders.push(file);
      else if (entry.isFile() && VERILOG.test(file)) files.push(file);
    }
  }
  return files;
}
