/** The cycles follow the timing diagrams and address rules of each protocol's specification. */
import { expect } from 'chai';
import { complaint } from '../../testbench/designs.js';
import { watch, type Cycle, type Setup } from './cycles.js';

/** Each byte is the number of its lane plus A0h, B0h or C0h. */
const [A, B, C] = [0xa3a2a1a0, 0xb3b2b1b0, 0xc3c2c1c0];

const expectTransfers = async (setup: Setup, cycles: Cycle[], transfers: string[]) =>
  expect((await watch(setup, cycles)).transfers).to.deep.equal(transfers);

describe('the AXI monitor', () => {
  const READS = 'aclk areset arvalid arready araddr[31:0] rvalid rready rdata[31:0] rresp[1:0]';
  const FULL = { signals: `${READS} arlen[7:0] arsize[2:0] arburst[1:0] rlast arid[3:0] rid[3:0]` };
  const ask = (araddr: number, arlen: number, arsize: number, arburst: number): Cycle[] => [
    { arvalid: 1, arready: 1, araddr, arlen, arsize, arburst },
    { arvalid: 0, rvalid: 1, rready: 1, rdata: A },
    ...Array.from({ length: arlen }, () => ({})),
    { rvalid: 0 },
  ];
  const addressesOf = async (cycles: Cycle[]) =>
    (await watch(FULL, cycles)).transfers.map((text) => text.replace(/^read |, cycles.*/g, ''));

  it('follows an unaligned INCR burst whose beats all look alike', async () => {
    expect(await addressesOf(ask(0x101, 2, 2, 1))).to.deep.equal([
      '101: a1 a2 a3',
      '104: a0 a1 a2 a3',
      '108: a0 a1 a2 a3',
    ]);
  });

  it('wraps a narrow burst at its own length, and moves along the lanes', async () => {
    expect(await addressesOf(ask(0x10c, 3, 1, 2))).to.deep.equal([
      '10c: a0 a1',
      '10e: a2 a3',
      '108: a0 a1',
      '10a: a2 a3',
    ]);
  });

  it('stays on one address and its lanes in a FIXED burst', async () => {
    expect(await addressesOf(ask(0x203, 1, 1, 0))).to.deep.equal(['203: a3', '203: a3']);
  });

  it('matches interleaved answers by ID, and those of one ID in order', () =>
    expectTransfers(
      FULL,
      [
        { arvalid: 1, arsize: 0, arburst: 1, araddr: 0x10, arid: 1, arlen: 1 },
        { arready: 1 },
        { araddr: 0x20, arid: 2, arlen: 0 },
        { araddr: 0x30, arid: 1 },
        { arvalid: 0, rvalid: 1, rid: 1, rdata: A },
        { rready: 1 },
        { rid: 2, rdata: B, rresp: 2 },
        { rid: 1, rdata: C, rresp: 1 },
        { rvalid: 0 },
      ],
      [
        'read 10: a0, cycles 0-5',
        'read 20: error, cycles 2-6',
        'read 11: c1, cycles 5-7',
        'unanswered 30, from cycle 3',
      ],
    ));

  it('takes the lanes of a bus of 128 bits', () =>
    expectTransfers(
      { signals: FULL.signals.replace('rdata[31:0]', 'rdata[127:0]') },
      [...ask(0x1c, 1, 2, 1).with(1, { arvalid: 0, rvalid: 1, rready: 1, rdata: (BigInt(B) << 96n) | BigInt(A) })],
      ['read 1c: b0 b1 b2 b3, cycles 0-1', 'read 20: a0 a1 a2 a3, cycles 1-2'],
    ));

  it('forgets what was in flight at a reset, and shows X', () =>
    expectTransfers(
      { signals: READS },
      [
        { arvalid: 1, arready: 1, araddr: 4 },
        { arvalid: 0, areset: 1 },
        { areset: 0, arvalid: 1, araddr: 8 },
        { arvalid: 0, rvalid: 1, rready: 1, rdata: '0z00000001' },
        { rvalid: 0 },
      ],
      ['read 8: 01 xx 00 00, cycles 2-3'],
    ));

  it('does not call a read unanswered while RREADY holds its answer back', () =>
    expectTransfers({ signals: READS }, [{ arvalid: 1, arready: 1 }, { arvalid: 0, rvalid: 1 }, {}], []));

  it('sees a beat too many, and a request whose address changes while it waits', () =>
    expectTransfers(
      { signals: READS },
      [
        { arvalid: 1, araddr: 4 },
        {},
        { araddr: 8 },
        { arready: 1 },
        { arvalid: 0, rvalid: 1, rready: 1, rdata: A },
        {},
        { rvalid: 0 },
      ],
      ['unanswered 4, from cycle 0 to 2', 'read 8: a0 a1 a2 a3, cycles 2-4', 'unrequested, cycle 5'],
    ));

  it('gives no answer to the wrong request in a dump that begins late', () =>
    expectTransfers(
      { signals: READS, from: 1 },
      [
        { arvalid: 1, arready: 1, araddr: 4 },
        { araddr: 8 },
        { arvalid: 0, rvalid: 1, rready: 1, rdata: A },
        { rdata: B },
        { rvalid: 0, arvalid: 1, araddr: 12 },
        { arvalid: 0, rvalid: 1, rdata: C },
        { rvalid: 0 },
      ],
      ['read c: c0 c1 c2 c3, cycles 4-5'],
    ));

  it('decodes a write whose data comes before its address', () =>
    expectTransfers(
      {
        signals: `${READS} awvalid awready awaddr[31:0] awlen[7:0] wvalid wready wdata[31:0] wstrb[3:0] bvalid bready`,
      },
      [
        { wvalid: 1, wready: 1, wdata: A, wstrb: 0b1101 },
        { wdata: B, wstrb: 0b0001, awvalid: 1, awready: 1, awaddr: 0x40, awlen: 1 },
        { wvalid: 0, awvalid: 0, bvalid: 1, bready: 1 },
        { bvalid: 0 },
      ],
      ['write 40: a0, cycles 1-2', 'write 42: a2 a3, cycles 1-2', 'write 44: b0, cycles 1-2'],
    ));
});

describe('the AHB-Lite monitor', () => {
  const signals =
    'HCLK HSEL HADDR[31:0] HTRANS[1:0] HSIZE[2:0] HWRITE HWDATA[31:0] HREADY HREADYOUT HRDATA[31:0] HRESP';
  const ready = (level: number) => ({ HREADY: level, HREADYOUT: level });
  const cycles: Cycle[] = [
    { ...ready(1), HSEL: 1, HTRANS: 2, HADDR: 0x12, HSIZE: 1 },
    { ...ready(0), HTRANS: 3, HADDR: 0x14, HSIZE: 2 },
    { ...ready(1), HRDATA: A },
    { HTRANS: 1, HRDATA: B },
    { HTRANS: 2, HSEL: 0, HADDR: 0x99 },
    { HSEL: 1, HREADY: 0, HADDR: 0x21, HSIZE: 0, HWRITE: 1 },
    { HREADY: 1 },
    { HADDR: 0x30, HWRITE: 0, HWDATA: C },
    { ...ready(0), HRESP: 1, HADDR: 0x40 },
    ready(1),
    { ...ready(0), HRESP: 0, HTRANS: 0 },
  ];

  it('pairs each data phase with the address phase before it', () =>
    expectTransfers({ signals }, cycles, [
      'read 12: a2 a3, cycles 0-2',
      'read 14: b0 b1 b2 b3, cycles 2-3',
      'write 21: c1, cycles 6-7',
      'read 30: error, cycles 7-9',
      'unanswered 40, from cycle 9',
    ]));

  it('takes no address while HREADYIN says that another subordinate holds the bus', () =>
    expectTransfers(
      { signals: 'hclk haddr[31:0] htrans[1:0] hready_in hready hrdata[7:0]' },
      [{ hready: 1, htrans: 2, haddr: 7 }, { hready_in: 1 }, { htrans: 0, hrdata: 0x5a }],
      ['read 7: 5a, cycles 1-2'],
    ));

  it('has the lowest address on the highest lane of a big-endian bus', () =>
    expectTransfers({ signals, order: 'big' }, cycles.slice(0, 4), [
      'read 12: a1 a0, cycles 0-2',
      'read 14: b3 b2 b1 b0, cycles 2-3',
    ]));
});

describe('the APB monitor', () => {
  const signals = 'pclk psel penable pwrite paddr[23:2] pwdata[31:0] pstrb[3:0] prdata[31:0] pready pslverr';

  it('waits for PENABLE and PREADY, and counts words as the address is declared', () =>
    expectTransfers(
      { signals },
      [
        { psel: 1, paddr: 3, pready: 1 },
        { penable: 1, pready: 0 },
        { pready: 1, prdata: A },
        { penable: 0, pwrite: 1, pwdata: B, pstrb: 0b0110 },
        { penable: 1 },
        { penable: 0, pwrite: 0, pslverr: 1 },
        { penable: 1 },
      ],
      ['read c: a0 a1 a2 a3, cycles 0-2', 'write d: b1 b2, cycles 3-4', 'read c: error, cycles 5-6'],
    ));

  it('takes a port of 8 bits with no PREADY', () =>
    expectTransfers(
      { signals: 'pclk psel penable paddr[23:0] prdata[7:0]' },
      [{ psel: 1, paddr: 3 }, { penable: 1, prdata: 0x5a }, { psel: 0 }],
      ['read 3: 5a, cycles 0-1'],
    ));
});

describe('the Wishbone monitor', () => {
  const classic = (top: number) => `clk cyc stb we adr[${top}:0] sel[3:0] dat_i[31:0] dat_o[31:0] ack err`;
  const read = (adr: number): Cycle[] => [{ cyc: 1, stb: 1, sel: 15, adr, ack: 1, dat_o: A }];

  it('takes the selected bytes of classic cycles', () =>
    expectTransfers(
      { signals: classic(31) },
      [
        { cyc: 1, stb: 1, adr: 0x10, sel: 0b1100 },
        { ack: 1, dat_o: A },
        { adr: 0x14, sel: 0, dat_o: B },
        { stb: 0 },
        { stb: 1, we: 1, sel: 1, dat_i: C },
        { we: 0, ack: 0, err: 1 },
        { err: 0 },
      ],
      [
        'read 12: a2 a3, cycles 0-1',
        'read 14: b0 b1 b2 b3, cycles 2-2',
        'write 14: c0, cycles 4-4',
        'read 14: error, cycles 5-5',
        'unanswered 14, from cycle 6',
      ],
    ));

  it('answers pipelined requests in order, to the cycle in which CYC falls', () =>
    expectTransfers(
      { signals: `${classic(31)} stall` },
      [
        { cyc: 1, stb: 1, sel: 1, adr: 0x10, stall: 1 },
        { stall: 0 },
        { adr: 0x20 },
        { adr: 0x30, ack: 1, dat_o: A },
        { stb: 0, cyc: 0, dat_o: B },
        { ack: 0 },
      ],
      ['read 10: a0, cycles 0-3', 'read 20: b0, cycles 2-4', 'unanswered 30, from cycle 3 to 4'],
    ));

  it('doubts a second ACK, but not one in a cycle for another port', () =>
    expectTransfers(
      { signals: `${classic(31)} stall` },
      [
        { cyc: 1, stb: 1, sel: 1 },
        { stb: 0, ack: 1, dat_o: A },
        {},
        { cyc: 0, ack: 0 },
        { cyc: 1 },
        { ack: 1 },
        { cyc: 0, ack: 0 },
      ],
      ['read 0: a0, cycles 0-1', 'perhaps unrequested, cycle 2'],
    ));

  it('states a guess at the unit of its addresses until an address or the user settles it', async () => {
    const guessOf = async (adr: number, bus = 'dut') =>
      (await watch({ signals: classic(21), bus }, [{ cyc: 1, stb: 1, sel: 15, adr, ack: 1 }])).guess;
    expect(await guessOf(4)).to.include('22 address bits taken to count words');
    expect([await guessOf(5), await guessOf(4, 'dut,addresses=bytes')]).to.eql([undefined, undefined]);
  });

  it('counts words where the width or the first address says so', async () => {
    const addressOf = async (top: number, adr: number, bus = 'dut') => {
      const { transfers, description } = await watch({ signals: classic(top), bus }, read(adr));
      return `${transfers[0].split(':')[0]}; ${description.split('; ').at(-1)}`;
    };
    expect(await addressOf(21, 4)).to.equal('read 10; addresses count words, as their 22 bits suggest)');
    expect(await addressOf(23, 4)).to.equal('read 4; addresses count bytes, as their 24 bits suggest)');
    expect(await addressOf(23, 5)).to.equal('read 14; addresses count words)');
    expect(await addressOf(21, 4, 'dut,addresses=bytes')).to.equal('read 4; clock clk)');
  });

  it('refuses to go on when a later address shows that earlier ones were misread', async () => {
    const message = await complaint(watch({ signals: classic(31) }, [...read(4), ...read(5)]));
    expect(message).to.include('a whole word at 05h').and.include(',addresses=words');
  });
});

describe('the other monitors', () => {
  it('follow OBI, whose grants run ahead of its answers', () =>
    expectTransfers(
      { signals: 'clk req gnt addr[31:0] we be[3:0] wdata[31:0] rvalid rdata[31:0] err' },
      [
        { req: 1, addr: 0x11, be: 0b0010 },
        { gnt: 1 },
        { addr: 0x20, be: 0b0011, we: 1, wdata: C },
        { addr: 0x30, be: 15, we: 0, rvalid: 1, rdata: A },
        { req: 0 },
        { rdata: B },
        { rvalid: 0 },
      ],
      ['read 11: a1, cycles 0-3', 'write 20: c0 c1, cycles 2-4', 'read 30: b0 b1 b2 b3, cycles 3-5'],
    ));

  it("follow PicoRV32's port, and take nothing from a ready that answers no request", () =>
    expectTransfers(
      { signals: 'clk mem_valid mem_ready mem_addr[31:0] mem_wstrb[3:0] mem_wdata[31:0] mem_rdata[31:0]' },
      [
        { mem_valid: 1, mem_addr: 8 },
        { mem_ready: 1, mem_rdata: A },
        { mem_wstrb: 0b1000, mem_wdata: B },
        { mem_ready: 0, mem_wstrb: 0 },
        { mem_valid: 0, mem_ready: 1 },
      ],
      ['read 8: a0 a1 a2 a3, cycles 0-1', 'write b: b3, cycles 2-2', 'unanswered 8, from cycle 3 to 4'],
    ));

  it('see a request that is given up for another, with valid still high', () =>
    expectTransfers(
      { signals: 'clk valid ready addr[31:0] rdata[31:0]' },
      [{ valid: 1, addr: 4 }, {}, { addr: 8 }, {}, { ready: 1, rdata: A }, { valid: 0, ready: 0 }],
      ['unanswered 4, from cycle 0 to 2', 'read 8: a0 a1 a2 a3, cycles 2-4'],
    ));

  it('say so when a reset seems to be active at the other level', async () => {
    const signals = 'clk rst valid ready addr[31:0] rdata[31:0]';
    const cycles: Cycle[] = [{}, { rst: 1 }, { valid: 1, ready: 1 }];
    expect(await complaint(watch({ signals }, cycles))).to.include('add ,reset=!SIGNAL');
    await expectTransfers({ signals, bus: 'dut,reset=!rst' }, cycles, ['read 0: 00 00 00 00, cycles 2-2']);
  });

  it('evaluate expressions over vectors', () =>
    expectTransfers(
      {
        signals: 'clk state[1:0] hold line[7:0] high[7:0] low[0:7]',
        bus: "clock=clk,valid=state == 2'd2 && !hold,address={line, 1'b1} << 1,data={high, ~low}",
      },
      [{ state: 3, line: 4, high: 0x12, low: 0x01 }, { state: 2 }, { hold: 1 }],
      ['read 12: fe 12, cycles 1-1'],
    ));
});
