import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { expect } from 'chai';
import { loadPart, partToJson, warningsOf } from '../../../src/harness/inputs/part-file.js';
import { ACTIONS } from '../../../src/model/parts/traits.js';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { Flash } from '../../../src/model/flash.js';
import { ROLES } from '../../../src/model/parts/part.js';
import { allParts } from '../../../src/model/parts/index.js';
import { protectedRange } from '../../../src/model/parts/protection.js';
import { UserError } from '../../../src/support/errors.js';
import { readJson } from '../../../src/support/text-file.js';
import { ROOT, tempDir } from '../../helpers/cli.js';

const EXAMPLE = path.join(ROOT, 'examples/parts/is25lp128.json');
const PAGE = readFileSync(path.join(ROOT, 'docs/part-files.md'), 'utf8');
const SCHEMA = JSON.parse(readFileSync(path.join(ROOT, 'schemas/part.schema.json'), 'utf8'));

function file(content: unknown): string {
  const name = path.join(tempDir(), 'part.json');
  writeFileSync(name, Buffer.isBuffer(content) ? content : JSON.stringify(content));
  return name;
}

const extending = (patch: object): string => file({ version: 1, name: 'MINE', extends: 'gd25b32c', ...patch });
const command = (opcode: string, row: object): object => ({ commands: { spi: { [opcode]: row } } });

describe('part files', () => {
  it('runs the example in the manual, with all that follows from its size', () => {
    const larger = file(Buffer.from(/```json\n(.*?)```/s.exec(PAGE)![1]));
    const device = new FlashDevice({ part: loadPart(larger) });
    const { part, state, ahead } = new Flash({ part: device.backDoor.part });
    const { limits } = state;
    device.program(0x7fffff, [9]);
    expect([...device.jedecId(), ...device.transfer([0x03, 0x7f, 0xff, 0xff], 1).data]).to.deep.equal([
      0xc8, 0x40, 0x17, 9,
    ]);
    expect([limits.tSHSL, limits.tSLCH, limits.tCE.max]).to.deep.equal([20_000, 5000, 60e12]);
    expect(device.send(0xf2).ignored).to.equal('unknown-opcode');
    expect(ahead.nextFrame().outputClock[0xeb]).to.equal(22);
    expect([...device.send(0x5a, { address: 0x34, read: 6 }).data]).to.deep.equal([0xff, 0xff, 0xff, 0x03, 0x46, 0xeb]);
    expect(protectedRange(part, 0x04)).to.deep.equal({ fromAddress: 0x7e0000, toAddress: 0x800000 });
    expect(protectedRange(part, 0x5c)).to.deep.equal({ fromAddress: 0, toAddress: 0x800000 });
  });

  it('keeps a published SFDP table that is still true', () => {
    expect(loadPart(extending({ timing: { tCLQV: '8 ns' } })).sfdp).to.deep.equal(loadPart('GD25B32C').sfdp);
  });

  it('adds a command with no code: a read with a 4-byte address', () => {
    const part = loadPart(
      extending({ extends: 'GD25LE256D', ...command('13', { name: 'read', action: 'read', address: 4 }) }),
    );
    const device = new FlashDevice({ part });
    device.backDoor.write(0x1000002, [6]);
    expect([...device.transfer([0x13, 1, 0, 0, 2], 1).data]).to.deep.equal([6]);
  });

  it('removes any field of a command or of the features with null', () => {
    const { command: row } = SCHEMA.definitions;
    const validate = new Ajv({ strict: false }).compile(SCHEMA);
    const nulls = ({ properties }: { properties: object }, ...but: string[]): object =>
      Object.fromEntries(Object.keys(properties).flatMap((key) => (but.includes(key) ? [] : [[key, null]])));
    const patch = { ...command('EB', nulls(row, 'action', 'alsoOn')), features: nulls(SCHEMA.properties.features) };
    expect(validate({ version: 1, name: 'A', ...patch }), JSON.stringify(validate.errors)).to.equal(true);
    expect(loadPart(extending(command('EB', { needsQe: null }))).commands.spi.EB).not.to.have.property('needsQe');
  });

  it('copies a command to the buses in its alsoOn, under what those say', () => {
    const row = { name: 'wide read', action: 'read', address: 4, dummy: 8 };
    const commands = { spi: { '13': { ...row, alsoOn: ['qpi'] } }, qpi: { '13': { dummy: 2 } } };
    const { spi, qpi } = loadPart(extending({ extends: 'GD25LE256D', commands })).commands;
    expect([spi['13'], qpi?.['13']]).to.eql([row, { ...row, dummy: 2 }]);
  });

  for (const part of allParts()) {
    it(`reads back ${part.name} from its own dump, and warns of no field that it uses`, () => {
      const loaded = loadPart(file(partToJson(part)));
      expect(loaded).to.deep.equal(JSON.parse(JSON.stringify(part)));
      // Some ordering codes of the one have HOLD#. The other erases every block size with D8h.
      const spare = { MX25R1635F: '"pins.hold" is false', SST26VF032B: '"timing.tBE1"' }[part.name];
      expect(warningsOf(loaded).filter((warning) => !spare || !warning.includes(spare))).to.eql([]);
    });
  }

  it('reads UTF-16 with comments and CRLF', () => {
    const text = '\ufeff// mine\r\n{ "version": 1, "name": "A", "extends": "GD25B32C", }\r\n';
    expect(loadPart(file(Buffer.from(text, 'utf16le'))).name).to.equal('A');
  });

  it('publishes a schema that any validator can use, with every action', () => {
    const validate = new Ajv({ strict: false }).compile(SCHEMA);
    expect([validate(readJson(EXAMPLE)), validate({ version: 1, name: 'A', size: 1 })]).to.deep.equal([true, false]);
    expect(SCHEMA.definitions.command.properties.action.enum).to.have.members(ACTIONS);
  });

  it('has every field, role and action in the manual', () => {
    const { properties, definitions } = SCHEMA;
    const { pins, locks, security, features } = properties;
    const objects = [SCHEMA, pins, locks, security, features, definitions.command, definitions.when];
    const fields = [...objects, definitions.bits.additionalProperties].flatMap((each) => Object.keys(each.properties));
    const names = [...fields, ...ROLES.filter((role) => !/^BP[123]$/.test(role)), ...ACTIONS];
    expect(names.filter((name) => !PAGE.includes(`\`${name}\``))).to.eql([]);
  });

  it('lists all errors at once, and none that only follows from another', () => {
    const name = extending({
      sizeByte: 1,
      pageBytes: 300,
      pins: { wp: true },
      timing: { tSHSL: null, tWHSL: 5 },
      ...command('13', { name: 'read', action: 'read', address: 5 }),
    });
    const fields = ['sizeByte', 'commands.spi.13.address', 'timing.tWHSL', 'timing.tSHSL', 'pageBytes', 'timing.tSHWL'];
    const lines = fields.map((field) => `\\n  [^"]*"${field}"[^\\n]*`);
    expect(() => loadPart(name)).to.throw(UserError, new RegExp(`has 6 errors:${lines.join('')}$`));
  });

  const doubtful: [object, string][] = [
    [command('35', { maxBytes: 2 }), '"commands.spi.35.maxBytes" has no effect'],
    [command('02', { wrap: 'burst' }), '"commands.spi.02.wrap" has no effect'],
    [command('03', { eraseBytes: 4096 }), '"commands.spi.03.eraseBytes" has no effect'],
    [command('B9', { withoutWel: false }), 'write "needsWel": true'],
    [{ commands: { spi: { F3: null } } }, '"commands.spi.F3" has no effect'],
    [{ timing: { tHLCH: '5ns' } }, '"timing.tHLCH" has no effect: "pins.hold" is false'],
    [{ timing: { clockDuty: 0.45 } }, '"timing.clockDuty" has no effect'],
    [{ timingColumns: [{ when: { temp: [150] }, timing: { tSHSL: '1ns' } }] }, '"timingColumns.0" has no effect'],
    [{ clocks: [50, 80].map((mhz) => ({ symbol: 'fC', mhz })) }, '"clocks.1" has no effect'],
    [{ assumptions: ['mode-bit'] }, 'no assumption has the id mode-bit'],
    [{ timing: { tPP: { typ: '1ms', max: '2ms' } } }, 'the "timingColumns" of GD25B32C override your tPP'],
    [{ sizeBytes: '0x200000' }, '"protection" is a guess, scaled from the table of GD25B32C'],
    [{ name: 'W25Q128JV' }, 'W25Q128JV is built in'],
  ];
  for (const [patch, warning] of doubtful) {
    it(`loads, and warns: ${warning}`, () => {
      const warnings = warningsOf(loadPart(extending(patch)));
      expect(warnings).to.have.length(1);
      expect(warnings[0]).to.include(warning);
    });
  }

  it('has no warning for a file that only renames a part', () => {
    for (const { name } of allParts()) expect(warningsOf(loadPart(extending({ extends: name }))), name).to.eql([]);
  });

  it('takes "withoutWel": false on B7h to mean that it needs 06h', () => {
    const part = loadPart(extending({ extends: 'W25Q256JV', ...command('B7', { withoutWel: false }) }));
    const device = new FlashDevice({ part });
    expect([0xb7, 0x06, 0xb7].map((opcode) => device.send(opcode).executed)).to.eql([false, true, true]);
  });

  const bad: [object, string][] = [
    [{ version: 2 }, '"version" is 2; this release reads 1'],
    [{ name: undefined }, '"name" is missing'],
    [{ name: '<b>' }, '"name" must be letters, digits'],
    [{ extends: 'W25Q32' }, '"extends": there is no part "W25Q32"'],
    [{ extends: undefined }, '"sizeBytes" is missing'],
    [{ sizeByte: 1 }, 'there is no field "sizeByte"; did you mean "sizeBytes"?'],
    [{ sizeBytes: 3000000 }, '"sizeBytes" must be a power of two'],
    [{ jedecId: [1, 2] }, '"jedecId" must have three bytes'],
    [{ jedecId: [1, 2, 'C8'] }, '"jedecId.2" must be a number from 0 to 255'],
    [{ timing: { tSHSL: 20 } }, '"timing.tSHSL" must be a time with its unit'],
    [{ timing: { tSHSL: '99999s' } }, '"timing.tSHSL" must be a time with its unit'],
    [{ timing: { tSHSL: null } }, '"timing.tSHSL" is missing'],
    [{ timing: { tshsl: '1ns' } }, 'did you mean "tSHSL"?'],
    [{ timing: { tRDP: '1ns' } }, 'did you mean "tRES1" (out of deep power-down)'],
    [{ timing: { tDPX: '1ns' } }, 'the symbols are tCLH, '],
    [{ extends: './part.json' }, 'would extend itself'],
    [{ extends: 'none.json' }, '"extends": cannot read'],
    [{ timing: { tPP: { typ: '9ms' } } }, '"timing.tPP" must have typ ≤ max'],
    [{ timingColumns: [{ when: {}, timing: { tPP: { typ: '1ms' } } }] }, '"timingColumns.0.timing.tPP.max" is missing'],
    [
      { timingColumns: [{ when: {}, timing: { tPP: { typ: '1ms', max: null } } }] },
      '"timingColumns.0.timing.tPP.max" must be a time',
    ],
    [{ pins: { hold: true } }, '"timing.tHLCH" is missing; the hold pin needs it'],
    [{ statusBits: { DC: { bit: 20, kind: 'writable' } } }, '"statusBits.DC" is at bit 20, as HPF is'],
    [{ statusBits: { WIP: null } }, '"statusBits.WIP" must be a flag at bit 0'],
    [{ deliveredStatus: 1 }, '"deliveredStatus" may set only non-volatile bits'],
    [{ clocks: [{ symbol: 'fR', mhz: 50, opcodes: [3] }] }, '"clocks" must end with a row'],
    [
      {
        clocks: [
          { symbol: 'fC', mhz: 1, when: { bits: { DC: 1 } } },
          { symbol: 'fC', mhz: 2 },
        ],
      },
      '"clocks.0.when.bits" needs the status bit DC',
    ],
    [command('eb', { dummy: 2 }), '"commands.spi.eb" is not a valid key'],
    [command('EB', { dataLanes: 3 }), '"commands.spi.EB.dataLanes" must be one of 1, 2, 4, not 3'],
    [command('EB', { dummy: { by: 'P5-4', clocks: [1, 2] } }), '"commands.spi.EB.dummy.clocks" must list 4 counts'],
    [command('13', { name: 'read' }), '"commands.spi.13.action" is missing'],
    [command('13', { name: 'read', action: 'read' }), '"commands.spi.13.address" is missing'],
    [
      command('21', { name: 'erase', action: 'erase', address: 4 }),
      '"commands.spi.21.eraseBytes" must be a power of two',
    ],
    [command('0B', { modeNibble: 10 }), '"commands.spi.0B.modeNibble" must be from 0 to 15, on a read with "modeBits"'],
    [command('02', { withoutWel: true }), '"commands.spi.02.withoutWel" is for locks'],
    [
      { commands: { qpi: { '00': { name: 'none', action: 'nop', alsoOn: ['dpi'] } } } },
      '"commands.qpi.00.alsoOn" belongs on a row of "commands.spi"',
    ],
    [{ features: { suspendSpoilsBytes: 0 } }, '"features.suspendSpoilsBytes" must be a power of two'],
    [command('B7', { name: 'wide', action: 'enter-4byte' }), '"commands.spi.B7" needs the status bit EN4B'],
  ];
  for (const [patch, message] of bad) {
    it(`names the field: ${message}`, () => {
      const name = extending(patch);
      expect(() => loadPart(name))
        .to.throw(UserError, message)
        .with.property('message')
        .that.includes(name);
    });
  }
});
