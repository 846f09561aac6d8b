/** The program that Verilator runs as its pipe filter. It is sent `read "FILE"`, and gives the length and the contents. */
import fs from 'node:fs';
import { createInterface } from 'node:readline';
import { choices, notes } from '../adapt/filter.js';
import { sourceOf } from '../adapt/tokens.js';
import { preprocessed, runningCall } from './preprocess.js';
import { substitute } from './substitute.js';

const call = runningCall();

function adapted(file: string): Buffer {
  const bytes = fs.readFileSync(file);
  if (!choices.some(({ module }) => bytes.includes(module))) return bytes;
  const raw = sourceOf(bytes.toString('latin1'), Buffer.from(file).toString('latin1'));
  return Buffer.from(
    substitute(raw, () => call && preprocessed(call, [file]), choices, notes),
    'latin1',
  );
}

for await (const request of createInterface({ input: process.stdin })) {
  const bytes = adapted(request.slice('read "'.length, -1));
  process.stdout.write(`Content-Length: ${bytes.length}\n`);
  process.stdout.write(bytes);
}
