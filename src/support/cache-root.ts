import { homedir } from 'node:os';
import path from 'node:path';

/** The folder for all that is kept between runs. It may not exist, or may not be writable. */
export function cacheRoot(): string {
  const { QSPI_COSIM_CACHE: named, XDG_CACHE_HOME: shared } = process.env;
  return path.resolve(named || path.join(shared || path.join(homedir(), '.cache'), 'qspi-cosim'));
}
