/** Everything that the flash remembers from one frame to the next. */
import { UNKNOWN_CELL, type Cell } from '../cell.js';
import type { ResolvedConfig } from '../config.js';
import type { Activity, Cause, FlashListener, FrameFact, FrameFactBody, Refusal, Wait, WaitSymbol } from '../facts.js';
import type { Frame } from '../frame.js';
import type { Bus, Command, Framing } from '../parts/command.js';
import { limitsOf, type Limits } from '../parts/limits.js';
import { bitMask, commandsOf, type Part } from '../parts/part.js';
import { xipName } from '../parts/transitions.js';
import { FaultInjector } from './fault-injector.js';
import { IdAreas } from './id-areas.js';
import { Memory } from './memory.js';
import { covers, Operations, type Job } from './operations.js';
import { StatusRegister } from './status-register.js';

/** The frames that 66h and 50h depend on: each arms only the very next command. */
export interface History {
  previous?: Frame;
  resetEnable?: Frame;
  afterResetEnable?: Frame;
  afterVolatileEnable?: Frame;
}

const OUTLAST_A_RESET: readonly (WaitSymbol | undefined)[] = ['tVSL', 'tRB', 'tRST', 'tRST_E'];

export class FlashState implements Framing {
  readonly part: Part;
  readonly array: Memory;
  readonly areas: IdAreas;
  readonly status: StatusRegister;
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
  wait: Wait | undefined;
  /** tRS, which only 75h has to heed. */
  resumeWait: Wait | undefined;
  /** The last 7Ah that resumed something. */
  resumedBy: Frame | undefined;
  /** IO3 began a reset and is still low. It stays RESET#, even if the reset undid the bits that made it so. */
  io3InReset = false;
  history: History = {};
  /** Counts resets and power cycles. */
  resets = 0;
  resetCause: Cause = 'start';
  /** Facts about the open frame, held until it ends. */
  readonly facts: FrameFact[] = [];

  // `refresh` derives these from the above.
  duePs = Infinity;
  limits!: Limits;
  /** The commands of the present bus, by opcode. */
  table!: readonly (Command | undefined)[];
  addressBytes: 3 | 4 = 3;
  dc = 0;
  quadEnabled = false;
  holdLive = false;
  wpLive = false;
  wpMatters = false;
  io3Resets = false;
  activity: Activity = 'standby';

  readonly tables: Readonly<Record<Bus, readonly (Command | undefined)[]>>;
  private readonly limitCache = new Map<number, Limits>();
  private readonly limitBits: number;
  private states: readonly string[] | undefined;

  constructor(
    readonly config: ResolvedConfig,
    public listener: FlashListener,
  ) {
    const { part } = config;
    this.part = part;
    this.array = new Memory(part.sizeBytes);
    this.areas = new IdAreas(config);
    this.status = new StatusRegister(part);
    this.faults = new FaultInjector(config.seed);
    this.operations = new Operations(config, this.status, this.faults, (event) => this.listener.operation?.(event));
    const tables = { spi: new Array<Command>(256), qpi: new Array<Command>(256) };
    for (const command of commandsOf(part)) tables[command.bus][command.opcode] = command;
    this.tables = tables;
    this.limitBits = [...part.clocks, ...part.timingColumns]
      .flatMap(({ when }) => Object.keys(when?.bits ?? {}))
      .reduce((mask, name) => mask | bitMask(part, name), 0);
  }

  /** Call after any change of state. */
  refresh(timePs: number): void {
    const { status, part, bus, readParameters } = this;
    this.duePs = this.operations.duePs;
    const key = (status.value & this.limitBits) * 8 + readParameters * 2 + +(bus === 'qpi');
    const limits =
      this.limitCache.get(key) ?? limitsOf(part, this.config, { status: status.value, bus, readParameters });
    this.limitCache.set(key, (this.limits = limits));
    this.table = this.tables[bus];
    this.addressBytes = status.has('EN4B') ? 4 : 3;
    this.dc = +status.has('DC');
    this.quadEnabled = status.has('QE') || status.mask('QE') === 0 || bus === 'qpi';
    this.io3Resets = this.io3InReset || (!this.quadEnabled && status.has('HOLD/RST'));
    this.holdLive = !this.quadEnabled && part.pins.hold && !this.io3Resets;
    this.wpLive = !this.quadEnabled && part.pins.wp;
    this.wpMatters = this.wpLive && status.has('SRP0') && !status.has('SRP1');
    this.activity = this.presentActivity();

    const before = this.states;
    this.states = [this.activity, bus, this.addressBytes === 4 ? '4byte' : '3byte', xipName(this.continuous)];
    before?.forEach((from, index) => {
      const to = this.states?.[index] ?? from;
      if (from !== to) this.listener.transition?.({ timePs, from, to });
    });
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
    const lockedDown = (status.stored & (srp1 | status.mask('SRP0'))) === srp1;
    if (lockedDown && (powerLost || this.part.features.resetEndsLockDown)) status.stored &= ~srp1;
    status.set(-1, status.stored, cause);
    if (this.bus !== 'spi') this.busCause = cause;
    this.bus = 'spi';
    this.continuous = this.poweredDown = this.resumeWait = this.resumedBy = undefined;
    if (powerLost || !OUTLAST_A_RESET.includes(this.wait?.symbol)) this.wait = undefined;
    this.readParameters = 0;
    this.wrapBytes = 8;
    this.wrapOn = false;
    this.history = {};
    this.resets++;
    this.resetCause = cause;
  }

  /**
   * A reset by the host: 99h in `frame`, or else RESET#. Starts the wait that `recovery` gives for the kinds of
   * operation that it stopped and, where the host could not know that one had ended, for that one too.
   */
  hostReset(timePs: number, recovery: (stopped: readonly string[]) => [WaitSymbol, number], frame?: Frame): void {
    const { running, suspended, outran } = this.operations;
    const job = running ?? suspended ?? this.operations.inDoubt(timePs) ?? outran;
    if (job) {
      const how = { suspended: job === suspended, ended: !running && !suspended };
      this.listener.fact?.({ kind: 'reset-while-busy', timePs, frame, operation: job.operation, ...how });
    }
    const cause = frame ?? 'reset-pin';
    this.reset(timePs, cause);
    const kinds = (...jobs: (Job | undefined)[]): string[] => jobs.flatMap((each) => each?.operation.kind ?? []);
    const [symbol, limitPs] = recovery(kinds(running, suspended));
    const [slowSymbol, slowPs] = recovery(kinds(running, suspended, job, outran));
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
    if (operations.unconfirmed) operations.unconfirmed.polled = true;
    if (wip) return;
    operations.unconfirmed = undefined;
    // WIP=0 shows that a suspend has taken hold, so the rest of tSUS need not be waited out.
    if (wait?.symbol === 'tSUS' && timePs < wait.fromPs + wait.limitPs) this.wait = undefined;
  }

  /** A byte of the array as a read returns it. */
  arrayCell(address: number): Cell {
    if (this.isSuspended(address)) return UNKNOWN_CELL;
    const cell = this.array.cell(address);
    return this.faults.distorts ? this.faults.distort(address, cell) : cell;
  }

  isSuspended(address: number): boolean {
    return covers(this.operations.suspended, address);
  }

  /** States the refusal where only a slower flash, which would still hold the job suspended, makes it. */
  refuseInSuspend(frame: Frame, why: 'command' | 'region', { operation }: Job): Refusal | undefined {
    const refusal = { reason: 'suspend-illegal', why, operation, cause: this.operations.suspendCause } as const;
    if (this.operations.suspended) return refusal;
    this.note(frame, { kind: 'lucky', ...refusal });
    return undefined;
  }

  /** How long after 7Ah this time is, if WIP may not have risen yet. */
  earlyAfterResume(timePs: number): number | undefined {
    const elapsedPs = timePs - (this.resumedBy?.endPs ?? -Infinity);
    return elapsedPs < (this.limits.tWIP ?? 0) ? elapsedPs : undefined;
  }

  note(frame: Frame, body: FrameFactBody): void {
    this.facts.push({ frame, ...body });
  }

  private presentActivity(): Activity {
    const { running, suspended } = this.operations;
    if (this.poweredDown) return 'powered-down';
    if (running && suspended) return 'program-in-erase-suspend';
    if (suspended) return suspended.operation.kind === 'program' ? 'program-suspended' : 'erase-suspended';
    if (!running) return 'standby';
    return running.operation.kind === 'unknown' ? 'erase' : running.operation.kind;
  }
}
