/** `qspi-cosim exec`: serves the flash to a command of the user's own. */
import { ownBuildEnvironment } from '../../sim/own-build.js';
import { serve } from '../../sim/serve.js';
import { parseOptions } from '../../support/option.js';
import { shellWord } from '../../support/shell.js';
import type { Invocation } from '../invocation.js';
import { judge } from '../judge.js';
import { EXEC_OPTIONS } from '../options/sim.js';

export async function main(call: Invocation): Promise<number> {
  const { timeout, workDir } = parseOptions(EXEC_OPTIONS, call.written);
  const command = call.args;
  return judge(call, { kind: 'exec', name: command.map(shellWord).join(' ') }, async (session, signal) => {
    const env = await ownBuildEnvironment({ signal });
    const job = { name: command[0], command, foreign: true };
    return (await serve(job, session, { env, cwd: workDir, timeoutMs: timeout, stdin: 'inherit', signal })).done;
  });
}
