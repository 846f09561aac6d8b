import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import path from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { Connection } from '../../../src/sim/bridge/connection.js';
import { Planner } from '../../../src/sim/bridge/planner.js';
import { Bridge } from '../../../src/sim/bridge/server.js';
import {
  JOURNAL,
  MESSAGE,
  MessageReader,
  newReply,
  PLAN,
  STEP,
  UNDECIDED,
  WIRE_VERSION,
} from '../../../src/sim/bridge/wire.js';
import { ModelError } from '../../../src/model/errors.js';
import { findPart } from '../../../src/model/parts/index.js';
import { UserError } from '../../../src/support/errors.js';
import { tempDir } from '../../helpers/cli.js';
import { flashOf, Host } from '../../helpers/host.js';
import { newSession, Script, startReplay } from './replay.js';

/** For a longer search: QSPI_COSIM_FUZZ=100 npx mocha --timeout 0 test/sim/bridge/malformed.test.ts */
const EFFORT = Number(process.env.QSPI_COSIM_FUZZ ?? 1);

const u32 = (value: number): Buffer => Buffer.from(Uint32Array.of(value).buffer);
const f64 = (value: number): Buffer => Buffer.from(Float64Array.of(value).buffer);

function message(type: number, ...parts: (Buffer | string)[]): Buffer {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([u32(body.length), u32(type), body]);
}

const step = (timePs: number, pins: number, flash = 0, drive = UNDECIDED): Buffer =>
  Buffer.concat([f64(timePs), u32(pins), u32((drive | (flash << 16)) >>> 0)]);

/** Says that it has `count` steps, and has the levels of two. */
const burst = (count: number, gapPs = 5): Buffer =>
  Buffer.concat([step(10, 0, 0x8000, count), f64(gapPs), f64(5), u32(0x60), u32(0x70)]);

const HELLO = message(MESSAGE.hello, u32(WIRE_VERSION), 'steps-abcdef');
const ATTACH = message(MESSAGE.attach, u32(3), 'tb.flash\0GD25B32C');
const FOLDER = tempDir();

/** Gives these bytes to a connection, whose journal then says that `written` steps were made. */
function converse(chunks: readonly Buffer[], written?: number) {
  const file = Buffer.alloc(JOURNAL.headBytes + JOURNAL.steps * STEP.bytes);
  const journal = path.join(FOLDER, 'steps-abcdef');
  writeFileSync(journal, '');
  const errors: Error[] = [];
  const stats = { connections: 0, roundTrips: 0, exchanges: 0, steps: 0, crashes: 0, unfinished: 0 };
  const session = newSession();
  const fail = (error: unknown): void => void errors.push(error as Error);
  const connection = new Connection({ session, folder: FOLDER, lockstep: false, channels: {}, stats, fail }, () => {});
  for (const chunk of chunks) connection.receive(chunk);
  file.writeUInt32LE(written ?? stats.steps);
  writeFileSync(journal, file);
  connection.end();
  return { errors, result: session.finish({ kind: 'exec', name: 'fuzz' }, {}) };
}

function soundConversation(): Buffer {
  const steps: Buffer[] = [];
  const host = new Host({ step: (timePs, pins) => steps.push(step(timePs, pins)) });
  host.frame({ opcode: 0x03, address: 0, read: 2 });
  host.frame({ opcode: 0x20, address: 0 });
  const request = message(MESSAGE.exchange, f64(host.nowPs), u32(1), u32(0), '{"method":"read","args":[0,4]}');
  const sent = [message(MESSAGE.ask, ...steps.slice(0, 66)), message(MESSAGE.steps, ...steps.slice(66))];
  return Buffer.concat([HELLO, ATTACH, ...sent, request]);
}

const cutAt = (bytes: Buffer, cuts: number[]): Buffer[] =>
  [0, ...cuts.map((cut) => cut % bytes.length).sort((a, b) => a - b)].map((from, index, all) =>
    bytes.subarray(from, all[index + 1]),
  );

const edits = fc.array(fc.tuple(fc.oneof(fc.nat(200), fc.nat()), fc.nat(255)), { minLength: 1, maxLength: 4 });

function edited(bytes: Buffer, changes: [number, number][]): Buffer {
  const copy = Buffer.from(bytes);
  for (const [at, value] of changes) copy[at % copy.length] = value;
  return copy;
}

describe('messages from a simulator', () => {
  it('are the same wherever the stream is cut', () => {
    const sound = soundConversation();
    const read = (chunks: Buffer[]): string[] => {
      const seen: string[] = [];
      const reader = new MessageReader((type, body) => seen.push(`${type} ${body.toString('hex')}`));
      chunks.forEach((chunk) => reader.push(chunk));
      return reader.midway ? [] : seen;
    };
    const whole = read([sound]);
    expect(whole).to.have.length(5);
    expect(read([...sound].map((byte) => Buffer.of(byte)))).to.eql(whole);
    const property = fc.property(fc.array(fc.nat()), (cuts) => void expect(read(cutAt(sound, cuts))).to.eql(whole));
    fc.assert(property, { seed: 1, numRuns: 100 * EFFORT });
    const { errors, result } = converse([sound]);
    expect([errors, result.findings.map(({ rule }) => rule)]).to.eql([[], ['no-write-enable']]);
  });

  const ready = [HELLO, ATTACH];
  for (const [what, chunks, cause, written] of [
    ['text', [Buffer.from('GET / HTTP/1.1\r\n\r\n')], /no type/],
    ['a few bytes', [Buffer.from('hi')], /middle of its greeting/],
    ['a huge length', [u32(2 ** 31), u32(MESSAGE.steps)], /more than the bridge takes/],
    ['no greeting', [ATTACH], /greeting must come first/],
    ['two greetings', [HELLO, HELLO], /only once/],
    ['an empty greeting', [message(MESSAGE.hello)], /too short/],
    ['another version', [message(MESSAGE.hello, u32(1), 'steps-abcdef')], /version 1.*rebuild/],
    ['a journal of another name', [message(MESSAGE.hello, u32(WIRE_VERSION), '../steps-abcdef')], /names no journal/],
    ['a missing journal', [message(MESSAGE.hello, u32(WIRE_VERSION), 'steps-zzzzzz')], /cannot open its journal/],
    ['a journal that is too far ahead', ready, /journal does not match/, JOURNAL.steps + 1],
    ['a flash with no part field', [HELLO, message(MESSAGE.attach, u32(0), 'tb.flash')], /a name and a part/],
    ['part of a step', [...ready, message(MESSAGE.steps, 'abc')], /whole number of steps/],
    ['an unknown flash', [...ready, message(MESSAGE.steps, step(0, 0, 1))], /never attached/],
    ['one time twice', [...ready, message(MESSAGE.steps, step(5, 0), step(5, 0))], /out of order/],
    ['a time that is no number', [...ready, message(MESSAGE.steps, step(NaN, 0))], /out of order/],
    ['a burst of no steps', [...ready, message(MESSAGE.steps, burst(0))], /has 0 steps/],
    ['a burst that is cut short', [...ready, message(MESSAGE.steps, burst(3))], /whole number of steps/],
    ['a burst in which time stands still', [...ready, message(MESSAGE.steps, burst(2, 0))], /out of order/],
    ['a question about nothing', [...ready, message(MESSAGE.ask)], /no step/],
    ['a short exchange', [...ready, message(MESSAGE.exchange, 'abc')], /too short/],
    ['an exchange at no time', [...ready, message(MESSAGE.exchange, f64(-1), u32(1), u32(0))], /not a time/],
    [
      'a drive that the model never gave',
      [...ready, message(MESSAGE.steps, step(0, 0x60, 0, 2))],
      /otherwise than the model/,
    ],
  ] as const) {
    it(`are refused for ${what}`, () => {
      const { errors } = converse(chunks, written);
      expect(errors).to.have.length(1);
      expect(errors[0]).to.be.instanceOf(UserError).with.property('message').that.matches(cause);
    });
  }

  it('give a result or a clear error, however they are damaged', () => {
    const sound = soundConversation();
    const property = fc.property(edits, fc.array(fc.nat(), { maxLength: 3 }), (changes, cuts) => {
      const { errors } = converse(cutAt(edited(sound, changes), cuts));
      for (const error of errors) if (!(error instanceof UserError || error instanceof ModelError)) throw error;
    });
    fc.assert(property, { seed: 2, numRuns: 300 * EFFORT });
  });

  it('fail the bridge, which then closes', async () => {
    const bridge = await Bridge.open(newSession());
    const socket = connect(bridge.env.QSPI_COSIM_SOCKET).resume();
    socket.write('not a message at all');
    await once(socket, 'close');
    await bridge.close();
    expect(bridge.signal.reason.message).to.match(/^malformed bridge message/);
  });
});

describe('replies to a simulator', () => {
  const script = new Script('GD25B32C');
  for (const address of [0, 8]) script.host.frame({ opcode: 0x03, address, read: 4 });

  /** The real plan for the first data clock of such a read, with its table and pages. */
  function soundPlan(): Buffer {
    const flash = flashOf({ part: findPart('GD25B32C') });
    let plan: Buffer | undefined;
    const planAtData = (timePs: number, pins: number): void => {
      flash.port.step(timePs, pins);
      if (flash.port.driveLanes) plan ??= new Planner(flash, { holdPs: 0, validPs: 0 }, false).plan();
    };
    new Host({ step: planAtData }).frame({ opcode: 0x03, address: 0, read: 1 });
    return plan!;
  }

  /** Runs the core against a server that answers every question with `reply`. */
  async function answering(reply: Buffer) {
    const socket = path.join(tempDir(), 'socket');
    let failure = '';
    const clients: Socket[] = [];
    const server = createServer((client) => {
      const reader = new MessageReader((type, body) => {
        if (type === MESSAGE.failure) {
          failure = body.toString();
          server.close();
          clients.forEach((each) => each.destroy());
        } else if (type !== MESSAGE.steps) client.write(type === MESSAGE.hello ? newReply(0) : reply);
      });
      clients.push(client);
      client.on('data', (chunk) => reader.push(chunk)).on('error', () => undefined);
    });
    await once(server.listen(socket), 'listening');
    const { exitCode, stderr } = await startReplay(script.lines, { QSPI_COSIM_SOCKET: socket });
    server.close();
    return { exitCode, stderr, failure };
  }

  it('are refused where they are no plan', async () => {
    for (const reply of [
      message(MESSAGE.hello),
      newReply(0),
      newReply(PLAN.bytes),
      Buffer.concat([u32(2 ** 31), u32(7)]),
    ]) {
      const { exitCode, stderr, failure } = await answering(reply);
      expect([exitCode, stderr]).to.eql([2, '']);
      expect(failure).to.include('malformed bridge message');
    }
  });

  it('never upset the sanitizers, however a plan is damaged', async () => {
    const plan = soundPlan();
    const property = fc.asyncProperty(edits, async (changes) => {
      const { exitCode, stderr } = await answering(
        Buffer.concat([plan.subarray(0, 8), edited(plan.subarray(8), changes)]),
      );
      expect(stderr).to.equal('');
      expect(exitCode).to.be.oneOf([0, 2]);
    });
    await fc.assert(property, { seed: 3, numRuns: 40 * EFFORT });
  });
});
