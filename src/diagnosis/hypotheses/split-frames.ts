/** `split-frames`: CS# rises inside a command, as it does where an SPI master frames each byte or each transfer. */
import type { FlashView } from '../../model/flash.js';
import { findCommand } from '../../model/parts/part.js';
import { CS_N, levelBits } from '../../model/pins.js';
import { firstByte, movingBits, sentBits, type Burst } from '../bursts.js';
import type { FailedRun, Hypothesis } from '../hypothesis.js';

export function splitFrames(run: FailedRun): Hypothesis[] {
  const { bursts, baseline } = run;
  if (bursts.length < 2) return [];
  const bytewise = bursts.every(({ clocks }) => clocks.length <= 8);
  const understood = new Set([...baseline.done, ...baseline.refused].map(({ startPs }) => startPs));
  /** One byte can look like a command by chance; a longer frame that was one is left as it is. */
  const standsAlone = ({ from, clocks }: Burst): boolean =>
    !bytewise && clocks.length >= 8 && understood.has(run.tape.timesPs[from]);
  return [
    {
      kind: 'split-frames',
      message: `CS# rises ${bytewise ? 'after every byte' : 'inside a command'}, and the flash takes the rest for new commands; hold CS# low from the opcode to the last byte of data`,
      rewiring: ({ flash }) => {
        let [next, joinedUntil] = [1, 0];
        return (step, pins) => {
          if (next < bursts.length && step === bursts[next - 1].to) {
            const burst = bursts[next++];
            if (!standsAlone(burst) && continues(flash, burst)) joinedUntil = burst.from;
          }
          return step < joinedUntil ? pins & ~levelBits(CS_N) : pins;
        };
      },
      cost: 2.125,
    },
  ];
}

/** Whether `next` holds more of the command that the flash has open. */
function continues({ decoder, part, bus }: FlashView, next: Burst): boolean {
  const { frame, clocks } = decoder;
  if (!frame || clocks === 0 || next.clocks.length === 0) return false;
  const { command, dataClock } = frame;
  if (!command) return clocks < frame.addressClock;
  if (command.direction === 'none') return clocks < dataClock;
  const bits = (clocks - dataClock) * command.dataLanes;
  const mayEnd = command.action === 'release' && clocks === frame.addressClock;
  if ((bits <= 0 || bits % 8 !== 0) && !mayEnd) return true;
  // The command is whole, and might yet go on. While it reads, a host sends filler; after it writes, it polls or enables.
  if (command.direction === 'out') return (movingBits(next.clocks) & sentBits(1)) === 0;
  if (command.action === 'write-status' && bits >= 8 * command.maxBytes) return false;
  const action = findCommand(part, bus, firstByte(next.clocks))?.action;
  return action !== 'read-status' && action !== 'write-enable';
}
