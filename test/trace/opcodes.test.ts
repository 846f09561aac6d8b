import { expect } from 'chai';
import { partSettings } from '../../src/cli/commands/check.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { Session } from '../../src/harness/session.js';
import { addressBytesOf, BUS_LANES, type Command, dummyClocksOf } from '../../src/model/parts/command.js';
import { allParts } from '../../src/model/parts/index.js';
import { bitMask, commandsOf, findCommand } from '../../src/model/parts/part.js';
import type { Written } from '../../src/support/option.js';
import { playText } from '../../src/trace/trace.js';
import { type Host, type HostFrame, NS } from '../helpers/host.js';
import { saved } from '../helpers/saved.js';
import { inPieces, record, type Sample } from './waveform.js';

/** Slow enough for every read, with no rest of the clock that would give the start of a frame away. */
const TIMING = { high: 40 * NS, low: 40 * NS, tSLCH: 40 * NS, tCHSH: 80 * NS, tSHSL: 200 * NS };
const FRAMING = { addressBytes: 3, dc: 0, readParameters: 0 } as const;
const BYTES = 4;

function frameOf(command: Command, address: number): HostFrame {
  const addressBytes = addressBytesOf(command, FRAMING);
  return {
    opcode: command.opcode,
    lanes: `${BUS_LANES[command.bus]}-${command.addressLanes}-${command.dataLanes}`,
    dtr: command.dtr,
    address,
    addressBytes,
    mode: command.modeBits ? 0xff : undefined,
    dummy: dummyClocksOf(command, FRAMING),
    read: BYTES,
  };
}

/** `order` gives the pin of each column, from 0 for CS# to 5 for IO3. */
function csvOf(samples: readonly Sample[], names: string, order = [0, 1, 2, 3, 4, 5]): string {
  const rows = samples.map(({ timePs, cs, sclk, pad }) => {
    const levels = [cs, sclk, ...[...pad.replaceAll('z', '1')].reverse()];
    return `${timePs},${order.map((pin) => levels[pin])}\n`;
  });
  return `Time [ps],${names}\n${rows.join('')}`;
}

/** What `check` does, in this process. */
async function check(text: string, written: Written) {
  const settings = resolveSettings(written);
  const session = new Session(settings);
  let pins = '';
  await playText(inPieces(text), partSettings(settings), {
    found: (found) => (pins = Object.values(found).join()),
    attach: (...args) => session.attach(...args),
    notice: () => undefined,
    progress: () => undefined,
  });
  const { error, findings } = session.finish({ kind: 'check', name: 't.csv' }, {});
  const errors = findings.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);
  return { pins, errors: error ?? errors, commands: session.harnesses[0].commands };
}

function recordWith(written: Written, script: (host: Host) => void): Sample[] {
  const { part, status, start } = resolveSettings(written).flash;
  return record(script, TIMING, { part: part!, status, start });
}

async function expectTriggered(written: Written, frame: HostFrame, label: string) {
  const samples = recordWith(written, (host) => host.frame(frame));
  const text = csvOf(samples.slice(samples.findIndex(({ cs }) => cs === '0')), 'CS,SCLK,IO0,IO1,IO2,IO3');
  const { errors, commands } = await check(text, written);
  expect([errors, commands], label).to.deep.equal([[], 1]);
}

/** Only addresses on four lanes can tell IO2 from IO3. Where there are none, the right order must be on offer. */
async function expectFound(written: Written, frames: readonly HostFrame[], label: string) {
  // An answer on one lane shows which is IO1.
  const idRead = frameOf(findCommand(resolveSettings(written).flash.part!, 'spi', 0x9f)!, 0);
  const samples = recordWith(written, (host) => [idRead, ...frames].forEach((each) => host.frame(each)));
  const text = csvOf(samples, 'A,B,E,F,G,H', [4, 2, 0, 5, 1, 3]);
  const result = await check(text, written).catch((error: Error) => error.message);
  const [{ lanes = '' }] = frames;
  if (lanes.endsWith('1-4')) return void expect(result, label).to.contain('--cs E --sclk G --io B,H,A,F');
  const pins = lanes.endsWith('4') ? 'E,G,B,H,A,F' : 'E,G,B,H';
  expect(result, label).to.deep.equal({ pins, errors: [], commands: 1 + frames.length });
}

describe("the opcodes that check knows a flash's frames by", () => {
  const shapes = new Set<string>();
  const isNew = (command: Command): boolean => shapes.size < shapes.add(JSON.stringify(frameOf(command, 0))).size;
  for (const part of allParts()) {
    const reads = commandsOf(part).filter((command) => command.action === 'read' && isNew(command));
    if (reads.length === 0) continue;
    it(`cover the reads that ${part.name} is the first to have, in a triggered capture and on unnamed channels`, async () => {
      // LH takes MX25R1635F out of low-power mode, which is too slow for this clock.
      const status = `0x${(part.deliveredStatus | bitMask(part, 'QE') | bitMask(part, 'LH')).toString(16)}`;
      for (const command of reads) {
        const label = `${command.opcode.toString(16)}h in ${command.bus}`;
        const written = { part: part.name, status };
        const start = command.bus === 'spi' ? {} : { start: command.bus };
        await expectTriggered({ ...written, ...start }, frameOf(command, 0x10), label);
        const inOrder = [0, 1, 2, 3, 4].map((i) => frameOf(command, 0x10 + i * BYTES));
        if (command.bus === 'spi') await expectFound(written, inOrder, label);
      }
    });
  }

  it("cover a read that only the user's part file has", async () => {
    const read = { name: 'Own Read', action: 'read', address: 3, dummy: 8 };
    const file = { version: 1, name: 'OWN', extends: 'GD25Q127C', commands: { spi: { '1D': read } } };
    const written = { part: saved('own.json', JSON.stringify(file)) };
    const frames = [0, 4, 8, 12].map((address) => ({ opcode: 0x1d, address, dummy: 8, read: BYTES }));
    await expectTriggered(written, frames[0], 'triggered');
    await expectFound(written, frames, 'unnamed');
  });
});
