/**
 * The build cache. An entry is a folder named after all that went into it. It appears by one rename and never
 * changes, so readers take no lock; a lock only keeps parallel runs from doing the same work twice. One that
 * is found damaged counts as missing, and is made again.
 */
import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cacheRoot } from '../../support/cache-root.js';
import { digest } from '../../support/digest.js';
import { causeOf, UserError } from '../../support/errors.js';
import { tryLock } from '../../support/lock.js';
import { isWhole, writeManifest } from './manifest.js';
import { isPlainPath, plainTempFolder } from './programs.js';

/** Each layout has a folder of its own, so releases can share a cache. */
const LAYOUT = 'v1';
const POLL_MS = 50;
const DAY_MS = 86_400_000;
const KEEP_DAYS = 30;
/** Past this many in one section, entries last a day. */
const KEEP_COUNT = 200;

export type Section = 'builds' | 'inputs' | 'objects' | 'files';

export function cacheFolder(): string {
  const named = process.env.QSPI_COSIM_CACHE;
  try {
    return writable(path.join(cacheRoot(), LAYOUT));
  } catch (error) {
    if (!named) return privateFallback();
    throw new UserError(`cannot use ${named} as the build cache: ${causeOf(error)}; change QSPI_COSIM_CACHE`);
  }
}

function writable(folder: string, mode?: number): string {
  fs.mkdirSync(folder, { recursive: true, mode });
  fs.accessSync(folder, fs.constants.W_OK);
  return folder;
}

/** For an account with no home to write in. We run what is in the cache, so it must be ours alone. */
function privateFallback(): string {
  const uid = process.getuid?.();
  const folder = path.join(plainTempFolder(), `qspi-cosim-cache-${uid}`);
  try {
    const stat = fs.lstatSync(writable(folder, 0o700));
    if (stat.uid !== uid || (stat.mode & 0o022) !== 0) throw new Error('others can write to it');
    return writable(path.join(folder, LAYOUT));
  } catch (error) {
    throw new UserError(`cannot use ${folder} as the build cache: ${causeOf(error)}; set QSPI_COSIM_CACHE to a folder`);
  }
}

export const entryPath = (section: Section, key: string): string => path.join(cacheFolder(), section, key);

/** For an entry whose path goes into a makefile. */
export function plainEntryPath(section: Section, key: string): string {
  const entry = entryPath(section, key);
  return isPlainPath(entry) ? entry : path.join(privateFallback(), section, key);
}

/**
 * Whether the entry exists and is undamaged. Marks it as in use. Entries of `inputs` are plain lists, which are
 * harmless if damaged.
 */
export function useEntry(entry: string): boolean {
  try {
    fs.utimesSync(entry, new Date(), new Date());
  } catch {
    // It is missing, or another user's.
  }
  return fs.existsSync(entry) && (path.basename(path.dirname(entry)) === 'inputs' || isWhole(entry));
}

/** Makes an entry of what `fill` writes into a folder. If another process was quicker, its entry stands. */
export async function publish(entry: string, fill: (folder: string) => Promise<void> | void): Promise<void> {
  const draft = `${entry}.${randomUUID()}`;
  try {
    fs.mkdirSync(draft, { recursive: true });
    await fill(draft);
    writeManifest(draft);
    if (fs.existsSync(entry) && !isWhole(entry)) remove(entry);
    fs.renameSync(draft, entry);
  } catch (error) {
    if (!isWhole(entry)) throw asCacheError(error, entry);
  } finally {
    fs.rmSync(draft, { recursive: true, force: true });
  }
  prune(path.dirname(entry));
}

function asCacheError(error: unknown, entry: string): unknown {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  const where = path.dirname(entry);
  return new UserError(`cannot write to the build cache ${where}: ${causeOf(error)}; QSPI_COSIM_CACHE names another`);
}

/** The entry's folder, made by `fill` unless it exists. */
export async function cached(
  entry: string,
  signal: AbortSignal | undefined,
  fill: (folder: string) => Promise<void> | void,
): Promise<string> {
  if (!useEntry(entry)) await inTurn(entry, signal, async () => useEntry(entry) || (await publish(entry, fill)));
  return entry;
}

/** A lasting folder, on a plain path, that holds these files. */
export function cachedFiles(files: Readonly<Record<string, string | Buffer>>, mode = 0o644): Promise<string> {
  const key = digest(mode, ...Object.entries(files).flat());
  return cached(plainEntryPath('files', key), undefined, (folder) => {
    for (const [name, text] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      fs.writeFileSync(path.join(folder, name), text, { mode });
    }
  });
}

/** Runs `work` when no living process is at work on the same entry. */
export async function inTurn<T>(entry: string, signal: AbortSignal | undefined, work: () => Promise<T>): Promise<T> {
  const lock = `${entry}.lock`;
  let release: (() => void) | undefined;
  while (!(release = takeLock(lock))) {
    await sleep(POLL_MS);
    signal?.throwIfAborted();
  }
  try {
    return await work();
  } finally {
    release();
  }
}

function takeLock(lock: string): (() => void) | undefined {
  try {
    return tryLock(lock);
  } catch (error) {
    throw asCacheError(error, lock);
  }
}

/** An entry is renamed first, so that no reader sees it half deleted. */
function remove(entry: string): void {
  const doomed = path.join(path.dirname(entry), randomUUID());
  fs.renameSync(entry, doomed);
  fs.rmSync(doomed, { recursive: true, force: true });
}

/** Removes what has not been used for long. */
export function prune(section: string): void {
  const ages = fs.readdirSync(section).flatMap((name) => {
    const stat = fs.statSync(path.join(section, name), { throwIfNoEntry: false });
    return stat ? [{ entry: path.join(section, name), days: (Date.now() - stat.mtimeMs) / DAY_MS }] : [];
  });
  ages.sort((a, b) => a.days - b.days);
  for (const { entry } of ages.filter(({ days }, rank) => days > (rank < KEEP_COUNT ? KEEP_DAYS : 1))) {
    try {
      remove(entry);
    } catch {
      // Another run is removing it, or it is not ours to remove.
    }
  }
}
