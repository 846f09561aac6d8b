/** `boot-change`: a non-volatile write that changes how the flash powers up, or that protects all of its array. */
import type { Frame } from '../../model/frame.js';
import { dummyClocksOf, type Command } from '../../model/parts/command.js';
import { commandsOf, fieldValue, WIP, type Role } from '../../model/parts/part.js';
import { protectedRange, protectionMask } from '../../model/parts/protection.js';
import { maskIn, type BitChange, type RegisterWord } from '../../model/state/register-word.js';
import { listed } from '../../support/lists.js';
import type { CheckContext } from '../context.js';
import type { Wording } from '../log.js';
import { commandText, inFrame } from '../wording/phrases.js';
import { fieldIn, fieldsOf, sourceOf, type Field } from './registers.js';

/** The fields that decide how a boot ROM's first read is taken. Each text completes "the flash powers up ...". */
const BOOT_ROLES: Readonly<Partial<Record<Role, string>>> = {
  EN4B: 'in 4-byte mode',
  'qpi-off': 'in quad protocol',
  'qpi-on': 'in QPI',
  segment: 'in another segment',
  'dpi-off': 'in dual protocol',
  'xip-at-reset': 'in XIP',
  wrap: 'with reads that wrap',
  DC: 'with another count of dummy clocks',
};

interface Change {
  readonly frame: Frame;
  readonly endPs: number;
  /** "ADP=1" */
  readonly bits: string;
  readonly effect: string;
}

const hasSetDummy = ({ dummy }: Command): boolean => typeof dummy !== 'number' && dummy.by === 'DC';

export class NextBoot {
  private readonly fields: readonly Field[];
  /** The changes that are still in effect, by what they affect. */
  private readonly changes = new Map<Role | 'protection', Change>();
  /** The non-volatile bits of each register before the host first wrote it. */
  private readonly before = new Map<RegisterWord, number>();
  /** The settings of the dummy clocks under which the host has read. */
  private readonly dummySettings = new Set<number>();
  /** The last frame that read the array. */
  private readIndex = 0;
  private usesLocks = false;

  constructor(private readonly context: CheckContext) {
    this.fields = fieldsOf(context.flash);
  }

  /** The flash has carried out this frame as the host meant it. */
  frame(frame: Frame, endPs: number): void {
    const { flash } = this.context;
    const { command } = frame;
    if (command && hasSetDummy(command)) this.dummySettings.add(flash.state.dc);
    if (command?.action === 'read') this.readIndex = frame.index;
    this.usesLocks ||= command?.traits.space === 'locks';
    // Only a non-volatile write keeps the flash busy.
    const write = flash.state.operations.unconfirmed;
    if (command?.traits.kind !== 'store' || write?.operation.cause !== frame) return;
    const { changes = [] } = write.effect;
    for (const word of new Set(changes.map((change) => change.word))) this.written(frame, endPs, word, changes);
  }

  private written(frame: Frame, endPs: number, register: RegisterWord, changes: readonly BitChange[]): void {
    const { flash } = this.context;
    const { stored } = register;
    const mask = maskIn(register, changes) & register.nonVolatile;
    const bits = changes.reduce((all, change) => (change.word === register ? all | change.bits : all), 0);
    const after = (stored & ~mask) | (bits & mask) | (stored & register.otp);
    const before = this.before.get(register) ?? stored;
    this.before.set(register, before);
    const change = (changed: number, effect: string): Change => {
      const fields = this.fields.filter((field) => field.register === register && field.mask & changed);
      return {
        frame,
        endPs,
        effect,
        bits: listed(fields.map(({ name, mask }) => `${name}=${fieldValue(after, mask)}`)),
      };
    };

    for (const [role, effect] of Object.entries(BOOT_ROLES) as [Role, string][]) {
      const field = fieldIn(this.fields, role);
      const source = field && sourceOf(this.fields, field);
      if (source?.register !== register || !((stored ^ after) & source.mask)) continue;
      const [now, ...harmless] = [after, before, register.delivered].map((word) => this.meaning(role, source, word));
      if (harmless.includes(now)) this.changes.delete(role);
      else this.changes.set(role, change(source.mask, effect));
    }
    if (register !== flash.state.status) return;
    const protection = protectionMask(flash.part) | register.mask('block-locks');
    // A host that means to protect the whole array sets the BP bits, and at most the bits that lock them.
    const meant = (protectionMask(flash.part) & ~register.mask('CMP')) | register.mask('SRP0');
    const byTheWay = ((stored ^ after) & ~meant) !== 0 || (bits & WIP) !== 0;
    if (!this.protectsAll(after) || this.protectsAll(before)) this.changes.delete('protection');
    else if (byTheWay && !this.protectsAll(stored))
      this.changes.set('protection', change((stored ^ after) & protection, 'with its whole array protected'));
  }

  finish(): void {
    const { changes, context } = this;
    if (this.setsDummyClocksFirst(changes.get('DC'))) changes.delete('DC');
    if (this.usesLocks && context.flash.state.status.has('block-locks')) changes.delete('protection');
    for (const frame of new Set([...changes.values()].map((change) => change.frame))) {
      const own = [...changes].filter(([, change]) => change.frame === frame);
      const all = own.map(([, change]) => change);
      const word = (): Wording => ({
        message: `after ${commandText(frame)}, the flash powers up ${listed(all.map(({ effect }) => effect))}`,
        notes: [inFrame(frame), `it stores ${all.map(({ bits }) => bits).join(', ')}, which no later write takes back`],
      });
      const interval = { fromPs: frame.startPs, toPs: all[0].endPs };
      context.log.add({ rule: 'boot-change', key: own[0][0], timePs: frame.startPs, interval, frame, word });
    }
    changes.clear();
  }

  /** Several values of a field may mean the same, such as 0 and the default count of dummy clocks. */
  private meaning(role: Role, { bit, mask }: Field, word: number): string {
    const value = fieldValue(word, mask);
    if (role !== 'DC') return String(bit.selects ? (bit.selects[value] ?? 0) : value);
    const commands = commandsOf(this.context.flash.part).filter(hasSetDummy);
    return commands.map((command) => dummyClocksOf(command, { addressBytes: 3, dc: value, readParameters: 0 })).join();
  }

  /**
   * A host that sets the dummy clocks before it reads does so at its next boot too, and a boot ROM's one-lane reads
   * ignore the setting.
   */
  private setsDummyClocksFirst(change: Change | undefined): boolean {
    const { part, state } = this.context.flash;
    const onOneLane = commandsOf(part).some((command) => hasSetDummy(command) && command.dataLanes === 1);
    const readsAfter = change !== undefined && this.readIndex > change.frame.index;
    return !onOneLane && readsAfter && [...this.dummySettings].every((dc) => dc === state.dc);
  }

  private protectsAll(status: number): boolean {
    const { part, state } = this.context.flash;
    if (status & state.status.mask('block-locks')) return part.locks?.lockedAtReset === true;
    const { fromAddress, toAddress } = protectedRange(part, status);
    return toAddress - fromAddress === part.sizeBytes;
  }
}
