/**
 * APB transfers from TypeScript beside the same from cocotb, on the reference controller: a register is written and
 * read back, one transfer at a time. Only the loop is timed. Usage: tsx bench/apb.ts [icarus|verilator] [TRANSFERS]
 */
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { simulate } from 'qspi-cosim';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const RTL = readdirSync(path.join(ROOT, 'rtl')).filter((name) => name.endsWith('.v'));
const SOURCES = [path.join(ROOT, 'examples/cocotb/board.v'), ...RTL.map((name) => path.join(ROOT, 'rtl', name))];
const [ADDRESS, LENGTH, COMMAND, DATA, STATUS] = [0x10, 0x14, 0x18, 0x1c, 0x20];

/** Microseconds for each transfer. */
export interface ApbTimes {
  readonly typescript: number;
  /** The writes alone, in one call. */
  readonly batched: number;
  readonly cocotb: number;
}

async function microsecondsEach(transfers: number, work: () => Promise<void>): Promise<number> {
  const start = performance.now();
  await work();
  return (1000 * (performance.now() - start)) / transfers;
}

function fromTypeScript(sim: string, transfers: number): Promise<Omit<ApbTimes, 'cocotb'>> {
  return simulate({ sim, top: 'board', sources: SOURCES }, async (simulation) => {
    const clock = simulation.clock('clk', '10ns');
    const apb = simulation.apb({ clock });
    await clock.cycles(4);
    simulation.signal('rst_n').write(1);
    const typescript = await microsecondsEach(transfers, async () => {
      for (let value = 0; value < transfers / 2; value++) {
        await apb.write(ADDRESS, value);
        if ((await apb.read(ADDRESS)) !== value) throw new Error('the register did not keep its value');
      }
    });
    const writes = Array.from({ length: transfers }, (_, value) => [ADDRESS, value] as const);
    const batched = await microsecondsEach(transfers, () => apb.writeMany(writes));

    // A run with no flash traffic does not pass.
    await apb.write(LENGTH, 3);
    await apb.write(COMMAND, 0x9f);
    await apb.read(DATA);
    await apb.poll(STATUS, { mask: 1, value: 0 });
    return { typescript, batched };
  });
}

async function fromCocotb(sim: string, transfers: number): Promise<number> {
  const args = ['run', '--sim', sim, '--top', 'board', '--cocotb', path.join(ROOT, 'bench/apb_cocotb.py'), ...SOURCES];
  const env = { TRANSFERS: String(transfers) };
  const { stdout } = await execa(process.execPath, [path.join(ROOT, 'dist/cli/main.js'), ...args], { env });
  const seconds = /loop seconds (\S+)/.exec(stdout)?.[1];
  if (seconds === undefined) throw new Error(`cocotb printed no time:\n${stdout}`);
  return (1e6 * Number(seconds)) / transfers;
}

export async function measureApb(sim: string, transfers: number): Promise<ApbTimes> {
  return { ...(await fromTypeScript(sim, transfers)), cocotb: await fromCocotb(sim, transfers) };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [sim = 'icarus', transfers = '20000'] = process.argv.slice(2);
  const times = await measureApb(sim, Number(transfers));
  for (const [name, each] of Object.entries(times)) {
    console.log(
      `${name.padEnd(10)} ${each.toFixed(1).padStart(7)} µs a transfer, ${(each / times.cocotb).toFixed(2)}× cocotb`,
    );
  }
}
