/** The bytes that a read returns. Looking at one changes nothing; `clockedOut` says that the host has taken it. */
import { unknownOfByte, UNKNOWN_BYTE, type FourStateByte } from '../four-state.js';
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { WEL, WIP } from '../parts/part.js';
import type { ActionWith } from '../parts/traits.js';
import type { FlashState } from '../state/flash-state.js';
import { SECURITY_STRIDE, securityRegisterAt } from '../state/id-areas.js';
import type { Memory } from '../state/memory.js';
import { covers } from '../state/operations.js';

export class ReadPointer {
  /** `flags`: WEL and WIP alone, in bits 4 and 0. `undefined`: every bit is X. */
  kind: 'array' | 'store' | 'status' | 'flags' | 'config' | 'undefined' = 'undefined';
  memory: Memory;
  /** The lowest bit of the status or configuration byte. */
  shift = 0;
  /** Reading runs round `span` bytes from `base`, starting `offset` bytes in. */
  base = 0;
  span = 1;
  offset = 0;
  /** The span is a burst, in which wrapping is meant. */
  burst = false;
  /** The last byte of the span repeats. */
  private stops = false;
  private suspendedAt = -1;

  constructor(private readonly state: FlashState) {
    this.memory = state.array;
  }

  get showsWip(): boolean {
    return this.wipBit !== 0;
  }

  /** The bit of each byte that shows whether the flash is busy: WIP, or its inverse in another register. */
  private get wipBit(): number {
    if (this.kind !== 'status' && this.kind !== 'flags') return 0;
    return this.shift === 0 ? WIP : (this.state.status.ready >> this.shift) & 0xff;
  }

  open(frame: Frame, command: Command): IgnoredCommand | undefined {
    const { areas, locks, part } = this.state;
    const address = frame.address ?? 0;
    this.kind = 'undefined';
    const action = command.action as ActionWith<{ kind: 'read' }>;
    switch (action) {
      case 'read':
        if (command.evenAddress && address & 1) return { reason: 'bad-address', why: 'odd' };
        return this.openRead(frame, command, address);
      case 'read-status':
      case 'read-flags':
        this.kind = command.action === 'read-status' ? 'status' : 'flags';
        this.shift = command.register * 8;
        return undefined;
      case 'read-config':
        this.kind = 'config';
        this.shift = command.register * 8;
        this.span = command.maxBytes;
        return undefined;
      case 'read-lock':
        return this.over(locks.memory, locks.indexOf(address), 1, 0);
      case 'read-security': {
        if (securityRegisterAt(part, address) === undefined) return { reason: 'bad-address', why: 'no-register' };
        const offset = address % SECURITY_STRIDE;
        return this.over(areas.security, address - offset, part.security.bytes, offset, part.security.lockByte);
      }
      case 'read-sfdp':
        return this.over(areas.sfdp, 0, areas.sfdp.size, address);
      case 'read-jedec-id':
      case 'read-unique-id':
      case 'read-device-id':
      case 'release':
        return this.over(areas.ids, ...areas.idSpan(command), action === 'read-device-id' ? address : 0);
      default:
        return action satisfies never;
    }
  }

  /** The lowest bit of the configuration that a byte shows. One register repeats, and a longer one ends in zeros. */
  configShiftAt(index: number): number | undefined {
    return this.span === 1 ? this.shift : index < this.span ? this.shift + 8 * index : undefined;
  }

  addressAt(index: number): number {
    const at = this.offset + index;
    return this.base + (at < this.span ? at : this.stops ? this.span - 1 : at % this.span);
  }

  byteAt(index: number): FourStateByte {
    switch (this.kind) {
      case 'array':
        return this.state.arrayByte(this.addressAt(index));
      case 'store':
        return this.memory.byte(this.addressAt(index));
      case 'status':
        return (this.state.status.value >> this.shift) & 0xff;
      case 'flags':
        return ((this.state.status.value & WEL) << 3) | (this.state.status.value & WIP);
      case 'config': {
        const shift = this.configShiftAt(index);
        return shift === undefined ? 0 : (this.state.configuration.value >> shift) & 0xff;
      }
      default:
        return UNKNOWN_BYTE;
    }
  }

  clockedOut(index: number, byte: FourStateByte, timePs: number): void {
    const { state, kind } = this;
    const { operations } = state;
    if (kind === 'array') {
      const job = operations.suspended ?? operations.outran;
      if (job === undefined && !state.faults.distorts) return;
      const address = this.addressAt(index);
      if (!state.isSuspended(address)) state.faults.distort(address, state.array.byte(address), timePs);
      if ((covers(job, address) || covers(operations.outer, address)) && this.suspendedAt < 0)
        this.suspendedAt = address;
      return;
    }
    if (kind === 'status') operations.zerosRead((~(byte | unknownOfByte(byte)) & 0xff) << this.shift);
    const suspendBits = state.part.features.suspendBitsLag && kind === 'status' ? state.status.suspendBits : 0;
    if ((suspendBits >> this.shift) & byte & ~unknownOfByte(byte) & 0xff && operations.suspended)
      state.suspendRead(timePs);
    const { wipBit } = this;
    if (wipBit & ~unknownOfByte(byte)) state.wipRead(((byte & wipBit) !== 0) === (this.shift === 0), timePs);
  }

  /** States what was odd about a finished read of the array. */
  close(frame: Frame): void {
    const { state } = this;
    if (this.kind !== 'array') return;
    if (!this.burst && this.offset + frame.byteCount > this.span) {
      state.note(frame, { kind: 'address-wrap', why: 'end', spanBytes: this.span });
    }
    const { suspended, outer, outran, suspendCause: cause } = state.operations;
    const operation = (covers(outer, this.suspendedAt) ? outer : (suspended ?? outran))?.operation;
    if (this.suspendedAt >= 0 && operation) {
      state.note(frame, {
        kind: 'suspended-read',
        address: this.suspendedAt,
        operation,
        cause,
        timingDependent: !suspended,
      });
    }
  }

  private openRead(frame: Frame, command: Command, sent: number): undefined {
    const { array, areas, part, otpMode, wrapOn, wrapBytes } = this.state;
    const size = otpMode ? part.security.bytes : array.size;
    const address = (sent + (command.addressBase ?? 0)) % size;
    this.burst = command.wrap === 'always' || (command.wrap === 'burst' && wrapOn);
    const span = this.burst ? wrapBytes : frame.addressBytes === 3 ? Math.min(size, 1 << 24) : size;
    this.over(otpMode ? areas.security : array, address - (address % span), span, address);
    if (!otpMode) this.kind = 'array';
    this.suspendedAt = -1;
  }

  private over(memory: Memory, base: number, span: number, address: number, stops = false): undefined {
    this.kind = 'store';
    this.stops = stops;
    this.memory = memory;
    this.base = base;
    this.span = span;
    this.offset = address % span;
  }
}
