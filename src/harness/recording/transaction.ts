/** A frame as users see it: one line of `--transactions`. */
import type { FrameClass } from '../../checkers/result.js';
import type { Frame, Reason } from '../../model/frame.js';
import { BUS_LANES } from '../../model/parts/command.js';
import { hex } from '../../support/units.js';

export interface Transaction {
  /** Counts from 1 on each flash. */
  readonly index: number;
  readonly startPs: number;
  /** For a frame that the run ended in, the end of the run. */
  readonly endPs: number;
  /** Rising edges of SCLK. */
  readonly clocks: number;
  /** Null where the frame was too short for one. */
  readonly opcode: number | null;
  readonly name?: string;
  /** The lanes of opcode, address and data, such as "1-4-4". 0 for a phase that the frame lacks; "4D" in DTR. */
  readonly lanes?: string;
  readonly address: number | null;
  /** M7-0. */
  readonly mode?: number;
  readonly direction?: 'read' | 'write';
  /** How many whole bytes of data the frame had. */
  readonly byteCount: number;
  /** Lower-case hex, with X and Z as 1. */
  readonly data: string;
  /** The bits of `data` that were X or Z, in the same form. Absent if none was. */
  readonly unknown?: string;
  readonly executed: boolean;
  readonly ignored?: Reason;
  /** CS# was still low when the run ended. */
  readonly open?: true;
  /** Its class, as far as that was known when it ended, and the reason for that class. */
  readonly class?: FrameClass;
  readonly why?: string;
}

export const hexOf = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');

/** A frame itself holds only its first 1024 bytes. `nowPs` ends a frame that is still open. */
export function transactionOf(frame: Frame, nowPs = frame.startPs, mostBytes = Infinity): Transaction {
  const { index, startPs, endPs, clocks, opcode, name, command, address, mode, byteCount, executed, ignored } = frame;
  const opcodeLanes = frame.continuousRead ? 0 : BUS_LANES[frame.bus];
  const phase = (lanes: number): string => `${lanes}${lanes && command?.dtr ? 'D' : ''}`;
  return {
    index,
    startPs,
    endPs: endPs ?? nowPs,
    clocks,
    opcode: opcode ?? null,
    name,
    lanes:
      command &&
      `${opcodeLanes}-${phase(command.address ? command.addressLanes : 0)}-${phase(byteCount > 0 ? command.dataLanes : 0)}`,
    address: address ?? null,
    mode,
    direction: byteCount === 0 ? undefined : command?.direction === 'out' ? 'read' : 'write',
    byteCount,
    data: hexOf(frame.data.subarray(0, mostBytes)),
    unknown: frame.unknown && hexOf(frame.unknown.subarray(0, mostBytes)),
    executed,
    ignored,
    open: endPs === undefined || undefined,
  };
}

/** "03h read". */
export function commandLabel({ opcode, name, ignored }: Pick<Transaction, 'opcode' | 'name' | 'ignored'>): string {
  if (ignored === 'all-ones') return 'all ones';
  return opcode === null ? 'no opcode' : `${hex(opcode)} ${name ?? 'unknown'}`;
}

/** Whether the flash was sent a command and did not carry it out. A frame without an opcode, or a mode-bit reset, is no command. */
export function wasIgnored({ ignored }: Pick<Transaction, 'ignored'>): boolean {
  return ignored !== undefined && !['no-opcode', 'all-ones', 'open-start', 'open-end'].includes(ignored);
}

/** "03h read 001000h", and "(ignored)" if it was. */
export function frameLabel(frame: Pick<Transaction, 'opcode' | 'name' | 'address' | 'ignored'>): string {
  const address = frame.address === null ? '' : ` ${hex(frame.address, 6)}`;
  return `${commandLabel(frame)}${address}${wasIgnored(frame) ? ' (ignored)' : ''}`;
}
