import fs from 'node:fs';

const FILE_OPTIONS = ['image', 'part', 'loadState', 'baseline', 'cocotb'];

/** The size and time of each file that these written options name, so that `--resume` sees a change in one. */
export function inputFiles(optionSets: readonly Readonly<Record<string, unknown>>[]): unknown[] {
  const names = optionSets.flatMap((written) => FILE_OPTIONS.flatMap((key) => written[key] ?? [])).map(String);
  // An image may carry an address and a format, and a Python module goes without its ending.
  const candidates = names.flatMap((name) => [name, name.replace(/(@\w+)?(:\w+)?$/, ''), `${name}.py`]);
  return candidates.filter(fs.existsSync).map((file) => {
    const { size, mtimeMs } = fs.statSync(file);
    return [file, size, mtimeMs];
  });
}
