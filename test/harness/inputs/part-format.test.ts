/** The fields of a part file that the datasheets named below ask for, each on a relative of a built-in part. */
import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { FlashDevice, loadPart, type Part } from '../../../src/index.js';
import { limitsOf } from '../../../src/model/parts/limits.js';
import { live, STATUS } from '../../checkers/bench.js';
import { tempDir } from '../../helpers/cli.js';
import { NS, US } from '../../helpers/host.js';
import { Bench } from '../../model/bench.js';

const folder = tempDir();

function relative(base: string, changes: object): Part {
  const file = path.join(folder, 'part.json');
  writeFileSync(file, JSON.stringify({ version: 1, name: 'MINE', extends: base, ...changes }));
  return loadPart(file);
}

const spi = (rows: object): object => ({ commands: { spi: rows } });

describe('blocks of mixed sizes with a bit for each, as on SST26VF032B', () => {
  const part = relative('GD25B32C', {
    statusBits: {
      WPLD: { bit: 16, kind: 'flag', survives: 'any-reset' },
      BUSY: { bit: 17, kind: 'flag', role: 'busy' },
    },
    blocks: [
      { count: 4, bytes: '0x2000', lockBit: 64, readLocks: true },
      { count: 1, bytes: '0x8000', lockBit: 62 },
      { count: 62, bytes: '0x10000', lockBit: 0 },
      { count: 1, bytes: '0x8000', lockBit: 63 },
      { count: 4, bytes: '0x2000', lockBit: 72, readLocks: true },
    ],
    locks: {
      blockBytes: '0x10000',
      lockedAtReset: true,
      survives: 'software-reset',
      lockedWhen: [{ bits: { WPLD: 1 } }],
    },
    security: { registers: [1], addresses: [0], bytes: 2048, pageBytes: 256, holdsUniqueId: true },
    uniqueIdBytes: 8,
    ...spi({
      '02': { dropsPartialByte: true },
      '72': { name: 'read locks', action: 'read-all-locks', maxBytes: 10, afterEnd: 'zeros' },
      '43': { name: 'write locks', action: 'write-all-locks', maxBytes: 10 },
      '8D': { name: 'lock down', action: 'set-bits', sets: { WPLD: 1 }, needsWel: true },
      '98': { name: 'unlock', action: 'unlock' },
      '42': { address: 2 },
      '48': { address: 2 },
    }),
  });
  const locks = (bench: Bench): string => Buffer.from(bench.frame({ opcode: 0x72, read: 11 })).toString('hex');

  it('starts locked, with the register of table 5-6, and erases by address once unlocked', () => {
    const bench = new Bench({ part });
    expect([locks(bench), bench.enabled(0xd8, { address: 0 })]).to.eql(['5555ffffffffffffffff00', 'protected']);
    bench.enabled(0x98);
    for (const address of [0x2000, 0x8000, 0x10000, 0x3f0000, 0x3fe000]) bench.complete(0xd8, { address });
    const sizes = bench.log.operations.flatMap(({ event, operation }) =>
      event === 'end' ? operation.toAddress - operation.fromAddress : [],
    );
    expect(sizes).to.eql([0x2000, 0x8000, 0x10000, 0x8000, 0x2000]);
  });

  it('locks a block against writes or reads by its bit, until the locks are locked down', () => {
    const bench = new Bench({ part });
    bench.enabled(0x43, { write: [0, 0x08, 0, 0, 0, 0, 0, 0, 0, 0x02] });
    expect([0x10000, 0x20000].map((address) => bench.complete(0x20, { address }))).to.eql([undefined, 'protected']);
    expect(bench.frame({ opcode: 0x03, address: 0x1fff, read: 2 })).to.eql([0xff, 0x00]);
    expect([bench.send(0x04), bench.send(0x8d), bench.enabled(0x8d), bench.flash.wel]).to.eql([
      undefined,
      'no-write-enable',
      undefined,
      false,
    ]);
    bench.send(0x66);
    bench.send(0x99);
    bench.pause(100 * US);
    expect([bench.enabled(0x98), locks(bench)]).to.eql(['status-locked', '0008000000000000000200']);
    bench.flash.powerCycle(true);
    expect(bench.enabled(0x98)).to.equal(undefined);
  });

  it('has its unique ID at the start of a security region with two address bytes', () => {
    const device = new FlashDevice({ part });
    expect([...device.send(0x48, { address: 0, read: 9 }).data]).to.eql([...device.backDoor.uniqueId, 0xff]);
    device.send(0x06);
    expect([7, 8].map((address) => device.send(0x42, { address, write: [0] }).ignored)).to.eql([
      'bad-address',
      undefined,
    ]);
    expect(device.backDoor.status & 0x20001).to.equal(0x20001);
  });

  it('programs the whole bytes of a frame that ends inside one', () => {
    const bench = new Bench({ part });
    bench.enabled(0x98);
    bench.complete(0x02, { address: 0, write: [1, 2], extra: -3 });
    expect([...bench.bytes(0, 2), bench.log.of('partial-byte')[0].clocks]).to.eql([1, 0xff, 5]);
  });
});

describe('other fields of a part file', () => {
  it('tWV: a status write is busy only where it changes a non-volatile bit, as on SST26VF080A', () => {
    const part = relative('MX25L12845G', { timing: { tWV: { max: '0ns' } } });
    const bench = new Bench({ part });
    bench.enabled(0x01, { write: [0x00, 0x40] });
    expect(bench.flash.status).to.equal(0x4000);
    bench.enabled(0x01, { write: [0x40, 0x40] });
    expect(bench.flash.wip).to.equal(true);
  });

  it('tCRDP: any pulse of CS# wakes the flash once it is asleep, as on MX25R1635F', () => {
    const part = relative('MX25L12845G', { timing: { tDP: '40us', tCRDP: '20ns', tRES1: '35us' } });
    const rulesOf = (asleepPs: number, pulsePs: number, wakingPs: number): string[] =>
      live({ part }, (host) => {
        host.frame({ opcode: 0xb9, timing: { tSHSL: asleepPs } });
        host.set({ cs: 0 }).wait(pulsePs).set({ cs: 1 }).wait(wakingPs).frame(STATUS);
      }).rules;
    expect(rulesOf(40 * US, 20 * NS, 35 * US)).to.eql([]);
    expect(rulesOf(40 * US, 19 * NS, 35 * US)).to.eql(['powered-down']);
    expect(rulesOf(40 * US, 20 * NS, 34 * US)).to.eql(['tRES1']);
    expect(rulesOf(39 * US, 20 * NS, 35 * US)).to.include('tDP');
  });

  it('segment and fromValues: an extended address that a read runs out of, as on MT25QL512', () => {
    const part = relative('W25Q256JV', {
      configBits: {
        EA: { role: 'segment', width: 1, from: 'LOWEST', fromValues: [1, 0] },
        LOWEST: { bit: 8, kind: 'writable' },
      },
    });
    const device = new FlashDevice({ part });
    device.backDoor.write(0xffffff, [1, 2]);
    device.send(0x13, { address: 0x1000000, read: 1 });
    expect([...device.send(0x03, { address: 0xffffff, read: 2 }).data]).to.eql([1, 2]);
    device.backDoor.powerCycle(true);
    expect([...device.send(0x03, { address: 0, read: 1 }).data]).to.eql([2]);
  });

  it('rows override the sizes of a protection table, and a clock row may be a table', () => {
    const part = relative('MX25L12845G', {
      protection: { rows: [{ bits: { BP3: 1, BP0: 1 }, address: 0, bytes: '0x30000' }] },
      clocks: [
        { symbol: 'fC', opcodes: ['0xEB'], by: 'DC', mhz: [80, 54] },
        { symbol: 'fC', mhz: 120 },
      ],
    });
    const bench = new Bench({ part, status: 0x24 });
    expect([0x2f000, 0x30000].map((address) => bench.complete(0x20, { address }))).to.eql(['protected', undefined]);
    const limit = (dc: number): number =>
      limitsOf(part, { vcc: 3.3, temp: 85, load: 30 }, { words: [dc << 14] }).clocks[0xeb].hz;
    expect([0, 1, 2].map(limit)).to.eql([80e6, 54e6, 120e6]);
  });

  it('registers merge by name into those of the base', () => {
    const registers = [
      { name: 'CR3', delivered: '0x76' },
      { name: 'MINE', address: '0x800010', delivered: 5, bits: { X: { bit: 0, width: 8, kind: 'volatile' } } },
    ];
    const device = new FlashDevice({ part: relative('S25FL128L', { registers }) });
    expect([0x800004, 0x800010].map((address) => device.send(0x65, { address, read: 1 }).data[0])).to.eql([0x76, 5]);
  });

  const bad: [base: string, changes: object, says: string][] = [
    ['S25FL128L', { statusBits: { X: { bit: 3, kind: 'flag' } } }, '"registers" replaces "statusBits"'],
    ['S25FL128L', spi({ '05': { registers: ['SR9'] } }), 'names SR9, which "registers" lacks'],
    ['S25FL128L', spi({ '05': { registers: null } }), '"commands.spi.05.registers" is missing'],
    ['S25FL128L', spi({ '30': { sets: { NONE: 1 } } }), 'needs the bit NONE'],
    [
      'S25FL128L',
      { registers: [{ name: 'SR2', bits: { BP3: { bit: 7, kind: 'writable' } } }] },
      'belongs in the first three bytes',
    ],
    ['S25FL128L', { registers: [{ name: 'SR2', bits: { X: { bit: 8, kind: 'flag' } } }] }, 'reaches past bit 7'],
    ['S25FL128L', { registers: [{ name: 'CR3', lockedWhen: [{}] }] }, 'names no condition'],
    ['S25FL128L', { security: { addresses: [0, 256] } }, 'must have one for each register'],
    ['GD25B32C', { blocks: [{ count: 3, bytes: 65536 }] }, '"blocks" must add up to sizeBytes'],
    [
      'GD25B32C',
      {
        clocks: [
          { symbol: 'fC', by: 'DC', mhz: [50] },
          { symbol: 'fC', mhz: 80 },
        ],
      },
      'needs the status bit DC',
    ],
    ['GD25B32C', { kind: 'ram' }, 'a RAM has no status bits'],
  ];
  for (const [base, changes, says] of bad) {
    it(`refuses a file and says: ${says}`, () => expect(() => relative(base, changes)).to.throw(says));
  }
});
