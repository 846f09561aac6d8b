/** The model as a serprog programmer on loopback, so that flashrom can talk to it. Its delays become simulated time. */
import { once } from 'node:events';
import { createServer, type AddressInfo } from 'node:net';
import type { FlashDevice, Reply } from '../../src/model/device/flash-device.js';

const [ACK, NAK] = [0x06, 0x15];
const SPI_OPERATION = 0x13;

export interface Serprog {
  readonly programmer: string;
  /** Every frame that the flash ignored, as "opcode reason". */
  readonly ignored: Set<string>;
  close(): void;
}

export async function serprog(device: FlashDevice): Promise<Serprog> {
  const ignored = new Set<string>();
  const spi = (args: Buffer): Uint8Array => {
    const reply: Reply = device.transfer(args.subarray(6), args.readUIntLE(3, 3));
    if (reply.ignored) ignored.add(`${args[6].toString(16)} ${reply.ignored}`);
    return reply.data;
  };
  const delay = (args: Buffer): number[] => (device.wait(args.readUInt32LE() * 1e6), []);
  const commandMap = (): number[] =>
    Array.from({ length: 32 }, (_, byte) =>
      [0, 1, 2, 3, 4, 5, 6, 7].reduce((bits, bit) => bits | (+(byte * 8 + bit in commands) << bit), 0),
    );
  /** The length of each command's fixed arguments, and what follows its ACK. */
  const commands: Record<number, [number, (args: Buffer) => ArrayLike<number>]> = {
    0x00: [0, () => []],
    0x01: [0, () => [1, 0]],
    0x02: [0, commandMap],
    0x03: [0, () => Buffer.from('qspi-cosim'.padEnd(16, '\0'))],
    0x04: [0, () => [0xff, 0xff]],
    0x05: [0, () => [0x08]],
    0x07: [0, () => [0xff, 0xff]],
    0x0b: [0, () => []],
    0x0e: [4, delay],
    0x0f: [0, () => []],
    0x10: [0, () => []],
    0x12: [1, () => []],
    [SPI_OPERATION]: [6, spi],
  };

  const server = createServer({ noDelay: true }, (socket) => {
    let pending = Buffer.alloc(0);
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length > 0) {
        const [fixed, answer] = commands[pending[0]] ?? [0];
        if (pending.length < 1 + fixed) return;
        const length = 1 + fixed + (pending[0] === SPI_OPERATION ? pending.readUIntLE(1, 3) : 0);
        if (pending.length < length) return;
        const status = !answer ? [NAK] : pending[0] === 0x10 ? [NAK, ACK] : [ACK];
        socket.write(
          Buffer.concat([Buffer.from(status), Uint8Array.from(answer?.(pending.subarray(1, length)) ?? [])]),
        );
        pending = pending.subarray(length);
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    programmer: `serprog:ip=127.0.0.1:${(server.address() as AddressInfo).port}`,
    ignored,
    close: () => server.close(),
  };
}
