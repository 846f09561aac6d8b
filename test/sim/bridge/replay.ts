/** Runs the shim's real core, under the address and undefined-behaviour sanitizers, against a real bridge. */
import path from 'node:path';
import { execa, execaSync } from 'execa';
import { Bridge, type BridgeOptions } from '../../../src/sim/bridge/server.js';
import { Session } from '../../../src/harness/session.js';
import { resolveSettings } from '../../../src/harness/inputs/settings.js';
import { ROOT, tempDir } from '../../helpers/cli.js';
import { Host, type HostTiming } from '../../helpers/host.js';
import { PATIENCE_MS } from '../../helpers/patience.js';

export const SHIM = path.join(ROOT, 'tb/shim');
export const STRICT = ['-Wall', '-Wextra', '-Wshadow', '-Werror'];
export const SANITIZE = ['-g', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

let program: string | undefined;

export function replayProgram(): string {
  if (!program) {
    const file = path.join(tempDir(), 'replay');
    const core = [
      'arrays.c',
      'back_door.c',
      'burst.c',
      'flash.c',
      'link.c',
      'lookahead.c',
      'output.c',
      'results.c',
    ].map((name) => path.join(SHIM, name));
    const main = path.join(ROOT, 'test/sim/bridge/fixtures/replay.c');
    execaSync('cc', [...STRICT, ...SANITIZE, '-pthread', `-I${SHIM}`, '-o', file, main, ...core]);
    program = file;
  }
  return program;
}

/** The lines that fixtures/replay.c plays, written by a scripted host. */
export class Script {
  readonly lines: string[];
  readonly host: Host;

  constructor(part = 'GD25B128E', timing: Partial<HostTiming> = {}) {
    this.lines = [`flash tb.flash ${part}`];
    this.host = new Host({ step: (timePs, pins) => this.lines.push(`pins ${timePs} 0 ${pins}`) }, timing);
  }

  request(request: unknown): void {
    this.lines.push(`request ${this.host.nowPs} ${JSON.stringify(request)}`);
  }
}

export const patterned = (length: number): Uint8Array => Uint8Array.from({ length }, (_, at) => at * 7 + 3 + (at >> 8));

const IMAGE = patterned(0x20000);

/** Every flash starts with `patterned` bytes in its first 128 KiB. */
export const newSession = (options = {}): Session =>
  new Session(resolveSettings(options), [({ flash }) => void flash.write(0, IMAGE)]);

export const startReplay = (lines: readonly string[], env: Record<string, string | undefined>) =>
  execa(replayProgram(), { input: `${lines.join('\n')}\n`, env, reject: false, timeout: PATIENCE_MS });

export async function replay(lines: readonly string[], options = {}, bridgeOptions: BridgeOptions = {}) {
  const session = newSession(options);
  const bridge = await Bridge.open(session, { lockstep: false, ...bridgeOptions });
  const { exitCode, signal, stdout, stderr } = await startReplay(lines, bridge.env);
  await bridge.close();
  const printed = (word: string): string[] =>
    stdout.split('\n').flatMap((line) => (line.startsWith(word) ? [line.slice(word.length + 1)] : []));
  return {
    exitCode,
    signal,
    stderr,
    /** [moment, flash, drive] */
    outputs: printed('out').map((line) => line.split(' ').map(Number)),
    replies: printed('reply'),
    failure: (bridge.signal.reason as Error | undefined)?.message,
    stats: bridge.stats,
    folder: bridge.folder,
    result: session.finish({ kind: 'exec', name: 'replay' }, {}),
  };
}
