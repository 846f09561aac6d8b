/** A flash's non-volatile contents as a JSON file, with the bytes in base64. */
import type { Snapshot } from '../../model/config.js';
import { UNIQUE_ID_BYTES } from '../../model/state/id-areas.js';
import type { Segment } from '../../model/state/memory.js';
import { AtomicFile } from '../../support/atomic-file.js';
import { attempt } from '../../support/attempt.js';
import { UserError } from '../../support/errors.js';
import type { FileKind } from '../../support/guard.js';
import { isObject, requireVersion } from '../../support/stored.js';
import { readText } from '../../support/text-file.js';

const FORMAT = 'qspi-cosim state';
const VERSION = 1;

export const STATE_FILE: FileKind = { sign: /"format":\s*"qspi-cosim state"/, endings: ['.json', '.state'] };

const encode = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');

export function saveState(file: string, snapshot: Snapshot): void {
  const { part, status, configuration, registers, uniqueId, array, security } = snapshot;
  const output = new AtomicFile(file, STATE_FILE);
  const head = { format: FORMAT, version: VERSION, part, status, configuration, registers, uniqueId: encode(uniqueId) };
  output.write(JSON.stringify(head).slice(0, -1));
  for (const [name, segments] of Object.entries({ security, array })) {
    output.write(`,\n"${name}":[`);
    for (const [index, { address, bytes }] of segments.entries()) {
      output.write(`${index === 0 ? '' : ','}\n${JSON.stringify({ address, bytes: encode(bytes) })}`);
    }
    output.write(']');
  }
  output.write('}\n');
  output.commit();
}

export function loadState(file: string): Snapshot {
  const text = readText(file);
  const stored = attempt(() => JSON.parse(text) as Record<string, unknown> | null);
  if (stored?.format !== FORMAT) {
    throw new UserError(`${file} is not a whole state file, as --save-state writes one; an image goes with --image`);
  }
  requireVersion(file, stored.version, VERSION);
  const damaged = (field: string): never => {
    throw new UserError(`${file}: "${field}" is damaged; save the state again`);
  };
  const whole = (value: unknown, field: string, limit = Infinity): number =>
    Number.isSafeInteger(value) && (value as number) >= 0 && (value as number) < limit
      ? (value as number)
      : damaged(field);
  const decode = (text: unknown, field: string): Uint8Array => {
    const bytes = Buffer.from(typeof text === 'string' ? text : '', 'base64');
    return bytes.toString('base64') === text ? bytes : damaged(field);
  };
  const segments = (field: string): Segment[] => {
    const list = stored[field] as ({ address?: unknown; bytes?: unknown } | null)[] | undefined;
    return (Array.isArray(list) ? list : damaged(field)).map((item, index) => ({
      address: whole(item?.address, `${field}.${index}.address`),
      bytes: decode(item?.bytes, `${field}.${index}.bytes`),
    }));
  };
  const registers = (values: unknown): Record<string, number> =>
    Object.fromEntries(
      Object.entries(isObject(values) ? values : damaged('registers')).map(([name, value]) => [
        name,
        whole(value, `registers.${name}`, 2 ** 32),
      ]),
    );
  const uniqueId = decode(stored.uniqueId, 'uniqueId');
  return {
    version: VERSION,
    part: typeof stored.part === 'string' ? stored.part : damaged('part'),
    status: whole(stored.status, 'status', 2 ** 24),
    ...(stored.configuration !== undefined && { configuration: whole(stored.configuration, 'configuration', 2 ** 32) }),
    ...(stored.registers !== undefined && { registers: registers(stored.registers) }),
    uniqueId: uniqueId.length === UNIQUE_ID_BYTES ? uniqueId : damaged('uniqueId'),
    array: segments('array'),
    security: segments('security'),
  };
}
