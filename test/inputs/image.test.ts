import { writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { loadImage } from '../../src/inputs/images/image.js';
import { saved } from '../helpers/saved.js';

const PART_BYTES = 1 << 21;
const load = (spec: string) =>
  loadImage(spec, PART_BYTES).map(
    ({ address, bytes }) => `${address.toString(16)}:${Buffer.from(bytes).toString('hex')}`,
  );

describe('images', () => {
  const bytes = Buffer.from(Array.from({ length: 42 }, (_, i) => i * 29));
  const atFFF0 = [`fff0:${bytes.toString('hex')}`];
  function objcopy(name: string, ...flags: string[]) {
    const file = saved(name, bytes);
    execaSync('objcopy', ['-I', 'binary', '--change-addresses=0xfff0', ...flags, file]);
    return file;
  }

  it('loads raw bytes at an address written in any way', () => {
    const file = saved('fw.bin', bytes);
    for (const address of ['0xFFF0', 'fff0h', '65520', '0x0000_fff0'])
      expect(load(`${file}@${address}`)).to.deep.equal(atFFF0);
    expect(load(`${file}@1M`)[0]).to.match(/^100000:/);
    expect(load(saved('job@2', bytes))[0]).to.match(/^0:/);
  });

  it('reads what objcopy writes', () => {
    expect(load(objcopy('a.hex', '-O', 'ihex'))).to.deep.equal(atFFF0);
    expect(load(objcopy('no-extension', '-O', 'verilog'))).to.deep.equal(atFFF0);
    const words = objcopy('a.hex', '-O', 'verilog', '--verilog-data-width=4');
    expect(() => load(words)).to.throw(/a\.hex:2: .* ambiguous.*a\.hex:hex32le.*a\.hex:hex32be/);
    expect(load(`${words}:hex32be`)).to.deep.equal(atFFF0);
  });

  const texts: [string, string, string, string[]][] = [
    ['comments and addresses', '// boot\n@10 01 /* x\n@99 */ 02 // 03\n@4\n0A_ b\n', '', ['10:0102', '4:0a0b']],
    ['unknown bytes as holes', '01 xx 03 zZ', '', ['0:01', '2:03']],
    ['an offset added to its addresses', '@2 ff', '@0x100', ['102:ff']],
    ['word addresses and low bytes first', '@1 00000013 deadbeef', ':hex32le', ['4:13000000efbeadde']],
    ["objcopy's short last word", '04030201 0605\n@4 0807', ':hex32le', ['0:010203040506', '10:0708']],
    ['words without leading zeros', '13 1234 5', ':hex16be', ['0:001312340005']],
    ['a linear base', ':020000040001F9\n:02FFFF000102FD\n:00000001FF\n', '', ['1ffff:0102']],
    ['a segment that wraps', ':020000021000EC\n:02FFFF000102FD\n:00000001FF', '', ['1ffff:01', '10000:02']],
  ];
  for (const [title, text, suffix, expected] of texts) {
    it(`reads ${title}`, () => {
      expect(load(saved('a.hex', text) + suffix)).to.deep.equal(expected);
      const fromWindows = Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
      expect(load(saved('a.hex', fromWindows) + suffix)).to.deep.equal(expected);
    });
  }

  it('takes bytes that merely begin like text as bytes', () => {
    for (const start of ['fffe0000', 'ffff', 'efbbbf01', '3a00']) {
      expect(load(saved('a.rom', Buffer.from(start, 'hex')))).to.deep.equal([`0:${start}`]);
    }
    expect(load(saved('a.bin', 'hello world'))).to.deep.equal([`0:${Buffer.from('hello world').toString('hex')}`]);
  });

  const faults: [string, string | Buffer, string, string][] = [
    ['a.bin', '', '', 'a.bin is empty'],
    ['a.hex', '// nothing', '', 'a.hex holds no data'],
    ['a.bin', Buffer.alloc(2), '@0x1fffff', 'larger than the part: 2 bytes at 1FFFFFh'],
    ['a.hex', '@1fffff\n01\n02', '', 'a.hex:3: the image is larger than the part'],
    ['a.hex', ':020000040800F2\n:0100000001FE\n:00000001FF', '', 'objcopy --change-addresses'],
    ['a.hex', '01\n0g', '', 'a.hex:2: "0g" is not a hex number'],
    ['a.hex', '01 /* 02', '', 'the comment is not closed'],
    ['a.hex', '123456', ':hex16le', 'wider than the 16 bits'],
    ['a.hex', ':0100000001FF\n', '', 'a.hex:1: the checksum is FFh and should be FEh'],
    ['a.hex', ':0200000001FD\n', '', 'declares 2 bytes and holds 1'],
    ['a.hex', ':0100000001FE\n', '', 'the file was cut off'],
    ['a.hex', Buffer.from([1, 2, 3]), '', 'named as hex text but is not'],
    ['a.bin', '01 02 03\n', '', 'could be raw bytes or hex text'],
    ['a.out', '\x7fELF\x01', '', 'objcopy -O binary'],
    ['a.bin', '\x01', '@0100', '"0100" is not an address'],
    ['a.bin', '\x01', ':elf', '"elf" is not an image format'],
  ];
  for (const [name, contents, suffix, message] of faults) {
    it(`says "${message}"`, () => expect(() => load(saved(name, contents) + suffix)).to.throw(message));
  }

  it('loads a mutated file inside the part, or names the fault', () => {
    const file = saved('a.hex', '');
    const edit = fc.tuple(
      fc.nat(60),
      fc.nat(4),
      fc.oneof(fc.constantFrom('@', ':', '/*', '*/', '\n', 'x', 'ffffff'), fc.string({ unit: 'binary' })),
    );
    const originals = fc.constantFrom(...texts.map(([, text]) => text));
    const property = fc.property(
      originals,
      fc.array(edit, { maxLength: 3 }),
      fc.constantFrom('', ':hex32le', ':ihex'),
      (text, edits, format) => {
        writeFileSync(
          file,
          edits.reduce((sofar, [at, drop, put]) => sofar.slice(0, at) + put + sofar.slice(at + drop), text),
        );
        try {
          return loadImage(file + format, PART_BYTES).every(
            ({ address, bytes }) => address >= 0 && bytes.length > 0 && address + bytes.length <= PART_BYTES,
          );
        } catch (error) {
          return (error as Error).name === 'UserError' && (error as Error).message.startsWith(file);
        }
      },
    );
    fc.assert(property, {
      seed: Number(process.env.QSPI_COSIM_FUZZ_SEED ?? 5),
      numRuns: Number(process.env.QSPI_COSIM_FUZZ_RUNS ?? 500),
    });
  });
});
