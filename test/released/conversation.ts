/** Sends every SPI command of a part to a new device, so that two releases can be held to the same replies. */
import type * as qspi from '../../src/index.js';

const ADDRESS = 0x1230;
const BYTES = [0x12, 0x34, 0x56, 0x78];
const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');

/** For each opcode and each length of data after 06h: what the flash did, and the state that this left. */
export function conversationWith(Device: typeof qspi.FlashDevice, part: qspi.Part, opcodes: string[]) {
  const reply = (opcode: number, request: { write?: number[]; read?: number }): string => {
    const device = new Device({ part });
    const { backDoor } = device;
    backDoor.write(ADDRESS, BYTES);
    try {
      device.send(0x06);
      const { data, ignored = 'done' } = device.send(opcode, { address: ADDRESS, ...request });
      device.wait(1000e12);
      const { status, bus, addressBytes, activity } = backDoor;
      const state = [status.toString(16), bus, addressBytes, activity, hex(backDoor.read(ADDRESS, 2))];
      return [ignored, hex(data), ...state].join(' ');
    } catch (error) {
      return (error as Error).name;
    }
  };
  const requests = [{}, { read: 3 }, { write: [0x1c] }, { write: [0x04, 0x02] }];
  return Object.fromEntries(
    opcodes.map((opcode) => [opcode, requests.map((each) => reply(parseInt(opcode, 16), each))]),
  );
}
