/** The connection to one simulator process. */
import type { Session } from '../../harness/session.js';
import { UserError } from '../../support/errors.js';
import { attach } from './attach.js';
import { BackDoor } from './back-door.js';
import { Journal } from './journal.js';
import { LiveBuses } from './live-bus.js';
import type { LiveFlash } from './live-flash.js';
import { answerRequest } from './requests.js';
import { StepReader } from './step-reader.js';
import {
  CHANNEL,
  ENDING,
  EXCHANGE,
  HEADER_BYTES,
  malformed,
  MAX_FLASHES,
  MAX_MESSAGE_BYTES,
  MESSAGE,
  MessageReader,
  newReply,
  WIRE_VERSION,
} from './wire.js';

/** Answers an exchange. The simulator waits meanwhile, which is the only time at which a flash may be changed. */
export type ChannelHandler = (payload: Buffer, timePs: number) => Buffer | Promise<Buffer>;

export interface BridgeStats {
  /** Simulator processes. */
  connections: number;
  /** Times that a simulator waited for a plan, not counting the one that comes with attaching a flash. */
  roundTrips: number;
  /** Times that it waited on a channel. */
  exchanges: number;
  steps: number;
  /** Processes that ended without exiting in good order: by a signal, or by `_exit`. */
  crashes: number;
  /** Processes that still ran when the bridge closed. */
  unfinished: number;
  /** The time at which the simulator of a TypeScript test ended. */
  reachedPs?: number;
}

export interface ConnectionHost {
  readonly session: Session;
  readonly folder: string;
  readonly lockstep: boolean;
  readonly channels: Readonly<Partial<Record<number, ChannelHandler>>>;
  readonly stats: BridgeStats;
  /** For each instance of the bench's own models, the `--replace` or `--watch` that it was built with. */
  readonly adapted: Map<string, string>;
  fail(error: unknown): void;
}

const BATCH = new StepReader();

export class Connection {
  private readonly reader = new MessageReader((type, body) => this.dispatch(type, body));
  private readonly flashes: LiveFlash[] = [];
  private readonly buses = new LiveBuses(this.flashes);
  private readonly backDoors: BackDoor[] = [];
  private readonly ownChannels: ConnectionHost['channels'] = {
    [CHANNEL.request]: (payload) => answerRequest(payload, this.flashes, this.host.session),
    [CHANNEL.backDoor]: (payload) => BackDoor.answer(payload, this.backDoors),
  };
  private journal: Journal | undefined;
  private received = 0;
  private answering = false;
  private broken = false;

  constructor(
    private readonly host: ConnectionHost,
    private readonly send: (reply: Buffer) => void,
  ) {}

  /** False for a lifeline: a connection that carries no messages, and only shows the simulator that we are alive. */
  get greeted(): boolean {
    return this.journal !== undefined;
  }

  receive(chunk: Buffer): void {
    this.guard(() => this.reader.push(chunk));
  }

  /** The process has gone. Half a message is no fault if it was killed: the journal has those steps too. */
  end(): void {
    const { journal } = this;
    this.guard(() => {
      if (!journal && this.reader.midway) throw malformed('it ends in the middle of its greeting');
      if (!journal) return;
      const { ending } = journal;
      this.host.stats.reachedPs = journal.reachedPs;
      if (ending === ENDING.dismissed) this.host.stats.unfinished++;
      else if (ending !== ENDING.exited) this.host.stats.crashes++;
      this.takeSteps(journal.stepsAfter(this.received));
      this.buses.finish();
      for (const door of this.backDoors) door.end();
    });
    this.broken = true;
    journal?.close();
  }

  private guard(work: () => void): void {
    if (this.broken) return;
    try {
      work();
    } catch (error) {
      this.broken = true;
      this.host.fail(error);
    }
  }

  private dispatch(type: number, body: Buffer): void {
    if (type === MESSAGE.failure) this.simulatorFailed(body.toString());
    if (this.answering) throw malformed('it came before the last one was answered');
    if (this.greeted === (type === MESSAGE.hello)) throw malformed('a greeting must come first, and only once');
    if (type === MESSAGE.steps) this.takeSteps(body);
    else if (type === MESSAGE.ask) this.ask(body);
    else if (type === MESSAGE.exchange) this.exchange(body);
    else if (type === MESSAGE.attach) this.attach(body);
    else if (type === MESSAGE.bus) this.send(this.buses.answer(body));
    else if (type === MESSAGE.notice) this.host.session.notice(body.toString());
    else this.greet(body);
  }

  private simulatorFailed(text: string): never {
    if (this.journal) this.takeSteps(this.journal.stepsAfter(this.received));
    throw new UserError(text);
  }

  private greet(body: Buffer): void {
    if (body.length < 4) throw malformed('the greeting is too short');
    const version = body.readUInt32LE(0);
    if (version !== WIRE_VERSION) {
      throw new UserError(
        `the simulation holds a shim of bridge version ${version}, where ${WIRE_VERSION} is needed; rebuild it`,
      );
    }
    this.journal = new Journal(this.host.folder, body.toString('latin1', 4));
    this.host.stats.connections++;
    this.send(newReply(0));
  }

  private attach(body: Buffer): void {
    if (this.flashes.length === MAX_FLASHES) throw malformed('too many flashes');
    const { flash, backDoor, flag, replies } = attach(body, this.host.session, this.host.lockstep);
    this.flashes.push(flash);
    this.backDoors.push(backDoor);
    if (flag !== undefined) this.host.adapted.set(flash.instance, flag);
    replies.forEach(this.send);
  }

  /** Gives the flash of the last step. */
  private takeSteps(body: Buffer): LiveFlash | undefined {
    const { flashes } = this;
    const view = new DataView(body.buffer, body.byteOffset, body.length);
    let flash: LiveFlash | undefined;
    for (let at = 0; at < body.length;) {
      at = BATCH.read(view, at);
      flash = flashes.at(BATCH.flash);
      if (!flash) throw malformed(`a step is for flash ${BATCH.flash}, which was never attached`);
      flash.take(BATCH);
      this.received += BATCH.count + BATCH.bus.count;
      this.host.stats.steps += BATCH.count;
    }
    return flash;
  }

  private ask(body: Buffer): void {
    const flash = this.takeSteps(body);
    if (!flash) throw malformed('it asks about no step');
    this.host.stats.roundTrips++;
    this.send(flash.planner.plan());
  }

  private exchange(body: Buffer): void {
    if (body.length < EXCHANGE.bytes) throw malformed('the exchange is too short');
    const timePs = body.readDoubleLE(EXCHANGE.time);
    const channel = body.readUInt32LE(EXCHANGE.channel);
    const payload = body.subarray(EXCHANGE.bytes);
    const handler = this.ownChannels[channel] ?? this.host.channels[channel];
    if (!handler) throw malformed(`nothing listens on channel ${channel}`);
    if (!Number.isSafeInteger(timePs) || timePs < 0) throw malformed(`${timePs} ps is not a time`);
    this.host.stats.exchanges++;
    this.host.session.advance(
      timePs,
      this.flashes.map(({ harness }) => harness),
    );
    const answer = handler(payload, timePs);
    if (Buffer.isBuffer(answer)) return this.answer(answer);
    this.answering = true;
    answer.then(
      (bytes) => this.guard(() => this.answer(bytes)),
      (error: unknown) => this.host.fail(error),
    );
  }

  private answer(bytes: Buffer): void {
    if (4 + bytes.length > MAX_MESSAGE_BYTES)
      throw new UserError(`${bytes.length} bytes is more than the bridge takes`);
    const reply = newReply(4 + bytes.length);
    reply.writeUInt32LE(Number(this.flashes.some(({ planner }) => planner.outdated)), HEADER_BYTES);
    bytes.copy(reply, HEADER_BYTES + 4);
    this.answering = false;
    this.send(reply);
  }
}
