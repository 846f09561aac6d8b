/** Joins the shards of a sweep, or the reports of separate runs. */
import { validateReport } from '../harness/results/report-schema.js';
import type { RunResult } from '../harness/results/result.js';
import { digest } from '../support/digest.js';
import { UserError } from '../support/errors.js';
import { readJson } from '../support/text-file.js';
import type { SweepResult } from './result.js';
import { summarize } from './summary.js';

const WAY_OUT = 'merge takes files that --json wrote';

interface Read<Report> {
  readonly file: string;
  readonly report: Report;
}

export function mergeReports(files: readonly string[], minCoverage?: number): SweepResult {
  const twice = files.find((file, index) => files.indexOf(file) !== index);
  if (twice !== undefined) throw new UserError(`${twice} is named twice`);
  const all = files.map((file) => ({ file, report: readReport(file) }));
  const sweeps = all.filter((each): each is Read<SweepResult> => 'runs' in each.report);
  const singles = all.filter((each): each is Read<RunResult> => !('runs' in each.report));
  if (singles.length === 0) return mergeShards(sweeps, minCoverage);
  if (sweeps.length > 0) {
    throw new UserError(
      `${sweeps[0].file} is from a sweep and ${singles[0].file} from one run; merge one kind at a time`,
    );
  }
  const runs = singles.map(({ file, report }, index) => ({
    ...report,
    index: index + 1,
    options: { report: file },
    at: [file],
  }));
  const axes = [{ name: 'report', values: files }];
  return summarize({ id: digest(files), name: 'merged runs', axes, total: runs.length, minCoverage }, runs);
}

function readReport(file: string): RunResult | SweepResult {
  const report = readJson(file);
  validateReport(report, file, WAY_OUT);
  return report as RunResult | SweepResult;
}

function mergeShards(shards: readonly Read<SweepResult>[], minCoverage?: number): SweepResult {
  const [first] = shards;
  const { id, total, shard: { count = 1 } = {} } = first.report;
  const fileOf = new Map<number, string>();
  for (const { file, report } of shards) {
    const { index = 1, count: own = 1 } = report.shard ?? {};
    if (report.id !== id || own !== count) {
      throw new UserError(`${first.file} and ${file} are from different sweeps; give every shard the same arguments`);
    }
    if (fileOf.has(index)) throw new UserError(`${fileOf.get(index)} and ${file} are both shard ${index}/${count}`);
    fileOf.set(index, file);
  }
  const runs = shards.flatMap(({ report }) => report.runs).sort((a, b) => a.index - b.index);
  const missing = Array.from({ length: count }, (_, index) => index + 1).filter((index) => !fileOf.has(index));
  const absent = total - new Set(runs.map(({ index }) => index)).size;
  const incomplete =
    missing.length > 0
      ? `no report for shard ${missing.map((index) => `${index}/${count}`).join(', ')}`
      : absent > 0
        ? `${absent} of ${total} runs are missing; run the interrupted shards again with --resume`
        : undefined;
  const gates = shards.flatMap(({ report }) => report.minCoverage ?? []);
  const gate = minCoverage ?? (gates.length > 0 ? Math.max(...gates) : undefined);
  return summarize({ ...first.report, minCoverage: gate, inputs: commonInputs(shards) }, runs, { incomplete });
}

/** A shard that ran before an edit must not count as a result for the design after it. */
function commonInputs(shards: readonly Read<SweepResult>[]): SweepResult['inputs'] {
  const seen = new Map<string, { file: string; contents: string }>();
  for (const { file, report } of shards) {
    for (const [input, contents] of Object.entries(report.inputs ?? {})) {
      const other = seen.get(input) ?? { file, contents };
      if (other.contents !== contents) {
        throw new UserError(
          `${other.file} and ${file} were made from different versions of ${input}; run every shard on the same files`,
        );
      }
      seen.set(input, other);
    }
  }
  return Object.fromEntries([...seen].map(([input, { contents }]) => [input, contents]));
}
