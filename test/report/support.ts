import { readFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { execaSync } from 'execa';
import type { Waiver } from '../../src/checkers/result.js';
import type { Harness } from '../../src/harness/harness.js';
import { Session } from '../../src/harness/session.js';
import { resolveSettings } from '../../src/harness/inputs/settings.js';
import { Recorder } from '../../src/harness/recording/recorder.js';
import type { Outcome, RunResult, Source } from '../../src/harness/results/result.js';
import { FORMATS, type Format } from '../../src/report/files/formats.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { Host, LIVE, NS, type HostTiming } from '../helpers/host.js';
import { folderWith } from '../helpers/saved.js';

export interface Scene {
  /** Each is a flash, by name, and what the host does to it. */
  flashes: Record<string, (host: Host, harness: Harness) => void>;
  options?: Record<string, unknown>;
  waivers?: Waiver[];
  timing?: Partial<HostTiming>;
  source?: Partial<Source>;
  outcome?: Outcome;
  notices?: string[];
  firstBlocks?: number;
}

/** Two ID reads, legal throughout. The first begins at 100 ns, and its CS# rises at 750 ns. */
export function cleanReads(host: Host): void {
  host.frame({ opcode: 0x9f, read: 3 });
  host.frame({ opcode: 0x9f, read: 3 });
}

/** CS# is high from 750 to 760 ns, where the datasheet asks for 20 ns. */
export function shortGap(host: Host): void {
  host.frame({ opcode: 0x9f, read: 3, timing: { tSHSL: 10 * NS } });
  host.frame({ opcode: 0x03, address: 0x1000, read: 2 });
}

/** Runs a scene on GD25Q127C with every format listening. `render` gives a format's text, and its companion's. */
export async function play({ flashes, options, waivers, timing, source, outcome, notices, firstBlocks }: Scene) {
  const recorder = new Recorder(firstBlocks);
  const dir = tempDir();
  const outputs = await Promise.all(
    Object.entries<Format>(FORMATS).map(async ([key, format]) => {
      const texts = ['', ''];
      const [write, writeCompanion] = [0, 1].map((at) => (content: string | Uint8Array) => {
        texts[at] += Buffer.from(content).toString();
      });
      const names = ['out.vcd', 'out.gtkw'].map((name) => path.join(dir, name));
      return { key, texts, writer: await format.open({ names, recorder, write, writeCompanion }) };
    }),
  );
  const taps = [recorder.tap, ...outputs.flatMap(({ writer }) => writer.tap ?? [])];
  const session = new Session(resolveSettings({ part: 'gd25q127c', ...options }, { waivers }), taps);
  for (const [name, script] of Object.entries(flashes)) {
    const harness = session.attach(name, LIVE);
    const host = new Host(harness, timing);
    script(host, harness);
    session.advance(host.nowPs, session.harnesses.slice(-1));
  }
  notices?.forEach((notice) => session.notice(notice));
  const result = session.finish({ kind: 'run', name: 'tb', ...source }, outcome ?? {});
  const render = (key: keyof typeof FORMATS, shown: RunResult = result): string[] => {
    const { writer, texts } = outputs.find((output) => output.key === key)!;
    writer.finish?.(shown);
    writer.close?.();
    return texts.splice(0, 2, '', '');
  };
  return { result, recorder, session, render };
}

/** A two-lane trace in nanoseconds: status reads of 00h at 50 MHz, with `gapsNs[i]` of CS# high after each. */
export function statusTrace(gapsNs: readonly number[], scope = 'tb'): string {
  const names = ['cs_n', 'sclk', 'mosi', 'miso'].map((name, index) => `$var wire 1 ${'ckoi'[index]} ${name} $end`);
  const lines = [
    '$timescale 1ns $end',
    `$scope module ${scope} $end`,
    ...names,
    '$upscope $end',
    '$enddefinitions $end',
  ];
  lines.push('#0 1c 0k 0o 0i');
  let now = 100;
  for (const gap of gapsNs) {
    lines.push(`#${now} 0c`);
    for (const bit of '0000010100000000') lines.push(`${bit}o`, `#${(now += 10)} 1k`, `#${(now += 10)} 0k`);
    lines.push('1c');
    now += gap;
  }
  return `${lines.join('\n')}\n#${now}\n`;
}

/** A new folder that holds such a trace as in.vcd. */
export const traceFolder = (trace: string): string => folderWith({ 'in.vcd': trace });

export const CHECK = ['check', 'in.vcd', '--part', 'gd25q127c'];

/** Asks libxml2, which also fails on a document that is not well formed. */
export const xpath = (xml: string, query: string): string =>
  execaSync('xmllint', ['--xpath', query, '-'], { input: xml }).stdout;

export function expectValid(schemaFile: string, value: unknown, adapt = (schema: object): object => schema): void {
  const schema = adapt(JSON.parse(readFileSync(path.join(ROOT, schemaFile), 'utf8')));
  const reference = /^[\w\-.~:/?#[\]@!$&'()*+,;=%]*$/;
  const formats = { uri: /^[a-z]+:\S+$/, 'uri-reference': reference, 'date-time': true } as const;
  const validate = new Ajv({ strict: false, unicodeRegExp: false, formats }).compile(schema);
  expect(validate(value), JSON.stringify(validate.errors)).to.equal(true);
}
