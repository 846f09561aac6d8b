/** Small images in the formats that objcopy cannot write. */
export const WORD_HEX = ':040000000724415E32\n:040001007B98B5D261\n:00000001FF\n';

export const coe = (radix: number, words: string) =>
  `memory_initialization_radix = ${radix};\nMEMORY_INITIALIZATION_VECTOR=${words};\n`;

export const mif = (width: number, content: string, radix = 'HEX') =>
  `DEPTH = 16; WIDTH=${width};\nADDRESS_RADIX = HEX; DATA_RADIX = ${radix};\nCONTENT BEGIN ${content}\nEND;\n`;

export function uf2(address: number, data: number[], { total = 1, family = 0, flags = family ? 0x2000 : 0 } = {}) {
  const block = Buffer.alloc(512);
  [0x0a324655, 0x9e5d5157, flags, address, data.length, 0, total, family].forEach((word, i) =>
    block.writeUInt32LE(word, 4 * i),
  );
  block.set(data, 32);
  block.writeUInt32LE(0x0ab16f30, 508);
  return block;
}

export const bitFile = (data: number[]) =>
  Buffer.concat([
    Buffer.from('00090ff00ff00ff00ff0000001', 'hex'),
    Buffer.from('a\0\x04top\0b\0\x067a35t\0c\0\x01\0d\0\x01\0e\0\0\0'),
    Buffer.from([data.length, ...data]),
  ]);
