/** Puts addresses and values on the lanes of one bus, and refuses what does not fit it. */
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { hex } from '../../support/units.js';
import { ones, type Bits } from '../bits.js';
import type { Net } from '../job.js';
import { asBurst } from './bursts.js';
import { present, type Master, type Side, type Transfer } from './protocol.js';

const SINGLE = { beats: 1, wrap: false };

const known = (bits: bigint): Bits => ({ value: bits, unknown: 0n });
const isPowerOfTwo = (value: number): boolean => value >= 1 && Number.isInteger(Math.log2(value));

export class BusShape {
  readonly busBytes: number;
  readonly wordBytes: number;

  constructor(
    private readonly name: string,
    private readonly master: Master,
    private readonly wordAddresses: boolean | undefined,
  ) {
    const { read, write } = master;
    const data = read.data ?? write.data;
    if (data === undefined) this.refuse('found no data port; name it under signals');
    this.busBytes = data.width / 8;
    this.wordBytes = Math.min(4, this.busBytes);
    if (!isPowerOfTwo(this.busBytes))
      this.refuse(`${data.name} has ${data.width} bits; a bus has 8, 16, 32, 64 or more`);
    for (const port of present(read.address, write.address)) {
      if (this.unitOf(port) > this.busBytes)
        this.refuse(
          `${port.name} starts at bit ${port.low}, so it cannot reach every word; give wordAddresses: true or false`,
        );
    }
    for (const port of present(read.size, write.size)) {
      if (Math.log2(this.busBytes) >= 2 ** port.width) this.refuse(`${port.name} is too narrow for the size of a word`);
    }
    if (write.strobes && write.strobes.width < this.busBytes && !isPowerOfTwo(write.strobes.width))
      this.refuse(`the ${write.strobes.width} bits of ${write.strobes.name} do not divide a word`);
  }

  checked(address: number): number {
    if (Number.isSafeInteger(address) && address >= 0) return address;
    this.refuse(`${address} is not an address`);
  }

  /** JavaScript's bit operators give negative numbers, so those are taken too. */
  fitted(value: number, size: number): number {
    const range = 2 ** (8 * size);
    if (Number.isInteger(value) && value >= -range / 2 && value < range) return value < 0 ? value + range : value;
    this.refuse(`${value} is not a whole number of ${8 * size} bits`);
  }

  /** Little-endian. */
  valueOf(bytes: ArrayLike<number>, from: number, size: number): bigint {
    let value = 0n;
    for (let index = size - 1; index >= 0; index--) value = (value << 8n) | BigInt(this.fitted(bytes[from + index], 1));
    return value;
  }

  single(address: number, size: number, value?: number): Transfer {
    if (![1, 2, 4].includes(size) || size > this.wordBytes)
      this.refuse(`a size of ${size} is not 1, 2 or 4 bytes within the bus; see readBytes and writeBytes`);
    return this.transfer(this.aligned(address, size), size, value);
  }

  /** The beats in order. Where the design has no signals for this kind of burst they are single transfers. */
  burst(address: number, length: number, size: number, wrap: boolean, bytes?: ArrayLike<number>): Transfer[] {
    const beats = length / size;
    if (!isPowerOfTwo(size) || size > this.busBytes)
      this.refuse(`a size of ${size} is not a power of two within the bus`);
    if (!Number.isInteger(beats) || beats < 1)
      this.refuse(`a burst of ${length} bytes is no whole number of beats of ${size}`);
    if (wrap && (beats === 1 || !isPowerOfTwo(beats))) this.refuse(`a burst of ${beats} beats cannot wrap`);
    const base = this.aligned(address, size) - (wrap ? address % length : 0);
    const transfers = Array.from({ length: beats }, (_, beat) =>
      this.transfer(
        base + ((address - base + beat * size) % length),
        size,
        bytes && this.valueOf(bytes, beat * size, size),
      ),
    );
    const { bursts: rules } = bytes ? this.master.write : this.master.read;
    if (rules === undefined || (wrap && rules.wraps.length === 0) || 2 ** transfers[0].sizeCode !== size)
      return transfers;
    if (wrap && !rules.wraps.includes(beats))
      this.refuse(`a wrapping burst has ${listed(rules.wraps.map(String), 'or')} beats, not ${beats}`);
    if (beats > rules.mostBeats) this.refuse(`a burst has at most ${rules.mostBeats} beats, not ${beats}`);
    if ((base % rules.boundary) + length > rules.boundary)
      this.refuse(
        `a burst at ${hex(address)} may not cross a boundary of ${rules.boundary} bytes; readBytes and writeBytes split runs`,
      );
    return asBurst(transfers, wrap);
  }

  transfer(address: number, size: number, value?: number | bigint): Transfer {
    const { busBytes } = this;
    const write = value !== undefined;
    const side = write ? this.master.write : this.master.read;
    const { address: port, data } = side;
    if (port === undefined || data === undefined)
      this.refuse(`cannot ${write ? 'write' : 'read'}: some of the ports for that were not found`);
    const [lane, unit] = [address % busBytes, this.unitOf(port)];
    const narrow = side.size !== undefined && size >= unit;
    if (write && !narrow && size < this.granuleOf(side))
      this.refuse(`cannot write part of the word at ${hex(address)}: the bus has no byte selects`);
    if (write && data.width < 8 * busBytes && (BigInt(value) << BigInt(8 * lane)) >> BigInt(data.width) !== 0n)
      this.refuse(`the write at ${hex(address)} does not fit the ${data.width} bits of ${data.name}`);
    const select = (narrow ? address : address - lane) / unit;
    if (select >= 2 ** port.width) this.refuse(`${hex(address)} does not fit the ${port.width} bits of ${port.name}`);
    const granule = this.granuleOf(side);
    const [first, count] = [Math.floor(lane / granule), Math.ceil(size / granule)];
    const small = busBytes <= 4;
    return {
      address,
      size,
      select: select < 2 ** 32 ? select : known(BigInt(select)),
      sizeCode: Math.log2(narrow ? size : busBytes),
      strobes: small ? (2 ** count - 1) << first : known(ones(count) << BigInt(first)),
      data: write ? (small ? Number(value) * 256 ** lane : known(BigInt(value) << BigInt(8 * lane))) : undefined,
      burst: SINGLE,
      beat: 0,
    };
  }

  /** How many bytes the lowest bit of an address port stands for. */
  private unitOf({ low = 0 }: Net): number {
    return this.wordAddresses === undefined ? 2 ** low : this.wordAddresses ? this.busBytes : 1;
  }

  /** How many bytes one strobe stands for. */
  private granuleOf({ strobes }: Side): number {
    return Math.max(1, this.busBytes / (strobes?.width ?? 1));
  }

  private aligned(address: number, size: number): number {
    if (this.checked(address) % size === 0) return address;
    this.refuse(`${hex(address)} is not aligned to ${size} bytes; readBytes and writeBytes take any address`);
  }

  private refuse(why: string): never {
    throw new UserError(`${this.name}: ${why}`);
  }
}
