/** Writes the traces on which `check` is measured. Each is clean as GD25B128E, and the same for the same size. */
import { closeSync, openSync, writeFileSync } from 'node:fs';

export interface TraceSize {
  readonly bytes: number;
  readonly frames: number;
}

/** The time from one level of SCLK to the next, and the flash's tCLQV, in picoseconds. */
const HALF_PS = 10_000;
const OUTPUT_PS = 7000;

const flashByte = (address: number): number => (address * 7 + 3) & 0xff;

class VcdFile {
  bytes = 0;
  private text = '';
  private readonly file: number;
  private readonly values = new Map<string, string>();
  private time = -1;

  constructor(path: string, timescale: string, declarations: string) {
    this.file = openSync(path, 'w');
    this.add(`$version Icarus Verilog $end\n$timescale ${timescale} $end\n${declarations}$enddefinitions $end\n`);
  }

  set(time: number, code: string, value: string): void {
    if (this.values.get(code) === value) return;
    this.values.set(code, value);
    if (time !== this.time) this.add(`#${(this.time = time)}\n`);
    this.add(`${value}${code}\n`);
  }

  close(): void {
    writeFileSync(this.file, this.text);
    closeSync(this.file);
  }

  private add(text: string): void {
    this.bytes += text.length;
    this.text += text;
    if (this.text.length < 1 << 16) return;
    writeFileSync(this.file, this.text);
    this.text = '';
  }
}

const codeOf = (index: number): string =>
  String.fromCharCode(33 + (index % 94)) + (index < 94 ? '' : codeOf(Math.floor(index / 94) - 1));

const [CS, SCLK, ...IO] = [0, 1, 2, 3, 4, 5].map(codeOf);
const declare = (names: readonly string[]): string =>
  names.map((name, pin) => `$var wire 1 ${codeOf(pin)} ${name} $end\n`).join('');
const scope = (name: string, body: string): string => `$scope module ${name} $end\n${body}$upscope $end\n`;

/** The traffic of xip_bench.v: EBh reads at 50 MHz. `halfClock` is told of each 10 ns before the pins move in it. */
function quadReads(
  vcd: VcdFile,
  bytes: number,
  gap: number,
  length: number,
  halfClock?: (timePs: number) => void,
): number {
  let timePs = 0;
  const next = (): void => {
    timePs += HALF_PS;
    halfClock?.(timePs);
  };
  const lanes = (atPs: number, levels: string): void =>
    IO.forEach((code, lane) => vcd.set(atPs, code, levels[3 - lane]));
  const nibble = (value: number): string => (value & 15).toString(2).padStart(4, '0');
  vcd.set(0, CS, '1');
  vcd.set(0, SCLK, '0');
  lanes(0, '11z0');
  // In a whole SoC the flash is not the first thing to move.
  while (halfClock && vcd.bytes < bytes / 5) next();

  let frames = 0;
  for (let address = 0; vcd.bytes < bytes; address = (address + 97) & 0xffff, frames++) {
    for (let i = 0; i < gap; i++) next();
    vcd.set(timePs, CS, '0');
    for (let clock = 0; clock < 20 + 2 * length; clock++) {
      if (clock < 8) lanes(timePs, `11z${(0xeb >> (7 - clock)) & 1}`);
      else if (clock < 16) lanes(timePs, nibble((address << 8) >>> (4 * (15 - clock))));
      else if (clock < 20) lanes(timePs, 'zzzz');
      else lanes(timePs + OUTPUT_PS, nibble(flashByte(address + ((clock - 20) >> 1)) >> (clock & 1 ? 0 : 4)));
      next();
      vcd.set(timePs, SCLK, '1');
      next();
      vcd.set(timePs, SCLK, '0');
    }
    next();
    vcd.set(timePs, CS, '1');
    lanes(timePs + 6000, 'zzzz');
  }
  return frames;
}

/** The six pins alone. With `gap` 1, CS# is high for only 10 ns: a violation in every frame. */
export function writePinsTrace(path: string, bytes: number, { gap = 4, bytesPerFrame = 32 } = {}): TraceSize {
  const vcd = new VcdFile(path, '1ps', scope('xip_bench', declare(['cs_n', 'sclk', 'io0', 'io1', 'io2', 'io3'])));
  const frames = quadReads(vcd, bytes, gap, bytesPerFrame);
  vcd.close();
  return { bytes: vcd.bytes, frames };
}

/** The signals of each block of the SoC, with decoys for every pin, and the chance that each changes in a cycle. */
const BLOCK: readonly (readonly [name: string, size: number, activity: number])[] = [
  ['cs', 1, 0.02],
  ['sel', 4, 0.02],
  ['clk_en', 1, 0.05],
  ['din', 8, 0.03],
  ['dout', 8, 0.03],
  ['data', 32, 0.05],
  ['addr', 32, 0.05],
  ['pc', 32, 0.03],
  ['acc', 64, 0.01],
  ['count', 16, 0.05],
  ['state', 3, 0.03],
  ['mode', 2, 0.001],
  ...['valid', 'ready', 'we', 'req', 'ack', 'busy', 'irq', 'stall'].map((name) => [name, 1, 0.03] as const),
];
const BLOCKS = 100;

/** The same traffic among 2,000 other signals, beginning a fifth of the way into the file. */
export function writeSocTrace(path: string, bytes: number): TraceSize {
  const [clock, unusedSelect] = [6, 7].map(codeOf);
  const clockPort = `$var wire 1 ${clock} clk $end\n`;
  const signals: { code: string; size: number }[] = [];
  const lottery: number[] = [];
  const blocks = Array.from({ length: BLOCKS }, (_, block) => {
    const ports = BLOCK.map(([name, size, activity]) => {
      const code = codeOf(8 + signals.length);
      for (let ticket = 0; ticket < activity * 1000; ticket++) lottery.push(signals.length);
      signals.push({ code, size });
      return `$var wire ${size} ${code} ${name}${size > 1 ? ` [${size - 1}:0]` : ''} $end\n`;
    });
    return scope(`block${block}`, clockPort + ports.join(''));
  });
  const pads = declare(['flash_cs_n', 'flash_sclk', 'flash_io0', 'flash_io1', 'flash_io2', 'flash_io3']);
  const ports = `${declare(['cs0_n', 'sck'])}$var wire 1 ${unusedSelect} cs1_n $end\n${clockPort}`;
  const vcd = new VcdFile(
    path,
    '1ps',
    scope('tb', clockPort + pads + scope('soc', scope('qspi', ports) + blocks.join(''))),
  );

  let seed = 1;
  const random = (): number => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0);
  const valueOf = (size: number): string =>
    size === 1
      ? String(random() >>> 31)
      : `b${(random() >>> Math.max(0, 32 - size)).toString(2).repeat(Math.ceil(size / 32))} `;
  vcd.set(0, unusedSelect, '1');
  for (const { code, size } of signals) vcd.set(0, code, valueOf(size));
  const frames = quadReads(vcd, bytes, 4, 32, (timePs) => {
    vcd.set(timePs - 2000, clock, '0');
    vcd.set(timePs, clock, '1');
    for (let change = 0; change < lottery.length / 1000; change++) {
      const { code, size } = signals[lottery[(random() >>> 8) % lottery.length]];
      vcd.set(timePs, code, valueOf(size));
    }
  });
  vcd.close();
  return { bytes: vcd.bytes, frames };
}

/** 03h reads at 50 MHz on CS, CLK, MOSI and MISO. A tick is half a clock, so sigrok has the fewest samples to read. */
export function writeSingleLaneTrace(path: string, bytes: number): TraceSize {
  const vcd = new VcdFile(path, '10ns', scope('top', declare(['CS', 'CLK', 'MOSI', 'MISO'])));
  const [mosi, miso] = IO;
  let [tick, frames] = [0, 0];
  [CS, SCLK, mosi, miso].forEach((code) => vcd.set(0, code, code === CS ? '1' : '0'));
  for (let address = 0; vcd.bytes < bytes; address = (address + 97) & 0xffff, frames++) {
    vcd.set((tick += 4), CS, '0');
    for (let clock = 0; clock < 32 + 8 * 32; clock++) {
      if (clock < 32) vcd.set(tick, mosi, String(((0x03000000 | address) >> (31 - clock)) & 1));
      else vcd.set(tick, miso, String((flashByte(address + (clock >> 3) - 4) >> (7 - (clock & 7))) & 1));
      vcd.set(++tick, SCLK, '1');
      vcd.set(++tick, SCLK, '0');
    }
    vcd.set(++tick, CS, '1');
  }
  vcd.close();
  return { bytes: vcd.bytes, frames };
}
