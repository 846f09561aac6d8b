/** Attaches a flash to the session when a flash module announces itself. */
import type { Session } from '../../harness/session.js';
import { hostBits, IO, levelBits, RESET_N, SEEN_SHIFT, SEEN_UNKNOWN_SHIFT } from '../../model/pins.js';
import { labelled, UserError } from '../../support/errors.js';
import { readAdapted } from './adapted.js';
import { BackDoor } from './back-door.js';
import { LiveFlash } from './live-flash.js';
import { HEADER_BYTES, malformed, newReply, SHOWS } from './wire.js';

export interface Attached {
  readonly flash: LiveFlash;
  readonly backDoor: BackDoor;
  /** The flag that made it, if one did. */
  readonly flag?: string;
  readonly replies: readonly Buffer[];
}

export function attach(body: Buffer, session: Session, lockstep: boolean): Attached {
  const [scope, ...texts] = body.toString('utf8', 4).split('\0');
  if (!scope || texts.length === 0 || texts.length > 4) throw malformed('a flash needs a name and a part');
  const [part, image, folder = '', described] = texts.map((text) => text.trim() || undefined);
  const adapted = described === undefined ? undefined : readAdapted(described, scope);
  const { instance = scope, tied = 0, flag, notices = [] } = adapted ?? {};
  const shows = body.readUInt32LE(0);
  const live = !(shows & SHOWS.watches);
  const visibility = {
    live,
    fourState: Boolean(shows & SHOWS.fourState),
    hostDrive: Boolean(shows & SHOWS.hostDrive),
    lanes: live ? IO : IO & ~tied,
    reset: live || !(tied & RESET_N),
    adapted: adapted !== undefined,
    resolutionPs: 0,
  };
  const notice = (text: string): void => session.notice(text);
  notices.forEach(notice);
  const harness = session.attach(instance, visibility, part, undefined, adapted?.part);
  if (!live && harness.options.fault?.length) {
    throw new UserError(`--fault cannot reach ${instance}, which under ${flag} answers by itself; use --replace`);
  }
  if (harness.options.bus && !(shows & SHOWS.samplesBus)) {
    throw new UserError(
      `--bus cannot see the design around ${instance}. For a verilated design, clean the build and make it again under this ` +
        'command, or add -DQSPI_COSIM_BUS --public-flat-rw to it. With the C API or another simulator, dump the port and ' +
        'give --bus to `qspi-cosim check`',
    );
  }
  const backDoor = new BackDoor(harness, folder, notice, adapted);
  if (image !== undefined) labelled(`IMAGE of ${instance}`, () => backDoor.loadUnlessOverridden(image));
  const flash = new LiveFlash(instance, harness, lockstep, session);
  return {
    flash,
    backDoor,
    flag,
    replies: [...(adapted ? [ties(tied, live)] : []), ...(live ? [flash.planner.plan()] : [])],
  };
}

/** The bits of the pin word that the shim clears, and then those that it sets. */
function ties(tied: number, live: boolean): Buffer {
  const lanes = tied & IO;
  const reply = newReply(8);
  reply.writeUInt32LE(levelBits(tied) | hostBits(lanes) | (lanes << SEEN_UNKNOWN_SHIFT), HEADER_BYTES);
  reply.writeUInt32LE(tied | (live ? 0 : lanes << SEEN_SHIFT), HEADER_BYTES + 4);
  return reply;
}
