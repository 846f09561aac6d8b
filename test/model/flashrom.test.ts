import { createHash } from 'node:crypto';
import { truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { execa } from 'execa';
import { FlashDevice } from '../../src/model/device/flash-device.js';
import { loadPart } from '../../src/harness/inputs/part-file.js';
import type { Part } from '../../src/model/parts/part.js';
import { protectedRange } from '../../src/model/parts/protection.js';
import { ROOT, tempDir } from '../helpers/cli.js';
import { PATIENCE_MS } from '../helpers/patience.js';
import { serprog } from './serprog.js';

/** flashrom's own names for the parts. */
const NAMES = {
  GD25Q127C: 'GD25Q127C/GD25Q128C',
  GD25B128E: 'GD25B128B/GD25Q128B',
  GD25B32C: 'GD25Q32(B)',
  GD25LB16E: 'GD25LQ16',
  W25Q128JV: 'W25Q128.V',
  'W25Q128JV-IM': 'W25Q128.V..M',
  W25Q256JV: 'W25Q256JV_Q',
  MX25L12845G: 'MX25L12833F/MX25L12835F/MX25L12845E/MX25L12865E/MX25L12873F',
  N25Q128A: 'N25Q128..3E',
  S25FL128L: 'S25FL128L',
  S25FL256L: 'S25FL256L',
  [path.join(ROOT, 'examples/parts/is25lp128.json')]: 'IS25LP128',
};
/** Relatives of those, which are only identified. */
const RELATIVES = {
  W25Q80DV: 'W25Q80.V',
  W25Q16JV: 'W25Q16.V',
  W25Q32JV: 'W25Q32.V',
  W25Q64JV: 'W25Q64JV-.Q',
  GD25Q16C: 'GD25Q16(B)',
  GD25Q32E: 'GD25Q32(B)',
  GD25Q64E: 'GD25Q64(B)',
  AT25SF161: 'AT25SF161',
  MX25L3233F: 'MX25L3233F/MX25L3273E',
  MT25QL512: 'MT25QL512',
  IS25LP064: 'IS25LP064',
  SST26VF032B: 'SST26VF032B(A)',
};
const REGION = { address: 0x0f7000, bytes: 0x1a000 };

async function flashrom(
  device: FlashDevice,
  args: string[],
  tries = 20,
): Promise<{ all: string; exitCode?: number; ignored: string[] }> {
  const adapter = await serprog(device);
  try {
    const env = { PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
    // It spins for a second as it connects, so many go at once, and give way to the server and to other tests.
    const result = await execa('nice', ['flashrom', '-p', adapter.programmer, ...args], {
      env,
      all: true,
      reject: false,
      timeout: PATIENCE_MS,
    });
    // On a loaded machine its handshake, which comes before any frame, can time out.
    if (result.all?.includes('initialization failed') && tries > 1) return await flashrom(device, args, tries - 1);
    return { all: result.all || result.shortMessage!, exitCode: result.exitCode, ignored: [...adapter.ignored] };
  } finally {
    adapter.close();
  }
}

const noise = (bytes: number, seed: string): Buffer =>
  createHash('shake128', { outputLength: bytes }).update(seed).digest();

/** Runs flashrom on every part at once, as each run sleeps for most of its time, and then tests each outcome. */
function onEachPart<Outcome>(
  title: string,
  run: (part: Part, name: string) => Promise<Outcome>,
  test: (outcome: Outcome, name: string) => void,
  names: Record<string, string> = NAMES,
): void {
  describe(title, () => {
    const chips = Object.entries(names);
    let outcomes: Outcome[];
    before(async () => {
      outcomes = await Promise.all(chips.map(([part, name]) => run(loadPart(part), name)));
    });
    chips.forEach(([part, name], at) => it(`${path.basename(part)} as ${name}`, () => test(outcomes[at], name)));
  });
}

describe('flashrom, as a real client', () => {
  onEachPart(
    'identifies',
    (part) => flashrom(new FlashDevice({ part }), []),
    ({ all }, name) => expect(all).to.include(` flash chip "${name}"`),
    { ...NAMES, ...RELATIVES },
  );

  const { address, bytes } = REGION;
  const old = noise(bytes + 2, 'before');
  onEachPart(
    'unprotects, erases, writes and verifies a region of',
    async (part, name) => {
      // Every operation is still polled, but each poll is a round trip.
      const device = new FlashDevice({ part, status: 0x1c, busyScale: 0.1 });
      device.backDoor.write(address - 1, old);
      const [file, layout] = ['image.bin', 'layout.txt'].map((leaf) => path.join(tempDir(), leaf));
      writeFileSync(file, Buffer.concat([Buffer.alloc(address), noise(bytes, 'after')]));
      truncateSync(file, part.sizeBytes);
      writeFileSync(layout, `${address.toString(16)}:${(address + bytes - 1).toString(16)} code\n`);
      return { device, ...(await flashrom(device, ['-c', name, '-l', layout, '-i', 'code', '-N', '-w', file])) };
    },
    ({ device, all, exitCode, ignored }) => {
      expect([exitCode, all.includes('VERIFIED'), ignored], all).to.deep.equal([0, true, []]);
      const expected = Buffer.concat([old.subarray(0, 1), noise(bytes, 'after'), old.subarray(-1)]);
      expect(expected.equals(device.backDoor.read(address - 1, bytes + 2))).to.equal(true);
    },
  );

  it('erases the whole of a GD25LB16E', async () => {
    const device = new FlashDevice({ part: 'GD25LB16E', busyScale: 0.1 });
    device.backDoor.write(0, noise(0x200000, 'before'));
    const { all, exitCode } = await flashrom(device, ['-c', NAMES.GD25LB16E, '-E']);
    expect([exitCode, device.backDoor.snapshot().array.length], all).to.deep.equal([0, 0]);
  });

  it('sizes GD25LB16E from its synthesised SFDP alone', async () => {
    const { all } = await flashrom(new FlashDevice('GD25LB16E'), ['-c', 'SFDP-capable chip']);
    expect(all).to.include('"SFDP-capable chip" (2048 kB, SPI)');
  });

  // flashrom has no ranges for its other chips.
  for (const [part, step] of [
    ['GD25Q127C', 1],
    ['GD25B32C', 1],
    ['W25Q128JV', 7],
    ['W25Q256JV', 7],
  ] as const) {
    const settings = Array.from({ length: 64 }, (_, setting) => setting).filter((setting) => setting % step === 0);
    it(`reads the same protected range as ours for ${settings.length} settings of ${part}`, async () => {
      const compare = async (setting: number): Promise<void> => {
        const status = ((setting & 31) << 2) | ((setting >> 5) << 14);
        const device = new FlashDevice({ part, status });
        const { all } = await flashrom(device, ['-c', NAMES[part], '--wp-status']);
        const { fromAddress, toAddress } = protectedRange(device.backDoor.part, status);
        const range = /Protection range: start=(\w+) length=(\w+)/.exec(all)?.slice(1).map(Number);
        expect(range, `status ${status.toString(16)}: ${all}`).to.deep.equal([fromAddress, toAddress - fromAddress]);
      };
      await Promise.all(settings.map(compare));
    });
  }
});
