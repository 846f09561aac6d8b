/** Seeded traffic that is mostly sensible, and now and then is everything else that pins can do. */
import { serveRequest } from '../../../src/harness/handle-requests.js';
import { FlashHandle } from '../../../src/harness/handle.js';
import { FLASH_OPTIONS } from '../../../src/harness/inputs/options.js';
import { flashConfig } from '../../../src/harness/inputs/settings.js';
import { startStatesOf } from '../../../src/model/config.js';
import type { Flash } from '../../../src/model/flash.js';
import { addressBytesOf, BUS_LANES, dummyClocksOf, type Command } from '../../../src/model/parts/command.js';
import { commonParts } from '../../../src/model/parts/index.js';
import { bitMask, commandsOf } from '../../../src/model/parts/part.js';
import { CS_N, RESET_N, SCLK, UNKNOWN_SHIFT } from '../../../src/model/pins.js';
import { parseOptions } from '../../../src/support/option.js';
import { flashOf, Host, NS, US, type HostFrame } from '../../helpers/host.js';

const IO3 = 8;

class Dice {
  constructor(private state: number) {}

  below(limit: number): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % limit;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }
}

function randomOptions(dice: Dice) {
  const part = dice.pick(commonParts());
  const bits = ['QE', 'HOLD/RST'].filter(() => dice.oneIn(2)).reduce((all, name) => all | bitMask(part, name), 0);
  const start = dice.oneIn(3) ? dice.pick(startStatesOf(part)) : 'standby';
  return {
    part: part.name,
    start,
    ...(start === 'standby' && { status: `0x${(part.deliveredStatus | bits).toString(16)}` }),
    busyScale: dice.pick([0.00002, 0.0002, 0.005]),
    boardDelay: dice.pick(['0', '0', '4ns', '55ns']),
    fault: dice.oneIn(5) ? [dice.pick(['power-loss', 'reset', 'flip:rate=0.1'])] : [],
  };
}

/** A command as the flash now expects it. `guide` is a second model, there only to keep the traffic sensible. */
function frameFor(dice: Dice, command: Command, guide: Flash): HostFrame {
  const { state: framing, part } = guide;
  const bytes = addressBytesOf(command, framing);
  const xipBit = command.modeRule === 'xip-bit' && framing.xipEnabled;
  const near = dice.pick([0, 0, 0, 0x3f8, 0x1000, 0x2000, 0xfffff8, part.sizeBytes - 8]);
  return {
    opcode: guide.state.continuous ? undefined : command.opcode,
    lanes: `${BUS_LANES[command.bus]}-${command.addressLanes}-${command.dataLanes}`,
    dtr: command.dtr,
    address: bytes === 0 ? undefined : near + dice.below(8),
    addressBytes: bytes,
    // A byte in place of the first dummy clocks carries the XIP bit.
    mode: command.modeBits || xipBit ? dice.pick([0, 0, 0xa5, 0xa5, 0xff]) : undefined,
    dummy: Math.max(dummyClocksOf(command, framing) - (xipBit ? 8 / command.addressLanes - 1 : 0), 0),
    write:
      command.direction === 'in'
        ? Array.from(
            { length: dice.pick([1, 1, 1, 2, 4]) },
            () => dice.below(256) & (command.action === 'write-config' ? 0xff : 0xe3),
          )
        : [],
    read: command.direction === 'out' ? (dice.oneIn(60) ? 300 : dice.pick([1, 2, 12])) : 0,
    extra: dice.oneIn(8) ? dice.below(24) - 16 : 0,
  };
}

/** What may happen to a few steps in a row. */
const UPSETS: readonly ((pins: number) => number)[] = [
  (pins) => pins & ~(IO3 | (IO3 << UNKNOWN_SHIFT)),
  (pins) => pins & ~(IO3 | (IO3 << UNKNOWN_SHIFT)),
  (pins) => pins & ~RESET_N,
  (pins) => pins | (SCLK << UNKNOWN_SHIFT),
  (pins) => pins | (CS_N << UNKNOWN_SHIFT),
  (pins) => pins | CS_N,
  (pins) => pins | (1 << UNKNOWN_SHIFT),
  (pins) => pins ^ SCLK,
];

const BACK_DOOR = [
  { method: 'write', args: [2, 'c0ffee'] },
  { method: 'erase', args: [0, 4096] },
  { method: 'powerCycle', args: [true] },
  { method: 'inject', args: ['flip:address=4:bit=1'] },
  { method: 'info' },
];

export function randomTraffic(seed: number, frames: number) {
  const dice = new Dice(seed);
  const options = randomOptions(dice);
  const parsed = parseOptions(FLASH_OPTIONS, options);
  const guide = flashOf(flashConfig(parsed, parsed.part!));
  const lines = [`flash tb.flash ${options.part}`];
  let upset = UPSETS[0];
  let upsetSteps = 0;
  const step = (timePs: number, planned: number): void => {
    if (dice.oneIn(600)) [upset, upsetSteps] = [dice.pick(UPSETS), 1 + dice.below(6)];
    if (dice.oneIn(900)) {
      const request = dice.pick(BACK_DOOR);
      lines.push(`request ${timePs} ${JSON.stringify(request)}`);
      guide.port.advance(timePs);
      const harness = { flash: guide, alter: (change: (flash: Flash) => void) => change(guide) };
      serveRequest(new FlashHandle(harness as never), request);
    }
    const pins = upsetSteps-- > 0 ? upset(planned) : planned;
    if (dice.oneIn(500)) lines.push(`pins ${timePs} 0 ${pins ^ dice.pick([SCLK, CS_N])}`);
    lines.push(`pins ${timePs} 0 ${pins}`);
    guide.port.step(timePs, pins);
  };
  const host = new Host({ step }, { spiMode: dice.pick([0, 3]), ...(dice.oneIn(6) && { high: 2 * NS, low: 3 * NS }) });
  host.pullUps = dice.pick([0, 0xc, 0xf]);

  let last: Command | undefined;
  for (let count = 0; count < frames; count++) {
    const known = commandsOf(guide.part).filter(({ bus }) => bus === guide.bus);
    const reads = known.filter(({ action }) => action === 'read' || action === 'read-status');
    const fresh = dice.pick(dice.oneIn(3) ? reads : known);
    const again = last?.direction === 'out' && last.bus === guide.bus && !dice.oneIn(3);
    last = guide.state.continuous ?? (again ? last! : fresh);
    if (last.direction !== 'out' && !dice.oneIn(4)) host.frame({ opcode: 0x06, lanes: `${BUS_LANES[guide.bus]}-1-1` });
    host.frame({
      ...frameFor(dice, last, guide),
      timing: dice.oneIn(20) ? { tCHSH: dice.pick([0, host.timing.high]) } : {},
    });
    if (dice.oneIn(4)) host.wait(dice.pick([US, 40 * US, 20_000 * US]));
  }
  return { options, lines };
}
