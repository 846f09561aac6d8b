/** `qspi-cosim flags`: prints what a simulator or a C compiler needs in a build of the user's own. */
import { sharedLibrary } from '../../sim/c-library.js';
import { ownBuildFlags } from '../../sim/own-build.js';
import { SIMULATORS } from '../../sim/simulators.js';
import { choice } from '../../support/option.js';
import { interruptible } from '../interrupt.js';
import { EXIT, type Invocation } from '../invocation.js';

export async function main({ args }: Invocation): Promise<number> {
  const sim = choice(...SIMULATORS, 'c', 'library')(args[0]);
  const flags = await interruptible(async (signal) =>
    sim === 'library' ? [await sharedLibrary({ signal })] : ownBuildFlags(sim, { signal }),
  );
  console.log(flags.join(' '));
  return EXIT.clean;
}
