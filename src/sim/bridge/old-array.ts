/**
 * Gives our flash the contents of the model that --replace has cut off. tb/shim/arrays.c lists the arrays in that model,
 * and sends their bytes whenever the model or the bench has changed them.
 */
import type { FlashHandle } from '../../harness/handle.js';
import { UserError } from '../../support/errors.js';
import { listed } from '../../support/lists.js';
import { hex } from '../../support/units.js';
import type { Adapted } from './adapted.js';

interface ModelArray {
  /** From the model's instance down. */
  readonly name: string;
  /** Its lowest index, and the bits of a word. */
  readonly first: number;
  readonly words: number;
  readonly width: number;
}

const NAMES_THE_ARRAY = /mem|array|rom|flash/i;
/** Names of the other memories that the makers' models have beside the array. */
const OTHER_AREA = /otp|sec[su]|sfdp|sreg|status|nvcr|cfi/i;
const NAMES_A_RAM = /(?<!prog)ram/i;
const RECORD_HEAD_BYTES = 12;

const leafOf = ({ name }: ModelArray): string => name.slice(name.lastIndexOf('.') + 1);
const isBlank = (bytes: Uint8Array): boolean =>
  bytes.every((byte) => byte === 0xff) || bytes.every((byte) => byte === 0);

export class OldArray {
  private arrays: readonly ModelArray[] = [];
  /** More than one where names and sizes do not settle it. */
  private best: readonly ModelArray[] = [];
  private loaded = false;
  /** Where the model has set its array to FFh. That replaces the noise of `--fill random` only if data follows. */
  private readonly cleared: [address: number, length: number][] = [];

  constructor(
    private readonly adapted: Adapted,
    private readonly flash: FlashHandle,
    private readonly notice: (text: string) => void,
    private readonly isFilled: boolean,
  ) {}

  /** Takes a line for each array, and gives a byte for each: whether to send its contents. */
  choose(list: string): Uint8Array {
    const { array: stated, flag, pins } = this.adapted;
    this.arrays = [...list.matchAll(/^(-?\d+) (\d+) (\d+) (.+)$/gm)].map(([, first, words, width, name]) => ({
      name,
      first: Number(first),
      words: Number(words),
      width: Number(width),
    }));
    const isShared = Object.values(pins).filter((pin) => pin === 'cs' || pin === 'other').length > 1;
    const candidates = this.arrays.filter((array) =>
      stated === undefined ? !OTHER_AREA.test(leafOf(array)) : `.${array.name}`.endsWith(`.${stated}`),
    );
    if (stated !== undefined && candidates.length === 0) {
      const names = this.arrays.map(({ name }) => name).join(', ') || 'none';
      throw new UserError(`${flag}: it has no array ${stated}; its arrays: ${names}`);
    }
    const rankOf = (array: ModelArray): number => this.affinity(array, isShared) * 2 ** 40 + array.words * array.width;
    this.best = candidates.filter(
      (array) => rankOf(array) > 0 && rankOf(array) === Math.max(...candidates.map(rankOf)),
    );
    return Uint8Array.from(this.arrays, (array) => Number((isShared ? this.best : candidates).includes(array)));
  }

  /** How well a name fits. With several chips in the model, `ram_a` goes with the select `ram_a_cs_n`. */
  private affinity({ name }: ModelArray, isShared: boolean): number {
    const { select } = this.adapted;
    if (!isShared) return Number(NAMES_THE_ARRAY.test(name.slice(name.lastIndexOf('.') + 1)));
    if (NAMES_A_RAM.test(name) !== NAMES_A_RAM.test(select)) return -1;
    const words = name.toLowerCase().split(/[._]/);
    return (
      select
        .toLowerCase()
        .split('_')
        .filter((word) => words.includes(word)).length +
      Number(NAMES_THE_ARRAY.test(name)) / 2
    );
  }

  /** Each record is an array's number, an offset in bytes, a length, and the bytes. `late` frames may have missed them. */
  take(records: Buffer, late: number): void {
    for (let at = 0; at < records.length;) {
      const [index, offset, length] = [0, 4, 8].map((field) => records.readUInt32LE(at + field));
      at += RECORD_HEAD_BYTES + length;
      this.store(this.arrays[index], offset, records.subarray(at - length, at));
    }
    if (late > 0) {
      this.notice(
        `the array of ${this.flash.name} was changed in mid-run, and --replace did not follow that for up to ${late} ` +
          'frames, since so large an array is only compared now and then; if the host read it meanwhile, use --watch',
      );
    }
  }

  private store(array: ModelArray, offset: number, bytes: Buffer): void {
    const { flag, order } = this.adapted;
    const { name, first, width } = array;
    const { flash, best } = this;
    const address = (first * width) / 8 + offset;
    const outside = address < 0 ? bytes : bytes.subarray(Math.max(0, flash.sizeBytes - address));
    const isReadable = width === 8 || (order !== undefined && [16, 32, 64, 128].includes(width));
    const refuse = (problem: string): never => {
      throw new UserError(`${flag}: ${problem}, or give the contents with --image`);
    };
    if (best.length !== 1 || best[0] !== array || !isReadable) {
      if (isBlank(bytes)) return;
      if (!best.includes(array))
        return this.notice(
          `${flag} does not follow what is loaded into ${name}; if that is the flash's array, state ${flag}:ARRAY=${name}`,
        );
      if (best.length > 1)
        refuse(`${listed(best.map((each) => each.name))} could each be its array; state ${flag}:ARRAY=${name}`);
      refuse(
        `its array ${name} has words of ${width} bits; state which byte comes first, as in ${flag}:ORDER=little or big`,
      );
    }
    if (!isBlank(outside))
      refuse(
        `its array ${name} holds data beyond the ${hex(flash.sizeBytes)} bytes of ${flash.part}; choose a larger part`,
      );
    const fitting = bytes.subarray(0, bytes.length - outside.length);
    const turn = order === 'big' ? width / 8 - 1 : 0;
    const ordered = turn === 0 ? fitting : fitting.map((_, index) => fitting[index ^ turn]);
    // A model that fills its array with FFh must not make our sparse array allocate every page.
    if (ordered.length === 0 || Buffer.compare(ordered, flash.read(address, ordered.length)) === 0) return;
    const isEarly = this.isFilled && !this.loaded && flash.frames === 0;
    if (isEarly && ordered.every((byte) => byte === 0xff)) return void this.cleared.push([address, ordered.length]);
    if (isEarly) for (const range of this.cleared) flash.erase(...range);
    flash.write(address, ordered);
    if (!this.loaded) this.notice(`${flash.name} holds what the bench and its model load into ${name}`);
    this.loaded = true;
  }

  /** The simulation has ended. */
  end(): void {
    const { flag, module, select } = this.adapted;
    if (this.loaded || NAMES_A_RAM.test(`${module} ${select}`)) return;
    const why =
      this.best.length > 0
        ? `nothing was loaded into ${this.best[0].name}`
        : `${flag} does not follow how ${module} keeps its data, which is in no plain array`;
    const start = this.isFilled ? 'with only the noise of --fill random' : 'erased';
    this.notice(`${this.flash.name} started ${start}, since ${why}; --image gives it contents`);
  }
}
