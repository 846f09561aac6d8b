/** `qspi-cosim doctor`: says what is missing and how to get it. Exits 0 if a bench can run. */
import { examine } from '../../sim/doctor.js';
import { interruptible } from '../interrupt.js';
import { EXIT } from '../invocation.js';

export async function main(): Promise<number> {
  const found = await interruptible((signal) => examine({ signal }));
  const width = Math.max(...found.map(({ name }) => name.length));
  for (const { name, neededFor, ok, detail } of found) {
    const head = `${ok ? 'ok     ' : 'missing'}  ${name.padEnd(width)}  `;
    const lines = ok ? [detail] : [`needed for ${neededFor}`, ...detail.split(/\n|; (?=to get it)/)];
    console.log(head + lines.join(`\n${' '.repeat(head.length)}`));
  }
  const canRun = found.some(({ ok, simulator }) => ok && simulator);
  if (!canRun) console.log('\nNo bench can run here yet. `qspi-cosim check` needs only Node.');
  return canRun ? EXIT.clean : EXIT.failed;
}
