/** `qspi-cosim run`: builds a bench and runs it against the flash. */
import { busesOf } from '../../harness/bus.js';
import { resolveSettings } from '../../harness/inputs/settings.js';
import { modelChoices } from '../../sim/adapt/choice.js';
import { build } from '../../sim/build.js';
import { launch } from '../../sim/launch.js';
import { defaultSimulator } from '../../sim/simulators.js';
import type { BuildSpec } from '../../sim/spec.js';
import { UserError } from '../../support/errors.js';
import { parseOptions, type Parsed } from '../../support/option.js';
import { interruptible } from '../interrupt.js';
import { EXIT, type Invocation } from '../invocation.js';
import { judge } from '../judge.js';
import { RUN_OPTIONS } from '../options/sim.js';

const COMPILER_PLUSARG = /^\+(incdir|define|libext|libdir)\+/;

const log = (text: string): void => void process.stderr.write(text);

export async function main(call: Invocation): Promise<number> {
  const options = parseOptions(RUN_OPTIONS, call.written);
  const spec = {
    ...buildSpec(options, call.args),
    buses: busesOf(resolveSettings(call.written, call.config, call.flags)),
  };
  if (options.buildOnly) {
    await interruptible((signal) => build(spec, { signal, log }));
    return EXIT.clean;
  }
  const plusargs = call.args.filter((arg) => arg.startsWith('+') && !COMPILER_PLUSARG.test(arg));
  return judge(call, { kind: 'run', name: spec.top, simulator: spec.sim }, async (session, signal) => {
    session.keepsFrames = spec.cocotb === true;
    const built = await build(spec, { signal, log });
    const outcome = await launch(built, session, {
      // A bench takes the first plusarg that matches, so flags go ahead of the configuration file's.
      plusargs: [...plusargs, ...(options.plusarg ?? []).toReversed()],
      runFlags: options.runFlag,
      cocotb: options.cocotb?.flatMap((modules) => modules.split(',')),
      wave: options.wave,
      cwd: options.workDir,
      timeoutMs: options.timeout,
      stdin: 'inherit',
      signal,
    });
    return { ...outcome, source: { file: built.topFile } };
  });
}

export function buildSpec(options: Parsed<typeof RUN_OPTIONS>, args: readonly string[]): BuildSpec {
  if (options.top === undefined) throw new UserError("name the bench's top module with --top MODULE");
  const sources = [...(options.source ?? []), ...args.filter((arg) => !arg.startsWith('+'))];
  return {
    sim: options.sim ?? defaultSimulator(sources),
    top: options.top,
    sources,
    fileLists: options.fileList,
    defines: options.define,
    parameters: options.parameter,
    includes: options.include,
    libraries: options.library,
    buildFlags: [...(options.buildFlag ?? []), ...args.filter((arg) => COMPILER_PLUSARG.test(arg))],
    timescale: options.timescale,
    wave: options.wave !== undefined,
    optimize: options.optimize,
    cocotb: options.cocotb !== undefined,
    needsFlash: !options.buildOnly,
    models: modelChoices(options),
  };
}
