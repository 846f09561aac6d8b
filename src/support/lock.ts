/** Lock files that work on a shared file system, and lapse when their holder dies. */
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

const HEARTBEAT_MS = 1000;
const ABANDONED_MS = 20_000;

/** Returns the function that releases the lock, or nothing if it is held. A stale lock is removed, for the next try. */
export function tryLock(file: string, isHeld = isAlive): (() => void) | undefined {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  try {
    fs.writeFileSync(file, `${process.pid} ${os.hostname()}`, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    if (fs.existsSync(file) && !isHeld(file)) fs.rmSync(file, { force: true });
    return undefined;
  }
  const heartbeat = setInterval(() => fs.utimes(file, new Date(), new Date(), () => undefined), HEARTBEAT_MS);
  return () => {
    clearInterval(heartbeat);
    fs.rmSync(file, { force: true });
  };
}

/** Whether the holder's process exists. Undefined if it is on another host, or has not yet written who it is. */
export function holderExists(file: string): boolean | undefined {
  try {
    const [pid, host] = fs.readFileSync(file, 'utf8').split(' ');
    // In a container, a dead holder may have had the number that this process has now.
    return host === os.hostname() && Number(pid) !== process.pid ? process.kill(Number(pid), 0) : undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH' ? false : undefined;
  }
}

/** Whether the holder has touched the lock of late, and is not known to be gone. */
export function isAlive(file: string): boolean {
  const touchedMs = fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  return Date.now() - touchedMs <= ABANDONED_MS && holderExists(file) !== false;
}
