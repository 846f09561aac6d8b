/** Joins the shards of a sweep, or the reports of separate runs. */
import { Ajv } from 'ajv';
import type { RunResult } from '../harness/result.js';
import { digest } from '../support/digest.js';
import { UserError } from '../support/errors.js';
import { packageFile } from '../support/package.js';
import { readJson } from '../support/text-file.js';
import type { SweepResult } from './result.js';
import { summarize } from './summary.js';

const RUN_SCHEMA = 'report.schema.json';
const SWEEP_SCHEMA = 'sweep.schema.json';
const WAY_OUT = 'merge takes files that --json wrote';

interface Read<Report> {
  readonly file: string;
  readonly report: Report;
}

export function mergeReports(files: readonly string[], minCoverage?: number): SweepResult {
  const twice = files.find((file, index) => files.indexOf(file) !== index);
  if (twice !== undefined) throw new UserError(`${twice} is named twice`);
  const schemas = [RUN_SCHEMA, SWEEP_SCHEMA].map((name) => [name, readJson(packageFile('schemas', name))]);
  const ajv = new Ajv({ schemas: Object.fromEntries(schemas) as Record<string, object> });
  const all = files.map((file) => ({ file, report: readReport(file, ajv) }));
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

function readReport(file: string, ajv: Ajv): RunResult | SweepResult {
  const report = Object(readJson(file)) as { version?: unknown };
  if (typeof report.version === 'number' && report.version !== 1) {
    throw new UserError(`${file} has version ${report.version}, and this qspi-cosim reads 1; upgrade it`);
  }
  if (ajv.validate('runs' in report ? SWEEP_SCHEMA : RUN_SCHEMA, report)) return report as RunResult | SweepResult;
  const [{ instancePath, message }] = ajv.errors ?? [];
  throw new UserError(`${file}: ${instancePath || 'the file'} ${message}; ${WAY_OUT}`);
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
  return summarize({ ...first.report, minCoverage: minCoverage ?? first.report.minCoverage }, runs, { incomplete });
}
