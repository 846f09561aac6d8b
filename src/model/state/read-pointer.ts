/**
 * Where the bytes of a frame's data lie. Looking at one changes nothing; `clockedOut` says that the host has read it.
 */
import { unknownOfByte, UNKNOWN_BYTE, type FourStateByte } from '../four-state.js';
import type { IgnoredCommand } from '../events.js';
import type { Frame } from '../frame.js';
import { otpAddress, securityRegisterAt, securitySpan } from '../parts/blocks.js';
import type { Command } from '../parts/command.js';
import { WEL, WIP } from '../parts/part.js';
import { placeAt, type Place } from '../parts/registers.js';
import type { ActionWith } from '../parts/traits.js';
import type { FlashState } from './flash-state.js';
import type { Memory } from './memory.js';
import { covers } from './operations.js';

export class ReadPointer {
  /** `flags`: WEL and WIP alone, in bits 4 and 0. `undefined`: every bit is X. */
  kind: 'array' | 'store' | 'registers' | 'flags' | 'undefined' = 'undefined';
  memory: Memory;
  /** Reading runs through `span` bytes from `base`, starting `offset` bytes in. */
  base = 0;
  span = 1;
  offset = 0;
  /** The span is a wrap length that the host chose, so wrapping is intended. */
  burst = false;
  /** What follows the span. `last`: its last byte, again and again. */
  private afterEnd: NonNullable<Command['afterEnd']> | 'last' = 'repeat';
  private places: readonly Place[] = [];
  private suspendedAt = -1;

  constructor(private readonly state: FlashState) {
    this.memory = state.array;
  }

  get showsWip(): boolean {
    return (this.kind === 'registers' || this.kind === 'flags') && this.wipBit(this.places[0]) !== 0;
  }

  /** For a command whose data goes out, or goes straight into a RAM. */
  open(frame: Frame, command: Command): IgnoredCommand | undefined {
    const { areas, locks, part } = this.state;
    const address = frame.address ?? 0;
    const action = command.action as ActionWith<{ kind: 'read' | 'write' }>;
    this.kind = 'undefined';
    this.afterEnd = command.afterEnd ?? 'repeat';
    switch (action) {
      case 'read':
      case 'write':
        if (command.evenAddress && address & 1) return { reason: 'bad-address', why: 'odd' };
        return this.openArray(frame, command, address);
      case 'read-config':
        if (command.maxBytes > 1) this.afterEnd = command.afterEnd ?? 'zeros';
        return this.openRegisters(command, address, 'registers');
      case 'read-status':
        return this.openRegisters(command, address, 'registers');
      case 'read-flags':
        return this.openRegisters(command, address, 'flags');
      case 'read-lock':
        return this.over(locks.memory, locks.indexOf(address), 1, 0);
      case 'read-all-locks': {
        const register = locks.readAll();
        return this.over(register, 0, register.size, 0);
      }
      case 'read-security':
        if (part.security.lockByte) this.afterEnd = 'last';
        return this.openSecurity(address, command.wrap !== undefined);
      case 'read-sfdp':
        return this.over(areas.sfdp, 0, areas.sfdp.size, address);
      case 'read-jedec-id':
      case 'read-unique-id':
      case 'read-device-id':
      case 'release': {
        const [base, span] = areas.idSpan(command);
        // A part that wakes on any pulse of CS# decodes nothing while it sleeps.
        if (span === 0 || (this.state.poweredDown && this.state.limits.tCRDP !== undefined)) return undefined;
        return this.over(areas.ids, base, span, action === 'read-device-id' || command.startsAtAddress ? address : 0);
      }
      default:
        return action satisfies never;
    }
  }

  /** The byte comes from the span, and is not one of the zeros or undefined bytes that may follow it. */
  within(index: number): boolean {
    return this.offset + index < this.span || this.afterEnd === 'repeat' || this.afterEnd === 'last';
  }

  addressAt(index: number): number {
    const at = this.offset + index;
    return this.base + (at < this.span ? at : this.afterEnd === 'last' ? this.span - 1 : at % this.span);
  }

  /** For a read of registers, the byte of them that goes out. */
  placeAt(index: number): Place | undefined {
    const ofRegisters = this.kind === 'registers' || this.kind === 'flags';
    return ofRegisters && this.within(index) ? this.places[index % this.span] : undefined;
  }

  byteAt(index: number): FourStateByte {
    const { state, kind } = this;
    if (kind === 'array') return state.arrayByte(this.addressAt(index));
    if (kind === 'undefined') return UNKNOWN_BYTE;
    if (!this.within(index)) return this.afterEnd === 'zeros' ? 0 : this.afterEnd === 'ones' ? 0xff : UNKNOWN_BYTE;
    if (kind === 'store') return this.memory.byte(this.addressAt(index));
    if (kind === 'flags') return ((state.status.value & WEL) << 3) | (state.status.value & WIP);
    return state.registers.byteAt(this.places[index % this.span]);
  }

  clockedOut(index: number, byte: FourStateByte, timePs: number): void {
    const { state, kind } = this;
    const { operations } = state;
    if (kind === 'array') {
      const active = operations.suspended ?? operations.outran;
      if (active === undefined && !state.faults.distorts) return;
      const address = this.addressAt(index);
      if (!state.isSuspended(address)) state.faults.distort(address, state.array.byte(address), timePs);
      if ((covers(active, address) || covers(operations.outer, address)) && this.suspendedAt < 0)
        this.suspendedAt = address;
      return;
    }
    const place = this.placeAt(index);
    if (!place) return;
    const known = ~unknownOfByte(byte) & 0xff;
    if (kind === 'registers') {
      const word = state.registers.words[place.word];
      operations.zerosRead(word, (~byte & known) << place.shift);
      const showsSuspend = (word.suspendBits >> place.shift) & byte & known;
      if (showsSuspend && state.part.features.suspendBitsLag && operations.suspended) state.suspendRead(timePs);
    }
    const wipBit = this.wipBit(place);
    if (wipBit & known) state.wipRead(((byte & wipBit) !== 0) === (place.shift === 0), timePs);
  }

  /** Reports anything unusual about a finished read or write of the array. */
  close(frame: Frame): void {
    const { state } = this;
    if (this.kind !== 'array') return;
    if (!this.burst && this.offset + frame.byteCount > this.span) {
      state.note(frame, { kind: 'address-wrap', why: 'end', spanBytes: this.span });
    }
    const { pageBytes, pageCrossing } = state.part;
    const crossings = this.burst ? 0 : Math.floor(((this.offset % pageBytes) + frame.byteCount - 1) / pageBytes);
    if (pageCrossing && crossings > 0) state.note(frame, { kind: 'page-crossing', crossings });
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

  /** The bit of a byte that shows whether the flash is busy: WIP, or its inverse in another register. */
  private wipBit({ word, shift }: Place): number {
    return word !== 0 ? 0 : shift === 0 ? WIP : (this.state.status.ready >> shift) & 0xff;
  }

  private openArray(frame: Frame, command: Command, sent: number): IgnoredCommand | undefined {
    const { array, part, otpMode, wrapOn, wrapBytes, extendedAddress } = this.state;
    const whole = sent + (command.addressBase ?? 0);
    const address = otpMode ? otpAddress(part, whole) : whole % array.size;
    this.burst = command.wrap === 'always' || (command.wrap === 'burst' && wrapOn);
    if (otpMode && !this.burst) return this.openSecurity(address);
    const reach = frame.addressBytes === 3 && extendedAddress !== 'segment' ? 1 << 24 : Infinity;
    const span = this.burst ? wrapBytes : Math.min(array.size, reach);
    this.over(otpMode ? this.state.areas.security : array, address - (address % span), span, address);
    if (!otpMode) this.kind = 'array';
    this.suspendedAt = -1;
    return undefined;
  }

  private openSecurity(address: number, wrapsInPage = false): IgnoredCommand | undefined {
    const { part, areas } = this.state;
    const register = securityRegisterAt(part, address);
    if (!register) return { reason: 'bad-address', why: 'no-register' };
    const inPage = (address - register.fromAddress) % part.security.pageBytes;
    if (wrapsInPage) return this.over(areas.security, address - inPage, part.security.pageBytes, inPage);
    const { fromAddress, toAddress } = securitySpan(part, register);
    return this.over(areas.security, fromAddress, toAddress - fromAddress, address - fromAddress);
  }

  private openRegisters(command: Command, address: number, kind: 'registers' | 'flags'): IgnoredCommand | undefined {
    const addressed = command.byAddress ? placeAt(this.state.part, address) : undefined;
    if (command.byAddress && !addressed) return { reason: 'bad-address', why: 'no-such-register' };
    this.places = addressed ? [addressed.place] : command.places;
    this.kind = kind;
    this.span = this.places.length;
    this.offset = 0;
    return undefined;
  }

  private over(memory: Memory, base: number, span: number, address: number): undefined {
    this.kind = 'store';
    this.memory = memory;
    this.base = base;
    this.span = span;
    this.offset = address % span;
  }
}
