import { writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { execaSync } from 'execa';
import fc from 'fast-check';
import { loadImage } from '../../../src/harness/inputs/images/image.js';
import { folderWith, saved } from '../../helpers/saved.js';
import { anyText } from '../../helpers/text.js';
import { bitFile, coe, mif, uf2, WORD_HEX } from './image-files.js';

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

  it('reads long runs of words in either byte order, and names the line of one that does not fit', () => {
    const long = Buffer.from(Array.from({ length: 9000 }, (_, i) => i * 29 + (i >> 8)));
    const lines = (bytes: Buffer, digits: number) => bytes.toString('hex').replace(RegExp(`.{${digits}}`, 'g'), '$&\n');
    const whole = [`0:${long.toString('hex')}`];
    expect(load(saved('a.hex', lines(long, 2)))).to.deep.equal(whole);
    expect(load(`${saved('a.hex', lines(long, 8))}:hex32be`)).to.deep.equal(whole);
    expect(load(`${saved('a.hex', lines(Buffer.from(long).swap32(), 8))}:hex32le`)).to.deep.equal(whole);
    expect(() => load(`${saved('a.hex', lines(long, 2))}@${PART_BYTES - 100}`)).to.throw('a.hex:101:');
  });

  it('reads S-records of each width', () => {
    expect(load(objcopy('a.srec', '-O', 'srec'))).to.deep.equal(atFFF0);
    expect(load(objcopy('a.hex', '-O', 'srec', '--srec-forceS3'))).to.deep.equal(atFFF0);
  });

  it('loads an ELF file at its load addresses, less the base that it is told', () => {
    const folder = folderWith({
      sign: 'AB',
      'a.s': '.text\n.byte 1,2,3\n.data\n.byte 4,5\n.bss\n.zero 9\n',
      'a.ld':
        'SECTIONS { .text 0x90000100 : { *(.text) } .data 0x20000000 : AT(0x90000200) { *(.data) } .bss : { *(.bss) } /DISCARD/ : { *(.note*) } }',
    });
    const run = (tool: string, ...args: string[]) => execaSync(tool, args, { cwd: folder });
    run('as', 'a.s', '-o', 'a.o');
    run('ld', '-T', 'a.ld', 'a.o', '-o', 'a.elf');
    run('objcopy', '-O', 'elf32-little', 'a.elf', 'narrow.elf');
    for (const name of ['a.elf', 'narrow.elf']) {
      expect(() => load(`${folder}/${name}`)).to.throw(`${name}@-0x90000000`);
      expect(load(`${folder}/${name}@-0x90000000`)).to.deep.equal(['100:010203', '200:0405']);
    }
    const section = '--add-section .sign=sign --set-section-flags .sign=alloc,load,contents';
    run('objcopy', ...`${section} --change-section-address .sign=0x90000300 a.elf signed.elf`.split(' '));
    expect(load(`${folder}/signed.elf@-0x90000000`)).to.deep.equal(['100:010203', '200:0405', '300:4142']);
    expect(() => load(`${folder}/a.o`)).to.throw('link it first');
  });

  it('loads UF2, and knows where an RP2040 sees its flash', () => {
    const blocks = [uf2(0x100, [1, 2], { total: 2 }), uf2(0, [9], { total: 2, flags: 1 })];
    expect(load(saved('a.uf2', Buffer.concat(blocks)))).to.deep.equal(['100:0102']);
    expect(load(saved('a', uf2(0x10000100, [1], { family: 0xe48bff56 })))).to.deep.equal(['100:01']);
  });

  it("leaves out the untagged block with which picotool begins an RP2350's file", () => {
    const dummy = uf2(0x10ffff00, Array(256).fill(0xef), { family: 0xe48bff57, total: 2 });
    const program = uf2(0x10000000, [1, 2], { family: 0xe48bff59 });
    expect(load(saved('a.uf2', Buffer.concat([dummy, program])))).to.deep.equal(['0:0102']);
  });

  it('loads a Xilinx bitstream without its header', () => {
    expect(load(`${saved('a.bit', bitFile([0xaa, 0x99]))}@4`)).to.deep.equal(['4:aa99']);
  });

  const texts: [string, string, string, string[]][] = [
    ['comments and addresses', '// boot\n@10 01 /* x\n@99 */ 02 // 03\n@4\n0A_ b\n', '', ['4:0a0b', '10:0102']],
    ['unknown bytes as holes', '01 xx 03 zZ', '', ['0:01', '2:03']],
    ['an offset added to its addresses', '@2 ff', '@0x100', ['102:ff']],
    ['word addresses and low bytes first', '@1 00000013 deadbeef', ':hex32le', ['4:13000000efbeadde']],
    ["objcopy's short last word", '04030201 0605\n@4 0807', ':hex32le', ['0:010203040506', '10:0708']],
    ['words without leading zeros', '13 1234 5', ':hex16be', ['0:001312340005']],
    ['a linear base', ':020000040001F9\n:02FFFF000102FD\n:00000001FF\n', '', ['1ffff:0102']],
    ['a segment that wraps', ':020000021000EC\n:02FFFF000102FD\n:00000001FF', '', ['10000:02', '1ffff:01']],
    ['word addresses in Intel HEX', WORD_HEX, ':ihex32le', ['0:5e412407d2b5987b']],
    ['the same record twice', ':0100000001FE\n:0100000001FE\n:00000001FF', '', ['0:01']],
    ['S-records that end with their count', 'S0030000FC\nS1050010AABB85\nS5030001FB\n', '', ['10:aabb']],
    ['binary digits', '// b\n00000001 1000_0000\n@4 xxxxxxxx 11111111 00010000', '', ['0:0180', '5:ff10']],
    ['binary words', '0000000100000010 11', ':bits16le', ['0:02010300']],
    ['a .coe of bytes', `; note\n${coe(16, '0a, FF,\n3')}`, '', ['0:0aff03']],
    ['a .coe on one line', coe(10, '255 -1 16').replace('\n', ' '), '', ['0:ffff10']],
    ['a .coe of words', coe(2, '0000000100000010,0000000000000011'), ':coe16be', ['0:01020003']],
    ['a .coe whose words are named as hex', coe(16, '00000013'), ':hex32le', ['0:13000000']],
    ['a .mif', mif(8, '[0..5] : 1 2; % x\n % 3 : FF 7; -- 9 : 9;\n'), '', ['0:010201ff0702']],
    ['a .mif of words', mif(16, 'A : -2;', 'DEC'), ':mif16le', ['14:feff']],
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
    ['a.hex', ':020000040800F2\n:0100000001FE\n:00000001FF', '', 'a.hex@-0x8000000'],
    ['a.hex', '01\n0g', '', 'a.hex:2: "0g" is not a hex number'],
    ['a.hex', '01 /* 02', '', 'the comment is not closed'],
    ['a.hex', '123456', ':hex16le', 'wider than the 16 bits'],
    ['a.hex', ':0100000001FF\n', '', 'a.hex:1: the checksum is FFh and should be FEh'],
    ['a.hex', ':0200000001FD\n', '', 'declares 2 bytes and holds 1'],
    ['a.hex', ':0100000001FE\n', '', 'the file was cut off'],
    ['a.hex', Buffer.from([1, 2, 3]), '', 'named as hex text but is not'],
    ['a.bin', '01 02 03\n', '', 'is named as raw bytes, but is hex text'],
    ['a.out', '\x7fELF\x01', '', 'a.out is cut off'],
    ['a.bin', '\x01', '@0100', '"0100" is not an address'],
    ['a.bin', '\x01', ':pof', '"pof" is not an image format'],
    [
      'a.hex',
      WORD_HEX,
      '',
      'a.hex:2: this overlaps earlier data: the byte at 000001h is given twice. These seem to be word',
    ],
    ['a.hex', ':0100000001FE\n:00000001FF', '@-1', 'below the base of 000001h'],
    ['a.bin', '\x01', '@-1', 'has no addresses to subtract from'],
    ['a.s19', 'S1050010AABB84\n', '', 'a.s19:1: the checksum is 84h and should be 85h'],
    ['a.s19', 'S1050010AABB85\n', '', 'the end record (S7, S8 or S9) is missing'],
    ['a.s19', 'S1050010AABB85\nS5030002FA\n', '', 'a.s19:2: the file should have 2 data records'],
    ['a.mem', '00000001 00000010', '', 'a.mem:bits8'],
    ['a.mem', '123456 abcdef', '', 'fill no word of 16'],
    ['a.mif', '0000000100000010\n', '', 'a.mif:bits16le'],
    ['a.coe', coe(16, '00000013'), '', 'a.coe:coe32le'],
    ['a.coe', coe(16, '123'), '', 'words of 12 bits are not read'],
    ['a.coe', coe(10, '1,\n256'), '', 'a.coe:3: "256" is wider than a byte'],
    ['a.coe', coe(2, '2'), '', '"2" is not a number in base 2'],
    ['a.coe', 'radix=10;\ncoefdata=1,2;', '', 'is named as .coe, but is in no format that is read'],
    ['a.mif', mif(32, '0 : 1;'), '', 'a.mif:mif32le'],
    ['a.mif', mif(32, '0 : 1;'), ':mif16le', 'the words have 32 bits, not 16'],
    ['a.mif', mif(8, 'F : 1 2;'), '', 'a.mif:3: address 16 is outside the DEPTH of 16'],
    ['a.mif', mif(8, '0 : 1;').replace('END;', ''), '', 'END should come at the end'],
    ['a.uf2', uf2(0, [1]).subarray(0, 500), '', 'is cut off'],
    ['a.uf2', uf2(0, [1], { total: 2 }), '', 'it lacks 1 of its blocks'],
    ['a.uf2', Buffer.concat([uf2(0, [1]), uf2(0, [2])]), '', 'a.uf2, block 1: this overlaps'],
    ['a.uf2', Buffer.concat([uf2(0, [1], { family: 1 }), uf2(1, [2], { family: 2 })]), '', 'two families'],
    ['a.bin', uf2(0, [1]), '', 'a.bin:uf2'],
    ['a.bit', bitFile([1, 2]).subarray(0, -1), '', 'is cut off'],
    ['a.jic', 'JIC\0\0', '', 'is a Quartus programming file, which is not read'],
    ['a.ttf', '255,255,106,1,2,3,4,5,6', '', 'decimal numbers'],
    ['a.txt', '00000000: 0724 415e  .$A^', '', 'is a hex dump'],
    ['a.c', 'const char image[] = {1};', '', 'is text in no format that is read'],
  ];
  for (const [name, contents, suffix, message] of faults) {
    it(`says "${message}"`, () => expect(() => load(saved(name, contents) + suffix)).to.throw(message));
  }

  it('loads a mutated file inside the part, or names the fault', () => {
    const file = saved('a.hex', '');
    const edit = fc.tuple(
      fc.nat(60),
      fc.nat(4),
      fc.oneof(fc.constantFrom('@', ':', '/*', '*/', '\n', 'x', 'ffffff'), anyText(10)),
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
