/** The firmware of soc_bench.v, in RV32I machine code, so that the benchmark needs no compiler. */

/** As a file for $readmemh. The program adds up so many words from its own start, 511 at most, and writes out the sum. */
export function firmwareHex(words: number): string {
  const program = [
    0x00100537, // lui  a0, 0x100
    0x00050593 + 4 * words * 2 ** 20, // addi a1, a0, 4 * words
    0x00000413, // li   s0, 0
    0x00052283, // lw   t0, 0(a0)
    0x00540433, // add  s0, s0, t0
    0x00450513, // addi a0, a0, 4
    0xfeb51ae3, // bne  a0, a1, back to lw
    0x03000337, // lui  t1, 0x3000
    0x00832023, // sw   s0, 0(t1)
    0x0000006f, // j    .
  ];
  const image = Buffer.from(Array.from({ length: 2048 }, (_, index) => 7 * index + 3));
  program.forEach((word, index) => image.writeUInt32LE(word, 4 * index));
  return `@100000\n${image.toString('hex').replace(/../g, '$&\n')}`;
}
