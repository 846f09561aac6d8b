/** The program that Verilator runs as its pipe filter. */
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { adapted, CAPTURE } from '../adapt/filter.js';
import { noArguments, readWords } from '../design/file-list.js';

/** Verilator writes `read "FILE"` for each file, and takes the length and the contents in reply. */
async function beforePreprocessor(): Promise<void> {
  for await (const request of createInterface({ input: process.stdin })) {
    const file = request.slice('read "'.length, -1);
    const text = fs.readFileSync(file, 'latin1');
    const bytes = adapted({ file, text, preprocessed: () => preprocessedByParent(file) || text });
    process.stdout.write(`Content-Length: ${bytes.length}\n`);
    process.stdout.write(bytes);
  }
}

/** Asks the Verilator that started us what its macros make of the design. Gives nothing where that cannot be done. */
function preprocessedByParent(file: string): string {
  try {
    const found = noArguments();
    const verilator = verilatorAbove(process.ppid);
    readWords(fs.readFileSync(`${verilator}/cmdline`, 'utf8').split('\0').slice(1, -1), found);
    const { defines, includes, libraries, sources, libraryFiles, flags } = found;
    const args = [
      ...['-E', '-Wno-fatal', '--error-limit', '9999', ...flags.filter((flag) => flag.endsWith('-relative-includes'))],
      ...defines.map((define) => `-D${define}`),
      ...[...includes, ...libraries].map((folder) => `-I${folder}`),
      ...[...sources, ...libraryFiles].filter((name) => !/\.(c|cc|cpp|cxx|[ao]|so|vlt)$/.test(name)),
      file,
    ];
    return spawnSync(`${verilator}/exe`, args, CAPTURE).stdout;
  } catch {
    return '';
  }
}

/** Its folder in /proc. A shell may stand between. */
function verilatorAbove(pid: number | string): string {
  if (/verilator[^/]*$/.test(fs.readlinkSync(`/proc/${pid}/exe`))) return `/proc/${pid}`;
  return verilatorAbove(/^PPid:\s*(\d+)/m.exec(fs.readFileSync(`/proc/${pid}/status`, 'latin1'))?.[1] ?? '');
}

await beforePreprocessor();
