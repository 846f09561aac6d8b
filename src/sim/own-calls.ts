/** The calls that a command of the user's own made of the compilers, as the wrappers noted them. */
import fs from 'node:fs';
import path from 'node:path';
import { UserError } from '../support/errors.js';
import { noArguments, readWords, type Arguments } from './design/file-list.js';
import type { Simulator } from './simulator.js';
import { BuildFolder } from './tools/build-folder.js';

export interface CompilerCall {
  readonly simulator: Simulator;
  readonly folder: string;
  /** Its sources and its folders of headers are absolute. */
  readonly args: Arguments;
}

export function callsIn(file: string, simulators: readonly Simulator[]): CompilerCall[] {
  const calls = fs.existsSync(file) ? fs.readFileSync(file, 'utf8').split('\n\n') : [];
  return calls.flatMap((call) => {
    const [name, folder, ...words] = call.split('\n');
    const simulator = simulators.find(({ compiler }) => compiler === name);
    if (!simulator) return [];
    const args = noArguments();
    try {
      readWords(words, args, { lists: [], folder, locate: (each) => path.resolve(folder, each) });
    } catch (error) {
      // The build may have removed a list of files by now.
      if (!(error instanceof UserError)) throw error;
    }
    return [{ simulator, folder, args }];
  });
}

/** Holds the file in which each run of a sweep lists its products, to be outdated when the whole sweep ends. */
const LIST_VARIABLE = 'QSPI_COSIM_PRODUCTS';
const LONG_AGO = new Date('1980-01-02');

/**
 * A build under `--replace` or `--watch` holds our flash, but make would think it up to date. So the files that were
 * built since `sinceMs` get an old date: they still run under `exec`, and a plain `make` rebuilds them.
 */
export function outdateProducts(calls: readonly CompilerCall[], sinceMs: number): void {
  const products = calls
    .flatMap(({ simulator, folder, args }) => simulator.products?.(args, folder) ?? [])
    .filter((file) => statOf(file)?.isFile() && (statOf(file)?.mtimeMs ?? 0) >= sinceMs);
  const list = process.env[LIST_VARIABLE];
  if (list && fs.existsSync(list)) fs.appendFileSync(list, products.map((file) => `${file}\n`).join(''));
  else products.forEach(outdate);
}

/** Keeps the builds up to date while `work` runs many commands. */
export function withProductsKept<T>(work: () => Promise<T>): Promise<T> {
  return BuildFolder.open({}, (scratch) => {
    const list = (process.env[LIST_VARIABLE] = scratch.write('products', ''));
    return work().finally(() => fs.readFileSync(list, 'utf8').split('\n').forEach(outdate));
  });
}

const statOf = (file: string): fs.Stats | undefined => fs.statSync(file, { throwIfNoEntry: false });

function outdate(file: string): void {
  if (statOf(file)) fs.utimesSync(file, LONG_AGO, LONG_AGO);
}
