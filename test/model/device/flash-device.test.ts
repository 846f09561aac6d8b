import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { execa } from 'execa';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { ModelError } from '../../../src/model/errors.js';
import { ROOT, tempDir } from '../../helpers/cli.js';
import { pattern, QE } from '../bench.js';
import { SHEETS } from '../datasheets.js';

describe('the flash with no simulator', () => {
  for (const { part, jedec, delivered, starts } of SHEETS) {
    for (const start of (['standby', 'qpi', '4byte'] as const).filter((state) => starts.includes(state))) {
      it(`${part} from ${start}: ID, status, erase, program and read`, () => {
        const device = new FlashDevice({ part, start: [start] });
        expect([...device.jedecId()]).to.deep.equal(jedec);
        device.writeStatus(delivered | QE | 0x04);
        expect(device.readStatus() & ~0x800).to.equal(delivered | QE | 0x04);
        device.backDoor.write(0x6fff, new Uint8Array(0x1a002));
        device.erase(0x7000, 0x1a000);
        expect(device.backDoor.snapshot().array.map(({ address }) => address)).to.deep.equal([0x6000, 0x21000]);
        device.program(0x70f0, pattern(600));
        expect([...device.read(0x70ef, 602)]).to.deep.equal([0xff, ...pattern(600), 0xff]);
      });
    }
  }

  it('frames any command from the table, continuous read included, and says why one was ignored', () => {
    const device = new FlashDevice('gd25q127c');
    device.backDoor.write(4, [1, 2]);
    expect(device.send(0xeb, { address: 4, read: 2 })).to.deep.include({
      executed: false,
      ignored: 'quad-disabled',
      data: Uint8Array.of(255, 255),
    });
    device.writeStatus(QE);
    expect([...device.send(0xeb, { address: 4, mode: 0x20, read: 1 }).data]).to.deep.equal([1]);
    expect(() => device.read(0, 1)).to.throw(ModelError, 'continuous read');
    expect([...device.send(0xeb, { address: 5, read: 1 }).data]).to.deep.equal([2]);
    expect(device.send(0x13).ignored).to.equal('unknown-opcode');
  });

  it('passes on what was legal but suspect', () => {
    const device = new FlashDevice('GD25B32C');
    expect(device.send(0x06).warnings).to.deep.equal([]);
    expect(device.send(0x02, { address: 0xff, write: [1, 2] }).warnings).to.deep.equal(['page-wrap']);
  });

  it("runs the manual's examples", async () => {
    const dir = tempDir();
    const blocks = [...readFileSync(path.join(ROOT, 'docs/api.md'), 'utf8').matchAll(/```js\n(.*?)```/gs)].map(
      ([, code]) => code,
    );
    const entry = JSON.stringify(pathToFileURL(path.join(ROOT, 'dist/index.js')).href);
    writeFileSync(path.join(dir, 'example.mjs'), blocks.join('').replaceAll("'qspi-cosim'", entry));
    const { stdout } = await execa(process.execPath, ['example.mjs'], { cwd: dir });
    const promised = [...blocks.join('').matchAll(/console\.log.*; \/\/ (.*)/g)].map(([, output]) => output);
    expect(stdout.split('\n')).to.deep.equal(promised).and.have.length.above(3);
  });

  it('throws where a whole job is refused or makes no sense', () => {
    const device = new FlashDevice({ part: 'GD25LE256D', status: 0x1c });
    expect(() => device.program(0, [1])).to.throw(ModelError, 'ignored page program: protected');
    expect(() => device.erase(0, 100)).to.throw(ModelError, 'multiples of 4096');
    expect(() => device.read(0x1000000, 1)).to.throw(ModelError, '3 address bytes');
    expect(() => device.read(0xffffff, 2)).to.throw(ModelError, '3 address bytes ends at 0xFFFFFF');
    expect(() => device.read(0, -1)).to.throw(ModelError, 'whole number');
    expect(() => device.transfer([256])).to.throw(ModelError, '256 is not a byte');
  });

  it('says what an option takes where it is given as on the command line', () => {
    const made = (options) => () => new FlashDevice({ part: 'GD25Q127C', ...options });
    expect(made({ start: 'busy' })).to.throw(ModelError, 'start is a list');
    expect(made({ faults: ['absent'] })).to.throw(ModelError, 'parseFault');
    expect(made({ state: 'flash.json' })).to.throw(ModelError, 'loadState');
    expect(() => new FlashDevice('GD25Q127C').program(0, 5 as never)).to.throw(ModelError, 'a list of numbers');
  });

  it('checks what goes through the back door', () => {
    const flash = new FlashDevice('GD25LB16E').backDoor;
    expect(() => flash.write(0x1fffff, [1, 2])).to.throw(ModelError, 'GD25LB16E ends at 0x1FFFFF');
    expect(() => flash.read(-1, 1)).to.throw(ModelError, 'whole numbers');
    expect(() => flash.write(0, [256])).to.throw(ModelError, 'not a byte');
    expect(() => flash.readSecurity(0)).to.throw(ModelError, 'it has 1, 2, 3');
    expect(() => flash.writeSecurity(1, 1024, [0])).to.throw(ModelError, 'ends at 0x3FF');
    expect(() => flash.setStatus(0x8000)).to.throw(ModelError, 'SUS1');
    expect(flash.snapshot()).to.deep.include({ status: QE, array: [], security: [] });
  });

  it('sets status through the back door without disturbing an operation', () => {
    const device = new FlashDevice('GD25Q127C');
    for (const opcode of [0x06, 0x60]) device.send(opcode);
    device.backDoor.setStatus(device.backDoor.status | QE);
    expect(device.readStatus()).to.equal(0x400203);
  });

  it('carries what is non-volatile, and nothing else, through a snapshot', () => {
    const first = new FlashDevice({ part: 'GD25LE256D', seed: 4 });
    first.writeStatus(0x2204);
    first.program(0x123, [1, 2, 3]);
    first.backDoor.writeSecurity(2, 9, [7]);
    for (const opcode of [0xb7, 0x06, 0x38]) first.send(opcode);
    const state = first.backDoor.snapshot();
    const restored = new FlashDevice('GD25LE256D');
    restored.program(0x8000, [0]);
    restored.backDoor.restore(state);
    for (const next of [new FlashDevice({ part: 'GD25LE256D', state }), restored]) {
      expect([next.readStatus(), ...next.read(0x123, 3), ...next.read(0x8000, 1)]).to.deep.equal([
        0x2204, 1, 2, 3, 0xff,
      ]);
      expect([next.backDoor.readSecurity(2)[9], next.backDoor.uniqueId]).to.deep.equal([7, first.backDoor.uniqueId]);
    }
    expect(() => new FlashDevice({ part: 'GD25B32C', state })).to.throw(ModelError, 'of a GD25LE256D, not a GD25B32C');
  });
});
