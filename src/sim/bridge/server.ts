/** Serves a session's flashes to any number of simulator processes, over a Unix socket. */
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import type { Session } from '../../harness/session.js';
import { causeOf, UserError } from '../../support/errors.js';
import { Connection, type BridgeStats, type ConnectionHost } from './connection.js';
import { makeSocketFolder, removeSocketFolder, socketIn } from './socket-folder.js';
import { CHANNEL } from './wire.js';

export interface BridgeOptions {
  /** Ask the model at every step. By default, whether QSPI_COSIM_LOCKSTEP is 1. */
  readonly lockstep?: boolean;
  readonly channels?: ConnectionHost['channels'];
}

/** How long a simulator gets to notice that the bridge has closed. Only a suspended one needs all of it. */
const GRACE_MS = 2000;

export class Bridge {
  readonly folder = makeSocketFolder();
  /** What a simulator needs in its environment. */
  readonly env: { readonly QSPI_COSIM_SOCKET: string; readonly QSPI_COSIM_DRIVE: '0' | '1' };
  readonly stats: BridgeStats = { connections: 0, roundTrips: 0, exchanges: 0, steps: 0, crashes: 0, unfinished: 0 };
  readonly adapted: ConnectionHost['adapted'] = new Map();

  private readonly failure = new AbortController();
  private readonly server = createServer((socket) => this.accept(socket));
  private readonly sockets = new Map<Socket, Connection>();
  private readonly host: ConnectionHost;
  private keep = true;
  private closing: Promise<void> | undefined;

  private constructor(session: Session, options: BridgeOptions) {
    const { lockstep = process.env.QSPI_COSIM_LOCKSTEP === '1', channels = {} } = options;
    const { folder, stats, adapted } = this;
    this.env = { QSPI_COSIM_SOCKET: socketIn(folder), QSPI_COSIM_DRIVE: channels[CHANNEL.drive] ? '1' : '0' };
    this.host = { session, folder, lockstep, channels, stats, adapted, fail: (error) => this.fail(error) };
    this.server.on('error', (error) =>
      this.fail(new UserError(`cannot serve the flash in ${folder}: ${causeOf(error)}`)),
    );
  }

  static async open(session: Session, options: BridgeOptions = {}): Promise<Bridge> {
    const bridge = new Bridge(session, options);
    await once(bridge.server.listen(bridge.env.QSPI_COSIM_SOCKET), 'listening').catch(() => undefined);
    bridge.signal.throwIfAborted();
    return bridge;
  }

  /** Aborts, with the error as its reason, if the bridge fails. It then closes, and its simulators exit with 2. */
  get signal(): AbortSignal {
    return this.failure.signal;
  }

  /** Whether the bridge keeps Node from exiting. */
  keepAlive(keep: boolean): void {
    this.keep = keep;
    for (const handle of [this.server, ...this.sockets.keys()]) {
      if (keep) handle.ref();
      else handle.unref();
    }
  }

  /** Ends any simulator that still runs, and feeds the flashes what each had not yet sent. Never rejects. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private accept(socket: Socket): void {
    const connection = new Connection(this.host, (reply) => socket.write(reply));
    this.sockets.set(socket, connection);
    if (!this.keep) socket.unref();
    socket.on('data', (chunk) => connection.receive(chunk));
    // A reset or a broken pipe is a simulator that died. Whoever started it reports that.
    socket.on('error', () => undefined);
    socket.on('close', () => {
      this.sockets.delete(socket);
      connection.end();
    });
  }

  private fail(error: unknown): void {
    this.failure.abort(error);
    void this.close();
  }

  private async shutDown(): Promise<void> {
    try {
      removeSocketFolder(this.folder);
    } catch (error) {
      this.host.session.notice(`cannot remove ${this.folder}: ${causeOf(error)}`);
    }
    this.server.close();
    const closed = [...this.sockets.keys()].map((socket) => new Promise((resolve) => socket.once('close', resolve)));
    for (const [socket, connection] of this.sockets) {
      if (connection.greeted) socket.end();
      else socket.destroy();
    }
    const timer = setTimeout(() => this.sockets.forEach((_, socket) => socket.destroy()), GRACE_MS);
    await Promise.all(closed);
    clearTimeout(timer);
  }
}
