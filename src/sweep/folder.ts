/** A sweep's --out-dir: one sweep works there at a time, and it empties only the folders that a sweep made. */
import fs from 'node:fs';
import path from 'node:path';
import { writeFileAtomic } from '../support/atomic-file.js';
import { causeOf, UserError } from '../support/errors.js';
import { headOf, type Labelled, liesIn } from '../support/guard.js';
import { holderExists, isAlive, tryLock } from '../support/lock.js';
import type { Shard } from './result.js';

/** Marks a run's folder as ours. */
export const STAMP_FILE = 'stamp';
const UNFINISHED = '{"madeFrom":""}';
const RUN_FOLDER = /^run-(\d+)$/;
const LOCK = '.sweep-lock';

/** A sweep that is suspended, as by Ctrl-Z, does not refresh its lock but still owns the folder. */
const isHeld = (lock: string): boolean => holderExists(lock) ?? isAlive(lock);

/**
 * Runs `work` with the folder to itself. Only the other shards of the same sweep may be there too, as their runs have
 * other numbers. None of `inputs` may lie in a run's folder.
 */
export async function holdFolder<T>(
  outDir: string,
  { id, shard, inputs }: { id: string; shard?: Shard; inputs: readonly Labelled[] },
  work: () => Promise<T>,
): Promise<T> {
  const family = shard ? `${LOCK}-${id}-${shard.count}-` : undefined;
  const own = path.join(outDir, shard ? `${family}${shard.index}` : LOCK);
  const refuse = (lock: string): never => {
    throw new UserError(
      `another sweep is at work in ${outDir}; give each its own --out-dir. If none is running, remove ${lock}`,
    );
  };
  const release = attempt(`use ${outDir}`, () => tryLock(own, isHeld) ?? tryLock(own, isHeld)) ?? refuse(own);
  try {
    for (const name of fs.readdirSync(outDir)) {
      const entry = path.join(outDir, name);
      if (name.startsWith(LOCK) && entry !== own && !(family && name.startsWith(family))) {
        if (isHeld(entry)) refuse(entry);
        fs.rmSync(entry, { force: true });
      }
      const input = isOurs(entry) ? inputs.find(([, file]) => fs.existsSync(file) && liesIn(file, entry)) : undefined;
      if (input)
        throw new UserError(`the sweep would empty ${entry}, which holds ${input[0]}; copy ${input[1]} elsewhere`);
    }
    return await work();
  } finally {
    release();
  }
}

export const runFolder = (outDir: string, index: number): string =>
  path.join(outDir, `run-${String(index).padStart(3, '0')}`);

/** Removes the runs of an earlier, larger sweep, which would be mistaken for this one's. */
export function removeRunsBeyond(outDir: string, total: number): void {
  if (!fs.existsSync(outDir) || !fs.statSync(outDir).isDirectory()) return;
  for (const name of fs.readdirSync(outDir)) {
    if (Number(RUN_FOLDER.exec(name)?.[1]) > total) removeIfOurs(path.join(outDir, name));
  }
}

/** Empties a run's folder, so that an old report cannot stand in for a job that dies. */
export function renew(folder: string): void {
  removeIfOurs(folder);
  if (fs.existsSync(folder) && attempt(`use ${folder}`, () => fs.readdirSync(folder)).length > 0) {
    throw new UserError(`${folder} holds files that no sweep wrote; move them, or choose another --out-dir`);
  }
  writeFileAtomic(path.join(folder, STAMP_FILE), UNFINISHED);
}

export function removeIfOurs(folder: string): void {
  if (isOurs(folder)) attempt(`empty ${folder}`, () => fs.rmSync(folder, { recursive: true, force: true }));
}

/** Makefiles leave files called "stamp" too. Earlier releases left an empty one in an unfinished run, beside its log. */
function isOurs(folder: string): boolean {
  const has = (name: string): boolean => fs.existsSync(path.join(folder, name));
  const stamp = headOf(path.join(folder, STAMP_FILE));
  return (
    stamp.startsWith('{"madeFrom":') || (has(STAMP_FILE) && stamp === '' && (has('output.log') || has('launcher.log')))
  );
}

function attempt<T>(what: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new UserError(`cannot ${what}: ${causeOf(error)}; choose another --out-dir`);
  }
}
