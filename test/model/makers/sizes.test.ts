/** Holds each part of `size-sheets.ts` to its tables. */
import { expect } from 'chai';
import { FlashDevice } from '../../../src/model/device/flash-device.js';
import { findPart } from '../../../src/model/parts/index.js';
import { cornersOf, limitsOf } from '../../../src/model/parts/limits.js';
import { bitMask, type BusySymbol, type Part } from '../../../src/model/parts/part.js';
import { protectedRange } from '../../../src/model/parts/protection.js';
import { deliveredWith } from '../../../src/model/parts/registers.js';
import { parseTime } from '../../../src/support/units.js';
import type { HostFrame } from '../../helpers/host.js';
import { Bench, pattern } from '../bench.js';
import { SIZE_SHEETS } from './size-sheets.js';

const hexOf = (bytes: Uint8Array): string => Buffer.from(bytes).toString('hex');
const wordsOf = (text: string): string[] => text.trim().split(/\s+/);

/** The limits with one thing changed from the default corner: `load=15`, `during=tPP`, or a bit such as `LH=1`. */
function limitsAt(part: Part, change: string): Record<string, unknown> {
  const [name, value] = change.split('=');
  const state = name === 'during' ? { during: value as BusySymbol } : { words: deliveredWith(part, name, +value) };
  const limits = limitsOf(part, { ...cornersOf(part)[0], [name]: +value }, name ? state : {});
  return { ...limits, fC: limits.fastest.hz / 1e6 };
}

function timesOf(text: string): Record<string, unknown> {
  const entries = wordsOf(text).map((word): [string, unknown] => {
    const [symbol, first, max] = word.split(/[=/]/);
    if (symbol === 'fC') return [symbol, +first];
    return [symbol, max ? { typ: parseTime(first), max: parseTime(max) } : parseTime(first)];
  });
  return Object.fromEntries(entries);
}

for (const { part: name, id, mebibytes, protects, opcodes, reads, times, sfdp = {} } of SIZE_SHEETS) {
  describe(`${name} against its tables`, () => {
    const part = findPart(name);

    it('has their size, ID, SFDP and opcodes', () => {
      const device = new FlashDevice(name);
      expect([part.sizeBytes / 2 ** 20, hexOf(device.jedecId())]).to.eql([mebibytes, id]);
      for (const [address, bytes] of Object.entries({ '0': '53464450', ...sfdp }))
        expect(hexOf(device.send(0x5a, { address: parseInt(address, 16), read: bytes.length / 2 }).data)).to.equal(
          bytes,
        );
      expect(Object.keys(part.commands)).to.have.members(Object.keys(opcodes));
      for (const [bus, rows] of Object.entries(part.commands))
        expect(Object.keys(rows).sort(), bus).to.eql(wordsOf(opcodes[bus]).sort());
    });

    it('frames each read as they do, up to their clock', () => {
      for (const [bus, listing] of Object.entries(reads)) {
        const start = bus === 'spi' ? [] : [bus as 'dpi' | 'qpi'];
        const bench = new Bench({ part, status: part.deliveredStatus | bitMask(part, 'QE'), start });
        bench.flash.write(0x12340, pattern(8));
        for (const [code, lanes, clocks, mhz] of listing.split(',').map(wordsOf)) {
          const opcode = parseInt(code, 16);
          const shape = { lanes: lanes.slice(0, 5) as HostFrame['lanes'], dtr: lanes.endsWith('d') };
          const data = bench.frame({ opcode, ...shape, address: 0x12340, dummy: +clocks, read: 8 });
          expect([data, bench.flash.state.limits.clocks[opcode].hz / 1e6], `${code} in ${bus}`).to.eql([
            pattern(8),
            +mhz,
          ]);
        }
      }
    });

    it('has their times in every column', () => {
      for (const [change, text] of Object.entries(times))
        expect(limitsAt(part, change), change).to.deep.include(timesOf(text));
    });

    if (!protects) return;
    it('protects their blocks', () => {
      const { bits, bottom, blocks } = protects;
      for (let value = 0; value < 2 ** bits.length; value++) {
        const status = bits.reduce((all, bit, at) => all | (((value >> at) & 1) << bit), 0);
        const bytes = blocks[Math.min(value, blocks.length - 1)] * 0x10000;
        const top = value === 0 ? 0 : part.sizeBytes;
        expect(protectedRange(part, status)).to.eql({ fromAddress: top - bytes, toAddress: top });
        if (bottom) expect(protectedRange(part, status | (1 << bottom))).to.eql({ fromAddress: 0, toAddress: bytes });
      }
    });
  });
}

describe('the ordering codes of those parts', () => {
  it('give the grade, the pins and the options', () => {
    const view = (code: string): string => {
      const { name, temps, pins, deliveredStatus, extendedId = [] } = findPart(code);
      const side = (['hold', 'reset', 'io3Reset'] as const).filter((pin) => pins[pin]);
      return [
        name,
        temps[0],
        ...side,
        deliveredStatus.toString(16),
        ...extendedId.slice(1, 2).map((byte) => byte.toString(16)),
      ].join(' ');
    };
    for (const [code, expected] of [
      ['MX25L3233FM2I-08G', 'MX25L3233F 85 hold 0'],
      ['MX25L12833FMI-10G', 'MX25L12833F 85 reset 700'],
      ['MX25L12833FZNI-10G', 'MX25L12833F 85 io3Reset 700'],
      ['MX25R1635FZUIL0', 'MX25R1635F 85 io3Reset 0'],
      ['MX25R1635FM2IH1', 'MX25R1635F 85 hold 20000'],
      ['MT25QL128ABA', 'MT25QL128 85 hold reset 0 44'],
      ['MT25QL512ABB1EW9-0SIT', 'MT25QL512 85 hold 0 40'],
      ['MT25QL512ABB8E12-0AUT', 'MT25QL512 125 hold reset 0 44'],
      ['IS25LP032-JBLE', 'IS25LP032 105 hold e00000'],
      ['IS25LP128-JBLA1', 'IS25LP128 85 hold e00000'],
      ['SST26VF032BT-104V/MF', 'SST26VF032B 105 hold 800'],
      ['SST26VF032BA-104I/SM', 'SST26VF032B 85 hold a00'],
      ['SST26VF080AT-80E/SN', 'SST26VF080A 125 hold 1c'],
    ])
      expect(view(code), code).to.equal(expected);
    expect(findPart('MX25R1635FM2IH1').timing).to.include({ tHLCH: 8000, tHLQZ: 10_000 });
    for (const other of ['MT25QL512ABB8EW9-0SIT', 'MT25QL128ABA8ESF-0AUT', 'IS25LP128F', 'SST26VF080A-104E/SN'])
      expect(() => findPart(other), other).to.throw();
  });
});
