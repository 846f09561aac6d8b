/**
 * Reads the session files of sigrok and PulseView: a zip of `metadata` and of raw samples, in one member or in numbered
 * ones. Channel N is bit N-1 of a sample, whichever other channels were on.
 */
import { UserError } from '../../support/errors.js';
import { decodeText, legacyNotice, quote } from '../../support/text-file.js';
import { formatSize, parseRate, plural } from '../../support/units.js';
import type { Archive } from '../input/archive.js';
import { LIMITS } from '../limits.js';
import { distinctNames, type Pass, type PassEnd, type Waveform } from '../waveform.js';
import { ChangeWriter } from '../change-writer.js';
import { captured, type Format, refuseSampleTicks, type TimeBase, tooLong } from './format.js';

export const SIGROK: Format = {
  recognises: ({ archive }) => archive?.members.includes('metadata') ?? false,
  open: ({ archive }, timeBase) => open(archive as Archive, timeBase),
};

interface Session {
  readonly archive: Archive;
  readonly members: readonly string[];
  /** Bytes in a sample. */
  readonly unitSize: number;
  readonly sampleFs: number;
}

async function open(archive: Archive, { tickFs, toPs }: TimeBase): Promise<Waveform> {
  const { file } = archive;
  const { settings, notice } = await readMetadata(archive);
  const refuse = (key: string, cause: string): never => {
    const { line, value } = settings.get(key) ?? {};
    const what = value === undefined ? `: ${key} is missing` : `:${line}: ${key} is ${quote(value)}`;
    throw new UserError(`${file}(metadata)${what}, ${cause}`);
  };
  const base = settings.get('capturefile')?.value ?? refuse('capturefile', 'so the session has no logic channels');
  const unitSize = Number(settings.get('unitsize')?.value);
  if (!Number.isInteger(unitSize) || unitSize < 1 || unitSize > LIMITS.sampleBytes) {
    refuse('unitsize', `and should be from 1 to ${LIMITS.sampleBytes}`);
  }
  const channels = [...settings].flatMap(([key, { value }]) => {
    if (!/^probe\d+$/.test(key)) return [];
    const bit = Number(key.slice('probe'.length)) - 1;
    // sigrok 0.3 may name channels that its samples have no room for.
    return bit >= 0 && bit < unitSize * 8 ? [{ bit, name: value }] : [];
  });
  const unsampled = [...settings.keys()].filter((key) => /^probe\d+$/.test(key)).length - channels.length;
  const rate = settings.get('samplerate')?.value ?? '0';
  const hz = /^0+(?: Hz)?$/.test(rate) ? 0 : (parseRate(rate) ?? parseRate(`${rate}Hz`));
  const sampleFs = tickFs ?? (hz === 0 ? refuseSampleTicks(file) : 1e15 / (hz ?? refuse('samplerate', 'not a rate')));

  const members = sampleMembers(archive, base);
  const bytes = members.reduce((sum, member) => sum + archive.sizeOf(member), 0);
  if (bytes % unitSize !== 0) refuse('unitsize', `but the session has ${bytes} bytes of samples`);
  if (((bytes / unitSize) * sampleFs) / 1000 > LIMITS.timePs) refuse('samplerate', 'so it is past the limit of 9000 s');
  const names = distinctNames(channels.map(({ name }) => name));
  return {
    name: file,
    variables: channels.map(({ bit }, i) => ({ scope: '', name: names[i], code: String(bit), type: 'wire', size: 1 })),
    tickFs: Math.round(sampleFs),
    origin: captured(sampleFs, true),
    notices: [
      notice ?? [],
      unsampled > 0 ? `${file} names ${plural(unsampled, 'channel')} of which it has no samples` : [],
    ].flat(),
    scan: (pass) => scan({ archive, members, unitSize, sampleFs }, pass, toPs),
  };
}

async function readMetadata(
  archive: Archive,
): Promise<{ settings: Map<string, { line: number; value: string }>; notice?: string }> {
  const name = `${archive.file}(metadata)`;
  if (archive.sizeOf('metadata') > LIMITS.lineBytes) {
    throw new UserError(`${name} is past the limit of ${formatSize(LIMITS.lineBytes)}`);
  }
  const chunks: Buffer[] = [];
  for await (const chunk of archive.read('metadata')) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const settings = new Map<string, { line: number; value: string }>();
  for (const [index, text] of decodeText(bytes, name).split('\n').entries()) {
    const at = text.indexOf('=');
    if (at === -1 || text.startsWith('#')) continue;
    const key = text.slice(0, at).trim();
    if (key === 'capturefile' && settings.has(key)) {
      throw new UserError(`${name}:${index + 1}: the session has several devices: save one at a time`);
    }
    const value = text.slice(at + 1).replaceAll('\\s', ' ');
    if (key.startsWith('probe') && value.length > LIMITS.nameLength)
      throw new UserError(`${name}:${index + 1}: ${tooLong(value)}`);
    settings.set(key, { line: index + 1, value: value.trim() });
  }
  return { settings, notice: legacyNotice(bytes, name) };
}

function sampleMembers({ file, members }: Archive, base: string): string[] {
  if (members.includes(base)) return [base];
  const numbered = new Set(members.filter((member) => member.startsWith(`${base}-`)));
  const inOrder = Array.from({ length: numbered.size || 1 }, (_, i) => `${base}-${i + 1}`);
  const missing = inOrder.find((member) => !numbered.has(member));
  if (missing) throw new UserError(`${file}: the samples in ${quote(missing)} are missing`);
  return inOrder;
}

function scan({ archive, members, unitSize, sampleFs }: Session, pass: Pass, toPs?: number): Promise<PassEnd> {
  const out = new ChangeWriter(pass, toPs);
  const bits = pass.probes.list.map(({ code }) => Number(code));
  const moveTo = (sample: number): void => out.moveTo(Math.round(sample * (sampleFs / 1000)));
  return out.run(async () => {
    let [samples, rest] = [0, Buffer.alloc(0)];
    for await (const chunk of archive.read(...members)) {
      const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
      const end = bytes.length - (bytes.length % unitSize);
      for (let at = 0; at < end && !out.stopped; at = nextChange(bytes, at + unitSize, end, unitSize)) {
        moveTo(samples + at / unitSize);
        for (let probe = 0; probe < bits.length; probe++) {
          out.set(probe, (bytes[at + (bits[probe] >> 3)] >> (bits[probe] & 7)) & 1);
        }
      }
      samples += end / unitSize;
      rest = Buffer.from(bytes.subarray(end));
      out.flush();
      if (out.stopped) return undefined;
    }
    moveTo(samples);
    return undefined;
  });
}

const NEAR_BYTES = 256;

/** Finds the next sample that differs from the one before. Most of a capture is idle, and memcmp skips that quickly. */
function nextChange(bytes: Buffer, from: number, end: number, unitSize: number): number {
  for (let at = from; at < end;) {
    for (const near = Math.min(end, at + NEAR_BYTES); at < near; at++) {
      if (bytes[at] !== bytes[at - unitSize]) return at - (at % unitSize);
    }
    for (let span = NEAR_BYTES; at < end; span *= 4) {
      const to = Math.min(end, at + span);
      if (bytes.compare(bytes, at - unitSize, to - unitSize, at, to) !== 0) break;
      at = to;
    }
  }
  return end;
}
