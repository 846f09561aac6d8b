/** `qspi-cosim flags`: prints what a simulator or a C compiler needs in a build of the user's own. */
import { ownBuildFlags } from '../../sim/own-build.js';
import { SIMULATORS } from '../../sim/simulators.js';
import { choice } from '../../support/option.js';
import { interruptible } from '../interrupt.js';
import { EXIT, type Invocation } from '../invocation.js';

export async function main({ args }: Invocation): Promise<number> {
  const sim = choice(...SIMULATORS, 'c')(args[0]);
  console.log((await interruptible((signal) => ownBuildFlags(sim, { signal }))).join(' '));
  return EXIT.clean;
}
