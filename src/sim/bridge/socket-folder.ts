/** The private folder that holds a bridge's socket. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { causeOf, UserError } from '../../support/errors.js';

const PREFIX = 'qspi-cosim-';
const SOCKET_NAME = 'socket';

/** sun_path holds 104 bytes on macOS and 108 on Linux, with the NUL. A longer path is silently truncated. */
const MAX_SOCKET_PATH_BYTES = 103;

const open = new Set<string>();
const removeAll = (): void => open.forEach(removeSocketFolder);

export const socketIn = (folder: string): string => path.join(folder, SOCKET_NAME);

/** In the temporary folder; where that is too deep for a socket or cannot be written, in the first that can. */
export function makeSocketFolder(): string {
  const refusals: string[] = [];
  for (const parent of new Set([path.resolve(tmpdir()), '/tmp', '/var/tmp'])) {
    try {
      const stem = path.join(parent, PREFIX);
      if (Buffer.byteLength(socketIn(`${stem}XXXXXX`)) > MAX_SOCKET_PATH_BYTES)
        throw new Error('too long for a socket');
      const folder = mkdtempSync(stem);
      if (open.size === 0) process.on('exit', removeAll);
      open.add(folder);
      return folder;
    } catch (error) {
      refusals.push(`${parent}: ${causeOf(error)}`);
    }
  }
  throw new UserError(
    `cannot make a folder for the socket (${refusals.join('; ')}); set TMPDIR to a short, writable one`,
  );
}

export function removeSocketFolder(folder: string): void {
  // The socket goes first: that tells a shim that Node is leaving on purpose.
  rmSync(socketIn(folder), { force: true });
  rmSync(folder, { recursive: true, force: true, maxRetries: 3, retryDelay: 10 });
  open.delete(folder);
  if (open.size === 0) process.off('exit', removeAll);
}
