import { expect } from 'chai';
import { MS, NS } from '../helpers/host.js';
import { play, shortGap, type Scene } from './support.js';

async function records(scene: Scene) {
  const [text] = (await play(scene)).render('transactions');
  return text
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

describe('--transactions', () => {
  it('gives each frame with its times, clocks, opcode, address and data', async () => {
    const [id, read] = await records({ flashes: { flash: shortGap } });
    const times = { startPs: 100 * NS, endPs: 750 * NS };
    expect(id).to.include({ ...times, clocks: 32, opcode: 0x9f, address: null, data: 'c84018', executed: true });
    expect(read).to.deep.include({ index: 2, opcode: 3, address: 0x1000, data: 'ffff', violations: ['tSHSL'] });
  });

  it('holds all the data of a long frame', async () => {
    const page = Uint8Array.from({ length: 256 }, (_, index) => index);
    const [, program, read] = await records({
      flashes: {
        flash: (host) => {
          host.send(0x06);
          host.frame({ opcode: 0x02, address: 0x800, write: page });
          host.wait(10 * MS).frame({ opcode: 0x03, address: 0, read: 0x901 });
        },
      },
    });
    const hex = Buffer.from(page).toString('hex');
    expect(program).to.include({ direction: 'write', byteCount: 256, data: hex });
    expect(read).to.include({ direction: 'read', byteCount: 0x901, data: `${'ff'.repeat(0x800)}${hex}ff` });
  });

  it('has a line for stubs, ignored frames, continuous reads and a frame left open', async () => {
    const lines = await records({
      options: { status: '0x200' },
      flashes: {
        flash: (host) => {
          host.frame({ opcode: 0x05, extra: -5 });
          host.frame({ opcode: 0x20, address: 0 });
          host.frame({ opcode: 0xeb, lanes: '1-4-4', address: 4, mode: 0xa0, dummy: 4, read: 1 });
          host.frame({ lanes: '1-4-4', address: 8, mode: 0xff, dummy: 4, read: 1 });
          host.set({ cs: 0 }).wait(70 * NS);
        },
      },
    });
    expect(lines[0]).to.include({ clocks: 3, opcode: null, executed: false });
    expect(lines[1]).to.include({ lanes: '1-1-0', executed: false, ignored: 'no-write-enable' });
    expect(lines[2]).to.include({ lanes: '1-4-4', mode: 0xa0 });
    expect(lines[3]).to.include({ lanes: '0-4-4', opcode: 0xeb, address: 8 });
    expect(lines[4]).to.include({ open: true, endPs: lines[4].startPs + 70 * NS });
  });
});

describe('--log', () => {
  it('reads as a line a frame, and ends with the verdict', async () => {
    const script = (host) => (shortGap(host), host.frame({ opcode: 0x02, address: 0, write: new Uint8Array(17) }));
    const lines = (await play({ flashes: { flash: script } })).render('log')[0].trimEnd().split('\n');
    expect(lines.slice(1).map((line) => line.trim().replace(/ +/g, ' '))).to.eql([
      '100.000 flash #1 9Fh read JEDEC ID 1-0-1 read 3: C8 40 18',
      '760.000 flash #2 03h read 1-1-1 001000h read 2: FF FF !! tSHSL',
      `1780.000 flash #3 02h page program 1-1-1 000000h write 17:${' 00'.repeat(16)} … ignored: no-write-enable !! no-write-enable`,
      'FAIL tb: 2 errors; 3 frames on GD25Q127C',
    ]);
  });
});
