/** The program that iverilog runs as its preprocessor. After the choices, its arguments are the real one's command. */
import { spawnSync } from 'node:child_process';
import { choices, notes } from '../adapt/filter.js';
import { rewrite } from '../adapt/rewrite.js';

const [program, ...args] = process.argv.slice(3);
// Latin-1 carries any bytes through unchanged.
const { stdout, status, error } = spawnSync(program, args, {
  encoding: 'latin1',
  maxBuffer: Infinity,
  stdio: ['inherit', 'pipe', 'inherit'],
});
if (error) throw error;
process.stdout.write(Buffer.from(rewrite(stdout, choices, notes), 'latin1'));
process.exitCode = status ?? 1;
