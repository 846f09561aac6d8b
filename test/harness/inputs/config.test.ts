import fs from 'node:fs';
import path from 'node:path';
import { expect } from 'chai';
import { readConfig } from '../../../src/harness/inputs/config.js';
import { FLASH_OPTIONS, VERDICT_OPTIONS } from '../../../src/harness/inputs/options.js';
import { resolveSettings } from '../../../src/harness/inputs/settings.js';
import { UserError } from '../../../src/support/errors.js';
import { ROOT, tempDir } from '../../helpers/cli.js';

function read(content: unknown, table = {}) {
  const file = path.join(tempDir(), 'qspi-cosim.json');
  fs.writeFileSync(file, Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return readConfig(file, { ...FLASH_OPTIONS, ...VERDICT_OPTIONS, ...table });
}

describe('qspi-cosim.json', () => {
  it("opens the manual's example", async () => {
    const { RUN_OPTIONS } = await import('../../../src/cli/options/sim.js');
    const [, example] = /```json\n(.*?)```/s.exec(fs.readFileSync(path.join(ROOT, 'docs/inputs.md'), 'utf8'))!;
    const config = read(Buffer.from(example), RUN_OPTIONS);
    const settings = resolveSettings(config.options, config);
    expect(settings.flash).to.include({ boardDelay: 1500, status: 0x200, sample: 'rising' });
    expect(settings.flashes.get('tb.data_flash')!.part!.name).to.equal('GD25LE256D');
    expect(settings.waivers[1]).to.include({ rule: 'tRES1', flash: 'tb.flash', opcode: 3, toPs: 50e6 });
  });

  it('takes either spelling of a name, a BOM and UTF-16', () => {
    const config = read(Buffer.from('\ufeff{ "board-delay": "4ns",\r\n "busyScale": 0.5 }', 'utf16le'));
    expect(config.options).to.deep.equal({ boardDelay: '4ns', busyScale: 0.5 });
  });

  it('resolves paths, but not part names, from its own folder', () => {
    const { file, options } = read({ image: ['a.bin@0x100', '/b.bin'], part: 'gd25b32c' });
    expect(options).to.deep.equal({
      image: [path.join(path.dirname(file!), 'a.bin@0x100'), '/b.bin'],
      part: 'gd25b32c',
    });
  });

  it("lets a flash's own options beat the file's, and flags beat both", () => {
    const config = read({ seed: 1, busy: 'max', vcc: 3, flashes: { a: { seed: 2, busy: 'random' } } });
    const { flash, flashes } = resolveSettings({ ...config.options, seed: '3' }, config, { seed: '3' });
    expect(flash).to.deep.equal({ seed: 3, busy: 'max', vcc: 3 });
    expect(flashes.get('a')).to.deep.equal({ seed: 3, busy: 'random', vcc: 3 });
  });

  const BAD: [unknown, RegExp][] = [
    [[], /must be a JSON object/],
    [{ version: 2 }, /"version" is 2; this release reads 1/],
    [{ version: '1' }, /reads 1, without quotes/],
    [{ bordDelay: '1ns' }, /no option "bordDelay"; did you mean "boardDelay"/],
    [{ boardDelay: '1ns', 'board-delay': '2ns' }, /given twice/],
    [{ boardDelay: 4 }, /"boardDelay": "4" is not a time/],
    [{ status: 512 }, /"status": .* in hex/],
    [{ seed: [1, 2] }, /"seed": takes one/],
    [{ start: 'qpi+asleep' }, /"asleep" is not one of standby/],
    [{ waive: 'tSHLS' }, /no rule "tSHLS"; did you mean tSH/],
    [{ flashes: { a: { failOn: 'error' } } }, /flashes\["a"\]: there is no option "failOn"/],
    [{ waivers: {} }, /must be a list/],
    [{ waivers: [{ rule: 'tSHSL' }] }, /waivers\[0\]: a waiver needs a "reason"/],
    [{ waivers: [{ reason: 'why' }] }, /needs a "rule"/],
    [{ waivers: [{ rule: 'tSHSL', reason: 'why', opcode: 256 }] }, /waivers\[0\].opcode: .* one byte/],
    [{ waivers: [{ rule: 'tSHSL', reason: 'why', from: '2us', to: '1us' }] }, /"to" is before "from"/],
    [{ waivers: [{ rule: 'tSHSL', reason: 'why', flahs: 'a' }] }, /did you mean "flash"/],
  ];
  for (const [content, message] of BAD) {
    it(`refuses ${JSON.stringify(content)}`, () => {
      expect(() => read(content))
        .to.throw(UserError, message)
        .and.have.property('message')
        .that.includes('qspi-cosim.json');
    });
  }
});
