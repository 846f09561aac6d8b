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
  Wait,
  WaitSymbol,
} from '../events.js';
import type { Frame } from '../frame.js';
import { BUS_LANES, type Bus, type BusySymbol, type Command, type Framing } from '../parts/command.js';
import { limitsOf, type Limits } from '../parts/limits.js';
import { bitMask, commandsOf, fieldIn, type Part } from '../parts/part.js';
import { xipName } from '../parts/transitions.js';
import { BlockLocks } from './block-locks.js';
import { FaultInjector } from './fault-injector.js';
import { IdAreas } from './id-areas.js';
import { Memory } from './memory.js';
import { covers, Operations, type ActiveOperation } from './operations.js';
import { StatusRegister } from './status-register.js';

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
  readonly status: StatusRegister;
  readonly configuration: StatusRegister;
  readonly locks: BlockLocks;
  readonly operations: Operations;
  readonly faults: FaultInjector;

  bus: Bus = 'spi';
  busCause: Cause = 'start';
  continuous: Command | undefined;
  continuousCause: Cause = 'start';
  /** Who entered deep power-down. */
  poweredDown: Cause | undefined;
  readParameters = 0;
  wrapBytes = 8;
  wrapOn = false;
  /** Reads and programs go to the security register. */
  otpMode = false;
  /** The first frame whose four address bytes overwrote the extended address register. */
  firstBankWrite: Frame | undefined;
  notModelled: NotModelled | undefined;
  wait: Wait | undefined;
  /** tPUW, which only writes have to heed. */
  writeWait: Wait | undefined;
  /** tRS, which only a suspend has to heed. */
  resumeWait: Wait | undefined;
  /** The last resume that resumed something. */
  resumedBy: Frame | undefined;
  /** IO3 began a reset and is still low. It stays RESET#, even if the reset undid the bits that made it so. */
  io3InReset = false;
  history: History = {};
  /** Counts resets and power cycles. */
  resets = 0;
  resetCause: Cause = 'start';
  /** Facts about the open frame, held until it ends. */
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
  /** With no QE bit to choose, IO3 is HOLD# until a frame comes to a phase on four lanes. */
  readonly holdYields: boolean;
  private readonly limitCache = new Map<number, Limits>();
  private readonly limitBits: number;
  /** The configuration for which `limitCache` holds. */
  private limitConfiguration = 0;
  private states: readonly string[] | undefined;

  constructor(
    readonly config: ResolvedConfig,
    public listener: FlashListener,
  ) {
    const { part } = config;
    this.part = part;
    this.array = new Memory(part.sizeBytes);
    this.areas = new IdAreas(config);
    this.status = new StatusRegister(part.statusBits, part.deliveredStatus);
    this.configuration = new StatusRegister(part.configBits ?? {}, (part.deliveredConfig ?? 0) | 0);
    this.locks = new BlockLocks(part);
    this.holdYields = this.configuration.mask('hold-on') !== 0;
    this.faults = new FaultInjector(config.seed);
    this.operations = new Operations(config, this.status, this.faults, (event) => this.listener.operation?.(event));
    const tables = { spi: new Array<Command>(256), dpi: new Array<Command>(256), qpi: new Array<Command>(256) };
    for (const command of commandsOf(part)) tables[command.bus][command.opcode] = command;
    this.tables = tables;
    this.limitBits = [...part.clocks, ...part.timingColumns]
      .flatMap(({ when }) => Object.keys(when?.bits ?? {}))
      .reduce((mask, name) => mask | bitMask(part, name), 0);
  }

  /** Call after any change of state. */
  refresh(timePs: number): void {
    const { status, configuration, part, bus } = this;
    this.duePs = this.operations.duePs;
    if (configuration.value !== this.limitConfiguration) this.limitCache.clear();
    this.limitConfiguration = configuration.value;
    const key = ((status.value & this.limitBits) * 4 + this.readParameters) * 8 + BUS_LANES[bus];
    this.limitCache.set(key, (this.limits = this.limitCache.get(key) ?? this.limitsDuring(undefined)));
    this.table = this.tables[bus];
    this.addressBytes = status.has('EN4B') ? 4 : 3;
    this.dc = status.field('DC') | configuration.field('DC');
    this.xipEnabled = !configuration.has('xip-off');
    this.quadEnabled = !status.isClear('QE') || bus === 'qpi';
    const sidePins = this.holdYields ? bus !== 'qpi' : !this.quadEnabled;
    this.io3Resets = this.io3InReset || (!this.quadEnabled && (status.has('HOLD/RST') || part.pins.io3Reset === true));
    const holdOff = this.io3Resets || configuration.isClear('hold-on') || this.continuous?.addressLanes === 4;
    this.holdLive = sidePins && part.pins.hold && !holdOff;
    this.wpLive = sidePins && part.pins.wp;
    this.wpMatters = this.wpLive && status.has('SRP0') && !status.has('SRP1') && !status.has('lock-down');
    for (const register of [status, configuration]) {
      const field = register.notModelled;
      if (field) this.notModelled ??= { field, cause: register.causeOf(register.mask(field)), timePs };
    }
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
    const { status, configuration, bus, readParameters } = this;
    const state = { status: status.value, configuration: configuration.value, bus, readParameters, during };
    return limitsOf(this.part, this.config, state);
  }

  setBus(bus: Bus, cause: Cause): void {
    if (bus === this.bus) return;
    this.bus = bus;
    this.busCause = cause;
    this.configuration.setField('qpi-off', +(bus !== 'qpi'), cause);
    if (bus !== 'qpi') this.configuration.setField('dpi-off', +(bus !== 'dpi'), cause);
  }

  /** Leaving continuous read turns XIP off, on a part where it has to be turned on. */
  setContinuous(command: Command | undefined, cause: Cause): void {
    this.continuous = command;
    if (command) this.continuousCause = cause;
    this.configuration.setField('xip-off', +!command, cause);
  }

  /** Takes the bus and the wrap length from the configuration, on a part that has them there. */
  followConfiguration(cause: Cause): void {
    const { configuration } = this;
    if (configuration.mask('qpi-off') | configuration.mask('dpi-off')) {
      this.setBus(configuration.isClear('qpi-off') ? 'qpi' : configuration.isClear('dpi-off') ? 'dpi' : 'spi', cause);
    }
    if (!configuration.mask('wrap')) return;
    this.wrapBytes = this.selectedBy('wrap') ?? 0;
    this.wrapOn = this.wrapBytes > 0;
  }

  /** The whole address that a frame means. Four bytes overwrite the extended address register, and three go by it. */
  takeAddress(frame: Frame, { address, traits }: Command, sent: number): number {
    const { configuration } = this;
    if (this.part.configBits === undefined || !configuration.mask('bank')) return sent;
    if (frame.addressBytes === 3) {
      const banked = address === 'mode' && traits.space !== 'security' && traits.space !== 'id';
      return banked ? sent + ((configuration.field('bank') * 2 ** 24) % this.part.sizeBytes) : sent;
    }
    if (frame.ignored) return sent;
    configuration.setField('bank', sent >>> 24, frame);
    this.firstBankWrite ??= frame;
    return sent;
  }

  /** VCC has risen, and the host must wait. */
  powerUp(fromPs: number, cause: Cause): void {
    const { tVSL, tPUW } = this.limits;
    this.startWait('tVSL', fromPs, tVSL, cause);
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
    status.reload(cause);
    this.configuration.reload(cause);
    this.locks.reset(cause);
    this.continuous = this.poweredDown = this.resumeWait = this.resumedBy = undefined;
    if (powerLost || !OUTLAST_A_RESET.includes(this.wait?.symbol)) this.wait = undefined;
    this.readParameters = 0;
    this.wrapBytes = 8;
    this.wrapOn = this.otpMode = false;
    if (powerLost) this.writeWait = undefined;
    this.followConfiguration(cause);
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
    const job = running ?? suspended ?? this.operations.inDoubt(timePs) ?? outran;
    if (job) {
      const how = { suspended: job === suspended, ended: !running && !suspended };
      this.listener.event?.({ kind: 'reset-while-busy', timePs, frame, operation: job.operation, ...how });
    }
    const cause = frame ?? 'reset-pin';
    const longest = (...jobs: (ActiveOperation | undefined)[]): ReturnType<Recovery> =>
      jobs
        .flatMap((each) => (each ? [recovery(this.limitsDuring(each.operation.symbol), each.operation)] : []))
        .reduce((most, wait) => (wait[1] >= most[1] ? wait : most), recovery(this.limits));
    const [symbol, limitPs] = longest(running, suspended, outer);
    const [slowSymbol, slowPs] = longest(running, suspended, outer, job, outran);
    this.reset(timePs, cause);
    if (limitPs === 0) return;
    const longer = { symbol: slowSymbol, fromPs: timePs, limitPs: slowPs, cause, enforced: false } as const;
    this.startWait(symbol, timePs, limitPs, cause, true, slowPs > limitPs ? longer : undefined);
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

  /** WIP shows when this wait is over, so the host may poll instead of waiting it out. */
  mayPollIn({ symbol }: Wait): boolean {
    return symbol === 'tSUS' || (symbol === 'tVSL' && this.part.features.pollAtPowerUp === true);
  }

  /** A byte of the array as a read returns it. */
  arrayByte(address: number): FourStateByte {
    if (this.isSuspended(address)) return UNKNOWN_BYTE;
    const byte = this.array.byte(address);
    return this.faults.distorts ? this.faults.distort(address, byte) : byte;
  }

  isSuspended(address: number): boolean {
    const { suspended, outer } = this.operations;
    return suspended !== undefined && (covers(suspended, address) || covers(outer, address));
  }

  /** States the refusal where only a slower flash, which would still hold the job suspended, makes it. */
  refuseInSuspend(frame: Frame, why: 'command' | 'region', { operation }: ActiveOperation): IgnoredCommand | undefined {
    const ignoredCommand = { reason: 'suspend-illegal', why, operation, cause: this.operations.suspendCause } as const;
    if (this.operations.suspended) return ignoredCommand;
    this.note(frame, { kind: 'timing-dependent', ...ignoredCommand });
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
    return fieldIn(this.part, role)?.[1].selects?.[this.configuration.field(role)];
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
