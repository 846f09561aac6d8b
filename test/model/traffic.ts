/** Seeded traffic for property tests: mostly well-formed commands of the part, now and then cut short or spoilt. */
import fc from 'fast-check';
import type { Flash } from '../../src/model/flash.js';
import { addressBytesOf, BUS_LANES, dummyClocksOf } from '../../src/model/parts/command.js';
import { commonParts } from '../../src/model/parts/index.js';
import { commandsOf } from '../../src/model/parts/part.js';
import type { Host, HostFrame } from '../helpers/host.js';

export const anyPart = fc.constantFrom(...commonParts().map(({ name }) => name));

const action = fc.record({
  pick: fc.nat(),
  enable: fc.boolean(),
  address: fc.constantFrom(0, 6, 0xfe, 0x1000, 0x2000, 0x23fe, 0x1fffff),
  mode: fc.constantFrom(0, 0xa5, 0xff),
  // S8 stays 0, as it would lock the status register for the rest of the run.
  bytes: fc.array(
    fc.integer({ min: 0, max: 127 }).map((half) => half * 2),
    { minLength: 1, maxLength: 2 },
  ),
  extra: fc.constantFrom(0, 0, 0, 0, 0, -1, -5, 3),
  pausePs: fc.constantFrom(0, 0, 1e6, 1e8, 2e10, 1e12),
});

export const anyTraffic = fc.array(action, { minLength: 10, maxLength: 40 });
export type Traffic = typeof anyTraffic extends fc.Arbitrary<infer Actions> ? Actions : never;

/** `flash` is only asked how it frames commands at present. */
export function play(traffic: Traffic, host: Host, flash: Flash): void {
  for (const { pick, enable, address, mode, bytes, extra, pausePs } of traffic) {
    const commands = commandsOf(flash.part).filter(({ bus }) => bus === flash.bus);
    const command = flash.state.continuous ?? commands[pick % commands.length];
    const lanes = `${BUS_LANES[flash.bus]}-${command.addressLanes}-${command.dataLanes}` as HostFrame['lanes'];
    if (enable && !flash.state.continuous) host.frame({ opcode: command.action === 'reset' ? 0x66 : 0x06, lanes });
    const addressBytes = addressBytesOf(command, flash.state);
    host.frame({
      opcode: flash.state.continuous ? undefined : command.opcode,
      lanes,
      dtr: command.dtr,
      address: addressBytes > 0 ? address : undefined,
      addressBytes,
      mode: command.modeBits ? mode : undefined,
      dummy: dummyClocksOf(command, flash.state),
      write: command.direction === 'in' ? bytes : [],
      read: command.direction === 'out' ? 5 : 0,
      extra,
    });
    host.wait(pausePs);
  }
}
