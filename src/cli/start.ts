#!/usr/bin/env node
/**
 * Starts a bundle, that of main.ts or of the reader thread, with V8's code cache, which each run leaves for the next.
 * The cache only saves time, so nothing that goes wrong with it is an error.
 */
import fs from 'node:fs';
import path from 'node:path';
import { Script } from 'node:vm';
import { attempt } from '../support/attempt.js';
import { cacheRoot } from '../support/cache-root.js';

/** Set by scripts/bundle.js. Without the digest, V8 would take the cache of any source that has the same length. */
declare const BUNDLE: { readonly file: string; readonly digest: string; readonly thread?: string };

const MOST_FILES = 64;
/** Modules of Node that are plain objects. Most runs use few of them, and loading all would take a tenth longer. */
const DEFERRED =
  /^node:(child_process|crypto|fs|module|os|path|readline|timers\/promises|tty|util|v8|worker_threads|zlib)$/;

function cacheFile(): string | undefined {
  const [command, ...args] = BUNDLE.thread ? [BUNDLE.thread] : process.argv.slice(2);
  // Help runs little of a command's code, so it would leave a nearly empty cache.
  if (!/^[a-z]+$/.test(command ?? '') || args.includes('--help') || args.includes('-h')) return undefined;
  return path.join(cacheRoot(), 'code', [command, BUNDLE.digest, process.version, process.arch].join('-'));
}

/** Each cache file is given this modification time, so any later write to it shows. */
const SEALED_AT = new Date('2020-01-01T00:00:00Z');

/** V8 trusts these bytes and crashes on damaged ones, so the file must be unmodified and belong to the user. */
function read(file: string): Buffer | undefined {
  const { uid, mtimeMs } = fs.statSync(file);
  return uid === process.getuid?.() && mtimeMs === SEALED_AT.getTime() ? fs.readFileSync(file) : undefined;
}

function write(file: string, script: Script): void {
  const folder = path.dirname(file);
  const draft = `${file}.${process.pid}.${Math.random()}`;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(draft, script.createCachedData(), { mode: 0o600, flush: true });
  fs.utimesSync(draft, SEALED_AT, SEALED_AT);
  fs.renameSync(draft, file);
  const files = fs.readdirSync(folder).map((name) => path.join(folder, name));
  const newestFirst = files.sort((a, b) => fs.statSync(b).ctimeMs - fs.statSync(a).ctimeMs);
  for (const old of newestFirst.slice(MOST_FILES)) fs.rmSync(old);
}

/** The names stand on the prototype, since the bundle copies a module's own properties at once. */
function deferringRequire(name: string): unknown {
  let loaded: Record<PropertyKey, unknown> | undefined;
  const load = (): Record<PropertyKey, unknown> => (loaded ??= module.require(name));
  return DEFERRED.test(name) ? Object.create(new Proxy({}, { get: (_, key) => load()[key] })) : load();
}

const filename = path.join(__dirname, BUNDLE.file);
const file = attempt(cacheFile);
const cachedData = file === undefined ? undefined : attempt(() => read(file));
const script = new Script(fs.readFileSync(filename, 'latin1'), { filename, cachedData });
if (file !== undefined && script.cachedDataRejected !== false) {
  // Exit code 2 may have come before most of the command ran.
  process.on('exit', (code) => code < 2 && attempt(() => write(file, script)));
}
script.runInThisContext()(deferringRequire, filename);
