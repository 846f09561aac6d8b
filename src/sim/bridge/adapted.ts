/** What `--replace` and `--watch` say about a flash, in the parameter that src/sim/adapt/adapter.ts writes. */
import { IO, RESET_N } from '../../model/pins.js';
import { abridged, listed } from '../../support/lists.js';
import { malformed } from './wire.js';

export interface Adapted {
  /** Such as `--replace spiflash`. */
  readonly flag: string;
  /** The bench's own instance. */
  readonly instance: string;
  /** Mask of the side pins that the model lacks, or that this instance leaves open. */
  readonly tied: number;
  /** Mask of the lanes that lead somewhere. */
  readonly lanes: number;
  readonly notices: readonly string[];
}

const SIDE_PINS: Readonly<Record<string, number>> = { io2: 1 << 2, io3: 1 << 3, reset: RESET_N };
const MOST_UNUSED = 6;

/** `scope` is our module's, inside the bench's instance. */
export function readAdapted(text: string, scope: string): Adapted {
  const [mode, module, laneList, portList, followed, wiredList] = text.split(/ +/);
  if (wiredList === undefined) throw malformed('an adapted model is not described');
  const [flag, instance] = [`--${mode} ${module}`, scope.slice(0, scope.lastIndexOf('.'))];
  const wired = wiredList.split(',');
  const ports = portList.split(',').map((entry, position) => {
    const [name, pin] = entry.split('=');
    const marks = [name, String(position), ...(wired.includes(`!${name}`) ? [] : ['*'])];
    return { entry, name, pin, isOpen: !marks.some((mark) => wired.includes(mark)) };
  });
  const used = ports.filter(({ pin }) => pin !== 'none' && pin !== 'other');
  const open = used.filter(({ pin }) => pin in SIDE_PINS && used.every((port) => port.pin !== pin || port.isOpen));
  const unused = ports.filter((port) => !used.includes(port)).map(({ name }) => name);
  const present = [...laneList].reduce((mask, lane) => mask | (1 << Number(lane)), 0);
  const lacking = (IO & ~present) | (used.some(({ pin }) => pin === 'reset') ? 0 : RESET_N);
  const tied = open.reduce((mask, { pin }) => mask | SIDE_PINS[pin], lacking);

  const mapping = `${flag}:${used.map(({ entry }) => entry).join(',')}`;
  const rest = unused.length > 0 ? `, without ${abridged(unused, MOST_UNUSED)}` : '';
  const notices = [`${instance} is ${mode === 'watch' ? 'watched' : 'our flash'}, as by ${mapping}${rest}`];
  if (open.length > 0) {
    const [names, they] = [listed(open.map(({ name }) => name)), open.length > 1 ? 'they are' : 'it is'];
    notices.push(`the bench leaves ${names} of ${instance} open, so ${they} tied high here; do the same on the board`);
  }
  const others = ports.filter(({ pin, isOpen }) => pin === 'other' && !isOpen).map(({ name }) => name);
  if (mode === 'replace' && others.length > 0) {
    notices.push(
      `whatever ${module} has behind ${listed(others)} is gone, and nothing answers there; if the design needs it, use --watch ${module}`,
    );
  }
  if (followed === '0') {
    notices.push(
      `${module} fills its array in a way that --replace does not follow, so ${instance} lacks that data unless --image FILE@ADDRESS gives it`,
    );
  }
  return { flag, instance, tied, lanes: IO & ~tied, notices };
}
