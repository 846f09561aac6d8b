/** The channel on which Verilog and C reach a flash without its pins. A request that cannot be met ends the run. */
import fs from 'node:fs';
import path from 'node:path';
import { explain } from '../../harness/explain.js';
import { FlashHandle } from '../../harness/handle.js';
import type { FlashHarness } from '../../harness/harness.js';
import { loadImage } from '../../harness/inputs/images/image.js';
import { UserError } from '../../support/errors.js';
import type { Adapted } from './adapted.js';
import { OldArray } from './old-array.js';
import { BACK_DOOR, malformed } from './wire.js';

/** The methods that only the shim calls. Their errors are shown as they are. */
const SHIMS_OWN = ['arrays', 'contents', 'stale_lanes'];

type Method = (first: number, second: number, data: Buffer) => unknown;

export class BackDoor {
  private readonly flash: FlashHandle;
  private readonly oldArray: OldArray | undefined;
  /** Why a C harness may have given the design stale data. Only the data check can show that it did not. */
  private stale: string | undefined;
  private readonly methods: Readonly<Record<string, Method>> = {
    read: (address, length) => this.flash.read(address, length),
    write: (address, _, data) => this.flash.write(address, data),
    write_byte: (address, value) => this.flash.write(address, [value]),
    erase: (address, length) => this.flash.erase(address, length),
    load: (_, __, data) => this.load(textOf(data)),
    arrays: (_, __, data) => this.oldArray?.choose(data.toString()),
    contents: (late, _, data) => this.oldArray?.take(data, late),
    stale_lanes: (meant, sincePs, edge) => this.staleLanes(textOf(edge), meant !== 0, sincePs),
    get_status: () => new Uint8Array(Uint32Array.of(this.flash.status).buffer),
    set_status: (status) => this.flash.setStatus(status),
    inject: (_, __, data) => this.flash.inject(textOf(data)),
    expect_read: (address, count, data) => this.flash.expectRead(address, textOf(data), count),
    power_cycle: (settled) => this.flash.powerCycle(settled !== 0),
  };

  /** `folder` is the simulator's working folder. */
  constructor(
    private readonly harness: FlashHarness,
    private readonly folder: string,
    private readonly notice: (text: string) => void,
    adapted?: Adapted,
  ) {
    this.flash = new FlashHandle(harness);
    if (adapted?.mode === 'replace' && !this.overridden)
      this.oldArray = new OldArray(adapted, this.flash, notice, harness.options.fill === 'random');
  }

  static answer(payload: Buffer, doors: readonly BackDoor[]): Buffer {
    const door = payload.length < BACK_DOOR.bytes ? undefined : doors[payload.readUInt32LE(BACK_DOOR.flash)];
    const name = payload.toString('latin1', BACK_DOOR.method, BACK_DOOR.bytes).replace(/\0+$/, '').trim();
    if (!door || !Object.hasOwn(door.methods, name)) throw malformed('the back door has no such flash or method');
    const [first, second] = [BACK_DOOR.first, BACK_DOOR.second].map((at) => payload.readUInt32LE(at));
    try {
      const reply = door.methods[name](first, second, payload.subarray(BACK_DOOR.bytes));
      return Buffer.from(reply instanceof Uint8Array ? reply : []);
    } catch (error) {
      if (SHIMS_OWN.includes(name)) throw error;
      throw new UserError(`the back door of ${door.harness.name}, in ${name}: ${explain(error)}`);
    }
  }

  /** The user's `--image` or `--load-state` overrides what the bench loads. */
  loadUnlessOverridden(image: string): void {
    if (!this.overridden) this.load(image);
  }

  private get overridden(): boolean {
    const { image = [], loadState } = this.harness.options;
    return image.length > 0 || loadState !== undefined;
  }

  /** A name is relative to the simulator, as for $readmemh, or failing that to us, as for --image. */
  private load(image: string): void {
    const there = path.resolve(this.folder, image);
    const found = [there, there.replace(/(@[^@/.]*|:\w+)+$/, '')].some((file) => fs.existsSync(file));
    for (const { address, bytes } of loadImage(found ? there : image, this.flash.sizeBytes))
      this.flash.write(address, bytes);
  }

  /**
   * A C harness moved SCLK, `sincePs` after its last edge, and had not asked for the lanes since the read data turned
   * valid. `meant`: it may have sampled early on purpose.
   */
  private staleLanes(edge: string, meant: boolean, sincePs: number): void {
    const { name, options } = this.harness;
    const { sample } = options;
    const samplesHere =
      typeof sample === 'number' ? edge === 'rising' && sample <= sincePs : edge === (sample ?? 'rising');
    if (!samplesHere) return;
    const what = `the harness did not take the lanes of ${name} between tCLQV and a ${edge} edge of SCLK`;
    const way =
      "call qspi_cosim_step once more at the time of each clock edge, before the design's eval, with the old pins";
    if (sample === edge)
      throw new UserError(`${what}, so the design sampled wrong data through no fault of its own; ${way}`);
    const text = `${what}, so a design that samples on that edge got wrong data; ${way}`;
    if (meant) this.notice(text);
    else this.stale = `${text}. If it samples later, say so with --sample`;
  }

  /** The simulation has ended. */
  end(): void {
    this.oldArray?.end();
    const { comparedBytes, wrongBytes, onlyValue } = this.harness.checker.data.judge;
    const gotRightData = comparedBytes > 0 && wrongBytes === 0 && onlyValue === -1;
    if (this.stale !== undefined && !gotRightData) throw new UserError(this.stale);
  }
}

const textOf = (data: Buffer): string => data.toString().trim();
