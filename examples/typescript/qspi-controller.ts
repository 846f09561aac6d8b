/** A driver for the reference controller in rtl/. docs/controller.md describes its registers. */
import type { Bus, FlashSetup, Simulation, SimulationOptions } from 'qspi-cosim';

export const REGISTER = {
  config: 0x00,
  timing: 0x04,
  xip: 0x08,
  address: 0x10,
  length: 0x14,
  command: 0x18,
  data: 0x1c,
  status: 0x20,
} as const;

/** Words for COMMAND. Those that write send 06h first, and poll until the flash is ready. */
export const COMMAND = {
  readId: 0x0000_009f,
  readStatus1: 0x0000_0005,
  readStatus2: 0x0000_0035,
  writeStatus: 0x7000_0001,
  writeStatus2: 0x7000_0031,
  enter4Byte: 0x0000_00b7,
  quadRead: 0x004b_28eb,
  quadProgram: 0x7003_2032,
  eraseSector: 0x6003_0020,
} as const;

export const ONE_DUMMY_CLOCK = 1 << 20;
export const ONE_ADDRESS_BYTE = 1 << 16;

const CLOCK_MHZ = 50;
const XIP_CONTINUOUS = 0x3000_0000;
const [BUSY, QE, PAGE] = [1, 2, 256];
/** The last byte of the ID is the size, as a power of two. */
const LARGEST_3_BYTE_SIZE = 24;
/** The middle byte of the ID. This family has no 31h, and takes both status bytes in one 01h. */
const LOW_VOLTAGE_FAMILY = 0x60;

/** The options that simulate the controller with a flash on its pins. */
export function design(sim: string | undefined, flash: FlashSetup = {}): SimulationOptions {
  return {
    sim,
    top: 'qspi_controller',
    sources: [new URL('../../rtl/*.v', import.meta.url)],
    parameters: { CLK_MHZ: CLOCK_MHZ },
    flash: {
      pins: {
        cs: 'qspi_cs_n',
        sclk: 'qspi_sclk',
        reset: 'qspi_reset_n',
        out: 'qspi_io_out',
        oe: 'qspi_io_oe',
        in: 'qspi_io_in',
      },
      sample: 'rising',
      ...flash,
    },
  };
}

export class QspiController {
  /** What each command with an address has added to it. */
  private addressing = 0;

  private constructor(
    readonly apb: Bus,
    readonly xip: Bus,
  ) {}

  static async start(sim: Simulation): Promise<QspiController> {
    const clock = sim.clock('clk', `${CLOCK_MHZ}MHz`);
    const controller = new QspiController(sim.apb({ clock, prefix: 'apb_' }), sim.ahbLite({ clock, prefix: 'xip_' }));
    await controller.reset(sim);
    return controller;
  }

  /** Resets the controller, which recovers the flash, and then sets both up for quad XIP. */
  async reset(sim: Simulation): Promise<void> {
    sim.signal('rst_n').write(0);
    await sim.signal('clk').rising(2);
    sim.signal('rst_n').write(1);
    this.addressing = 0;
    await this.idle();
    await this.configure();
  }

  /** Through the memory-mapped port. */
  read(address: number, length: number): Promise<Uint8Array> {
    return this.xip.readBytes(address, length);
  }

  async program(address: number, bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length;) {
      const piece = bytes.subarray(done, done + PAGE - ((address + done) % PAGE));
      await this.send(COMMAND.quadProgram + this.addressing, address + done, piece);
      done += piece.length;
    }
  }

  erase(address: number): Promise<void> {
    return this.send(COMMAND.eraseSector + this.addressing, address);
  }

  /** Runs any command that reads. */
  async receive(command: number, address: number, length: number): Promise<Uint8Array> {
    await this.begin(command, address, length);
    const words = await this.apb.readMany(new Array<number>(Math.ceil(length / 4)).fill(REGISTER.data));
    await this.idle();
    return Uint8Array.from({ length }, (_, index) => words[index >> 2] >>> (8 * (index & 3)));
  }

  /** Runs any other command. */
  async send(command: number, address = 0, bytes: ArrayLike<number> = []): Promise<void> {
    const padded = Buffer.concat([Uint8Array.from(bytes)], 4 * Math.ceil(bytes.length / 4));
    const words = Array.from({ length: padded.length / 4 }, (_, index) => padded.readUInt32LE(4 * index));
    await this.begin(command, address, bytes.length);
    await this.apb.writeMany(words.map((word) => [REGISTER.data, word]));
    await this.idle();
  }

  private async configure(): Promise<void> {
    await this.apb.write(REGISTER.config, 0);
    const [, family, size] = await this.receive(COMMAND.readId, 0, 3);
    const [status1] = await this.receive(COMMAND.readStatus1, 0, 1);
    const [status2] = await this.receive(COMMAND.readStatus2, 0, 1);
    if (!(status2 & QE)) {
      if (family === LOW_VOLTAGE_FAMILY) await this.send(COMMAND.writeStatus, 0, [status1, status2 | QE]);
      else await this.send(COMMAND.writeStatus2, 0, [status2 | QE]);
    }
    if (size > LARGEST_3_BYTE_SIZE) {
      await this.send(COMMAND.enter4Byte);
      this.addressing = ONE_ADDRESS_BYTE;
    }
    await this.apb.write(REGISTER.xip, XIP_CONTINUOUS + COMMAND.quadRead + this.addressing);
  }

  private begin(command: number, address: number, length: number): Promise<void> {
    return this.apb.writeMany([
      [REGISTER.address, address],
      [REGISTER.length, length],
      [REGISTER.command, command],
    ]);
  }

  private async idle(): Promise<void> {
    await this.apb.poll(REGISTER.status, { mask: BUSY, value: 0 });
  }
}
