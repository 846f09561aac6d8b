/** `stuck-pin` for CS#, SCLK or IO0. No command gets through without those, so a replay would show nothing. */
import { BUS_LANES } from '../../model/parts/command.js';
import { CS_N, HOLD_N, IO, isHigh, isLow, levelBits, SCLK } from '../../model/pins.js';
import type { LikelyCause } from '../../harness/results/result.js';
import { lanesText } from '../wording/phrases.js';
import { levelOf, movingBits } from './raw-frames.js';
import type { FailedRun } from './hypothesis.js';

/** Fewer changes than this may only be a design coming out of reset. */
const LEAST_CHANGES = 4;
/** The longest mode-bit reset. */
const MODE_BIT_RESET_CLOCKS = 20;

export function deadPin({ buffer, rawFrames, baseline }: FailedRun): LikelyCause | undefined {
  const steps = buffer.pins.subarray(0, buffer.length);
  const changes = (pin: number): number =>
    steps.filter((pins, at) => at > 0 && (pins ^ steps[at - 1]) & levelBits(pin)).length;
  const stuck = (name: string, pin: number, pins: number, others: string): LikelyCause => ({
    kind: 'stuck-pin',
    message: `${name} never moves: it stays ${levelOf(pins, pin)} while ${others} move; look at what drives it, and at its connection to the flash`,
  });
  const clocks = rawFrames.flatMap((rawFrame) => rawFrame.clocks);
  const [select, clock, data] = [CS_N, SCLK, 1].map(changes);
  const last = steps[steps.length - 1];
  const clocking = clock >= 4 * LEAST_CHANGES && data >= LEAST_CHANGES;
  const rose = steps.some((pins) => isHigh(pins, CS_N));
  if (clocking && select < LEAST_CHANGES && (rawFrames.length === 0 || !rose))
    return stuck('CS#', CS_N, last, 'SCLK and IO0');
  const moving = movingBits(clocks);
  const first = baseline.garbled.find(({ executed }) => !executed);
  const broke = (wanted: string): boolean => baseline.findings.some(({ rule }) => rule === wanted);
  if (broke('held-command') && !(moving & levelBits(HOLD_N))) return stuck('IO3', HOLD_N, clocks[0], 'CS# and SCLK');
  // A host that does not know that the flash is in QPI or continuous read uses IO0 alone, so quiet lanes prove nothing.
  const wide = !broke('lost-opcode') && first && first.bus !== 'spi' && clocks.length > MODE_BIT_RESET_CLOCKS;
  const still = [0, 1, 2, 3]
    .slice(0, wide ? BUS_LANES[first.bus] : 0)
    .filter((lane) => !(moving & levelBits(1 << lane)));
  if (still.length === 1) return stuck(`IO${still[0]}`, 1 << still[0], clocks[0], 'the other lanes');
  // In continuous read the first clocks carry an address, which may well be low.
  const hasOpcodes = !baseline.frames.some(({ continuousRead }) => continuousRead) || !(moving & levelBits(1));
  const zeros = hasOpcodes ? zeroOpcodes(rawFrames, moving) : undefined;
  if (zeros || baseline.done.length + baseline.refused.length > 0 || rawFrames.length === 0) return zeros;
  const unclocked = clock < LEAST_CHANGES && clocks.length === 0 && data >= LEAST_CHANGES;
  return unclocked ? stuck('SCLK', SCLK, last, 'CS# and IO0') : undefined;
}

/** IO0 is low through the first eight clocks of every frame that has so many, apart from mode-bit resets. */
function zeroOpcodes(rawFrames: FailedRun['rawFrames'], moving: number): LikelyCause | undefined {
  const commands = rawFrames.filter(({ clocks }) => clocks.length >= 8 && !clocks.every((pins) => isHigh(pins, 1)));
  const opcodes = commands.flatMap(({ clocks }) => clocks.slice(0, 8));
  const still = !(moving & levelBits(1));
  const enough = commands.length > 1 || (still && commands[0]?.clocks.length > MODE_BIT_RESET_CLOCKS);
  if (!enough || !opcodes.every((pins) => isLow(pins, 1))) return undefined;
  const others = movingBits(opcodes) & IO;
  const what = still ? 'IO0 never moves: it stays low' : 'IO0 is low through the first 8 clocks of each frame';
  const where = others
    ? `${lanesText(others)} moved in those clocks, so look at the order of the lanes, and at how many the host sends an opcode on`
    : 'look at its output enable, at its connection to the flash, and at where the controller takes the opcode from';
  return { kind: 'stuck-pin', message: `${what}, so every opcode reads 00h; ${where}` };
}
