import { expect } from 'chai';
import { DTR_QUAD, WINBOND } from '../../helpers/dtr-reads.js';
import { US, type HostFrame } from '../../helpers/host.js';
import { patterned, replay, Script } from './replay.js';

const IMAGE = patterned(0x20000);
const quadRead = (address: number, read = 32, mode = 0): HostFrame => ({
  opcode: 0xeb,
  lanes: '1-4-4',
  address,
  mode,
  dummy: 4,
  read,
});

/** Round trips beyond the one for the first levels of the pins, and the bytes that were valid on four lanes. */
async function cost(script: Script, options = {}) {
  const { stats, result, failure, outputs } = await replay(script.lines, options);
  expect([failure, result.findings]).to.eql([undefined, []]);
  const nibbles = outputs.filter(([, , drive]) => drive >> 8 === 0 && drive !== 0).map(([, , drive]) => drive >> 4);
  return { trips: stats.roundTrips - 1, hex: nibbles.map((nibble) => nibble.toString(16)).join('') };
}

/** In mode 3 no falling edge follows the last clock, so the flash drives only what the host reads. */
const newScript = (): Script => new Script('GD25B128E', { spiMode: 3 });

const hexAt = (address: number, length: number): string =>
  Buffer.from(IMAGE.subarray(address, address + length)).toString('hex');

describe('round trips', () => {
  it('are one for each kind of read frame, at most', async () => {
    const script = new Script();
    const frames: HostFrame[] = [
      { opcode: 0x9f, read: 3 },
      { opcode: 0x05, read: 1 },
      { opcode: 0x5a, address: 0, dummy: 8, read: 256 },
      { opcode: 0x03, address: 0x103f0, read: 256 },
      { opcode: 0x0b, address: 0x200000, dummy: 8, read: 1024 },
      { opcode: 0x3b, lanes: '1-1-2', address: 0x300000, dummy: 8, read: 64 },
      { opcode: 0x6b, lanes: '1-1-4', address: 0x400000, dummy: 8, read: 64 },
      { opcode: 0xbb, lanes: '1-2-2', address: 0x500000, mode: 0, read: 64 },
      quadRead(0x6003ff),
    ];
    for (const frame of frames) script.host.frame(frame);
    expect((await cost(script)).trips).to.equal(frames.length);
  });

  it('are one for each short read at a random place, and none where the pages are known', async () => {
    const script = newScript();
    const addresses = Array.from({ length: 30 }, (_, index) => ((index * 7) % 30) * 4096 + index * 131);
    for (const address of [...addresses, ...addresses.map((address) => address + 100)])
      script.host.frame(quadRead(address));
    const { trips, hex } = await cost(script);
    expect(trips).to.equal(30);
    expect(hex).to.equal([0, 100].flatMap((more) => addresses.map((address) => hexAt(address + more, 32))).join(''));
  });

  it('are none for a DTR read whose pages are known', async () => {
    const script = new Script(WINBOND.part, { spiMode: 3 });
    const addresses = [0x1234, 0x1243, 0x1324, 0x1001];
    for (const address of addresses) script.host.frame({ ...DTR_QUAD, address, read: 32 });
    const { trips, hex } = await cost(script, { status: '0x200' });
    expect([trips, hex]).to.eql([1, addresses.map((address) => hexAt(address, 32)).join('')]);
  });

  it('become rare where reads go on being scattered', async () => {
    const script = newScript();
    for (let read = 1; read <= 64; read++) script.host.frame(quadRead(0x100000 + read * 4096, 1));
    const addresses = Array.from({ length: 120 }, (_, index) => ((index * 37 + 50) % 120) * 1024 + 5);
    for (const address of addresses) script.host.frame(quadRead(address, 4));
    const hex = 'ff'.repeat(64) + addresses.map((address) => hexAt(address, 4)).join('');
    expect(await cost(script)).to.eql({ trips: 64 + 4, hex });
  });

  it('are one for each read that enters or leaves continuous mode, and one for all in between', async () => {
    const script = newScript();
    script.host.frame(quadRead(0, 4, 0x20));
    for (let address = 4; address < 400; address += 4)
      script.host.frame({ ...quadRead(address, 4, 0x20), opcode: undefined });
    script.host.frame({ ...quadRead(400, 4, 0xff), opcode: undefined });
    script.host.frame(quadRead(404, 4));
    expect(await cost(script)).to.eql({ trips: 4, hex: hexAt(0, 408) });
  });

  it('are none for writes, and two for any number of status polls', async () => {
    const script = newScript();
    script.host.send(0x06);
    script.host.frame({ opcode: 0x02, address: 0x30000, write: IMAGE.subarray(0, 256) });
    expect((await cost(script)).trips).to.equal(0);
    for (let poll = 0; poll < 300; poll++) script.host.wait(10 * US).frame({ opcode: 0x05, read: 1 });
    // One more comes with the end of the program, which voids the plan.
    expect((await cost(script)).trips).to.equal(2 + 1);
  });

  it('grow far more slowly than a long read', async () => {
    const script = newScript();
    script.host.frame(quadRead(5, 40_000));
    const { trips, hex } = await cost(script);
    expect(trips).to.be.at.most(6);
    expect(hex === hexAt(5, 40_000)).to.equal(true);
  });

  it('do not let a remembered read outlive a program, or a write through the back door', async () => {
    const script = newScript();
    script.host.frame(quadRead(0x30000, 2));
    script.host.send(0x06);
    script.host.frame({ opcode: 0x02, address: 0x30000, write: [0x12] });
    script.host.wait(5000 * US).frame(quadRead(0x30000, 2));
    script.request({ method: 'write', args: [0x30001, '34'] });
    script.host.frame(quadRead(0x30000, 2));
    expect((await cost(script)).hex).to.equal('ffff' + '12ff' + '1234');
  });

  it('are not caused by an exchange that changes nothing', async () => {
    const script = newScript();
    for (let count = 0; count < 5; count++) {
      script.host.frame(quadRead(count));
      script.request({ method: 'info' });
    }
    expect((await cost(script)).trips).to.equal(1);
  });
});
