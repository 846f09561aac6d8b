#!/usr/bin/env node
/**
 * Starts the bundle of main.ts with V8's code cache, which each command leaves for its next run. The cache only
 * saves time, so nothing that goes wrong with it is an error.
 */
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { cacheRoot } from '../support/cache-root.js';

/** Set by scripts/bundle.js. V8 itself would take the cache of any source that has the same length. */
declare const BUNDLE_DIGEST: string;

const MOST_FILES = 64;

function cacheFile(): string | undefined {
  const [command, ...args] = process.argv.slice(2);
  // Help runs little of a command, and would leave a cache that holds as little.
  if (!/^[a-z]+$/.test(command ?? '') || args.includes('--help') || args.includes('-h')) return undefined;
  return path.join(cacheRoot(), 'code', [command, BUNDLE_DIGEST, process.version, process.arch].join('-'));
}

/** V8 trusts these bytes, so they must be whole, and the user's own. */
function read(file: string): Buffer | undefined {
  if (fs.statSync(file).uid !== process.getuid?.()) return undefined;
  return fs.readFileSync(file);
}

function write(file: string, script: Script): void {
  const folder = path.dirname(file);
  const draft = `${file}.${process.pid}.${Math.random()}`;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(draft, script.createCachedData(), { mode: 0o600, flush: true });
  fs.renameSync(draft, file);
  const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const newestFirst = files.sort((a, b) => fs.statSync(b).mtimeMs - fs.statSync(a).mtimeMs);
  for (const old of newestFirst.slice(MOST_FILES)) fs.rmSync(old);
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const filename = path.join(__dirname, 'command.js');
const file = attempt(cacheFile);
const cachedData = file === undefined ? undefined : attempt(() => read(file));
const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
if (file !== undefined && script.cachedDataRejected !== false) {
  // Exit code 2 may have come before most of the command ran.
  process.on('exit', (code) => code < 2 && attempt(() => write(file, script)));
}
script.runInThisContext()(require, filename);
