#!/usr/bin/env node
/** The `qspi-cosim` command: arguments in, exit code out. */
import { CommanderError } from 'commander';
import { explain } from '../harness/explain.js';
import { forTerminal, printable } from '../report/escape.js';
import { causeOf } from '../support/errors.js';
import { parseArguments } from './arguments.js';
import { EXIT } from './invocation.js';

const showError = (error: unknown): void => console.error(`error: ${forTerminal(printable(explain(error)))}`);

async function main(): Promise<number> {
  const argv = process.argv.slice(2);
  try {
    const { spec, call } = await parseArguments(argv);
    return await (await spec.load()).main(call);
  } catch (error) {
    const isUsage = error instanceof CommanderError;
    if (isUsage && error.exitCode === 0) return EXIT.clean;
    if (!isUsage) showError(error);
    const { replaceOldReports } = await import('./refusal.js');
    await replaceOldReports(argv, isUsage ? error.message.replace(/^error: /, '') : explain(error));
    return EXIT.unchecked;
  }
}

// Node's own exit code for a crash is 1, which would read as "findings".
process.on('uncaughtException', (error) => {
  showError(error);
  process.exit(EXIT.unchecked);
});

let outputLost = false;
process.stdout.on('error', (error) => {
  if (!outputLost) console.error(`error: cannot write to standard output: ${causeOf(error)}`);
  outputLost = true;
  process.exitCode = EXIT.unchecked;
});
process.stderr.on('error', () => undefined);

// Until a command says otherwise, nothing has been checked. An event loop that just ends must not exit 0.
process.exitCode = EXIT.unchecked;
void main().then((code) => (process.exitCode = outputLost ? EXIT.unchecked : code));
