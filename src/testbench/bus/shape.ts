/** Puts addresses and values on the lanes of one bus, and refuses what does not fit it. */
import { UserError } from '../../support/errors.js';
import { hex } from '../../support/units.js';
import { ones, type Bits } from '../bits.js';
import type { Master, Transfer } from './protocol.js';

export class BusShape {
  readonly busBytes: number;
  readonly wordBytes: number;

  constructor(
    private readonly name: string,
    private readonly master: Master,
  ) {
    const data = master.readData ?? master.writeData;
    if (data === undefined) throw new UserError(`${name}: found no data port; name it under signals`);
    this.busBytes = data.width / 8;
    this.wordBytes = Math.min(4, this.busBytes);
    if (!Number.isInteger(Math.log2(this.busBytes)) || data.width < 8) {
      throw new UserError(`${name}: ${data.name} has ${data.width} bits; a bus has 8, 16, 32, 64 or more`);
    }
  }

  checked(address: number): number {
    if (Number.isSafeInteger(address) && address >= 0) return address;
    throw new UserError(`${this.name}: ${address} is not an address`);
  }

  /** JavaScript's bit operators give negative numbers, so those are taken too. */
  fitted(value: number, size: number): number {
    const range = 2 ** (8 * size);
    if (Number.isInteger(value) && value >= -range / 2 && value < range) return value < 0 ? value + range : value;
    throw new UserError(`${this.name}: ${value} is not a whole number of ${8 * size} bits`);
  }

  single(address: number, size: number, value?: number): Transfer {
    if (![1, 2, 4].includes(size) || size > this.wordBytes) {
      throw new UserError(
        `${this.name}: a size of ${size} is not 1, 2 or 4 bytes within the bus; see readBytes and writeBytes`,
      );
    }
    if (this.checked(address) % size !== 0) {
      throw new UserError(
        `${this.name}: ${hex(address)} is not aligned to ${size} bytes; readBytes and writeBytes take any address`,
      );
    }
    return this.transfer(address, size, value);
  }

  transfer(address: number, size: number, value?: number | bigint): Transfer {
    const { master, busBytes, name } = this;
    const write = value !== undefined;
    const port = write ? master.writeData && master.writeAddress : master.readData && master.readAddress;
    if (port === undefined)
      throw new UserError(`${name}: cannot ${write ? 'write' : 'read'}: some of the ports for that were not found`);
    if (write && size < busBytes && !master.partialWrites) {
      throw new UserError(`${name}: cannot write part of the word at ${hex(address)}: the bus has no byte selects`);
    }
    const lane = address % busBytes;
    const select = master.addresses === 'byte' ? address : (address - lane) / (master.addresses ? busBytes : 1);
    if (select >= 2 ** port.width)
      throw new UserError(`${name}: ${hex(address)} does not fit the ${port.width} bits of ${port.name}`);
    const known = (bits: bigint): Bits => ({ value: bits, unknown: 0n });
    const narrow = busBytes <= 4;
    return {
      address,
      size,
      select: select < 2 ** 32 ? select : known(BigInt(select)),
      strobes: narrow ? (2 ** size - 1) << lane : known(ones(size) << BigInt(lane)),
      data: write ? (narrow ? Number(value) * 256 ** lane : known(BigInt(value) << BigInt(8 * lane))) : undefined,
    };
  }
}
