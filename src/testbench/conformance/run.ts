/** Runs the operations of one case through a user's controller, and judges each. */
import type { FlashHandle } from '../../harness/handle.js';
import { hex, plural } from '../../support/units.js';
import { describeDifference } from '../difference.js';
import { amend } from '../evidence.js';
import type { LiveSimulation } from '../live-simulation.js';
import type { Simulation } from '../simulation.js';
import { SECTOR, type Operation } from './operation.js';
import { Timing } from './timing.js';

/** How to work a controller. `Driver` is whatever `init` returns. */
export interface Controller<Driver> {
  /** Starts the clocks, resets the controller and gets the flash ready. */
  init(sim: Simulation): Promise<Driver>;
  read(driver: Driver, address: number, length: number): Promise<ArrayLike<number>>;
  /** The bytes are erased, and may run across pages. */
  program?(driver: Driver, address: number, bytes: Uint8Array): Promise<unknown>;
  /** Erases the 4 KiB sector that starts at `address`. */
  erase?(driver: Driver, address: number): Promise<unknown>;
  /**
   * Asserts the controller's reset at once, and gets it ready again, perhaps by calling `init`. The call that was
   * under way has been rejected. It may return a new driver.
   */
  reset?(driver: Driver, sim: Simulation): Promise<unknown>;
}

const ERASED = 0xff;
const READ_BACK = 16;

/** What the array should hold, in the sectors that a case touches and those beside them. */
class Expectation {
  readonly sectors = new Map<number, Uint8Array>();

  constructor(operations: readonly Operation[], sizeBytes: number, randomBytes: (length: number) => Uint8Array) {
    for (const { address, length } of operations) {
      const last = Math.min(sizeBytes - 1, address + length + SECTOR);
      for (let at = Math.max(0, address - (address % SECTOR) - SECTOR); at <= last; at += SECTOR) {
        if (!this.sectors.has(at)) this.sectors.set(at, randomBytes(SECTOR));
      }
    }
    // A program finds its bytes erased: by an earlier operation, or else from the start.
    const erased = new Set<number>();
    for (const { kind, address, length } of operations) {
      if (kind === 'erase') erased.add(address);
      if (kind === 'program' && !erased.has(address - (address % SECTOR)))
        this.set(address, new Uint8Array(length).fill(ERASED));
    }
  }

  set(address: number, bytes: Uint8Array): void {
    bytes.forEach((byte, index) => {
      const offset = (address + index) % SECTOR;
      this.sectors.get(address + index - offset)?.fill(byte, offset, offset + 1);
    });
  }

  verify(flash: FlashHandle): void {
    for (const [address, bytes] of this.sectors) {
      const difference = describeDifference(address, ['expected', bytes], ['flash', flash.read(address, SECTOR)]);
      if (difference) throw new Error(`the flash does not hold what it should\n${difference}`);
    }
  }
}

export async function runOperations<Driver>(
  sim: LiveSimulation,
  controller: Controller<Driver>,
  operations: readonly Operation[],
  randomBytes: (length: number) => Uint8Array,
): Promise<void> {
  const { flash } = sim;
  // Before `init`, so that nothing the controller fetches ahead can be stale.
  const expectation = new Expectation(operations, flash.sizeBytes, randomBytes);
  for (const [address, bytes] of expectation.sectors) flash.write(address, bytes);
  let driver = await during('init', () => controller.init(sim));
  const [scoreboard, timing] = [sim.scoreboard(flash), new Timing(sim, sim.parts.watched[0].harness)];
  const read = (address: number, length: number): Promise<unknown> =>
    scoreboard.read(address, length, () => controller.read(driver, address, length));

  const restart = async (): Promise<void> => {
    const next = await controller.reset?.(driver, sim);
    // A one-line hook returns whatever its last call does, so take the result only if it is a driver.
    if (next && Object(next).constructor === Object(driver).constructor) driver = next as typeof driver;
  };
  const perform = async ({ kind, address, length, readBack = address, reset }: Operation): Promise<void> => {
    const bytes = kind === 'program' ? randomBytes(length) : new Uint8Array(length).fill(ERASED);
    const act = {
      read: () => read(address, length),
      program: async () => controller.program?.(driver, address, bytes.slice()),
      erase: async () => controller.erase?.(driver, address),
    }[kind];
    if (reset) await timing.cutShort(act, reset, restart);
    else await act();
    if (kind === 'read') return reset && void (await read(address, length));
    // The read comes first: a controller may return at once, and make its next access wait for the flash.
    await read(readBack, Math.min(length, READ_BACK));
    // A reset may leave a write undone, or done in part.
    expectation.set(address, reset ? flash.read(address, length) : bytes);
    expectation.verify(flash);
  };

  for (const [index, operation] of operations.entries()) {
    const clocks = await timing.pause(operation.pause);
    await during(`step ${index + 1}, ${describe(operation, clocks)}`, () => perform(operation));
  }
  expectation.verify(flash);
}

function describe({ kind, address, length, reset }: Operation, clocks: number): string {
  const before = clocks > 0 ? `after ${plural(clocks, 'idle clock')}, ` : '';
  const when =
    reset?.in === 'busy'
      ? 'while the flash is busy'
      : `${reset?.clocks} clocks into the ${reset?.in === 'read' ? 'frame' : 'data'}`;
  return `${before}${reset ? `with a reset ${when}, ` : ''}${kind} ${plural(length, 'byte')} at ${hex(address, 6)}`;
}

async function during<T>(step: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw amend(error, (message) => `${step}: ${message}`);
  }
}
