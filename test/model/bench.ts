/** A flash and a scripted host, with all that the flash said kept for a test to look at. */
import type { FlashConfig } from '../../src/model/config.js';
import type { FlashEvent, FlashListener, OperationEvent } from '../../src/model/events.js';
import type { Flash } from '../../src/model/flash.js';
import type { Frame } from '../../src/model/frame.js';
import { flashOf, Host, type HostFrame } from '../helpers/host.js';
import { SHEETS, type Sheet } from './datasheets.js';

export const QE = 0x200;
export const S = 1e12;

export const hex = (value: number): string => `${value.toString(16).toUpperCase().padStart(2, '0')}h`;

/** Bytes that differ from each other and from FFh. */
export const pattern = (length: number, salt = 0): number[] =>
  Array.from({ length }, (_, at) => (at * 7 + salt + 1) % 251);

export class Log implements FlashListener {
  readonly frames: Frame[] = [];
  readonly events: FlashEvent[] = [];
  readonly operations: OperationEvent[] = [];
  readonly transitions: string[] = [];
  frame = (frame: Frame): void => void this.frames.push(frame);
  event = (event: FlashEvent): void => void this.events.push(event);
  operation = (event: OperationEvent): void => void this.operations.push(event);
  transition = ({ from, to }: { from: string; to: string }): void => void this.transitions.push(`${from}>${to}`);

  get last(): Frame {
    return this.frames[this.frames.length - 1];
  }

  of<Kind extends FlashEvent['kind']>(kind: Kind): Extract<FlashEvent, { kind: Kind }>[] {
    return this.events.filter((event): event is Extract<FlashEvent, { kind: Kind }> => event.kind === kind);
  }

  /** The latest `ignored` fact. */
  get ignoredCommand(): Record<string, unknown> {
    return this.of('ignored').at(-1)!;
  }
}

export class Bench {
  readonly log = new Log();
  readonly flash: Flash;
  readonly host: Host;

  constructor(config: FlashConfig) {
    this.flash = flashOf(config, this.log);
    this.host = new Host(this.flash);
  }

  /** On two or four lanes throughout if the flash is on such a bus. */
  frame(spec: HostFrame): number[] {
    const lanes = ({ spi: spec.lanes, dpi: '2-2-2', qpi: '4-4-4' } as const)[this.flash.bus];
    return this.host.frame({ ...spec, lanes });
  }

  /** Returns why the flash ignored the frame, if it did. */
  send(opcode: number, rest: HostFrame = {}): string | undefined {
    this.frame({ opcode, ...rest });
    return this.log.last.ignored;
  }

  /** 06h, then the command. */
  enabled(opcode: number, rest: HostFrame = {}): string | undefined {
    this.send(0x06);
    return this.send(opcode, rest);
  }

  /** 06h, the command, and longer than any operation takes. */
  complete(opcode: number, rest: HostFrame = {}): string | undefined {
    const reason = this.enabled(opcode, rest);
    this.pause(opcode === 0x60 || opcode === 0xc7 ? 301 * S : 5 * S);
    return reason;
  }

  pause(ps: number): void {
    this.flash.port.advance(this.host.wait(ps).nowPs);
  }

  /** The next frame begins this long after the last one ended. */
  after(ps: number): this {
    this.host.nowPs = this.log.last.endPs! + ps;
    return this;
  }

  /** S15 to S0, over the pins. */
  status(): number {
    return this.frame({ opcode: 0x05, read: 1 })[0] | (this.frame({ opcode: 0x35, read: 1 })[0] << 8);
  }

  bytes(address: number, length: number): number[] {
    return [...this.flash.read(address, length)];
  }
}

/** Declares the same tests for each part, and for each bus that it has. `make` gives a flash with QE=1 on that bus. */
export function forEachBus(
  tests: (
    sheet: Sheet,
    has: (opcode: number) => boolean,
    make: (config?: Partial<FlashConfig>) => Bench,
    qpi: boolean,
  ) => void,
): void {
  for (const sheet of SHEETS) {
    for (const qpi of sheet.qpi.length > 0 ? [false, true] : [false]) {
      const make = (config: Partial<FlashConfig> = {}): Bench => {
        const bench = new Bench({ part: sheet.part, ...config, status: (config.status ?? sheet.delivered) | QE });
        if (qpi) bench.send(0x38);
        return bench;
      };
      describe(`${sheet.part}${qpi ? ' in QPI' : ''}`, () => {
        tests(sheet, (opcode) => sheet[qpi ? 'qpi' : 'spi'].includes(opcode), make, qpi);
      });
    }
  }
}
