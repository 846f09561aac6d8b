/** `qspi-cosim exec`: serves the flash to a command of the user's own. */
import { busesOf } from '../../harness/bus.js';
import { modelChoices } from '../../sim/adapt/choice.js';
import { ownBuildLaunch } from '../../sim/own-build.js';
import { serve } from '../../sim/serve.js';
import { parseOptions } from '../../support/option.js';
import { shellWord } from '../../support/shell.js';
import type { Invocation } from '../invocation.js';
import { judge } from '../judge.js';
import { EXEC_OPTIONS } from '../options/sim.js';

export async function main(call: Invocation): Promise<number> {
  // The "tick" of qspi-cosim.json is that of a waveform, for `check`.
  const { timeout, workDir, tick, ...chosen } = parseOptions(EXEC_OPTIONS, { ...call.written, tick: call.flags.tick });
  const [command, models] = [call.args, modelChoices(chosen)];
  return judge(call, { kind: 'exec', name: command.map(shellWord).join(' ') }, async (session, signal) => {
    const launch = await ownBuildLaunch(
      { command, workDir, models, tickFs: tick?.tickFs, buses: busesOf(session.settings) },
      session,
      { signal },
    );
    return (await serve(launch, session, { cwd: workDir, timeoutMs: timeout, stdin: 'inherit', signal })).done;
  });
}
