/** The traces of other tools, controllers and chips. They are not ours to ship, so QSPI_COSIM_CORPUS says where they are. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { cliReport, tempDir } from '../helpers/cli.js';
import { expectViewsToAgree } from './views.js';

if (!process.env.QSPI_COSIM_CORPUS) throw new Error('set QSPI_COSIM_CORPUS to the folder of the trace corpus');

export const inCorpus = (name: string) => path.resolve(process.env.QSPI_COSIM_CORPUS!, name);
export const readCorpus = (name: string) => readFileSync(inCorpus(name), 'utf8');

/** Also expects every view of the run to show the same bytes. */
export async function checkAsGd25q127c(name: string, ...flags: string[]) {
  const dir = tempDir();
  const [log, vcd, html] = ['frames.jsonl', 'out.vcd', 'out.html'].map((file) => path.join(dir, file));
  const views = ['--transactions', log, '--annotate', vcd, '--html', html];
  const result = await cliReport(['check', inCorpus(name), '--part', 'gd25q127c', ...views, ...flags]);
  const frames = readFileSync(log, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
  expectViewsToAgree(frames, readFileSync(vcd, 'utf8'), readFileSync(html, 'utf8'));
  const rules = [...new Set<string>(result.report.findings.map(({ rule }: { rule: string }) => rule))].sort();
  return { ...result, frames, rules };
}
