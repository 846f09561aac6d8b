/** The channel on which a test in the simulator's process, such as cocotb's, reaches the flash handles in JSON. */
import { explain } from '../../harness/explain.js';
import { serveRequest, type HandleRequest } from '../../harness/handle-requests.js';
import { FlashHandle } from '../../harness/handle.js';
import { FLASH_OPTIONS } from '../../harness/inputs/options.js';
import { checkPossible, resolveSettings } from '../../harness/inputs/settings.js';
import type { Session } from '../../harness/session.js';
import { UserError } from '../../support/errors.js';
import { rejectUnknownKeys, type Written } from '../../support/option.js';
import type { LiveFlash } from './live-flash.js';

interface Request extends HandleRequest {
  /** Asks for the names of this process's flashes. */
  readonly flashes?: unknown;
  /** An instance's name, or the end of it. Absent or null: the only flash. */
  readonly flash?: unknown;
  /** Gives `options` to the flash of this name, which is about to be attached. */
  readonly configure?: unknown;
  readonly options?: Written;
}

/** A request that cannot be met is the test's to deal with, so it gets `{ error }` and the run goes on. */
export function answerRequest(payload: Buffer, flashes: readonly LiveFlash[], session: Session): Buffer {
  try {
    const request = parse(payload.toString());
    if (typeof request.configure === 'string') return configure(session, request.configure, request.options ?? {});
    const value = request.flashes
      ? flashes.map(({ instance }) => instance)
      : serveRequest(new FlashHandle(choose(flashes, request.flash).harness), request);
    return Buffer.from(JSON.stringify({ value }));
  } catch (error) {
    return Buffer.from(JSON.stringify({ error: explain(error) }));
  }
}

function configure(session: Session, name: string, options: Written): Buffer {
  rejectUnknownKeys(options, [...Object.keys(FLASH_OPTIONS), 'waive'], 'Flash.attach');
  const settings = resolveSettings(options);
  checkPossible(settings);
  session.configure(name, settings);
  return Buffer.from('{}');
}

function parse(text: string): Request {
  try {
    const request: unknown = JSON.parse(text);
    if (typeof request === 'object' && request !== null) return request;
  } catch {
    // The check below reports this, as it does any request that is not an object.
  }
  throw new UserError('a request must be a JSON object');
}

function choose(flashes: readonly LiveFlash[], name: unknown): LiveFlash {
  if (flashes.length === 0) throw new UserError('this design holds no qspi_cosim_flash or qspi_cosim_flash_split');
  const names = flashes.map(({ instance }) => instance).join(', ');
  if (typeof name !== 'string') {
    if (flashes.length === 1) return flashes[0];
    throw new UserError(`this design holds several flashes, so name one: ${names}`);
  }
  const exact = flashes.findLast(({ instance }) => instance === name);
  const matches = exact ? [exact] : flashes.filter(({ instance }) => instance.endsWith(`.${name}`));
  if (matches.length === 1) return matches[0];
  throw new UserError(
    `${matches.length === 0 ? 'no' : 'more than one'} flash is called "${name}"; there are: ${names}`,
  );
}
