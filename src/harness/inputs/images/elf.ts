/** Reads an ELF program as `objcopy -O binary` does: the contents of its sections, each at its load address. */
import type { ImageFile, ImageFormat } from './format.js';

/** Where a field lies in a 32-bit file and in a 64-bit one, and its size if that is not an address's. */
type Field = readonly [at32: number, at64: number, bytes?: number];

const SEGMENT_TABLE = { at: [28, 32], stride: [42, 54, 2], count: [44, 56, 2] } as const;
const SECTION_TABLE = { at: [32, 40], stride: [46, 58, 2], count: [48, 60, 2] } as const;
const SEGMENT = { type: [0, 0, 4], offset: [4, 8], loadAddress: [12, 24], size: [16, 32] } as const;
const SECTION = { type: [4, 4, 4], flags: [8, 8], address: [12, 16], offset: [16, 24], size: [20, 32] } as const;
const PT_LOAD = 1;
const SHT_NOBITS = 8;
const SHF_ALLOC = 2;
const MOST_SEGMENTS = 1024;

export const ELF: ImageFormat = {
  name: 'elf',
  title: 'an ELF file',
  recognises: ({ head }) => head.startsWith('\x7fELF'),
  read(file, out) {
    out.at = '';
    const [, , , , width, order] = file.bytes(0, 16);
    if (!ELF.recognises(file) || ![width, order].every((code) => code === 1 || code === 2))
      out.fail('this is no ELF file');
    const record = recordReader(file, width === 2, order === 1);
    const table = <Name extends string>(
      place: typeof SEGMENT_TABLE | typeof SECTION_TABLE,
      fields: Record<Name, Field>,
    ): Record<Name, number>[] => {
      const { at, stride, count } = record(0, place);
      return Array.from({ length: at > 0 ? count : 0 }, (_, i) => record(at + i * stride, fields));
    };
    const segments = table(SEGMENT_TABLE, SEGMENT).filter(({ type, size }) => type === PT_LOAD && size > 0);
    if (segments.length === 0) out.fail('this ELF file has nothing to load: link it first');
    if (segments.length > MOST_SEGMENTS) out.fail(`this ELF file is past the limit of ${MOST_SEGMENTS} segments`);
    // A segment also holds padding, and often the ELF header, which no programmer writes to the flash.
    const sections = table(SECTION_TABLE, SECTION).filter(
      ({ type, flags, size }) => type !== SHT_NOBITS && flags & SHF_ALLOC && size > 0,
    );
    const loose = segments.map(({ offset, size, loadAddress }) => ({ offset, size, address: loadAddress }));
    for (const { offset, size, address } of sections.length > 0 ? sections : loose) {
      const index = segments.findIndex((each) => offset >= each.offset && offset + size <= each.offset + each.size);
      // `objcopy --add-section` leaves a section in no segment, and it goes to its own address.
      out.at = index === -1 ? 'a section in no segment' : `segment ${index}`;
      out.copy(index === -1 ? address : segments[index].loadAddress + (offset - segments[index].offset), offset, size);
    }
  },
};

function recordReader(file: ImageFile, wide: boolean, littleEndian: boolean) {
  const read = (base: number, [at32, at64, size = wide ? 8 : 4]: Field): number => {
    const bytes = Buffer.from(file.bytes(base + (wide ? at64 : at32), size));
    return (littleEndian ? bytes.reverse() : bytes).reduce((value, byte) => value * 256 + byte, 0);
  };
  return <Name extends string>(base: number, fields: Record<Name, Field>): Record<Name, number> =>
    Object.fromEntries(Object.entries<Field>(fields).map(([name, field]) => [name, read(base, field)])) as Record<
      Name,
      number
    >;
}
