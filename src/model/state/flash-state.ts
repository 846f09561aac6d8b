/** Everything that the flash remembers from one frame to the next. */
import { UNKNOWN_BYTE, type FourStateByte } from '../four-state.js';
import type { ResolvedConfig } from '../config.js';
import type {
  Activity,
  Cause,
  FlashListener,
  FrameEvent,
  FrameEventBody,
  NotModelled,
  Operation,
  IgnoredCommand,
  Range,
  Wait,
  WaitSymbol,
} from '../events.js';
import type { Frame } from '../frame.js';
import { type Bus, type BusySymbol, type Command, type Framing } from '../parts/command.js';
import { limitsOf, type Limits } from '../parts/limits.js';
import { commandsOf, fieldIn, WIP, type Part } from '../parts/part.js';
import { xipName } from '../parts/transitions.js';
import { BlockLocks } from './block-locks.js';
import { FaultInjector } from './fault-injector.js';
import { IdAreas } from './id-areas.js';
import { Memory } from './memory.js';
import { covers, Operations, type ActiveOperation } from './operations.js';
import type { RegisterWord } from './register-word.js';
import { Registers, survives } from './registers.js';

/** The frames that 66h and 50h depend on: each arms only the very next command. */
export interface History {
  previous?: Frame;
  resetEnable?: Frame;
  afterResetEnable?: Frame;
  afterVolatileEnable?: Frame;
}

/** The wait after a reset that stops this operation, or none. */
type Recovery = (limits: Limits, stopped?: Operation) => [WaitSymbol, number];

const OUTLAST_A_RESET: readonly (WaitSymbol | undefined)[] = ['tVSL', 'tRB', 'tRST', 'tRST_E'];

export class FlashState implements Framing {
  readonly part: Part;
  readonly array: Memory;
  readonly areas: IdAreas;
  readonly registers: Registers;
  /** S23 to S0: the first word of `registers`. */
  readonly status: RegisterWord;
  readonly locks: BlockLocks;
  readonly operations: Operations;
  readonly faults: FaultInjector;

  bus: Bus = 'spi';
  busCause: Cause = 'start';
  continuous: Command | undefined;
  continuousCause: Cause = 'start';
  /** What entered deep power-down. */
  poweredDown: Cause | undefined;
  readParameters = 0;
  wrapBytes = 8;
  wrapOn = false;
  /** Reads and programs go to the security register. */
  otpMode = false;
  /** The sector that the BP bits do not protect, whatever their values. */
  openSector: Range | undefined;
  /** The first frame whose four address bytes overwrote the extended address register. */
  firstBankWrite: Frame | undefined;
  notModelled: NotModelled | undefined;
  wait: Wait | undefined;
  /** tPUW, which applies only to writes. */
  writeWait: Wait | undefined;
  /** tRS, which applies only to a suspend. */
  resumeWait: Wait | undefined;
  /** The last resume that resumed something. */
  resumedBy: Frame | undefined;
  /** IO3 began a reset and is still low. It stays RESET#, even if the reset undid the bits that made it so. */
  io3InReset = false;
  /** Power has come, and the part has not yet had the reset that it needs. */
  awaitsReset = false;
  /** The write whose error bit keeps the flash busy, until WIP is cleared. */
  pendingError: Frame | undefined;
  history: History = {};
  /** Counts resets and power cycles. */
  resets = 0;
  resetCause: Cause = 'start';
  /** Events of the open frame, held until it ends. */
  readonly events: FrameEvent[] = [];

  // `refresh` derives these from the above.
  duePs = Infinity;
  limits!: Limits;
  /** The commands of the present bus, by opcode. */
  table!: readonly (Command | undefined)[];
  addressBytes: 3 | 4 = 3;
  dc = 0;
  xipEnabled = false;
  quadEnabled = false;
  holdLive = false;
  wpLive = false;
  wpMatters = false;
  io3Resets = false;
  activity: Activity = 'standby';

  readonly tables: Readonly<Record<Bus, readonly (Command | undefined)[]>>;
  /** On a part with no QE bit, IO3 is HOLD# until a frame reaches a phase on four lanes. */
  readonly holdYields: boolean;
  /** The role of the extended address register, on a part that has one. */
  readonly extendedAddress: 'bank' | 'segment' | undefined;
  private readonly limitCache = new Map<string, Limits>();
  /** The fields on which the limits depend. */
  private readonly limitFields: readonly string[];
  private states: readonly string[] | undefined;

  constructor(
    readonly config: ResolvedConfig,
    public listener: FlashListener,
  ) {
    const { part } = config;
    this.part = part;
    this.array = new Memory(part.sizeBytes);
    this.areas = new IdAreas(config);
    this.registers = new Registers(part);
    this.status = this.registers.words[0];
    this.locks = new BlockLocks(part);
    if (part.kind === 'ram') this.array.clear(0, part.sizeBytes, false);
    this.holdYields = this.registers.field('hold-on') !== undefined;
    this.extendedAddress = (['bank', 'segment'] as const).find((role) => this.registers.wordWith(role));
    this.faults = new FaultInjector(config.seed);
    this.operations = new Operations(config, this.registers, this.faults, (event) => this.listener.operation?.(event));
    const tables = { spi: new Array<Command>(256), dpi: new Array<Command>(256), qpi: new Array<Command>(256) };
    for (const command of commandsOf(part)) tables[command.bus][command.opcode] = command;
    this.tables = tables;
    const conditions = [...part.clocks, ...part.timingColumns].flatMap(({ when }) => Object.keys(when?.bits ?? {}));
    this.limitFields = [...new Set(conditions)];
  }

  /** Call after any change of state. */
  refresh(timePs: number): void {
    const { status, registers, part, bus } = this;
    this.duePs = this.operations.duePs;
    if (!(status.value & WIP)) this.pendingError = undefined;
    const key = this.limitFields.reduce((text, name) => `${text} ${registers.field(name)}`, bus + this.readParameters);
    this.limitCache.set(key, (this.limits = this.limitCache.get(key) ?? this.limitsDuring(undefined)));
    this.table = this.tables[bus];
    this.addressBytes = registers.has('EN4B') ? 4 : 3;
    this.dc = registers.field('DC') ?? 0;
    this.xipEnabled = !registers.has('xip-off');
    this.quadEnabled = registers.field('QE') !== 0 || bus === 'qpi';
    const sidePins = this.holdYields ? bus !== 'qpi' : !this.quadEnabled;
    this.io3Resets =
      this.io3InReset || (!this.quadEnabled && (registers.has('HOLD/RST') || part.pins.io3Reset === true));
    const holdOff = this.io3Resets || registers.field('hold-on') === 0 || this.continuous?.addressLanes === 4;
    this.holdLive = sidePins && part.pins.hold && !holdOff;
    this.wpLive = sidePins && part.pins.wp;
    this.wpMatters = this.wpLive && status.has('SRP0') && !status.has('SRP1') && !status.has('lock-down');
    this.notModelled ??= registers.notModelled(timePs);
    this.activity = this.presentActivity();

    const before = this.states;
    this.states = [this.activity, bus, this.addressBytes === 4 ? '4byte' : '3byte', xipName(this.continuous)];
    before?.forEach((from, index) => {
      const to = this.states?.[index] ?? from;
      if (from !== to) this.listener.transition?.({ timePs, from, to });
    });
  }

  /** The limits for a suspend or a reset that stops an operation with this busy time. */
  limitsDuring(during: BusySymbol | undefined): Limits {
    const { bus, readParameters } = this;
    const words = this.registers.words.map(({ value }) => value);
    return limitsOf(this.part, this.config, { words, bus, readParameters, during });
  }

  setBus(bus: Bus, cause: Cause): void {
    if (bus === this.bus) return;
    this.bus = bus;
    this.busCause = cause;
    this.registers.setField('qpi-off', +(bus !== 'qpi'), cause);
    this.registers.setField('qpi-on', +(bus === 'qpi'), cause);
    if (bus !== 'qpi') this.registers.setField('dpi-off', +(bus !== 'dpi'), cause);
  }

  /** Leaving continuous read turns XIP off, on a part where it has to be turned on. */
  setContinuous(command: Command | undefined, cause: Cause): void {
    this.continuous = command;
    if (command) this.continuousCause = cause;
    this.registers.setField('xip-off', +!command, cause);
  }

  /** Takes the bus and the wrap length from the registers, on a part that has them there. */
  followRegisters(cause: Cause): void {
    const { registers } = this;
    const [qpiOn, qpiOff, dpiOff] = ['qpi-on', 'qpi-off', 'dpi-off'].map((role) => registers.field(role));
    if ((qpiOn ?? qpiOff ?? dpiOff) !== undefined) {
      this.setBus(qpiOn === 1 || qpiOff === 0 ? 'qpi' : dpiOff === 0 ? 'dpi' : 'spi', cause);
    }
    if (registers.field('wrap') === undefined) return;
    this.wrapBytes = this.selectedBy('wrap') ?? 0;
    this.wrapOn = this.wrapBytes > 0;
  }

  /** The whole address that a frame means. Three bytes go by the extended address register, and four overwrite a `bank`. */
  takeAddress(frame: Frame, { address, traits }: Command, sent: number): number {
    if (!this.extendedAddress) return sent;
    if (frame.addressBytes === 3) {
      const extended = address === 'mode' && (traits.space === 'array' || traits.space === 'locks');
      const top = this.registers.field(this.extendedAddress) ?? 0;
      return extended ? sent + ((top * 2 ** 24) % this.part.sizeBytes) : sent;
    }
    if (frame.ignored || frame.addressBytes < 3 || this.extendedAddress !== 'bank') return sent;
    this.registers.setField('bank', sent >>> 24, frame);
    this.firstBankWrite ??= frame;
    return sent;
  }

  /** VCC has risen, and the host must wait. */
  powerUp(fromPs: number, cause: Cause): void {
    const { tVSL, tPUW } = this.limits;
    this.startWait('tVSL', fromPs, tVSL, cause);
    this.awaitsReset = this.part.features.resetAfterPowerUp === true;
    if (tPUW) this.writeWait = { symbol: 'tPUW', fromPs, limitPs: tPUW, cause, enforced: true };
    if (this.part.features.pollAtPowerUp) this.operations.holdWip(fromPs + tVSL, cause);
  }

  /** Lets time pass. */
  advance(timePs: number): void {
    while (this.duePs <= timePs) {
      const { duePs } = this;
      const cut = this.operations.fire(duePs);
      if (cut) this.reset(duePs, 'fault', cut.kind === 'power-loss');
      this.refresh(duePs);
    }
  }

  /** Ends any operation and brings back the power-on state. */
  reset(timePs: number, cause: Cause, powerLost = false): void {
    const { status } = this;
    this.operations.abort(timePs);
    const srp1 = status.mask('SRP1');
    const lockDown = status.mask('lock-down') | (status.stored & status.mask('SRP0') ? 0 : srp1);
    if (powerLost || this.part.features.resetEndsLockDown) status.stored &= ~lockDown;
    this.setBus('spi', cause);
    const kind = powerLost ? 'power' : typeof cause === 'object' ? 'software' : 'hardware';
    this.registers.reset(kind, cause);
    if (!survives(this.part.locks, kind)) this.locks.reset(cause);
    if (powerLost && this.part.kind === 'ram') this.array.clear(0, this.array.size, false);
    this.continuous = this.poweredDown = this.resumeWait = this.resumedBy = this.openSector = undefined;
    if (powerLost || !OUTLAST_A_RESET.includes(this.wait?.symbol)) this.wait = undefined;
    this.readParameters = 0;
    this.wrapBytes = 8;
    this.wrapOn = this.otpMode = this.awaitsReset = false;
    if (powerLost) this.writeWait = undefined;
    this.followRegisters(cause);
    const xipRead = this.tables[this.bus][this.selectedBy('xip-at-reset') || -1];
    if (xipRead?.continuous) this.setContinuous(xipRead, cause);
    this.history = {};
    this.resets++;
    this.resetCause = cause;
  }

  /**
   * A reset by the host: 99h in `frame`, or else RESET#. Starts the longest wait that `recovery` gives for the
   * operations that it stopped and, where the host could not know that one had ended, for that one too.
   */
  hostReset(timePs: number, recovery: Recovery, frame?: Frame): void {
    const { running, suspended, outer, outran } = this.operations;
    const active = running ?? suspended ?? this.operations.inDoubt(timePs) ?? outran;
    if (active) {
      const how = { suspended: active === suspended, ended: !running && !suspended };
      this.listener.event?.({ kind: 'reset-while-busy', timePs, frame, operation: active.operation, ...how });
    }
    const cause = frame ?? 'reset-pin';
    const longest = (...stopped: (ActiveOperation | undefined)[]): ReturnType<Recovery> =>
      stopped
        .flatMap((each) => (each ? [recovery(this.limitsDuring(each.operation.symbol), each.operation)] : []))
        .reduce((most, wait) => (wait[1] >= most[1] ? wait : most), recovery(this.limits));
    const [symbol, limitPs] = longest(running, suspended, outer);
    const [slowSymbol, slowPs] = longest(running, suspended, outer, active, outran);
    const wakingPs = this.poweredDown && this.part.features.resetWakesSlowly ? this.limits.tRES1 : 0;
    this.reset(timePs, cause);
    if (limitPs === 0) return;
    const longer = { symbol: slowSymbol, fromPs: timePs, limitPs: slowPs, cause, enforced: false } as const;
    this.startWait(symbol, timePs, Math.max(limitPs, wakingPs), cause, true, slowPs > limitPs ? longer : undefined);
  }

  /** Starts a wait, unless one that the flash enforces has longer to run. */
  startWait(symbol: WaitSymbol, fromPs: number, limitPs: number, cause: Cause, enforced = true, longer?: Wait): void {
    const { wait } = this;
    if (wait?.enforced && wait.fromPs + wait.limitPs > fromPs + limitPs) return;
    this.wait = { symbol, fromPs, limitPs, cause, enforced, longer };
  }

  /** The host has clocked out the WIP bit. */
  wipRead(wip: boolean, timePs: number): void {
    const { wait, operations } = this;
    if (operations.unconfirmed && wip) operations.unconfirmed.polled = true;
    if (wip) return;
    operations.unconfirmed = undefined;
    if (wait && this.mayPollIn(wait) && timePs < wait.fromPs + wait.limitPs) this.wait = undefined;
  }

  /** The host has clocked out a suspend bit that rises only as WIP falls. */
  suspendRead(timePs: number): void {
    this.operations.settleSuspend();
    this.wipRead(false, timePs);
    this.refresh(timePs);
  }

  /** Whether WIP shows when this wait is over, so that the host may poll and need not wait the full time. */
  mayPollIn({ symbol }: Wait): boolean {
    return symbol === 'tSUS' || (symbol === 'tVSL' && this.part.features.pollAtPowerUp === true);
  }

  /** A byte of the array as a read returns it. */
  arrayByte(address: number): FourStateByte {
    if (this.isSuspended(address)) return UNKNOWN_BYTE;
    if (this.locks.hidesData && this.locks.hides(address)) return 0;
    const byte = this.array.byte(address);
    return this.faults.distorts ? this.faults.distort(address, byte) : byte;
  }

  isSuspended(address: number): boolean {
    const { suspended, outer } = this.operations;
    return suspended !== undefined && (covers(suspended, address) || covers(outer, address));
  }

  /**
   * Ignores a command because of a suspend. If only a slower chip would still be suspended, it reports a
   * timing-dependent event instead.
   */
  refuseInSuspend(frame: Frame, why: 'command' | 'region', { operation }: ActiveOperation): IgnoredCommand | undefined {
    const whyIgnored = { reason: 'suspend-illegal', why, operation, cause: this.operations.suspendCause } as const;
    if (this.operations.suspended) return whyIgnored;
    this.note(frame, { kind: 'timing-dependent', ...whyIgnored });
    return undefined;
  }

  /** How long after a resume this time is, if WIP may not have risen yet. */
  earlyAfterResume(timePs: number): number | undefined {
    const elapsedPs = timePs - (this.resumedBy?.endPs ?? -Infinity);
    return elapsedPs < (this.limits.tWIP ?? 0) ? elapsedPs : undefined;
  }

  note(frame: Frame, body: FrameEventBody): void {
    this.events.push({ frame, ...body });
  }

  private selectedBy(role: 'wrap' | 'xip-at-reset'): number | undefined {
    return fieldIn(this.part, role)?.[1].selects?.[this.registers.field(role) ?? 0];
  }

  private presentActivity(): Activity {
    const { running, suspended } = this.operations;
    if (this.poweredDown) return 'powered-down';
    if (running && suspended)
      return suspended.operation.kind === 'program' ? 'erase-in-program-suspend' : 'program-in-erase-suspend';
    if (suspended) return suspended.operation.kind === 'program' ? 'program-suspended' : 'erase-suspended';
    if (!running) return 'standby';
    return running.operation.kind === 'unknown' ? 'erase' : running.operation.kind;
  }
}
