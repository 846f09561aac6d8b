/** The bytes that a read returns. Looking at one changes nothing; `clockedOut` says that the host has taken it. */
import { cellUnknown, UNKNOWN_CELL, type Cell } from '../cell.js';
import type { Refusal } from '../facts.js';
import type { Frame } from '../frame.js';
import type { Command } from '../parts/command.js';
import { WEL, WIP } from '../parts/part.js';
import type { FlashState } from '../state/flash-state.js';
import { ID_SPANS, securityRegisterAt } from '../state/id-areas.js';
import type { Memory } from '../state/memory.js';
import { covers } from '../state/operations.js';

export class ReadPointer {
  /** `flags`: WEL and WIP alone, in bits 4 and 0. `undefined`: every bit is X. */
  kind: 'array' | 'store' | 'status' | 'flags' | 'undefined' = 'undefined';
  memory: Memory;
  /** The lowest bit of the status byte. */
  shift = 0;
  /** Reading runs round `span` bytes from `base`, starting `offset` bytes in. */
  base = 0;
  span = 1;
  offset = 0;
  /** The span is a burst, in which wrapping is meant. */
  burst = false;
  private suspendedAt = -1;

  constructor(private readonly state: FlashState) {
    this.memory = state.array;
  }

  get showsWip(): boolean {
    return this.kind === 'flags' || (this.kind === 'status' && this.shift === 0);
  }

  open(frame: Frame, command: Command): Refusal | undefined {
    const { areas, part } = this.state;
    const address = frame.address ?? 0;
    this.kind = 'undefined';
    switch (command.action) {
      case 'read':
        if (command.evenAddress && address & 1) return { reason: 'bad-address', why: 'odd' };
        return this.openArray(frame, command, address);
      case 'read-status':
      case 'read-flags':
        this.kind = command.action === 'read-status' ? 'status' : 'flags';
        this.shift = command.register * 8;
        return undefined;
      case 'read-security':
        if (securityRegisterAt(part, address) === undefined) return { reason: 'bad-address', why: 'no-register' };
        return this.over(areas.security, address - (address % part.security.bytes), part.security.bytes, address);
      case 'read-sfdp':
        return this.over(areas.sfdp, 0, areas.sfdp.size, address);
      case 'read-unique-id':
        return this.over(areas.uniqueId, 0, areas.uniqueId.size, 0);
      case 'read-jedec-id':
        return this.over(areas.ids, ID_SPANS.jedec.base, ID_SPANS.jedec.span, 0);
      case 'read-device-id':
        return this.over(areas.ids, ID_SPANS.makerAndDevice.base, ID_SPANS.makerAndDevice.span, address);
      default:
        return this.over(areas.ids, ID_SPANS.device.base, ID_SPANS.device.span, 0);
    }
  }

  addressAt(index: number): number {
    const at = this.offset + index;
    return this.base + (at < this.span ? at : at % this.span);
  }

  cellAt(index: number): Cell {
    switch (this.kind) {
      case 'array':
        return this.state.arrayCell(this.addressAt(index));
      case 'store':
        return this.memory.cell(this.addressAt(index));
      case 'status':
        return (this.state.status.value >> this.shift) & 0xff;
      case 'flags':
        return ((this.state.status.value & WEL) << 3) | (this.state.status.value & WIP);
      default:
        return UNKNOWN_CELL;
    }
  }

  clockedOut(index: number, cell: Cell, timePs: number): void {
    const { state, kind } = this;
    const { operations } = state;
    if (kind === 'array') {
      const job = operations.suspended ?? operations.outran;
      if (job === undefined && !state.faults.distorts) return;
      const address = this.addressAt(index);
      if (!state.isSuspended(address)) state.faults.distort(address, state.array.cell(address), timePs);
      if (covers(job, address) && this.suspendedAt < 0) this.suspendedAt = address;
      return;
    }
    if (kind === 'status') operations.zerosRead((~(cell | cellUnknown(cell)) & 0xff) << this.shift);
    if (this.showsWip && !(cellUnknown(cell) & WIP)) state.wipRead((cell & WIP) !== 0, timePs);
  }

  /** States what was odd about a finished read of the array. */
  close(frame: Frame): void {
    const { state } = this;
    if (this.kind !== 'array') return;
    if (!this.burst && this.offset + frame.byteCount > this.span) {
      state.note(frame, { kind: 'address-wrap', why: 'end', spanBytes: this.span });
    }
    const { suspended, outran, suspendCause: cause } = state.operations;
    const operation = (suspended ?? outran)?.operation;
    if (this.suspendedAt >= 0 && operation) {
      state.note(frame, { kind: 'suspended-read', address: this.suspendedAt, operation, cause, lucky: !suspended });
    }
  }

  private openArray(frame: Frame, command: Command, sent: number): undefined {
    const { array, wrapOn, wrapBytes } = this.state;
    const address = (sent + (command.addressBase ?? 0)) % array.size;
    this.burst = command.wrap === 'always' || (command.wrap === 'burst' && wrapOn);
    const span = this.burst ? wrapBytes : frame.addressBytes === 3 ? Math.min(array.size, 1 << 24) : array.size;
    this.over(array, address - (address % span), span, address);
    this.kind = 'array';
    this.suspendedAt = -1;
  }

  private over(memory: Memory, base: number, span: number, address: number): undefined {
    this.kind = 'store';
    this.memory = memory;
    this.base = base;
    this.span = span;
    this.offset = address % span;
  }
}
