/** A user's tests against release 0.1.0, which use every export and every member that it documented. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { expect, use } from 'chai';
import * as qspi from 'qspi-cosim';

use(qspi.flashAssertions);

const caught = (work: Promise<unknown>): Promise<unknown> => work.catch((error: unknown) => error);

const pins: qspi.FlashPins = { cs: 'cs_n', sclk: 'sclk', reset: 1, pullUp: true, mosi: 'mosi', miso: 'miso' };
export const otherPins: qspi.FlashPins[] = [
  { cs: '~select', sclk: 'sclk', io: 'io' },
  { cs: 0, sclk: 'sclk', out: ['d0', 'd1', 1, 1], oe: 'drive', in: [null, 'd1'] },
];
const conditions: qspi.FlashOptions = {
  ...{ part: 'GD25Q127C', vcc: 3.3, temp: '85', load: 30, status: '0x400000', start: 'standby', seed: 2 },
  ...{ busy: 'typ', busyScale: 0.001, sample: 'rising', boardDelay: '1ns', fault: [], image: [] },
};
export const otherConditions: qspi.FlashOptions = { powerOn: '0ns', loadState: 'a', saveState: 'b', image: 'c' };
const flash: qspi.FlashSetup = { ...conditions, pins };
const waiver: qspi.Waiver = { rule: 'tRES1', reason: 'why', flash: 'flash', opcode: '03h', from: '1ns', to: '2ns' };
const design: qspi.SimulationOptions = {
  sim: 'icarus',
  top: 'spi_port',
  sources: [new URL('spi_port.v', import.meta.url)],
  fileLists: [],
  includes: [],
  libraries: [],
  defines: { UNUSED: true },
  parameters: { LAST: 0x0c },
  timescale: '1ns/1ps',
  buildFlags: [],
  internals: true,
  flash,
  waive: ['tSHQZ', waiver],
  failOn: 'warning',
  waitLimit: '1ms',
  wallLimitMs: 600_000,
  plusargs: [],
  workDir: '.',
  output: (text: string) => void text,
};
export const otherDesign: qspi.SimulationOptions = { top: 'top', flashes: { boot: flash }, wave: 'all.vcd' };

export function otherBuses(sim: qspi.Simulation, clock: qspi.Signal): qspi.Bus[] {
  return [
    sim.ahbLite({ clock, signals: { haddr: 'a', hsel: null } }),
    sim.axiLite({ clock, signals: { araddr: 'a' } }),
    sim.wishbone({ clock, pipelined: true, wordAddresses: true, signals: { stb: 'data_stb' } }),
  ];
}

const [PINS, INPUT, SCRATCH] = [0, 4, 8];

/** Drives spi_port.v, which has CS#, SCLK and MOSI in one register and shifts MISO into another. */
class Driver {
  readonly clock: qspi.Clock;
  readonly bus: qspi.Bus;

  constructor(sim: qspi.Simulation) {
    this.clock = sim.clock('clk', '100MHz', { high: '5ns' });
    this.bus = sim.apb({ clock: this.clock, prefix: '', signals: { paddr: 'address' }, timeout: '1us' });
  }

  async frame(bytes: number[], count = 0): Promise<number[]> {
    const got: number[] = [];
    await this.bus.writeMany([4, 4, 0].map((levels) => [PINS, levels]));
    for (const byte of [...bytes, ...Array<number>(count).fill(0)]) {
      const bits = [7, 6, 5, 4, 3, 2, 1, 0].map((bit) => (byte >> bit) & 1);
      await this.bus.writeMany(bits.flatMap((bit) => [[PINS, bit] as const, [PINS, bit | 2] as const]));
      if (got.push(0) > bytes.length) got[got.length - 1] = await this.bus.read(INPUT);
    }
    await this.bus.writeMany([0, 4, 4].map((levels) => [PINS, levels]));
    return got.slice(bytes.length);
  }

  read = (address: number, length: number): Promise<number[]> =>
    this.frame([0x03, address >> 16, (address >> 8) & 0xff, address & 0xff], length);
}

describe('a program written against release 0.1.0', () => {
  let folder: string;
  before(() => (folder = mkdtempSync(path.join(tmpdir(), 'released-'))));
  after(() => rmSync(folder, { recursive: true }));

  it('uses the model with no simulator', () => {
    const part: qspi.Part = { ...qspi.loadPart('GD25Q127C'), name: 'MINE' };
    const config: qspi.FlashConfig = { part, busy: 'max', faults: [qspi.parseFault('flip:address=0x1001:bit=7')] };
    const device = new qspi.FlashDevice(config);
    device.erase(0x1000, 0x1000);
    device.program(0x1000, [1, 2, 3]);
    expect([...device.read(0x1000, 4)]).to.deep.equal([1, 0x82, 3, 255]);
    expect(device.send(0xeb, { address: 0x1000, mode: 0, read: 2 }).ignored === 'quad-disabled').to.equal(true);
    device.writeStatus(device.readStatus() | 0x200);
    device.transfer([0x06]);
    const { executed, warnings } = device.send(0x02, { address: 0xff, write: [0, 0] });
    expect([executed, warnings.includes('page-wrap')]).to.deep.equal([true, true]);
    const door = device.backDoor;
    expect([door.activity === 'program', door.bus === 'spi', door.addressBytes]).to.deep.equal([true, true, 3]);
    device.waitReady();
    const then: number = device.nowPs;
    device.wait(1000);
    expect(device.nowPs).to.equal(then + 1000);
    expect([...device.transfer([0x9f], 3).data]).to.deep.equal([...device.jedecId()]);

    door.erase(0, 0x1000);
    door.write(8, [7]);
    door.writeSecurity(1, 2, [9]);
    door.setStatus(0x400204);
    door.inject(qspi.parseFault('stuck-busy'));
    door.powerCycle(true);
    expect(door.injected.map(({ timePs }) => timePs !== undefined)).to.deep.equal([true, false]);
    qspi.saveState(path.join(folder, 'state.json'), door.snapshot());
    const next = new qspi.FlashDevice({ part: door.part }).backDoor;
    next.restore(qspi.loadState(path.join(folder, 'state.json')));
    expect([next.read(0, 9)[8], next.readSecurity(1)[2], next.status]).to.deep.equal([7, 9, 0x400204]);
    expect([...next.uniqueId]).to.deep.equal([...door.uniqueId]);
    expect(() => new qspi.FlashDevice({ part, start: ['qpi'] })).to.throw(qspi.ModelError);
    expect(() => qspi.parseFault('none')).to.throw(qspi.UserError);
  });

  it('drives signals, clocks and a bus', async () => {
    const sim: qspi.Simulation = await qspi.simulate(design);
    const { bus, clock } = new Driver(sim);
    await bus.writeBytes(SCRATCH, [1, 2, 3, 4]);
    expect([...(await bus.readBytes(SCRATCH, 4))]).to.deep.equal([1, 2, 3, 4]);
    await bus.write(SCRATCH, 5, 4);
    expect([await bus.poll(SCRATCH, { mask: 1, value: 1, timeout: '1us' })]).to.deep.equal(
      await bus.readMany([SCRATCH]),
    );
    const refused = await caught(bus.read(0x10, 4));
    expect(refused instanceof qspi.BusError && [refused.address, refused.response]).to.deep.equal([0x10, 'PSLVERR']);

    const scratch: qspi.Signal = await sim.probe('scratch');
    scratch.write(6n);
    expect([await scratch.read(), await scratch.readBigInt(), scratch.width]).to.deep.equal([6, 6n, 32]);
    const select = sim.signal('cs_n');
    expect([select.name, select.direction, await select.readBits()]).to.deep.equal(['cs_n', 'output', '1']);
    await select.until('1', { clock });
    await sim.until({ cs_n: 1 }, { timeout: '1us' });
    await clock.signal.rising(2);
    sim.background(() => clock.cycles(1));
    const from: number = sim.nowPs;
    await clock.cycles(3);
    clock.stop();
    await sim.wait('1us');
    clock.start();
    expect(sim.nowPs - from).to.equal(3 * clock.periodPs + 1_000_000);
    expect(await caught(select.falling(1, { timeout: '1us' }))).to.be.instanceOf(qspi.TimeoutError);
    expect(sim.roundTrips).to.be.above(5);
    const result: qspi.RunResult = await sim.close({ check: false });
    expect(result.flashes.map(({ frames }) => frames)).to.deep.equal([0]);
  });

  it('asks the flash and the scoreboard', () =>
    qspi.simulate(design, async (sim) => {
      const driver = new Driver(sim);
      const handle: qspi.FlashHandle = sim.flash;
      expect(Object.values(sim.flashes)).to.deep.equal([handle]);
      handle.write(0x2000, Buffer.from('released'));
      const scoreboard: qspi.Scoreboard = sim.scoreboard(handle);
      const bytes: Uint8Array = await scoreboard.read(0x2000, 8, driver.read);
      expect(handle).to.have.noViolations().and.hold(0x2000, bytes);
      const wrong = await caught(scoreboard.check(0x2000, bytes.toReversed()));
      const causes: readonly (readonly qspi.MismatchCause[])[] = (wrong as qspi.MismatchError).candidates;
      expect(wrong).to.be.instanceOf(qspi.MismatchError);
      expect(causes.flat().map(({ kind }) => kind)).to.include('byte-order');

      await driver.frame([0x20, 0, 0x20, 0]);
      expect(handle).to.violate('no-write-enable');
      const [read]: qspi.Transaction[] = handle.transactions();
      expect(read).to.include({ index: 1, opcode: 3, address: 0x2000, byteCount: 8, clocks: 96, executed: true });
      const [finding]: qspi.Finding[] = handle.findings();
      const margin: qspi.Margin = handle.margins().tCLH;
      const coverage: qspi.Coverage = handle.coverage();
      const result: qspi.FlashResult = handle.result();
      expect([finding.flash, margin.worstPs, coverage.commands['SPI 03h read']]).to.deep.equal([handle.name, 20e3, 1]);
      expect([result.part, handle.part, handle.frames]).to.deep.equal(['GD25Q127C', 'GD25Q127C', 2]);

      handle.saveState(path.join(folder, 'live.json'));
      handle.erase();
      expect([...handle.read(0x2000, 1), handle.sizeBytes]).to.deep.equal([0xff, 16 << 20]);
      handle.loadState(path.join(folder, 'live.json'));
      handle.setStatus(handle.status | 0x200);
      handle.inject('flip:address=0x2000:bit=0');
      handle.powerCycle(true);
      expect([...(await driver.read(0x2000, 1)), handle.status]).to.deep.equal([0x73, 0x400200]);
    }));
});

const suite: qspi.ConformanceOptions<Driver> = {
  simulation: design,
  parts: ['GD25Q127C'],
  starts: [],
  alignment: 4,
  sizeBytes: 512 << 10,
  seed: 1,
  init: async (sim) => new Driver(sim),
  read: (driver, address, length) => driver.read(address, length),
};
export const writes: Pick<typeof suite, 'program' | 'erase'> = {
  program: (driver, address: number, bytes: Uint8Array) => driver.frame([0x02, address, ...bytes]),
  erase: (driver, address: number) => driver.frame([0x20, address]),
};
qspi.conformance('a controller that only reads, tested as with release 0.1.0', suite);
