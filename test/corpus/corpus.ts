/** The traces of other tools, controllers and chips. They are not ours to ship, so QSPI_COSIM_CORPUS says where they are. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { cliReport, tempDir } from '../helpers/cli.js';

if (!process.env.QSPI_COSIM_CORPUS) throw new Error('set QSPI_COSIM_CORPUS to the folder of the trace corpus');

export const inCorpus = (name: string) => path.resolve(process.env.QSPI_COSIM_CORPUS!, name);
export const readCorpus = (name: string) => readFileSync(inCorpus(name), 'utf8');

export async function checkAsGd25q127c(name: string, ...flags: string[]) {
  const log = path.join(tempDir(), 'frames.jsonl');
  const result = await cliReport(['check', inCorpus(name), '--part', 'gd25q127c', '--transactions', log, ...flags]);
  const frames = readFileSync(log, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  const rules = [...new Set<string>(result.report.findings.map(({ rule }: { rule: string }) => rule))].sort();
  return { ...result, frames, rules };
}
