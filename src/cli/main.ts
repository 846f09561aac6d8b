#!/usr/bin/env node
/** The `qspi-cosim` command: arguments in, exit code out. */
import { CommanderError } from 'commander';
import { explain } from '../harness/explain.js';
import { causeOf } from '../support/errors.js';
import { parseArguments } from './arguments.js';
import { EXIT } from './invocation.js';

async function main(): Promise<number> {
  try {
    const { spec, call } = await parseArguments(process.argv.slice(2));
    return await (await spec.load()).main(call);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.clean : EXIT.unchecked;
    console.error(`error: ${explain(error)}`);
    return EXIT.unchecked;
  }
}

// Node's own exit code for a crash is 1, which would read as "findings".
process.on('uncaughtException', (error) => {
  console.error(`error: ${explain(error)}`);
  process.exit(EXIT.unchecked);
});

let outputLost = false;
process.stdout.on('error', (error) => {
  if (!outputLost) console.error(`error: cannot write to standard output: ${causeOf(error)}`);
  outputLost = true;
  process.exitCode = EXIT.unchecked;
});
process.stderr.on('error', () => undefined);

// Until a command says otherwise, nothing has been checked: an event loop that runs dry is no pass.
process.exitCode = EXIT.unchecked;
void main().then((code) => (process.exitCode = outputLost ? EXIT.unchecked : code));
