/** The program that iverilog runs as its preprocessor. After the choices, its arguments are the real one's command. */
import { spawnSync } from 'node:child_process';
import { adapted, CAPTURE } from '../adapt/filter.js';

function afterPreprocessor([program, ...args]: readonly string[]): void {
  const { stdout, status, error } = spawnSync(program, args, { ...CAPTURE, stdio: ['inherit', 'pipe', 'inherit'] });
  if (error) throw error;
  process.stdout.write(adapted({ file: '', text: stdout }));
  process.exitCode = status ?? 1;
}

afterPreprocessor(process.argv.slice(3));
