import fc from 'fast-check';

/** Any code points, half of them bytes. `fc.string({ unit: 'binary' })` first spends seconds on a table of them all. */
export const anyText = (maxLength: number): fc.Arbitrary<string> =>
  fc.array(fc.oneof(fc.nat(0xff), fc.nat(0x10ffff)), { maxLength }).map((points) => String.fromCodePoint(...points));
